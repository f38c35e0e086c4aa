"""Replays the SL-3 pass of Gao and Qiao (2010), tracks it with INDI's telescope simulator, and guides on it.

The test camera draws the stars, and the satellite late and off its track. The demo runs its own indiserver, on a free
port and with a scratch HOME, and leaves nothing behind but a picture of the last frame.
"""

import argparse
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
from astropy.io import fits
from matplotlib.figure import Figure

from indi_vispan import InputError, Station
from indi_vispan.client import Predictor
from indi_vispan.sky.sun import sun_azimuth_altitude_deg

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT))
from tests.support.camera_driver import CAMERA, launcher  # noqa: E402
from tests.support.processes import end_family  # noqa: E402

MOUNT = "Telescope Simulator"
CHANGCHUN = Station(43.8, 125.4, 219)
OPENS = datetime(2010, 6, 2, 12, 50, 12, tzinfo=UTC)
LEAD = timedelta(seconds=34)  # for the simulator to swing round from the pole, and the camera to calibrate
ELEMENTS = "\n".join((ROOT / "docs/paper.tle").read_text().splitlines()[3:6])  # SL-3 R/B alone
LATE_S, LEFT_KM, EXPOSURE_S = 1.0, 2.0, 0.3


@contextmanager
def indiserver() -> Iterator[int]:
    """Yields its port."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory(prefix="vispan-demo-", ignore_cleanup_errors=True) as home:
        drivers = Path(sys.executable).with_name("indi_vispan"), "indi_simulator_telescope", launcher(home)
        log = Path(home, "log")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("INDI", "XDG_"))}
        with log.open("wb") as output:
            server = subprocess.Popen(
                ["indiserver", "-v", "-p", str(port), "-u", f"{home}/socket", *drivers],
                env=inherited | {"HOME": home},
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        try:
            while b"listening to port" not in log.read_bytes():
                if server.poll() is not None:
                    raise InputError(f"indiserver did not start:\n{log.read_text(errors='replace')}")
                time.sleep(0.05)
            yield port
        finally:
            if server.returncode is None:
                end_family(server.pid)  # the camera's process too, or it would write on into the scratch HOME
            server.wait()


def set_up(predictor: Predictor) -> None:
    indi = predictor.connection
    indi.request(MOUNT, "CONNECTION", {"CONNECT": True})
    site = {"LAT": CHANGCHUN.latitude_deg, "LONG": CHANGCHUN.longitude_deg, "ELEV": CHANGCHUN.height_m}
    indi.request(MOUNT, "GEOGRAPHIC_COORD", site)
    predictor.set_station(CHANGCHUN)
    predictor.set("LIMITS", MIN_ELEVATION=15)
    predictor.set("SHADOW_MODEL", CYLINDER=True)
    predictor.set("MOUNT_MOTION", SLEW_RATE=6, SETTLE=1.5)
    predictor.set("ACTIVE_DEVICES", ACTIVE_CCD=CAMERA)
    predictor.set("CAMERA_SETTINGS", EXPOSURE=EXPOSURE_S, KEEP_FREE=0.1)
    predictor.set("CAMERA_USE", RECORD=True, GUIDE=True)
    if sun_azimuth_altitude_deg(CHANGCHUN, time.time())[1] > -6:
        print("The real Sun is up at Changchun. A simulator has no optics, so this server alone gets no Sun exclusion.")
        predictor.set("MOUNT_LIMITS", SUN_DISTANCE=0)


def paint_the_sky(predictor: Predictor, start_s: float, end_s: float) -> None:
    """Tells the test camera the truth. The times are the window's in 2010."""
    path = predictor.connection.wait_for(predictor.device, "TARGET_PATH", lambda now: now["SAMPLES"])
    replay_s = start_s - float(path["SAMPLES"].split()[0])
    span = {"start_s": start_s - replay_s, "end_s": end_s - replay_s, "replay_s": replay_s}
    scene = {
        "mount": MOUNT,
        "station": (CHANGCHUN.latitude_deg, CHANGCHUN.longitude_deg, CHANGCHUN.height_m),
        "frame_s": 0.5,
        "optics": {"zero_point": 19.5, "star_density": 3},
        "satellite": {"tle": ELEMENTS, "late_s": LATE_S, "left_km": LEFT_KM, **span},
    }
    predictor.connection.request(CAMERA, "SCENE", {"JSON": json.dumps(scene)})
    print(f"The camera sees it {LATE_S:g} s late and {LEFT_KM:g} km to the left, which the driver is not told.")


