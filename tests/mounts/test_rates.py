"""Learning how each driver answers to custom rates, on models of those that cannot be run."""

from dataclasses import replace

import numpy as np
import pytest

from indi_vispan import Station
from indi_vispan.mounts.base import Halt
from indi_vispan.mounts.indi.saved import SavedSettings
from indi_vispan.mounts.indi.stop import Stopper
from indi_vispan.tracking.course import OFF
from tests.support.model_drivers import MODE, RATE, CelestronAux, IOptron, OnStep, Paramount, PlaneWave, Pmc8
from tests.support.model_mount import ModelMount
from tests.support.rig import Rig

NORTH, SOUTH = Station(45, 0, 100), Station(-33, 0, 100)
POLL = "POLLING_PERIOD"


def short_pass(azimuth_deg=270, station=NORTH, **model):
    """Ten seconds at about 0.8°/s, from 20 s on."""
    west = azimuth_deg == 270
    rig = Rig(station=station, **{"axes": (45, 25) if west else (135, 155), **model})
    return rig.arm().add_pass(azimuth_deg, 55, 20, 20, 30)


@pytest.mark.parametrize(
    ("make", "station", "azimuth_deg", "model"),
    [
        (Paramount, NORTH, 270, {}),
        (Paramount, SOUTH, 90, {}),
        (PlaneWave, NORTH, 270, {}),
        (CelestronAux, SOUTH, 270, {}),
        (ModelMount, NORTH, 90, {"ra_sign": -1, "dec_sign": -1, "rate_scale": 0.6}),
        (ModelMount, NORTH, 270, {"rate_scale": 15}),
        (ModelMount, NORTH, 270, {"ra_sign": -1, "jitter_s": 0.01, "command_delay_s": 0.1}),
    ],
    ids=["Paramount", "southern Paramount", "PlaneWave", "southern AUX", "reversed, slow", "15 times", "uneven"],
)
def test_it_tracks_with_the_sign_scale_and_zero_that_it_has_learnt(make, station, azimuth_deg, model):
    rig = short_pass(azimuth_deg, station, make=make, **model).run_to(34)
    assert rig.follower.method_label.startswith("custom rates") and rig.spells("tracking") == [(20, 30)]
    _, axes, _ = rig.history(*rig.spells("ready")[0])
    assert np.ptp(axes, axis=0).max() < (0.8 if model.get("rate_scale") == 15 else 0.3)
    assert rig.errors_arcsec(24, 30).max() < (100 if "jitter_s" in model else 15)
    assert np.ptp(rig.history(31, 34)[1], axis=0).max() == 0
    assert (rig.follower.stage, rig.model.get(MODE).on) == ("waiting", "TRACK_SIDEREAL")


@pytest.mark.parametrize("make", [OnStep, IOptron, Pmc8])
def test_a_driver_that_misreads_rates_is_never_sent_any(make):
    rig = short_pass(make=make)
    rig.run_to(22).model.publish(RATE, {"TRACK_RATE_RA": 15.0})  # as OnStep's own status does
    rig.run_to(34)
    Stopper(rig.model, "TRACK_SIDEREAL", SavedSettings()).stop(34, abort=True)  # as after a dead follower
    assert rig.follower.method_label.startswith("RA/Dec gotos") and rig.spells("tracking") == [(20, 30)]
    assert not rig.sent(RATE) and not rig.sent(MODE)


def test_not_even_when_the_user_asks_for_them():
    with pytest.raises(Halt, match="speeds of the hand paddle"):
        Rig(make=OnStep, settings={"method": "RATES"}).arm()


@pytest.mark.parametrize(
    ("make", "model", "cause"),
    [
        (Pmc8, {}, "does not move at a custom Dec rate"),
        (IOptron, {}, "refused custom rates"),
        (ModelMount, {"rate_scale": 100}, "axis ran"),
    ],
)
def test_an_unknown_driver_with_such_a_fault_is_found_out_by_a_small_move(make, model, cause):
    rig = short_pass(make=type("Unknown", (make,), {"driver": "indi_unknown"}), **model).run_to(22)
    assert any(cause in detail for *_, detail in rig.stages), rig.stages
    assert rig.follower.method_label.startswith("RA/Dec gotos") and rig.follower.stage == "tracking"
    assert np.ptp(rig.history(rig.spells("ready")[0][0], rig.spells("waiting")[-1][1])[1], axis=0).max() < 3


