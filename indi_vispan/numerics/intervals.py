"""Arrays of intervals. Each interval has an owner: the index of the object or row that it belongs to."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints


def count_off(counts: Ints) -> tuple[Ints, Ints]:
    """Every pair (i, k) with k below counts[i], in order."""
    which = np.arange(len(counts)).repeat(counts)
    return which, np.arange(len(which)) - (counts.cumsum() - counts)[which]


def true_runs(flags: Bools) -> list[slice]:
    """Each stretch of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(map(slice, edges[::2], edges[1::2]))


def overlaps(starts: Floats, ends: Floats, other_starts: Floats, other_ends: Floats) -> tuple[Ints, Ints]:
    """The index pairs of intervals that overlap. The other intervals must ascend, and not overlap each other."""
    first = other_ends.searchsorted(starts, "right")
    which, step = count_off(np.maximum(other_starts.searchsorted(ends) - first, 0))
    return which, first[which] + step


class Intervals(NamedTuple):
    """In order of owner, then of start."""

    owner: Ints
    start: Floats
    end: Floats

    @classmethod
    def join(cls, parts: list["Intervals"]) -> "Intervals":
        """Concatenated, and so unsorted; see `order`."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def order(self) -> Ints:
        return np.lexsort((self.start, self.owner))

    @property
    def middle(self) -> Floats:
        return (self.start + self.end) / 2

    @property
    def length(self) -> Floats:
        return self.end - self.start

    def take(self, which: Ints | Bools | slice) -> "Intervals":
        return Intervals(self.owner[which], self.start[which], self.end[which])

    def divided(self, parts: Ints) -> "Intervals":
        """Each cut into its number of equal parts, which meet exactly."""
        which, step = count_off(parts)
        kind = self.start.dtype
        start = self.start[which] + (self.length / parts.astype(kind))[which] * step.astype(kind)
        end = np.empty_like(start)
        end[:-1] = start[1:]
        end[parts.cumsum() - 1] = self.end
        return Intervals(self.owner[which], start, end)

    def no_longer_than(self, length: ArrayLike) -> "Intervals":
        parts = np.ceil(self.length / length)
        return self.divided(np.maximum(parts, 1).astype(np.intp)) if np.count_nonzero(parts > 1) else self

    def without(self, starts: Floats, ends: Floats) -> "Intervals":
        """With these gaps cut out. They must ascend and not overlap."""
        if not len(starts):
            return self.take(self.start < self.end)
        kept_starts, kept_ends = np.concatenate([[-np.inf], ends]), np.concatenate([starts, [np.inf]])
        which, kept = overlaps(self.start, self.end, kept_starts, kept_ends)
        start, end = np.maximum(self.start[which], kept_starts[kept]), np.minimum(self.end[which], kept_ends[kept])
        return Intervals(self.owner[which], start, end).take(start < end)

    def runs(self, gap: float = 0.0) -> tuple[Ints, Ints]:
        """The first and last index of each run of one owner's intervals that lie no more than `gap` apart."""
        breaks = np.ones(len(self.owner) + 1, bool)
        breaks[1:-1] = (self.owner[1:] != self.owner[:-1]) | (self.start[1:] - self.end[:-1] > gap)
        places = breaks.nonzero()[0]
        return places[:-1], places[1:] - 1

    def owners(self) -> Ints:
        """Each once."""
        is_first = np.ones(len(self.owner), bool)
        is_first[1:] = self.owner[1:] != self.owner[:-1]
        return self.owner[is_first]

    def merged(self, gap: float = 0.0) -> "Intervals":
        first, last = self.runs(gap)
        return Intervals(self.owner[first], self.start[first], self.end[last])