def draw_last_frame(predictor: Predictor, picture: Path) -> None:
    status = predictor.connection.wait_for(predictor.device, "CAMERA_STATUS", lambda now: now["FOLDER"])
    data, header = fits.getdata(max(Path(status["FOLDER"]).glob("*.fits")), header=True)
    figure = Figure(figsize=(8, 6), dpi=80)
    axes = figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[])
    axes.imshow(np.arcsinh((data - np.median(data)) / 10), cmap="gray", vmin=0.3, vmax=3.5)
    axes.plot((data.shape[1] - 1) / 2, (data.shape[0] - 1) / 2, "o", markersize=30, color="lime", fillstyle="none")
    axes.text(8, 20, f"{header['OBJECT']}, {status['STAGE']}; test camera, {status['FIELD']}", color="lime", size=12)
    figure.savefig(picture)
    print(f"{status['FRAMES']} frames were recorded. The last is in {picture}, with a ring round its middle.")


def watch(predictor: Predictor, seconds: float) -> None:
    """A line a second, until `seconds` after the window has opened or until it closes."""
    indi, device = predictor.connection, predictor.device
    print(f"{'window':17}{'mount':10}{'RA':>9}{'Dec':>10}{'off by':>10}  {'camera':12}{'satellite off centre':>20}")
    closed_s, tracked = time.monotonic(), False
    while time.monotonic() - closed_s < seconds + 1:
        names = ("WINDOW_TIMING", "MOUNT_STATUS", "MOUNT_ERROR")
        timing, status, error = (indi.wait_for(device, name) for name in names)
        if status["STAGE"] == "stopped":
            raise InputError(f"the follower stopped: {status['DETAIL']}")
        if tracked and not timing["OPEN"]:
            return
        tracked = tracked or status["STAGE"] == "tracking"
        closed_s = closed_s if tracked else time.monotonic()
        if not tracked and timing["OPENS_IN"] > 2 * LEAD.total_seconds():
            raise InputError(f"the pass was not tracked: {status['DETAIL']}")
        window = (
            f"closes in {timing['CLOSES_IN']:3.0f} s" if timing["OPEN"] else f"opens in {timing['OPENS_IN']:4.0f} s"
        )
        position, off = indi.wait_for(MOUNT, "EQUATORIAL_EOD_COORD"), error["ERROR"]
        off_by = f"{off:.1f}″" if off < 3600 else f"{off / 3600:.1f}°"
        mount = f"{status['STAGE']:10}{position['RA']:7.3f} h{position['DEC']:9.3f}°{off_by:>10}"
        camera, truth = indi.wait_for(device, "CAMERA_STATUS")["STAGE"], indi.wait_for(CAMERA, "TRUTH")["OFF_CENTRE"]
        print(f"{window:17}{mount}  {camera:12}" + f"{truth:19.1f}″" * tracked, flush=True)
        time.sleep(1)


def main() -> int:
    parser = argparse.ArgumentParser("scripts/demo", description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="how long to track (20; the whole pass is 356)")
    parser.add_argument("--picture", type=Path, default=Path("demo.png"), help="where to put it (demo.png)")
    arguments = parser.parse_args()
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with indiserver() as port, Predictor("127.0.0.1", port) as predictor:
            print(f"indiserver is on port {port}; KStars can connect to it and watch.")
            set_up(predictor)
            predictor.set("MOUNT_FOLLOW", TRACK=True)
            predictor.replay(OPENS - LEAD)
            predictor.set_elements(ELEMENTS)
            if window := predictor.next_window():
                print(f"{window.name} over Changchun: {window.start:%Y-%m-%d %H:%M:%S} to {window.end:%H:%M:%S} UTC")
                paint_the_sky(predictor, window.start.timestamp(), window.end.timestamp())
            watch(predictor, arguments.seconds)
            draw_last_frame(predictor, arguments.picture.absolute())
            predictor.set("MOUNT_FOLLOW", OFF=True)
            predictor.connection.wait_for(predictor.device, "MOUNT_STATUS", lambda now: now["STAGE"] == "stopped")
            print("The mount is stopped.")
    except KeyboardInterrupt:
        return 130
    except (InputError, OSError) as error:
        print(f"demo: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
