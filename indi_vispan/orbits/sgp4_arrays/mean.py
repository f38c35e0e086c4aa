"""SGP4's mean ellipse, and how far the full model can stray from it.

The coefficients are those of Spacetrack Report No. 3, under its names, in Earth radii and minutes.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, at_least, gathered
from ...numerics.angles import cos_sin
from ...numerics.polynomials import evaluate
from ..elements import Elements

RADIUS_KM, MU_KM3_S2 = 6378.135, 398600.8  # WGS-72
_KE = 60 / np.sqrt(RADIUS_KM**3 / MU_KM3_S2)
J2, J3, J4 = 0.001082616, -0.00000253881, -0.00000165597
# The most that SGP4's Sun and Moon do to e, times n/e: a rate, and a swing worth this many minutes of it.
_LUNISOLAR_RATE, _LUNISOLAR_SWING_MIN = 8.4e-10, 22 * 1440
# And to any angle, times n√(1 − e²): forty times the sum of SGP4's two strengths, of which they reach about a third.
_LUNISOLAR_ANGLE = 40 * 3.47e-6
_RESONANCE = 0.003  # of the semi-major axis, for orbits of 12 and 24 hours


class Ellipse(NamedTuple):
    """Mean elements at an instant."""

    axis_km: Floats
    eccentricity: Floats
    node_rad: Floats
    perigee_rad: Floats
    anomaly_rad: Floats
    motion_rad_s: Floats


class Extremes(NamedTuple):
    """Bounds on SGP4 over a stretch of time."""

    least_radius_km: Floats
    greatest_radius_km: Floats
    least_eccentricity: Floats
    greatest_eccentricity: Floats


class Slack(NamedTuple):
    """SGP4 stays this close to the `Ellipse` of the middle of an arc, but for the node's drift."""

    radius_km: Floats
    direction_rad: Floats
    anomaly_rad: Floats
    node_rad_s: Floats


def _derivative(powers: Floats) -> Floats:
    return powers[1:] * np.arange(1.0, len(powers))[:, None]


