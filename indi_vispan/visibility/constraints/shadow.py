"""Shadow (the paper's eq. 8–13): sunlight reaches the object. The paper's cylinder is one of the models."""

from collections.abc import Callable, Sequence

import numpy as np

from ...arrays import Floats, Ints, at_least, components, gathered
from ...numerics.intervals import Intervals
from ...numerics.polynomials import apply, basis, evaluate, on_grid, powers_of
from ...numerics.products import on_axes
from ...numerics.roots import Brackets, refine_smooth, sign_changes
from ...sky.frames import EARTH_FLATTENING, EARTH_RADIUS_KM
from ...sky.sun import AU_KM, SUN_RADIUS_KM, sun_itrs_km
from ..arcs.cylinder import circle_in_cylinder, ellipse_in_cylinder
from ..arcs.ellipses import Anomalies, Ellipses
from ..arcs.polynomials import EDGE_S, TURN_S, Arcs, truncation_error, where_positive
from .base import Constraint

_STRETCH = 1 / (1 - EARTH_FLATTENING)
# Which edge of the Sun's disc must be seen: the last to set, or the first.
_LIMB = {"umbra": 1.0, "penumbra": -1.0, "atmosphere": -1.0}
_AIR_KM = {"atmosphere": 30.0}  # with the whole disc above this, a low satellite has faded by about 0.1 magnitudes
_SUN_RATE_RAD_S = 2.1e-7
_ECCENTRIC = 0.02  # from here on the quartic keeps noticeably less than a circle through the arc's highest point
_WORTH_REPEATING = 0.05  # the least share of such orbits; for round ones the last screen drops next to nothing
_FIT_KM = 1e-3  # 0.03″ of the Sun's height over the limb


class Shadow(Constraint):
    cause = "shadow"

    def margin(self, enu_km: Floats, unix_s: Floats) -> Floats:
        """In km: how far sunwards of the shadow's edge it is, with z stretched so that the Earth is a sphere."""
        position_km = components(on_axes(enu_km, self.station.axes.T) + self.station.itrs_km)
        sun_km = components(sun_itrs_km(unix_s, self.limits.sun))
        return _margin_km(_sunlit_terms(position_km, sun_km, self.limits.shadow))

    def screen(self, ellipses: Ellipses, last: bool) -> Anomalies | None:
        """Drops what lies in a cylinder (eq. 13) that is narrow enough to be inside the model's shadow."""
        if self.limits.shadow == "none" or ellipses.any_deep:  # a high orbit is seldom in shadow
            return None
        oval = np.flatnonzero(ellipses.eccentricity > _ECCENTRIC) if last else np.empty(0, np.intp)
        if last and len(oval) < _WORTH_REPEATING * len(ellipses.arcs.owner):
            return None
        (in_plane, noon_rad), slack_km = ellipses.sun_in_plane(), ellipses.slack_km
        top_km = ellipses.top_km + slack_km
        stray_km = slack_km + top_km * ellipses.blur_rad(_SUN_RATE_RAD_S)
        radius_km = EARTH_RADIUS_KM / (1 if self.limits.shadow == "cylinder" else _STRETCH)
        narrowing = SUN_RADIUS_KM / (0.98 * AU_KM) if self.limits.shadow == "umbra" else 0.0
        cylinder_km = (radius_km - narrowing * top_km - stray_km).clip(0, radius_km)
        dark_rad = circle_in_cylinder(ellipses.top_km, in_plane, cylinder_km)
        if len(oval):
            columns = ellipses.axis_km, ellipses.eccentricity, in_plane, noon_rad, cylinder_km
            axis_km, e, length, sun_rad, width_km = (column[oval].astype(float) for column in columns)
            beta, xi = length * np.cos(sun_rad), length * np.sin(sun_rad)
            entry_rad, dark_rad[oval] = ellipse_in_cylinder(axis_km * (1 - e * e), e, beta, xi, width_km)
            noon_rad[oval] = entry_rad + dark_rad[oval] / 2 + np.pi
        return Anomalies(slice(None), noon_rad, np.pi - dark_rad / 2)

    def terms(self, teme_km: Floats, sun_km: Sequence[Floats]) -> tuple[Floats, Floats]:
        terms = np.concatenate([term[:, None] for term in _sunlit_terms(teme_km, sun_km, self.limits.shadow)], axis=1)
        tail = np.abs(apply(basis(len(terms)).to_tail, terms))
        return terms, truncation_error(tail[:, 0] + tail[:, 1] / np.sqrt(4 * terms[:, 1].min(axis=0) + 1)) / _FIT_KM

    def where_met(self, arcs: Arcs, spans: Intervals) -> Intervals | None:
        if self.limits.shadow == "none":
            return None
        terms = arcs.terms[Shadow]
        slopes = apply(basis(len(terms)).to_slopes, terms)

        def margins_km(members: Ints) -> Callable[[Floats], Floats]:
            powers = powers_of(gathered(terms, members))  # most arcs have no edge, and need no power series
            return lambda x: _margin_km(evaluate(powers, x))

        def steepness(members: Ints) -> Callable[[Floats], Floats]:
            powers = powers_of(np.concatenate([terms[:, 1:, members], slopes[..., members]], axis=1))
            return lambda x: _slope(evaluate(powers, x))

        sunwards_km, to_limb2 = on_grid(terms).swapaxes(0, 1)
        values_km = _margin_km((sunwards_km, to_limb2))
        turns = sign_changes(arcs.grid, _slope((to_limb2, *on_grid(slopes).swapaxes(0, 1))))
        # A turn can hide two edges only if the margin comes nearer to zero than it varies along the arc.
        around_km = values_km[:, turns.member]
        matter = (np.abs(around_km).min(axis=0) <= np.ptp(around_km, axis=0)).nonzero()[0]
        turns = Brackets(*(column[matter] for column in turns))
        turn_x = refine_smooth(steepness, turns, arcs.tolerance(TURN_S)[turns.member])
        at_turns = turns.member, turn_x, margins_km(turns.member)(turn_x) if len(turn_x) else turn_x
        return where_positive(margins_km, arcs.grid, values_km, at_turns, arcs.tolerance(EDGE_S))


