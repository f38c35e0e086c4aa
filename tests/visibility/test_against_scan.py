"""Random and awkward cases against the one-second scan."""

from datetime import UTC, datetime

import numpy as np
import pytest

from indi_vispan import Atmosphere, Horizon, Limits, Station
from indi_vispan.orbits.formats.recognise import read_text
from indi_vispan.visibility.limits import SHADOW_MODELS
from indi_vispan.visibility.search.find import search
from indi_vispan.visibility.search.setup import SearchSetup
from tests.support.orbits import as_text, element_set, from_text, generate
from tests.support.paper import CHANGCHUN, PAPER_TLE
from tests.support.scan import Sky, Track, View, compare

NOW_S = 1.75e9
PLAIN = {"max_sun_altitude_deg": 90, "shadow": "none"}


def checked(sets, sky, *questions):
    catalog = read_text(as_text(sets), "test")
    answers = [search(catalog, station, sky.unix_s[0], sky.unix_s[-1], limits) for station, limits in questions]
    assert list(compare(sets, sky, answers)) == []
    return answers


@pytest.fixture(params=[SearchSetup.few_arcs, 0], ids=["small catalog", "large catalog"])
def either_size(request, monkeypatch):
    """A small catalog skips steps of the search, so the test is also run with them all."""
    monkeypatch.setattr(SearchSetup, "few_arcs", request.param)


def seconds(start_s, hours):
    return Sky(start_s + np.arange(hours * 3600 + 1.0))


def random_horizon(random):
    azimuths = np.repeat(np.sort(random.uniform(0, 360, 12)), 2)
    elevations = random.uniform(0, 50, 24)
    elevations[::4] = elevations[1::4]  # half the corners are walls
    return Horizon(tuple(azimuths), tuple(elevations))


@pytest.mark.parametrize("seed", range(10))
def test_random_orbits_stations_dates_and_limits(seed, monkeypatch):
    if seed % 3:
        monkeypatch.setattr(SearchSetup, "few_arcs", 0)
    random = np.random.default_rng(seed)
    sky = seconds(round(random.uniform(6e8, 1.75e9)), 6)
    sets = generate(50, sky.unix_s[0], "everything", random.choice([1, 10, 30]), seed)
    questions = [
        (
            Station(np.degrees(np.arcsin(random.uniform(-1, 1))), random.uniform(-180, 360), random.uniform(0, 4000)),
            Limits(
                random.choice([0, 10, random.uniform(-5, 60)]),
                random.choice([90, random.uniform(-18, 0)]),
                shadow,
                horizon=random_horizon(random) if random.random() < 0.3 else None,
            ),
        )
        for shadow in SHADOW_MODELS
    ]
    assert sum(map(len, checked(sets, sky, *questions))) > 10


def test_the_comparison_notices_a_lost_a_late_and_an_invented_window():
    sets, sky = from_text(PAPER_TLE), seconds(1275480000, 5)
    (right,) = checked(sets, sky, (CHANGCHUN, Limits(15)))
    late, long = right[:], right[:]
    for wrong, field, error_s in ((late, "start_s", 0.01), (long, "end_s", 1.5)):
        object.__setattr__(wrong, "columns", right.columns.copy())
        wrong.columns[field][0] += error_s
    for wrong, word in ((right[1:], "missed"), (late, "from its elevation limit"), (long, "invented")):
        assert word in " ".join(compare(sets, sky, [wrong]))


def test_poles_equator_and_date_line(either_size):
    sets, sky = generate(40, NOW_S, "everything", seed=11), seconds(NOW_S, 4)
    places = [(90, 0), (-90, 77), (0, 180), (0, -180), (-20, 359.999), (-20, -0.001)]
    answers = checked(sets, sky, *((Station(*place), Limits(5, 90)) for place in places))
    assert all(map(len, answers))
    assert answers[2].columns["start_s"] == pytest.approx(answers[3].columns["start_s"], abs=1e-3)


def test_a_leap_second_neither_splits_nor_shifts_windows(either_size):
    leap_s = datetime(2017, 1, 1, tzinfo=UTC).timestamp()
    sets, sky = generate(150, leap_s, "everything", seed=12), seconds(leap_s - 1800, 1)
    (windows,) = checked(sets, sky, (Station(48, 2), Limits(0)))
    assert sum(window.start_s < leap_s < window.end_s for window in windows) > 5


