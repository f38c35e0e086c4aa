"""Everything loaded: element sets and tabulated ephemerides, under one numbering of rows."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import overload

import numpy as np

from ..arrays import Floats, Ints, Texts
from ..sky.frames import teme_to_itrs
from ..sky.time import DAY_S
from .elements import NO_NUMBER, Elements, object_key
from .orbit import Orbit, TabulatedOrbit
from .propagator import Propagator, Sgp4Orbit


@dataclass(frozen=True, eq=False, repr=False)
class Catalog:
    """A sequence of orbits: the element sets, then the ephemerides. `a + b` joins two.

    An object may be there more than once; the search takes each pass from the set that is valid for it.
    """

    elements: Elements = field(default_factory=lambda: Elements.from_sets([]))
    ephemerides: tuple[TabulatedOrbit, ...] = ()
    warnings: tuple[str, ...] = ()
    # Standard magnitudes that came with the elements, by catalog number, in Molczan's convention.
    magnitudes: Mapping[int, float] = field(default_factory=dict)

    @classmethod
    def join(cls, parts: Iterable["Catalog"]) -> "Catalog":
        catalogs = list(parts)
        return cls(
            Elements.join([part.elements for part in catalogs]),
            tuple(orbit for part in catalogs for orbit in part.ephemerides),
            tuple(line for part in catalogs for line in part.warnings),
            {number: magnitude for part in catalogs for number, magnitude in part.magnitudes.items()},
        )

    def __add__(self, other: "Catalog") -> "Catalog":
        return Catalog.join([self, other])

    def __len__(self) -> int:
        return len(self.elements) + len(self.ephemerides)

    def __repr__(self) -> str:
        return f"<Catalog of {len(self.elements)} element sets and {len(self.ephemerides)} ephemerides>"

    @overload
    def __getitem__(self, row: int) -> Orbit: ...

    @overload
    def __getitem__(self, row: slice) -> "Catalog": ...

    def __getitem__(self, row: int | slice) -> "Orbit | Catalog":
        if isinstance(row, slice):
            return self.take(np.sort(np.arange(len(self))[row]))
        row = range(len(self))[row]
        count = len(self.elements)
        return Sgp4Orbit(self.elements.row(row)) if row < count else self.ephemerides[row - count]

    def __iter__(self) -> Iterator[Orbit]:
        return map(self.__getitem__, range(len(self)))

    def take(self, rows: Ints) -> "Catalog":
        """The catalog of these rows, which must ascend."""
        count = len(self.elements)
        tabulated = tuple(self.ephemerides[row - count] for row in rows[rows >= count])
        return Catalog(self.elements.take(rows[rows < count]), tabulated, self.warnings, self.magnitudes)

    @cached_property
    def norad_ids(self) -> Ints:
        numbers = [NO_NUMBER if orbit.norad_id is None else orbit.norad_id for orbit in self.ephemerides]
        return np.concatenate([self.elements.norad_id, np.array(numbers, np.int64)])

    @cached_property
    def names(self) -> Texts:
        return np.concatenate([self.elements.name, np.array([orbit.name for orbit in self.ephemerides], object)])

    @cached_property
    def designators(self) -> Texts:
        tabulated = np.array([orbit.designator for orbit in self.ephemerides], object)
        return np.concatenate([self.elements.designator, tabulated])

    @cached_property
    def epochs_s(self) -> Floats:
        return np.concatenate([self.elements.epoch_s, [orbit.epoch_s for orbit in self.ephemerides]])

    def ages_days(self, rows: Ints, unix_s: Floats) -> Floats:
        """How old orbit `rows[i]` is at `unix_s[i]`."""
        epochs_s, count = self.epochs_s[rows], len(self.elements)
        for index in np.flatnonzero(rows >= count):
            epochs_s[index] = self.ephemerides[rows[index] - count].epoch_at(unix_s[index])
        return (unix_s - epochs_s) / DAY_S

    def object_keys(self, rows: Ints) -> list[int | str]:
        """The `object_key` of each of these rows."""
        return list(map(object_key, self.norad_ids[rows].tolist(), self.names[rows]))

    def itrs_km(self, rows: Ints, unix_s: Floats) -> Floats:
        """Where orbit `rows[i]` is at `unix_s[i]`, one time or a row of them."""
        positions = np.empty((*unix_s.shape, 3))
        order = np.argsort(rows, kind="stable")
        modelled = order[rows[order] < len(self.elements)]
        wanted, local = np.unique(rows[modelled], return_inverse=True)
        teme_km, _ = Propagator(self.elements.take(wanted)).teme(local, unix_s[modelled])
        positions[modelled] = teme_to_itrs(teme_km, unix_s[modelled])
        for row in np.unique(rows[rows >= len(self.elements)]):
            positions[rows == row] = self[row].itrs_km(unix_s[rows == row])
        return positions