def test_a_mount_is_polled_quickly_while_armed_and_gets_its_settings_back():
    rig = Rig(axes=(45, 25), poll_s=1.0, least_poll_s=0.05)
    rig.model.publish(RATE, {"TRACK_RATE_RA": 14.0, "TRACK_RATE_DE": -1.0})
    names = RATE, MODE, "ON_COORD_SET"
    before = [rig.model.get(name).values for name in names]
    rig.arm().add_pass(270, 55, 20, 20, 30).run_to(25)
    assert rig.model.get(POLL)["PERIOD_MS"] == 250
    assert [rig.run_to(33.4).model.get(name).values for name in names] == before

    rig.model.publish(POLL, {"PERIOD_MS": 700})  # the user, between passes
    rig.add_pass(270, 55, 20, 50, 60, name="NEXT").run_to(52).order(mode=OFF)
    assert rig.run_to(56, until="stopped").run_to(57).model.get(POLL)["PERIOD_MS"] == 700


@pytest.mark.parametrize(("own_ms", "armed_ms"), [(1000, 250), (100, 100)])
def test_a_mount_that_only_waited_gets_its_polling_period_back(own_ms, armed_ms):
    rig = Rig(poll_s=own_ms / 1000, least_poll_s=0.05).arm().run_to(5)
    assert rig.model.get(POLL)["PERIOD_MS"] == armed_ms
    rig.order(mode=OFF)
    assert rig.run_to(6, until="stopped").run_to(7).model.get(POLL)["PERIOD_MS"] == own_ms


@pytest.mark.parametrize("text", ["", "15 0", "a b c", "nan 0 250 SYNC", "15 inf 250"])
def test_saved_settings_that_make_no_sense_are_the_usual_ones(text):
    assert SavedSettings.from_text(text) == (15.041067, 0, 0, "")


def test_a_mount_that_is_still_learning_when_the_satellite_comes_meets_it_later():
    rig = (
        Rig(axes=(45, 25), poll_s=1.0, settings={"settle_s": 1}).arm().add_pass(270, 55, 20, 0, 70, at_s=20).run_to(70)
    )
    assert any("getting ready" in detail for *_, detail in rig.stages) and not rig.follower.faulted
    assert rig.errors_arcsec(62, 70).max() < 60


@pytest.mark.parametrize(("heading_deg", "label"), [(0, "RA/Dec gotos"), (270, "custom rates")])
def test_rates_are_kept_within_the_range_that_the_driver_declares(heading_deg, label):
    """The range is Astro-Physics'."""
    rig = Rig(station=Station(20, 0), axes=(45, 25))
    ranges = {"TRACK_RATE_RA": (-15026.0258, 15026.0258), "TRACK_RATE_DE": (-998.9999, 998.9999)}
    rig.model.vectors[RATE] = replace(rig.model.get(RATE), ranges=ranges)
    rig.arm().add_pass(270, 55, heading_deg, 20, 30).run_to(30)
    assert rig.follower.method_label.startswith(label) and rig.spells("tracking") == [(20, 30)]
    assert any("too fast" in notice for notice in rig.follower.notices) == (heading_deg == 0)


def test_a_mount_that_is_a_little_late_is_tracking_only_once_it_has_caught_up():
    rig = Rig(axes=(45, 25), poll_s=1.0, settings={"settle_s": 1}).arm()
    rig.add_pass(270, 55, 20, 0, 25, at_s=20, height_km=5000).run_to(25)
    [(start_s, end_s)] = rig.spells("tracking")
    assert rig.errors_arcsec(start_s - 5, start_s).max() > 300 > rig.errors_arcsec(start_s, end_s).max()
