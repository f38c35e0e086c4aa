"""The end of SGP4: from mean elements to a position, with the periodic terms of the Earth's shape."""

import numpy as np

from ...arrays import Floats
from ...numerics.angles import cos_sin, nudged, single, wrapped
from .mean import J2, J3, RADIUS_KM

CIRCULAR, MOST_RETROGRADE = 0.0015, -0.9


def position_km(
    axis: Floats, e: Floats, theta: Floats, sin_i: Floats, node: Floats, perigee: Floats, latitude: Floats
) -> Floats:
    """In TEME, with x, y and z on a new first axis. θ is the inclination's cosine; `latitude` is ω + M."""
    # Long-period terms, on the eccentricity vector from the node.
    ex, ey = cos_sin(perigee)
    pear = -0.5 * J3 / J2 * sin_i / (axis * (1 - e * e))
    ex, ey = e * ex, e * ey + pear
    latitude = latitude + pear * ex * (0.5 * (3 + 5 * theta) / np.maximum(1 + theta, 1.5e-12))

    cos, sin = _solve_kepler(latitude, ex, ey)
    beta2 = 1 - (ex * ex + ey * ey)
    beta, radius = np.sqrt(beta2), 1 - (ex * cos + ey * sin)
    lead = (ex * sin - ey * cos) / (1 + beta)
    cos_u, sin_u = (cos - ex + ey * lead) / radius, (sin - ey - ex * lead) / radius

    twice = 1 - 2 * sin_u * sin_u, 2 * sin_u * cos_u
    shrink, lift, on_u, on_node, *on_i = _short_period(*twice, axis * beta2, beta, theta, sin_i)
    radius = axis * radius * (1 - shrink) + lift
    return _in_teme_km(radius, *nudged(cos_u, sin_u, on_u), theta + on_i[0], sin_i + on_i[1], node + on_node)


def circular_position_km(
    axis: Floats, e: Floats, theta: Floats, sin_i: Floats, node: Floats, perigee: Floats, latitude: Floats
) -> Floats:
    """The same in half the time, for e under `CIRCULAR`, and θ over `MOST_RETROGRADE`.

    Such an orbit is within 40 km of a circle. A series in single precision gives that difference to a few millimetres.
    """
    a, e, perigee, c, s = single(axis), single(e), wrapped(perigee), single(theta), single(sin_i)
    pear = -0.5 * J3 / J2 * s / (a * (1 - e * e))
    ex, ey = e * np.cos(perigee), e * np.sin(perigee) + pear
    ahead = pear * ex * (0.5 * (3 + 5 * c) / (1 + c))
    angle = wrapped(latitude) + ahead
    cos, sin = np.cos(angle), np.sin(angle)
    e_cos, e_sin = ex * cos + ey * sin, ex * sin - ey * cos  # of the mean anomaly
    e_sin2 = e_sin * e_sin
    centre = e_sin * (2 + (e_cos * (2.5 + 3 * e_cos) - 4 / 3 * e_sin2))
    rise, e2 = e_sin2 * (1 + 1.5 * e_cos) - e_cos, e_cos * e_cos + e_sin2

    angle = 2 * (angle + centre)
    shrink, lift, on_u, on_node, *on_i = _short_period(np.cos(angle), np.sin(angle), a * (1 - e2), 1 - 0.5 * e2, c, s)
    radius = axis + (a * (rise - (1 + rise) * shrink) + lift)
    cos_u, sin_u = cos_sin(latitude + (ahead + on_u + centre))
    return _in_teme_km(radius, cos_u, sin_u, theta + on_i[0], sin_i + on_i[1], node + on_node)


def _short_period(
    cos_2u: Floats, sin_2u: Floats, latus: Floats, beta: Floats, theta: Floats, sin_i: Floats
) -> tuple[Floats, ...]:
    """The share by which the radius shrinks, and what is added to it, to u, to the node, to cos i and to sin i."""
    first, theta2 = 0.5 * J2 / latus, theta * theta
    second = first / latus
    swing, tilt = second * sin_2u, second * cos_2u * (1.5 * theta * sin_i)
    return (
        second * beta * (4.5 * theta2 - 1.5),
        first * cos_2u * (0.5 - 0.5 * theta2),
        swing * (0.25 - 1.75 * theta2),
        swing * (1.5 * theta),
        tilt * (-0.5 * theta * tilt - sin_i),
        tilt * (-0.5 * sin_i * tilt + theta),
    )


def _in_teme_km(radius: Floats, cos_u: Floats, sin_u: Floats, cos_i: Floats, sin_i: Floats, node: Floats) -> Floats:
    """Overwrites its arguments."""
    cos_node, sin_node = cos_sin(node)
    radius *= RADIUS_KM
    along, across = np.multiply(cos_u, radius, out=cos_u), np.multiply(sin_u, radius, out=sin_u)
    level = np.multiply(cos_i, across, out=cos_i)
    x, y, z = teme_km = np.empty((3, *radius.shape))
    np.subtract(along * cos_node, level * sin_node, out=x)
    np.add(along * sin_node, level * cos_node, out=y)
    np.multiply(across, sin_i, out=z)
    return teme_km


def _solve_kepler(latitude: Floats, ex: Floats, ey: Floats) -> tuple[Floats, Floats]:
    """The cosine and sine of the eccentric anomaly counted from the node. Single precision gives the start."""
    latitude = latitude - 2 * np.pi * np.rint(latitude / (2 * np.pi))
    rough = single(latitude), single(ex), single(ey)
    start = rough[0]
    for _ in range(30):
        start = start + (step := _kepler_step(start, *rough)[2]).clip(-0.95, 0.95)
        if not np.count_nonzero(np.abs(step) > 0.01):
            break
    angle = start.astype(float)
    for _ in range(30):
        cos, sin, step = _kepler_step(angle, latitude, ex, ey)
        if not np.count_nonzero(np.abs(step) > 1e-6):
            break
        angle += step.clip(-0.95, 0.95)
    return cos - sin * step, sin + cos * step


def _kepler_step(angle: Floats, latitude: Floats, ex: Floats, ey: Floats) -> tuple[Floats, Floats, Floats]:
    """The angle's cosine and sine, and Newton's step from it."""
    cos, sin = cos_sin(angle)
    step = (latitude - angle + ex * sin - ey * cos) / (1 - ex * cos - ey * sin)
    return cos, sin, step
