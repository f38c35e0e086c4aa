"""Carries out one leg: the slew, the wait at its start, and the tracking."""

import math
from contextlib import suppress
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..mounts.base import ARRIVED_DEG, Aim, Method, Mount, NoLeg, Pose
from ..mounts.geometry import is_flipped, separation_deg
from .course import Course
from .envelope import UNDER_WAY_DEG, Envelope, LimitWatch
from .legs import Leg, LegPlanner
from .motion import Excursion
from .routes import is_clear
from .stages import Event, Stage, StageMachine

_LOOK_EVERY_S = 0.25
_REACTION_S = 0.75
_WORTH_ANOTHER_GOTO_S = 3.0
_SAME_END_S = 3.0
_TOO_LATE_DEG = 1.0
_CATCH_UP_S, _CAUGHT_UP_DEG = 4.0, 30 / 3600
_WORTH_REPEATING_DEG = 10 / 3600


class LegOver(Exception):
    """Stop, and plan again from here. The message says why."""


class TooLate(LegOver):
    pass


class LegRun:
    """Each step is `observe`, then the safety rules, which read the public attributes, then `act`."""

    def __init__(
        self,
        machine: StageMachine,
        mount: Mount,
        method: Method,
        envelope: Envelope,
        leg: Leg,
        tracking: bool,
        now_s: float,
    ) -> None:
        self.mount, self.method, self.now_s, self.error_deg = mount, method, now_s, 0.0
        self.crossed = self.reached = ""  # the limit that the mount is past, and the one that it must stop for
        self._machine, self._envelope, self._tracking = machine, envelope, tracking
        self.losing = False  # it has been on the satellite, and must stop now to stay within 3° of it
        self._error: Excursion | None = None
        self._limits = LimitWatch(envelope, mount.pose)
        self._looked_s = self._until_s = self._catching_up_until_s = -math.inf
        self._depart(leg)

    @property
    def stage(self) -> Stage:
        return self._machine.stage

    @property
    def drives_the_axes(self) -> bool:
        """Whether the mount may be moving even if no goto is under way."""
        return self.stage == Stage.SLEWING or (self._tracking and not self.method.by_gotos)

    def _depart(self, leg: Leg) -> None:
        self._machine.fire(Event.DEPARTED)
        self.leg, self.departed_s = leg, self.now_s
        self.goal: Floats | None = None  # of the last goto
        self.on_target_s = leg.start_s + self.method.preparation_s
        self._stops, self._near = list(leg.route), leg.route[-1]
        self._judged: Pose | None = None
        self._may_repeat = self.method.by_gotos  # a long goto can end minutes of arc out, and no loop will correct it

    def observe(self, now_s: float, course: Course) -> None:
        self.now_s = now_s
        if self.mount.pose is not self._judged:
            self._judged = self.mount.pose
            self._judge(self._judged, course)
        elif self.method.by_gotos and not self.mount.busy:  # the satellite moves on while the mount reports nothing
            self._measure_error(self.mount.pose, now_s, course)
        following = self._tracking and self.stage != Stage.SLEWING and now_s < course.end_s
        if following and now_s - self._looked_s >= _LOOK_EVERY_S:
            self._look_ahead(now_s, course)
        if not following or self.error_deg < self.method.lost_deg:
            self.on_target_s = max(self.on_target_s, now_s)

    def act(self, now_s: float, course: Course) -> None:
        """Raises LegOver or Halt."""
        if now_s >= course.end_s:
            raise LegOver("the pass is over")
        if self.stage == Stage.SLEWING:
            self._slew(now_s, course)
        elif self._tracking:
            if self.stage == Stage.READY and now_s >= self.leg.start_s:
                self._meet(now_s)
            aim = Aim(partial(self._axes, course), self.leg.start_s, self._until_s, self._check_goto)
            self.method.follow(now_s, aim)

    def _meet(self, now_s: float) -> None:
        """A mount that was not ready in time is not said to be tracking while it catches up."""
        if not self.method.prepared:
            if self.error_deg > _TOO_LATE_DEG:
                raise TooLate("the satellite went by while the mount was getting ready")
            self._catching_up_until_s = now_s + _CATCH_UP_S
        elif now_s > self._catching_up_until_s or self.error_deg < _CAUGHT_UP_DEG:
            self._machine.fire(Event.MET)

    def _check_goto(self, axes: Floats) -> None:
        if not is_clear(self._envelope, self.mount.pose.axes, [axes], self.now_s):
            raise LegOver("the next goto must go round a limit")

    def _measure_error(self, pose: Pose, time_s: float, course: Course) -> None:
        """Until the leg starts, against the place where the satellite will then be."""
        time_s, direction = max(time_s, self.leg.start_s), pose.direction
        if self.method.waits_on_the_stars and time_s != pose.time_s:
            direction = self._envelope.sky.with_the_stars(direction, pose.time_s, time_s)
        self.error_deg = float(separation_deg(direction, course.direction(time_s)))

    def _judge(self, pose: Pose, course: Course) -> None:
        self.crossed = self._limits.crossed(pose, slewing=self.stage == Stage.SLEWING)
        self._measure_error(pose, pose.time_s, course)
        self.method.compare(pose)
        steered = self.stage != Stage.SLEWING and self.drives_the_axes and self.method.prepared
        if steered and (pose.measured or self.method.lag):  # a driver can be silent while it starts native tracking
            self._error = self._error or (Excursion() if self.error_deg < ARRIVED_DEG else None)
            acceleration = self._envelope.settings.acceleration_deg_s2
            self.losing = bool(self._error and self._error.is_too_large(pose.time_s, self.error_deg, acceleration))
        if not self._tracking and self.stage == Stage.READY and pose.time_s > self.leg.start_s:
            margins = self._envelope.margins(pose.axes, pose.time_s)  # tracking the stars, it creeps towards its limits
            self.reached = self._envelope.describe(int(margins.argmin())) if margins.min() < UNDER_WAY_DEG else ""

    def _slew(self, now_s: float, course: Course) -> None:
        if self.mount.busy or not self.mount.prepare(now_s, self.method.poll_ms):
            return
        time_to_spare = now_s + 2 * self._envelope.settings.settle_s < self.leg.start_s
        if not self._stops and self._may_repeat and time_to_spare and self.error_deg > _WORTH_REPEATING_DEG:
            self._stops, self._may_repeat = self.leg.route[-1:], False
        if self._stops:
            self.goal = self._stops.pop(0)
            self.method.goto(now_s, self.goal, now_s if self._stops else self.leg.start_s)
            return
        hops = self._tracking and self.method.by_gotos  # then the method finds its own way on from here
        missed_deg = separation_deg(*course.direction([self.leg.start_s, max(now_s, self.leg.start_s)]))
        if missed_deg > _TOO_LATE_DEG and not hops:
            raise TooLate("the slew took longer than MOUNT_MOTION says")
        self._machine.fire(Event.ARRIVED)
        if not hops:
            self._meet_sooner(now_s, course)

    def _meet_sooner(self, now_s: float, course: Course) -> None:
        """If the mount has arrived early, slew back along the pass to meet the satellite sooner."""
        leg, axes = self.leg, self.mount.pose.axes
        if leg.start_s < max(now_s, course.start_s) + _WORTH_ANOTHER_GOTO_S:
            return
        with suppress(NoLeg):
            sooner = LegPlanner(self._envelope, course, self.method, self._tracking).next_leg(
                now_s, axes, is_flipped(axes)
            )
            if sooner.start_s < leg.start_s - _WORTH_ANOTHER_GOTO_S and abs(sooner.end_s - leg.end_s) < _SAME_END_S:
                self._depart(sooner)

    def _axes(self, course: Course, time_s: ArrayLike) -> Floats:
        return self.mount.geometry.axes(course.direction(time_s), is_flipped(self._near), self._near[0])

    def _look_ahead(self, now_s: float, course: Course) -> None:
        """Checks the course again, since nudges and new elements may have moved it since the leg was planned."""
        times_s = max(now_s, self.leg.start_s) + np.arange(0, self.method.look_ahead_s, _LOOK_EVERY_S)
        axes, end_s = self._axes(course, times_s), course.end_s
        self._looked_s, self._near, self._until_s = now_s, axes[0], min(times_s[-1], end_s)
        obstacles = self._envelope.obstacles(axes, times_s, self.method, UNDER_WAY_DEG)
        blocked = np.flatnonzero(obstacles.any(axis=1) & (times_s <= end_s + _REACTION_S))
        if not blocked.size:
            return
        self._until_s = min(times_s[blocked[0]] - _LOOK_EVERY_S, end_s)
        rate_deg_s = np.abs(axes[1] - axes[0]).max() / _LOOK_EVERY_S
        braking_s = _REACTION_S + rate_deg_s / (2 * self._envelope.settings.acceleration_deg_s2)
        if times_s[blocked[0]] - times_s[0] <= braking_s:
            self.reached = self._envelope.describe(int(obstacles[blocked[0]].argmax()))
