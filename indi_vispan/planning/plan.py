"""A schedule that one mount can keep: at most one slot from each window, with time to slew between them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints, dot
from ..errors import require_kind
from ..numerics.intervals import Intervals
from ..sky.station import enu_direction
from ..sky.time import DAY_S
from ..visibility.docked import without_docked
from ..visibility.extremes import Sampler
from ..visibility.limits import seen_at_deg
from ..visibility.measures import brightest
from ..visibility.windows import PLAN, Window, Windows, require_windows
from .beam import best_slots
from .candidates import Candidates, Visit, find_candidates
from .gaps import fill_gaps
from .nodes import Nodes, lay_nodes
from .options import PlanOptions
from .polish import polish
from .slews import MountState, Slews

After = Window | tuple[float, float | None, float | None]
_SHORTEST_S = 0.001
_OVERTIME_S = 3600.0  # for a pass that is under way at noon
_PATIENT_S = 3600.0  # a window with this much to spare can usually wait for a gap


def plan(
    windows: Windows,
    options: PlanOptions | None = None,
    observed: Iterable[Visit] = (),
    *,
    after: After | None = None,
) -> Windows:
    """The slots, as windows whose cut edges have the cause "plan". A station and its docked craft are one object.

    `observed` lists earlier visits, as catalog numbers, exact names or slots; the window of such a slot gets no other.
    `after` is the slot under way, which the plan follows on from, or the time (Unix seconds), azimuth and elevation
    at which the mount is free. With None for both angles, the longest slew is allowed for.
    """
    require_windows(windows)
    windows, options = without_docked(windows, picked=True), options or PlanOptions()
    require_kind("the options", options, PlanOptions)
    slews = Slews(windows.station, options)
    visits: list[Visit] = [observed] if isinstance(observed, str | int | Window) else list(observed)
    if isinstance(after, Window) and after not in visits:
        visits.append(after)
    candidates, warnings = find_candidates(windows, options, visits)
    free_s, mount = _mount(windows, after, slews)

    nights = [candidates.spans.take(slice(0))]
    for noon_s in _ends_of_nights(windows):
        tonight = candidates.between(free_s, noon_s + _OVERTIME_S)
        usable = (tonight.spans.start < noon_s) & (tonight.spans.length >= max(options.min_dwell_s, _SHORTEST_S))
        tonight = tonight.take(usable & (tonight.weight > 0))
        if len(tonight.weight) and len((slots := _plan_night(windows, tonight, options, slews, mount)).owner):
            nights.append(slots)
            candidates, free_s = candidates.after(slots, options.repeat_weight), slots.end[-1]
            mount = MountState(free_s, slews.pose(windows.enu_km(slots.owner[-1:], slots.end[-1:])[0]))
    return replace(_describe(windows, Intervals.join(nights)), warnings=(*windows.warnings, *warnings))


def _mount(windows: Windows, after: After | None, slews: Slews) -> tuple[float, MountState | None]:
    """The time before which no slot starts, and the mount's state if that matters."""
    if after is None:
        return -np.inf, None
    if isinstance(after, Window):
        enu_km = windows.station.enu_km(after.orbit.itrs_km(after.end_s))
        return after.end_s, MountState(after.end_s, slews.pose(enu_km))
    free_s, azimuth_deg, elevation_deg = after
    if azimuth_deg is None or elevation_deg is None:
        return free_s + slews.longest_s, None
    return free_s, MountState(free_s, slews.pose(enu_direction(azimuth_deg, elevation_deg)))


def _ends_of_nights(windows: Windows) -> list[float]:
    """A long span is planned from noon to noon, so that the work grows only in proportion."""
    start_s, end_s = windows.span_s
    if end_s - start_s <= 1.5 * DAY_S:
        return [np.inf]
    noon_s = start_s + ((0.5 - windows.station.longitude_deg / 360) * DAY_S - start_s) % DAY_S
    return [*np.arange(noon_s, end_s, DAY_S).tolist(), np.inf]


def _plan_night(
    windows: Windows, candidates: Candidates, options: PlanOptions, slews: Slews, mount: MountState | None
) -> Intervals:
    nodes = lay_nodes(windows, candidates, options, slews)

    def attempt(weight: Floats) -> Ints:
        slots = best_slots(nodes, weight, options.repeat_weight, slews, mount)
        return fill_gaps(nodes, slots, options.repeat_weight, slews, mount)

    plans = [attempt(nodes.candidates.weight)]
    # Going forwards in time, a beam is apt to spend a long window early, in place of a pass that will not come back.
    # That matters only if there is idle time to which the long one could have gone.
    patient = nodes.candidates.spans.length > _PATIENT_S + options.max_dwell_s
    if (
        patient.any()
        and not patient.all()
        and np.ptp(nodes.unix_s[plans[0]], axis=1).sum() < 0.9 * np.ptp(nodes.unix_s)
    ):
        plans.append(attempt(nodes.candidates.weight * np.where(patient, 0.3, 1.0)))
    first, last = max(plans, key=lambda slots: _score(nodes, slots, options.repeat_weight)).T
    bounds = nodes.candidates.spans.take(nodes.candidate[first])
    slots = Intervals(bounds.owner, nodes.unix_s[first], nodes.unix_s[last])
    return polish(windows, slots, bounds, options.max_dwell_s, slews, mount)


def _score(nodes: Nodes, slots: Ints, repeat_weight: float) -> float:
    visits: Counter[int] = Counter()
    score, dwells_s = 0.0, np.ptp(nodes.unix_s[slots], axis=1)
    for dwell_s, candidate in sorted(zip(dwells_s, nodes.candidate[slots[:, 0]], strict=True), reverse=True):
        score += (
            nodes.candidates.weight[candidate] * repeat_weight ** visits[nodes.candidates.target[candidate]] * dwell_s
        )
        visits[nodes.candidates.target[candidate]] += 1
    return score


def _describe(windows: Windows, slots: Intervals) -> Windows:
    """The slots' own causes, azimuths, peaks, ranges and magnitudes."""
    planned = replace(windows, columns=windows.columns[slots.owner])
    columns = planned.columns
    cut = np.flatnonzero((slots.start > columns["start_s"]) | (slots.end < columns["end_s"]))
    for side, unix_s in (("start", slots.start), ("end", slots.end)):
        moved = np.flatnonzero(unix_s != columns[f"{side}_s"])
        columns[f"{side}_s"], columns[f"{side}_cause"][moved] = unix_s, PLAN
        columns[f"{side}_azimuth_deg"][moved] = seen_at_deg(planned.enu_km(moved, unix_s[moved]), windows.limits)[0]
    spans, sampler = planned.spans(cut), Sampler(planned.enu_km)
    _, peak_s = sampler.least(lambda _, __, enu: -enu[:, 2] / np.sqrt(dot(enu, enu)), spans, 1e-5)
    columns["peak_s"][cut] = peak_s
    columns["peak_elevation_deg"][cut] = seen_at_deg(planned.enu_km(cut, peak_s), windows.limits)[1]
    columns["min_range_km"][cut] = np.sqrt(sampler.least(lambda _, __, enu: dot(enu, enu), spans, 1e-4)[0])
    columns["magnitude"][cut] = brightest(planned, cut, sampler)
    return planned
