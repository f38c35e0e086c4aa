"""Decides how each kind of orbit is sampled, and gives the fitted arcs.

Here `spans` are owned by stretches of the search, and `rows[stretch]` is a stretch's row in the catalog.
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Ints
from ...numerics.intervals import Intervals
from ...numerics.polynomials import basis
from ...orbits.catalog import Catalog
from ...orbits.elements import Elements
from ...orbits.propagator import Propagator
from ...orbits.sgp4_arrays import near_earth
from ...orbits.sgp4_arrays.deep_space import DeepSpace
from ...orbits.sgp4_arrays.mean import MeanOrbits
from ...sky.frames import itrs_to_teme
from ..arcs.polynomials import Arcs
from ..arcs.time_maps import KeplerTimeMap, TimeMap
from .fit import fit
from .screen import candidates
from .setup import SearchSetup

_FEW_NODES, _MANY_NODES = basis(8), basis(12)
_ROUND, _PASS_PERIODS = 0.03, 0.2  # up to this eccentricity and this much of a period, few nodes follow an orbit
_LONGEST_S = 43200.0  # over which the Sun's motion is a straight line, and one ellipse stands for an orbit
_TABULATED_S = 1800.0


def modelled_arcs(
    setup: SearchSetup,
    elements: Elements,
    mean: MeanOrbits,
    alive_s: tuple[Floats, Floats],
    rows: Ints,
    spans: Intervals,
) -> Iterator[Arcs]:
    """Low round orbits are sampled evenly in time, and oval or high ones in eccentric anomaly.

    Each way has a fixed cost, so a few of the others go with the round ones, in shorter arcs.
    """

    def positions(stretches: Ints, unix_s: Floats) -> Floats:
        """The arcs come in this order: circular, other low ones, and high."""
        own = rows[stretches]
        first_oval, first_high = np.count_nonzero(is_circular[own]), np.count_nonzero(~mean.deep[own])
        parts = [
            near_earth.teme_km(mean, own[first:end], unix_s[:, first:end], circular)
            for first, end, circular in ((0, first_oval, True), (first_oval, first_high, False))
            if first < end
        ]
        if first_high < len(own):  # so few that python-sgp4 is quicker than `DeepSpace`
            parts.append(Propagator(elements).teme(own[first_high:], unix_s[:, first_high:].T)[0].T)
        return parts[0] if len(parts) == 1 else np.concatenate([np.empty((3, len(unix_s), 0)), *parts], axis=-1)

    def are_many(passes: Intervals) -> bool:
        return np.ceil(passes.length / even_s[rows[passes.owner]]).sum() > setup.few_arcs

    e = elements.eccentricity
    share = np.where(e < _ROUND, _PASS_PERIODS, _PASS_PERIODS / 2 * (1 - e) * np.sqrt(1 - e))
    even_s = np.minimum(share * mean.period_s, _LONGEST_S)  # the longest arc that few nodes follow, even at perigee
    is_high = mean.deep[rows[spans.owner]]
    is_circular, even = np.zeros(len(elements), bool), []
    if not is_high.all():
        passes = candidates(setup, mean, rows, spans.take(~is_high).no_longer_than(_LONGEST_S), alive_s, deep=False)
        is_round = e[rows[passes.owner]] < _ROUND
        if are_many(oval := passes.take(~is_round)):
            passes, oval = passes.take(is_round), oval.no_longer_than(_LONGEST_S)
            yield fit(setup, positions, KeplerTimeMap.along(oval, mean.at(rows[oval.owner], oval.middle)), _MANY_NODES)
        if len(passes.owner) > setup.few_arcs:
            is_circular = near_earth.are_circular(mean, *setup.span_s)
            passes = passes.take((~is_circular[rows[passes.owner]]).argsort(kind="stable"))
        even.append(passes)
    if is_high.any():
        high = spans.take(is_high).no_longer_than(_LONGEST_S)
        if are_many(high):
            yield _high_arcs(setup, elements, rows, high)
        else:
            even.append(high)
    if even and len((passes := Intervals.join(even)).owner):
        yield fit(setup, positions, TimeMap(passes.no_longer_than(even_s[rows[passes.owner]])), _FEW_NODES)


def _high_arcs(setup: SearchSetup, elements: Elements, rows: Ints, spans: Intervals) -> Arcs:
    def positions(stretches: Ints, unix_s: Floats) -> Floats:
        return model.teme_km(high_rows.searchsorted(rows[stretches]), unix_s)

    high_rows, own = np.unique(rows[spans.owner], return_inverse=True)
    model, each = DeepSpace(elements.take(high_rows), *setup.span_s), np.arange(len(own))
    anchored = model.mean.take(own).anchored(spans.middle, model.mean_elements(own, spans.middle))
    passes = candidates(setup, anchored, each, spans._replace(owner=each), (spans.start, spans.end), deep=True)
    ellipse = anchored.at(passes.owner, passes.middle)
    times = KeplerTimeMap.along(passes._replace(owner=spans.owner[passes.owner]), ellipse)
    return fit(setup, positions, times, _MANY_NODES)


def tabulated_arcs(setup: SearchSetup, catalog: Catalog, rows: Ints, spans: Intervals) -> Iterator[Arcs]:
    def positions(stretches: Ints, unix_s: Floats) -> Floats:
        return np.ascontiguousarray(itrs_to_teme(catalog.itrs_km(rows[stretches], unix_s.T), unix_s.T).T)

    if len(spans.owner):
        yield fit(setup, positions, TimeMap(spans.no_longer_than(_TABULATED_S)), _MANY_NODES)
