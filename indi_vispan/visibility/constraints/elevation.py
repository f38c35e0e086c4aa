"""Elevation (the paper's eq. 1–7): the object is above the mask."""

import math

import numpy as np

from ...arrays import Floats
from ...numerics.angles import rough_arccos
from ...numerics.intervals import Intervals
from ...numerics.polynomials import family, on_grid
from ...sky.frames import EARTH_RATE_RAD_S
from ..arcs.ellipses import Anomalies, Ellipses
from ..arcs.polynomials import EDGE_S, Arcs, length, where_positive
from ..limits import seen_elevation_deg
from .base import Constraint


class Elevation(Constraint):
    cause = "elevation"

    def margin(self, enu_km: Floats, unix_s: Floats) -> Floats:
        return seen_elevation_deg(enu_km, self.limits) - self.limits.min_elevation_deg

    def lowest_deg(self) -> float:
        """The geometric elevation under which nothing is visible at any azimuth."""
        lowest, horizon, atmosphere = self.limits.min_elevation_deg, self.limits.horizon, self.limits.atmosphere
        if horizon is not None:
            lowest = max(lowest, min(horizon.elevations_deg))
        return lowest if atmosphere is None else max(float(atmosphere.geometric_deg(lowest)), -90.0)

    def screen(self, ellipses: Ellipses, last: bool) -> Anomalies:
        """Keeps the part of the orbit that is near enough to the station, as seen from the Earth's centre."""
        station = self.station
        radius_km = math.hypot(*station.itrs_km)
        latitude = math.asin(station.itrs_km[2] / radius_km)
        lean = abs(math.radians(station.latitude_deg) - latitude)  # of the vertical from the Earth's radius
        mask = max(math.radians(self.lowest_deg()) - lean, -math.pi / 2)
        cos_latitude, sin_latitude = math.cos(latitude), math.sin(latitude)

        hour = ellipses.sidereal_rad + math.radians(station.longitude_deg) - ellipses.node_rad
        top_km = ellipses.top_km + ellipses.slack_km
        reach = rough_arccos(radius_km * math.cos(mask) / top_km) - mask
        reach += ellipses.blur_rad(EARTH_RATE_RAD_S * cos_latitude)
        return ellipses.around(cos_latitude * np.cos(hour), cos_latitude * np.sin(hour), sin_latitude, reach)

    def where_met(self, arcs: Arcs, spans: Intervals) -> Intervals:
        sin_mask, turn = np.sin(np.radians(self.lowest_deg())), arcs.turns[0]

        def margin_km(enu_km: Floats) -> Floats:
            """Eq. 7: the height over the station's horizontal plane exceeds ρ sin E."""
            return enu_km[2] - sin_mask * length(enu_km)

        turns = turn.arc, turn.x, margin_km(turn.enu_km)
        values = margin_km(on_grid(arcs.enu_km).swapaxes(0, 1))
        return where_positive(family(arcs.powers, margin_km), arcs.grid, values, turns, arcs.tolerance(EDGE_S))
