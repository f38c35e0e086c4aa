"""Joins the visible pieces of neighbouring arcs into windows, and fills in what is reported of each."""

from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...numerics.intervals import Intervals
from ...sky.station import azimuth_deg
from ..arcs.polynomials import ArcPoints, Arcs, length, lying_in
from ..extremes import Locator
from ..limits import Limits, seen_elevation_deg
from ..windows import COLUMNS
from .setup import LEAP_GAP_S, Pieces

_SAME_S = 2 * LEAP_GAP_S
_SHORTEST_S = 1e-3  # times are reported to the millisecond


def assemble(stretches: Pieces, arcs: Arcs, pieces: Pieces, limits: Limits) -> tuple[Any, Locator]:
    """The windows as an array of COLUMNS, and a `Locator` on the arcs. `stretches` are the times that were searched."""
    arc, ends_x = pieces.spans.owner, np.array(pieces.spans[1:])
    timed = Intervals(arcs.times.spans.owner[arcs.u.owner[arc]], *arcs.unix_s(arc, ends_x))
    first, last = timed.runs(_SAME_S)
    window_of = np.repeat(np.arange(len(first)), last - first + 1)
    stretch = timed.owner[first]

    columns = np.empty(len(first), COLUMNS)
    columns["row"], columns["magnitude"] = stretches.spans.owner[stretch], np.nan
    ends_km = arcs.at(arc, ends_x).swapaxes(0, 1)
    for side, piece, enu_km in (("start", first, ends_km[0]), ("end", last, ends_km[1])):
        unix_s, limit_s = getattr(timed, side)[piece], getattr(stretches.spans, side)[stretch]
        at_limit = np.abs(unix_s - limit_s) <= _SAME_S
        columns[f"{side}_s"] = np.where(at_limit, limit_s, unix_s)
        cause = f"{side}_cause"
        columns[cause] = np.where(at_limit, getattr(stretches, cause)[stretch], getattr(pieces, cause)[piece])
        columns[f"{side}_azimuth_deg"] = azimuth_deg(*enu_km[:2].take(piece, axis=1))

    # The highest and the nearest point of a window are each an end of one of its pieces, or a turning point in one.
    turns = ArcPoints.join(arcs.turns)
    inside, piece = lying_in(pieces.spans, turns)
    points = ArcPoints.join([*(ArcPoints(arc, *end) for end in zip(ends_x, ends_km, strict=True)), turns.take(inside)])
    window, range_km = np.concatenate([window_of, window_of, window_of[piece]]), length(points.enu_km)
    peaks = points.take(_greatest(window, points.enu_km[2] / range_km, len(first)))
    columns["peak_s"] = arcs.unix_s(peaks.arc, peaks.x).clip(columns["start_s"], columns["end_s"])
    columns["peak_elevation_deg"] = seen_elevation_deg(peaks.enu_km.T, limits)
    nearest_km = np.full(len(first), np.inf)
    np.minimum.at(nearest_km, window, range_km)
    columns["min_range_km"] = nearest_km

    kept = np.flatnonzero(columns["end_s"] - columns["start_s"] >= max(limits.min_duration_s, _SHORTEST_S))
    if len(kept) < len(columns):
        columns = columns.take(kept)
    return columns, _locator(arcs, arc[first[kept]], arc[last[kept]])


def _greatest(group: Ints, values: Floats, count: int) -> Ints:
    """The index of each group's greatest value."""
    top, index = np.full(count, -np.inf), np.zeros(count, np.intp)
    np.maximum.at(top, group, values)
    winners = (values == top[group]).nonzero()[0]
    index[group[winners]] = winners
    return index


def _locator(arcs: Arcs, first_arc: Ints, last_arc: Ints) -> Locator:
    end_s = arcs.times.unix_s(arcs.u.owner, arcs.u.end)

    def at_one_time(indices: Ints, unix_s: Floats) -> Floats:
        arc = first_arc[indices]
        later = np.flatnonzero(unix_s > end_s[arc])
        low, high, later_s = arc[later], last_arc[indices[later]], unix_s[later]
        while np.any(low < high):
            middle = (low + high) // 2
            passed = (end_s[middle] < later_s) & (low < high)
            low, high = np.where(passed, middle + 1, low), np.where(passed, high, middle)
        arc[later] = low
        return arcs.at(arc, arcs.x(arc, unix_s)).T

    def locate(indices: Ints, unix_s: Floats) -> Floats:
        if unix_s.ndim == 1:
            return at_one_time(indices, unix_s)
        arc = first_arc[indices]  # most windows lie on one arc, whose coefficients then serve all their times
        enu_km = arcs.at(arc, arcs.x(arc, np.minimum(unix_s.T, end_s[arc]))).T
        if len(long := np.flatnonzero(unix_s.max(axis=1) > end_s[arc])):
            flat_km = at_one_time(indices[long].repeat(unix_s.shape[1]), unix_s[long].ravel())
            enu_km[long] = flat_km.reshape(len(long), -1, 3)
        return enu_km

    return locate