@dataclass(frozen=True, eq=False)
class MeanOrbits:
    """Fields named `_t` are polynomials in minutes since the epoch, as [exponent, object]."""

    epoch_s: Floats
    deep: Bools  # a period of 225 minutes or more: Sun, Moon and resonance act, so `at` holds only once `anchored`
    motion_rad_min: Floats
    axis: Floats
    apogee_km: Floats
    cos_i: Floats
    sin_i: Floats
    shrink_t: Floats  # the square root of the axis over its first value
    eccentricity_t: Floats
    node_t: Floats
    perigee_t: Floats
    latitude_t: Floats  # perigee plus mean anomaly
    # Drag's terms that repeat each revolution, and what they are functions of.
    anomaly_t: Floats  # the mean anomaly without drag
    perigee_drag_rad_min: Floats
    eccentricity_drag: Floats
    shift_rad: Floats  # from perigee to anomaly, for each unit of (1 + η cos M)³ beyond its first value
    eta: Floats
    first_thickness: Floats

    def take(self, rows: Ints) -> "MeanOrbits":
        return MeanOrbits(*(gathered(column, rows) for column in vars(self).values()))

    @property
    def period_s(self) -> Floats:
        return 120 * np.pi / self.motion_rad_min

    def at(self, rows: Ints, unix_s: Floats) -> Ellipse:
        minutes = (unix_s - self.epoch_s[rows]) / 60
        shrink, eccentricity, node, perigee = (
            evaluate(gathered(powers, rows), minutes)
            for powers in (self.shrink_t, self.eccentricity_t, self.node_t, self.perigee_t)
        )
        latitude_t = gathered(self.latitude_t, rows)
        return Ellipse(
            self.axis[rows] * RADIUS_KM * shrink**2,
            np.maximum(eccentricity, 1e-6),
            node,
            perigee,
            evaluate(latitude_t, minutes) - perigee,
            evaluate(_derivative(latitude_t), minutes) / 60,
        )

    def anchored(self, unix_s: Floats, anchors: tuple[Floats, ...]) -> "MeanOrbits":
        """Moved onto `DeepSpace.mean_elements` of these times, so as to hold for six hours either side."""
        axis, e, inclination, node, perigee, anomaly = anchors
        now = self.at(np.arange(len(unix_s)), unix_s)

        def moved(powers: Floats, by: Floats) -> Floats:
            return np.vstack([powers[0] + by, powers[1:]])

        return replace(
            self,
            axis=self.axis * (axis * RADIUS_KM / now.axis_km),
            cos_i=np.cos(inclination),
            sin_i=np.sin(inclination),
            eccentricity_t=moved(self.eccentricity_t, e - now.eccentricity),
            node_t=moved(self.node_t, node - now.node_rad),
            perigee_t=moved(self.perigee_t, perigee - now.perigee_rad),
            latitude_t=moved(self.latitude_t, perigee + anomaly - now.perigee_rad - now.anomaly_rad),
        )

    def extremes(self, unix_s: Floats) -> Extremes:
        """Between each object's epoch and its time, or rows of them. They only widen as a time moves further."""
        minutes = (unix_s - self.epoch_s) / 60
        away = np.abs(minutes)
        # The terms of one sign add up to half the sum, or difference, of these two.
        shrink, size = evaluate(self.shrink_t, minutes), evaluate(np.abs(self.shrink_t), away)
        margin = self.deep * _RESONANCE
        least_axis = self.axis * (1 - margin) * at_least(1 + 0.5 * (shrink - size), 0) ** 2
        greatest_axis = self.axis * (1 + margin) * (0.5 * (shrink + size)) ** 2
        first, last = self.eccentricity_t[0], evaluate(self.eccentricity_t, minutes)
        swing = np.abs(self.eccentricity_drag)
        if self.deep.any():
            swing = swing + self.deep * _LUNISOLAR_RATE * first / self.motion_rad_min * (away + _LUNISOLAR_SWING_MIN)
        least, greatest = np.minimum(first, last) - swing, np.maximum(first, last) + swing
        # Until the object has come down, p ≥ 1, which bounds the terms in J3 (on e) and J2 (on the radius).
        outer = greatest + 1e-6 - 0.5 * J3 / J2 / at_least(least_axis * (1 - greatest**2), 1)
        ripple = 1.75 * J2
        return Extremes(
            RADIUS_KM * (least_axis * (1 - outer) - ripple),
            RADIUS_KM * (1 + ripple) * greatest_axis * (1 + outer),
            least,
            greatest,
        )

    def slack(self, start_s: Floats, end_s: Floats, arc_s: float) -> Slack:
        """For arcs of up to that length between each object's start and end, in which time it must not decay."""
        bounds = self.extremes(np.array([start_s, end_s]))
        e = np.maximum(*bounds.greatest_eccentricity).clip(1e-6, 0.99)
        top = np.minimum(np.maximum(*bounds.greatest_radius_km), 1.6 * self.apogee_km)
        p = at_least(np.minimum(*bounds.least_radius_km) / RADIUS_KM, 1)
        minutes = np.maximum(np.abs(start_s - self.epoch_s), np.abs(end_s - self.epoch_s)) / 60
        half, beta, per_motion = arc_s / 120, np.sqrt(1 - e**2), self.deep / self.motion_rad_min

        def steepest(powers: Floats) -> Floats:
            return evaluate(np.abs(_derivative(powers)), minutes)

        j3, j2 = -0.5 * J3 / J2 * np.abs(self.sin_i) / p, 0.5 * J2 / p**2
        off_centre = (
            j3
            + per_motion * _LUNISOLAR_RATE * e * (_LUNISOLAR_SWING_MIN + 360)
            + np.abs(self.eccentricity_drag)
            + e * np.minimum(np.abs(self.shift_rad) * self.eta * (6 + 2 * self.eta**2), 2)
            + half * (np.abs(self.eccentricity_t[1]) + e * np.abs(self.perigee_t[1]))
        )
        retrograde = 1 / np.maximum(1 + self.cos_i, 1.5e-12)  # SGP4's terms are singular at an inclination of 180°
        pulled = per_motion * _LUNISOLAR_ANGLE / beta * np.maximum(retrograde, 1)
        late_by = 0.5 * j3 * e * np.abs(3 + 5 * self.cos_i) * retrograde + pulled
        late_by += self.deep * 1.5 * _RESONANCE * 360 * self.motion_rad_min
        lever = ((1 + e) / beta) ** 2 / beta  # the true anomaly's greatest rate over the mean anomaly's
        sinking = 2.6 * half * steepest(self.shrink_t) + self.deep * _RESONANCE
        ripple = j2 * (1.5 * np.abs(3 * self.cos_i**2 - 1) + 0.5 * self.sin_i**2)
        spare = 1.2  # for the products of these small terms
        return Slack(
            spare * top * (off_centre / beta + ripple + sinking),
            spare * (2 * lever * off_centre + 3.75 * j2 + pulled),
            spare * (late_by + 0.5 * half**2 * steepest(_derivative(self.latitude_t))),
            steepest(self.node_t) / 60,
        )


