"""The real rotctld with its Yaesu back end, on a model rotator whose true motion is known. No real time passes."""

import time
from contextlib import contextmanager

import numpy as np
import pytest

from indi_vispan.mounts.base import LEFT_ALONE, STOPPED
from indi_vispan.mounts.rotctld import Pedestal
from indi_vispan.tracking.follower import Follower
from tests.support.rig import Rig
from tests.support.rotator import Gs232, rotctld


@contextmanager
def yaesu(angle_deg, south_zero=False, **settings):
    """rotctld's settings are its defaults, but for the pause after each command."""
    rig = Rig(settings={"slew_rate_deg_s": 6, **settings})
    options = ["-C", f"post_write_delay=0,south_zero={south_zero:d}"]
    with (
        Gs232((angle_deg, 20), 180.0 * south_zero) as rig.model,
        rotctld("-m", "603", "-r", rig.model.port, *options) as (_, client),
    ):
        rig.follower = Follower(Pedestal(client, rig.orders.settings, 0.0), rig.sky, rig.orders, 0.0)
        yield rig


def angles_deg(rig, *span_s):
    return rig.history(*span_s)[1][:, 0]


@pytest.mark.parametrize(
    ("south_zero", "angle_deg", "azimuth_deg", "heading_deg", "low_deg", "high_deg"),
    [
        (False, 30, 290, 0, 260, 320),  # the short way would be through the stop
        (False, 30, 0, 90, 330, 390),  # across north, in the overlap
        (True, 300, 0, 270, 150, 210),  # across north, which is now the middle of the travel
        (True, 20, 150, 90, 300, 359),  # the short way would be through the stop, now in the south
    ],
)
def test_it_turns_the_way_that_was_planned(south_zero, angle_deg, azimuth_deg, heading_deg, low_deg, high_deg):
    with yaesu(angle_deg, south_zero) as rig:
        rig.add_pass(azimuth_deg, 35, heading_deg, 70, 110, height_km=600).run_to(112, step_s=0.25)
    assert rig.spells("tracking") == [(70, 110)], rig.stages
    assert low_deg < angles_deg(rig, 70, 110).min() and angles_deg(rig, 70, 110).max() < high_deg
    assert rig.errors_arcsec(70, 110).max() < 3600
    assert np.abs(np.diff(angles_deg(rig, 0, 69))).sum() == pytest.approx(abs(angles_deg(rig, 69)[0] - angle_deg))


@pytest.mark.parametrize(
    ("south_zero", "azimuth_deg", "settings"), [(True, 180, {}), (False, 0, {"max_azimuth_deg": 360})]
)
def test_a_pass_across_the_stop_is_broken_off_there_and_not_followed_backwards(south_zero, azimuth_deg, settings):
    with yaesu(180, south_zero, **settings) as rig:
        rig.add_pass(azimuth_deg, 35, 90, 50, 250, height_km=1000).run_to(252, step_s=0.5)
    assert len(rig.spells("tracking")) == 2 and not rig.follower.faulted, rig.stages
    assert all(rig.errors_arcsec(*spell).max() < 3600 for spell in rig.spells("tracking"))


def test_a_rotator_that_sticks_or_that_someone_else_turns_disarms():
    with yaesu(180) as rig:
        rig.add_pass(270, 35, 0, 40, 50).run_to(5, step_s=0.5).model.speed_deg_s = 0
        assert "short of where it was sent" in rig.run_to(20, until="stopped", step_s=0.5).follower.detail
    with yaesu(180) as rig:
        rig.model.axes[0] = rig.model.goal[0] = 184
        assert rig.run_to(2, until="stopped").follower.detail == "someone else moved the pedestal"


def test_readings_that_flicker_by_a_whole_degree_are_no_motion():
    with yaesu(180) as rig:
        for step, flickers in enumerate(np.random.default_rng(1).random((80, 2)) < 0.5):
            rig.model.axes = rig.model.goal = np.array([180.0, 20.0]) + flickers
            assert rig.run_to(0.25 * (step + 1)).follower.stage == "waiting", rig.stages


@pytest.mark.parametrize(("goal", "outcome"), [("-170 80", STOPPED), ("400 0", LEFT_ALONE)])
def test_an_owed_stop_reaches_only_a_pedestal_that_is_still_on_our_slew(goal, outcome):
    """On Hamlib's dummy, which turns in real time."""
    with rotctld() as (_, client):
        client.ask(f"set_pos {goal}")
        report = {"ROTCTLD": str(client.address), "GOTO": "-170.0000 80.0000"}
        assert Pedestal.settle(report, None, None) == outcome
        before = client.ask("get_pos")
        time.sleep(0.3)
        assert (client.ask("get_pos") == before) == (outcome == STOPPED)