@pytest.mark.parametrize("heights_km", [(400, 410), (300, 5000), (20200, 20300), (600, 39700)])
def test_a_pass_that_clears_the_mask_for_just_over_a_second(heights_km, either_size):
    sets, sky = [element_set(1, NOW_S, *heights_km, 63, node=40, perigee=100)], seconds(NOW_S, 14)
    elevation = View(sky, CHANGCHUN, Limits()).look(Track(*sets[0][1:], sky).teme_km)[1]
    peaks = 1 + np.flatnonzero((elevation[1:-1] > elevation[:-2]) & (elevation[1:-1] > elevation[2:]))
    peak = peaks[elevation[peaks].argmax()]
    fine = sky.at(sky.unix_s[peak] + np.arange(-2, 2, 0.01))
    close = np.sort(View(fine, CHANGCHUN, Limits()).look(Track(*sets[0][1:], fine).teme_km)[1])
    ours = search(read_text(as_text(sets), "test"), CHANGCHUN, NOW_S, sky.unix_s[-1], Limits(**PLAIN))
    # High orbits turn so slowly that a millionth of an arcsecond counts: take the mask from the same peak height.
    top = ours.columns["peak_elevation_deg"].max()
    assert top == pytest.approx(close[-1], abs=0.05 / 3600)
    mask = close[-120] if heights_km[1] < 10000 else close[-1] - 0.05 / 3600
    (windows,) = checked(sets, sky, (CHANGCHUN, Limits(mask, **PLAIN)))
    assert len(windows) == 1
    assert windows[0].start_s < fine.unix_s[200] + 1 and fine.unix_s[200] - 1 < windows[0].end_s
    if heights_km[1] < 10000:
        assert windows[0].duration_s == pytest.approx(1.2, abs=0.1)


@pytest.mark.parametrize("shadow", ["centre", "umbra", "penumbra", "cylinder"])
def test_the_equinox_shadow_splits_a_geostationary_night(shadow, either_size):
    equinox_s = datetime(2025, 3, 20, 16, tzinfo=UTC).timestamp()
    sets = [element_set(1, equinox_s, 35780, 35792, 0.05, anomaly=58)]
    (windows,) = checked(sets, seconds(equinox_s, 16), (Station(30, 0), Limits(shadow=shadow)))
    assert [(w.start_cause, w.end_cause) for w in windows] == [("daylight", "shadow"), ("shadow", "daylight")]


def test_a_window_ends_when_its_object_decays():
    sets, sky = [element_set(1, NOW_S, 150, 160, 51, 0.002)], seconds(NOW_S, 12)
    (windows,) = checked(sets, sky, (CHANGCHUN, Limits(-90, **PLAIN)))
    assert [(w.start_cause, w.end_cause) for w in windows] == [("span", "decay")]
    assert "OBJECT 1 (1) has decayed by" in windows.warnings[0]


def test_a_chimney_splits_a_window_in_two():
    sets, sky = from_text(PAPER_TLE)[1:2], seconds(1275480000, 1)
    (whole,) = checked(sets, sky, (CHANGCHUN, Limits(15)))
    azimuth = View(sky, CHANGCHUN, Limits()).look(Track(*sets[0][1:], sky).teme_km)[0]
    sides = np.sort(azimuth[[3100, 3102]])
    chimney = Horizon(tuple(np.repeat(sides, 2)), (0, 89, 89, 0))
    ((before, after),) = checked(sets, sky, (CHANGCHUN, Limits(15, horizon=chimney)))
    assert (before.start_s, after.end_s) == pytest.approx((whole[0].start_s, whole[0].end_s), abs=1e-3)
    assert (before.end_s, after.start_s) == pytest.approx(sky.unix_s[[3100, 3102]], abs=1e-3)


@pytest.mark.parametrize("horizon", [None, Horizon((0, 180), (12, 25))])
def test_with_refraction_the_limits_are_apparent(horizon):
    sets, sky = from_text(PAPER_TLE)[1:2], seconds(1275480000, 1)
    limits = Limits(15, horizon=horizon, atmosphere=Atmosphere(1000, 0))
    (window,) = search(read_text(as_text(sets), "test"), CHANGCHUN, *sky.unix_s[[0, -1]], limits)
    edges = sky.at(np.array([window.start_s, window.end_s]))
    azimuth, geometric, _ = View(edges, CHANGCHUN, Limits()).look(Track(*sets[0][1:], edges).teme_km)
    apparent = np.maximum(15, 12 + 13 * (1 - abs(azimuth - 180) / 180)) if horizon else np.array([15, 15])
    # The Explanatory Supplement's refraction for 1000 hPa and 0 °C, to two terms.
    tan_z = np.tan(np.radians(90 - apparent))
    assert (apparent - geometric) * 3600 == pytest.approx(59.6 * tan_z - 0.065 * tan_z**3, abs=0.6)
