"""SGP4 on arrays, the bounds that the screens rest on, and decay, against python-sgp4 itself."""

from importlib.resources import files

import numpy as np
import pytest
from sgp4.api import Satrec

from indi_vispan.orbits.decay import lifetimes
from indi_vispan.orbits.formats.recognise import read_text
from indi_vispan.orbits.propagator import Propagator
from indi_vispan.orbits.sgp4_arrays import near_earth
from indi_vispan.orbits.sgp4_arrays.deep_space import DeepSpace
from indi_vispan.orbits.sgp4_arrays.mean import mean_orbits
from tests.support.orbits import KINDS, as_text, element_set, generate
from tests.support.scan import propagate, unit

NOW_S = 1.75e9
DAY_S = 86400


def prepared(sets):
    elements = read_text(as_text(sets), "test").elements
    assert len(elements) == len(sets)
    return mean_orbits(elements), Propagator(elements), [Satrec.twoline2rv(*lines[1:]) for lines in sets]


def on_ellipse(ellipse, inclination, anomaly):
    e, eccentric = ellipse.eccentricity, anomaly
    for _ in range(60):
        eccentric = anomaly + e * np.sin(eccentric)
    x, y = ellipse.axis_km * (np.cos(eccentric) - e), ellipse.axis_km * np.sqrt(1 - e * e) * np.sin(eccentric)
    flat = (x + 1j * y) * np.exp(1j * ellipse.perigee_rad)
    level = (flat.real + 1j * flat.imag * np.cos(inclination)) * np.exp(1j * ellipse.node_rad)
    return np.stack([level.real, level.imag, flat.imag * np.sin(inclination)], axis=-1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("oldest_days", [1, 30])
def test_sgp4_stays_within_the_slack_of_the_frozen_ellipse(kind, oldest_days):
    sets = generate(40, NOW_S, kind, oldest_days, seed=oldest_days)
    mean, propagator, records = prepared(sets)
    start_s, end_s = np.full(40, NOW_S - 21600), np.full(40, NOW_S + 21600)  # the longest span that is screened
    first_s, last_s = lifetimes(mean, propagator, NOW_S - 21600, NOW_S + 21600)
    anchor_s = np.full(40, NOW_S)
    deep = DeepSpace(read_text(as_text(sets), "test").elements, NOW_S - 21600, NOW_S + 21600)
    anchored = mean.anchored(anchor_s, deep.mean_elements(np.arange(40), anchor_s))
    rows = np.flatnonzero(np.isneginf(first_s) & np.isposinf(last_s))
    assert len(rows) > 5
    for row in rows:
        model = anchored if mean.deep[row] else mean
        slack, ellipse = model.slack(start_s, end_s, 43200), model.at(np.array([row]), np.array([NOW_S]))
        offset_s = np.linspace(-0.5, 0.5, 41) * 43200
        true_km, _ = propagate(records[row], NOW_S + offset_s)
        late = np.linspace(-1, 1, 101)[:, None] * min(slack.anomaly_rad[row], np.pi)
        inclination = np.arctan2(model.sin_i[row], model.cos_i[row])
        model_km = on_ellipse(ellipse, inclination, ellipse.anomaly_rad + ellipse.motion_rad_s * offset_s + late)
        angle = np.linalg.norm(unit(model_km) - unit(true_km), axis=-1) - slack.node_rad_s[row] * np.abs(offset_s)
        height_km = np.abs(np.linalg.norm(model_km, axis=-1) - np.linalg.norm(true_km, axis=-1))
        assert ((angle < slack.direction_rad[row]) & (height_km < slack.radius_km[row])).any(axis=0).all()


def test_the_slack_of_an_ordinary_orbit_is_small_enough_to_screen_with():
    mean, _, _ = prepared(generate(200, NOW_S, "constellation"))
    slack = mean.slack(np.full(200, NOW_S), np.full(200, NOW_S + DAY_S), 43200)
    assert slack.radius_km.max() < 25
    assert np.degrees(slack.direction_rad + slack.anomaly_rad).max() < 0.5


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("days", [-200, 3, 200])
def test_the_radius_stays_within_its_extremes(kind, days):
    mean, _, records = prepared(generate(12, NOW_S, kind, seed=7))
    bounds = mean.extremes(mean.epoch_s + days * DAY_S)
    for row, record in enumerate(records):
        teme_km, failed = propagate(record, mean.epoch_s[row] + np.linspace(0, days * DAY_S, 2003))
        radius_km = np.linalg.norm(teme_km[~np.logical_or.accumulate(failed)], axis=-1)
        assert np.all((bounds.least_radius_km[row] < radius_km) & (radius_km < bounds.greatest_radius_km[row]))


def verification_sets():
    lines = [line[:69] for line in (files("sgp4") / "SGP4-VER.TLE").read_text().splitlines() if line[0] in "12"]
    pairs = dict(zip(lines[::2], lines[1::2], strict=True))
    return [("VERIFICATION", *pair) for pair in pairs.items() if pair[0][2:6] != "3333"]  # those are not orbits


def awkward_sets():
    """Every branch of the 12-hour resonance, and inclinations at which SGP4 changes its formulas."""
    heights = [(perigee_km, 40360 - perigee_km) for perigee_km in (600, 1400, 2200, 4000, 9000)] + [(35000, 36570)]
    orbits = [
        (*pair, inclination) for pair in heights for inclination in (0, 0.01, 2.99, 11.45, 11.47, 63.4, 120, 177.1)
    ]
    return [element_set(k, NOW_S, *orbit, 1e-4, k * 7.4, k * 77 % 360, k * 5) for k, orbit in enumerate(orbits)]


@pytest.mark.parametrize("kind", [*KINDS, "verification", "awkward"])
def test_positions_are_python_sgp4s_within_a_centimetre(kind):
    special = {"verification": verification_sets, "awkward": awkward_sets}
    sets = special[kind]() if kind in special else generate(30, NOW_S, kind)
    (mean, _, records), elements = prepared(sets), read_text(as_text(sets), "test").elements
    compared = 0
    for row, record in enumerate(records):
        for way in (-1, 1):
            unix_s = np.round(mean.epoch_s[row] + way * np.geomspace(1, 60 * DAY_S, 200))
            expected_km, failed = propagate(record, unix_s)
            up = ~np.logical_or.accumulate(failed)
            if mean.deep[row]:
                model = DeepSpace(elements.take([row]), unix_s.min(), unix_s.max())
                ours_km = model.teme_km(np.zeros(up.sum(), int), unix_s[up])
            else:
                ours_km = near_earth.teme_km(mean, np.full(up.sum(), row), unix_s[up])
            assert np.abs(ours_km.T - expected_km[up]).max(initial=0) < 1e-5, sets[row]
            compared += up.sum()
    assert compared > 2000


def test_circular_orbits_are_python_sgp4s_within_a_centimetre():
    random = np.random.default_rng(4)
    lows_km = random.choice([200, 260, 350, 550, 1200, 5000], 300)
    orbits = zip(lows_km, random.uniform(0, 24, 300), random.uniform(0, 360, (300, 3)), strict=True)
    sets = [
        element_set(k, NOW_S, low, low + more, random.uniform(0, 180), random.normal(0, 5e-4), *angles)
        for k, (low, more, angles) in enumerate(orbits)
    ]
    mean, _, records = prepared(sets)
    unix_s = np.round(NOW_S + np.geomspace(1, 30 * DAY_S, 200))
    rows = np.flatnonzero(near_earth.are_circular(mean, NOW_S, unix_s[-1]))
    assert 150 < len(rows) < 270
    for row in rows:
        expected_km, failed = propagate(records[row], unix_s)
        up = ~np.logical_or.accumulate(failed)
        ours_km = near_earth.teme_km(mean, np.full(up.sum(), row), unix_s[up], circular=True)
        assert np.abs(ours_km.T - expected_km[up]).max(initial=0) < 1e-5, sets[row]


def assert_lifetime_matches_a_scan(lines, days):
    mean, propagator, (record,) = prepared([lines])
    unix_s = mean.epoch_s[0] + np.sign(days) * np.arange(0, abs(days) * DAY_S, 10.0)
    failed = propagate(record, unix_s)[1]
    limit_s = lifetimes(mean, propagator, unix_s.min() - 1e-3, unix_s.max() + 1e-3)[days > 0][0]
    if not failed.any():
        assert limit_s == np.sign(days) * np.inf
    elif failed[0]:
        assert limit_s == -np.sign(days) * np.inf
    else:
        assert limit_s == pytest.approx(unix_s[failed.argmax()], abs=10)
    return failed.any()


@pytest.mark.parametrize("days", [-3, 3])
def test_lifetimes_of_the_official_verification_set(days):
    assert sum(assert_lifetime_matches_a_scan(lines, days) for lines in verification_sets()) >= 2


def test_lifetimes_of_falling_objects():
    sets = generate(40, NOW_S, "falling", seed=3)
    sets += [element_set(1, NOW_S, 100, 35000, 27, 1e-5, node=node, perigee=2 * node) for node in range(0, 180, 30)]
    assert sum(assert_lifetime_matches_a_scan(lines, 8) for lines in sets) >= 8


def test_an_object_stays_decayed_when_sgp4_brings_it_back_up():
    mean, propagator, (record,) = prepared([element_set(1, NOW_S, 300, 300, 60, 0.01)])
    unix_s = NOW_S + np.arange(0, 60 * DAY_S, 600.0)
    failed = propagate(record, unix_s)[1]
    back_s = unix_s[~failed & np.logical_or.accumulate(failed) & (unix_s > unix_s[failed.argmax()] + DAY_S)]
    assert len(back_s) > 2
    assert lifetimes(mean, propagator, back_s[1], back_s[1] + 60)[1][0] < back_s[1]
