"""The pull of the Earth's uneven equator on orbits of 24 hours, and on eccentric ones of 12.

It acts on a longitude λ that hardly moves over the ground. SGP4 integrates it from the epoch in steps of 12 hours.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from ...arrays import Floats, Ints
from ...numerics.angles import sine
from ...numerics.products import product

_STEP_MIN = 720.0
# Each term is d sin(pω + qλ − phase). Rows: p, q, phase.
_DAILY = np.array([[0, 0, 0], [1, 2, 3], [0.13130908, 2 * 2.8843198, 3 * 0.37448087]])
_HALF_DAILY = np.array(
    [
        [2, 0, 1, -1, 2, 0, 1, -1, 1, -1],
        [1, 1, 1, 1, 2, 2, 1, 1, 2, 2],
        np.repeat([5.7686396, 0.95240898, 1.8014998, 1.0508330, 4.4108898], 2),
    ]
)


def revolutions_a_day(motion_rad_min: Floats, e: Floats) -> Ints:
    """1 or 2 for a resonant orbit, else 0."""
    daily = (motion_rad_min > 0.0034906585) & (motion_rad_min < 0.0052359877)
    return daily + 2 * ((motion_rad_min >= 8.26e-3) & (motion_rad_min <= 9.24e-3) & (e >= 0.5))


def _daily_sizes(axis: Floats, e: Floats, c: Floats, s: Floats) -> Floats:
    """The report's inclination and eccentricity functions, with c and s the inclination's cosine and sine."""
    e2 = e * e
    return np.array(
        [
            2.1460748e-6 / axis * (0.9375 * s * s * (1 + 3 * c) - 0.75 * (1 + c)) * (1 + 2 * e2),
            2 * 1.7891679e-6 * 0.75 * (1 + c) ** 2 * polyval(e2, [1, -2.5, 0.8125]),
            3 * 2.2123015e-7 / axis * 1.875 * (1 + c) ** 3 * polyval(e2, [1, -6, 6.60937]),
        ]
    )


def _half_daily_sizes(axis: Floats, e: Floats, c: Floats, s: Floats) -> Floats:
    def fitted(first: Floats, below: list[float], above: list[float]) -> Floats:
        return np.where(first, polyval(e, below), polyval(e, above))

    low, s2 = e <= 0.65, s * s
    g520 = fitted(e <= 0.715, [1464.74, -4664.75, 3763.64], [-5149.66, 29936.92, -54087.36, 31324.56])
    by_eccentricity = [
        -0.306 - (e - 0.64) * 0.44,
        fitted(low, [3.616, -13.247, 16.29], [-72.099, 331.819, -508.738, 266.724]),
        fitted(low, [-19.302, 117.39, -228.419, 156.591], [-346.844, 1582.851, -2415.925, 1246.113]),
        fitted(low, [-18.9068, 109.7927, -214.6334, 146.5816], [-342.585, 1554.908, -2366.899, 1215.972]),
        fitted(low, [-41.122, 242.694, -471.094, 313.953], [-1052.797, 4758.686, -7193.992, 3651.957]),
        fitted(low, [-146.407, 841.88, -1629.014, 1083.435], [-3581.69, 16178.11, -24462.77, 12422.52]),
        np.where(low, polyval(e, [-532.114, 3017.977, -5740.032, 3708.276]), g520),
        fitted(e < 0.7, [-853.666, 4690.25, -8624.77, 5341.4], [-40023.88, 170470.89, -242699.48, 115605.82]),
        fitted(e < 0.7, [-822.71072, 4568.6173, -8491.4146, 5337.524], [-51752.104, 218913.95, -309468.16, 146349.42]),
        fitted(e < 0.7, [-919.2277, 4988.61, -9064.77, 5542.21], [-37995.78, 161616.52, -229838.2, 109377.94]),
    ]
    by_inclination = [
        0.75 * (1 + c) ** 2,
        1.5 * s2,
        1.875 * s * polyval(c, [1, -2, -3]),
        -1.875 * s * polyval(c, [1, 2, -3]),
        26.25 * s2 * (1 + c) ** 2,
        39.375 * s2 * s2,
        9.84375 * s * (s2 * polyval(c, [1, -2, -5]) + 0.33333333 * polyval(c, [-2, 4, 6])),
        s * (4.92187512 * s2 * polyval(c, [-2, -4, 10]) + 6.56250012 * polyval(c, [1, 2, -3])),
        29.53125 * s * polyval(c, [2, -8, -12, 8, 10]),
        29.53125 * s * polyval(c, [-2, -8, 12, 8, -10]),
    ]
    harmonics = np.array([1.7891679e-6, 3.7393792e-7, 2 * 7.3636953e-9, 1.1428639e-7, 2 * 2.1765803e-9])[:, None]
    harmonics = harmonics / axis ** np.array([0, 1, 2, 3, 3])[:, None]
    return np.repeat(harmonics, 2, axis=0) * by_inclination * by_eccentricity


@dataclass(frozen=True, eq=False)
class Resonance:
    """What the pull has added to λ, and its first three derivatives, at each step in a span: [order, step, object]."""

    first_step: Ints
    added: Floats

    @classmethod
    def over(cls, first_min: Floats, last_min: Floats) -> "Resonance":
        """With no pull yet, for each object between these minutes from its epoch."""
        first_step = np.trunc(first_min / _STEP_MIN).astype(np.intp)
        count = int(np.max(np.trunc(last_min / _STEP_MIN) - first_step, initial=0)) + 1
        return cls(first_step, np.zeros((4, count, len(first_step))))

    def at(self, rows: Ints, minutes: Floats) -> tuple[Floats, Floats]:
        """What has been added to the mean anomaly, and to the mean motion."""
        step = np.trunc(minutes / _STEP_MIN)
        _, steps, objects = self.added.shape
        cell = np.clip(step.astype(np.intp) - self.first_step[rows], 0, steps - 1) * objects + rows
        angle, rate, pull, jerk = self.added.reshape(4, -1).take(cell, axis=1)
        since = minutes - step * _STEP_MIN
        return angle + since * (rate + 0.5 * since * pull), rate + since * (pull + 0.5 * since * jerk)

    def integrate(self, rows: Ints, revolutions: int, orbit: Floats, longitude_t: Floats, perigee_t: Floats) -> None:
        """Fills in these objects. `orbit` is their mean motion, axis, e, cos i and sin i; `_t` a value and a rate."""
        motion, axis, *shape = orbit
        p, q, phase = (_DAILY if revolutions == 1 else _HALF_DAILY)[:, :, None]
        sizes = 3 * (motion / axis) ** 2 * (_daily_sizes if revolutions == 1 else _half_daily_sizes)(axis, *shape)
        # With a cosine as a later sine, the pull and its slope in λ are one sum of sines.
        angles = p * perigee_t[:, None] + q * longitude_t[:, None]
        angles[0] -= phase
        angles = np.concatenate([angles, angles + np.array([np.pi / 2, 0])[:, None, None]], axis=1)
        sizes, q, halves = np.concatenate([sizes, sizes * q]), np.concatenate([q, q]), np.eye(2).repeat(len(q), axis=1)
        first, steps = self.first_step[rows], self.added.shape[1]
        for way, needed in ((1, first + steps - 1), (-1, -first)):
            order = np.argsort(-needed)[: np.count_nonzero(needed >= 0)]  # those still needed are always the first few
            if not len(order):
                continue
            own = (needed, first, rows, sizes, angles, longitude_t[1])
            needed, start, place, size, (phases, turning), drift = (column.take(order, axis=-1) for column in own)
            since_min, counted = way * _STEP_MIN, np.arange(needed[0] + 1)
            counts = np.searchsorted(-needed, -counted, "right").tolist()
            waiting = np.searchsorted(-needed, -counted - steps, "right").tolist()  # so many are short of their span
            onwards = np.eye(4) + since_min * np.eye(4, k=1) + since_min**2 / 2 * np.eye(4, k=2)
            state = np.zeros((4, len(order)))
            for step, n, due in zip(counted.tolist(), counts, waiting, strict=True):
                if n < len(drift):
                    state, size, phases, turning, drift = [it[..., :n] for it in (state, size, phases, turning, drift)]
                state[2:] = product(halves, size * sine(phases + turning * (step * since_min) + q * state[0]))
                state[3] *= drift + state[1]
                if due < n:
                    self.added[:, way * step - start[due:n], place[due:n]] = state[:, due:]
                state = product(onwards, state)
