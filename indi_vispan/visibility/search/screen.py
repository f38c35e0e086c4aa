"""Rules out, without propagating, the times at which an object surely fails a constraint."""

import numpy as np

from ...arrays import Floats, Ints
from ...numerics.intervals import Intervals
from ...orbits.sgp4_arrays.mean import MeanOrbits
from ..arcs.ellipses import Ellipses
from .setup import SearchSetup

_SLOW_ARC_S = 7200.0  # a high orbit stays in reach for hours, so its arcs would never shrink by themselves


def candidates(
    setup: SearchSetup, mean: MeanOrbits, rows: Ints, arcs: Intervals, alive_s: tuple[Floats, Floats], deep: bool
) -> Intervals:
    """The parts of the arcs in which the object may be visible.

    `rows[owner]` is an arc's object in `mean`. `alive_s` are times of each object between which its arcs lie.
    """
    arc_s = np.minimum(mean.period_s, _SLOW_ARC_S if deep else np.inf)
    with np.errstate(all="ignore"):  # a decayed object's bounds may overflow, but it has no arcs
        slack = mean.slack(*alive_s, arc_s)
    # The shorter arcs that remain can be screened more tightly. A third time pays only for a narrow line of sight.
    for last in (False, True) if setup.limits.sightline is None else (False, False, True):
        arcs = arcs.no_longer_than(arc_s[rows[arcs.owner]])
        ellipses = Ellipses(mean, slack, rows[arcs.owner], arcs, setup.sky)
        for constraint in setup.constraints:
            if kept := constraint.screen(ellipses, last):
                ellipses, arcs = ellipses.keep(arcs, *kept)
        arcs, arc_s = arcs.merged(), arc_s / 5 if deep else arc_s
        if len(arcs.owner) <= setup.few_arcs and setup.limits.sightline is None:
            break
    return arcs
