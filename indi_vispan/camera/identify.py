"""Tells the satellite from stars and noise: it alone keeps its place beside the prediction from frame to frame."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Complexes
from .attitude import Exposure
from .calibration import Plate
from .estimator import Estimator, Expectation

_GATE_SIGMAS = 3.5
_TIMING_S = 0.01  # how well the time of an exposure is known
_FALSE_LOCK = 1e-5  # the chance of one in a frame
_PROMISING = 0.05
_FEWEST_FRAMES = 3
_FLUX_RATIO = 5.0  # by which a satellite may have been fainter a few frames ago
_FADE_RATIO = 20.0  # and from one frame to the next, while it is held
_MOST_MISSES = 2
_FRAMES_COMPARED = 10
_FRAMES_SCANNED = 80
_PLAINLY_SEEN_SIGMA = 8.0


class Verdict(Enum):
    SEEN = auto()
    DARK = auto()  # it would have shown
    UNKNOWN = auto()  # out of the field, too trailed, or in front of a star


class Look(NamedTuple):
    """What one exposure says of the satellite. `source` is its index there, if it was seen."""

    exposure: Exposure
    verdict: Verdict
    source: int = -1


@dataclass(frozen=True)
class Identifier:
    """`history` ends with the latest exposure."""

    estimator: Estimator
    plate: Plate
    history: Sequence[Exposure]

    def noise(self, exposure: Exposure, expected: Expectation) -> float:
        """The standard deviation of a measured angle."""
        timing = abs(expected.trail) * (0.1 + _TIMING_S / exposure.length_s)
        return max(math.hypot(0.4 * self.plate.scale, exposure.jitter, timing), self.estimator.scatter(expected))

    def look(self, exposure: Exposure, sigmas: float) -> Look:
        """For a satellite whose place is known, and whose peak stands that high over the noise when it is a point."""
        expected, sources = self.estimator.expect(exposure), exposure.sources
        gate = self._gate(exposure, expected, self.estimator.spread(exposure, expected))
        if not (self.estimator.knows(exposure) and self._covers(exposure, expected, np.array(expected.angle))):
            return Look(exposure, Verdict.UNKNOWN)
        trail_px = abs(expected.trail) / self.plate.scale
        peak = sigmas / max(trail_px / 3, 1)
        alike = self._shaped(exposure, expected) & (sources.sigmas > peak / _FADE_RATIO)
        near = np.flatnonzero(alike & (np.abs(self._misses(exposure, expected)) < gate))
        if near.size:
            star = self._is_star(exposure, expected, near[0])
            return Look(exposure, Verdict.UNKNOWN) if star else Look(exposure, Verdict.SEEN, int(near[0]))
        too_trailed = trail_px > 3 and peak < _PLAINLY_SEEN_SIGMA
        # In the frame of each source: along its trail, and across it.
        apart = (self.plate.place(expected.angle) - sources.places) * np.exp(-1j * np.angle(sources.trails))
        reach = 3 * sources.widths + 1
        under = (np.abs(apart.real) < np.abs(sources.trails) / 2 + reach) & (np.abs(apart.imag) < reach)
        outshone = np.any(under & (sources.sigmas > peak / 3))
        return Look(exposure, Verdict.UNKNOWN if too_trailed or outshone else Verdict.DARK)

    def acquire(self, reach: float) -> tuple[int | None, bool]:
        """The source in the latest exposure that is surely the satellite, and whether any is beginning to look so.

        Each source within `reach` of the expected angle is traced back through earlier frames. Every find there makes
        chance less likely, by the odds that a stray source as bright would have been as near.
        """
        latest = self.history[-1]
        expected = self.estimator.expect(latest)
        misses = self._misses(latest, expected)
        candidates = np.flatnonzero(self._shaped(latest, expected) & (np.abs(misses) < reach))
        misses, least_fluxes = misses[candidates], latest.sources.fluxes[candidates, None] / _FLUX_RATIO
        chance = np.arange(1.0, len(misses) + 1)  # the brighter, the fewer like it
        found, lost = np.ones(len(misses), int), np.zeros(len(misses), int)
        for earlier, then, traced, gate in self._comparisons(latest, expected, misses):
            shaped = self._shaped(earlier, then)
            alike = earlier.sources.fluxes[shaped] > least_fluxes
            apart = np.abs(traced[:, None] - self._misses(earlier, then)[shaped]).min(axis=1, where=alike, initial=1.0)
            covered = self._covers(earlier, then, then.angle + traced) & (lost < _MOST_MISSES)
            there = covered & (apart < gate)
            as_near = math.pi * (apart / self.plate.scale + 2) ** 2 / earlier.sources.area
            chance[there] *= np.minimum(2 * alike.sum(axis=1) * as_near, 1)[there]
            found += there
            lost += covered & ~there
            sure = (chance * 3.0**lost < _FALSE_LOCK) & (found >= _FEWEST_FRAMES)
            if sure.any():
                return int(candidates[sure][np.abs(misses[sure]).argmin()]), True
            if (lost >= _MOST_MISSES).all():
                break
        return None, bool(np.any(chance < _PROMISING))

    def _comparisons(
        self, latest: Exposure, expected: Expectation, misses: Complexes
    ) -> Iterator[tuple[Exposure, Expectation, Complexes, float]]:
        """Earlier exposures, far enough apart in time that no star can pass for the satellite in two."""
        if not misses.size:
            return
        last_s, count, speed = latest.time_s, 0, abs(expected.across_stars)
        noise = self.noise(latest, expected)
        spacing_s = 2 * self._gate(latest, expected, noise) / max(speed, 1e-12)
        before = self._before(latest, spacing_s)
        for earlier, then, traced, spread in self.estimator.trace_back(latest, expected, misses, before):
            gate = self._gate(earlier, then, math.hypot(spread, noise))
            if (
                speed * (last_s - earlier.time_s) > 1.5 * gate
                and self._covers(earlier, then, then.angle + traced).any()
            ):
                yield earlier, then, traced, gate
                last_s, count = earlier.time_s, count + 1
                if count == _FRAMES_COMPARED:
                    return

    def _before(self, latest: Exposure, spacing_s: float) -> Iterator[Exposure]:
        """Backwards, at least that far apart."""
        last_s, count = latest.time_s, 0
        for earlier in reversed(self.history):
            if earlier.time_s < last_s - spacing_s and count < _FRAMES_SCANNED:
                last_s, count = earlier.time_s, count + 1
                yield earlier

    def _is_star(self, exposure: Exposure, expected: Expectation, source: int) -> bool:
        """Whether something nearly as bright was at its place among the stars when the satellite was elsewhere."""
        tolerance = self._gate(exposure, expected, 0.0)
        earlier = next(self._before(exposure, 2 * tolerance / max(abs(expected.across_stars), 1e-12)), None)
        if earlier is None:
            return False
        turn, shift = exposure.star_shift(earlier, self.estimator.prediction.pole)
        stars = self.plate.angle(earlier.sources.places) * turn + shift
        there = np.abs(stars - self.plate.angle(exposure.sources.places[source])) < tolerance
        return bool(np.any(there & (earlier.sources.fluxes > exposure.sources.fluxes[source] / 3)))

    def _gate(self, exposure: Exposure, expected: Expectation, spread: float) -> float:
        return _GATE_SIGMAS * math.hypot(self.noise(exposure, expected), spread) + self.plate.scale

    def _misses(self, exposure: Exposure, expected: Expectation) -> Complexes:
        return self.plate.angle(exposure.sources.places) - expected.angle

    def _shaped(self, exposure: Exposure, expected: Expectation) -> Bools:
        slack = min(10 * exposure.length_s, 3) * exposure.jitter / self.plate.scale
        return exposure.sources.trailed_like(self.plate.place(expected.trail), slack)

    def _covers(self, exposure: Exposure, expected: Expectation, angles: Complexes) -> Bools:
        return exposure.sources.inside(
            np.asarray(self.plate.place(angles)), 4 + abs(expected.trail) / self.plate.scale / 2
        )
