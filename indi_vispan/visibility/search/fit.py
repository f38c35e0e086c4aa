"""Fits polynomials to arcs of orbits, from a few positions each."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from ...arrays import Floats, Ints
from ...numerics.intervals import Intervals
from ...numerics.polynomials import Basis, apply
from ..arcs.polynomials import Arcs, truncation_error
from ..arcs.sky_table import seen_from_km
from ..arcs.time_maps import TimeMap
from .setup import SearchSetup

Positions = Callable[[Ints, Floats], Floats]
"""TEME positions (km), as [axis, j, i], of the object of stretch `stretches[i]` at the times `unix_s[j, i]`."""

_DIRECTION_RAD = 1e-7  # 0.02″
_SHORTEST_S = 0.25  # an arc with a jump or an SGP4 error in it is cut no finer than this
_STATES_AT_ONCE = 32768  # their arrays stay in the processor's cache


def fit(setup: SearchSetup, positions: Positions, times: TimeMap, basis: Basis) -> Arcs:
    """Cuts the spans into arcs until a polynomial through the basis's nodes follows each."""
    arcs, slowest_s = times.first_arcs(), times.slowest_s()
    arcs = arcs.take((arcs.length > 0) & (slowest_s[arcs.owner] > 0))
    tried: list[Intervals] = []
    nodes = len(basis.nodes)
    values, good, step = [], [], _STATES_AT_ONCE // nodes
    while True:
        starts = range(0, max(len(arcs.owner), 1), step)
        blocks = [_at_nodes(setup, positions, times, arcs.take(slice(i, i + step)), basis) for i in starts]
        excess, *at_nodes = _joined(blocks)
        del blocks
        nowhere = np.isnan(at_nodes[0][:, 0]).all(axis=0)
        cut = ~(excess <= 1) & (arcs.length * slowest_s[arcs.owner] > _SHORTEST_S) & ~nowhere
        tried.append(arcs)
        values.append(at_nodes)
        good.append(~cut & ~np.isnan(excess))
        if not cut.any():
            break
        pieces = np.ceil(1.1 * excess[cut] ** (1 / nodes))
        arcs = arcs.take(cut).divided(np.minimum(np.fmax(pieces, 2), 4).astype(np.intp))
    arcs = tried[0]
    if not good[0].all():
        arcs = Intervals.join(tried)
        order = arcs.order()
        order = order[np.concatenate(good)[order]]
        arcs = arcs.take(order)
        at_nodes = [column.take(order, axis=-1) for column in _joined(values)]
    terms = dict(zip(map(type, setup.constraints), at_nodes[1:], strict=True))
    return Arcs(times, arcs, at_nodes[0], terms)


def _joined(blocks: list[list[Floats]]) -> list[Floats]:
    if len(blocks) == 1:
        return blocks[0]
    return [np.concatenate(column, axis=-1) for column in zip(*blocks, strict=True)]


def _at_nodes(setup: SearchSetup, positions: Positions, times: TimeMap, arcs: Intervals, basis: Basis) -> list[Floats]:
    """Each arc's estimated error over what is allowed; its positions; and the terms of each constraint."""
    share = (basis.nodes[:, None] + 1) / 2
    times_s = times.unix_s(arcs.owner, arcs.start * (1 - share) + arcs.end * share)
    teme_km = positions(times.spans.owner[arcs.owner], times_s)
    elapsed_s, (first, last) = times_s - times_s[0], setup.sky.at(times_s[:: len(share) - 1]).swapaxes(0, 1)
    rates = (last - first) / np.maximum(elapsed_s[-1], 1e-9)
    sky = rates[:, None] * elapsed_s
    sky += first[:, None]
    enu_km = seen_from_km(setup.station, sky[:3], teme_km)

    tail = apply(basis.to_tail, enu_km)
    nearest_km = np.sqrt(np.einsum("nak,nak->nk", enu_km, enu_km).min(axis=0))
    excess = truncation_error(np.sqrt(np.einsum("nak,nak->nk", tail, tail))) / (_DIRECTION_RAD * nearest_km)
    terms, excesses = zip(*(constraint.terms(teme_km, sky[3:]) for constraint in setup.constraints), strict=True)
    return [reduce(np.maximum, excesses, excess), enu_km, *terms]
