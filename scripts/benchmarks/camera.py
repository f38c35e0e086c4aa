#!/usr/bin/env python3
"""How well the camera loop holds a satellite, how faint that may be, and what a frame costs. It takes ten minutes.

The test camera draws the satellite by python-sgp4 and astropy, 0.3 s late and 0.7 km beside its track, in a turned and
mirrored field of 1.07° by 0.8° that is 150″ from where the mount says, twice a second. Errors are its true distance
from the middle of each frame, from 10 s after the window opens. Exits with 1 if the simulator is over 20″ RMS.
"""

import argparse
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from _checkout import enter

enter()

LIMIT_ARCSEC = 20.0
TRUTH = {"late_s": 0.3, "left_km": 0.7}
OFF_AXIS_ARCSEC = 120, -90
HEIGHTS_KM = 420, 1200
TRACKED_S = 60


def hold(folder: Path, driver: str, height_km: float) -> float:
    """A pass under the real indiserver. Prints its line, and returns the RMS."""
    import numpy as np

    from tests.support.guided import GuidedObservatory
    from tests.support.indiserver import MOUNT
    from tests.support.passes import apart_deg, true_enu
    from tests.support.real_mounts import DEVICE_NAMES, connect_simulated

    with GuidedObservatory(folder, driver, mount=DEVICE_NAMES.get(driver, MOUNT)) as site:
        if driver in DEVICE_NAMES:
            connect_simulated(site.indi, site.mount, site.site)
            site.set("MOUNT_MOTION", SLEW_RATE=3, SETTLE=3)
        else:
            site.connect_mount()
            site.place_mount(215, 50)
        site.use_camera(GUIDE=True)
        site.arm()
        start_s, end_s = site.open_window(215, 50, 0, 90 if driver in DEVICE_NAMES else 30, height_km=height_km)
        satellite = {"tle": site.tle, "start_s": start_s - 10, "end_s": end_s + 10, **TRUTH}
        site.show(optics={"off_axis_arcsec": OFF_AXIS_ARCSEC}, satellite=satellite)
        errors = site.errors_until(start_s + 10, min(end_s - 1, start_s + TRACKED_S))
    truth = true_enu(site.tle, site.station, start_s + np.arange(TRACKED_S))
    locked = next((f"{time_s - start_s:.1f} s" for time_s, stage in site.camera_stages if stage == "locked"), "never")
    rms, before = float(np.sqrt(np.mean(errors**2))), next(error for time_s, error in site.truth if time_s > start_s)
    top_deg_s = apart_deg(truth[1:], truth[:-1]).max()
    print(f"{site.mount:21}{top_deg_s:5.2f}°/s{before:9.0f}″{locked:>9}{rms:8.1f}″{errors.max():7.0f}″", flush=True)
    return rms


def on_the_model(folder: Path, **changes):
    """The real follower and camera session on a model mount, with no real time passing. The window opens at 20 s."""
    from tests.support.model_camera import CameraRig
    from tests.support.rig import Rig
    from tests.support.star_field import Optics

    optics = replace(Optics(off_axis_arcsec=OFF_AXIS_ARCSEC), **changes.pop("optics", {}))
    rig = Rig(axes=(35.0, 38.0)).add_pass(270, 60, 0, 20, 60).arm()
    return CameraRig(rig, folder, optics, **TRUTH, **changes)


def faintest(folder: Path) -> None:
    """The faintest at which three passes out of three, with other stars and noise, are within the limit."""
    held = None
    for magnitude in (9.5, 9.75, 10.0, 10.25, 10.5, 10.75, 11.0):
        passes = (on_the_model(folder, optics={"seed": seed}, magnitude=magnitude) for seed in (1, 2, 3))
        if not all((camera := one).rms_arcsec(30, 59) < LIMIT_ARCSEC for one in passes):
            break
        held = magnitude
    optics = camera.field.optics
    electrons = held and camera.orders.settings["EXPOSURE"] * 10 ** (0.4 * (optics.zero_point - held))
    print(
        f"faintest held: magnitude {held}, {electrons:.0f} electrons a frame over noise of {optics.noise_e:g} a pixel"
    )


def frame_times(folder: Path) -> None:
    """CPU time from a frame's arrival to the correction, beside sep alone on the same frame."""
    import io

    import numpy as np
    import sep
    from astropy.io import fits

    print(f"{'1600 × 1250 pixels':38}median   worst   against sep alone")
    cases = {"locked": {}, "searching a dense field": {"star_density": 10, "zero_point": 20}}
    cases |= {f"{name}, compressed": optics | {"compressed": True} for name, optics in cases.items()}
    for name, optics in cases.items():
        large = {"width": 1600, "height": 1250, "scale_arcsec": 2.4, "fwhm_px": 3, **optics}
        camera = on_the_model(folder, optics=large, magnitude=30 if "searching" in name else 6)
        camera.run_to(20)
        spent_s = [camera.session_cpu_s]
        for end_s in np.arange(20.5, 35, 0.5):
            camera.run_to(end_s)
            spent_s.append(camera.session_cpu_s)
        assert camera.report["stage"] == name.split()[0].rstrip(","), camera.report
        content, alone_s = camera.model.get("CCD1")["CCD1"], []
        for _ in range(9):
            began_s, image = time.process_time(), fits.getdata(io.BytesIO(content)).astype(np.float32)
            background = sep.Background(image)
            sep.extract(image - background, 1.7, err=background.globalrms)
            alone_s.append(time.process_time() - began_s)
        each_s = np.diff(spent_s)
        median_s = np.median(each_s)
        print(f"{name:38}{median_s * 1e3:3.0f} ms{each_s.max() * 1e3:5.0f} ms{median_s / np.median(alone_s):7.2f}")


def main() -> int:
    from tests.support.indiserver import SIMULATOR
    from tests.support.real_mounts import EQMOD

    parts = ["simulator", "eqmod", "faintest", "time"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    parts, worst = parser.parse_args().only or parts, 0.0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if {"simulator", "eqmod"} & {*parts}:
            print(f"{'mount':21}top rate  at first   locked      RMS   worst")
        if "simulator" in parts:
            worst = max(hold(folder, SIMULATOR, height_km) for height_km in HEIGHTS_KM)
        for height_km in HEIGHTS_KM * ("eqmod" in parts):
            hold(folder, EQMOD, height_km)
        if "faintest" in parts:
            faintest(folder)
        if "time" in parts:
            frame_times(folder)
    return 0 if worst <= LIMIT_ARCSEC else 1


if __name__ == "__main__":
    sys.exit(main())
