"""Skyline: the object is above the station's horizon profile. The paper has only a mask.

An arc is first cut where its azimuth or elevation turns, so that each part stays in the box that its ends span.
A part whose box is wholly over or under the skyline is settled. The others are halved until they last under a second,
so no window or gap of a second is missed, however narrow the chimney.
"""

from functools import lru_cache

import numpy as np

from ...arrays import Floats, Ints
from ...numerics.intervals import Intervals
from ...numerics.polynomials import family
from ...numerics.roots import Brackets, refine
from ...sky.horizon.profile import Horizon
from ..arcs.polynomials import EDGE_S, Arcs, lying_in, place
from ..limits import Limits, seen_at_deg
from .base import Constraint

_BINS = 3600
_FINEST_S = 0.95
_WIDEST_DEG, _LONGEST_S = 90, 3600  # beyond either, the azimuth may have gone the long way round


class Skyline(Constraint):
    cause = "elevation"

    def margin(self, enu_km: Floats, unix_s: Floats) -> Floats:
        azimuth, elevation = seen_at_deg(enu_km, self.limits)
        return elevation + 90 if self.limits.horizon is None else self.limits.horizon.margin_deg(azimuth, elevation)

    def where_met(self, arcs: Arcs, spans: Intervals) -> Intervals | None:
        if (horizon := self.limits.horizon) is None:
            return None
        spans = _over_horizon(arcs, spans, self.limits, horizon)
        for lower, upper in horizon.overhangs:
            if len(spans.owner):
                mirrored = Horizon(lower.azimuths_deg, tuple(-elevation for elevation in lower.elevations_deg))
                under = _over_horizon(arcs, spans, self.limits, mirrored, sign=-1)
                parts = Intervals.join([under, _over_horizon(arcs, spans, self.limits, upper)])
                spans = parts.take(parts.order()).merged()
        return spans


@lru_cache(maxsize=8)
def _range_tables(horizon: Horizon) -> tuple[Floats, Floats]:
    """The skyline's least and greatest elevation over 2ᵏ bins from each bin on, as [k, bin], for three turns."""
    at_edges = horizon.elevation_deg(np.arange(_BINS + 1) * (360 / _BINS))
    corners = np.array(horizon.azimuths_deg) * (_BINS / 360)
    tables = []
    for pick in (np.minimum, np.maximum):
        row = pick(at_edges[:-1], at_edges[1:])
        for nudge in (-1e-6, 1e-6):  # a wall on the edge of a bin belongs to both sides
            pick.at(row, np.floor(corners + nudge).astype(np.intp) % _BINS, horizon.elevations_deg)
        rows = [row]
        while 2 ** (len(rows) - 1) < _BINS:
            rows.append(pick(rows[-1], np.roll(rows[-1], -(2 ** (len(rows) - 1)))))
        tables.append(np.tile(rows, 3))
    return tables[0], tables[1]


