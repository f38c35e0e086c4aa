"""The public lists of standard magnitudes: fetching them, and keeping them ready to use.

They are stored parsed, so that a search spends no time on them. Run as a module, this fetches those that are due.
"""

import fcntl
import io
import math
import os
import sys
import threading
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...inputs.archives import unpack
from ...inputs.files import read_file, write_atomically
from ...inputs.folders import data_folder
from ...inputs.urls import is_url, redact
from ...sky.time import DAY_S
from ..formats.magnitude_lists import CUT_SHORT, ENTRY, MAX_BYTES, entries_of, merge, read_list

URL_VARIABLE = "VISPAN_MAGNITUDES_URL"
_OTHER_MIRRORS = ("VISPAN_CELESTRAK_URL", "VISPAN_IERS_URL")
_REFRESH_S = 30 * DAY_S
_OFFLINE_RETRY_S = DAY_S
_GIVEN_UP_S = 1800.0  # three downloads' deadlines; a process that has not finished by then was killed


class PublicList(NamedTuple):
    name: str
    url: str
    mirror_name: str

    @property
    def copy(self) -> Path:
        return lists_folder() / f"{self.name}.npy"

    @property
    def stamp(self) -> Path:
        """An empty file whose time is that of the last request."""
        return lists_folder() / f"{self.name}.asked"


# In order of preference among equal kinds.
PUBLIC_LISTS = (
    PublicList("MMT-9", "http://mmt.favor2.info/satellites/download", "mmt9.txt"),
    PublicList("mcnames", "https://www.mmccants.org/tles/mcnames.zip", "mcnames.zip"),
    PublicList("qs.mag", "https://www.mmccants.org/programs/qsmag.zip", "qsmag.zip"),
)


def lists_folder() -> Path:
    return Path(data_folder(), "magnitudes")


def downloaded() -> Any:
    """The lists fetched so far, merged into one array of ENTRY. A damaged copy counts as missing."""
    copies = []
    for public in PUBLIC_LISTS if os.path.isdir(lists_folder()) else ():
        with suppress(OSError):
            copies.append((path := public.copy, path.stat().st_mtime_ns))
    return _merged(tuple(copies))


@lru_cache(maxsize=1)
def _merged(copies: tuple[tuple[Path, int], ...]) -> Any:
    lists = []
    for path, _ in copies:
        with suppress(InputError, ValueError, EOFError):
            entries = np.lib.format.read_array(io.BytesIO(read_file(path, MAX_BYTES)))
            lists += [entries] if entries.dtype == ENTRY and entries.ndim == 1 else []
    return merge(lists)


def update_lists() -> tuple[list[str], list[str]]:
    """Fetches every list now. Returns a line on each that arrived, and a warning on each that did not."""
    if reason := _why_not():
        return [], [f"the magnitude lists were not updated: {reason}"]
    lines, warnings = [], []
    for public in PUBLIC_LISTS:
        try:
            lines.append(f"Magnitudes, {public.name}: {_fetch(public):,} objects")
        except InputError as error:
            warnings.append(f"the magnitudes of {public.name} were not updated: {error}")
    return lines, warnings


def refresh_in_background() -> None:
    """Starts a process for the lists that are due, if any. It outlives a short command, and nothing waits for it."""
    if _why_not() or is_refreshing() or not any(map(_is_due, PUBLIC_LISTS)):
        return
    import subprocess

    with suppress(OSError, RuntimeError):
        write_atomically(_busy_mark(), b"")
        child = subprocess.Popen(
            [sys.executable, "-m", __name__],
            cwd=Path(__file__).parents[3],  # so that it imports this package, and nothing from the user's folder
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        threading.Thread(target=child.wait, daemon=True).start()  # or it would stay a zombie


def is_refreshing() -> bool:
    """Whether a background process has been started and has not finished."""
    return _age_s(_busy_mark()) < _GIVEN_UP_S


def _busy_mark() -> Path:
    return lists_folder() / "busy"


def _age_s(path: Path) -> float:
    """Infinite if there is no such file."""
    try:
        return abs(time.time() - path.stat().st_mtime)  # the clock may have been set back
    except OSError:
        return math.inf


def _why_not() -> str:
    """Why nothing may be fetched; empty if it may. Someone who uses mirrors has not asked for outside requests."""
    if mirror := os.environ.get(URL_VARIABLE):
        return "" if is_url(mirror) else f"{URL_VARIABLE} is not a URL"
    others = [name for name in _OTHER_MIRRORS if os.environ.get(name)]
    return f"{others[0]} names a mirror, and {URL_VARIABLE} does not" if others else ""


def _is_due(public: PublicList) -> bool:
    return _age_s(public.stamp) > _REFRESH_S


def _fetch(public: PublicList) -> int:
    """Replaces the copy if the download is a whole list, and returns its length."""
    from ...inputs.download import DownloadError, download

    mirror = os.environ.get(URL_VARIABLE)
    url = f"{mirror.rstrip('/')}/{public.mirror_name}" if mirror else public.url
    try:
        write_atomically(public.stamp, b"")  # first, so that the request counts even if we are killed
        body = download(url, max_bytes=MAX_BYTES).body
        found = read_list(max((content for content, _ in unpack(body, "the reply")), key=len), "the reply")
        if found.convention is None:
            raise InputError("the reply is not in the layout of a published list")
        if any(line.endswith(CUT_SHORT) for line in found.warnings):
            raise InputError(CUT_SHORT)
        stored = io.BytesIO()
        np.save(stored, entries_of(found.standard, found.kinds, found.convention))
        write_atomically(public.copy, stored.getvalue())
        return len(found.standard)
    except InputError as error:
        if isinstance(error, DownloadError) and not error.reached:
            os.utime(public.stamp, (time.time() - _REFRESH_S + _OFFLINE_RETRY_S,) * 2)
        raise InputError(f"{redact(url)}: {error}") from None
    except OSError as error:
        raise InputError(f"cannot write to {lists_folder()} ({error.strerror})") from None


def _fetch_due() -> None:
    with open(lists_folder() / "lock", "a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)  # raises if another process is at it
        for public in filter(_is_due, PUBLIC_LISTS):
            with suppress(InputError):
                _fetch(public)
        _busy_mark().unlink()


if __name__ == "__main__":
    with suppress(OSError):
        _fetch_due()
