"""Rules out, without propagating, the times at which an object surely fails a constraint."""

import numpy as np

from ...arrays import Floats, Ints
from ...numerics.angles import single
from ...numerics.intervals import Intervals
from ...orbits.sgp4_arrays.mean import MeanOrbits
from ..arcs.ellipses import Ellipses
from .setup import SearchSetup

_SLOW_ARC_S = 7200.0  # a high orbit stays in reach for hours, so its arcs would never shrink by themselves


def candidates(
    setup: SearchSetup, mean: MeanOrbits, rows: Ints, spans: Intervals, alive_s: tuple[Floats, Floats], deep: bool
) -> Intervals:
    """The parts of the spans, none of more than twelve hours, in which the object may be visible.

    `rows[owner]` is a span's object in `mean`. `alive_s` are times of each object between which its spans lie.
    """
    own, is_narrow = rows[spans.owner], setup.limits.sightline is not None
    with np.errstate(all="ignore"):  # a decayed object's bounds may overflow, but it has no spans
        slack = mean.slack(*alive_s, spans.length.max())
    ellipses = Ellipses.along(spans, mean, slack, own, setup.sky)
    arc_s = single(np.minimum(mean.period_s[own], _SLOW_ARC_S if deep else np.inf))
    # The shorter arcs that remain can be screened more tightly. A third time pays only for a narrow line of sight.
    for step, last in enumerate((False, False, True) if is_narrow else (False, True)):
        ellipses = ellipses.cut(arc_s / 5**step if deep else arc_s, are_short=deep or step > 0)
        for constraint in setup.constraints:
            if anomalies := constraint.screen(ellipses, last):
                ellipses = ellipses.keep(anomalies)
        if len(ellipses.arcs.owner) <= setup.few_arcs and not is_narrow:
            break
    arcs = ellipses.in_unix_s()
    return arcs.take(arcs.start < arcs.end).merged()
