"""A process that a test started, and its children: what Linux knows of them, and how to end them."""

import os
import signal
import time
from contextlib import suppress
from pathlib import Path


def _stat(pid):
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()


def is_alive(pid):
    with suppress(OSError):
        return _stat(pid)[0] != "Z"
    return False


def children(pid):
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            state, parent = _stat(entry.name)[:2]
            found += [int(entry.name)] if int(parent) == pid and state != "Z" else []
    return sorted(found)


def descendants(pid):
    return {relative for child in children(pid) for relative in {child, *descendants(child)}}


def end_family(leader):
    """Kill a process group and all that it started, which may have sessions of their own, and wait for their end."""
    with suppress(ProcessLookupError):
        os.killpg(leader, signal.SIGSTOP)  # so that it starts no more
    family = {leader, *descendants(leader)}
    for pid in family:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    with suppress(ProcessLookupError):
        os.killpg(leader, signal.SIGKILL)
    while any(map(is_alive, family)):
        time.sleep(0.01)


def cpu_s(pid):
    return sum(map(int, _stat(pid)[11:13])) / os.sysconf("SC_CLK_TCK")


def resident_mb(pid):
    return int(_stat(pid)[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6
