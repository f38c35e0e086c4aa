"""Measures each window's magnitude, rate and distance from the Moon, and applies the `Filters` to them."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints, dot
from ..numerics.intervals import Intervals
from ..orbits.formats.magnitude_lists import TYPICAL
from ..sky.bodies import body_enu_km
from ..sky.frames import EARTH_RADIUS_KM, EARTH_RATE_RAD_S
from ..sky.station import Station
from .brightness.apparent import dimming, lighting
from .brightness.brightest import least_dimming
from .brightness.fade import DARK_MAG, fade_mag
from .brightness.families import typical
from .brightness.magnitudes import Magnitudes, entries_for
from .constraints.shadow import Shadow
from .extremes import STRIDE_DEG, CachingSampler, Locator, Measure, Sampler
from .filters import Filters
from .limits import Limits
from .windows import Window, Windows

_MOONRISE_SINE = np.sin(np.radians(-0.83))  # the upper limb, with refraction
_RATE_STEP_S = 0.05
_GRAZING_KM_S = 7.91


def apply_filters(windows: Windows, filters: Filters, locate: Locator) -> Windows:
    """The windows that pass, with their magnitudes filled in. Each test sees only what the one before has kept."""
    kept, columns = np.arange(len(windows)), windows.columns
    windows = replace(windows, filters=filters)
    sampler = CachingSampler(locate, len(columns))
    if filters.min_peak_elevation_deg is not None:
        kept = kept[columns["peak_elevation_deg"] >= filters.min_peak_elevation_deg]
    _look_up_brightness(windows, filters.magnitudes or Magnitudes({}))
    columns["magnitude"][kept] = brightest(windows, kept, sampler)
    kept = kept[_bright_enough(columns, filters)[kept]]
    if filters.max_rate_deg_s is not None:
        rate_deg_s = _rate_bound_deg_s(windows)
        doubtful = kept[rate_deg_s[kept] > filters.max_rate_deg_s]
        rate_deg_s[doubtful] = fastest_deg_s(windows, doubtful, sampler)
        kept = kept[rate_deg_s[kept] <= filters.max_rate_deg_s]
    if limit_deg := filters.min_moon_distance_deg:
        kept = kept[moon_distance_deg(windows, kept, sampler, limit_deg) >= limit_deg]
    return windows if len(kept) == len(columns) else replace(windows, columns=columns.take(kept))


def _look_up_brightness(windows: Windows, listed: Magnitudes) -> None:
    """Fills in each object's standard magnitude from the lists, or else from its family."""
    columns, catalog = windows.columns, windows.catalog
    is_seen = np.bincount(columns["row"], minlength=len(catalog)) > 0
    place = np.cumsum(is_seen)[columns["row"]] - 1
    entries = entries_for(listed, catalog.norad_ids[is_seen])
    family, flat = typical(catalog.norad_ids[is_seen], catalog.names[is_seen])
    unlisted = np.isnan(entries["standard"]) & np.isfinite(family)
    columns["standard_magnitude"] = np.where(unlisted, family, entries["standard"])[place]
    columns["magnitude_kind"], columns["flat"] = np.where(unlisted, TYPICAL, entries["kind"])[place], flat[place]


def _bright_enough(columns: Any, filters: Filters) -> Bools:
    passes = True if filters.max_magnitude is None else columns["magnitude"] <= filters.max_magnitude
    return np.where(np.isnan(columns["standard_magnitude"]), filters.keep_unknown, passes)


def magnitude_measure(windows: Windows) -> Measure:
    """The magnitude of each window's object; NaN if it is unknown."""
    standard, flat = windows.columns["standard_magnitude"], windows.columns["flat"]

    def measure(index: Ints, unix_s: Floats, enu_km: Floats) -> Floats:
        return standard[index] + dimming(lighting(windows.station, unix_s, enu_km), flat[index], windows.extinction_mag)

    return measure


def magnitudes_at(window: Window, station: Station, unix_s: Floats, extinction_mag: float) -> Floats:
    """The magnitude of one window's object at these times; NaN if it is unknown, or where no sunlight reaches it."""
    if window.standard_magnitude is None:
        return np.full(len(unix_s), np.nan)
    terms = lighting(station, unix_s, station.enu_km(window.orbit.itrs_km(unix_s)))
    magnitude = window.standard_magnitude + dimming(terms, window.flat, extinction_mag)
    return np.where(fade_mag(*terms[-2:]) < DARK_MAG - 1, magnitude, np.nan)


