"""The IERS table finals2000A. Its rows are read as they are needed, since all would take longer than a small search."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .time import DAY_S, UNIX_EPOCH_MJD

_FULL_ROW = re.compile(rb"^.{57}[IP].{10}", re.MULTILINE)
_LONGEST_ROW = 200
_BLOCK_DAYS = 4
_UNITS = np.array([[1], [np.pi / 648000], [np.pi / 648000]])
_NOT_NUMBERS = "not an IERS finals2000A table: its columns are not numbers"
_NOT_DAILY = "not an IERS finals2000A table: it needs one row for each day"


@dataclass(frozen=True)
class Orientation:
    """One row a day."""

    unix_s: Floats
    ut1_minus_utc_s: Floats
    pole_x_arcsec: Floats
    pole_y_arcsec: Floats

    @cached_property
    def lines(self) -> Floats:
        """UT1 − UTC in seconds and the pole in radians; then their steps to the next day."""
        values = np.array([self.ut1_minus_utc_s, self.pole_x_arcsec, self.pole_y_arcsec])
        steps = np.zeros(values.shape)
        steps[:, :-1] = values[:, 1:] - values[:, :-1]
        steps[0] -= np.rint(steps[0])  # a leap second comes at midnight, not bit by bit through the day
        return np.array([values, steps]) * _UNITS


@dataclass(frozen=True, eq=False)
class Finals:
    """The file's text, and the times of the first and the last row that have Bulletin A's values."""

    data: bytes
    first_s: float
    last_s: float

    @classmethod
    def of(cls, data: bytes) -> Self:
        first, last = _FULL_ROW.search(data), None
        start = max(data.rfind(b"I"), data.rfind(b"P"))  # the rows after that hold only their dates
        while first and not last:
            start = data.rfind(b"\n", 0, start)
            last = _FULL_ROW.match(data, start + 1)
        if not first or not last or (first_s := _numbers(first[0])[0]) >= (last_s := _numbers(last[0])[0]):
            raise InputError(_NOT_DAILY)
        return cls(data, first_s, last_s)

    def between(self, start_s: float, end_s: float) -> Orientation:
        """At least the rows around these times, or the nearest. Raises InputError if one of them is damaged."""
        first, last = (
            int((min(max(unix_s, self.first_s), self.last_s - DAY_S) - self.first_s) / DAY_S) // _BLOCK_DAYS
            for unix_s in (start_s, max(start_s, end_s))
        )
        return _read(self, first * _BLOCK_DAYS, (last + 1) * _BLOCK_DAYS + 1)


def parse_finals(data: bytes) -> Orientation:
    """All of it."""
    return Finals.of(data).between(-np.inf, np.inf)


@lru_cache(maxsize=64)
def _read(table: Finals, first: int, end: int) -> Orientation:
    unix_s = table.first_s + np.arange(first, min(end, round((table.last_s - table.first_s) / DAY_S) + 1)) * DAY_S
    date = table.data.rfind(b"%8.2f " % (unix_s[0] / DAY_S + UNIX_EPOCH_MJD))
    start = table.data.rfind(b"\n", 0, max(date, 0)) + 1
    rows = table.data[start : start + _LONGEST_ROW * len(unix_s)].splitlines()[: len(unix_s)]
    columns = np.array([_numbers(row) for row in rows]).T.copy()
    if not np.array_equal(columns[0], unix_s) or not (np.abs(columns[1:]) < 10).all():
        raise InputError(_NOT_DAILY)
    return Orientation(*columns)


def _numbers(row: bytes) -> tuple[float, float, float, float]:
    with suppress(ValueError):
        if 0 < (mjd := float(row[7:15])) < 100_000:
            return (mjd - UNIX_EPOCH_MJD) * DAY_S, float(row[58:68]), float(row[18:27]), float(row[37:46])
    raise InputError(_NOT_NUMBERS)