def mean_orbits(elements: Elements) -> MeanOrbits:
    e, bstar = elements.eccentricity, elements.bstar
    inclination, perigee, anomaly = np.radians(
        [elements.inclination_deg, elements.perigee_deg, elements.mean_anomaly_deg]
    )
    (theta, cos_perigee, cos_anomaly), (sin_i, _, sin_anomaly) = cos_sin(np.array([inclination, perigee, anomaly]))
    theta2, beta2 = theta**2, 1 - e**2
    beta, zonal = np.sqrt(beta2), 3 * theta2 - 1

    # Brouwer's mean motion from Kozai's.
    kozai = elements.mean_motion_rev_day * (2 * np.pi / 1440)
    oblate, a = 0.75 * J2 * zonal / (beta * beta2), np.cbrt(_KE / kozai) ** 2
    delta = oblate / a**2
    n = kozai / (1 + delta / (1 - delta * (1 / 3 + delta * (1 + 134 / 81 * delta))) ** 2)
    a = np.cbrt(_KE / n) ** 2

    # Drag.
    deep = 2 * np.pi / n >= 225
    perigee_km = (a * (1 - e) - 1) * RADIUS_KM
    full = ~deep & (perigee_km >= 220)  # else SGP4 drops the higher terms
    floor_km = np.clip(perigee_km - 78, 20, 78)
    s = 1 + floor_km / RADIUS_KM
    xi = 1 / (a - s)
    eta = a * e * xi
    eta2, e_eta = eta**2, e * eta
    psi2 = np.abs(1 - eta2)
    density = (((120 - floor_km) / RADIUS_KM * xi) ** 2) ** 2 * bstar
    scale = density / (psi2**2 * psi2 * np.sqrt(psi2))
    bulge = J2 * xi / psi2
    c1 = scale * n * (a * (1 + 1.5 * eta2 + e_eta * (4 + eta2)) + 0.375 * bulge * zonal * (8 + 3 * eta2 * (8 + eta2)))
    c4_bulge = 0.75 * (1 - theta2) * (2 * eta2 - e_eta * (1 + eta2)) * (2 * cos_perigee**2 - 1)
    c4_bulge -= 3 * zonal * (1 - 2 * e_eta + eta2 * (1.5 - 0.5 * e_eta))
    c4 = 2 * n * scale * a * beta2 * (eta * (2 + 0.5 * eta2) + e * (0.5 + 2 * eta2) - bulge / a * c4_bulge)
    c5 = full * 2 * scale * a * beta2 * (1 + 2.75 * (eta2 + e_eta) + e_eta * eta2)
    per_e = (full & (e > 1e-4)) * density / np.maximum(e, 1e-4)
    c3 = -2 * per_e * xi * J3 / J2 * n * sin_i
    thickness = 1 + eta * cos_anomaly
    c = c1 * full
    d2 = 4 * a * xi * c**2
    d3 = (17 * a + s) * d2 * xi * c / 3
    d4 = (221 * a + 31 * s) * a * d2 * (xi * c) ** 2 / 6

    # The Earth's flattening.
    first = 1.5 * J2 * n / (a * beta2) ** 2
    second, fourth = first**2 / (3 * n), -0.46875 * J4 * n / ((a * beta2) ** 2) ** 2
    anomaly_rate = n + beta * (0.5 * first * zonal + second / 16 * (13 + theta2 * (137 * theta2 - 78)))
    perigee_rate = 0.5 * first * (5 * theta2 - 1) + second / 16 * (7 + theta2 * (395 * theta2 - 114))
    perigee_rate += fourth * (3 + theta2 * (49 * theta2 - 36))
    node_rate = theta * (0.5 * second * (4 - 19 * theta2) + 2 * fourth * (3 - 7 * theta2) - first)

    return MeanOrbits(
        epoch_s=elements.epoch_s,
        deep=deep,
        motion_rad_min=n,
        axis=a,
        apogee_km=a * (1 + e) * RADIUS_KM,
        cos_i=theta,
        sin_i=sin_i,
        shrink_t=np.array([np.ones_like(a), -c1, -d2, -d3, -d4]),
        eccentricity_t=np.array([e + c5 * sin_anomaly, -c4]),
        node_t=np.array([np.radians(elements.node_deg), node_rate, -3.5 * beta2 * first * theta * c1]),
        perigee_t=np.array([perigee, perigee_rate - c3 * cos_perigee]),
        latitude_t=np.array(
            [
                perigee + anomaly,
                perigee_rate + anomaly_rate,
                n * 1.5 * c1,
                n * (d2 + 2 * c**2),
                n / 4 * (3 * d3 + c * (12 * d2 + 10 * c**2)),
                n / 5 * (3 * d4 + 12 * c * d3 + 6 * d2**2 + 15 * c**2 * (2 * d2 + c**2)),
            ]
        ),
        anomaly_t=np.array([anomaly, anomaly_rate]),
        perigee_drag_rad_min=c3 * cos_perigee,
        eccentricity_drag=c5,
        shift_rad=-2 / 3 * per_e / np.where(eta == 0, 1, eta),
        eta=eta,
        first_thickness=thickness * thickness * thickness,
    )
