"""An alt-az pedestal behind Hamlib's rotctld."""

import math
import socket
import time
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np

from ..arrays import Floats
from ..inputs.address import ROTCTLD_PORT, Address, parse_address
from .base import ARRIVED_DEG, LEFT_ALONE, STOPPED, STOPPED_SHORT_DEG, Aim, Halt, Method, Mount, MountAddress, Pose
from .geometry import ALTAZ, Geometry
from .settings import MountSettings
from .sky import Sky

_ANSWER_S = 3.0
_POLL_S = 0.25
_SETTLED_S = 0.5
_STALLED_S = 5.0
_SLOWEST_STEP_S = 1.0  # for a rotator that reports whole degrees
_STILL_DEG = 0.05
_LONGEST_ANSWER = 40  # lines
# These declare azimuths down to −180°, but add 360° to a negative one: Yaesu's GS-232 family and the Heathkit HD 1780.
_NO_NEGATIVE_AZIMUTHS = (*range(601, 700), 801)


class Rotctld:
    """The extended protocol, in which every answer ends with a line `RPRT code`. Reconnects when it must."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self._socket: socket.socket | None = None

    def ask(self, command: str) -> dict[str, float]:
        """The numbers in the answer, by their lower-case names."""
        try:
            *lines, status = self._exchange(command)
        except OSError as error:
            self.close()
            raise Halt(f"rotctld at {self.address} does not answer ({error.strerror or error})") from None
        if status != "RPRT 0":
            raise Halt(f"rotctld at {self.address} refused `{command}` ({status[:20]})")
        numbers = {}
        for name, _, value in (line.replace("=", ":").partition(":") for line in lines):
            with suppress(ValueError):
                numbers[name.lower()] = float(value)
        return numbers

    def _exchange(self, command: str) -> list[str]:
        if self._socket is None:
            self._socket = socket.create_connection(self.address, _ANSWER_S)
        self._socket.sendall(f"+\\{command}\n".encode())
        lines: list[str] = []
        with self._socket.makefile(encoding="latin-1") as answer:
            while len(lines) < _LONGEST_ANSWER and (line := answer.readline(200)):
                lines.append(line.strip())
                if line.startswith("RPRT"):
                    return lines
        raise OSError("the answer broke off")

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()
        self._socket = None


def _client(address: MountAddress) -> Rotctld:
    return Rotctld(parse_address(address["ROTCTLD"], ROTCTLD_PORT))


def _position(rotctld: Rotctld) -> Floats:
    answer = rotctld.ask("get_pos")
    axes = np.array([answer.get("azimuth", math.nan), answer.get("elevation", math.nan)])
    if not np.isfinite(axes).all():
        raise Halt(f"rotctld at {rotctld.address} does not say where the pedestal points")
    return axes


class Pedestal(Mount):
    """With Hamlib's `South Zero`, the rotator's own 0° is due south, so our azimuth is its angle plus or minus 180°."""

    name = "rotctld"
    address_ports: ClassVar = {"ROTCTLD": ROTCTLD_PORT}
    unnamed = "MOUNT_ADDRESSES.ROTCTLD is empty; give rotctld's host and port there"
    flicker_deg = 1.5  # many report whole degrees, in both axes
    unseen_hands = "; perhaps someone else moved the pedestal"

    def __init__(self, rotctld: Rotctld, settings: MountSettings, now_s: float) -> None:
        self.geometry = Geometry(ALTAZ, 0.0)
        self._rotctld = rotctld
        state = rotctld.ask("dump_state")
        low_deg, high_deg = state.get("minimum azimuth", 0.0), state.get("maximum azimuth", 360.0)
        if state.get("rotor model") in _NO_NEGATIVE_AZIMUTHS:
            low_deg = max(low_deg, 0.0)
        self._zero_deg = 0.0  # our azimuth at the rotator's 0°
        if state.get("south zero"):  # Hamlib then reports two angles a turn apart alike, so only one turn is used
            low_deg, high_deg = max(low_deg, 0.0), min(high_deg, 360.0)
            self._zero_deg = 180.0 if settings.min_azimuth_deg + settings.max_azimuth_deg > 360 else -180.0
        self._azimuths_deg = low_deg + self._zero_deg, high_deg + self._zero_deg
        self._altitudes_deg = state.get("minimum elevation", 0.0), state.get("maximum elevation", 90.0)
        self._goal: Floats | None = None
        self._streaming = self._stopping = self._stop_delivered = False
        self.pose = self._last_move = self._read(now_s, self._zero_deg + 179.999)
        self._rest = self.pose.axes

    @classmethod
    def open(cls, address: MountAddress, network: Any, sky: Sky, settings: MountSettings) -> Self:
        return cls(network.enter_context(closing(_client(address))), settings, time.monotonic())

    @classmethod
    def rescue(cls, address: MountAddress, network: Any, track_mode: str) -> None:
        with closing(_client(address)) as rotctld:
            rotctld.ask("stop")

    @classmethod
    def settle(cls, report: Mapping[str, str], network: Any, pause: Callable[[], None]) -> str:
        """A pedestal comes to rest by itself at its last set point, so only a slew towards our goal needs stopping."""
        with closing(_client(report)) as rotctld:
            south_zero, places = rotctld.ask("dump_state").get("south zero"), []
            for wait_s in (0, _SLOWEST_STEP_S):
                time.sleep(wait_s)
                azimuth_deg, altitude_deg = _position(rotctld)
                places.append([azimuth_deg + 360 * bool(south_zero and azimuth_deg < 180), altitude_deg])
            before, after = np.abs(np.array(report.get("GOTO", "").split() or places[0], float) - places)
            if not ((after < before - _STILL_DEG).any() and (after <= before).all()):
                return LEFT_ALONE
            rotctld.ask("stop")
        return STOPPED

    def narrow(self, settings: MountSettings) -> MountSettings:
        return replace(
            settings,
            min_azimuth_deg=max(settings.min_azimuth_deg, self._azimuths_deg[0]),
            max_azimuth_deg=min(settings.max_azimuth_deg, self._azimuths_deg[1]),
            min_altitude_deg=max(settings.min_altitude_deg, self._altitudes_deg[0]),
            max_altitude_deg=min(settings.max_altitude_deg, self._altitudes_deg[1]),
        )

    @property
    def busy(self) -> bool:
        return self._goal is not None or self._stopping

    def goto(self, now_s: float, axes: Floats) -> None:
        self._goal, self._last_move = axes, self.pose._replace(time_s=now_s)
        self.set_point(axes)

    def set_point(self, axes: Floats) -> None:
        """Does not wait for the last one to be reached. Outside a goto, this begins a stream of them."""
        self._streaming = self._goal is None
        azimuth_deg = axes[0] - self._zero_deg + abs(self._zero_deg)  # with South Zero, Hamlib takes 180° off
        place = f"{azimuth_deg:.4f} {axes[1]:.4f}"
        self.last_goto = "" if self._streaming else place
        self._rotctld.ask(f"set_pos {place}")

    def stop(self, now_s: float) -> None:
        self._goal, self._streaming, self._stopping, self._stop_delivered = None, False, True, False
        self._last_move = self.pose._replace(time_s=now_s)
        with suppress(Halt):
            self._rotctld.ask("stop")
            self._stop_delivered = True

    def confirm_stop(self, now_s: float) -> bool:
        if self._stopping and not self._stop_delivered and now_s - self._last_move.time_s >= _SETTLED_S:
            self.stop(now_s)
        elif self._stop_delivered:
            with suppress(Halt):
                self._poll(now_s)
        return not self._stopping

    def update(self, now_s: float, settings: MountSettings) -> None:
        self._poll(now_s, settings.latency_s)
        if self._goal is not None:
            self._check_arrival(self._goal)

    def fault(self, now_s: float) -> str:
        unheard = self._stopping and not self._stop_delivered
        return f"rotctld at {self._rotctld.address} did not take the order to stop" if unheard else ""

    def interference(self) -> str:
        moved = not (self.busy or self._streaming) and np.abs(self.pose.axes - self._rest).max() > STOPPED_SHORT_DEG
        return "someone else moved the pedestal" if moved else ""

    def _poll(self, now_s: float, latency_s: float = 0.0) -> None:
        if now_s - latency_s - self.pose.time_s < _POLL_S:
            return
        self.pose = self._read(now_s - latency_s, self.pose.axes[0])
        if np.abs(self.pose.axes - self._last_move.axes).max() > _STILL_DEG:
            self._last_move = self.pose
        if self._stopping and self._stop_delivered and self._still_s >= _SETTLED_S:
            self._stopping, self._rest = False, self.pose.axes

    @property
    def _still_s(self) -> float:
        return self.pose.time_s - self._last_move.time_s

    def _check_arrival(self, goal: Floats) -> None:
        short_deg = np.abs(self.pose.axes - goal).max()
        if self._still_s >= (_SETTLED_S if short_deg < ARRIVED_DEG else _STALLED_S):
            if short_deg > STOPPED_SHORT_DEG:
                raise Halt(f"the pedestal stopped {short_deg:.0f}° short of where it was sent")
            self._goal, self._rest = None, self.pose.axes

    def _read(self, time_s: float, near_deg: float) -> Pose:
        axes = _position(self._rotctld)
        if self._zero_deg:
            axes[0] -= 360 * round((axes[0] - near_deg) / 360)
        return Pose(time_s, axes, self.geometry.direction(axes))


class SetPoints(Method[Pedestal]):
    """A pedestal's own servo does the following; it is kept supplied with points just ahead."""

    name, label = "ROTCTLD", "rotctld"
    _sent_s = -math.inf

    def goto(self, now_s: float, axes: Floats, when_s: float) -> None:
        self._mount.goto(now_s, axes)

    def follow(self, now_s: float, aim: Aim) -> None:
        if now_s >= max(aim.start_s, self._sent_s + _POLL_S):
            self._mount.set_point(aim.axes(min(now_s + _POLL_S, aim.until_s)))
            self._sent_s = now_s
