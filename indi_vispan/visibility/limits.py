"""What counts as visible."""

from dataclasses import dataclass, replace
from math import radians
from typing import Any, cast

from ..arrays import Floats, components
from ..errors import InputError, require_between, require_kind
from ..sky.horizon.profile import Horizon
from ..sky.refraction import Atmosphere
from ..sky.station import azimuth_deg, elevation_deg
from ..sky.sun import SUN_MODELS
from ..sky.targets import SkyTarget, disc_radius_rad, require_field

SHADOW_MODELS = ("centre", "umbra", "penumbra", "atmosphere", "cylinder", "none")
ANY_LIGHT: dict[str, Any] = {"max_sun_altitude_deg": 90.0, "shadow": "none"}  # the limits that transits start from
FIELD_RADIUS_DEG = 1.0


@dataclass(frozen=True)
class Sightline:
    """What an object must pass near. Without `radius_deg`, it must cross the disc.

    `travel_km` also asks for transits that are central that far away. They are searched apart, as `elsewhere`.
    """

    targets: tuple[SkyTarget, ...]
    radius_deg: float | None = None
    travel_km: float = 0.0
    elsewhere: bool = False

    def __post_init__(self) -> None:
        if not self.is_transit:
            require_field(cast(tuple[float, float], self.target))
        if self.radius_deg is not None or not self.is_transit:
            require_between("the radius", cast(float, self.radius_deg), 0.0001, 90, "°")
        require_between("the distance of travel", self.travel_km, 0, 500, " km")

    @property
    def target(self) -> SkyTarget:
        """The only one, in each of `Limits.parts`."""
        return self.targets[0]

    def radius_rad(self, target_km: Floats) -> Floats | float:
        return disc_radius_rad(str(self.target), target_km) if self.radius_deg is None else radians(self.radius_deg)

    @property
    def is_transit(self) -> bool:
        return isinstance(self.target, str)


@dataclass(frozen=True)
class Limits:
    """With an `atmosphere`, the mask, the horizon and the peak elevation are apparent; else they are geometric."""

    min_elevation_deg: float = 10.0
    max_sun_altitude_deg: float = -6.0
    shadow: str = "centre"
    sun: str = "precise"
    min_duration_s: float = 0.0
    horizon: Horizon | None = None
    atmosphere: Atmosphere | None = None
    sightline: Sightline | None = None  # set by `find_transits` and `find_crossings`

    def __post_init__(self) -> None:
        require_between("the minimum elevation", self.min_elevation_deg, -90, 90, "°")
        require_between("the maximum Sun altitude", self.max_sun_altitude_deg, -90, 90, "°")
        require_between("the minimum duration", self.min_duration_s, 0, 366 * 86400, " s")
        for what, value, choices in (("shadow", self.shadow, SHADOW_MODELS), ("Sun", self.sun, SUN_MODELS)):
            if value not in choices:
                raise InputError(f"there is no {what} model {value!r}; choose from {', '.join(choices)}")
        for what, kind in (("horizon", Horizon), ("atmosphere", Atmosphere), ("sightline", Sightline)):
            if (part := getattr(self, what)) is not None:
                require_kind(f"the {what}", part, kind)

    def parts(self) -> list["Limits"]:
        """The searches that together give these windows: one for each target, and one more for each with travel."""
        if self.sightline is None:
            return [self]
        each = [replace(self.sightline, targets=(target,)) for target in self.sightline.targets]
        away = replace(self, min_elevation_deg=-90, horizon=None)  # the station's own view does not count there
        elsewhere = [replace(away, sightline=replace(one, elsewhere=True)) for one in each if one.travel_km]
        return [replace(self, sightline=one) for one in each] + elsewhere


def seen_at_deg(enu_km: Floats, limits: Limits) -> tuple[Floats, Floats]:
    """Azimuth and the elevation that the limits speak of: apparent if they have an atmosphere."""
    return azimuth_deg(enu_km[..., 0], enu_km[..., 1]), seen_elevation_deg(enu_km, limits)


def seen_elevation_deg(enu_km: Floats, limits: Limits) -> Floats:
    elevation = elevation_deg(*components(enu_km))
    return elevation if limits.atmosphere is None else limits.atmosphere.apparent_deg(elevation)
