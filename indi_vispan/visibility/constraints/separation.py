"""Separation (not in the paper): the object is seen near the Sun, the Moon or a field. Only with a `Sightline`."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import Floats, dot
from ...numerics.intervals import Intervals, true_runs
from ...numerics.polynomials import basis
from ...numerics.products import on_axes
from ...sky.frames import EARTH_RATE_RAD_S, LIGHT_KM_S, spin
from ...sky.station import Station, azimuth_elevation_deg
from ...sky.targets import target_enu_km, target_teme_km
from ..arcs.ellipses import Anomalies, Ellipses
from ..arcs.polynomials import Arcs
from ..arcs.sky_table import SkyTable
from ..extremes import unit
from .base import Constraint
from .elevation import Elevation

_STEP_S, _STEP_DEG = 600.0, 3.0  # in the one, a target's altitude changes by less than the other
_WIDEST_DISC_DEG = 0.3
_DRIFT_RAD_S = 4.5e-6  # of the Moon against the stars, at its fastest; the Sun's is less
_MOON_KM = 350_000.0  # at its nearest
_AWAY_DEG = 6.0  # more than a target's altitude can differ within the distance of travel


class Separation(Constraint):
    cause = "separation"

    def margin(self, enu_km: Floats, unix_s: Floats) -> Floats:
        """In squared chords on the unit sphere, which unlike the angle are smooth through the centre."""
        if (sightline := self.limits.sightline) is None:
            return np.ones(np.shape(unix_s))
        target_km = target_enu_km(sightline.target, self.station, unix_s)
        radius_rad = sightline.radius_rad(target_km)
        if sightline.elsewhere:  # as far as travel can shift the object
            radius_rad = np.arcsin(np.minimum(sightline.travel_km / np.sqrt(dot(enu_km, enu_km)), 1))
        return (2 * np.sin(radius_rad / 2)) ** 2 - squared_chord(enu_km, target_km)

    def possible_s(self, table: SkyTable) -> Floats:
        """While the target is nearly high enough. These edges are too wide to end a window."""
        if (sightline := self.limits.sightline) is None:
            return super().possible_s(table)
        start_s, end_s = table.span_s
        lowest_deg = Elevation(self.station, self.limits).lowest_deg() - (sightline.radius_deg or _WIDEST_DISC_DEG)
        unix_s = np.linspace(start_s, end_s, int((end_s - start_s) / _STEP_S) + 2)
        altitude_deg = azimuth_elevation_deg(target_enu_km(sightline.target, self.station, unix_s))[1]
        runs = true_runs(altitude_deg > (-_AWAY_DEG if sightline.elsewhere else lowest_deg) - _STEP_DEG)
        edges_s = [unix_s[[run.start, run.stop - 1]] for run in runs if run.stop - run.start > 1]
        return np.reshape(edges_s, (-1, 2))

    def screen(self, ellipses: Ellipses, last: bool) -> Anomalies | None:
        """Keeps the part of the orbit that is near the place where the line of sight crosses the orbit's heights."""
        if (sightline := self.limits.sightline) is None:
            return None
        radius_km = np.linalg.norm(self.station.itrs_km)
        here_km = spin(self.station.itrs_km, -ellipses.sidereal_rad)
        towards = unit(target_teme_km(sightline.target, ellipses.middle_s) - here_km)
        top_km = ellipses.top_km + ellipses.slack_km
        bottom_km = np.maximum(ellipses.axis_km * (1 - ellipses.eccentricity) - ellipses.slack_km, radius_km / 2)

        # How far from that line the object can be: by the cone around it, and as both of its ends move.
        aside_km = EARTH_RATE_RAD_S * np.hypot(*self.station.itrs_km[:2]) * ellipses.half_s + 1
        cone_rad = np.radians(sightline.radius_deg or _WIDEST_DISC_DEG) + _DRIFT_RAD_S * ellipses.half_s + 1e-4
        if sightline.elsewhere:
            aside_km, cone_rad = aside_km + 1.5 * sightline.travel_km, cone_rad + sightline.travel_km / _MOON_KM
        outwards_km = dot(here_km, towards)
        lowest_rad = np.arcsin(outwards_km / radius_km) - cone_rad - EARTH_RATE_RAD_S * ellipses.half_s
        drop_km = -radius_km * np.sin(np.maximum(lowest_rad, -np.pi / 2))
        farthest_km = np.sqrt(np.maximum(drop_km**2 + top_km**2 - radius_km**2, 0)) + drop_km
        aside_km = aside_km + cone_rad * (top_km + radius_km if sightline.elsewhere else farthest_km)

        def crossing(height_km: Floats) -> Floats:
            """The direction, from the Earth's centre, of the line's point at this radius, or else of the station."""
            root_km = np.sqrt(np.maximum(outwards_km**2 + height_km**2 - radius_km**2, 0))
            return unit(here_km + np.where(height_km > radius_km, root_km - outwards_km, 0)[:, None] * towards)

        near, far = crossing(bottom_km - aside_km), crossing(top_km + aside_km)
        reach = np.arccos(np.minimum(dot(near, far), 1)) / 2 + ellipses.blur_rad(0)
        reach += np.where(aside_km < bottom_km, np.arcsin(np.minimum(aside_km / bottom_km, 1)), np.pi)
        x, y, z = spin(unit(near + far), ellipses.node_rad).T
        return ellipses.around(x, y, z, reach)

    def where_met(self, arcs: Arcs, spans: Intervals) -> Intervals | None:
        if self.limits.sightline is None:
            return None
        each = np.arange(len(arcs.u.owner))
        seen_km = [
            as_seen_km(lambda at_s: arcs.at(each, arcs.x(each, at_s)).T, self.station, arcs.unix_s(each, x)).T
            for x in basis(len(arcs.enu_km)).nodes[:, None]
        ]
        return super().where_met(replace(arcs, enu_km=np.array(seen_km)), spans)


def as_seen_km(locate: Callable[[Floats], Floats], station: Station, unix_s: Floats) -> Floats:
    """Where objects are seen at these times: where they were when the light left, while the Earth has turned on."""
    now_km = locate(unix_s)
    delay_s = np.sqrt(dot(now_km, now_km)) / LIGHT_KM_S
    then_km = on_axes(locate(unix_s - delay_s), station.axes.T)
    return on_axes(spin(then_km, EARTH_RATE_RAD_S * delay_s), station.axes)


def squared_chord(a: Floats, b: Floats) -> Floats:
    chord = unit(a) - unit(b)
    return dot(chord, chord)
