"""Plans each leg of a pass and carries it out, under the safety rules. Time is passed in, and it never waits."""

import math
from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from ..mounts.base import Halt, Method, MethodRefused, Mount, Needs, NoLeg, Pose
from ..mounts.geometry import LABELS, is_flipped
from ..mounts.settings import AUTO
from ..mounts.sky import Sky
from ..mounts.table import choose_method
from .course import SLEW, TRACK, Course, Orders
from .envelope import Envelope
from .guiding import POSES_KEPT, Correction
from .leg_run import LegOver, LegRun, TooLate
from .legs import LegPlanner
from .motion import MotionWatch
from .notices import about_meridian, on_arming
from .report import CHECKED, SWITCHED_OFF
from .safety import HurriedHalt, Runaway, Situation, When, enforce
from .stages import Event, Stage, StageMachine

HURRIED_S = 5.0  # how long to wait for a stop's confirmation when the process must exit
_STOP_PATIENCE_S = 60.0  # long enough for a restarted mount driver to be connected again
_USUAL_STOP_S = 8.0
_UNCONFIRMED = "; the mount has not confirmed the stop and MAY STILL BE MOVING"
_PLAN_EVERY_S = 60.0
_REST_S = 0.5
_SLOWEST_PACE = 8.0


class Follower(StageMachine):
    def __init__(self, mount: Mount, sky: Sky, orders: Orders, now_s: float) -> None:
        """Raises Halt if the mount offers no way to follow."""
        self.notices = on_arming(mount, orders)  # for the user; each is shown once
        self.detail, self.method_label, self.error_deg, self.faulted = "planning", "", 0.0, False
        self.findings: list[str] = []  # of a mount check, as are the values for MOUNT_MOTION
        self.motion: tuple[float, ...] = ()
        self.correction = Correction()  # the camera's
        self.poses: deque[Pose] = deque(maxlen=POSES_KEPT)  # the latest, while the camera can steer the mount
        self.fire(Event.ARMED)
        self._mount, self._sky, self._orders, self._now_s = mount, sky, orders, now_s
        self._motion = MotionWatch(mount)
        self._course: Course | None = None
        self._leg_run: LegRun | None = None
        self._refused: set[type[Method]] = set()
        self._pace = 1.0
        self._plan_s = self._rested_s = now_s
        self._warn_s = self._give_up_s = math.inf
        self._side: bool | None = None  # on which this pass has been tracked
        self._visited = False  # whether SLEW has been to this pass

    @property
    def crossing_s(self) -> float | None:
        """When the satellite will next cross the middle of the field of a mount that cannot hold it."""
        run = self._leg_run
        if run and self._orders.mode != TRACK:
            return run.leg.start_s if self._now_s < run.leg.start_s else None
        return run.method.crossing_s if run else None

    @property
    def holds(self) -> bool:
        return self._leg_run is None or self._orders.mode != TRACK or self._leg_run.method.holds

    def notify(self, notice: str) -> None:
        if notice and notice not in self.notices:
            self.notices.append(notice)

    def step(self, now_s: float, orders: Orders, **news: Any) -> None:
        """`news` is the further fields of the `Situation`."""
        situation = Situation(now_s, self._mount, self._sky, orders, **news)
        try:
            enforce(When.ALWAYS, situation)
            if self.stage not in (Stage.STOPPING, Stage.STOPPED):
                self._run(situation)
        except Halt as reason:
            self._mount.runs_away |= isinstance(reason, Runaway)
            self.halt(now_s, str(reason), HURRIED_S if isinstance(reason, HurriedHalt) else _STOP_PATIENCE_S)
        self._now_s = now_s
        if self.stage == Stage.STOPPING:
            self._finish(now_s)

    def halt(self, now_s: float, reason: str, patience_s: float = _STOP_PATIENCE_S) -> None:
        """Stop the mount and disarm. The first reason stands."""
        self._give_up_s = min(self._give_up_s, now_s + patience_s)
        if self.stage in (Stage.STOPPING, Stage.STOPPED):
            return
        self._mount.release()
        if self._leg_run or self._mount.runs_away:
            self._mount.stop(now_s)
        self._warn_s = now_s + _USUAL_STOP_S
        self.fire(Event.HALTED)
        self.detail, self.faulted, self._leg_run = reason, reason not in (SWITCHED_OFF, CHECKED), None

    def _finish(self, now_s: float) -> None:
        reason = self.detail.removesuffix(_UNCONFIRMED)
        if self._mount.confirm_stop(now_s):
            self.fire(Event.FINISHED)
            if self.detail != reason:
                self.detail = f"{reason}; the mount has now stopped"
        elif now_s >= self._give_up_s:
            self.fire(Event.FINISHED)
            self.faulted, self.detail = True, reason + _UNCONFIRMED
        elif now_s >= self._warn_s:
            self.detail = reason + _UNCONFIRMED

    def _run(self, situation: Situation) -> None:
        now_s, orders = situation.now_s, situation.orders
        enforce(When.ARMED, situation)
        self._motion.note_goal()
        self._mount.update(now_s, orders.settings)
        run = self._leg_run
        self._motion.observe(orders.settings.acceleration_deg_s2, bool(run and run.drives_the_axes), run is None)
        if self._motion.fault:
            enforce(When.ARMED, replace(situation, stray_motion=self._motion.fault))
        if orders.mode not in (SLEW, TRACK):
            raise Halt(SWITCHED_OFF)
        try:
            self._take_orders(now_s, orders)
            if self._leg_run and self._course:
                self._advance(now_s, self._leg_run, self._course)
            elif now_s >= max(self._plan_s, self._rested_s) and not self._mount.busy:
                self._plan(situation)
        except MethodRefused as refusal:
            if orders.settings.method != AUTO or self._leg_run is None:
                raise
            self._refused.add(type(self._leg_run.method))
            self._end_leg(now_s, str(refusal))
        except LegOver as reason:
            if isinstance(reason, TooLate):
                self._pace, self._visited = min(1.5 * self._pace, _SLOWEST_PACE), False
            self._end_leg(now_s, str(reason))

    def _take_orders(self, now_s: float, orders: Orders) -> None:
        """Raises LegOver unless the leg under way still suits them."""
        before, earlier, self._orders = self._orders, self._course, orders
        correction = Correction() if self._leg_run and self._leg_run.method.uses_elements else self.correction
        target, offset_s = orders.target, self._sky.unix_offset_s
        course = Course(target, offset_s, orders.late_s, orders.left_deg, correction) if target else None
        unnudged = course and earlier and replace(earlier, target=course.target, unix_offset_s=offset_s)
        same_pass = unnudged.continues(earlier, now_s) if unnudged and earlier else course is earlier
        self._course = course
        if orders != before or not same_pass:
            self._plan_s = now_s
        if not same_pass:
            self._side, self._visited = None, False
            self._refused = {way for way in self._refused if not way.uses_elements}  # it may accept other elements
            raise LegOver("the pass is over" if earlier and now_s > earlier.end_s - 1 else "the target has changed")
        if (orders.mode, orders.settings) != (before.mode, before.settings):
            self._visited, self._pace = False, 1.0
            raise LegOver("the settings have changed")
        if self._leg_run and course and unnudged:
            can_drift = self.stage == Stage.TRACKING and not self._leg_run.method.uses_elements
            if (orders.late_s, orders.left_deg) != (before.late_s, before.left_deg) and not can_drift:
                self._visited = False
                raise LegOver("it was nudged")
            self._course = unnudged.nudged_towards(course, now_s - self._now_s)

    def _end_leg(self, now_s: float, reason: str) -> None:
        if self._leg_run:
            self._mount.stop(now_s)
            self._leg_run, self._rested_s = None, now_s + _REST_S
            self.fire(Event.LEG_ENDED)
            self.detail, self.error_deg = f"stopped: {reason}", 0.0
        self._plan_s = now_s

    def _advance(self, now_s: float, run: LegRun, course: Course) -> None:
        run.observe(now_s, course)
        enforce(When.ON_A_LEG, run)
        run.act(now_s, course)
        self.detail, self.error_deg = course.target.name, run.error_deg
        if self.stage == Stage.SLEWING or self._orders.mode != TRACK or run.method.uses_elements:
            self.poses.clear()
        elif not self.poses or self.poses[-1] is not self._mount.pose:
            self.poses.append(self._mount.pose)
        if self.stage == Stage.TRACKING:
            self._side = is_flipped(run.leg.end_axes)

    def _plan(self, situation: Situation) -> None:
        self._plan_s = situation.now_s + _PLAN_EVERY_S
        if self._course is None:
            self.detail = "no window ahead"
            return
        try:
            enforce(When.BEFORE_A_LEG, situation)
            self._start_leg_if_due(situation.now_s, self._course)
        except NoLeg as reason:
            self.detail = f"{self._course.target.name}: {reason}"

    def _start_leg_if_due(self, now_s: float, course: Course) -> None:
        mount, target, tracking = self._mount, course.target, self._orders.mode == TRACK
        settings = mount.narrow(self._orders.settings)
        if self._visited:
            raise NoLeg("the mount has been there")
        needs = Needs(target.tle, self._orders.nudged, course.end_s) if tracking else None
        method = choose_method(mount, settings, needs, self._refused)
        envelope = Envelope(mount.geometry, settings, self._sky, mount.other_geometries)
        times_s = np.linspace(min(max(now_s, course.start_s), course.end_s - 1), course.end_s)
        if settings.method == AUTO and envelope.outruns(method, course.direction(times_s), times_s):
            self.notify(f"{target.name} is too fast for the {method.label} that this mount's driver takes")
            method = choose_method(mount, settings, needs, {*self._refused, type(method)})
        assumed = " (assumed)" if mount.other_geometries else ""
        self.method_label = f"{method.label}, {LABELS[mount.geometry.kind]}{assumed}"
        planner = LegPlanner(envelope, course, method, tracking, self._pace)
        leg = planner.next_leg(now_s, mount.pose.axes, None if settings.may_flip else self._side)
        if tracking:
            self.notify(method.warning)
            self.notify(about_meridian(mount, target))
        if leg.departure_s > now_s + 1:
            self._plan_s, self.detail = leg.departure_s, f"{target.name}: not yet time to slew"
            return
        self._visited = not tracking
        self._leg_run = LegRun(self, mount, method, envelope, leg, tracking, now_s)
        self._advance(now_s, self._leg_run, course)
