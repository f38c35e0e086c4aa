"""The IERS table finals2000A. Its rows are read as they are needed, since all would take longer than a small search."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .time import DAY_S, UNIX_EPOCH_MJD

_WIDTH = 68
_BLOCK_DAYS = 16
_NOT_NUMBERS = "not an IERS finals2000A table: its columns are not numbers"
_NOT_DAILY = "not an IERS finals2000A table: it needs one row for each day"


@dataclass(frozen=True)
class Orientation:
    """One row a day."""

    unix_s: Floats
    ut1_minus_utc_s: Floats
    pole_x_arcsec: Floats
    pole_y_arcsec: Floats


@dataclass(frozen=True, eq=False)
class Finals:
    """The rows that have Bulletin A's values, and the times of the first and the last."""

    rows: list[bytes]
    first_s: float
    last_s: float

    @classmethod
    def of(cls, data: bytes) -> Self:
        rows = [line for line in data.split(b"\n") if len(line) >= _WIDTH and line[57] in b"IP"]
        if len(rows) < 2:
            raise InputError(_NOT_DAILY)
        first_s, last_s = _numbers(rows[0])[0], _numbers(rows[-1])[0]
        if last_s - first_s != (len(rows) - 1) * DAY_S:
            raise InputError(_NOT_DAILY)
        return cls(rows, first_s, last_s)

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


@lru_cache(maxsize=16)
def _read(table: Finals, first: int, end: int) -> Orientation:
    columns = np.array([_numbers(row) for row in table.rows[first:end]]).T.copy()
    days = (columns[0] - table.first_s) / DAY_S
    if (days != np.arange(first, first + len(days))).any() or not (np.abs(columns[1:]) < 10).all():
        raise InputError(_NOT_DAILY)
    return Orientation(*columns)


def _numbers(row: bytes) -> tuple[float, float, float, float]:
    try:
        return (float(row[7:15]) - UNIX_EPOCH_MJD) * DAY_S, float(row[58:68]), float(row[18:27]), float(row[37:46])
    except ValueError:
        raise InputError(_NOT_NUMBERS) from None
