"""RECORD and VIDEO on model cameras: when they run, and what they leave alone."""

from dataclasses import replace

import numpy as np
import pytest

from indi_vispan.camera.device import Camera
from indi_vispan.camera.orders import CameraOrders
from indi_vispan.camera.session import CameraSession
from tests.support.model_camera import EXPOSURE, SECONDS, SETTINGS, ModelCamera, camera_pass
from tests.support.passes import make_tle
from tests.support.rig import MIDNIGHT_S, SITE
from tests.support.star_field import Optics, encode

TLE = make_tle(SITE, MIDNIGHT_S + 20, 90, 50, 0)
FRAME = encode(np.zeros((20, 20)), Optics(stamp="none"), 0, 0.05)
LOANED = ("UPLOAD_MODE", "UPLOAD_SETTINGS", "CCD_FRAME_TYPE")


class Station:
    """The window is from 10 s to 20 s, and the margin 2 s."""

    def __init__(self, folder, use="RECORD", uploads=True, is_local=True, **settings):
        self.folder, self.now_s = folder, 0.0
        self.model = ModelCamera(lambda *_: FRAME, download_s=0.45, uploads=uploads, is_local=is_local)
        camera = Camera(self.model, folder / "spool")
        self.session = CameraSession(lambda _: camera, folder / "passes")
        target = camera_pass(TLE, SITE, MIDNIGHT_S + 10, MIDNIGHT_S + 20)
        self.orders = CameraOrders([use], SETTINGS | settings, self.model.name, next_pass=target)

    def run_to(self, end_s, **changes):
        self.orders = replace(self.orders, **changes)
        while self.now_s < end_s:
            self.now_s += 0.125
            self.model.advance_to(MIDNIGHT_S + self.now_s)
            report = self.session.step(MIDNIGHT_S + self.now_s, self.orders)
        return report

    def sent_s(self, name):
        return [time_s - MIDNIGHT_S for time_s, sent, _ in self.model.commands if sent == name]

    @property
    def kept(self):
        return list(self.folder.glob("passes/*/*"))

    @property
    def settings(self):
        return [dict(self.model.get(name).values) for name in LOANED]


@pytest.mark.parametrize("uploads", [True, False])
def test_the_window_and_its_margins_are_recorded_though_the_driver_has_moved_on(tmp_path, uploads):
    station = Station(tmp_path, uploads=uploads)
    assert station.run_to(20)["stage"] == "recording"
    later = camera_pass(TLE, SITE, MIDNIGHT_S + 100, MIDNIGHT_S + 110, serial=2)
    assert station.run_to(30, next_pass=later)["stage"] == "waiting"
    assert station.sent_s(EXPOSURE) == list(np.arange(8, 22.1, 0.5))
    assert len(station.kept) == 29 and station.model.blobs_sent == (0 if uploads else 29)
    station.run_to(101)
    assert len({path.parent for path in station.kept}) == 2


def test_only_the_crossings_are_recorded_while_the_mount_waits(tmp_path):
    station = Station(tmp_path, MARGIN=0.75, INTERVAL=1)  # and about 0.3 s to cross the field
    station.run_to(12, crossing_s=MIDNIGHT_S + 12)
    station.run_to(25, crossing_s=MIDNIGHT_S + 18)
    assert station.sent_s(EXPOSURE) == [11, 12, 13, 17, 18, 19]


def test_settings_are_put_back_afterwards(tmp_path):
    station = Station(tmp_path)
    before = station.settings
    station.run_to(15)
    assert all(then != now for then, now in zip(before, station.settings, strict=True))
    station.run_to(25)
    assert station.settings == before and not list(tmp_path.glob("spool/*"))


@pytest.mark.parametrize("is_local", [True, False])
def test_a_camera_on_another_computer_sends_its_frames(tmp_path, is_local):
    """Through a chained server it looks local, until its first frame does not turn up."""
    station = Station(tmp_path, is_local=is_local)
    station.model.saves_elsewhere, before = True, station.settings
    assert station.run_to(25)["trouble"] == ""
    assert len(station.kept) == station.model.blobs_sent >= 27 and station.settings == before


