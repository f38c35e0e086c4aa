"""Arcs of at most one period, each taken as a fixed ellipse under a fixed sky.

A constraint says which range of true anomaly to keep, widened by all that really moves and all that SGP4 can stray.
All is in single precision, so times count from the middle of the span that an arc was cut from.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Floats, Ints
from ...numerics.angles import rough_arccos, rough_arctan2, single, wrapped
from ...numerics.intervals import Intervals, count_off
from ...orbits.sgp4_arrays.mean import MeanOrbits, Slack
from ...sky.frames import EARTH_RATE_RAD_S
from .sky_table import SIDEREAL, SUN, SkyTable

_TURN = 2 * np.pi
_ROUNDING_RAD = 3e-4  # single precision, the rough functions, and polar motion
_ROUNDING_S = 0.02
_ROUND = 0.003  # up to this eccentricity, the first term of the equation of the centre is right to 7e-6 rad
_NEVER_S = 1e7


class Anomalies(NamedTuple):
    """On each of these arcs, the true anomalies within `half_rad` of `middle_rad`. NaN stands for all."""

    arcs: Ints | slice
    middle_rad: Floats
    half_rad: Floats


class _Middles(NamedTuple):
    """The mean ellipse, its `Slack` and the sidereal angle in the middle of each span."""

    unix_s: Floats
    axis_km: Floats
    eccentricity: Floats
    cos_i: Floats
    sin_i: Floats
    node_rad: Floats
    node_rad_s: Floats
    perigee_rad: Floats
    anomaly_rad: Floats
    motion_rad_s: Floats
    slack_km: Floats
    direction_rad: Floats
    late_rad: Floats
    sidereal_rad: Floats


@dataclass(frozen=True, eq=False)
class Ellipses:
    """Every public array has one value for each of the `arcs`, which are owned by spans."""

    arcs: Intervals
    _spans: Intervals
    _middles: _Middles
    _table: SkyTable
    any_deep: bool
    are_short: bool = False  # so that an arc may well miss its apogee

    @classmethod
    def along(cls, spans: Intervals, mean: MeanOrbits, slack: Slack, rows: Ints, table: SkyTable) -> Self:
        """One arc for each span, which is of object `rows[i]` and no longer than the `slack` is for."""
        unix_s, half_s = spans.middle, single(spans.length / 2 + _ROUNDING_S)
        ellipse, node_rad_s = mean.at(rows, unix_s), mean.node_t[1][rows] / 60
        unsteady_rad = (slack.node_rad_s[rows] - np.abs(node_rad_s)) * half_s
        middles = _Middles(
            unix_s,
            single(ellipse.axis_km),
            single(ellipse.eccentricity),
            single(mean.cos_i[rows]),
            single(mean.sin_i[rows]),
            wrapped(ellipse.node_rad),
            single(node_rad_s),
            wrapped(ellipse.perigee_rad),
            wrapped(ellipse.anomaly_rad),
            single(ellipse.motion_rad_s),
            single(slack.radius_km[rows]),
            single(slack.direction_rad[rows] + unsteady_rad + _ROUNDING_RAD),
            single(slack.anomaly_rad[rows] + _ROUNDING_RAD),
            wrapped(table.at(unix_s, SIDEREAL)),
        )
        arcs = Intervals(np.arange(len(rows)), -half_s, half_s)
        return cls(arcs, spans, middles, table, bool(mean.deep[rows].any()))

    def cut(self, longest_s: Floats, are_short: bool) -> Self:
        """In arcs of at most each span's length."""
        arcs = self.arcs.merged() if are_short else self.arcs
        return replace(self, arcs=arcs.no_longer_than(longest_s[arcs.owner]), are_short=are_short)

    def in_unix_s(self) -> Intervals:
        """The arcs, with the owners of their spans."""
        span, start_s, end_s = self.arcs
        (owner, first_s, last_s), middle_s = self._spans.take(span), self._middles.unix_s[span]
        return Intervals(owner, np.maximum(middle_s + start_s, first_s), np.minimum(middle_s + end_s, last_s))

    def _each(self, by_span: Floats) -> Floats:
        return by_span[self.arcs.owner]

    @cached_property
    def _since_s(self) -> Floats:
        return self.arcs.middle

    @cached_property
    def half_s(self) -> Floats:
        return self.arcs.length / 2

    @property
    def middle_s(self) -> Floats:
        return self._each(self._middles.unix_s) + self._since_s

    @property
    def axis_km(self) -> Floats:
        return self._each(self._middles.axis_km)

    @property
    def eccentricity(self) -> Floats:
        return self._each(self._middles.eccentricity)

    @property
    def slack_km(self) -> Floats:
        return self._each(self._middles.slack_km)

    @cached_property
    def _node_rad_s(self) -> Floats:
        return self._each(self._middles.node_rad_s)

    @property
    def node_rad(self) -> Floats:
        return self._each(self._middles.node_rad) + self._node_rad_s * self._since_s

    @property
    def sidereal_rad(self) -> Floats:
        return self._each(self._middles.sidereal_rad) + EARTH_RATE_RAD_S * self._since_s

    @cached_property
    def top_km(self) -> Floats:
        """The greatest radius on the arc."""
        middles = self._middles
        if not self.are_short:
            return self._each(middles.axis_km * (1 + middles.eccentricity))
        e, motion_rad_s = self.eccentricity, self._each(middles.motion_rad_s)
        farthest = np.abs(wrapped(self._each(middles.anomaly_rad) + motion_rad_s * self._since_s))
        farthest += np.abs(motion_rad_s) * self.half_s + self._each(middles.late_rad)
        return self.axis_km * (1 + e * (e - np.cos(farthest.clip(0, np.pi))).clip(-1, 1))  # cos E ≥ cos M − e

    def in_plane(self, x: Floats, y: Floats, z: Floats | float) -> tuple[Floats, Floats]:
        """A vector's parts along the node and 90° on in the orbit, from equatorial axes through the node."""
        return x, y * self._each(self._middles.cos_i) + z * self._each(self._middles.sin_i)

    def sun_in_plane(self) -> tuple[Floats, Floats]:
        """The length of the Sun's direction in each orbit's plane, and its true anomaly."""
        (sun_x, sun_y, sun_z), node_rad = single(self._table.at(self.middle_s, SUN)), self.node_rad
        cos, sin = np.cos(node_rad), np.sin(node_rad)
        x, y = self.in_plane(sun_x * cos + sun_y * sin, sun_y * cos - sun_x * sin, sun_z)
        length = np.sqrt((x * x + y * y) / (sun_x * sun_x + sun_y * sun_y + sun_z * sun_z))
        return length, rough_arctan2(y, x) - self._each(self._middles.perigee_rad)

    def around(self, x: Floats, y: Floats, z: Floats | float, reach_rad: Floats) -> Anomalies:
        """What lies within reach of a direction that is given as for `in_plane`."""
        x, y = self.in_plane(x, y, z)
        ratio = np.cos(reach_rad.clip(-np.pi, np.pi)) / (np.sqrt(x * x + y * y) + 1e-9)
        near = (~(ratio > 1)).nonzero()[0]
        middle_rad = rough_arctan2(y[near], x[near]) - self._middles.perigee_rad[self.arcs.owner[near]]
        return Anomalies(near, middle_rad, rough_arccos(ratio[near]))

    def blur_rad(self, rate_rad_s: float) -> Floats:
        """How far the object's direction may be from the ellipse's, seen against something turning at this rate."""
        return self._each(self._middles.direction_rad) + (np.abs(self._node_rad_s) + rate_rad_s) * self.half_s

    def keep(self, anomalies: Anomalies) -> Self:
        """With the arcs cut down to these."""
        which, middle_rad, half_rad = anomalies
        (span, start_s, end_s), middles = self.arcs.take(which), self._middles
        true_rad = np.array([middle_rad - half_rad, middle_rad + half_rad])
        first_rad, last_rad = _mean_anomaly(true_rad, middles.eccentricity[span])
        anomaly_rad, late_rad = middles.anomaly_rad[span], middles.late_rad[span]
        per_rad_s = 1 / middles.motion_rad_s[span]
        opens_s = (first_rad - anomaly_rad - late_rad) * per_rad_s
        closes_s = (last_rad - anomaly_rad + late_rad) * per_rad_s
        period_s = _TURN * per_rad_s
        always = (~((closes_s - opens_s < period_s) & (period_s > 0))).nonzero()[0]
        opens_s[always], closes_s[always], period_s[always] = start_s[always], end_s[always], _NEVER_S
        first_turn = np.ceil((start_s - closes_s) / period_s)
        index, turn = count_off((np.floor((end_s - opens_s) / period_s) - first_turn + 1).astype(np.intp))
        later_s = (first_turn[index] + single(turn)) * period_s[index]
        start_s = np.maximum(opens_s[index] + later_s, start_s[index])
        return replace(self, arcs=Intervals(span[index], start_s, np.minimum(closes_s[index] + later_s, end_s[index])))


def _mean_anomaly(true_rad: Floats, e: Floats) -> Floats:
    """Of rows of true anomalies, and continuous over any number of turns."""
    mean_rad, oval = true_rad - 2 * e * np.sin(true_rad), (e > _ROUND).nonzero()[0]
    true_rad, e = true_rad[:, oval], e[oval]
    with np.errstate(invalid="ignore"):
        ratio = e / (1 + np.sqrt(1 - e * e))
    eccentric = true_rad - 2 * np.arctan(ratio * np.sin(true_rad) / (1 + ratio * np.cos(true_rad)))
    mean_rad[:, oval] = eccentric - e * np.sin(eccentric)
    return mean_rad
