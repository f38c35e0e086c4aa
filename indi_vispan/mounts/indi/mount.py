"""A mount behind any INDI driver: where it points, gotos, and whether it is still ours."""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self

import numpy as np

from ...arrays import Floats
from ...inputs.address import INDI_PORT
from ...protocol.received import Vector
from ...sky.frames import EARTH_RADIUS_KM
from ...sky.station import azimuth_elevation_deg, enu_direction
from ..base import ARRIVED_DEG, STOPPED_SHORT_DEG, Halt, Method, Mount, MountAddress, Pose
from ..geometry import ALMOST_POLE_DEG, ALTAZ, GERMAN, Geometry, separation_deg
from ..settings import AUTO, MountSettings
from ..sky import Sky
from .drivers import describe, facts_of
from .evidence import possible_geometries
from .goto_times import GotoTimes
from .link import Link, Ping, has_member, is_on, is_writable, state_of, updates_of
from .owed_stop import GOTO_TARGET, OwedStop, has_fast_rates, has_other_goto, is_moved_by_hand
from .polling import Polling
from .report_clock import ReportClock
from .saved import SavedSettings
from .stop import (
    ABORT,
    EQUATORIAL,
    HORIZONTAL,
    TRACK_MODE,
    Stopper,
    is_connected,
    is_parked,
    is_slewing,
    polling_period_s,
)
from .time_utc import mount_clock_fault, read_utc_s

SITE_TOLERANCE_KM = 3.0  # some mounts keep their site in whole arcminutes
SILENCE_S = 4.0
_PING_S = 1.0
_STOP_S = 30.0
_RESCUE_S = 20.0
_PIER_SIDE = "TELESCOPE_PIER_SIDE"


