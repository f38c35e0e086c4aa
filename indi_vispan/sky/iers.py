"""Earth orientation and leap seconds, from the IERS files that astropy ships or newer ones fetched on request.

The files are read directly: astropy's own reader takes longer than a search of a whole catalog.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

import astropy_iers_data
import numpy as np
import platformdirs
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..errors import InputError
from ..numerics.digits import digits_of, whole_numbers
from .time import DAY_S, UNIX_EPOCH_MJD, format_utc

FINALS_NAME = "finals2000A.all"
LEAP_SECONDS_NAME = "Leap_Second.dat"
_FINALS_WIDTH = 68
# Its four numbers fill the ten columns up to each end, with a sign or space first and the point among them.
_POINTS, _ENDS = np.array([12, 60, 20, 39]), np.array([15, 68, 27, 46])
_FIGURES = np.array([np.r_[end - 10 : point, point + 1 : end] for point, end in zip(_POINTS, _ENDS, strict=True)]).T
_FIGURES[:2, 0] = 6  # the date comes before the first, and is no part of it
_SCALES = 10.0 ** (_ENDS - _POINTS - 1)[:, None]
_RECENT_BYTES = 160_000  # of finals2000A: a year of predictions, and more than a year before them
_RAD_PER_ARCSEC = np.pi / 648000
_Table = TypeVar("_Table")


@dataclass(frozen=True)
class Orientation:
    """One row a day."""

    unix_s: Floats
    ut1_minus_utc_s: Floats
    pole_x_arcsec: Floats
    pole_y_arcsec: Floats


@dataclass(frozen=True)
class LeapSeconds:
    """TAI − UTC from each instant on."""

    unix_s: Floats
    tai_minus_utc_s: Floats


def update_folder() -> Path:
    """Where newer copies of the two files are looked for."""
    return Path(_update_folder())


def _update_folder() -> str:
    return _folder_for(os.environ.get("XDG_DATA_HOME"), os.environ.get("HOME"))


@lru_cache(maxsize=1)
def _folder_for(*_environment: str | None) -> str:
    """Cached, since every look-up of the Earth's angle needs it."""
    return os.path.join(platformdirs.user_data_dir("indi_vispan"), "iers")


def parse_finals(data: bytes) -> Orientation:
    """The Bulletin A columns of finals2000A."""
    text = np.frombuffer(data.ljust(_FINALS_WIDTH), np.uint8)
    breaks = np.concatenate([[-1], (text == ord("\n")).nonzero()[0], [len(text)]])
    at_each_offset = np.ndarray((len(text) - _FINALS_WIDTH + 1, _FINALS_WIDTH), np.uint8, text, strides=(1, 1))
    rows = at_each_offset[breaks[:-1][breaks[1:] - breaks[:-1] > _FINALS_WIDTH] + 1]
    rows = rows[(rows[:, 57] == ord("I")) | (rows[:, 57] == ord("P"))]
    mjd, ut1, x, y = _decimals(rows.T)
    if len(mjd) < 2 or np.any(np.diff(mjd) != 1) or not np.all(np.abs([ut1, x, y]) < 10):
        raise InputError("not an IERS finals2000A table: it needs one row for each day")
    return Orientation((mjd - UNIX_EPOCH_MJD) * DAY_S, ut1, x, y)


def _decimals(characters: Ints) -> Floats:
    """The day, UT1 − UTC and the pole's x and y, from the table's columns as rows."""
    figures = characters[_FIGURES]
    digits, is_digit = digits_of(figures)
    minus = figures == ord("-")
    is_digit[0] = False
    if not ((characters[_POINTS] == ord(".")).all() and (is_digit | minus | (figures == ord(" "))).all()):
        raise InputError("not an IERS finals2000A table: its columns are not numbers")
    size = whole_numbers(digits, np.arange(1, 9)) / _SCALES
    return np.where(minus.any(axis=0), -size, size)


def parse_leap_seconds(data: bytes) -> LeapSeconds:
    rows = [line.split() for line in data.splitlines() if line.strip() and not line.lstrip().startswith(b"#")]
    try:
        mjd, offset = np.array([(float(row[0]), float(row[4])) for row in rows]).T
    except (ValueError, IndexError):
        raise InputError("not an IERS leap second table: its columns are not numbers") from None
    if len(mjd) < 2 or not np.all(np.diff(mjd) > 0) or np.any(np.abs(np.diff(offset)) != 1):
        raise InputError("not an IERS leap second table: its rows must step by one second, in order")
    return LeapSeconds((mjd - UNIX_EPOCH_MJD) * DAY_S, offset)


