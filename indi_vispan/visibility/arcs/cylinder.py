"""Where an orbit is inside a cylinder that points away from the Sun, in closed form."""

import numpy as np

from ...arrays import Floats
from ...numerics.angles import rough_arccos


def circle_in_cylinder(orbit_km: Floats, in_plane: Floats, cylinder_km: Floats) -> Floats:
    """The angle of `ellipse_in_cylinder` for e = 0, which lies opposite the Sun. `in_plane` is √(β² + ξ²)."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return 2 * rough_arccos(np.sqrt(1 - (cylinder_km / orbit_km) ** 2) / in_plane)


def ellipse_in_cylinder(
    latus_km: Floats, e: Floats, beta: Floats, xi: Floats, cylinder_km: Floats
) -> tuple[Floats, Floats]:
    """The true anomaly at which an orbit enters a cylindrical shadow, and the angle it stays for; NaN if it does not.

    The paper's eq. 13: a²(1 + e cos v)² + p²(β cos v + ξ sin v)² − p² = 0 with β cos v + ξ sin v < 0, where β and ξ
    are the Sun's direction along the orbit's P and Q axes. As a quartic in exp(iv) it has no false roots.
    """
    ratio2 = (cylinder_km / latus_km) ** 2

    def inside(v: Floats) -> Floats:
        return ratio2 * (1 + e * np.cos(v)) ** 2 + (beta * np.cos(v) + xi * np.sin(v)) ** 2 - 1

    with np.errstate(all="ignore"):
        top = (ratio2 * e**2 + (beta - 1j * xi) ** 2) / 4
        middle = ratio2 * (1 + e**2 / 2) + (beta**2 + xi**2) / 2 - 1
        v = np.angle(_quartic_roots(ratio2 * e / top, middle / top, ratio2 * e / top, top.conj() / top))
        # Counted from the Sun's side, the night's roots come in the order in which they are passed.
        noon = np.arctan2(xi, beta)
        edge = (np.abs(inside(v)) < 1e-7) & (beta * np.cos(v) + xi * np.sin(v) < 0)
        entry, leave = np.sort(np.where(edge, (v - noon) % (2 * np.pi), np.inf), axis=0)[:2]
        found = (edge.sum(axis=0) == 2) & (inside(noon + (entry + leave) / 2) > 0)
        return np.where(found, noon + entry, np.nan), np.where(found, leave - entry, np.nan)


def _quartic_roots(b: Floats, c: Floats, d: Floats, e: Floats) -> Floats:
    """Ferrari's solution of z⁴ + b z³ + c z² + d z + e = 0, in complex numbers."""
    p, q = c - 3 * b * b / 8, b * (b * b / 8 - c / 2) + d
    first = c * c - 3 * b * d + 12 * e
    second = c * (2 * c * c - 9 * b * d - 72 * e) + 27 * (b * b * e + d * d)
    root = np.sqrt(second * second - 4 * first * first * first)
    cube = (np.where(np.abs(second + root) > np.abs(second - root), second + root, second - root) / 2) ** (1 / 3)
    cubes = cube * np.exp(2j * np.pi / 3 * np.arange(3))[:, None]
    squares = (cubes + first / cubes - 2 * p) / 12
    s = np.sqrt(np.take_along_axis(squares, np.abs(squares).argmax(axis=0)[None], axis=0)[0])  # the best conditioned
    left, right = np.sqrt(-4 * s * s - 2 * p + q / s) / 2, np.sqrt(-4 * s * s - 2 * p - q / s) / 2
    return np.array([-s + left, -s - left, s + right, s - right]) - b / 4
