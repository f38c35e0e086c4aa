"""In every stage, a mount that does not move as it was told is stopped within 3°, and the cause is named."""

import numpy as np
import pytest

from indi_vispan.tracking.course import OFF, SLEW
from tests.support.model_mount import ModelMount
from tests.support.passes import apart_deg
from tests.support.rig import Rig

ABORT = "TELESCOPE_ABORT_MOTION"
PHASES_S = 0.0, 0.05, 0.1, 0.15, 0.2  # a fault can begin anywhere between two polls


class Faulty(ModelMount):
    """Its motors run at `speeds_deg_s`, whatever it shows, until it gets the command `stops_for`."""

    speeds_deg_s, stops_for = None, ABORT

    def _obey(self, name, values):
        if name == self.stops_for:
            self.speeds_deg_s = None
        super()._obey(name, values)

    def _wanted_speeds(self):
        return self.speeds_deg_s or super()._wanted_speeds()

    def _move(self, step_s):
        activity = self.activity
        self.activity = "idle" if self.speeds_deg_s else activity
        super()._move(step_s)
        self.activity = activity if self.speeds_deg_s else self.activity


def faulty(start_s=15, **options):
    options = {"make": Faulty, "axes": (40, 30), "poll_s": 1.0, "least_poll_s": 0.05, **options}
    return Rig(**options).arm().add_pass(270, 50, 0, start_s, start_s + 60, at_s=start_s + 15)


def assert_stops_within_3_deg(rig, cause):
    began_s, place = rig.now_s, rig.model.enu()
    rig.run_to(began_s + 30, until="stopped")
    assert cause in rig.follower.detail and "MAY STILL" not in rig.follower.detail
    assert rig.model.speeds == [0, 0] and apart_deg(rig.model.enu(rig.history(began_s)[1]), place).max() < 3


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"dec_sign": -1}, "Dec axis turned"),
        ({"dec_sign": -1}, "the wrong way"),
        ({"rate_scale": 4}, "when told to turn"),
        ({"speeds_deg_s": [-3.0, 0.7]}, "RA axis turned"),
        ({"speeds_deg_s": [1e-9, 1e-9]}, "Dec axis stood still"),
    ],
    ids=str,
)
def test_while_tracking(change, cause):
    rig = faulty().run_to(18)
    vars(rig.model).update(change)
    assert_stops_within_3_deg(rig, cause)
    braking_s = rig.spells("stopping")[0][0]
    assert rig.errors_arcsec(18, braking_s).max() < 3 * 3600


@pytest.mark.parametrize("phase_s", PHASES_S)
@pytest.mark.parametrize("mode", ["TRACK", SLEW])
def test_while_ready(mode, phase_s):
    rig = faulty(30, mode=mode).run_to(15 + phase_s)
    assert rig.follower.stage == "ready"
    rig.model.speeds_deg_s = [0.0, 4.0]
    assert_stops_within_3_deg(rig, "not told to" if mode == SLEW else "Dec axis turned")


def test_an_axis_that_turns_unasked_is_stopped_long_before_the_satellite_is_lost():
    rig = faulty(30).run_to(15)
    before_deg, rig.model.speeds_deg_s = rig.model.axes[1], [0.0, 0.5]
    assert "Dec axis turned" in rig.run_to(25, until="stopped").follower.detail
    assert rig.model.axes[1] - before_deg < 1.5


@pytest.mark.parametrize("phase_s", PHASES_S)
def test_in_a_goto_that_sets_off_the_wrong_way(phase_s):
    rig = faulty(40, axes=(80, 10), settings={"acceleration_deg_s2": 3})  # the model's own, so with none to spare
    while rig.model.activity != "slewing":
        rig.run_to(rig.now_s + 0.05)
    rig.model._poll_s = rig.now_s + phase_s
    rig.model.speeds_deg_s = [4.0, 0.0]
    assert_stops_within_3_deg(rig, "from the way to where it was sent")


def test_in_a_goto_that_stalls():
    rig = faulty(40, axes=(80, 10)).run_to(1.5)
    rig.model.speeds_deg_s = [1e-9, 1e-9]
    assert_stops_within_3_deg(rig, "says that it is slewing, but has stood still")


@pytest.mark.parametrize("speed_deg_s", [0.1, 0.4, 3.0, 6.0])
@pytest.mark.parametrize("acceleration_deg_s2", [3.0, 20.0])
def test_while_waiting_for_a_later_pass(speed_deg_s, acceleration_deg_s2):
    settings = {"slew_rate_deg_s": max(speed_deg_s, 3)}
    for phase_s in PHASES_S[::2]:
        rig = faulty(900, acceleration_deg_s2=acceleration_deg_s2, settings=settings).run_to(3 + phase_s)
        rig.model.speeds_deg_s = [0.0, speed_deg_s]
        assert_stops_within_3_deg(rig, "not told to")


def test_between_two_passes():
    rig = faulty().run_to(16)
    rig.add_pass(270, 50, 0, 900, 960, name="NEXT").run_to(25)
    assert rig.follower.stage == "waiting"
    rig.model.speeds_deg_s = [0.0, 4.0]
    assert_stops_within_3_deg(rig, "not told to")


def test_a_sync_while_waiting_is_no_motion():
    rig = faulty(900).run_to(3)
    rig.model.axes = [45.0, 26.0]
    assert rig.run_to(10).follower.stage == "waiting"


def test_a_stop_counts_only_when_the_position_holds_still():
    rig = faulty().run_to(18)
    rig.model.speeds_deg_s, rig.model.stops_for = list(rig.model.speeds), None
    rig.order(mode=OFF)
    assert "MAY STILL BE MOVING" in rig.run_to(28).follower.detail and rig.model.activity == "idle"
    rig.model.stops_for = ABORT
    assert rig.run_to(34, until="stopped").follower.detail.endswith("the mount has now stopped")
    assert not np.any(rig.model.speeds)
