"""The centre line of a transit: the places from which the object is seen to cross the middle of the disc.

The ground is the WGS-84 ellipsoid raised to the station's height. Refraction bends both rays alike, and is left out.
"""

from typing import NamedTuple

import erfa
import numpy as np

from ...arrays import Floats, Ints, dot
from ...orbits.catalog import Catalog
from ...sky.frames import EARTH_FLATTENING, EARTH_RADIUS_KM, EARTH_RATE_RAD_S, LIGHT_KM_S, spin, teme_to_itrs
from ...sky.station import Station
from ...sky.targets import RADII_KM, target_teme_km
from ..extremes import unit
from ..windows import Windows

_STEP_S = 0.1
_ERROR_KM, _ERROR_KM_A_DAY = 0.5, 0.2  # across the orbit's track: a rule of thumb for elements, with no manoeuvre


class LinePoints(NamedTuple):
    """Earth-fixed, with x, y and z on the last axis. NaN where the line misses the Earth."""

    place_km: Floats
    velocity_km_s: Floats
    towards: Floats  # the unit vector from the place to the object and the body
    range_km: Floats
    body_km: Floats  # the body's distance

    @property
    def geodetic_deg(self) -> Floats:
        """Longitude and latitude, on the first axis."""
        known = np.isfinite(self.range_km)
        return np.where(known, np.degrees(erfa.gc2gd(erfa.WGS84, np.nan_to_num(self.place_km) * 1000)[:2]), np.nan)

    @property
    def up(self) -> Floats:
        return unit(self.place_km * [1, 1, (1 - EARTH_FLATTENING) ** -2])

    @property
    def leftwards(self) -> Floats:
        """A move along the ground, square to the line, that shifts the line of sight by a kilometre."""
        along_ground = unit(np.cross(self.up, self.velocity_km_s))
        return along_ground / np.abs(dot(along_ground, unit(np.cross(self.towards, self.velocity_km_s))))[..., None]

    def shadow_km(self, body: str) -> Floats:
        """The radius, square to the line of sight, within which the object is on the disc."""
        return RADII_KM[body] * self.range_km / (self.body_km - self.range_km)


def line_points(catalog: Catalog, rows: Ints, body: str, station: Station, unix_s: Floats) -> LinePoints:
    """The line of object `rows[i]` at `unix_s[i]`, one time or a row of them."""
    both_s = np.stack([unix_s, unix_s + _STEP_S], axis=-1)
    object_km = catalog.itrs_km(rows, both_s.reshape(len(rows), -1)).reshape(*both_s.shape, 3)
    delay_s = np.linalg.norm(object_km - station.itrs_km, axis=-1) / LIGHT_KM_S
    object_km -= np.diff(object_km, axis=-2) * (delay_s / _STEP_S)[..., None]
    object_km = station.itrs_km + spin(object_km - station.itrs_km, EARTH_RATE_RAD_S * delay_s)
    to_body_km = teme_to_itrs(target_teme_km(body, both_s), both_s) - object_km
    towards = unit(to_body_km)
    radii_km = EARTH_RADIUS_KM * np.array([1, 1, 1 - EARTH_FLATTENING]) + station.height_m / 1000
    start, way = object_km / radii_km, towards / radii_km
    with np.errstate(invalid="ignore"):
        root = np.sqrt(dot(start, way) ** 2 - dot(way, way) * (dot(start, start) - 1))
    range_km = np.where(dot(start, way) > 0, (dot(start, way) - root) / dot(way, way), np.nan)
    place_km = object_km - range_km[..., None] * towards
    velocity_km_s = np.diff(place_km, axis=-2)[..., 0, :] / _STEP_S
    body_km = np.linalg.norm(to_body_km, axis=-1) + range_km
    return LinePoints(place_km[..., 0, :], velocity_km_s, towards[..., 0, :], range_km[..., 0], body_km[..., 0])


def nearest_points(transits: Windows, body: str) -> tuple[dict[str, Floats], Floats]:
    """The columns that describe each line where it is nearest to the station, and the body's altitude there."""
    catalog, station, rows = transits.catalog, transits.station, transits.columns["row"]
    # Newton's method, from the best point in the window. Under a low body the line curves and leaves the Earth, so
    # shorter steps are tried too.
    tried_s = np.linspace(transits.columns["start_s"], transits.columns["end_s"], 25, axis=-1)
    for _ in range(5):
        line = line_points(catalog, rows, body, station, tried_s)
        away_km = station.itrs_km - line.place_km
        best = np.arange(len(rows)), np.nan_to_num(dot(away_km, away_km), nan=np.inf).argmin(axis=1)
        unix_s, velocity_km_s = tried_s[best], line.velocity_km_s[best]
        step_s = np.nan_to_num(dot(away_km[best], velocity_km_s) / dot(velocity_km_s, velocity_km_s))
        tried_s = unix_s[:, None] + np.clip(step_s, -600, 600)[:, None] * [0, 0.25, 0.5, 1]
    line = line_points(catalog, rows, body, station, unix_s)
    chord_km = np.linalg.norm(line.place_km - station.itrs_km, axis=-1)
    longitude_deg, latitude_deg = line.geodetic_deg
    stretch, shadow_km = np.linalg.norm(line.leftwards, axis=-1), line.shadow_km(body)
    columns = {
        "line_distance_km": 2 * EARTH_RADIUS_KM * np.arcsin(chord_km / (2 * EARTH_RADIUS_KM)),
        "line_latitude_deg": latitude_deg,
        "line_longitude_deg": longitude_deg,
        "line_closest_s": unix_s,
        "line_on_disc_s": 2 * shadow_km / np.linalg.norm(np.cross(line.velocity_km_s, line.towards), axis=-1),
        "line_error_km": stretch * (_ERROR_KM + _ERROR_KM_A_DAY * np.abs(catalog.ages_days(rows, unix_s))),
        "path_width_km": 2 * shadow_km * stretch,
    }
    return columns, np.degrees(np.arcsin(np.clip(dot(line.up, line.towards), -1, 1)))
