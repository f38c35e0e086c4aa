"""Earth orientation and leap seconds, from the IERS files that astropy ships or newer ones fetched on request.

The files are read directly: astropy's own reader takes longer than a search of a whole catalog.
"""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple, dataclass
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

import astropy_iers_data
import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..inputs.folders import data_folder
from .finals import Finals, Orientation
from .time import DAY_S, UNIX_EPOCH_MJD, format_utc

FINALS_NAME = "finals2000A.all"
LEAP_SECONDS_NAME = "Leap_Second.dat"
_RECENT_BYTES = 160_000  # of finals2000A: a year of predictions, and more than a year before them
# The first and the fifth word of each line that is no comment; a missing one is empty, and so no number.
_LEAP_ROW = re.compile(rb"^[ \t]*+([^#\s]\S*+)(?:(?:[ \t]++\S++){3}[ \t]++(\S++))?", re.MULTILINE)
_Table = TypeVar("_Table")


@dataclass(frozen=True)
class LeapSeconds:
    """TAI − UTC from each instant on."""

    unix_s: Floats
    tai_minus_utc_s: Floats


def update_folder() -> Path:
    """Where newer copies of the two files are looked for."""
    return Path(data_folder(), "iers")


def parse_leap_seconds(data: bytes) -> LeapSeconds:
    try:
        mjd, offset = np.array(_LEAP_ROW.findall(data), float).T
    except ValueError:
        raise InputError("not an IERS leap second table: its columns are not numbers") from None
    if len(mjd) < 2 or not ((mjd[1:] > mjd[:-1]) & (np.abs(offset[1:] - offset[:-1]) == 1)).all():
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
    if os.access(update := f"{data_folder()}/iers/{name}", os.F_OK):
        with suppress(OSError, InputError):  # if the update is damaged, the shipped table serves
            copies.append(_parsed(update, os.stat(update).st_mtime_ns, parse, last_bytes))
    return copies


def _finals(last_bytes: int | None = None) -> Finals:
    """The copy that reaches furthest, or only the rows at the end of its file."""
    copies = _copies(astropy_iers_data.IERS_A_FILE, FINALS_NAME, Finals.of, last_bytes)
    return max(copies, key=lambda copy: copy.last_s)


def orientation_span_s() -> tuple[float, float]:
    """What the table in use covers."""
    table = _finals()
    return table.first_s, table.last_s


def leap_seconds() -> LeapSeconds:
    copies = _copies(astropy_iers_data.IERS_LEAP_SECOND_FILE, LEAP_SECONDS_NAME, parse_leap_seconds)
    return max(copies, key=lambda table: table.unix_s[-1])


@lru_cache(maxsize=1)
def _early_orientation() -> Orientation:
    """The C04 series, which starts in 1962, eleven years before finals2000A."""
    mjd, x, y, ut1 = np.loadtxt(astropy_iers_data.IERS_B_FILE, usecols=(4, 5, 6, 7), unpack=True)
    return Orientation((mjd - UNIX_EPOCH_MJD) * DAY_S, ut1, x, y)


def _table_for(start_s: float, end_s: float) -> Orientation:
    """The rows around these times, or the nearest."""
    if start_s < (finals := _finals(_RECENT_BYTES)).first_s:
        finals = _finals()
    try:
        table = finals.between(start_s, end_s)
    except InputError:  # a damaged update
        table = _parsed(astropy_iers_data.IERS_A_FILE, 0, Finals.of, None).between(start_s, end_s)
    if start_s >= table.unix_s[0]:
        return table
    early = _early_orientation()
    before = early.unix_s < table.unix_s[0]
    return Orientation(*(np.r_[a[before], b] for a, b in zip(astuple(early), astuple(table), strict=True)))


def tai_minus_utc_s(unix_s: ArrayLike) -> Floats:
    table = leap_seconds()
    return table.tai_minus_utc_s[np.maximum(np.searchsorted(table.unix_s, unix_s, "right") - 1, 0)]


def earth_orientation(unix_s: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """UT1 − UTC in seconds and the pole's x and y in radians. Outside the table its nearest row holds."""
    times = np.asarray(unix_s, float)
    table = _table_for(
        float(np.fmin.reduce(times, axis=None, initial=np.inf)),
        float(np.fmax.reduce(times, axis=None, initial=-np.inf)),
    )
    day = np.minimum(np.fmax((times - table.unix_s[0]) / DAY_S, 0), len(table.unix_s) - 1)
    row = day.astype(np.intp)
    values, steps = table.lines.take(row, axis=-1)
    return tuple(values + (day - row) * steps)


def coverage_warning(start_s: float, end_s: float) -> str | None:
    """A warning with the likely error, if the span is not within the IERS table."""
    first, last = _table_for(start_s, end_s).unix_s[[0, -1]]
    if first <= start_s and end_s <= last:
        return None
    # The length of the day has stayed within 4 ms of 86,400 s, and UT1 − UTC within ±0.9 s.
    error_s = min(1.8, 0.03 + 0.004 * max(first - start_s, end_s - last) / DAY_S)
    finals_first, last = orientation_span_s()
    first = min(first, finals_first)
    advice = "; `vispan update` fetches a newer table" if end_s > last else ""
    return (
        f"the IERS table covers {format_utc(first)[:10]} to {format_utc(last)[:10]}; outside it UT1 may be off by "
        f"{error_s:.2f} s, which moves the station by up to {465 * error_s:.0f} m and an edge of a low pass by about "
        f"{65 * error_s:.0f} ms{advice}"
    )
