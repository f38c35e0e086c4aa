"""What every constraint gives the search."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...arrays import Floats, Ints
from ...numerics.intervals import Intervals
from ...numerics.roots import bracket_roots, positive_stretches, refine, sign_changes
from ...sky.station import Station
from ..arcs.ellipses import Anomalies, Ellipses
from ..arcs.polynomials import EDGE_S, TURN_S, Arcs
from ..arcs.sky_table import SkyTable
from ..limits import Limits


@dataclass(frozen=True)
class Constraint(ABC):
    """Only `cause` and `margin` are required. The rest are the search's steps; override them to make it faster."""

    cause: ClassVar[str]  # reported for an edge that this constraint makes
    station: Station
    limits: Limits

    @abstractmethod
    def margin(self, enu_km: Floats, unix_s: Floats) -> Floats:
        """Positive when met, for an object that is this far east, north and up (the last axis) at these times."""

    def possible_s(self, table: SkyTable) -> Floats:
        """Step 1, for all objects at once: the start and end, as rows, of when it can be met in the span."""
        return np.array([table.span_s])

    def screen(self, ellipses: Ellipses, last: bool) -> Anomalies | None:
        """Step 2, which is repeated: where on the arcs it may be met. None if it removes nothing."""
        return None

    def terms(self, teme_km: Floats, sun_km: Sequence[Floats]) -> tuple[Floats, Floats | float]:
        """Step 3: smooth quantities to fit along with the position, and each arc's error over what is allowed."""
        return np.empty((0, 0, teme_km.shape[-1])), 0.0

    def where_met(self, arcs: Arcs, spans: Intervals) -> Intervals | None:
        """Step 4: the intervals of x in which it is met, at least within `spans`. None if it removes nothing."""
        some = spans.owners()

        def margin(members: Ints) -> Callable[[Floats], Floats]:
            return lambda x: self.margin(arcs.at(some[members], x).T, arcs.unix_s(some[members], x))

        def slope(members: Ints) -> Callable[[Floats], Floats]:
            return lambda x: margin(members)(np.minimum(x + 1e-4, 1)) - margin(members)(np.maximum(x - 1e-4, -1))

        grid = arcs.grid
        on_grid = np.tile(np.arange(len(some)), len(grid))
        values, slopes = (f(on_grid)(grid.repeat(len(some))).reshape(len(grid), -1) for f in (margin, slope))
        turns = sign_changes(grid, slopes)
        turn_x = refine(slope, turns, arcs.tolerance(TURN_S)[some[turns.member]])
        brackets = bracket_roots(grid, values, turns.member, turn_x, margin(turns.member)(turn_x))
        roots = refine(margin, brackets, arcs.tolerance(EDGE_S)[some[brackets.member]])
        met = positive_stretches(grid, values, brackets, roots)
        return met._replace(owner=some[met.owner])
