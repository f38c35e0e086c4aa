"""`vispan doctor`: say what is missing, and what to do about it. It uses no network and changes nothing."""

import argparse
import os
import re
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path

from ..errors import InputError
from ..inputs.installers import install_command
from ..inputs.text import printable
from .common.driver_lists import (
    FLATPAK_ADVICE,
    SystemListing,
    UserListing,
    driver_executable,
    has_flatpak_kstars,
    indiserver_executable,
)

_PATIENCE_S = 30.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit status 1 if the driver cannot run under indiserver."


def run(args: argparse.Namespace) -> int:
    essential = [
        _report("libraries", _libraries, "MISSING"),
        _report("indiserver", _indiserver, "MISSING"),
        _report("driver", _driver, "MISSING"),
    ]
    for title, check in (
        ("KStars entry", _entry),
        ("mount control", _client),
        ("charts", partial(_optional, "matplotlib")),
        ("camera", partial(_optional, "sep")),
        ("IERS table", _iers),
        ("saved station", _station),
    ):
        _report(title, check, "note")
    return 0 if all(essential) else 1


def _report(title: str, check: Callable[[], str], if_lacking: str) -> bool:
    """A check returns what it found, or raises what to do."""
    try:
        verdict, finding = "ok", check()
    except (InputError, ImportError, OSError, subprocess.SubprocessError) as error:
        verdict, finding = if_lacking, str(error)
    print(f"{verdict:8}{title:15}{printable(finding)}", flush=True)
    return verdict == "ok"


def _libraries() -> str:
    modules = []
    for name, package in (("numpy", "numpy"), ("sgp4", "sgp4"), ("erfa", "pyerfa"), ("astropy", "astropy")):
        try:
            modules.append(import_module(name))
        except ImportError as error:
            raise InputError(f"{error}; run: {install_command('--force-reinstall', package)}") from None
    if not import_module("sgp4.api").accelerated:
        again = install_command("--force-reinstall", "--no-cache-dir", "sgp4")
        raise InputError(f"sgp4 lacks its compiled part; with g++ and Python's headers installed, run: {again}")
    return ", ".join(f"{module.__name__} {module.__version__}" for module in modules)


def _indiserver() -> str:
    server = indiserver_executable()
    usage = subprocess.run([server, "-h"], capture_output=True, text=True, errors="replace", timeout=_PATIENCE_S)
    version = re.search(r"INDI Library: (\S+)", usage.stdout + usage.stderr)
    return f"{server} {version[1]}" if version else server


def _driver() -> str:
    executable = driver_executable()
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryFile() as log:
        # With no saved settings, the driver downloads nothing and disturbs no running copy of itself.
        inherited = {key: value for key, value in os.environ.items() if not key.startswith(("XDG_", "INDI"))}
        user_base = import_module("site").getuserbase()  # where `pip install --user` put it
        if _defines_properties(executable, {**inherited, "HOME": home, "PYTHONUSERBASE": user_base}, log.fileno()):
            return f"{executable} answers"
        log.seek(0)
        *_, last_words = ["no message", *log.read().decode(errors="replace").splitlines()]
    raise InputError(f"{executable} does not answer ({last_words}); install the package again")


def _defines_properties(executable: Path, environment: dict[str, str], stderr: int) -> bool:
    """Start the driver as indiserver does, on one socket, and ask for its properties."""
    ours, theirs = socket.socketpair()
    with theirs:
        end = theirs.fileno()
        driver = subprocess.Popen([executable], stdin=end, stdout=end, stderr=stderr, env=environment)
    answer = b""
    with driver, ours, suppress(ConnectionError, TimeoutError):
        try:
            ours.settimeout(_PATIENCE_S)
            ours.sendall(b'<getProperties version="1.7"/>')
            while b"DRIVER_INFO" not in answer and (chunk := ours.recv(65536)):
                answer += chunk
        finally:
            driver.kill()
    return b"DRIVER_INFO" in answer


def _entry() -> str:
    listings: tuple[SystemListing, UserListing] = (SystemListing(), UserListing())
    entries = {listing.path: executable for listing in listings if (executable := listing.executable())}
    if not entries and has_flatpak_kstars():
        raise InputError(FLATPAK_ADVICE)
    if not entries:
        raise InputError("KStars does not list the driver; run `vispan install`")
    for place, executable in entries.items():
        if not executable.is_file():
            raise InputError(f"{place} names {executable}, which is gone; run `vispan install` again")
        if not executable.samefile(driver_executable()):
            raise InputError(f"{place} names another copy, {executable}; `vispan install` lists this one")
    if len(entries) > 1:
        raise InputError("KStars lists the driver twice; run `vispan uninstall --user`")
    return f"in {next(iter(entries))}"


def _client() -> str:
    from ..client.connection import import_pyindi

    import_pyindi()
    return "pyindi-client loads"


def _optional(package: str) -> str:
    try:
        return f"{package} {import_module(package).__version__}"
    except ImportError:
        raise InputError(f"needs {package}; run: {install_command(package)}") from None


def _iers() -> str:
    from ..sky import iers
    from ..sky.time import DAY_S, format_utc

    now_s = time.time()
    if warning := iers.coverage_warning(now_s, now_s + 30 * DAY_S):
        raise InputError(warning)
    return f"reaches {format_utc(iers.orientation_span_s()[1])[:10]}"


def _station() -> str:
    from ..config.site import saved_station
    from .common.site import NO_STATION, station_flags

    station = saved_station()
    if station is None:
        raise InputError(NO_STATION)
    return station_flags(station)
