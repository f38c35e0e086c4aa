"""One night's search by each program. Each prepares, and returns the function that is timed."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

MASK_DEG, SUN_DEG, HEIGHT_M = 10, -6, 219


@dataclass(frozen=True)
class Task:
    path: Path
    latitude_deg: float
    longitude_deg: float
    start_s: float
    end_s: float
    dark_s: tuple = ()
    magnitudes: Path | None = None
    near: dict | None = None  # the arguments of find_transits, or with `at` of find_crossings
    twice: bool = False


def moment(unix_s):
    return datetime.fromtimestamp(unix_s, UTC)


def three_line_sets(path):
    lines = path.read_text().splitlines()
    return zip(lines[::3], lines[1::3], lines[2::3], strict=True)


def vispan(task):
    """Every output field, as columns. With magnitudes, also a 360-point horizon and every filter."""
    import numpy as np

    from indi_vispan import (
        Filters,
        Horizon,
        Limits,
        Station,
        find_crossings,
        find_transits,
        find_windows,
        load,
        load_magnitudes,
    )
    from indi_vispan.orbits.propagator import Propagator
    from indi_vispan.orbits.sgp4_arrays import near_earth
    from indi_vispan.orbits.sgp4_arrays.deep_space import DeepSpace

    counted = {"states": 0}

    def counting(propagate):
        def wrapper(orbits, rows, unix_s, *rest):
            counted["states"] += unix_s.size
            return propagate(orbits, rows, unix_s, *rest)

        return wrapper

    Propagator.teme, near_earth.teme_km = counting(Propagator.teme), counting(near_earth.teme_km)
    DeepSpace.teme_km = counting(DeepSpace.teme_km)
    horizon = filters = None
    if task.magnitudes:
        azimuths = np.arange(360.0)
        hills = 12 + 8 * np.sin(np.radians(2 * azimuths)) + 2 * np.sin(np.radians(17 * azimuths))
        horizon = Horizon(tuple(azimuths), tuple(hills + 20 * (azimuths % 90 < 4)))
        limits = {"max_magnitude": 9, "min_peak_elevation_deg": 15, "min_moon_distance_deg": 10, "max_rate_deg_s": 1}
        filters = Filters(magnitudes=load_magnitudes(task.magnitudes), **limits)

    def search():
        station = Station(task.latitude_deg, task.longitude_deg, HEIGHT_M)
        span = moment(task.start_s), moment(task.end_s)
        if task.near:
            windows = (find_crossings if "at" in task.near else find_transits)(
                load(task.path), station, *span, **task.near
            )
        else:
            limits = Limits(MASK_DEG, SUN_DEG, horizon=horizon)
            windows = find_windows(load(task.path), station, *span, limits, filters=filters)
        columns, _ = windows.columns, windows.element_ages_days
        return (windows.catalog.norad_ids[columns["row"]], columns["start_s"], columns["end_s"]), counted["states"]

    return search


def sgp4_predict(task):
    """Edges only, and the dark intervals are given to it."""
    from sgp4.alpha5 import from_alpha5
    from sgp4_predict import GeodeticPoint, IlluminationState, Interval, Predictor, Tle

    def search():
        site, found, failed = GeodeticPoint(task.latitude_deg, task.longitude_deg, HEIGHT_M), [], []
        nights = [Interval(moment(dusk_s), moment(dawn_s)) for dusk_s, dawn_s in task.dark_s]
        longest = timedelta(seconds=task.end_s - task.start_s + 1)
        options = {"max_transit_duration": longest, "skip_leading_partial": False, "clamp_to_interval": True}
        for lines in three_line_sets(task.path):
            number = from_alpha5(lines[1][2:7])
            try:
                predictor = Predictor.from_tle(Tle(*lines))
                for night in nights:
                    for transit in predictor.transits_iter(site, night, MASK_DEG, **options):
                        for part in predictor.illumination_iter(transit, max_window_duration=longest):
                            if part.state == IlluminationState.Sunlit:
                                start, end = max(part.start, transit.start), min(part.end, transit.end)
                                found.append((number, start.timestamp(), end.timestamp()))
            except (ValueError, RuntimeError):
                failed.append(number)
        return list(zip(*found, strict=True)), failed

    return search


def skyfield(task):
    """As its manual does it: `find_events`, then `is_sunlit` at each event. Gives the visible culminations."""
    from skyfield.api import EarthSatellite, load, load_file, wgs84
    from skyfield_data import __file__ as data

    planets, scale = load_file(Path(data).with_name("data") / "de421.bsp"), load.timescale()

    def search():
        site, found = wgs84.latlon(task.latitude_deg, task.longitude_deg, HEIGHT_M), []
        span = scale.from_datetime(moment(task.start_s)), scale.from_datetime(moment(task.end_s))
        for name, *lines in three_line_sets(task.path):
            satellite = EarthSatellite(*lines, name, scale)
            times, events = satellite.find_events(site, *span, altitude_degrees=MASK_DEG)
            if len(events):
                lit = satellite.at(times).is_sunlit(planets)
                for time in times[lit & (events == 1)].utc_datetime():
                    if any(dusk_s < time.timestamp() < dawn_s for dusk_s, dawn_s in task.dark_s):
                        found.append((satellite.model.satnum, time.timestamp()))
        return found, None

    return search
