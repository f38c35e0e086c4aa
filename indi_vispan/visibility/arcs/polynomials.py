"""Arcs of orbits as polynomials, on which all edges are found without propagating again."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, gathered
from ...numerics.intervals import Intervals
from ...numerics.polynomials import apply, basis, evaluate, powers_of, zeros
from ...numerics.roots import Family, bracket_roots, positive_stretches, refine_smooth
from .time_maps import TimeMap

EDGE_S = 5e-5  # the tolerance of a window's edge
TURN_S = 1e-3  # and of a turning point


class ArcPoints(NamedTuple):
    """Places on arcs, in order. `enu_km` has its axes first."""

    arc: Ints
    x: Floats
    enu_km: Floats

    @classmethod
    def join(cls, parts: list["ArcPoints"]) -> "ArcPoints":
        """End to end, and so out of order."""
        return cls(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))

    def take(self, which: Ints) -> "ArcPoints":
        return ArcPoints(*(gathered(column, which) for column in self))


@dataclass(frozen=True, eq=False)
class Arcs:
    """x runs from −1 to 1 along each arc, which is an interval of u in `times`. Arrays are [node, quantity, arc]."""

    times: TimeMap
    u: Intervals
    enu_km: Floats
    terms: dict[type, Floats]  # what each constraint asked to have fitted

    @property
    def grid(self) -> Floats:
        return basis(len(self.enu_km)).grid

    @cached_property
    def powers(self) -> Floats:
        return powers_of(self.enu_km)

    @cached_property
    def enu_slopes(self) -> Floats:
        return apply(basis(len(self.enu_km)).to_slopes, self.enu_km)

    @cached_property
    def seconds_per_x(self) -> Floats:
        """An upper bound."""
        return self.times.slowest_s()[self.u.owner] * self.u.length / 2

    def at(self, arc: Ints, x: Floats) -> Floats:
        """East, north and up, on a new first axis. `x` is one place on each of these arcs, or rows of them."""
        powers = gathered(self.powers, arc)
        return evaluate(powers if x.ndim == 1 else powers[:, :, None], x)

    def unix_s(self, arc: Ints, x: Floats) -> Floats:
        span, start, end = self.u.take(arc)
        return self.times.unix_s(span, (start * (1 - x) + end * (1 + x)) / 2)

    def x(self, arc: Ints, unix_s: Floats) -> Floats:
        span, start, end = self.u.take(arc)
        return (self.times.u(span, unix_s) - start) * (2 / (end - start)) - 1

    def tolerance(self, seconds: float) -> Floats:
        """No more than this much time, in each arc's x."""
        return seconds / self.seconds_per_x

    def turning_points(self, *slopes: Floats) -> list[ArcPoints]:
        """Where each quantity turns, given anything smooth at the nodes that has its slope's sign."""
        brackets, x = zeros(np.concatenate(slopes, axis=1), np.concatenate([self.tolerance(TURN_S)] * len(slopes)))
        cuts = brackets.member.searchsorted(np.arange(len(slopes) + 1) * len(self.u.owner))
        arc = brackets.member % len(self.u.owner)
        enu_km = self.at(arc, x)
        return [ArcPoints(arc[a:b], x[a:b], enu_km[:, a:b]) for a, b in pairwise(cuts)]

    @cached_property
    def turns(self) -> list[ArcPoints]:
        """The turning points of elevation, and those of range."""
        position, slope = self.enu_km, self.enu_slopes
        receding = np.einsum("nak,nak->nk", position, slope)
        climbing = slope[:, 2] * np.einsum("nak,nak->nk", position, position) - position[:, 2] * receding
        return self.turning_points(climbing, receding)


def place(arc: Ints, x: Floats) -> Floats:
    """One number that orders the places on all arcs."""
    return 4.0 * arc + x


def lying_in(spans: Intervals, points: ArcPoints) -> tuple[Ints, Ints]:
    """Which of the points lie in one of these intervals of x, and in which."""
    at = place(points.arc, points.x)
    following = place(spans.owner, spans.start).searchsorted(at)
    inside = (at < np.concatenate([[-np.inf], place(spans.owner, spans.end)])[following]).nonzero()[0]
    return inside, following[inside] - 1


def length(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("a...,a...->...", vectors, vectors))


def where_positive(
    margins: Family, grid: Floats, values: Floats, turns: tuple[Ints, Floats, Floats], tolerance: Floats
) -> Intervals:
    """Where in x each margin is positive, given its values on the grid, and the arc, x and value of each turn."""
    brackets = bracket_roots(grid, values, *turns)
    return positive_stretches(grid, values, brackets, refine_smooth(margins, brackets, tolerance[brackets.member]))


def truncation_error(tail: Floats) -> Floats:
    """The size of the Chebyshev terms left out, from how the last four fall. In pairs, since one may vanish alone."""
    ratio2 = np.minimum((tail[2] + tail[3]) / (tail[0] + tail[1] + 1e-30), 1)
    return 2 * np.maximum(tail[2] * ratio2, tail[3] * np.sqrt(ratio2))
