"""Compares a mount's measured motion with the goto, or the rest, that it was told to keep.

While a method drives the axes itself, the method compares them (`Method.runaway`).
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..mounts.base import ARRIVED_DEG, Mount, Pose
from ..mounts.geometry import ALTAZ, FORK, GERMAN, Geometry, is_flipped, separation_deg
from ..mounts.sky import SIDEREAL_ARCSEC_S

_ASTRAY_DEG = 2.5  # where it must have stopped by, which leaves a little of the 3° that are promised
_DOUBT_DEG = 0.6  # a goto aims at where the stars will be, and a mount may settle after it
_REACTION_S = 0.35  # a poll, and the command's way to the motors
_CREEP_DEG_S = 1.1 * SIDEREAL_ARCSEC_S / 3600
_BASELINE_S = 0.2  # for a speed, since reports can arrive in a bunch
_REST_S = 120.0
_STALLED_S = 10.0
_STILL_DEG = 0.1
_BETWEEN_SYNCS_S = 5.0

Box = tuple[Geometry, Floats, Floats]
"""The lowest and the highest axes that a goto passes, if the mount has this geometry."""


class _Growth(NamedTuple):
    time_s: float
    angle_deg: float
    speed_deg_s: float
    gain_deg_s2: float


class Excursion:
    """An angle that should stay small. It is too large when a stop from now on would only just be in time."""

    def __init__(self) -> None:
        self._history: deque[_Growth] = deque()

    def is_too_large(self, time_s: float, angle_deg: float, acceleration_deg_s2: float) -> bool:
        history = self._history
        while len(history) > 1 and time_s - history[1].time_s >= _BASELINE_S:
            history.popleft()
        last = history[0] if history else _Growth(time_s, angle_deg, 0.0, 0.0)
        step_s = max(time_s - last.time_s, _BASELINE_S)
        speed_deg_s = max(angle_deg - last.angle_deg, 0) / step_s
        gain_deg_s2 = (speed_deg_s - last.speed_deg_s) / step_s
        history.append(_Growth(time_s, angle_deg, speed_deg_s, gain_deg_s2))
        # A mount that has gathered speed twice running will do so until the stop reaches it.
        top_deg_s = speed_deg_s + max(min(gain_deg_s2, last.gain_deg_s2, acceleration_deg_s2), 0) * _REACTION_S
        stopping_deg = (speed_deg_s + top_deg_s) / 2 * _REACTION_S + top_deg_s**2 / (2 * acceleration_deg_s2)
        return angle_deg > _DOUBT_DEG and angle_deg + stopping_deg > _ASTRAY_DEG


class MotionWatch:
    """`fault` says how the mount has gone wrong."""

    def __init__(self, mount: Mount) -> None:
        self.fault = ""
        self._mount, self._goal, self._last = mount, mount.goal, mount.pose
        self._synced_s = -np.inf
        self._restart()

    def _restart(self) -> None:
        self._excursion, self._moved = Excursion(), self._last
        self._at_rest: deque[Pose] = deque([self._last])
        self._boxes = [] if self._goal is None else list(self._possible_boxes(self._last, self._goal))
        self._jump_deg = 0.0

    def note_goal(self) -> None:
        """Call before the mount is updated too, since a goto can begin and end between two calls of `observe`."""
        mount = self._mount
        if mount.goal is not self._goal:
            self._goal, self._last = mount.goal, mount.pose if mount.goal is None else self._last
            self._restart()

    def observe(self, acceleration_deg_s2: float, driven: bool, may_sync: bool) -> None:
        """`driven`: a method is moving the axes. `may_sync`: one jump of the position is someone's alignment."""
        mount, pose = self._mount, self._mount.pose
        self.note_goal()
        if pose is self._last:
            return
        self._last = pose
        if self._goal is not None:
            self._judge_goto(pose, self._goal, acceleration_deg_s2)
        elif driven or mount.busy:
            self._restart()
        else:
            self._judge_rest(pose, acceleration_deg_s2, may_sync)

    def _judge_goto(self, pose: Pose, goal: Floats, acceleration_deg_s2: float) -> None:
        off_deg = min(_outside_deg(box, pose.direction) for box in self._boxes)
        if self._excursion.is_too_large(pose.time_s, off_deg, acceleration_deg_s2):
            self.fault = f"the mount strayed {off_deg:.1f}° from the way to where it was sent"
        left_deg = separation_deg(pose.direction, self._mount.geometry.direction(goal))
        if left_deg < ARRIVED_DEG or np.abs(pose.axes - self._moved.axes).max() > _STILL_DEG:
            self._moved = pose
        elif pose.time_s - self._moved.time_s > _STALLED_S:
            self.fault = f"the mount says that it is slewing, but has stood still for {_STALLED_S:.0f} s"

    def _judge_rest(self, pose: Pose, acceleration_deg_s2: float, may_sync: bool) -> None:
        """It may stand still or keep to the stars."""
        poses = self._at_rest
        step_deg, jump_deg = _moved_deg(poses[-1], pose), self._jump_deg
        self._jump_deg = step_deg if step_deg > _STILL_DEG else 0.0
        if may_sync and step_deg < jump_deg / 10 and pose.time_s > self._synced_s + _BETWEEN_SYNCS_S:
            self._synced_s = pose.time_s  # it jumped, and holds still again
            self._restart()
            return
        if pose.time_s - poses[0].time_s > _REST_S and len(poses) > 1:
            poses.popleft()
        poses.append(pose)
        if may_sync and self._jump_deg and not jump_deg:  # the next position tells
            return
        moved_deg = _moved_deg(poses[0], pose)
        running = jump_deg and self._jump_deg and moved_deg > _DOUBT_DEG  # and it may still be gathering speed
        too_far = self._excursion.is_too_large(pose.time_s, moved_deg, acceleration_deg_s2) or running
        if too_far and moved_deg > self._mount.flicker_deg:
            self.fault = f"the mount moved {moved_deg:.1f}° that it was not told to{self._mount.unseen_hands}"

    def _possible_boxes(self, start: Pose, goal: Floats) -> Iterator[Box]:
        """Where the geometry is not certain, a goto may take the short way in either kind of axes."""
        geometry = self._mount.geometry
        flips = geometry.kind == GERMAN and is_flipped(start.axes) != is_flipped(goal)
        corners = [start.axes, goal, *[np.array([90.0, 90.0])] * flips]  # some mounts flip by way of their home
        if geometry.is_at_pole(start.axes):
            corners += [np.array([first_deg, 90.0]) for first_deg in (goal[0] - 180, goal[0] + 180)]
        yield geometry, np.min(corners, axis=0), np.max(corners, axis=0)
        for kind in [FORK] * flips if self._mount.shows_its_axes else [FORK, ALTAZ]:
            other = Geometry(kind, geometry.latitude_deg)
            ends = other.axes(np.array([start.direction, geometry.direction(goal)]), False, 0.0)
            yield other, ends.min(axis=0), ends.max(axis=0)


def _moved_deg(before: Pose, after: Pose) -> float:
    creep_deg = _CREEP_DEG_S * (after.time_s - before.time_s)
    return max(float(separation_deg(before.direction, after.direction)) - creep_deg, 0.0)


def _outside_deg(box: Box, direction: Floats) -> float:
    """Tries both sides of the pier, since drivers disagree about the side during a flip."""
    geometry, low, high = box
    axes = np.array([geometry.axes(direction, side, (low[0] + high[0]) / 2) for side in geometry.sides])
    return float(separation_deg(geometry.direction(np.clip(axes, low, high)), direction).min())
