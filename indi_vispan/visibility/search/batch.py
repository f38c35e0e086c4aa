"""The search itself, for a few thousand objects at a time."""

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...numerics.intervals import Intervals, overlaps
from ...numerics.tuning import short_buffers, widen_heap
from ...orbits.catalog import Catalog
from ...orbits.decay import lifetimes
from ...orbits.propagator import Propagator
from ...orbits.sgp4_arrays.mean import MeanOrbits, mean_orbits
from ..arcs.polynomials import Arcs
from ..filters import Filters
from ..limits import Limits
from ..measures import apply_filters
from ..transits.approach import with_approaches
from ..windows import DECAY, SPAN, Windows, columns_for, joined
from .assembly import assemble
from .sampling import modelled_arcs, tabulated_arcs
from .setup import LEAP_GAP_S, Pieces, SearchSetup

_LARGE_S = 200 * 86400  # objects times seconds


class Batch(NamedTuple):
    """A task that can be sent to another process. `served` says when each row of the catalog is wanted."""

    setups: list[SearchSetup]  # one for each of the limits' parts
    limits: Limits
    catalog: Catalog
    served: Intervals
    filters: Filters


class BatchResult(NamedTuple):
    """Windows, and the rows that decay with the last good instant of each, infinite if it is outside the span."""

    columns: Any
    decayed: Ints
    decay_s: Floats


@short_buffers()
def search_batch(batch: Batch) -> BatchResult:
    catalog, span_s = batch.catalog, batch.setups[0].span_s
    if batch.served.length.sum() > _LARGE_S:
        widen_heap()
    with np.errstate(all="ignore"):  # absurd elements overflow here, and then count as decayed
        mean = mean_orbits(catalog.elements)
        first_s, last_s = lifetimes(mean, Propagator(catalog.elements), *span_s)
    found = [columns for setup in batch.setups for columns in _search(batch, setup, mean, first_s, last_s)]
    decayed = np.flatnonzero((first_s > -np.inf) | (last_s < np.inf))
    decay_s = np.where(last_s < np.inf, last_s, first_s)[decayed]
    return BatchResult(joined(found, batch.limits), decayed, decay_s)


def _search(batch: Batch, setup: SearchSetup, mean: MeanOrbits, first_s: Floats, last_s: Floats) -> list[Any]:
    catalog = batch.catalog
    forever = np.full(len(catalog.ephemerides), np.inf)
    lives_s = np.concatenate([first_s, -forever]), np.concatenate([last_s, forever])
    stretches = _stretches(batch.served, setup, *lives_s)
    alive_s = first_s.clip(*setup.span_s), last_s.clip(*setup.span_s)

    rows = stretches.spans.owner
    spans = stretches.spans._replace(owner=np.arange(len(rows))).without(setup.leaps_s - LEAP_GAP_S, setup.leaps_s)
    modelled = rows[spans.owner] < len(catalog.elements)
    sources = (
        modelled_arcs(setup, catalog.elements, mean, alive_s, rows, spans.take(modelled)),
        tabulated_arcs(setup, catalog, rows, spans.take(~modelled)),
    )
    return [_windows(batch, setup, stretches, arcs) for source in sources for arcs in source if len(arcs.u.owner)]


def _stretches(served: Intervals, setup: SearchSetup, first_s: Floats, last_s: Floats) -> Pieces:
    """The times to search, owned by rows: when the row is wanted, its object is in orbit, and anything can be seen."""
    rows, from_s, until_s = served
    start_s, end_s = np.maximum(from_s, first_s[rows]), np.minimum(until_s, last_s[rows])
    (_, dusk_s, dawn_s), opening, closing = setup.possible
    index, night = overlaps(start_s, end_s, dusk_s, dawn_s)
    alive = start_s[index] < end_s[index]
    index, night = index[alive], night[alive]
    start_s, end_s, dusk_s, dawn_s = start_s[index], end_s[index], dusk_s[night], dawn_s[night]
    return Pieces(
        Intervals(rows[index], np.maximum(start_s, dusk_s), np.minimum(end_s, dawn_s)),
        np.where(dusk_s > start_s, opening[night], np.where(start_s > from_s[index], DECAY, SPAN)),
        np.where(dawn_s < end_s, closing[night], np.where(end_s < until_s[index], DECAY, SPAN)),
    )


def _windows(batch: Batch, setup: SearchSetup, stretches: Pieces, arcs: Arcs) -> Any:
    limits = setup.limits
    pieces = whole = Pieces.whole(len(arcs.u.owner), -1.0, 1.0, 0)
    for constraint in setup.constraints:
        if (met := constraint.where_met(arcs, pieces.spans)) is not None:
            pieces = Pieces.where(met, constraint.cause) if pieces is whole else pieces.within(met, constraint.cause)
    columns, locate = assemble(stretches, arcs, pieces, limits)
    if limits.sightline is not None and len(columns):
        near = Windows(columns, batch.catalog, setup.station, limits, setup.span_s)
        columns, locate = with_approaches(near, locate, batch.limits)
    if not len(columns):
        return np.empty(0, columns_for(batch.limits))
    windows = Windows(columns, batch.catalog, setup.station, limits, setup.span_s)
    columns = apply_filters(windows, batch.filters, locate).columns
    if limits.sightline and limits.sightline.target == "sun":  # a silhouette has no magnitude
        columns["magnitude"] = np.nan
    return columns