def _margin_km(terms: Sequence[Floats] | Floats) -> Floats:
    return terms[0] + np.sqrt(at_least(terms[1], 0))


def _slope(terms: Sequence[Floats] | Floats) -> Floats:
    """The slope of A + √B, times 2√B, from B and the slopes of A and B."""
    return 2 * np.sqrt(at_least(terms[0], 0)) * terms[1] + terms[2]


def _sunlit_terms(position_km: Floats, sun_km: Sequence[Floats] | Floats, model: str) -> tuple[Floats, Floats]:
    """A and B of the margin A + √B. They are fitted apart, since the root is not smooth near a low perigee."""
    x, y, z = position_km
    if model == "none":
        return np.ones_like(x), np.zeros_like(x)
    if model == "cylinder":
        to_x, to_y, to_z = sun_km
    else:
        to_x, to_y, to_z = sun_km[0] - x, sun_km[1] - y, (sun_km[2] - z) * _STRETCH
        z = z * _STRETCH
    distance = np.sqrt(to_x * to_x + to_y * to_y + to_z * to_z)
    sunwards = (x * to_x + y * to_y + z * to_z) / distance
    radius_km = EARTH_RADIUS_KM + _AIR_KM.get(model, 0.0)
    to_limb2 = at_least(x * x + y * y + z * z - radius_km**2, 0)
    if model not in _LIMB:
        return sunwards, to_limb2
    sin_disc = _LIMB[model] * SUN_RADIUS_KM / distance
    # The stretch makes the Sun taller too, which counts as far as the ray passes over a pole.
    off_axis = np.maximum(radius_km - sin_disc * np.sqrt(to_limb2), radius_km / 10)
    sin_disc *= np.sqrt(1 + (_STRETCH**2 - 1) * ((z - sunwards * to_z / distance) / off_axis) ** 2)
    return sunwards + radius_km * sin_disc, to_limb2 * np.maximum(1 - sin_disc**2, 0)
