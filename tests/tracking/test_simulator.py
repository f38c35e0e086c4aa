"""The real server, driver, follower and telescope simulator, tracking in real time."""

import shlex
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from indi_vispan.sky.time import format_utc
from tests.support.indiserver import DEVICE, DRIVER, MOUNT, SIMULATOR, IndiServer, eventually
from tests.support.observatory import Observatory
from tests.support.passes import apart_deg, make_tle, true_enu
from tests.support.processes import descendants, is_alive

ROOT = Path(__file__).parents[2]


def vispan_follow(site, *arguments):
    command = [Path(sys.executable).with_name("vispan"), "follow", "--server", f"127.0.0.1:{site.server.port}"]
    process = subprocess.Popen([*command, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    site.enter_context(process)
    site.callback(process.kill)
    return process


@pytest.mark.parametrize(
    ("azimuth_deg", "heading_deg", "side"), [(289, 289, "PIER_EAST"), (71, 251, "PIER_WEST")], ids=["west", "east"]
)
def test_a_pass_of_a_degree_a_second_is_held_through_a_reversal(azimuth_deg, heading_deg, side):
    with Observatory() as site:
        site.connect_mount()
        site.place_mount(azimuth_deg, 70 if azimuth_deg > 180 else 50)
        site.arm()
        site.send_pass(azimuth_deg, 60, heading_deg, in_s=15, height_km=330)
        end_s = time.time() + 21
        start_s = site.reach("tracking").received_s
        time.sleep(max(end_s - time.time(), 5))
        assert site.mount_shows("TELESCOPE_PIER_SIDE").on == side
        assert site.speed_deg_s(10) > 0.9
        site.set("MOUNT_FOLLOW", OFF=True)
        assert site.reach("stopped").state == "Idle"
        site.assert_mount_at_rest()
    assert site.dec_reversals(start_s, end_s) == 1
    # The median, since a busy machine can hold the follower up for a moment. The benchmark gives the RMS.
    assert np.median(site.errors_arcsec(start_s, end_s)) < 30


def test_two_windows_in_a_row_in_a_replay():
    """Both culminate just above the mask, so that each window lasts seconds. The mount rehearses under today's sky."""
    with Observatory() as site:
        then_s = 1.7e9
        tles = [
            make_tle(site.station, then_s + after_s, 270, 50, 0, name=name, number=90001 + after_s)
            for name, after_s in (("FIRST", 11), ("SECOND", 27))
        ]
        top = true_enu(tles[0], site.station, then_s + np.arange(0, 30, 0.1))[:, 2].max()
        site.connect_mount()
        site.place_mount(270, 50)
        site.set("LIMITS", MIN_ELEVATION=round(np.degrees(np.arcsin(top)) - 0.06, 3))
        site.arm()
        site.set("TLE", TEXT="\n".join(tles))
        site.set("REPLAY", START_UTC=format_utc(then_s))
        spans_s = []
        for name in ("FIRST", "SECOND"):
            spans_s.append((site.reach("tracking", name).received_s + 1, site.reach("waiting").received_s - 0.2))
        offset_s = site.indi.get(DEVICE, "WINDOW_TIMING")["CLOCK_OFFSET"]
        site.assert_mount_at_rest()
        assert site.indi.get(DEVICE, "MOUNT_FOLLOW").on == "TRACK"
    for site.tle, span_s in zip(tles, spans_s, strict=True):
        assert np.median(site.errors_arcsec(*span_s, offset_s)) < 60


def test_slew_is_on_the_point_before_the_window_opens():
    with Observatory() as site:
        site.connect_mount()
        site.place_mount(265, 25)
        site.set("LIMITS", MIN_ELEVATION=40)
        site.arm("SLEW")
        site.send_pass(250, 40, 30, in_s=40)
        site.reach("ready")
        timing, mount = site.indi.get(DEVICE, "WINDOW_TIMING"), site.mount_shows("EQUATORIAL_EOD_COORD")
    assert not timing["OPEN"]
    # The mount holds still on the stars, which carry it to the point by the opening.
    opens_s = (timing["START_JD"] - 2440587.5) * 86400
    site.positions[:] = [replace(mount, received_s=opens_s)]
    assert apart_deg(site.track()[1], true_enu(site.tle, site.station, opens_s)) * 3600 < 15


def test_a_nudge_and_a_jump_of_the_clock_in_mid_pass():
    with Observatory() as site:
        site.start_tracking()
        site.set("MOUNT_OFFSETS", CROSS_TRACK=15)
        eventually(lambda: abs(np.median(site.errors_arcsec(time.time() - 1.5, time.time())) - 900) < 30)
        assert [stage for _, stage, _ in site.stages].count("slewing") == 1
        site.stages.clear()
        site.set("REPLAY", START_UTC=format_utc(time.time() + 15))
        eventually(lambda: site.stages and site.stages[-1][1] == "tracking")
    stages = list(dict.fromkeys(stage for _, stage, _ in site.stages))
    assert stages == ["waiting", "slewing", "ready", "tracking"]


def test_by_hand_against_a_mount_on_another_server():
    with Observatory(DRIVER) as site, IndiServer(SIMULATOR) as other:
        site.mount_indi = site.listen_to(other)
        site.connect_mount()
        site.place_mount(270, 55)
        arguments = "track", "--mount", MOUNT, "--mount-server", f"127.0.0.1:{other.port}"
        first = vispan_follow(site, *arguments)
        site.indi.wait_for(DEVICE, "MOUNT_STATUS", lambda status: status["STAGE"] == "waiting")
        second = vispan_follow(site, *arguments)
        assert "has the mount" in second.communicate(timeout=30)[1] and second.returncode == 2
        site.send_pass(270, 55, 0, in_s=6, height_km=900)
        site.reach("tracking")
        eventually(lambda: site.speed_deg_s(1) > 0.2)
        first.send_signal(signal.SIGINT)
        output = first.communicate(timeout=30)[0]
        assert first.returncode == 0 and "tracking: MADE (custom rates, German mount)" in output
        site.assert_mount_at_rest()
        assert site.indi.get(DEVICE, "MOUNT_FOLLOW").on == "OFF"


def test_a_chained_mount_and_a_second_instance():
    """The predictor under another name moves a mount that its server has from another; the first instance idles."""
    with (
        IndiServer(SIMULATOR) as other,
        Observatory(DRIVER, f"{MOUNT}@127.0.0.1:{other.port}", device="Second") as site,
    ):
        site.start_tracking()
        assert site.indi.wait_for(DEVICE, "MOUNT_FOLLOW").on == "OFF"
        site.set("MOUNT_FOLLOW", OFF=True)
        site.assert_mount_at_rest()


def test_the_service_connects_the_device_and_stops_the_mount_before_the_server():
    lines = (ROOT / "docs/indi_vispan.service").read_text().splitlines()
    unit = dict(line.split("=", 1) for line in lines if line.startswith("Exec"))

    def run(key):
        command = unit[key].removeprefix("-").replace("-p 7624", f"-h 127.0.0.1 -p {site.server.port}")
        subprocess.run(shlex.split(command), check=True, timeout=60)

    with Observatory(DRIVER) as site, IndiServer(SIMULATOR) as other:
        site.set("CONNECTION", DISCONNECT=True)
        run("ExecStartPost")
        site.indi.wait_for(DEVICE, "CONNECTION", lambda connection: connection.on == "CONNECT")
        site.mount_indi = site.listen_to(other)
        site.set("MOUNT_ADDRESSES", MOUNT_SERVER=f"127.0.0.1:{other.port}")
        site.start_tracking()
        run("ExecStop")
        site.assert_disarmed("disconnected")
        assert site.mount_indi.get(MOUNT, "TELESCOPE_TRACK_STATE").on == "TRACK_OFF"


def test_a_mount_on_another_server_is_stopped_when_the_predictors_server_dies():
    with Observatory(DRIVER) as site, IndiServer(SIMULATOR) as other:
        site.mount_indi = site.listen_to(other)
        site.set("MOUNT_ADDRESSES", MOUNT_SERVER=f"127.0.0.1:{other.port}")
        site.start_tracking()
        follower = site.follower_pid()
        site.server.kill()
        site.assert_mount_at_rest()
        eventually(lambda: not is_alive(follower))


def test_the_demo_tracks_its_pass_and_leaves_only_its_picture(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    command = [sys.executable, ROOT / "scripts/demo.py", "--seconds", "3", "--picture", tmp_path / "demo.png"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        lines, family = [], set()
        for line in demo.stdout:
            lines.append(line)
            if "ready" in line or "tracking" in line:
                family |= descendants(demo.pid)
    assert demo.returncode == 0
    assert any("2010-06-02 12:50:12 to 12:56:08" in line for line in lines)
    assert {"slewing", "tracking"} <= {word for line in lines for word in line.split()}
    assert len(family) >= 4
    eventually(lambda: not any(map(is_alive, family)))
    assert [path.read_bytes()[1:4] for path in tmp_path.iterdir()] == [b"PNG"]
