"""EQMod's control law on a model whose motors have inertia, which the driver's own simulation lacks."""

import numpy as np
import pytest

from indi_vispan import Station
from indi_vispan.mounts.indi.eqmod.gearing import Gearing
from tests.support.model_drivers import STATE, Eqmod
from tests.support.rig import Rig


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def eqmod(latitude_deg, west, **model):
    return Rig(station=Station(latitude_deg, 0), make=Eqmod, axes=(40, 25) if west else (140, 155), **model).arm()


def restarts(rig, from_s, to_s):
    return sum(from_s < time_s < to_s and "TRACK_OFF" in values for time_s, _, values in rig.model.commands)


@pytest.mark.parametrize(("rate", "speed"), [(300, 313), (600, 655), (1500, 1800), (1880, 2400), (-3600, -3657)])
def test_the_speeds_are_those_of_the_simulated_eq6(rate, speed):
    """As measured on it, but for the 1% that its whole microseconds add to the fastest slow speeds."""
    assert Gearing(1296000 * 50133 / 9024000, 32).speed(rate) == pytest.approx(speed, abs=0.6)


@pytest.mark.parametrize(("latitude_deg", "west"), [(45, True), (-33, False)])
def test_coarse_slow_speeds_hold_a_pass_without_a_restart(latitude_deg, west):
    rig = eqmod(latitude_deg, west).add_pass(270 if west else 90, 50, 30, 20, 35, height_km=900).run_to(35)
    assert rig.follower.method_label.startswith("EQMod") and np.abs(rig.history(22, 35)[2]).max() > 0.3
    assert rms(rig.errors_arcsec(22, 35)) < 20
    assert restarts(rig, 19, 35) == 0 and sum(start[0] > 10 for start in rig.model.starts) <= 3


def test_dec_is_steered_and_reversed_while_ra_runs_fast():
    rig = eqmod(30, True, acceleration_deg_s2=50).add_pass(283, 60, 283, 20, 45).run_to(45)
    _, _, speeds = rig.history(21, 44.5)
    assert np.median(speeds[:, 0]) > 0.7 and speeds[:, 1].min() < -0.01 and speeds[:, 1].max() > 0.01
    assert rms(rig.errors_arcsec(20, 45)) < 180 and 0 < restarts(rig, 20, 44.9) < 8


def test_motors_that_must_brake_are_restarted_seldom_and_only_at_rest():
    rig = eqmod(-33, False, acceleration_deg_s2=3).add_pass(90, 65, 30, 20, 60).run_to(63)
    assert rig.spells("tracking") == [(20, 60)] and rig.model.speeds == [0, 0]
    assert 0 < restarts(rig, 20, 59.9) < 8 and rms(rig.errors_arcsec(20, 60)) < 1000
    switched_on_s = [time_s for time_s, name, values in rig.model.commands if name == STATE and "TRACK_ON" in values]
    assert not any(rig.history(time_s - 0.001, time_s + 0.001)[2].any() for time_s in switched_on_s)


def test_tracking_that_someone_else_switches_off_stays_off():
    rig = eqmod(45, True).add_pass(270, 50, 30, 20, 35, height_km=900).run_to(23)
    rig.model.send(STATE, {"TRACK_OFF": True})
    assert "changed or stopped its tracking" in rig.run_to(27, until="stopped").follower.detail
    assert not rig.history(23.5)[2].any()


def test_a_pass_never_slows_the_polling_that_the_user_has_set():
    rig = eqmod(-33, False, acceleration_deg_s2=3, poll_s=0.04).add_pass(90, 65, 30, 20, 45).run_to(45)
    periods_ms = {values["PERIOD_MS"] for _, name, values in rig.model.commands if name == "POLLING_PERIOD"}
    assert periods_ms == {10, 40}
