"""Fast trigonometry for the hot loops, and Kepler's equation."""

import numpy as np

from ..arrays import Floats, gathered
from .polynomials import evaluate

_TURN = 2 * np.pi
_STEPS = 2048  # in a turn
_COS, _SIN = np.cos(np.arange(_STEPS) * (_TURN / _STEPS)), np.sin(np.arange(_STEPS) * (_TURN / _STEPS))
_ROUNDER = 1.5 * 2**52  # a sum with it is a whole number, which stands in its last bits
_MANY = 1000
# Least-squares fits on 0…1: of arctan(t) / t in t², and of arccos(c) / √(1 − c) in c.
_ARCTAN = np.array([0.9998513, -0.3301046, 0.1794389, -0.084196, 0.0204183], np.float32)
_ARCCOS = np.array([1.5707909, -0.2142553, 0.0854861, -0.0373339, 0.0095705], np.float32)


def single(values: Floats) -> Floats:
    return values.astype(np.float32, copy=False)


def wrapped(angle_rad: Floats) -> Floats:
    """Within half a turn of zero, in single precision, whose sines are ten times quicker."""
    turns = np.rint(angle_rad * (1 / _TURN))
    turns *= -_TURN
    turns += angle_rad
    return single(turns)


def rough_arctan2(y: Floats, x: Floats) -> Floats:
    """To 2·10⁻⁵. For many angles, a polynomial is four times as quick as numpy."""
    if x.size < _MANY:
        return np.arctan2(y, x)
    across, along = np.abs(y), np.abs(x)
    tangent = (along - across) / (along + across + 1e-30)
    from_y_axis = np.pi / 4 + tangent * evaluate(_ARCTAN, tangent * tangent)
    return np.copysign(np.pi / 2 - np.copysign(from_y_axis, x), y)


def rough_arccos(cosine: Floats) -> Floats:
    """Likewise. A cosine beyond ±1 counts as ±1."""
    cosine = cosine.clip(-1, 1)
    if cosine.size < _MANY:
        return np.arccos(cosine)
    size = np.abs(cosine)
    return np.pi / 2 - np.copysign(np.pi / 2 - np.sqrt(1 - size) * evaluate(_ARCCOS, size), cosine)


def cos_sin(angle_rad: Floats) -> tuple[Floats, Floats]:
    """To 10⁻¹². For many angles in double precision, a table is four times as quick as numpy."""
    if angle_rad.size < _MANY or angle_rad.dtype == np.float32:
        return np.cos(angle_rad), np.sin(angle_rad)
    steps = angle_rad * (_STEPS / _TURN)
    steps += _ROUNDER
    row = steps.view(np.int64) & (_STEPS - 1)  # NaN takes any row, and stays NaN
    steps -= _ROUNDER
    steps *= -_TURN / _STEPS
    steps += angle_rad
    return nudged(gathered(_COS, row), gathered(_SIN, row), steps)


def sine(angle_rad: Floats) -> Floats:
    return np.sin(angle_rad) if angle_rad.size < 2 * _MANY else cos_sin(angle_rad)[1]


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
