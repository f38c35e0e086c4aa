"""Sky light (the paper's eq. 14–21): the Sun is low enough."""

import numpy as np

from ...arrays import Bools, Floats, components
from ...numerics.intervals import Intervals
from ...numerics.roots import Brackets, bracket_roots, positive_stretches, refine, refine_smooth, sign_changes
from ...sky.frames import EARTH_RATE_RAD_S
from ...sky.station import Station
from ...sky.sun import sun_azimuth_altitude_deg
from ..arcs.polynomials import Arcs, length
from ..arcs.sky_table import SkyTable, seen_from_km
from .base import Constraint

_STEP_S = 1800.0
_NEAR_TURN = 0.01  # more than the sine of the Sun's altitude changes in a step from its lowest or highest point


class Skylight(Constraint):
    cause = "daylight"

    def margin(self, enu_km: Floats, unix_s: Floats) -> Floats:
        return self.limits.max_sun_altitude_deg - sun_azimuth_altitude_deg(self.station, unix_s, self.limits.sun)[1]

    def possible_s(self, table: SkyTable) -> Floats:
        return _dark_s(self.station, table, self.limits.max_sun_altitude_deg)

    def where_met(self, arcs: Arcs, spans: Intervals) -> None:
        """Only dark times have arcs."""


def twilight_angle_rad(station: Station, sun_km: Floats, altitude_deg: float, dusk: Bools) -> Floats:
    """The local sidereal angle at which a Sun fixed at `sun_km` (TEME) has this altitude; NaN in polar day or night.

    The paper's eq. 20: the root of A cos θ + B sin θ = C.
    """
    up = station.axes[2]
    x, y, z = components(sun_km)
    a, b = np.hypot(up[0], up[1]) * np.array([x, y])
    c = np.sqrt(x * x + y * y + z * z) * np.sin(np.radians(altitude_deg)) + station.itrs_km @ up - z * up[2]
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.arctan2(b, a) + np.where(dusk, 1, -1) * np.arccos(c / np.hypot(a, b))


def _guess_s(station: Station, table: SkyTable, brackets: Brackets, altitude_deg: float) -> Floats:
    """The dusk or dawn in each bracket, within seconds: the Sun moves while the Earth turns."""
    middle_s = (brackets.low + brackets.high) / 2
    sky = table.at(middle_s)
    turn = twilight_angle_rad(station, sky[3:].T, altitude_deg, brackets.at_high > 0) - sky[0]
    return middle_s + ((turn - np.radians(station.longitude_deg) + np.pi) % (2 * np.pi) - np.pi) / EARTH_RATE_RAD_S


def dark_intervals(
    station: Station, start_s: float, end_s: float, max_sun_altitude_deg: float, sun: str = "precise"
) -> Floats:
    """The start and end of each dark stretch in the span, as rows."""
    return _dark_s(station, SkyTable(start_s, end_s, sun), max_sun_altitude_deg)


def _dark_s(station: Station, table: SkyTable, max_sun_altitude_deg: float) -> Floats:
    if max_sun_altitude_deg >= 90:
        return np.array([table.span_s])
    (start_s, end_s), sin_limit = table.span_s, np.sin(np.radians(max_sun_altitude_deg))

    def margin(unix_s: Floats) -> Floats:
        """In the sine of the altitude."""
        sky = table.at(unix_s)
        sun_km = seen_from_km(station, sky[:3], sky[3:]).swapaxes(0, -2)
        return sin_limit - sun_km[2] / length(sun_km)

    def slope(unix_s: Floats) -> Floats:
        after, before = margin(np.array([np.minimum(unix_s + 5, end_s), np.maximum(unix_s - 5, start_s)]))
        return after - before

    grid = np.linspace(start_s, end_s, int((end_s - start_s) / _STEP_S) + 2)
    values = margin(grid)[:, None]
    brackets = sign_changes(grid, values)
    # A night, or a day, shorter than a step shows only at the Sun's lowest or highest point.
    rising = np.diff(values[:, 0]) > 0
    may_turn = np.concatenate([[True], rising[1:] != rising[:-1], [True]])
    if (np.abs(values[may_turn]) < _NEAR_TURN).any():
        turns = sign_changes(grid, slope(grid)[:, None])
        turns_s = refine(lambda _: slope, turns, 0.05)
        brackets = bracket_roots(grid, values, turns.member, turns_s, margin(turns_s))
    guess_s = _guess_s(station, table, brackets, max_sun_altitude_deg)
    roots_s = refine_smooth(lambda _: margin, brackets, 1e-4, guess_s)
    dark = positive_stretches(grid, values, brackets, roots_s)
    return np.array([dark.start, dark.end]).T
