"""What a search works out once for all objects."""

from typing import NamedTuple

import numpy as np

from ...arrays import Ints
from ...numerics.intervals import Intervals, overlaps
from ...sky.iers import leap_seconds
from ...sky.station import Station
from ..arcs.polynomials import place
from ..arcs.sky_table import SkyTable
from ..constraints import CONSTRAINTS
from ..limits import Limits
from ..windows import CAUSES, SPAN

LEAP_GAP_S = 1e-5  # left out before a leap second, where the Earth's angle jumps on our time scale


class Pieces(NamedTuple):
    """Intervals of time, or of x along the arcs that own them, with the cause of each edge."""

    spans: Intervals
    start_cause: Ints
    end_cause: Ints

    @classmethod
    def whole(cls, count: int, start: float, end: float, cause: int) -> "Pieces":
        causes = np.full(count, cause, np.int8)
        return cls(Intervals(np.arange(count), np.full(count, start), np.full(count, end)), causes, causes)

    @classmethod
    def where(cls, met: Intervals, cause: str) -> "Pieces":
        causes = np.full(len(met.owner), CAUSES.index(cause), np.int8)
        return cls(met, causes, causes)

    def within(self, others: Intervals, cause: str) -> "Pieces":
        """Cut down to where another constraint is met as well."""
        index, other = overlaps(*(place(side.owner, edge) for side in (self.spans, others) for edge in side[1:]))
        mine, others = self.spans.take(index), others.take(other)
        return Pieces(
            Intervals(mine.owner, np.maximum(mine.start, others.start), np.minimum(mine.end, others.end)),
            np.where(others.start > mine.start, CAUSES.index(cause), self.start_cause[index]),
            np.where(others.end < mine.end, CAUSES.index(cause), self.end_cause[index]),
        )


class SearchSetup:
    few_arcs = 500  # so many cost less to work through than one more step on arrays costs to start

    def __init__(self, station: Station, limits: Limits, start_s: float, end_s: float) -> None:
        self.station, self.limits, self.span_s = station, limits, (start_s, end_s)
        self.constraints = [constraint(station, limits) for constraint in CONSTRAINTS]
        self.sky, leaps_s = SkyTable(start_s, end_s, limits.sun), leap_seconds().unix_s
        self.leaps_s = leaps_s[(start_s < leaps_s) & (leaps_s <= end_s)]
        self.possible = Pieces.whole(1, start_s, end_s, SPAN)  # when anything can be visible: usually the nights
        for constraint in self.constraints:
            times_s = constraint.possible_s(self.sky)
            if times_s.tolist() != [[start_s, end_s]]:
                met = Intervals(np.zeros(len(times_s), int), *times_s.T)
                self.possible = self.possible.within(met, constraint.cause)
