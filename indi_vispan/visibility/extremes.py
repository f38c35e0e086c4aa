"""Extremes and sign changes of any smooth quantity along many windows at once.

Samples are denser where the direction or range changes quickly, which suits a zenith pass and a geostationary alike.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Floats, Ints, dot
from ..numerics.intervals import Intervals, count_off
from ..numerics.roots import Brackets, refine

Locator = Callable[[Ints, Floats], Floats]
"""East, north and up (km) of the object of window `indices[i]` at `unix_s[i]`, one time or a row of them."""
Measure = Callable[[Ints, Floats, Floats], Floats]
"""A quantity, from the windows' indices, the times and the east-north-up positions (km) at those times."""

_LONGEST_STEP_S = 1500.0  # under a third of the shortest orbit
_LONGEST_STRIDE = 0.5  # the distance between samples, as a share of the range
STRIDE_DEG = 29.0  # the most that this can be on the sky
_MOST_PARABOLAS = 12
_PROBE = 0.01
_BATCH_SAMPLES = 40_000


def unit(vectors: Floats) -> Floats:
    return vectors / np.sqrt(dot(vectors, vectors))[..., None]


class Sampler:
    """Looks along stretches of time, each owned by the index of its window."""

    def __init__(self, locate: Locator) -> None:
        self.locate = locate

    def samples(self, stretches: Intervals) -> Iterator[tuple[Ints, Floats, Floats]]:
        """Batches of stretch numbers, times and positions, in order, with both ends of each stretch."""
        durations_s = stretches.length
        steps = np.maximum(np.ceil(durations_s / _LONGEST_STEP_S), 2).astype(np.intp)
        cuts = np.flatnonzero(np.diff(np.cumsum(steps) // _BATCH_SAMPLES)) + 1
        for batch in np.split(np.arange(len(steps)), cuts) if len(steps) else ():
            which, place = count_off(steps[batch] + 1)
            which = batch[which]
            inner_s = stretches.start[which] + durations_s[which] * (place / steps[which])
            unix_s = np.where(place == steps[which], stretches.end[which], inner_s)
            enu_km = self.locate(stretches.owner[which], unix_s)
            for _ in range(12):  # enough halvings to bring the longest step under a second
                stride_km, squared_km2 = np.diff(enu_km, axis=0), dot(enu_km, enu_km)
                coarse = dot(stride_km, stride_km) > _LONGEST_STRIDE**2 * np.minimum(squared_km2[1:], squared_km2[:-1])
                split = np.flatnonzero(coarse & (which[1:] == which[:-1]))
                if not len(split):
                    break
                middle_s = (unix_s[split] + unix_s[split + 1]) / 2
                order = np.insert(np.arange(len(which)), split + 1, len(which) + np.arange(len(split)))
                middle_km = self.locate(stretches.owner[which[split]], middle_s)
                enu_km = np.concatenate([enu_km, middle_km]).take(order, axis=0)
                which, unix_s = np.r_[which, which[split]][order], np.r_[unix_s, middle_s][order]
            yield which, unix_s, enu_km

    def least(
        self, measure: Measure, stretches: Intervals, tolerance: float = 0.02, below: float = np.inf
    ) -> tuple[Floats, Floats]:
        """The least value in each stretch, and its time. Each local minimum of the samples is refined by parabolas.

        Refining stops at a step of `tolerance` times the samples' spacing, and skips minima that are not `below`.
        """
        lowest, when_s = np.full(len(stretches.owner), np.inf), stretches.start.copy()

        def note(which: Ints, unix_s: Floats, value: Floats) -> None:
            np.fmin.at(lowest, which, value)
            best = value == lowest[which]
            when_s[which[best]] = unix_s[best]

        for which, unix_s, enu_km in self.samples(stretches):
            value = measure(stretches.owner[which], unix_s, enu_km)
            edge, falls = np.r_[True, which[1:] != which[:-1], True], value[1:] < value[:-1]
            dips = np.flatnonzero((edge[:-1] | np.r_[True, falls]) & (edge[1:] | np.r_[~falls, True]))
            note(which[dips], unix_s[dips], value[dips])
            dips = dips[value[dips] < below]
            trio = dips + edge[dips] - edge[dips + 1] + np.array([[-1], [0], [1]])
            which, times, values = which[dips], unix_s[trio], value[trio]
            # An end that is lower than its neighbour may still hide a dip between them, so look just inside it.
            inwards = edge[dips].astype(int) - edge[dips + 1]
            probe_s = unix_s[dips] + _PROBE * (unix_s[dips + inwards] - unix_s[dips])
            trial_s = np.where(inwards != 0, probe_s, _vertex_s(times, values))
            enough_s = tolerance * (times[2] - times[0]) / 2
            for _ in range(_MOST_PARABOLAS):
                going = np.flatnonzero((trial_s > times[0]) & (trial_s < times[2]))
                if not len(going):
                    break
                which, trial_s, enough_s = which[going], trial_s[going], enough_s[going]
                trial = measure(stretches.owner[which], trial_s, self.locate(stretches.owner[which], trial_s))
                note(which, trial_s, trial)
                times, values = _narrow(times[:, going], values[:, going], trial_s, trial)
                vertex_s = _vertex_s(times, values)
                trial_s = np.where(np.abs(vertex_s - trial_s) > enough_s, vertex_s, np.nan)
        return lowest, when_s

    def where_positive(self, margin: Measure, stretches: Intervals) -> Intervals:
        """The parts in which `margin` is positive, to 0.02 s. One that lies wholly between two samples is missed."""
        parts = [stretches.take(np.arange(0))]
        for which, unix_s, enu_km in self.samples(stretches):
            index = stretches.owner[which]
            value = margin(index, unix_s, enu_km)
            met, same = value > 0, which[1:] == which[:-1]
            turns = np.flatnonzero(same & (met[1:] != met[:-1]))
            brackets = Brackets(index[turns], unix_s[turns], unix_s[turns + 1], value[turns], value[turns + 1])
            roots_s = refine(lambda some: lambda at_s: margin(some, at_s, self.locate(some, at_s)), brackets, 0.01)
            starts_s, ends_s = unix_s.copy(), unix_s.copy()
            starts_s[turns + 1], ends_s[turns] = roots_s, roots_s
            joined = same & met[1:] & met[:-1]
            first, last = met & ~np.r_[False, joined], met & ~np.r_[joined, False]
            parts.append(Intervals(index[first], starts_s[first], ends_s[last]))
        return Intervals.join(parts)


class CachingSampler(Sampler):
    """Keeps its first samples of `count` windows, so that further filters need not locate the objects again."""

    def __init__(self, locate: Locator, count: int) -> None:
        super().__init__(locate)
        self._spans_s = np.full((2, count), np.nan)
        self._batches: list[tuple[Ints, Floats, Floats]] = []  # with window indices for stretch numbers

    def samples(self, stretches: Intervals) -> Iterator[tuple[Ints, Floats, Floats]]:
        owner, spans_s = stretches.owner, np.array(stretches[1:])
        known = (self._spans_s[:, owner] == spans_s).all(axis=0)
        stretch_of = np.full(self._spans_s.shape[1], -1)
        stretch_of[owner[known]] = np.flatnonzero(known)
        for window, unix_s, enu_km in self._batches:
            if len(wanted := np.flatnonzero(stretch_of[window] >= 0)):
                yield stretch_of[window[wanted]], unix_s[wanted], enu_km.take(wanted, axis=0)
        fresh, is_kept = np.flatnonzero(~known), not self._batches and np.all(np.diff(owner) > 0)
        if is_kept:
            self._spans_s[:, owner] = spans_s
        for which, unix_s, enu_km in super().samples(stretches.take(fresh)):
            if is_kept:
                self._batches.append((owner[which], unix_s, enu_km))
            yield fresh[which], unix_s, enu_km


def _vertex_s(times: Floats, values: Floats) -> Floats:
    """The lowest point of the parabola through three points (rows), or NaN where it has none."""
    with np.errstate(all="ignore"):
        slope = (values[1] - values[0]) / (times[1] - times[0])
        bend = ((values[2] - values[1]) / (times[2] - times[1]) - slope) / (times[2] - times[0])
        return np.where(bend > 0, (times[0] + times[1] - slope / bend) / 2, np.nan)


def _narrow(times: Floats, values: Floats, trial_s: Floats, trial: Floats) -> tuple[Floats, Floats]:
    """Of three points and a trial between them, the three around the lowest."""
    early = trial_s < times[1]

    def four(old: Floats, new: Floats) -> Floats:
        return np.stack([old[0], np.where(early, new, old[1]), np.where(early, old[1], new), old[2]])

    times, values = four(times, trial_s), four(values, trial)
    left = np.minimum(values[0], values[1]) < np.minimum(values[2], values[3])
    return np.where(left, times[:3], times[1:]), np.where(left, values[:3], values[1:])
