"""SGP4 element sets, as columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, Texts

NO_NUMBER = -1
PLACEHOLDER_NUMBERS = (NO_NUMBER, 0, 99999)  # shared by objects that are not yet catalogued
PLACEHOLDER_NAMES = {"", "UNKNOWN", "NONE", "N/A", "TBA", "TBD", "TBA - TO BE ASSIGNED"}


def is_provisional(numbers: Ints) -> Bools:
    """Placeholders, and the 70000s, which CelesTrak and observers use again for each coming launch."""
    return (numbers == np.array(PLACEHOLDER_NUMBERS)[:, None]).any(axis=0) | (numbers // 10000 == 7)


def object_key(norad_id: int | None, name: str) -> int | str:
    """What tells one object from another: its catalog number, or its name where it has none of its own."""
    return name if norad_id is None or norad_id in PLACEHOLDER_NUMBERS else norad_id


class ElementSet(NamedTuple):
    """One row of `Elements`, in the units of a TLE or an OMM."""

    norad_id: int  # NO_NUMBER where the source has none
    name: str  # never empty: a reader falls back on the number
    designator: str  # `1998-067A`, or empty
    epoch_s: float
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    node_deg: float
    perigee_deg: float
    mean_anomaly_deg: float
    bstar: float
    mean_motion_dot: float = 0.0  # as printed; SGP4 uses neither
    mean_motion_ddot: float = 0.0
    revolution: float = 0.0  # the count at the epoch


@dataclass(frozen=True, eq=False)
class Elements:
    """The fields of `ElementSet` for many objects. Readers ensure that the numbers are finite and in range."""

    norad_id: Ints
    name: Texts
    designator: Texts  # maybe of a fixed width, which is quicker to make
    epoch_s: Floats
    mean_motion_rev_day: Floats
    eccentricity: Floats
    inclination_deg: Floats
    node_deg: Floats
    perigee_deg: Floats
    mean_anomaly_deg: Floats
    bstar: Floats
    mean_motion_dot: Floats
    mean_motion_ddot: Floats
    revolution: Floats

    @classmethod
    def from_sets(cls, sets: Sequence[ElementSet]) -> "Elements":
        kinds = [np.int64, object, object, *[float] * 11]
        columns = list(zip(*sets, strict=True)) or [()] * len(kinds)
        return cls(*(np.array(column, kind) for column, kind in zip(columns, kinds, strict=True)))

    @classmethod
    def join(cls, parts: Sequence["Elements"]) -> "Elements":
        if len(parts) < 2:
            return parts[0] if parts else cls.from_sets([])
        return cls(*map(np.concatenate, zip(*(part._columns() for part in parts), strict=True)))

    def _columns(self) -> list[Any]:
        return [getattr(self, name) for name in ElementSet._fields]

    def __len__(self) -> int:
        return len(self.epoch_s)

    def take(self, rows: Ints | slice) -> "Elements":
        return Elements(*(column[rows] for column in self._columns()))

    def row(self, row: int) -> ElementSet:
        return ElementSet(*(column.item(row) for column in self._columns()))
