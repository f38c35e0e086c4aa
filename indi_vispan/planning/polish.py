"""Adjusts slots off the grid: lengthens each into idle time, then shifts it towards its peak."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..numerics.intervals import Intervals
from ..visibility.windows import Windows
from .slews import MountState, Slews


def polish(
    windows: Windows, slots: Intervals, bounds: Intervals, max_dwell_s: float, slews: Slews, mount: MountState | None
) -> Intervals:
    """No slot gets shorter or leaves its bounds, and every slew still fits."""
    owner, start_s, end_s = slots.owner, slots.start.copy(), slots.end.copy()

    def pose(slot: int, unix_s: Floats) -> Floats:
        return slews.pose(windows.enu_km(owner[slot : slot + 1], unix_s[None])[0])

    def spare(slot: int, neighbour: int) -> Callable[[Floats], Floats]:
        """The seconds left over if the slot's edge that faces this neighbour were at the given times."""
        if 0 <= neighbour < len(owner):
            other_s = (end_s if neighbour < slot else start_s)[neighbour : neighbour + 1]
            other = pose(neighbour, other_s)
        elif neighbour < 0 and mount is not None:
            other_s, other = np.array([mount.unix_s]), mount.pose[:, None]
        else:
            return np.ones_like
        return lambda unix_s: (slot - neighbour) * (unix_s - other_s) - slews.seconds(other, pose(slot, unix_s))

    def move(slot: int, towards_s: float) -> None:
        before, after = spare(slot, slot - 1), spare(slot, slot + 1)
        earliest_s = _farthest_s(before, start_s[slot], bounds.start[slot])
        latest_s = _farthest_s(after, end_s[slot], bounds.end[slot])
        dwell_s = min(max_dwell_s, latest_s - earliest_s)
        first_s = max(earliest_s, min(towards_s - dwell_s / 2, latest_s - dwell_s))
        last_s = latest_s if first_s + dwell_s > latest_s - 1e-6 else first_s + dwell_s
        # An object that outruns the mount can be out of reach between two times at which it is not.
        if before(np.array([first_s]))[0] >= 0 and after(np.array([last_s]))[0] >= 0:
            start_s[slot], end_s[slot] = first_s, last_s

    for slot in range(len(owner)):
        move(slot, -np.inf)
    for slot in reversed(range(len(owner))):
        move(slot, windows.columns["peak_s"][owner[slot]])
    return Intervals(owner, start_s, end_s)


def _farthest_s(spare: Callable[[Floats], Floats], good_s: float, bound_s: float) -> float:
    """The time nearest the bound that leaves something to spare."""
    while abs(bound_s - good_s) > 0.01:
        trials_s = np.linspace(good_s, bound_s, 50)
        last = int(np.flatnonzero(spare(trials_s) >= 0).max(initial=0))
        good_s, bound_s = trials_s[last], trials_s[min(last + 1, len(trials_s) - 1)]
    return good_s
