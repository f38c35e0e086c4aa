"""How long element sets stay in orbit.

SGP4 can return nonsense with no error long after an object has come down. So an object has decayed once, anywhere
between its epoch and the time asked, SGP4 reports an error, or it is under 80 km, or beyond 1.5 apogee radii.
Bounds on the mean elements clear nearly every object; the rest are propagated from where their bounds fail.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, dot
from ..sky.frames import EARTH_RADIUS_KM
from ..sky.time import DAY_S
from .propagator import Propagator
from .sgp4_arrays.mean import MU_KM3_S2, MeanOrbits

LOWEST_RADIUS_KM = EARTH_RADIUS_KM + 80
FARTHEST_APOGEES = 1.5
_STEPS_A_REVOLUTION = 64
_STATES_A_ROUND = 200_000
_DIP_DOUBT_KM = 3  # SGP4's velocity leaves out the sinking by drag
_PERIGEE_DOUBT_KM = 60  # between the osculating perigee of a day and the lowest point near that day


def lifetimes(mean: MeanOrbits, propagator: Propagator, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    """The first and last instant at which each object is in orbit; ±infinity where that is outside the span."""
    epoch_s = mean.epoch_s
    doubtful = ~_surely_up(mean, np.array([np.minimum(start_s, epoch_s), np.maximum(end_s, epoch_s)]))
    return (
        _DecayScan(mean, propagator, -1).limit((doubtful[0] & (start_s < epoch_s)).nonzero()[0], end_s, start_s),
        _DecayScan(mean, propagator, 1).limit((doubtful[1] & (end_s > epoch_s)).nonzero()[0], start_s, end_s),
    )


@dataclass(frozen=True)
class _DecayScan:
    """Searches for the decay, going from the epoch forwards (`direction` is 1) or backwards (−1)."""

    mean: MeanOrbits
    propagator: Propagator
    direction: int

    def limit(self, rows: Ints, near_s: float, far_s: float) -> Floats:
        """The last good instant, for a span that is entered at `near_s` and left at `far_s`. Only `rows` may fail."""
        limit_s = np.full(len(self.mean.epoch_s), self.direction * np.inf)
        if not len(rows):
            return limit_s
        from_s = _last_sure_s(self.mean.take(rows), far_s)
        # Most decayed before the span, and then the exact time is not needed.
        before_span = self.direction * (near_s - from_s) > 0
        probes_s = from_s[:, None] + (before_span * (near_s - from_s))[:, None] * np.linspace(0, 1, 9)
        gone = before_span & self._failed(rows, self.propagator.teme(rows, probes_s)[0]).any(axis=1)
        limit_s[rows[gone]] = -self.direction * np.inf
        rows, from_s = rows[~gone], from_s[~gone]
        for index in np.flatnonzero(self.mean.deep[rows]):
            from_s[index] = self._last_high_perigee_s(rows[index : index + 1], from_s[index], far_s)
        limit_s[rows] = self._scan(rows, from_s, far_s)
        return limit_s

    def _failed(self, rows: Ints, teme_km: Floats) -> Bools:
        radius_km = np.sqrt(dot(teme_km, teme_km)).T
        return ~((radius_km >= LOWEST_RADIUS_KM) & (radius_km <= FARTHEST_APOGEES * self.mean.apogee_km[rows])).T

    def _last_high_perigee_s(self, row: Ints, from_s: float, far_s: float) -> float:
        """Skips the days on which a deep-space orbit's osculating perigee is well clear."""
        days_s = np.linspace(from_s, far_s, int(abs(far_s - from_s) / DAY_S) + 2)
        position, velocity = self.propagator.teme(row, days_s[None])
        doubtful = (self._failed(row, position) | _low_perigee(position, velocity))[0]
        return days_s[max(doubtful.argmax() - 1, 0)] if doubtful.any() else far_s

    def _scan(self, rows: Ints, from_s: Floats, far_s: float) -> Floats:
        good_s, bad_s = from_s.copy(), np.full(len(rows), np.nan)
        step_s = self.direction * self.mean.period_s[rows] / _STEPS_A_REVOLUTION
        open_, steps = np.flatnonzero(from_s != far_s), _STEPS_A_REVOLUTION
        while len(open_):
            times_s = good_s[open_, None] + step_s[open_, None] * np.arange(steps + 1)
            times_s = self.direction * np.minimum(self.direction * times_s, self.direction * far_s)
            failures_s = self._failures_s(rows[open_], times_s)
            failed = ~np.isnan(failures_s)
            cell = np.where(failed.any(axis=1), failed.argmax(axis=1), steps)
            each = np.arange(len(open_))
            good_s[open_], bad_s[open_] = times_s[each, cell], failures_s[each, np.minimum(cell, steps - 1)]
            open_ = open_[np.isnan(bad_s[open_]) & (good_s[open_] != far_s)]
            steps = max(_STEPS_A_REVOLUTION, min(2 * steps, _STATES_A_ROUND // max(len(open_), 1)))
        fell = np.flatnonzero(~np.isnan(bad_s))
        limit_s = np.full(len(rows), self.direction * np.inf)
        limit_s[fell] = self._last_good_s(rows[fell], good_s[fell], bad_s[fell])
        return limit_s

    def _failures_s(self, rows: Ints, times_s: Floats) -> Floats:
        """For each step between the times, an instant in it at which the object has failed, or NaN."""
        position, velocity = self.propagator.teme(rows, times_s)
        failed = self._failed(rows, position)
        failures_s = np.where(failed[:, :-1], times_s[:, :-1], np.where(failed[:, 1:], times_s[:, 1:], np.nan))
        radius_km = np.sqrt(dot(position, position))
        climb_km_s = self.direction * dot(position, velocity) / radius_km
        which, cell = np.nonzero(~(climb_km_s[:, :-1] > 0) & (climb_km_s[:, 1:] > 0) & np.isnan(failures_s))
        # Towards perigee the descent slows, so the lowest point is well within this of the step's start.
        step_s = np.abs(times_s[which, cell + 1] - times_s[which, cell])
        dip_km = 2 * (climb_km_s[which, cell + 1] - climb_km_s[which, cell]) * step_s + _DIP_DOUBT_KM
        close = ~(radius_km[which, cell] - dip_km > LOWEST_RADIUS_KM)
        which, cell = which[close], cell[close]
        if len(which):
            close = _low_perigee(position[which, cell], velocity[which, cell])
            which, cell = which[close], cell[close]
        before_s, after_s = times_s[which, cell], times_s[which, cell + 1]
        for _ in range(8 if len(which) else 0):
            middle_s = (before_s + after_s) / 2
            position, velocity = self.propagator.teme(rows[which], middle_s)
            low = self._failed(rows[which], position)
            failures_s[which[low], cell[low]] = middle_s[low]
            past = self.direction * dot(position, velocity) > 0
            before_s, after_s = np.where(past, before_s, middle_s), np.where(past, middle_s, after_s)
        return failures_s

    def _last_good_s(self, rows: Ints, good_s: Floats, bad_s: Floats) -> Floats:
        """Narrows down the time of decay. Infinite, towards the epoch, for an object that was never in orbit."""
        never = good_s == bad_s
        while np.any(np.abs(bad_s - good_s) > 5e-4):
            times_s = good_s[:, None] + (bad_s - good_s)[:, None] * np.linspace(0, 1, 21)
            failed = self._failed(rows, self.propagator.teme(rows, times_s)[0])
            failed[:, 0], failed[:, -1] = False, True
            each, first = np.arange(len(rows)), failed.argmax(axis=1)
            good_s, bad_s = times_s[each, first - 1], times_s[each, first]
        return np.where(never, -self.direction * np.inf, good_s)


def _low_perigee(position_km: Floats, velocity_km_s: Floats) -> Bools:
    radius2_km2, speed2 = dot(position_km, position_km), dot(velocity_km_s, velocity_km_s)
    latus_km = (radius2_km2 * speed2 - dot(position_km, velocity_km_s) ** 2) / MU_KM3_S2
    per_axis = 2 / np.sqrt(radius2_km2) - speed2 / MU_KM3_S2
    return latus_km / (1 + np.sqrt(np.abs(1 - latus_km * per_axis))) < LOWEST_RADIUS_KM + _PERIGEE_DOUBT_KM


def _surely_up(mean: MeanOrbits, unix_s: Floats) -> Bools:
    bounds = mean.extremes(unix_s)
    return (
        (bounds.least_radius_km > LOWEST_RADIUS_KM)
        & (bounds.greatest_radius_km < FARTHEST_APOGEES * mean.apogee_km)
        & (bounds.least_eccentricity > np.where(mean.deep, -1e-6, -0.001))  # SGP4's errors 3 and 1
    )


def _last_sure_s(mean: MeanOrbits, far_s: float) -> Floats:
    """To a 4096th of the way from the epoch."""
    sure_s, step_s = mean.epoch_s, far_s - mean.epoch_s
    for _ in range(3):
        step_s = step_s / 16
        sure = _surely_up(mean, sure_s + step_s * np.arange(1, 16)[:, None])
        sure_s = sure_s + step_s * sure.cumprod(axis=0).sum(axis=0)
    return sure_s
