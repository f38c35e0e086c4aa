"""SGP4 for periods under 225 minutes: the mean orbit, with drag's terms that repeat each revolution."""

import numpy as np

from ...arrays import Bools, Floats, Ints, at_least, gathered
from ...numerics.angles import single, wrapped
from ...numerics.polynomials import evaluate
from .mean import MeanOrbits
from .position import CIRCULAR, MOST_RETROGRADE, circular_position_km, position_km


def are_circular(mean: MeanOrbits, start_s: float, end_s: float) -> Bools:
    """Which objects may be propagated as `circular` in this span."""
    first, change = mean.eccentricity_t
    greatest = first + np.maximum(change * (start_s - mean.epoch_s), change * (end_s - mean.epoch_s)) / 60
    return (greatest + np.abs(mean.eccentricity_drag) < CIRCULAR) & (mean.cos_i > MOST_RETROGRADE) & ~mean.deep


def teme_km(mean: MeanOrbits, rows: Ints, unix_s: Floats, circular: bool = False) -> Floats:
    """Positions of object `rows[i]` at `unix_s[..., i]`, with x, y and z on a new first axis."""

    def now(powers: Floats) -> Floats:
        return evaluate(gathered(powers, rows), minutes)

    minutes = (unix_s - mean.epoch_s[rows]) / 60
    # These terms are small enough for single precision.
    anomaly = wrapped(now(mean.anomaly_t))
    thicker = single(mean.eta[rows]) * np.cos(anomaly)
    thicker *= 3 + thicker * (3 + thicker)
    shift = single(mean.shift_rad[rows]) * (thicker - single(mean.first_thickness[rows] - 1))
    anomaly += shift + single(mean.perigee_drag_rad_min[rows] * minutes)
    swing = single(mean.eccentricity_drag[rows]) * np.sin(anomaly)
    return (circular_position_km if circular else position_km)(
        mean.axis[rows] * now(mean.shrink_t) ** 2,
        at_least(now(mean.eccentricity_t) - swing, 1e-6),
        mean.cos_i[rows],
        mean.sin_i[rows],
        now(mean.node_t),
        now(mean.perigee_t) - shift,
        now(mean.latitude_t),
    )
