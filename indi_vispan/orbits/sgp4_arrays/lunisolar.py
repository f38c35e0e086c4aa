"""What the Sun and the Moon do to an orbit of 225 minutes or more.

The report's long lists of products are quadratic forms in the direction of the attracting body. With that body's
orbital plane written as the complex plane, each form is one complex product.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints
from ...numerics.angles import cos_sin, sine
from ...sky.time import DAY_S, UNIX_EPOCH_JD
from ..elements import Elements

# The Sun's, then the Moon's.
_STRENGTH = np.array([[2.9864797e-6], [4.7968065e-7]])
_MOTION_RAD_MIN = np.array([[1.19459e-5], [1.5835218e-4]])
_ECCENTRICITY = np.array([[0.01675], [0.05490]])
_COS_OBLIQUITY, _SIN_OBLIQUITY = 0.91744867, 0.39785416
_EQUATORIAL_RAD = 5.2359877e-2  # nearer the equator than this, the node is not moved


@dataclass(frozen=True, eq=False)
class Lunisolar:
    """Effects on five elements: eccentricity, inclination, mean anomaly, ω + Ω cos i, and Ω sin i."""

    rates: Floats  # [element, object], a minute; here the last two are those of ω and Ω themselves
    anomaly_rad: Floats  # [body, object], at the epoch
    swings: Floats  # [element, body, object], times cos 2f, sin 2f and sin f of the body's true anomaly
    swings_sine: Floats
    swings_once: Floats

    def periodic(self, rows: Ints, minutes: Floats) -> list[Floats]:
        totals = [np.zeros_like(minutes) for _ in self.swings]
        for body in range(2):
            anomaly = self.anomaly_rad[body, rows] + _MOTION_RAD_MIN[body] * minutes
            cos, sin = cos_sin(anomaly + 2 * _ECCENTRICITY[body] * sine(anomaly))
            waves = (self.swings, 1 - 2 * sin * sin), (self.swings_sine, 2 * sin * cos), (self.swings_once, sin)
            for sizes, wave in waves:
                for total, size in zip(totals, sizes[:, body].take(rows, axis=1), strict=True):
                    total += size * wave
        return totals


def _bodies(days: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """From days since 1900: each body's exp(iω), cos i, sin i, exp(iΩ) and mean anomaly, on the equator."""
    ecliptic_node = 4.5236020 - 9.2422029e-4 * days
    cos_node, sin_node = cos_sin(ecliptic_node)
    cos_i = 0.91375164 - 0.03568096 * cos_node
    sin_i = np.sqrt(1 - cos_i**2)
    node = np.exp(1j * np.arcsin(0.089683511 * sin_node / sin_i))
    longitude = 5.8351514 + 0.0019443680 * days
    lead = np.arctan2(_SIN_OBLIQUITY * sin_node / sin_i, node.real * cos_node + _COS_OBLIQUITY * node.imag * sin_node)
    sun: tuple[ArrayLike, ...] = (
        0.1945905 - 0.98088458j,
        _COS_OBLIQUITY,
        _SIN_OBLIQUITY,
        1,
        6.2565837 + 0.017201977 * days,
    )
    moon = np.exp(1j * (longitude + lead - ecliptic_node)), cos_i, sin_i, node, 4.7199672 + 0.22997150 * days
    perigee, cos_i, sin_i, node, anomaly = (
        np.array(np.broadcast_arrays(*pair)) for pair in zip(sun, moon, strict=True)
    )
    anomaly[1] -= longitude
    return perigee, cos_i, sin_i, node, anomaly


def lunisolar(elements: Elements, motion_rad_min: Floats) -> Lunisolar:
    e, e2 = elements.eccentricity, elements.eccentricity**2
    inclination, node, perigee = np.radians([elements.inclination_deg, elements.node_deg, elements.perigee_deg])
    cos_i, sin_i, cos_w, sin_w = np.cos(inclination), np.sin(inclination), np.cos(perigee), np.sin(perigee)
    its_perigee, its_cos, its_sin, its_node, its_anomaly = _bodies(elements.epoch_s / DAY_S + (UNIX_EPOCH_JD - 2415020))

    # The satellite's axes, projected on the body's plane: to its node, 90° on, its pole, its perigee, and 90° on.
    turn, back = np.exp(1j * node) * its_node.conj(), its_perigee.conj()
    a, level, north = (
        back * (turn.real + 1j * its_cos * turn.imag),
        back * (1j * its_cos * turn.real - turn.imag),
        back * 1j * its_sin,
    )
    b, w = cos_i * level + sin_i * north, cos_i * north - sin_i * level
    p, q = a * cos_w + b * sin_w, b * cos_w - a * sin_w

    scale, beta = _STRENGTH / motion_rad_min, np.sqrt(1 - e2)

    def forms(other: Callable[[Floats], Floats]) -> Floats:
        apsidal = 12 * p * other(p) - 3 * q * other(q)
        return scale * np.array(
            [
                -15 * e * beta * p * other(q),
                3 / beta * w * other(a + e2 * (4 * p * cos_w + q * sin_w)),
                -6 * (a * other(a) + b * other(b)) - (1 + e2) * apsidal,
                beta * apsidal,
                3 / beta * w * other(b + e2 * (4 * p * sin_w - q * cos_w)),
            ]
        )

    secular, swings = forms(np.conj).real, forms(np.asarray) / 2
    secular[2:4] += scale * np.array([14 + 6 * e2, -6 * beta])[:, None]
    rates = np.sum(secular * _MOTION_RAD_MIN, axis=1)
    inclined = (inclination >= _EQUATORIAL_RAD) & (inclination <= np.pi - _EQUATORIAL_RAD)
    rates[4] *= inclined / np.where(inclined, sin_i, 1)
    rates[3] -= cos_i * rates[4]
    once = np.zeros(swings.shape)
    once[2:4] = scale * _ECCENTRICITY * np.array([42 + 18 * e2, -18 * beta])[:, None]
    return Lunisolar(rates, its_anomaly, -swings.imag, swings.real, once)
