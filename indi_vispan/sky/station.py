"""The observing site on the WGS-84 ellipsoid, and its east-north-up axes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, components
from ..errors import require_between
from ..numerics.products import on_axes
from .frames import EARTH_FLATTENING, EARTH_RADIUS_KM


@dataclass(frozen=True)
class Station:
    """Geodetic latitude, east longitude (−180…360, kept as −180…180) and height above the ellipsoid."""

    latitude_deg: float
    longitude_deg: float
    height_m: float = 0.0

    def __post_init__(self) -> None:
        require_between("latitude", self.latitude_deg, -90, 90, "°")
        require_between("longitude", self.longitude_deg, -180, 360, "°")
        require_between("height", self.height_m, -1000, 50000, " m")
        if self.longitude_deg > 180:
            object.__setattr__(self, "longitude_deg", self.longitude_deg - 360)

    @cached_property
    def axes(self) -> Floats:
        """East, north and up in the ITRS, as rows."""
        angles = np.radians([self.latitude_deg, self.longitude_deg])
        (sin_lat, sin_lon), (cos_lat, cos_lon) = np.sin(angles), np.cos(angles)
        east = [-sin_lon, cos_lon, 0.0]
        north = [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat]
        up = [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
        return np.array([east, north, up])

    @cached_property
    def itrs_km(self) -> Floats:
        """The Earth-fixed position, by the paper's G₁ and G₂ (eq. 1–7)."""
        up = self.axes[2]
        squash = (1 - EARTH_FLATTENING) ** 2
        normal_km = EARTH_RADIUS_KM / np.sqrt(1 - (1 - squash) * up[2] ** 2)
        return up * (normal_km * np.array([1, 1, squash]) + self.height_m / 1000)

    def enu_km(self, itrs_km: Floats) -> Floats:
        """East, north and up from the station to Earth-fixed positions."""
        return on_axes(itrs_km - self.itrs_km, self.axes)


def azimuth_elevation_deg(enu: Floats) -> tuple[Floats, Floats]:
    east, north, up = components(enu)
    return azimuth_deg(east, north), elevation_deg(east, north, up)


def azimuth_deg(east: Floats, north: Floats) -> Floats:
    """From north through east, 0…360."""
    azimuth = np.degrees(np.arctan2(east, north))
    return azimuth + 360 * (azimuth < 0)


def elevation_deg(east: Floats, north: Floats, up: Floats) -> Floats:
    return np.degrees(np.arctan2(up, np.sqrt(east * east + north * north)))


def enu_direction(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
    """The unit vector at this azimuth and elevation."""
    azimuth, elevation = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(elevation_deg))
    level = np.cos(elevation)
    return np.stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)], axis=-1)
