"""Night after night on a simulated clock, with fresh elements, the follower armed on a model of EQMod, and a camera.

Every timer and limit is the product's own.
"""

import gc
import math
import os
import shutil
import time
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import UTC, datetime
from unittest.mock import patch

import numpy as np
from sgp4.api import Satrec
from sgp4.io import fix_checksum

from indi_vispan import Limits
from indi_vispan.orbits.formats.recognise import read_text
from indi_vispan.sky.time import format_utc
from indi_vispan.visibility.search.find import search
from tests.support.bench import Bench, unix_s
from tests.support.bench_camera import BenchCamera
from tests.support.model_drivers import Eqmod
from tests.support.orbits import as_text
from tests.support.paper import CHANGCHUN
from tests.support.processes import resident_mb
from tests.support.rig import BenchFollower
from tests.support.webserver import WebServer, send

TICK_S, LONGEST_LEAP_S = 0.125, 300
REPORT_S = 0.5  # the follower reports this often
_SLACK_S = 3.0  # fresh elements are rounded to 12 m, which can move a grazing edge this far


@dataclass
class Tally:
    windows: int = 0
    refreshes: int = 0
    tracked_s: float = 0.0
    frames: int = 0
    locked: set = field(default_factory=set)  # the windows in which the camera found its satellite
    stages: Counter = field(default_factory=Counter)  # how often the follower entered each
    disarms: Counter = field(default_factory=Counter)  # by cause
    warnings: Counter = field(default_factory=Counter)
    resident_mb: list = field(default_factory=list)  # after each night
    objects: list = field(default_factory=list)  # likewise, those that Python's collector knows


class Referee:
    """Holds what the device shows against one search of the whole span."""

    def __init__(self, sets, start_s, end_s):
        windows = search(read_text(as_text(sets), "test"), CHANGCHUN, start_s - 86400, end_s + 86400, Limits())
        self.numbers = windows.catalog.norad_ids[windows.columns["row"]]
        self.starts_s, self.ends_s = windows.columns["start_s"].copy(), windows.columns["end_s"].copy()
        self.unseen = np.ones(len(windows), bool)

    def check(self, window, is_open, now_s):
        """Returns the window's place in the search. No window that could be followed may have been passed over."""
        waiting = self.unseen & (self.ends_s > now_s + _SLACK_S) & (self.ends_s - self.starts_s > _SLACK_S)
        if not window["START"]:
            assert not np.any(waiting & (self.starts_s < now_s + 86400 - _SLACK_S)), "windows are missing"
            return None
        start_s, end_s = unix_s(window["START"]), unix_s(window["END"])
        same = (self.numbers == int(window["NORAD_ID"])) & (self.starts_s < end_s) & (self.ends_s > start_s)
        if not same.any():
            assert end_s - start_s < _SLACK_S, f"invented: {window}"
            return None
        (place,) = np.flatnonzero(same)
        assert self.unseen[place], f"repeated: {window}"
        assert abs(self.ends_s[place] - end_s) < _SLACK_S, f"wrong end: {window}"
        assert is_open == (start_s <= now_s + 0.0005)
        # A search reaches only so far back, so of windows that opened before that, any may come first.
        earlier = waiting & (self.starts_s < start_s - _SLACK_S) & (window["START_CAUSE"] != "span")
        assert not earlier.any(), f"{self.numbers[earlier]} skipped for {window}"
        return place


def without_drag(sets):
    """The near-Earth sets, changed so that `at_epoch` can renew them and stay on the same path."""
    return [
        (name, fix_checksum(f"{one[:53]} 00000+0{one[61:]}"), two) for name, one, two in sets if float(two[52:63]) > 6.5
    ]


def at_epoch(sets, epoch_s):
    moment = datetime.fromtimestamp(epoch_s, UTC)
    day = 1 + (epoch_s - datetime(moment.year, 1, 1, tzinfo=UTC).timestamp()) / 86400
    for name, one, two in sets:
        old = Satrec.twoline2rv(one, two)
        minutes = epoch_s / 60 - (old.jdsatepoch - 2440587.5 + old.jdsatepochF) * 1440
        node, perigee, anomaly = (
            f"{round(math.degrees(angle + rate * minutes), 4) % 360:8.4f}"
            for angle, rate in ((old.nodeo, old.nodedot), (old.argpo, old.argpdot), (old.mo, old.mdot))
        )
        yield (
            name,
            fix_checksum(f"{one[:18]}{moment:%y}{day:012.8f}{one[32:]}"),
            fix_checksum(f"{two[:17]}{node}{two[25:34]}{perigee} {anomaly}{two[51:]}"),
        )


