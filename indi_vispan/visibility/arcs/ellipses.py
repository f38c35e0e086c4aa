"""Arcs of at most one period, each taken as the mean ellipse at its middle, under a fixed sky.

A constraint says which range of true anomaly to keep, widened by all that really moves and all that SGP4 can stray.
"""

from copy import copy

import numpy as np

from ...arrays import Floats, Ints, gathered
from ...numerics.angles import single, wrapped
from ...numerics.intervals import Intervals, count_off
from ...orbits.sgp4_arrays.mean import MeanOrbits, Slack
from .sky_table import SIDEREAL, SUN, SkyTable

_TURN = 2 * np.pi
_ROUNDING_RAD = 3e-4  # single precision, and polar motion
_ROUND = 0.003  # up to this eccentricity, the first term of the equation of the centre is right to 7e-6 rad


class Ellipses:
    """`rows` are the arcs' objects in `mean`. Every array here has one value for each arc."""

    def __init__(self, mean: MeanOrbits, slack: Slack, rows: Ints, arcs: Intervals, table: SkyTable) -> None:
        self._mean, self._slack, self._table, self._rows = mean, slack, table, rows
        self.middle_s, self.half_s = arcs.middle, single(arcs.length / 2)
        ellipse = mean.at(rows, self.middle_s)
        self.axis_km, self.eccentricity = single(ellipse.axis_km), single(ellipse.eccentricity)
        self.node_rad, self.perigee_rad = wrapped(ellipse.node_rad), wrapped(ellipse.perigee_rad)
        self._anomaly_rad, self._motion_rad_s = wrapped(ellipse.anomaly_rad), single(ellipse.motion_rad_s)
        farthest = np.abs(self._anomaly_rad) + self._motion_rad_s * self.half_s + single(slack.anomaly_rad)[rows]
        e, cos_farthest = self.eccentricity, np.cos(np.minimum(farthest, np.pi))  # cos E ≥ cos M − e
        self.top_km = self.axis_km * (1 + e * np.minimum(e - cos_farthest, 1))  # the greatest radius on the arc
        self.slack_km = single(slack.radius_km)[rows]

    def take(self, which: Ints) -> "Ellipses":
        some = copy(self)
        vars(some).update(
            {name: gathered(row, which) for name, row in vars(self).items() if isinstance(row, np.ndarray)}
        )
        return some

    @property
    def any_deep(self) -> bool:
        return bool(self._mean.deep[self._rows].any())

    @property
    def sidereal_rad(self) -> Floats:
        return self._table.at(self.middle_s, SIDEREAL)

    def in_plane(self, x: Floats, y: Floats, z: Floats | float) -> tuple[Floats, Floats]:
        """A vector's parts along the node and 90° on in the orbit, from equatorial axes through the node."""
        return x, y * single(self._mean.cos_i)[self._rows] + z * single(self._mean.sin_i)[self._rows]

    def sun_along_axes(self) -> tuple[Floats, Floats]:
        """The paper's β and ξ: the Sun's direction along each orbit's P and Q axes."""
        sun_x, sun_y, sun_z = single(self._table.at(self.middle_s, SUN))
        scale = 1 / np.sqrt(sun_x * sun_x + sun_y * sun_y + sun_z * sun_z)
        cos, sin = np.cos(self.node_rad) * scale, np.sin(self.node_rad) * scale
        x, y = self.in_plane(sun_x * cos + sun_y * sin, sun_y * cos - sun_x * sin, sun_z * scale)
        cos, sin = np.cos(self.perigee_rad), np.sin(self.perigee_rad)
        return x * cos + y * sin, y * cos - x * sin

    def around(self, x: Floats, y: Floats, z: Floats | float, reach_rad: Floats) -> tuple[Floats, Floats]:
        """The first true anomaly, and the angle from it, within reach of a direction given as for `in_plane`."""
        x, y = self.in_plane(x, y, z)
        ratio = np.cos(np.minimum(reach_rad, np.pi)) / np.maximum(np.sqrt(x * x + y * y), 1e-9)
        near = (~(ratio > 1)).nonzero()[0]  # most are not, and the inverse functions are slow
        half = np.arccos(np.maximum(ratio[near], -1))
        first, angle = np.full((2, len(ratio)), -1, ratio.dtype)
        first[near], angle[near] = np.arctan2(y[near], x[near]) - self.perigee_rad[near] - half, 2 * half
        return first, angle

    def blur_rad(self, rate_rad_s: float) -> Floats:
        """How far the object's direction may be from the ellipse's, seen against something turning at this rate."""
        drift = single(self._slack.node_rad_s + rate_rad_s)[self._rows] * self.half_s
        return single(self._slack.direction_rad + _ROUNDING_RAD)[self._rows] + drift

    def keep(self, arcs: Intervals, first_rad: Floats, angle_rad: Floats) -> tuple["Ellipses", Intervals]:
        """Cuts each ellipse's arc to a range of anomaly. NaN keeps all, a negative angle none."""
        which = (~(angle_rad < 0)).nonzero()[0]
        arcs = arcs.take(which)
        e, first_rad, middle_s = self.eccentricity[which], first_rad[which], self.middle_s[which]
        spare = single(self._slack.anomaly_rad + _ROUNDING_RAD)[self._rows[which]]
        anomaly, motion = self._anomaly_rad[which], self._motion_rad_s[which].astype(float)
        period_s = _TURN / motion
        opens_s = middle_s + (_mean_anomaly(first_rad, e) - spare - anomaly) / motion
        closes_s = middle_s + (_mean_anomaly(first_rad + angle_rad[which], e) + spare - anomaly) / motion
        always = ~((closes_s - opens_s < period_s) & (motion > 0))
        first_turn = np.ceil((arcs.start - closes_s) / period_s)
        turns = np.where(always, 1, np.floor((arcs.end - opens_s) / period_s) - first_turn + 1)
        opens_s[always], closes_s[always], first_turn[always], period_s[always] = -np.inf, np.inf, 0, 0
        index, turn = count_off(turns.astype(np.intp))
        later_s = (first_turn[index] + turn) * period_s[index]
        start_s = np.maximum(opens_s[index] + later_s, arcs.start[index])
        end_s = np.minimum(closes_s[index] + later_s, arcs.end[index])
        return self.take(which[index]), Intervals(arcs.owner[index], start_s, end_s)


def _mean_anomaly(true_rad: Floats, e: Floats) -> Floats:
    """Continuous over any number of turns."""
    mean_rad, oval = true_rad - 2 * e * np.sin(true_rad), (e > _ROUND).nonzero()[0]
    true_rad, e = true_rad[oval], e[oval]
    with np.errstate(invalid="ignore"):
        ratio = e / (1 + np.sqrt(1 - e * e))
    eccentric = true_rad - 2 * np.arctan(ratio * np.sin(true_rad) / (1 + ratio * np.cos(true_rad)))
    mean_rad[oval] = eccentric - e * np.sin(eccentric)
    return mean_rad