def _skyline_between(horizon: Horizon, first_deg: Floats, second_deg: Floats, anywhere: Ints) -> tuple[Floats, Floats]:
    """Bounds on the skyline along the short way between two azimuths."""
    first, second = (first_deg * (_BINS / 360)).astype(np.int32), (second_deg * (_BINS / 360)).astype(np.int32)
    step = second - first
    step[step < -_BINS // 2] += _BINS
    step[step > _BINS // 2] -= _BINS
    count = np.abs(step) + 1
    count[anywhere | (count > _WIDEST_DEG * _BINS // 360)] = _BINS
    level = np.frexp(count.astype(np.float32))[1] - 1
    left = (3 * level + 1) * _BINS + first + np.minimum(step, 0)
    right = left + count - (1 << level)
    least, greatest = _range_tables(horizon)
    return np.minimum(least.take(left), least.take(right)), np.maximum(greatest.take(left), greatest.take(right))


def _monotonic_parts(arcs: Arcs, spans: Intervals) -> tuple[Ints, Floats, Ints]:
    """The arc and x of every span's ends and turning points, and which of them start a part."""
    position, slope = arcs.enu_km, arcs.enu_slopes
    (azimuth_turns,) = arcs.turning_points(slope[:, 0] * position[:, 1] - slope[:, 1] * position[:, 0])
    each = np.arange(len(spans.owner))
    piece, x = [each, each], [spans.start, spans.end]
    for turns in (arcs.turns[0], azimuth_turns):
        inside, holder = lying_in(spans, turns)
        piece.append(holder)
        x.append(turns.x[inside])
    all_pieces, all_x = np.concatenate(piece), np.concatenate(x)
    order = np.argsort(place(all_pieces, all_x), kind="stable")
    all_pieces = all_pieces[order]
    return spans.owner[all_pieces], all_x[order], np.flatnonzero(all_pieces[1:] == all_pieces[:-1])


def _interleaved(first: Floats, second: Floats) -> Floats:
    """Alternate columns of each. This keeps the parts in order, which makes the final sort quick."""
    both = np.empty((len(first), 2 * first.shape[1]))
    both[:, ::2], both[:, 1::2] = first, second
    return both


def _over_horizon(arcs: Arcs, spans: Intervals, limits: Limits, horizon: Horizon, sign: int = 1) -> Intervals:
    """With a `sign` of −1 the sky is turned upside down, which finds where the object is under a line."""

    def seen_at(enu_km: Floats) -> tuple[Floats, Floats]:
        azimuth_deg, elevation_deg = seen_at_deg(enu_km.T, limits)
        return azimuth_deg, sign * elevation_deg

    def look(arc: Ints, x: Floats) -> Floats:
        return np.array([x, *seen_at(arcs.at(arc, x))])

    def margin_deg(azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        return elevation_deg - np.interp(azimuth_deg, *horizon.outline)

    arc, x, starts = _monotonic_parts(arcs, spans)
    seen = look(arc, x)
    arc, first, last = arc[starts], seen.take(starts, axis=1), seen.take(starts + 1, axis=1)
    clear, brief = [], []
    while True:
        lasts_s = (last[0] - first[0]) * arcs.seconds_per_x[arc]
        least, greatest = _skyline_between(horizon, first[1], last[1], lasts_s > _LONGEST_S)
        over = np.minimum(first[2], last[2]) > greatest
        clear.append(Intervals(arc, first[0], last[0]).take(np.flatnonzero(over)))
        unsettled = ~over & (np.maximum(first[2], last[2]) > least)
        short, halve = (np.flatnonzero(unsettled & which) for which in (lasts_s < _FINEST_S, lasts_s >= _FINEST_S))
        brief.append((arc[short], first.take(short, axis=1), last.take(short, axis=1)))
        if not len(halve):
            break
        arc, first, last = arc[halve], first.take(halve, axis=1), last.take(halve, axis=1)
        middle = look(arc, (first[0] + last[0]) / 2)
        arc, first, last = np.repeat(arc, 2), _interleaved(first, middle), _interleaved(middle, last)

    arc, first, last = (np.concatenate(column, axis=-1) for column in zip(*brief, strict=True))
    at_first, at_last = margin_deg(*first[1:]), margin_deg(*last[1:])
    edge = np.flatnonzero((at_first > 0) != (at_last > 0))
    brackets = Brackets(arc[edge], first[0, edge], last[0, edge], at_first[edge], at_last[edge])
    margins = family(arcs.powers, lambda enu_km: margin_deg(*seen_at(enu_km)))
    roots = refine(margins, brackets, arcs.tolerance(EDGE_S)[brackets.member])
    rising = brackets.at_high > 0
    first[0, edge[rising]], last[0, edge[~rising]] = roots[rising], roots[~rising]
    clear.append(Intervals(arc, first[0], last[0]).take((at_first > 0) | (at_last > 0)))
    parts = Intervals.join(clear)
    order = np.argsort(place(parts.owner, parts.start), kind="stable")
    return parts.take(order[(parts.start < parts.end)[order]]).merged()
