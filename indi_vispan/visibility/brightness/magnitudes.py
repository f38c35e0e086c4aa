"""Standard magnitudes by catalog number: the user's lists, and how they merge with all the others."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError, require_between, require_kind
from ...inputs.urls import redact
from ...orbits.catalog import Catalog
from ...orbits.downloads.magnitude_lists import downloaded
from ...orbits.formats.magnitude_lists import BRIGHTEST, CONVENTIONS, ENTRY, FAINTEST, entries_of, merge, read_list

_UNLISTED = np.array([(-2, np.nan, -1)], ENTRY)


class Magnitudes:
    """Standard magnitudes by catalog number, kept in Molczan's convention whichever they were given in.

    `a + b` merges two lists: a plain table's value comes first, then a measured one, then an estimate; else `a`'s.
    """

    def __init__(self, standard: Mapping[int, float], convention: str = "molczan", warnings: Iterable[str] = ()):
        _require_convention(convention)
        for number, magnitude in standard.items():
            if not isinstance(number, int | np.integer) or not 0 <= number < 10**9:
                raise InputError(f"magnitudes are listed by catalog number, and {number!r} is not one")
            require_between(f"the standard magnitude of {number}", magnitude, BRIGHTEST, FAINTEST)
        self._entries = entries_of(standard, {}, convention)
        self.warnings = tuple(warnings)

    @classmethod
    def _of_entries(cls, entries: Any, warnings: Iterable[str] = ()) -> Self:
        magnitudes = cls({}, warnings=warnings)
        magnitudes._entries = entries
        return magnitudes

    def __add__(self, other: "Magnitudes") -> "Magnitudes":
        require_kind("what is added to magnitudes", other, Magnitudes)
        return self._of_entries(merge([self._entries, other._entries]), self.warnings + other.warnings)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return f"<standard magnitudes of {len(self)} objects>"

    def of(self, norad_ids: Ints) -> Floats:
        """The standard magnitude of each object, or NaN if it is not listed."""
        return entries_for(self, norad_ids)["standard"]


def entries_for(magnitudes: Magnitudes, norad_ids: Ints) -> Any:
    """Each object's ENTRY; one with NaN and the kind -1 if it is not listed."""
    if not len(magnitudes):
        return _UNLISTED.repeat(len(norad_ids))
    entries = np.concatenate([magnitudes._entries, _UNLISTED])
    place = np.searchsorted(entries["norad_id"][:-1], norad_ids)
    return entries.take(np.where(entries["norad_id"][place] == norad_ids, place, -1))


def with_other_lists(own: Magnitudes | None, catalog: Catalog) -> Magnitudes:
    """The user's list; for objects that it lacks, what came with the elements; and then the downloaded lists."""
    entries = own._entries if own is not None else np.empty(0, ENTRY)
    for more in (entries_of(catalog.magnitudes, {}, "molczan"), downloaded()):
        if len(more):
            wanted = entries_for(Magnitudes._of_entries(entries), catalog.norad_ids)["kind"] < 0
            found = entries_for(Magnitudes._of_entries(more), catalog.norad_ids[wanted])
            entries = merge([entries, found[found["kind"] >= 0]])
    return Magnitudes._of_entries(entries)


def load_magnitudes(
    source: str | os.PathLike[str], convention: str | None = None, *, refresh: bool = True
) -> Magnitudes:
    """Reads a list from a path or URL, zipped or not. `convention` overrides what its layout or heading implies.

    With `refresh=False` a cached download is used however old it is.
    """
    from ...orbits.sources import fetch_bytes

    origin = redact(os.fspath(source))
    data, warnings = fetch_bytes(source, refresh=refresh, check=lambda data: read_list(data, origin))
    standard, kinds, implied, remarks = read_list(data, origin)
    if convention is None and implied is None:
        remarks.append(
            f"{origin} does not state its convention, so it is read as Molczan's (mean, half lit), 1.5 fainter than "
            "McCants' (brightest, fully lit); head the column molczan or mccants to settle it"
        )
    elif implied and convention not in (None, implied):
        remarks.append(f"{origin} looks like {implied}, but is read as {convention}, as asked; they differ by 1.5")
    convention = convention or implied or "molczan"
    _require_convention(convention)
    return Magnitudes._of_entries(entries_of(standard, kinds, convention), [*warnings, *remarks])


def _require_convention(convention: str) -> None:
    if convention not in CONVENTIONS:
        raise InputError(f"there is no magnitude convention {convention!r}; choose from {', '.join(CONVENTIONS)}")
