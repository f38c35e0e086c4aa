"""Fetching a newer IERS table and list of leap seconds, on request only."""

import os
from collections.abc import Callable

import astropy_iers_data

from ...errors import InputError
from ...inputs.archives import unpack
from ...inputs.files import write_atomically
from ...inputs.urls import redact
from ...sky import iers
from ...sky.finals import parse_finals
from ...sky.time import format_utc

URL_VARIABLE = "VISPAN_IERS_URL"
_MAX_BYTES = 20_000_000
_PUBLISHERS = {
    iers.FINALS_NAME: (astropy_iers_data.IERS_A_URL, astropy_iers_data.IERS_A_URL_MIRROR),
    iers.LEAP_SECONDS_NAME: (astropy_iers_data.IERS_LEAP_SECOND_URL,),
}


def update_iers() -> list[str]:
    """A line on each of the two tables. If either fails, the other is still updated before InputError is raised."""
    lines, failed = [], False
    for name, accept in ((iers.FINALS_NAME, _accept_finals), (iers.LEAP_SECONDS_NAME, _accept_leap_seconds)):
        try:
            lines.append(_update(name, accept))
        except InputError as error:
            lines.append(f"{name} was not updated, and the table in use stays: {error}")
            failed = True
    if failed:
        raise InputError("; ".join(lines))
    return lines


def _update(name: str, accept: Callable[[bytes], str]) -> str:
    from ...inputs.download import download

    mirror = os.environ.get(URL_VARIABLE)
    faults = []
    for url in [f"{mirror.rstrip('/')}/{name}"] if mirror else _PUBLISHERS[name]:
        try:
            data = unpack(download(url, max_bytes=_MAX_BYTES).body, "the reply")[0][0]
            summary = accept(data)
            write_atomically(iers.update_folder() / name, data)
            return summary
        except InputError as error:
            faults.append(f"{redact(url)}: {error}")
        except OSError as error:
            raise InputError(f"cannot write to {iers.update_folder()} ({error.strerror})") from None
    raise InputError(", and ".join(faults))


def _accept_finals(data: bytes) -> str:
    """A table that was cut short between two rows still parses, but covers less."""
    new, (first_s, last_s) = parse_finals(data), iers.orientation_span_s()
    span = f"{format_utc(new.unix_s[0])[:10]} to {format_utc(new.unix_s[-1])[:10]}"
    if new.unix_s[0] > first_s or new.unix_s[-1] < last_s:
        raise InputError(f"it covers only {span}, less than the one in use")
    return f"Earth orientation: {span}, predictions included"


def _accept_leap_seconds(data: bytes) -> str:
    new, old = iers.parse_leap_seconds(data), iers.leap_seconds()
    if new.unix_s[: len(old.unix_s)].tolist() != old.unix_s.tolist():
        raise InputError("it lacks leap seconds that the list in use has")
    return f"Leap seconds: TAI − UTC is {new.tai_minus_utc_s[-1]:.0f} s from {format_utc(new.unix_s[-1])[:10]}"