@lru_cache(maxsize=8)
def _parsed(path: str, _version: int, parse: Callable[[bytes], _Table], last_bytes: int | None) -> _Table:
    with open(path, "rb") as file:
        if last_bytes and file.seek(max(os.path.getsize(path) - last_bytes, 0)):
            file.readline()  # the rest of a row
        return parse(file.read())


def _copies(shipped: str, name: str, parse: Callable[[bytes], _Table], last_bytes: int | None = None) -> list[_Table]:
    copies = [_parsed(shipped, 0, parse, last_bytes)]
    if os.access(update := f"{_update_folder()}/{name}", os.F_OK):
        with suppress(OSError, InputError):  # if the update is damaged, the shipped table serves
            copies.append(_parsed(update, os.stat(update).st_mtime_ns, parse, last_bytes))
    return copies


def orientation(last_bytes: int | None = None) -> Orientation:
    """The table that reaches furthest, or only the rows at the end of its file."""
    copies = _copies(astropy_iers_data.IERS_A_FILE, FINALS_NAME, parse_finals, last_bytes)
    return max(copies, key=lambda table: table.unix_s[-1])


def leap_seconds() -> LeapSeconds:
    copies = _copies(astropy_iers_data.IERS_LEAP_SECOND_FILE, LEAP_SECONDS_NAME, parse_leap_seconds)
    return max(copies, key=lambda table: table.unix_s[-1])


@lru_cache(maxsize=1)
def _early_orientation() -> Orientation:
    """The C04 series, which starts in 1962, eleven years before finals2000A."""
    mjd, x, y, ut1 = np.loadtxt(astropy_iers_data.IERS_B_FILE, usecols=(4, 5, 6, 7), unpack=True)
    return Orientation((mjd - UNIX_EPOCH_MJD) * DAY_S, ut1, x, y)


def _table_from(unix_s: float) -> Orientation:
    """A table that starts by this time if any does. Reading all fifty years would take longer than a small search."""
    for last_bytes in (_RECENT_BYTES, None):
        if unix_s >= (table := orientation(last_bytes)).unix_s[0]:
            return table
    early = _early_orientation()
    before = early.unix_s < table.unix_s[0]
    return Orientation(*(np.r_[a[before], b] for a, b in zip(vars(early).values(), vars(table).values(), strict=True)))


def tai_minus_utc_s(unix_s: ArrayLike) -> Floats:
    table = leap_seconds()
    return table.tai_minus_utc_s[np.maximum(np.searchsorted(table.unix_s, unix_s, "right") - 1, 0)]


def earth_orientation(unix_s: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """UT1 − UTC in seconds and the pole's x and y in radians. Outside the table its nearest row holds."""
    times = np.asarray(unix_s, float)
    table = _table_from(np.fmin.reduce(times, axis=None, initial=np.inf))
    day = np.minimum(np.fmax((times - table.unix_s[0]) / DAY_S, 0), len(table.unix_s) - 1)
    row = np.minimum(day.astype(np.intp), len(table.unix_s) - 2)
    part = day - row
    ut1, x, y = table.ut1_minus_utc_s, table.pole_x_arcsec, table.pole_y_arcsec
    step = ut1[row + 1] - ut1[row]
    step = step - np.rint(step)  # a leap second comes at midnight, not bit by bit through the day
    return (
        ut1[row] + part * step,
        (x[row] + part * (x[row + 1] - x[row])) * _RAD_PER_ARCSEC,
        (y[row] + part * (y[row + 1] - y[row])) * _RAD_PER_ARCSEC,
    )


def coverage_warning(start_s: float, end_s: float) -> str | None:
    """A warning with the likely error, if the span is not within the IERS table."""
    first, last = _table_from(start_s).unix_s[[0, -1]]
    if first <= start_s and end_s <= last:
        return None
    # The length of the day has stayed within 4 ms of 86,400 s, and UT1 − UTC within ±0.9 s.
    error_s = min(1.8, 0.03 + 0.004 * max(first - start_s, end_s - last) / DAY_S)
    first = min(first, orientation().unix_s[0])
    advice = "; `vispan update` fetches a newer table" if end_s > last else ""
    return (
        f"the IERS table covers {format_utc(first)[:10]} to {format_utc(last)[:10]}; outside it UT1 may be off by "
        f"{error_s:.2f} s, which moves the station by up to {465 * error_s:.0f} m and an edge of a low pass by about "
        f"{65 * error_s:.0f} ms{advice}"
    )