def test_no_frame_goes_to_the_clients_while_a_slow_camera_still_defines_its_properties(tmp_path):
    station = Station(tmp_path)
    station.now_s, late = 10.0, station.model.vectors.pop("UPLOAD_SETTINGS")
    station.run_to(12)
    station.model.vectors["UPLOAD_SETTINGS"] = late
    station.run_to(15)
    assert station.kept and station.model.blobs_sent == 0


def test_a_camera_in_a_sequence_is_left_alone_also_between_its_frames(tmp_path):
    station = Station(tmp_path)
    for start_s in (1, 9, 17):
        station.run_to(start_s)
        station.model.send(EXPOSURE, {SECONDS: 3.0})
    assert "someone else is using" in station.run_to(25)["trouble"]
    assert len(station.model.commands) == 3 and not station.kept


@pytest.mark.parametrize("first", [{}, {"UPLOAD_MODE": {"UPLOAD_CLIENT": True}}])
def test_a_camera_is_given_up_to_someone_who_takes_it(tmp_path, first):
    station = Station(tmp_path)
    before = station.settings
    station.run_to(12.2)
    for name, values in {**first, EXPOSURE: {SECONDS: 5.0}}.items():
        station.model.send(name, values)
    station.run_to(21)
    assert station.settings == before and station.model.blobs_sent == 1  # theirs, where they expect it
    assert station.sent_s(EXPOSURE)[-1] == 12.25 and not station.sent_s("CCD_ABORT_EXPOSURE")


def test_recording_stops_before_the_disk_is_full_and_says_so(tmp_path):
    station = Station(tmp_path)
    station.run_to(12)
    count, report = len(station.kept), station.run_to(15, settings=SETTINGS | {"KEEP_FREE": 1e6})
    assert "the disk is nearly full" in report["trouble"]
    assert len(station.kept) == count > 0 and station.sent_s(EXPOSURE)[-1] < 13


def test_a_folder_that_cannot_be_made_is_reported(tmp_path):
    (tmp_path / "passes").write_text("in the way")
    assert "recording has stopped" in Station(tmp_path).run_to(12)["trouble"]


def test_a_camera_that_hangs_or_sends_rubbish_is_reported_and_tried_again(tmp_path):
    station = Station(tmp_path, MARGIN=100)
    station.model.dead = True
    assert "no frame came for 30 s" in station.run_to(32)["trouble"]
    station.model.dead, station.model.take = False, lambda *_: b"raw"
    assert "not FITS" in station.run_to(36)["trouble"]
    station.model.take = lambda *_: FRAME
    assert station.run_to(40)["trouble"] == "" and station.kept


def test_video_runs_through_the_window_and_takes_no_exposures(tmp_path):
    station = Station(tmp_path, "VIDEO")
    station.run_to(30, uses=["RECORD", "VIDEO"])
    assert [(time_s - MIDNIGHT_S, *rest) for time_s, *rest in station.model.commands] == [
        (8, "RECORD_STREAM", {"RECORD_ON": True}),
        (22.125, "RECORD_STREAM", {"RECORD_OFF": True}),
    ]


def test_a_video_that_someone_stops_is_not_started_again(tmp_path):
    station = Station(tmp_path, "VIDEO")
    station.run_to(13)
    station.model.send("RECORD_STREAM", {"RECORD_OFF": True})
    assert "was stopped" in station.run_to(20)["trouble"] and station.model.get("RECORD_STREAM").on == "RECORD_OFF"


def test_what_cannot_work_is_said(tmp_path):
    assert "no video recorder" in Station(tmp_path, "VIDEO", uploads=False).run_to(12)["trouble"]
    assert "needs a second camera" in Station(tmp_path).run_to(1, uses=["VIDEO", "GUIDE"])["trouble"]
    assert "no camera is named" in Station(tmp_path).run_to(1, ccd="")["trouble"]
