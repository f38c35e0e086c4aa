"""Finds the windows of a whole catalog, one batch of objects at a time."""

import math
import os
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Ints
from ...errors import InputError, VispanWarning, require_kind
from ...numerics.intervals import Intervals
from ...orbits.catalog import Catalog
from ...orbits.precedence import coverage, unified
from ...sky.iers import coverage_warning
from ...sky.site import as_station
from ...sky.station import Station
from ...sky.time import DAY_S, to_unix_s
from ..brightness.magnitudes import with_other_lists
from ..filters import Filters
from ..limits import Limits
from ..windows import Windows, columns_for, in_order, joined
from .batch import Batch, BatchResult, search_batch
from .notices import age_notices, coverage_notices, decay_notices, early_notices, launch_notices, timing_notices
from .setup import SearchSetup

MOST_DAYS = 366
MOST_OBJECT_DAYS = 10_000_000
_EARLIEST_S, _LATEST_S = -410227200.0, 7258118400.0  # 1957 and 2200
_BATCH_DARK_DAYS = 3000  # objects times days of darkness
_BATCH_OBJECTS = 8192

Progress = Callable[[int, int], None]


def find_windows(
    catalog: Catalog,
    station: Any,
    start: Any,
    end: Any,
    limits: Limits | None = None,
    *,
    filters: Filters | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Windows:
    """Every window from `start` to `end`, which are aware datetimes or astropy Times, in order of their start.

    `station` is a Station, an EarthLocation, or text as for `--site`. Any `concurrent.futures` executor spreads the
    work and gives the same result. `progress(done, total)` is told how many objects have been searched; what it raises
    ends the search.
    """
    if not isinstance(catalog, Catalog):
        raise InputError(f"the first argument must be a catalog from load(), not {type(catalog).__name__}")
    limits = limits or Limits()
    require_kind("the limits", limits, Limits)
    if filters:
        require_kind("the filters", filters, Filters)
    span_s = to_unix_s(start), to_unix_s(end)
    windows = search(
        catalog, as_station(station), *span_s, limits, filters=filters, executor=executor, progress=progress
    )
    for notice in windows.warnings:
        warnings.warn(notice, VispanWarning, stacklevel=2)
    return windows


def search(
    catalog: Catalog,
    station: Station,
    start_s: float,
    end_s: float,
    limits: Limits,
    *,
    filters: Filters | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    sink: Callable[[Any], None] | None = None,
) -> Windows:
    """`find_windows` on the package's own types, with its warnings left in the result.

    A `sink` gets the columns of each batch as it is done, and the result then holds no windows.
    """
    span_s = float(start_s), float(end_s)
    _check_span(*span_s)
    catalog = unified(catalog)
    served = coverage(catalog, station, *span_s)
    rows = served.owners()
    if served.length.sum() / DAY_S > MOST_OBJECT_DAYS:
        days = (end_s - start_s) / DAY_S
        raise InputError(
            f"{len(rows):,} objects over {math.ceil(days)} days is more than one search takes "
            f"({MOST_OBJECT_DAYS:,} objects times days); select fewer objects or shorten the span"
        )
    if filters and filters.magnitudes is not None and not filters.keep_unknown:
        rows = rows[np.isfinite(filters.magnitudes.of(catalog.norad_ids[rows]))]
    setups = [SearchSetup(station, part, *span_s) for part in limits.parts()]
    groups = _groups(catalog, rows, setups)
    applied = replace(
        filters or Filters(), magnitudes=with_other_lists(filters.magnitudes if filters else None, catalog)
    )

    ages_s = np.full(len(catalog), -1.0)  # of each row's elements, at its furthest window
    found, done = [BatchResult(np.empty(0, columns_for(limits)), np.empty(0, np.intp), np.empty(0))], 0
    batches = (Batch(setups, limits, *_own(catalog, served, group), applied) for group in groups)
    with closing(_run(batches, executor)) as results:
        for group, (columns, decayed, decay_s) in zip(groups, results, strict=True):
            columns = np.require(columns, requirements="W")  # a cluster may hand back a read-only buffer
            columns["row"] = group[columns["row"]]
            np.maximum.at(ages_s, columns["row"], np.abs(columns["start_s"] - catalog.epochs_s[columns["row"]]))
            if sink is not None:
                sink(columns)
                columns = np.empty(0, columns.dtype)
            found.append(BatchResult(columns, group[decayed], decay_s))
            done += len(group)
            if progress is not None:
                progress(done, len(rows))
    columns = joined([result.columns for result in found], limits)
    decayed, decay_s = map(np.concatenate, zip(*(result[1:] for result in found), strict=True))
    found.clear()

    notices = [
        *early_notices(catalog, span_s),
        *launch_notices(catalog, span_s),
        *decay_notices(catalog, served, decayed, decay_s, span_s),
        *age_notices(catalog, served.take(np.bincount(decayed, minlength=len(catalog))[served.owner] == 0)),
        *timing_notices(catalog, ages_s),
        *coverage_notices(catalog, served, span_s),
        *filter(None, [coverage_warning(*span_s)]),
    ]
    return Windows(in_order(columns), catalog, station, limits, span_s, tuple(notices), filters)


def _check_span(start_s: float, end_s: float) -> None:
    if not (_EARLIEST_S <= start_s <= _LATEST_S and _EARLIEST_S <= end_s <= _LATEST_S):
        raise InputError("the span must lie between the years 1957 and 2200")
    if end_s <= start_s:
        raise InputError("the span must end after it starts")
    if end_s - start_s > MOST_DAYS * DAY_S:
        days = math.ceil((end_s - start_s) / DAY_S * 100) / 100  # upwards, or it would seem to be within the limit
        raise InputError(f"the span is {days:g} days; one search covers at most {MOST_DAYS}")


def _groups(catalog: Catalog, rows: Ints, setups: list[SearchSetup]) -> list[Ints]:
    """Batches of rows. High orbits stay together, since a few of them in every batch would cost more."""
    dark_days = max(setup.possible.spans.length.sum() for setup in setups) / DAY_S
    size = int(min(max(_BATCH_DARK_DAYS / max(dark_days, 1e-9), 1), _BATCH_OBJECTS))
    if 0 < len(rows) <= size // 4:
        return [rows]
    motion = np.r_[catalog.elements.mean_motion_rev_day, np.zeros(len(catalog.ephemerides))][rows]
    kinds = rows[motion > 6.4], rows[motion <= 6.4]
    return [group for kind in kinds if len(kind) for group in np.array_split(kind, -(-len(kind) // size))]


def _own(catalog: Catalog, served: Intervals, rows: Ints) -> tuple[Catalog, Intervals]:
    """The catalog of these rows, and when each of its rows is wanted."""
    if len(rows) == len(catalog):
        return catalog, served
    served = served.take(slice(*np.searchsorted(served.owner, [rows[0], rows[-1] + 1])))
    local = np.full(len(catalog), -1)
    local[rows] = np.arange(len(rows))
    own = served._replace(owner=local[served.owner])
    return catalog.take(rows), own.take((own.owner >= 0).nonzero()[0])


def _run(batches: Iterable[Batch], executor: Executor | None) -> Generator[BatchResult, None, None]:
    """Results in order, with only a bounded number of batches handed out at a time."""
    if executor is None:
        yield from map(search_batch, batches)
        return
    ahead = max(64, 2 * (os.cpu_count() or 1))
    waiting: deque[Future[BatchResult]] = deque()
    try:
        for batch in batches:
            waiting.append(executor.submit(search_batch, batch))
            if len(waiting) >= ahead:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()
