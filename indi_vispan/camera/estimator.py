"""A Kalman filter for how the satellite and the mount depart from the prediction.

Its state is the time bias in seconds, the cross-track error in km, and the mount's pointing offset along the two
directions of the tube. One frame cannot tell them apart. Each changes in its own way as the pass goes on, which
separates them, and makes the estimate hold through a cloud.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import erfa
import numpy as np

from ..arrays import Complexes, Floats
from ..orbits.sky_path import SkyPath
from .attitude import ARCSEC, SIDEREAL_RAD_S, Exposure, project

_PRIOR = np.array([1.5, 1.0, 300 * ARCSEC, 300 * ARCSEC])
_WANDER_A_SECOND = np.array([0.001, 0.002, 2 * ARCSEC, 2 * ARCSEC])
_WANDER_A_DEGREE = np.array([0, 0, 6 * ARCSEC, 6 * ARCSEC])  # a mount's errors change as it turns
_MISSES_KEPT = 18
_FIRST_SCATTER, _FIRST_SCATTER_S = 3 * ARCSEC, 0.005
_NEAR = np.cos(np.radians(20))
_STEPS_S = np.array([-0.25, 0, 0.25])


class Bearing(NamedTuple):
    """The satellite at one time, in east, north and up."""

    direction: Floats
    velocity: Floats  # radians a second
    across_stars: Floats  # the same, as against the stars
    left_per_km: Floats


@dataclass(frozen=True, eq=False)
class Prediction:
    """The published path with the operator's nudges."""

    path: SkyPath
    pole: Floats
    late_s: float = 0.0
    left_deg: float = 0.0

    def at(self, unix_s: float) -> Bearing:
        path = self.path
        unix_s = min(max(unix_s - self.late_s, path.start_s), path.end_s)
        before, direction, after = path.direction(unix_s + _STEPS_S)
        velocity = (after - before) / np.ptp(_STEPS_S)
        across_stars = velocity + SIDEREAL_RAD_S * erfa.pxp(self.pole, direction)
        nudge = np.radians(self.left_deg) * path.left(unix_s) if self.left_deg else 0
        left = _unit(erfa.pxp(across_stars, direction))
        return Bearing(direction + nudge, velocity, across_stars, left / path.range_km(unix_s))


def _unit(vector: Floats) -> Floats:
    return vector / max(float(np.linalg.norm(vector)), 1e-15)


class Expectation(NamedTuple):
    """The satellite in one exposure, in angles from the middle of the field."""

    angle: complex
    trail: complex
    across_stars: complex  # in a second
    slopes: Complexes  # of the angle, by each part of the state


class Estimator:
    def __init__(self, prediction: Prediction, late_s: float = 0.0) -> None:
        self.prediction = prediction
        self._prior = np.array([late_s, 0.0, 0.0, 0.0])
        self.reset()

    def reset(self) -> None:
        self.state = self._prior
        self._covariance = np.diag(_PRIOR**2)
        self._updated_s: float | None = None
        self._misses: deque[complex] = deque(maxlen=_MISSES_KEPT)

    @property
    def late_s(self) -> float:
        return float(self.state[0])

    @property
    def pointing(self) -> complex:
        return complex(*self.state[2:])

    def scatter(self, expected: Expectation) -> float:
        """How much the measured angles jump from frame to frame, through seeing, wind and the timing of positions."""
        if len(self._misses) < _MISSES_KEPT // 3:
            return _FIRST_SCATTER + _FIRST_SCATTER_S * abs(expected.across_stars)
        return float(np.abs(np.diff(self._misses)).mean()) / 2  # by differences, so that a drift does not count

    def bearing(self, unix_s: float) -> Bearing:
        return self.prediction.at(unix_s - self.late_s)

    def knows(self, exposure: Exposure) -> bool:
        """Whether the path says where the satellite was then, and that is anywhere near the field."""
        path, unix_s = self.prediction.path, exposure.time_s - self.late_s - self.prediction.late_s
        return path.start_s <= unix_s <= path.end_s and bool(path.direction(unix_s) @ exposure.attitude[2] > _NEAR)

    def expect(self, exposure: Exposure) -> Expectation:
        bearing = self.bearing(exposure.time_s)
        middle, velocity, across_stars, left = project(exposure.attitude, np.array(bearing))
        angle = middle + self.state[1] * left + self.pointing
        trail = (velocity - exposure.motion) * exposure.length_s
        return Expectation(angle, trail, across_stars, np.array([-velocity, left, 1, 1j]))

    def spread(self, exposure: Exposure, expected: Expectation) -> float:
        """The standard deviation of the expected angle, in its worst direction."""
        return _spread(expected.slopes, self._covariance + self._wander(self._updated_s, exposure.time_s))

    def trace_back(
        self, exposure: Exposure, expected: Expectation, misses: Complexes, earlier: Iterable[Exposure]
    ) -> Iterator[tuple[Exposure, Expectation, Complexes, float]]:
        """If the satellite misses its expected angle by one of `misses`: its miss earlier, and the spread of that."""
        gain, covariance = self._gain(exposure, expected, ARCSEC)
        changes = gain @ np.array([misses.real, misses.imag])
        for other in filter(self.knows, earlier):
            then, wander = self.expect(other), self._wander(other.time_s, exposure.time_s)
            yield other, then, then.slopes @ changes, _spread(then.slopes, covariance + wander)

    def update(self, exposure: Exposure, angle: complex, noise: float) -> None:
        """The second round allows for the curve of the path under a large change of the time bias."""
        prior = self.state
        if self._updated_s is not None:
            self._misses.append(angle - self.expect(exposure).angle)
        for _ in range(2):
            expected = self.expect(exposure)
            gain, covariance = self._gain(exposure, expected, noise)
            miss = angle - expected.angle + expected.slopes @ (self.state - prior)
            self.state = prior + gain @ [miss.real, miss.imag]
        self._covariance, self._updated_s = covariance, exposure.time_s

    def forget_pointing(self) -> None:
        """After a slew, and above all a flip, the mount's offset is another."""
        self._covariance[2:, 2:] += np.diag(_PRIOR[2:] ** 2)

    def _gain(self, exposure: Exposure, expected: Expectation, noise: float) -> tuple[Floats, Floats]:
        covariance = self._covariance + self._wander(self._updated_s, exposure.time_s)
        slopes = np.array([expected.slopes.real, expected.slopes.imag])
        gain = covariance @ slopes.T @ np.linalg.inv(slopes @ covariance @ slopes.T + noise**2 * np.eye(2))
        kept = np.eye(4) - gain @ slopes
        return gain, kept @ covariance @ kept.T + noise**2 * gain @ gain.T

    def _wander(self, from_s: float | None, to_s: float) -> Floats:
        if from_s is None:
            return np.zeros((4, 4))
        ends = self.prediction.path.direction([from_s, to_s])
        travel_deg = np.degrees(np.linalg.norm(ends[1] - ends[0]))
        return np.diag(_WANDER_A_SECOND**2 * abs(to_s - from_s) + _WANDER_A_DEGREE**2 * travel_deg * (1 + travel_deg))


def _spread(slopes: Complexes, covariance: Floats) -> float:
    rows = np.array([slopes.real, slopes.imag])
    return float(np.sqrt(np.linalg.eigvalsh(rows @ covariance @ rows.T)[-1]))
