"""The closed loop for EQMod. Slow motors are steered at every report, and fast ones from restart to restart."""

import math

import numpy as np

from ....arrays import Floats
from ...base import Aim, Needs
from ...settings import MountSettings
from ..calibration import Response
from ..mount import IndiMount
from ..rates import RateTracking
from .gearing import TOP_ARCSEC_S, is_fast
from .losses import Losses
from .motors import Motors
from .stretches import AHEAD_S, STEP_S, FastAxis, best_stretch

_POLL_MS, _HURRIED_POLL_MS = 100, 10  # a restart waits for a poll, and every 10 ms are 36″ at 1°/s
_HURRY_S = 0.15
_ON_TIME_S = 0.025  # half of the follower's longest step
_GET_SET_S = 0.6
_SHORTEST_STRETCH_S = 1.0
_CORRECTION_S = 0.6
_CATCH_UP_ARCSEC_S = 3600.0
_NEAR_ARCSEC = 3.0
_ONE_SECOND, _TWO_SECONDS = round(1 / STEP_S), round(2 / STEP_S)


class EqmodTracking(RateTracking):
    """Angles here are in arcseconds, and have the sign of the driver's rates."""

    label = "EQMod rates"
    max_rate_deg_s = TOP_ARCSEC_S / 3600
    preparation_s = 6.0  # a goto of under a degree runs at only 0.1°/s, so it can take far longer than planned
    stepped, poll_ms = True, _POLL_MS
    _drive: Motors

    def __init__(self, mount: IndiMount, settings: MountSettings, needs: Needs) -> None:
        super().__init__(mount, settings, needs)
        self._losses, self._hurried, self._started_s = Losses(), False, -math.inf

    def _engage(self, now_s: float) -> Motors:
        return Motors(self._mount.link, now_s)

    def _steer(self, now_s: float, aim: Aim, response: Response, fresh: bool) -> None:
        motors, pose = self._drive, self._mount.pose
        if motors.rates.any() and pose.measured:
            if not (fresh and motors.is_ready(now_s, pose.time_s + self._settings.latency_s)):
                return
        elif not motors.is_ready(now_s):  # a position that has hardly changed is not sent, so do not wait for one
            return
        scale = 3600 / response.gain
        positions = pose.axes * scale + motors.rates_arcsec_s * (now_s - pose.time_s)
        self._losses.observe(now_s, positions)
        due_s = aim.start_s - now_s
        times_s = now_s + AHEAD_S if due_s < _ON_TIME_S else np.full(len(AHEAD_S), aim.start_s)
        ahead = aim.axes(times_s) * scale - positions
        weights = np.abs(response.gain) * [abs(math.cos(math.radians(pose.axes[1]))), 1]
        count = max(int((aim.until_s - now_s) / STEP_S), _ONE_SECOND) + 1
        restart_in_s = self._restart_in_s(now_s, ahead[:count], weights) if now_s < aim.until_s - 1 else math.inf
        if restart_in_s < _HURRY_S and self._hurried:
            self._losses.note_stop(now_s, positions, motors.rates_arcsec_s)
            return motors.stop_both(now_s)  # the reckoning runs on, since a motor may too while the other brakes
        if _ON_TIME_S <= due_s < _GET_SET_S and not is_fast(motors.rates).any():
            motors.run(now_s, np.zeros(2))  # so that either motor is free to start in any mode
        else:
            self._run(now_s, positions, ahead, count, weights, response.report_period_s)
        self._hurry(now_s, restart_in_s < _HURRY_S)
        self._reckoning.command(now_s, response.speeds_deg_s(motors.rates_arcsec_s))

    def _run(self, now_s: float, positions: Floats, ahead: Floats, count: int, weights: Floats, cycle_s: float) -> None:
        motors = self._drive
        rates, choices = motors.rates.copy(), {}
        for axis, (gearing, rate) in enumerate(zip(motors.gearings, motors.rates, strict=True)):
            if is_fast(rate):
                choices[axis] = [float(rate)]
            elif abs(ahead[_TWO_SECONDS, axis]) / 2 < gearing.top_slow_speed * (1 if rate else 0.97):
                rates[axis] = self._slow_rate(axis, ahead[:, axis], cycle_s)
            elif rate:
                rates[axis] = 0  # the mode can change only at rest
            else:
                choices[axis] = self._fast_rates(axis, ahead[:count, axis])
        if starting := [axis for axis in choices if not rates[axis]]:
            axes = self._fast_axes(choices, ahead[:count], weights)
            picks, _ = best_stretch(axes, _SHORTEST_STRETCH_S + 4 * max(axis.restart_s.min() for axis in axes))
            rates[list(choices)] = [choices[axis][pick] for axis, pick in zip(choices, picks, strict=True)]
        motors.run(now_s, rates)
        if starting:
            self._started_s = now_s
            self._losses.note_start(now_s, positions, motors.rates_arcsec_s * np.isin([0, 1], starting))

    def _slow_rate(self, axis: int, ahead: Floats, cycle_s: float) -> float:
        """Alternates between neighbouring speeds, so that their mean is right. A reversal goes by way of rest."""
        gearing, rate = self._drive.gearings[axis], self._drive.rates[axis]
        error, path_speed, soon = ahead[0], (ahead[2] - ahead[0]) / AHEAD_S[2], ahead[_ONE_SECOND]
        if rate * soon < 0 or (not rate and abs(soon) < _NEAR_ARCSEC):
            return 0.0
        speed_now = gearing.speed(rate)
        if rate and abs(error + (path_speed - speed_now) * 2 * cycle_s) < min(_NEAR_ARCSEC, abs(speed_now) / 4):
            return float(rate)
        braking = math.sqrt(3600 * self._settings.acceleration_deg_s2 * abs(error))
        speed = path_speed + min(max(error / max(_CORRECTION_S, 3 * cycle_s), -braking), braking)
        half_step = gearing.slow_step(speed) / 2
        speed += min(max(error / (1.5 * cycle_s), -half_step), half_step)
        direction = math.copysign(1, rate or soon)
        return gearing.slow_rate(direction * min(max(direction * speed, 1e-3), self._tops_deg_s[axis] * 3600))

    def _fast_rates(self, axis: int, ahead: Floats) -> list[float]:
        """Those worth trying: near the ones that meet the satellite at some time in the next seconds."""
        gearing, direction = self._drive.gearings[axis], np.sign(ahead[_ONE_SECOND])
        most = min(abs(ahead[_ONE_SECOND] - ahead[0]) + _CATCH_UP_ARCSEC_S, self._tops_deg_s[axis] * 3600)
        chords = np.abs(ahead[_ONE_SECOND::5] / AHEAD_S[_ONE_SECOND : len(ahead) : 5])
        speeds = np.linspace(0.95 * chords.min(), (1.05 + self._losses.restart_s(chords.min())) * chords.max(), 60)
        return sorted({gearing.fast_rate(direction * speed) for speed in np.minimum(speeds, most)})

    def _fast_axes(self, choices: dict[int, list[float]], ahead: Floats, weights: Floats) -> list[FastAxis]:
        motors, losses, axes = self._drive, self._losses, []
        for axis, rates in choices.items():
            speeds = np.array([motors.gearings[axis].speed(rate) for rate in rates])
            start_s = losses.start_s(speeds) * (not motors.rates[axis])
            axes.append(FastAxis(ahead[:, axis], weights[axis], speeds, start_s, losses.restart_s(speeds)))
        return axes

    def _restart_in_s(self, now_s: float, ahead: Floats, weights: Floats) -> float:
        running = {axis: [float(rate)] for axis, rate in enumerate(self._drive.rates) if is_fast(rate)}
        if not running or self._losses.is_speeding_up or now_s < self._started_s + _SHORTEST_STRETCH_S - _HURRY_S:
            return math.inf
        return best_stretch(self._fast_axes(running, ahead, weights), 0.0)[1]

    def _hurry(self, now_s: float, hurried: bool) -> None:
        if hurried != self._hurried:
            self._hurried = hurried
            self._mount.polling.change(now_s, _HURRIED_POLL_MS if hurried else _POLL_MS)
