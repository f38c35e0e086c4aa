"""Which orbit is used for an object at each time, when a catalog has several."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..numerics.intervals import Intervals
from ..sky.station import Station
from .catalog import Catalog
from .changeover import centres_s, changeovers_s
from .elements import PLACEHOLDER_NAMES, PLACEHOLDER_NUMBERS, Elements, is_provisional
from .launch import is_prelaunch
from .orbit import Orbit, TabulatedOrbit
from .tabulated.ephemeris import Ephemeris, Excerpt


def unified(catalog: Catalog) -> Catalog:
    """With one ephemeris for each object, so that a pass runs on from one table into the next.

    A newer table displaces an older for as long as it lasts. A number or designator that the tables lack comes from
    the object's elements.
    """
    count, left, joined = len(catalog.elements), np.arange(len(catalog.elements), len(catalog)), []
    while len(left):
        same = same_object(catalog, left, catalog[left[0]])
        own = sorted((catalog.ephemerides[row - count] for row in left[same]), key=lambda orbit: orbit.epoch_s)
        same_rows = np.flatnonzero(same_object(catalog, np.arange(count), own[-1]))
        joined.append(_spliced(own, [*own, *map(catalog.__getitem__, same_rows.tolist())]))
        left = left[~same]
    return replace(catalog, ephemerides=tuple(joined)) if joined else catalog


def _spliced(oldest_first: list[TabulatedOrbit], known: list[Orbit]) -> TabulatedOrbit:
    newest = oldest_first[-1]
    numbers = {orbit.norad_id for orbit in known} - {None}
    designators = {orbit.designator for orbit in known} - {""}
    number = numbers.pop() if len(numbers) == 1 else newest.norad_id
    designator = designators.pop() if len(designators) == 1 else newest.designator
    if len(oldest_first) == 1 and (number, designator) == (newest.norad_id, newest.designator):
        return newest
    served = Intervals(np.empty(0, int), np.empty(0), np.empty(0))
    for index, orbit in enumerate(oldest_first):
        starts, ends = np.array(orbit.segments_s).T
        served = Intervals.join([served.without(starts, ends), Intervals(np.full(len(starts), index), starts, ends)])
    turns = sorted(zip(served.start.tolist(), served.end.tolist(), served.owner.tolist(), strict=True))
    parts = tuple(Excerpt(start_s, end_s, oldest_first[index]) for start_s, end_s, index in turns)
    return Ephemeris(newest.name, number, designator, newest.epoch_s, parts)


def coverage(catalog: Catalog, station: Station, start_s: float, end_s: float) -> Intervals:
    """The part of the span that each row of a `unified` catalog serves. No time's row depends on the span.

    An object's element sets serve in turn, as `changeover` says. An ephemeris displaces them for as long as it lasts.
    """
    served = _turns(catalog.elements, station, (start_s, end_s))
    count = len(catalog.elements)
    for index, orbit in enumerate(catalog.ephemerides):
        starts, ends = np.clip(np.array(orbit.segments_s).reshape(-1, 2), start_s, end_s).T
        own = Intervals(np.full(len(starts), count + index), starts, ends).take(starts < ends).merged()
        rivals = same_object(catalog, served.owner, orbit)
        served = Intervals.join([served.take(~rivals), served.take(rivals).without(own.start, own.end), own])
    return served.take(served.order()) if catalog.ephemerides else served


def launches_s(elements: Elements) -> Floats:
    """For each set, the epoch of its object's first set if that is from before the launch, and else −infinity."""
    times_s = np.full(len(elements), -np.inf)
    if (prelaunch := is_prelaunch(elements)).any():
        order = np.argsort(elements.epoch_s)
        _, first, which = np.unique(_objects(elements)[order], return_index=True, return_inverse=True)
        times_s[order] = np.where(prelaunch, elements.epoch_s, -np.inf)[order[first[which]]]
    return times_s


def _turns(elements: Elements, station: Station, span_s: tuple[float, float]) -> Intervals:
    from_s, until_s = np.full(len(elements), -np.inf), np.full(len(elements), np.inf)
    if not (np.diff(objects := _objects(elements)) > 0).all():  # a published catalog ascends, with no object twice
        _, objects, counts = np.unique(objects, return_inverse=True, return_counts=True)
        if len(rows := np.flatnonzero(counts[objects] > 1)):
            from_s[rows], until_s[rows] = _in_turn(elements.take(rows), objects[rows], station, span_s)
    from_s = np.maximum(from_s, launches_s(elements))
    served = Intervals(np.arange(len(elements)), np.maximum(from_s, span_s[0]), np.minimum(until_s, span_s[1]))
    return served.take(served.length > 0)


def _in_turn(elements: Elements, objects: Ints, station: Station, span_s: tuple[float, float]) -> tuple[Floats, Floats]:
    """From when and until when each set serves, for objects that have several."""
    centre_s = centres_s(elements)
    order = np.lexsort((centre_s, objects))
    # Of sets with one epoch, only the last that was loaded serves.
    order = order[np.r_[(np.diff(objects[order]) != 0) | (np.diff(centre_s[order]) != 0), True]]
    pairs = np.column_stack([order[:-1], order[1:]])[np.diff(objects[order]) == 0]
    times_s = changeovers_s(elements, pairs, centre_s[pairs].mean(axis=1), station, span_s)
    # Two changeovers may have been moved past each other. A running maximum within each object restores their order.
    distinct_s, rank = np.unique(times_s, return_inverse=True)
    base = objects[pairs[:, 0]] * len(distinct_s)
    times_s = distinct_s[np.maximum.accumulate(base + rank) - base]
    from_s, until_s = np.full((2, len(elements)), -np.inf)
    until_s[order] = np.inf
    until_s[pairs[:, 0]] = from_s[pairs[:, 1]] = times_s
    return from_s, until_s


def _objects(elements: Elements) -> Ints:
    """A number that is equal for the sets of one object. Provisional numbers are shared, and do not tell."""
    objects = elements.norad_id.copy()
    known: dict[object, int] = {}
    for row in np.flatnonzero(is_provisional(objects)).tolist():
        one = elements.row(row)
        key: object = one  # with nothing to know it by, only an exact copy is the same object
        if one.norad_id not in PLACEHOLDER_NUMBERS:
            key = one.norad_id, one.designator
        elif one.designator or one.name.upper() not in {*PLACEHOLDER_NAMES, str(one.norad_id)}:
            key = one.designator, one.name
        objects[row] = known.setdefault(key, -2 - len(known))
    return objects


def same_object(catalog: Catalog, rows: Ints, orbit: Orbit) -> Bools:
    """By catalog number where both have one, else by designator where both have one, else by name."""
    numbers, designators = catalog.norad_ids[rows], catalog.designators[rows]
    same = catalog.names[rows] == orbit.name
    if orbit.designator:
        same = np.where(designators != "", designators == orbit.designator, same)
    if orbit.norad_id not in (None, *PLACEHOLDER_NUMBERS):
        same = np.where(~np.isin(numbers, PLACEHOLDER_NUMBERS), numbers == orbit.norad_id, same)
    return same
