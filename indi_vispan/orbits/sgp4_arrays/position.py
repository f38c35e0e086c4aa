"""The end of SGP4: from mean elements to a position, with the periodic terms of the Earth's shape."""

import numpy as np

from ...arrays import Floats
from ...numerics.angles import cos_sin, nudged, single
from .mean import J2, J3, RADIUS_KM


def position_km(
    axis: Floats, e: Floats, theta: Floats, sin_i: Floats, node: Floats, perigee: Floats, latitude: Floats
) -> Floats:
    """In TEME, with x, y and z on a new first axis. θ is the inclination's cosine; `latitude` is ω + M."""
    # Long-period terms, on the eccentricity vector from the node.
    (ex, ey), theta2 = cos_sin(perigee), theta * theta
    pear = -0.5 * J3 / J2 * sin_i / (axis * (1 - e * e))
    ex, ey = e * ex, e * ey + pear
    latitude = latitude + pear * ex * (0.5 * (3 + 5 * theta) / np.maximum(1 + theta, 1.5e-12))

    cos, sin = _solve_kepler(latitude, ex, ey)
    beta2 = 1 - (ex * ex + ey * ey)
    beta, radius = np.sqrt(beta2), 1 - (ex * cos + ey * sin)
    lead = (ex * sin - ey * cos) / (1 + beta)
    cos_u, sin_u = (cos - ex + ey * lead) / radius, (sin - ey - ex * lead) / radius

    # Short-period terms.
    latus = axis * beta2
    first = 0.5 * J2 / latus
    second = first / latus
    cos_2u, sin_2u = 1 - 2 * sin_u * sin_u, 2 * sin_u * cos_u * second
    radius = axis * radius * (1 - second * beta * (4.5 * theta2 - 1.5)) + first * cos_2u * (0.5 - 0.5 * theta2)
    cos_u, sin_u = nudged(cos_u, sin_u, sin_2u * (0.25 - 1.75 * theta2))
    cos_i, sin_i = nudged(theta, sin_i, second * cos_2u * (1.5 * theta * sin_i))
    cos_node, sin_node = cos_sin(node + sin_2u * (1.5 * theta))

    radius *= RADIUS_KM
    along, across = radius * cos_u, radius * sin_u
    level = across * cos_i
    return np.array([along * cos_node - level * sin_node, along * sin_node + level * cos_node, across * sin_i])


def _solve_kepler(latitude: Floats, ex: Floats, ey: Floats) -> tuple[Floats, Floats]:
    """The cosine and sine of the eccentric anomaly counted from the node. Single precision gives the start."""
    latitude = latitude - 2 * np.pi * np.rint(latitude / (2 * np.pi))
    rough = single(latitude), single(ex), single(ey)
    start = rough[0]
    for _ in range(30):
        start = start + (step := _kepler_step(start, *rough)[2]).clip(-0.95, 0.95)
        if not (np.abs(step) > 0.01).any():
            break
    angle = start.astype(float)
    for _ in range(30):
        cos, sin, step = _kepler_step(angle, latitude, ex, ey)
        if not (np.abs(step) > 1e-6).any():
            break
        angle += step.clip(-0.95, 0.95)
    return cos - sin * step, sin + cos * step


def _kepler_step(angle: Floats, latitude: Floats, ex: Floats, ey: Floats) -> tuple[Floats, Floats, Floats]:
    """The angle's cosine and sine, and Newton's step from it."""
    cos, sin = cos_sin(angle)
    step = (latitude - angle + ex * sin - ey * cos) / (1 - ex * cos - ey * sin)
    return cos, sin, step
