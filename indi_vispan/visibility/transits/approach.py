"""Adds the closest approach to the windows of a search with a `Sightline`, and for a transit what it looks like."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, dot
from ...numerics.roots import Brackets, refine
from ...sky.targets import disc_radius_rad, target_enu_km
from ..constraints.separation import as_seen_km, squared_chord
from ..constraints.shadow import Shadow
from ..extremes import Locator, Sampler, unit
from ..limits import Limits, seen_at_deg
from ..windows import Windows, columns_for
from .centre_line import nearest_points

# The greatest extent in metres, by catalog number, as their operators give it.
_SIZES_M = {20580: 13.2, 25544: 109.0, 27386: 26.0, 48274: 55.6}  # Hubble, the ISS, Envisat, Tiangong
_NUMBERS = {"1990-037B": 20580, "1998-067A": 25544, "2002-009A": 27386, "2021-035A": 48274}  # an OEM gives only these
_HALF_STEP_S = 0.02


def with_approaches(windows: Windows, locate: Locator, asked: Limits) -> tuple[Any, Locator]:
    """The columns, and a `Locator` for them. `windows.limits` is that part of `asked` which was searched."""
    station, sightline = windows.station, windows.limits.sightline
    assert sightline
    target, each = sightline.target, np.arange(len(windows))

    def seen_km(indices: Ints, unix_s: Floats) -> Floats:
        return as_seen_km(lambda at_s: locate(indices, at_s), station, unix_s)

    def offset(indices: Ints, unix_s: Floats) -> tuple[Floats, Floats]:
        """From the target's centre to the object, on the unit sphere, and the rate at which that changes."""
        both, both_s = np.tile(indices, 2), np.r_[unix_s - _HALF_STEP_S, unix_s + _HALF_STEP_S]
        chords = unit(seen_km(both, both_s)) - unit(target_enu_km(target, station, both_s))
        before, after = chords.reshape(2, -1, 3)
        return (before + after) / 2, (after - before) / (2 * _HALF_STEP_S)

    def lighting(unix_s: Floats) -> Any:
        is_sunlit = Shadow(station, Limits()).margin(locate(each, unix_s), unix_s) > 0
        return np.where(is_sunlit & (target == "moon"), "lit", "silhouette")

    columns = np.zeros(len(windows), columns_for(asked))
    columns[list(windows.columns.dtype.names)] = windows.columns
    closest_s = _closest_s(offset, Sampler(locate).samples(windows.spans(each)), len(each))
    object_km, body_km = seen_km(each, closest_s), target_enu_km(target, station, closest_s)
    separation_rad = 2 * np.arcsin(np.sqrt(squared_chord(object_km, body_km)) / 2)
    columns["closest_s"], columns["separation_deg"] = closest_s, np.degrees(separation_rad)
    if not isinstance(target, str):
        return columns, locate

    disc_rad, (aside, motion) = disc_radius_rad(target, body_km), offset(each, closest_s)
    miss = _length(np.cross(aside, motion)) / _length(motion)  # less than the separation if the window is cut off
    half_chord = np.sqrt(np.maximum(disc_rad**2 - miss**2, 0)) * (separation_rad < disc_rad)
    catalog, rows = windows.catalog, columns["row"]
    objects = zip(catalog.designators[rows].tolist(), catalog.norad_ids[rows].tolist(), strict=True)
    sizes_m = [_SIZES_M.get(_NUMBERS.get(designator) or number, np.nan) for designator, number in objects]
    columns["body"], columns["body_altitude_deg"] = target, seen_at_deg(body_km, asked)[1]
    columns["on_disc_s"], columns["lighting"] = 2 * half_chord / _length(motion), lighting(closest_s)
    columns["size_arcsec"] = np.degrees(np.array(sizes_m) / 1000 / _length(object_km)) * 3600
    if not sightline.travel_km:
        return columns, locate

    line, altitude_deg = nearest_points(windows, target)
    for name, values in line.items():
        columns[name] = values
    if not sightline.elsewhere:
        return columns, locate
    columns["lighting"] = lighting(np.clip(line["line_closest_s"], columns["start_s"], columns["end_s"]))
    listed = separation_rad < sightline.radius_rad(body_km)  # by the other part
    in_reach = (line["line_distance_km"] <= sightline.travel_km) & (altitude_deg >= asked.min_elevation_deg)
    kept = np.flatnonzero(in_reach & ~listed)
    return columns[kept], lambda indices, unix_s: locate(kept[indices], unix_s)


def _closest_s(
    offset: Callable[[Ints, Floats], tuple[Floats, Floats]], samples: Iterable[tuple[Ints, Floats, Floats]], count: int
) -> Floats:
    """In each window, the best of its samples and of the times between them at which the offset stops shrinking."""
    closest_s = np.empty(count)
    for which, unix_s, _ in samples:
        slope = dot(*offset(which, unix_s))
        low = np.flatnonzero((which[1:] == which[:-1]) & (slope[:-1] <= 0) & (slope[1:] > 0))
        brackets = Brackets(which[low], unix_s[low], unix_s[low + 1], slope[low], slope[low + 1])
        turns_s = refine(lambda some: lambda at_s: dot(*offset(some, at_s)), brackets, 1e-4)
        which, unix_s = np.r_[which, which[low]], np.r_[unix_s, turns_s]
        farthest_first = np.argsort(-_length(offset(which, unix_s)[0]))
        closest_s[which[farthest_first]] = unix_s[farthest_first]
    return closest_s


def _length(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))
