"""The paper's closed forms beside roots found numerically."""

import numpy as np
import pytest

from indi_vispan import Limits, Station
from indi_vispan.visibility.arcs.cylinder import circle_in_cylinder, ellipse_in_cylinder
from indi_vispan.visibility.constraints.skylight import dark_intervals, twilight_angle_rad
from tests.support.scan import EQUATOR_KM, Sky, View, unit

TURN = np.linspace(0, 2 * np.pi, 36001)
STEP = TURN[1]


def gap(first, second):
    return np.abs((first - second + np.pi) % (2 * np.pi) - np.pi)


@pytest.mark.parametrize("most_e", [0, 0.05, 0.8])
def test_shadow_edges_by_equation_13(most_e):
    random = np.random.default_rng(13)
    e = random.uniform(0, most_e, 300)
    latus_km = (EQUATOR_KM + random.uniform(150, 3000, 300)) * (1 + e)
    sun = unit(random.normal(size=(300, 3)))
    cylinder_km = np.full(300, EQUATOR_KM)
    entry, angle = ellipse_in_cylinder(latus_km, e, sun[:, 0], sun[:, 1], cylinder_km)
    if not most_e:
        circle = circle_in_cylinder(latus_km, np.hypot(sun[:, 0], sun[:, 1]), cylinder_km)
        assert np.nanmax(gap(np.arctan2(-sun[:, 1], -sun[:, 0]) - circle / 2, entry)) < 1e-6
        assert circle == pytest.approx(np.nan_to_num(angle), abs=1e-6)
    assert 100 < np.isfinite(entry).sum() < 300
    for k in range(300):
        position = (latus_km[k] / (1 + e[k] * np.cos(TURN)) * np.array([np.cos(TURN), np.sin(TURN), 0 * TURN])).T
        dark = (position @ sun[k] < 0) & (np.linalg.norm(np.cross(position, sun[k]), axis=1) < EQUATOR_KM)
        assert dark.any() == np.isfinite(entry[k])
        if dark.any():
            assert gap(TURN[np.argmax(dark[1:] & ~dark[:-1])], entry[k]) <= STEP
            assert dark[1:].sum() * STEP == pytest.approx(angle[k], abs=STEP)


@pytest.mark.parametrize("latitude", [-80, -30, 0, 43.8, 59, 75])
@pytest.mark.parametrize("declination", [-23, 0, 23])
def test_dusk_and_dawn_by_equation_20(latitude, declination):
    station = Station(latitude, 0, 219)
    sun_km = 1.5e8 * np.array([np.exp(1j).real, np.exp(1j).imag, np.tan(np.radians(declination))])

    def turned(vector):
        return np.column_stack([vector[0] * np.cos(TURN), vector[0] * np.sin(TURN), vector[2] + 0 * TURN])

    up = np.array([np.cos(np.radians(latitude)), 0, np.sin(np.radians(latitude))])
    dark = np.sum(unit(sun_km - turned(station.itrs_km)) * turned(up), axis=1) < np.sin(np.radians(-6))
    dusk, dawn = twilight_angle_rad(station, sun_km, -6, np.array([True, False]))
    if dark.all() or not dark.any():
        assert np.isnan([dusk, dawn]).all()
    else:
        assert gap(dusk, TURN[np.argmax(dark[1:] & ~dark[:-1])]) <= STEP
        assert gap(dawn, TURN[np.argmax(~dark[1:] & dark[:-1])]) <= STEP


def test_dark_intervals_match_a_scan_from_pole_to_pole():
    sky = Sky(1742342400 + np.arange(0, 2 * 86400 + 1, 4.0))  # an equinox, when the Sun rises at the pole
    for latitude in (-90, -89.97, -84, -45, 0, 60, 89.9, 90):
        station = Station(latitude, 180, 0)
        altitude = View(sky, station, Limits()).look(sky.sun_km)[1]
        # The last two make a night and a day of minutes.
        for limit in (-18, -6, -0.2, altitude[9000:-9000].min() + 0.001, altitude[9000:-9000].max() - 0.001):
            edges_s = dark_intervals(station, sky.unix_s[0], sky.unix_s[-1] + 1, limit).ravel()
            dark = np.searchsorted(edges_s, sky.unix_s, "right") % 2 == 1
            assert np.all(np.abs(altitude - limit)[dark != (altitude < limit)] < 0.1 / 3600)
