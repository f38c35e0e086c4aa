"""What the user should know about a search's result."""

import numpy as np

from ...arrays import Floats, Ints
from ...numerics.intervals import Intervals
from ...orbits.catalog import Catalog
from ...orbits.elements import NO_NUMBER
from ...orbits.precedence import launches_s, same_object
from ...orbits.timing import LARGE_S, time_errors_s
from ...sky.time import DAY_S, format_utc

OLD_DAYS = 14
_NAMED, _NUMBERED = 3, 60


def _label(catalog: Catalog, row: int) -> str:
    name, number = catalog.names[row], catalog.norad_ids[row]
    return name if number == NO_NUMBER or name == str(number) else f"{name} ({number})"


def decay_notices(
    catalog: Catalog, served: Intervals, rows: Ints, decay_s: Floats, span_s: tuple[float, float]
) -> list[str]:
    """Nothing is said of a set that would decay only while another serves its object."""
    if not len(rows):
        return []
    from_s = served.start[np.searchsorted(served.owner, rows)]
    until_s = served.end[np.searchsorted(served.owner, rows, "right") - 1]
    matters = np.isinf(decay_s) | np.where(decay_s < catalog.epochs_s[rows], decay_s >= from_s, decay_s <= until_s)
    rows, decay_s = rows[matters], decay_s[matters]
    notices = []
    for row, unix_s in zip(rows[:_NAMED], decay_s, strict=False):
        within = span_s[0] <= unix_s <= span_s[1]
        if within and unix_s < catalog.epochs_s[row]:
            story = f"counts as decayed before {format_utc(unix_s)}: its elements do not reach further back"
        elif within:
            story = f"has decayed by {format_utc(unix_s)}, going by its elements, and gets no windows after that"
        elif span_s[1] < catalog.epochs_s[row]:
            story = "counts as decayed, and gets no windows: its elements do not reach back to this span"
        else:
            story = "has decayed between the epoch of its elements and this span, and gets no windows"
        notices.append(f"{_label(catalog, row)} {story}")
    if len(rows) > _NAMED:
        listed = rows[_NAMED : _NAMED + _NUMBERED]
        numbers = [
            catalog.names[row] if catalog.norad_ids[row] == NO_NUMBER else catalog.norad_ids[row] for row in listed
        ]
        more = ", …" if len(rows) > _NAMED + _NUMBERED else ""
        notices.append(f"{len(rows) - _NAMED} more have decayed: {', '.join(map(str, numbers))}{more}")
    return notices


def early_notices(catalog: Catalog, span_s: tuple[float, float]) -> list[str]:
    """A computer without a battery starts at the time when it was last on, or when its system was built."""
    days = (catalog.epochs_s[: len(catalog.elements)].min(initial=np.inf) - span_s[1]) / DAY_S
    if not OLD_DAYS < days < np.inf:
        return []
    return [f"this span is {days:.0f} days before all the elements; if you meant now, this computer's clock is wrong"]


def launch_notices(catalog: Catalog, span_s: tuple[float, float]) -> list[str]:
    """For launches at least a revolution after the span starts."""
    elements = catalog.elements
    rows = np.flatnonzero(launches_s(elements) - DAY_S / elements.mean_motion_rev_day > span_s[0])
    if not len(rows):
        return []
    first, count = rows[elements.epoch_s[rows].argmin()], len(set(catalog.object_keys(rows)))
    story = f"are from before its launch, so it has no windows until their epoch, {format_utc(elements.epoch_s[first])}"
    return [f"the elements of {_label(catalog, first)} {story}{f'; likewise {count - 1} more' * (count > 1)}"]


def age_notices(catalog: Catalog, served: Intervals) -> list[str]:
    rows, *ends_s = served.take(served.owner < len(catalog.elements))
    days = np.abs(np.array(ends_s) - catalog.epochs_s[rows]).max(axis=0) / DAY_S
    count = len(set(catalog.object_keys(rows[days > OLD_DAYS])))
    if not count:
        return []
    oldest = f"the elements of {_label(catalog, rows[days.argmax()])} are up to {days.max():.0f} days from this span"
    others = f", and those of {count - 1} more objects over {OLD_DAYS}" if count > 1 else ""
    return [f"{oldest}{others}; old elements can put a low pass minutes out, so get fresh ones"]


def timing_notices(catalog: Catalog, ages_s: Floats) -> list[str]:
    """`ages_s` is how far each row's windows get from its epoch; negative if it has none."""
    rows = np.flatnonzero(ages_s[: len(catalog.elements)] >= 0)
    errors_s = time_errors_s(catalog, rows, catalog.epochs_s[rows] + ages_s[rows])
    count = np.count_nonzero(errors_s > LARGE_S)
    if not count:
        return []
    worst = f"{_label(catalog, rows[errors_s.argmax()])} may run about {errors_s.max():.0f} s early or late"
    others = f", and {count - 1:,} more over {LARGE_S:g} s" if count > 1 else ""
    return [f"{worst}{others}, going by the age of the elements; fresher ones help"]


def coverage_notices(catalog: Catalog, served: Intervals, span_s: tuple[float, float]) -> list[str]:
    """For ephemerides that lie outside the span, or leave a part of it for which there are no elements either."""
    notices, count = [], len(catalog.elements)
    for row, orbit in enumerate(catalog.ephemerides, count):
        own_s = served.length[served.owner == row].sum()
        missing_s = span_s[1] - span_s[0] - own_s
        story = f"the ephemeris of {_label(catalog, row)} runs from {format_utc(orbit.segments_s[0][0])} to "
        story += format_utc(orbit.segments_s[-1][1])
        if not own_s:
            notices.append(f"{story} and has nothing in this span")
        elif missing_s > 1 and not same_object(catalog, np.arange(count), orbit).any():
            notices.append(f"{story}, so {missing_s / 3600:.3g} h of this span have no windows of it")
        if len(notices) == _NAMED:
            break
    return notices