def sunlit(windows: Windows, stretches: Intervals, sampler: Sampler) -> Intervals:
    """Without a shadow model, windows run on through the shadow, where an object has no magnitude."""
    if windows.limits.shadow != "none":
        return stretches
    shadow = Shadow(windows.station, Limits())
    return sampler.where_positive(lambda _, unix_s, enu_km: shadow.margin(enu_km, unix_s), stretches)


def brightest(windows: Windows, indices: Ints, sampler: Sampler) -> Floats:
    """The least magnitude in these windows; NaN for an unknown object, or one that is never lit."""
    standard, min_range_km, flat = (windows.columns[name] for name in ("standard_magnitude", "min_range_km", "flat"))
    lit = sunlit(windows, windows.spans(indices[np.isfinite(standard[indices])]), sampler)
    least = least_dimming(windows.station, lit, sampler.locate, min_range_km, flat, windows.extinction_mag)
    return (standard + least)[indices]


def _rate_bound_deg_s(windows: Windows) -> Floats:
    """The greatest speed over the least range, which clears most windows without a look at their paths.

    An orbit is no faster than one of its eccentricity that grazes the ground, and the station's frame turns under it.
    Drag only rounds an orbit; what the Moon adds is within the margin. An ephemeris gets no bound.
    """
    catalog, range_km = windows.catalog, windows.columns["min_range_km"]
    e = np.r_[catalog.elements.eccentricity, np.full(len(catalog.ephemerides), np.inf)][windows.columns["row"]]
    speed_km_s = 1.05 * _GRAZING_KM_S * np.sqrt(1 + e) + EARTH_RATE_RAD_S * (EARTH_RADIUS_KM + range_km)
    return np.degrees(speed_km_s / range_km)


def fastest_deg_s(windows: Windows, indices: Ints, sampler: Sampler) -> Floats:
    """The highest angular rate in these windows."""
    middles_s = (windows.columns["start_s"] + windows.columns["end_s"]) / 2

    def slowness(index: Ints, unix_s: Floats, enu_km: Floats) -> Floats:
        """Seconds per radian, which near a closest approach is a parabola in time."""
        other_s = unix_s + np.copysign(_RATE_STEP_S, middles_s[index] - unix_s)  # inwards: an ephemeris may end here
        other_km = sampler.locate(index, other_s)
        turn = other_km / np.sqrt(dot(other_km, other_km))[:, None] - enu_km / np.sqrt(dot(enu_km, enu_km))[:, None]
        return np.abs(other_s - unix_s) / np.sqrt(dot(turn, turn) + 1e-40)

    return np.degrees(1 / sampler.least(slowness, windows.spans(indices))[0])


def moon_distance_deg(windows: Windows, indices: Ints, sampler: Sampler, within_deg: float = 180) -> Floats:
    """The closest approach to the Moon's centre in these windows while the Moon is up; 180 if it never is.

    One that is further than `within_deg` may be given as too large.
    """

    def minus_cosine(_: Ints, unix_s: Floats, enu_km: Floats) -> Floats:
        moon_km = body_enu_km("moon", windows.station, unix_s)
        return -dot(moon_km, enu_km) / np.sqrt(dot(moon_km, moon_km) * dot(enu_km, enu_km))

    moonlit = windows.spans(indices).without(*_moon_down_s(windows.station, windows.span_s))
    below = -np.cos(np.radians(within_deg + STRIDE_DEG)) if within_deg + STRIDE_DEG < 180 else np.inf
    nearest = np.ones(len(windows))
    np.fmin.at(nearest, moonlit.owner, sampler.least(minus_cosine, moonlit, 0.002, below)[0])
    return np.degrees(np.arccos(np.clip(-nearest[indices], -1, 1)))


@lru_cache(maxsize=2)
def _moon_down_s(station: Station, span_s: tuple[float, float]) -> tuple[Floats, Floats]:
    """When the Moon sets and rises again. Cached, since every batch of a search needs it."""
    down = Sampler(lambda _, unix_s: body_enu_km("moon", station, unix_s)).where_positive(
        lambda _, __, enu_km: _MOONRISE_SINE * np.sqrt(dot(enu_km, enu_km)) - enu_km[:, 2],
        Intervals(np.zeros(1, int), *np.array(span_s)[:, None]),
    )
    return down.start, down.end
