"""Each safety rule on the real server, with the simulator in motion where the rule is about motion."""

import os
import signal
import time

import pytest

from tests.support.indiserver import DEVICE, DRIVER, MOUNT, SIMULATOR, eventually
from tests.support.model_mount import EQUATORIAL
from tests.support.observatory import Observatory, site_at
from tests.support.passes import azimuth_altitude_deg, make_tle, true_sun_enu
from tests.support.processes import is_alive

WEATHER = "Weather Simulator"


@pytest.fixture
def moving():
    with Observatory() as site:
        site.start_tracking()
        yield site


def assert_refused(site, words):
    assert site.arm().on == "OFF"
    site.assert_disarmed(words)


def test_it_refuses_to_arm_and_says_why():
    with Observatory() as site:
        assert site.indi.wait_for(DEVICE, "MOUNT_FOLLOW").on == "OFF"
        site.mount_shows("CONNECTION")
        assert_refused(site, "is not connected")
        site.connect_mount()
        site.tell_mount("GEOGRAPHIC_COORD", **site.site | {"LAT": 31})
        assert_refused(site, "111 km from the station")
        site.tell_mount("GEOGRAPHIC_COORD", **site.site)
        site.tell_mount("TELESCOPE_PARK", PARK=True)
        assert_refused(site, "is parked")
        assert site.mount_shows("TELESCOPE_PARK").on == "PARK"
        assert any("is parked" in message for message in site.indi.messages(DEVICE))


def test_the_real_sun_the_altitude_limit_and_old_elements_keep_the_mount_still():
    with Observatory(station=site_at(12)) as site:
        site.connect_mount()
        site.arm()
        # In this replay it is midnight, but the mount is under the real sky.
        then_s = time.time() - 100.5 * 86400
        sun = azimuth_altitude_deg(true_sun_enu(site.station, time.time()))
        site.set("LIMITS", MIN_ELEVATION=round(sun[1] - 8))
        site.set("REPLAY", START_UTC=time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(then_s)))
        site.set("TLE", TEXT=make_tle(site.station, then_s, *sun, 90, height_km=35786))
        site.set("LIMITS", LOOKAHEAD_HOURS=0.25)
        site.reach("waiting", "the Sun exclusion (30°) rules it out")
        site.set("MOUNT_LIMITS", SUN_DISTANCE=0, MAX_ALTITUDE=10)
        site.reach("waiting", "the upper altitude limit (10°) rules it out")
        site.set("REPLAY", START_UTC=time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(then_s + 20 * 86164)))
        site.reach("waiting", "20 days from their epoch")
    assert all(position.state != "Busy" for position in site.positions)


def test_an_abort_by_someone_else(moving):
    moving.tell_mount("TELESCOPE_ABORT_MOTION", ABORT=True)
    moving.assert_disarmed("someone else aborted")
    moving.assert_mount_at_rest()


def test_a_park_by_someone_else_goes_on(moving):
    moving.tell_mount("TELESCOPE_PARK", PARK=True)
    moving.assert_disarmed("someone else parked")
    assert moving.mount_shows("TELESCOPE_PARK").on == "PARK"
    assert moving.mount_shows("TELESCOPE_TRACK_MODE").on == "TRACK_SIDEREAL"


def assert_a_goto_ends_on_the_stars(site):
    """It would not if the satellite's rates came back with it."""
    here = site.mount_shows(EQUATORIAL)
    goal = {"RA": here["RA"], "DEC": here["DEC"] - 2}
    site.tell_mount("ON_COORD_SET", TRACK=True)  # a follower that has stopped has put back SYNC
    site.tell_mount(EQUATORIAL, **goal)
    site.mount_shows(EQUATORIAL, lambda now: now.state == "Ok" and abs(now["DEC"] - goal["DEC"]) < 0.3)
    time.sleep(0.6)
    arrived = site.mount_shows(EQUATORIAL).values
    time.sleep(0.8)
    assert site.mount_shows(EQUATORIAL).values == pytest.approx(arrived, abs=1e-3)


def test_a_goto_by_someone_else_goes_on(moving):
    assert_a_goto_ends_on_the_stars(moving)
    moving.assert_disarmed("someone else sent the mount elsewhere")


def test_tracking_switched_off_by_someone_else_leaves_no_rates_behind(moving):
    moving.tell_mount("TELESCOPE_TRACK_STATE", TRACK_OFF=True)
    moving.assert_disarmed("changed or stopped its tracking")
    assert_a_goto_ends_on_the_stars(moving)


def test_a_weather_alert():
    with Observatory(DRIVER, SIMULATOR, "indi_simulator_weather") as site:
        site.indi.request(WEATHER, "CONNECTION", {"CONNECT": True})
        site.start_tracking()
        site.indi.request(WEATHER, "WEATHER_CONTROL", {"Wind": 99, "Gust": 49, "Precip": 50})
        site.indi.request(WEATHER, "WEATHER_REFRESH", {"REFRESH": True})
        site.assert_disarmed("weather Alert")
        site.assert_mount_at_rest()
        assert_refused(site, "weather Alert")


def test_a_mount_that_stops_answering(moving):
    pid = moving.server.driver_pid(SIMULATOR)
    os.kill(pid, signal.SIGSTOP)
    moving.reach("stopping", "has not")
    os.kill(pid, signal.SIGCONT)
    moving.assert_disarmed("has not")
    moving.assert_mount_at_rest()


def test_a_mount_driver_that_restarts(moving):
    os.kill(moving.server.driver_pid(SIMULATOR), signal.SIGKILL)
    moving.reach("stopping", "its driver has stopped")
    moving.mount_shows("CONNECTION", lambda connection: connection.on == "DISCONNECT")
    moving.connect_mount()
    moving.assert_disarmed("its driver has stopped")
    assert moving.mount_shows("TELESCOPE_ABORT_MOTION", lambda abort: abort.state == "Ok")
    assert moving.arm().on == "TRACK"


def test_a_killed_driver_has_the_mount_stopped_within_two_seconds(moving):
    follower = moving.follower_pid()
    os.kill(moving.server.driver_pid(DRIVER), signal.SIGKILL)
    killed_s = time.time()
    assert moving.mount_shows("TELESCOPE_TRACK_STATE", lambda state: state.on == "TRACK_OFF").received_s - killed_s < 2
    moving.assert_mount_at_rest()
    eventually(lambda: not is_alive(follower))
    assert moving.indi.wait_for(DEVICE, "MOUNT_FOLLOW", lambda follow: follow.received_s > killed_s).on == "OFF"


def test_a_killed_follower_has_the_mount_stopped_by_the_driver(moving):
    os.kill(moving.follower_pid(), signal.SIGKILL)
    moving.assert_disarmed("the follower died (signal 9)")
    moving.assert_mount_at_rest()
    assert moving.indi.get(MOUNT, "TELESCOPE_TRACK_RATE")["TRACK_RATE_DE"] == 0


def test_a_hung_follower_is_killed_and_the_mount_stopped(moving):
    follower = moving.follower_pid()
    os.kill(follower, signal.SIGSTOP)
    moving.assert_disarmed("silent")
    moving.assert_mount_at_rest()
    assert not is_alive(follower)