class IndiMount(Mount):
    """Raises Halt if the mount is in no state to be taken over."""

    address_ports: ClassVar = {"MOUNT": 0, "MOUNT_SERVER": INDI_PORT}
    unnamed = "no mount is named; set ACTIVE_DEVICES.ACTIVE_TELESCOPE"

    def __init__(self, link: Link, sky: Sky, settings: MountSettings, now_s: float) -> None:
        self.name, self.link, self.sky, self.facts = link.name, link, sky, facts_of(link)
        self.patience_s = SILENCE_S  # a method raises it during a slow command
        self.learning_s = 0.0  # what to allow for the next calibration of custom rates
        self.slews_itself = False  # while it follows a satellite natively
        self._good_site: Vector | None = None
        self._refuse_unless_free()
        self.stopper = Stopper(link, "", SavedSettings())
        self._ping, self._clock = Ping(link), ReportClock(link)
        self.polling = Polling(link, self._ping)
        self._on_a_leg = self._released = False
        self._slew_deg_s = settings.slew_rate_deg_s
        self._note_settings()
        self.remarks = describe(link)
        kinds = possible_geometries(link) if settings.geometry == AUTO else (settings.geometry,)
        self.geometry, self.other_geometries = Geometry(kinds[0], sky.station.latitude_deg), kinds[1:]
        self.goto_times = GotoTimes()
        self._aborts_before = updates_of(link, ABORT)
        self._targets_seen = updates_of(link, GOTO_TARGET)
        self._goal: Floats | None = None
        self._idle_s: float | None = None
        self._stopping_s: float | None = None
        self._serial = -1
        # A little short of the middle of the wrap, so that due north is 0° even if it reads as 359.99°.
        unwound_deg = (settings.min_azimuth_deg + settings.max_azimuth_deg) / 2 - 0.1
        self._read_pose(now_s, settings, unwound_deg if self.geometry.kind == ALTAZ else 90.0)

    @classmethod
    def open(cls, address: MountAddress, network: Any, sky: Sky, settings: MountSettings) -> Self:
        return cls(network.mount_link(address["MOUNT"], address["MOUNT_SERVER"]), sky, settings, time.monotonic())

    @classmethod
    def rescue(cls, address: MountAddress, network: Any, track_mode: str) -> None:
        link = network.mount_link(address["MOUNT"], address["MOUNT_SERVER"])
        stopper = Stopper(link, track_mode, SavedSettings.from_text(address.get("RESTORE", "")))
        stopper.stop(began_s := time.monotonic(), abort=True)
        while not stopper.confirm(time.monotonic()):
            if time.monotonic() - began_s > _RESCUE_S:
                raise Halt("the mount did not confirm the stop")
            time.sleep(0.05)

    @classmethod
    def settle(cls, report: Mapping[str, str], network: Any, pause: Callable[[], None]) -> str:
        link = network.mount_link(report["MOUNT"], report.get("MOUNT_SERVER", ""))
        stopper = Stopper(link, report.get("TRACK_MODE", ""), SavedSettings.from_text(report.get("RESTORE", "")))
        owed = OwedStop(link, stopper, report.get("GOTO", ""))
        while not (outcome := owed.step(time.monotonic())):
            pause()
        return outcome

    def _note_settings(self) -> None:
        """The user may change them between passes."""
        mode = self.link.get(TRACK_MODE)
        self.track_mode = self.stopper.track_mode = (mode and mode.on) or ""
        self._note_polling(SavedSettings.read(self.link))

    def _note_polling(self, saved: SavedSettings) -> None:
        if self._ping.answered:  # or else POLLING_PERIOD may not yet show what we last asked for
            self.polling.watch(self._slew_deg_s)
        self.stopper.saved = saved._replace(poll_ms=self.polling.resting_ms)
        self.restore = saved._replace(poll_ms=self.polling.own_ms).to_text()

    def _refuse_unless_free(self) -> None:
        link = self.link
        if not is_connected(link):
            raise Halt(f"the mount {link.name} is not connected; connect it first")
        if is_parked(link):
            raise Halt(f"the mount {link.name} is parked; unpark it yourself first")
        if is_slewing(link):
            raise Halt(f"the mount {link.name} is moving; wait until it has stopped")
        self._refuse_leftover_rates()
        self._check_site()
        if fault := self.clock_fault():
            raise Halt(fault)

    def _refuse_leftover_rates(self) -> None:
        if has_fast_rates(self.link):
            raise Halt(f"the mount {self.name} is set to fast custom rates; set it to sidereal tracking first")

    def _check_site(self) -> None:
        link, station = self.link, self.sky.station
        site = link.get("GEOGRAPHIC_COORD")
        if site is None:
            if link.get(EQUATORIAL):
                raise Halt(f"the mount {link.name} does not say where it stands (GEOGRAPHIC_COORD)")
            return
        if site is self._good_site:
            return
        latitude, longitude = site["LAT"], site["LONG"]
        verticals = enu_direction([longitude, station.longitude_deg], [latitude, station.latitude_deg])
        apart_km = np.radians(separation_deg(*verticals)) * EARTH_RADIUS_KM
        if not apart_km <= SITE_TOLERANCE_KM:
            raise Halt(
                f"the mount's site ({latitude:.3f}°, {longitude:.3f}°) is {apart_km:.0f} km from the station "
                f"({station.latitude_deg:.3f}°, {station.longitude_deg:.3f}°); give both the same GEOGRAPHIC_COORD"
            )
        self._good_site = site

    @property
    def busy(self) -> bool:
        return self._goal is not None or self._stopping_s is not None

    @property
    def shows_its_axes(self) -> bool:
        return self.geometry.kind == GERMAN and self._flipped() is not None

    def _flipped(self) -> bool | None:
        """By the pier side that it reports, if any."""
        pier = self.link.get(_PIER_SIDE)
        made_up = self.facts.simulates_one_side and is_on(self.link, "SIMULATION", "ENABLE")
        return pier.on == "PIER_WEST" if pier and pier.on and not made_up else None

    def prepare(self, now_s: float, poll_ms: float) -> bool:
        if not self._on_a_leg:
            self._refuse_leftover_rates()
            self._note_settings()
            self._poll(now_s, poll_ms)
            self._on_a_leg = True
        return now_s >= self.polling.quick_from_s

    def _poll(self, now_s: float, period_ms: float) -> None:
        self.polling.ask(now_s, min(self.pose.time_s, now_s) if self.pose.measured else now_s, period_ms)

    def release(self) -> None:
        self._released, self.stopper.saved = True, self.stopper.saved._replace(poll_ms=self.polling.own_ms)

    @property
    def takes_gotos(self) -> bool:
        return is_writable(self.link, EQUATORIAL) and has_member(self.link, "ON_COORD_SET", "TRACK")

    def goto_equatorial(self, now_s: float, axes: Floats, when_s: float) -> None:
        ra_hours, dec_deg = self.sky.ra_dec(self.geometry.direction(axes), when_s)
        self.last_goto = f"{ra_hours:.6f} {dec_deg:.5f}"
        self._goto(now_s, axes, EQUATORIAL, {"RA": ra_hours, "DEC": dec_deg})

    def goto_horizontal(self, now_s: float, axes: Floats) -> None:
        azimuth, altitude = azimuth_elevation_deg(self.geometry.direction(axes))
        self.last_goto = ""
        self._goto(now_s, axes, HORIZONTAL, {"AZ": float(azimuth), "ALT": float(altitude)})

    def _goto(self, now_s: float, axes: Floats, name: str, values: dict[str, float]) -> None:
        self.link.send("ON_COORD_SET", {"TRACK": True})  # left on SYNC, a goto would corrupt the mount's alignment
        self.link.send(name, values)
        self._ping.ask(now_s)
        self._goal, self._idle_s = axes, None
        self.goto_times.begin(now_s, self.pose.axes)

    def stop(self, now_s: float) -> None:
        abort = self.runs_away or self._goal is not None or is_slewing(self.link)
        self.stopper.stop(now_s, abort, halt=self.slews_itself)
        self._on_a_leg = False
        self.goto_times.cancel()
        self._goal, self._stopping_s, self.slews_itself, self.patience_s = None, now_s, False, SILENCE_S

    def confirm_stop(self, now_s: float) -> bool:
        if self._stopping_s is not None and has_other_goto(self.link, self.last_goto) and self._has_foreign_target():
            self.stopper.yielding = True
        if self._stopping_s is not None and self.stopper.confirm(now_s):
            self._stopping_s = None
        if self._released and self._stopping_s is None:
            self.polling.put_back(now_s)
        return self._stopping_s is None

    def update(self, now_s: float, settings: MountSettings) -> None:
        self._slew_deg_s = settings.slew_rate_deg_s
        answered = self._ping.answered  # read first: all that is read below is then at least as new
        if answered and self._ping.asked_s:
            self.answer_s = min(self.answer_s, max(self._ping.answered_s - self._ping.asked_s, 0.0))
        if answered and now_s - self._ping.asked_s >= _PING_S:
            if self._on_a_leg or self.busy:
                self._ping.ask(now_s)
            else:
                self._note_polling(self.stopper.saved)
                self._poll(now_s, self.polling.resting_ms)
        refused = answered and not self.last_goto and state_of(self.link, HORIZONTAL) == "Alert"
        if self._position().state == "Alert" or (refused and self._goal is not None):
            raise Halt("the mount refused a goto, or its driver cannot read it; see the mount's messages")
        self._check_site()
        slewing = is_slewing(self.link)  # before the pose, so that an arrival comes with its position
        self._read_pose(now_s, settings, self.pose.axes[0])
        self.goto_times.observe(self.pose.time_s, self.pose.axes)
        if slewing:
            self._idle_s = None
        elif self._goal is not None and answered:
            self._check_arrival(now_s, self._goal)
        self.confirm_stop(now_s)

    def fault(self, now_s: float) -> str:
        if not is_connected(self.link):
            return f"the mount {self.name} was disconnected, or its driver has stopped"
        if not self._ping.answered and now_s - self._ping.asked_s > self.patience_s:
            return f"the mount has not answered for {self.patience_s:.0f} s"
        late = self._stopping_s is not None and now_s - self._stopping_s > _STOP_S
        return "the mount does not stop when told to" if late else ""

    def interference(self) -> str:
        link = self.link
        if is_parked(link):
            return "someone else parked the mount"
        if self._has_foreign_target() or (is_slewing(link) and not (self.busy or self.slews_itself)):
            self.stopper.yielding = True
            return "someone else sent the mount elsewhere"
        if updates_of(link, ABORT) - self._aborts_before > self.stopper.aborts_sent:
            return "someone else aborted the mount's motion"
        return "someone else is moving the mount by hand" if is_moved_by_hand(link) else ""

    def clock_fault(self) -> str:
        lead_s, utc, sidereal = 0.0, self.link.get("TIME_UTC"), self.link.get("TIME_LST")
        if (
            sidereal and sidereal.values.get("LST") and (sidereal.updates or self.facts.stepped_rates)
        ):  # EQMod's, which ticks
            true_hours = self.sky.ra_dec(np.array([0, 0, 1.0]), sidereal.received_monotonic_s)[0]
            site = self.link.get("GEOGRAPHIC_COORD")
            true_hours += (site["LONG"] - self.sky.station.longitude_deg) / 15 if site else 0
            lead_s = ((sidereal["LST"] - true_hours + 12) % 24 - 12) * 3600
        elif utc and utc.state != "Alert" and (unix_s := read_utc_s(utc.values.get("UTC", ""))):
            lead_s = unix_s - utc.received_monotonic_s - self.sky.unix_offset_s
            lead_s = lead_s if utc.updates else max(lead_s, 0)  # an old update can be in the past, but not the future
        return mount_clock_fault(self.name, lead_s)

    def _has_foreign_target(self) -> bool:
        updates, target = updates_of(self.link, GOTO_TARGET), self.link.get(GOTO_TARGET)
        if target is None or updates == self._targets_seen:
            return False
        self._targets_seen = updates
        return not self.last_goto or has_other_goto(self.link, self.last_goto)

    def _position(self) -> Vector:
        vector = self.link.get(EQUATORIAL) or self.link.get(HORIZONTAL)
        if vector is None or not all(map(math.isfinite, vector.values.values())):
            raise Halt("the mount does not say where it points")
        return vector

    def _read_pose(self, now_s: float, settings: MountSettings, expected_deg: float) -> None:
        vector = self._position()
        measured = now_s - vector.received_monotonic_s < 2 * polling_period_s(self.link) + 1
        if vector.serial == self._serial and (measured or now_s - self.pose.time_s < 0.5):
            return
        self._serial, time_s = vector.serial, self._clock.taken_s(vector) - settings.latency_s if measured else now_s
        if vector.name == EQUATORIAL:
            direction = self.sky.reported_direction(vector["RA"], vector["DEC"], time_s)
        else:
            direction = enu_direction(vector["AZ"], min(vector["ALT"], ALMOST_POLE_DEG))
        if self.geometry.kind == GERMAN and self._goal is not None:
            expected_deg = self._goal[0]  # a mount that does not report its side is taken to choose the usual one
        self.pose = Pose(time_s, self.geometry.locate(direction, self._flipped(), expected_deg), direction, measured)

    def _check_arrival(self, now_s: float, goal: Floats) -> None:
        if self._idle_s is None:
            self._idle_s = now_s
        short_deg = separation_deg(self.pose.direction, self.geometry.direction(goal))
        patient = now_s - self._idle_s < 2 * polling_period_s(self.link) + 2
        if short_deg > STOPPED_SHORT_DEG and not patient:
            raise Halt(f"the mount stopped {short_deg:.0f}° short of where it was sent")
        if short_deg < ARRIVED_DEG or not patient:
            self._goal = None
            self.goto_times.end(now_s)


class IndiMethod(Method[IndiMount]):
    """A method that reaches the start of a leg by a goto in RA and Dec."""

    slews_as = "EQUATORIAL"

    def goto(self, now_s: float, axes: Floats, when_s: float) -> None:
        self._mount.goto_equatorial(now_s, axes, when_s)
