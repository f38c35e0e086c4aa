"""Fast trigonometry for the hot loops, and Kepler's equation."""

import numpy as np

from ..arrays import Floats, gathered

_TURN = 2 * np.pi
_STEPS = 2048  # in a turn
_COS, _SIN = np.cos(np.arange(_STEPS) * (_TURN / _STEPS)), np.sin(np.arange(_STEPS) * (_TURN / _STEPS))
_MANY = 1000


def single(values: Floats) -> Floats:
    return values.astype(np.float32)


def wrapped(angle_rad: Floats) -> Floats:
    """Within half a turn of zero, in single precision, whose sines are ten times quicker."""
    return single(angle_rad - _TURN * np.rint(angle_rad / _TURN))


def cos_sin(angle_rad: Floats) -> tuple[Floats, Floats]:
    """To 10⁻¹². For many angles in double precision, a table is four times as quick as numpy."""
    if angle_rad.size < _MANY or angle_rad.dtype == np.float32:
        return np.cos(angle_rad), np.sin(angle_rad)
    steps = angle_rad * (_STEPS / _TURN)
    nearest = np.rint(steps)
    with np.errstate(invalid="ignore"):  # NaN takes any row, and stays NaN
        row = nearest.astype(np.int64)
    row &= _STEPS - 1
    steps -= nearest
    steps *= _TURN / _STEPS
    return nudged(gathered(_COS, row), gathered(_SIN, row), steps)


def nudged(cos: Floats, sin: Floats, small_rad: Floats) -> tuple[Floats, Floats]:
    """The cosine and sine of an angle that is larger by a milliradian or two at most."""
    straight = small_rad * small_rad  # in place from here on, which saves a third of the time
    turn = straight * (-1 / 6)
    turn += 1
    turn *= small_rad
    straight *= -0.5
    straight += 1
    new_cos = cos * straight
    new_cos -= sin * turn
    straight *= sin
    turn *= cos
    straight += turn
    return new_cos, straight


def eccentric_anomaly(mean_rad: Floats, e: Floats) -> Floats:
    """The root of Kepler's equation, continuous over any number of turns."""
    anomaly = mean_rad + 0.85 * e * np.sign(cos_sin(mean_rad)[1])  # Danby's start, from which Newton always converges
    for _ in range(40):
        cos, sin = cos_sin(anomaly)
        step = (mean_rad + e * sin - anomaly) / (1 - e * cos)
        anomaly += step
        if not (np.abs(step) > 1e-9).any():
            break
    return anomaly