def run_nights(sets, selected, start_s, tracked_s, folder, report=lambda tally: None):
    """The first `selected` sets are searched. `tracked_s` lists how long the mount tracks each night; then it slews."""
    sets, tally, bench = without_drag(sets), Tally(), Bench(format_utc(start_s))
    referee = Referee(sets[:selected], start_s, start_s + len(tracked_s) * 86400)
    with ExitStack() as stack:
        web = stack.enter_context(WebServer(lambda ask: send(ask, as_text(at_epoch(sets, bench.system_s)).encode())))
        stack.enter_context(patch.dict(os.environ, web.env))
        stack.enter_context(patch.object(time, "time", lambda: bench.system_s))  # for the download cache
        bench.send("GEOGRAPHIC_COORD", LAT=43.8, LONG=125.4, ELEV=219)
        bench.send("MOUNT_ADDRESSES", OWN_SERVER=web.url.removeprefix("http://"))  # never dialled
        bench.send("CONNECTION", CONNECT=True)
        assert bench.send("CATALOG", SOURCE="active", SELECT=",".join(two[2:7] for *_, two in sets[:selected])) == "Ok"
        operator = _Operator(bench, referee, tally, stack.enter_context(BenchCamera(bench, folder)))
        for night, tonight_s in enumerate(tracked_s, 1):
            bench.send("MOUNT_FOLLOW", TRACK=True)
            enough_s = tally.tracked_s + tonight_s
            while bench.monotonic_s < night * 86400:
                operator.step(enough_s)
            for kept in list(folder.glob("passes/*")):
                tally.frames += len(list(kept.glob("*.fits")))
                shutil.rmtree(kept)
            web.headers.clear()
            gc.collect()
            tally.resident_mb.append(resident_mb(os.getpid()))
            tally.objects.append(len(gc.get_objects()))
            report(tally)
    return tally


class _Operator:
    def __init__(self, bench, referee, tally, camera):
        self.bench, self.referee, self.tally, self.camera = bench, referee, tally, camera
        self.shown = self.stage = None
        self.step_s = 0.0
        self._arm()

    def _arm(self, **model):
        self.mount = BenchFollower(self.bench, "TRACK", make=Eqmod, record=False, **model)
        self.camera.ride_on(self.mount.model)

    def step(self, enough_s):
        """The driver goes last: after a leap its timers run out unless the camera and the follower report at once."""
        bench, tally = self.bench, self.tally
        self._watch()
        is_tracking = bench["MOUNT_FOLLOW"]["TRACK"] == "On"
        most_s = REPORT_S if self.step_s < REPORT_S else math.inf  # a leap must begin with a report, to be answered
        step_s = self.step_s = bench.until_edge_s(min(self._step_s(is_tracking), most_s))
        bench.monotonic_s, bench.system_s = bench.monotonic_s + step_s, bench.system_s + step_s
        self.mount.model.advance_to(bench.monotonic_s)
        self.camera.step()
        self.mount.step()
        if not bench.sent:  # a report has woken it already
            bench.settle()
        stage = self.mount.follower.stage
        tally.tracked_s += step_s * (self.stage == "tracking")
        tally.stages[stage] += stage != self.stage
        self.stage = stage
        if stage == "tracking" and bench["CAMERA_STATUS"]["STAGE"] == "locked":
            tally.locked.add(tally.windows)
        if bench["MOUNT_FOLLOW"]["OFF"] == "On":
            self.mount.run(20)
            tally.disarms[bench["MOUNT_STATUS"]["DETAIL"]] += 1
            self._arm(axes=self.mount.model.axes)
        elif is_tracking and tally.tracked_s >= enough_s:
            bench.send("MOUNT_FOLLOW", SLEW=True)
        tally.refreshes += len(bench.said("Refreshed"))
        tally.warnings.update(bench.said("[WARNING]") + bench.said("[ERROR]"))
        bench.sent.clear()
        bench.messages.clear()

    def _step_s(self, is_tracking):
        bench, model = self.bench, self.mount.model
        moves_s = [sent_s for sent_s, name, _ in model.commands if name != "POLLING_PERIOD"]
        if is_tracking and self.stage != "waiting":
            return TICK_S
        if self.stage == "stopping" or (moves_s and moves_s[-1] > bench.monotonic_s - 2):
            return 0.5
        is_near = bench["WINDOW_TIMING"]["OPEN"] == "1" or 0 < bench.number("WINDOW_TIMING", "OPENS_IN") < 600
        return 2 if self.stage == "slewing" else (10 if is_tracking else 60) if is_near else LONGEST_LEAP_S

    def _watch(self):
        bench = self.bench
        window, is_open = bench["NEXT_WINDOW"], bench["WINDOW_TIMING"]["OPEN"] == "1"
        shown = window["NORAD_ID"], window["START"], is_open
        if shown != self.shown:
            self.shown = shown
            place = self.referee.check(window, is_open, bench.system_s)
            if is_open:
                self.tally.windows += 1
                self.referee.unseen[place if place is not None else []] = False
