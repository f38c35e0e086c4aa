"""Tunes numpy for many short-lived arrays of a few thousand numbers. No result depends on it."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np

_BLOCK_BYTES = 30 << 20
_BUFFER_ITEMS = 512


@cache
def widen_heap() -> None:
    """Makes fresh memory quicker to touch, for work on thousands of objects.

    Once glibc has freed a block this large, it keeps smaller ones on its heap instead of unmapping them. So the second
    lies on the heap, and numpy asks for huge pages there. Neither is ever touched.
    """
    for _ in range(2):
        np.empty(_BLOCK_BYTES, np.uint8)


@contextmanager
def short_buffers() -> Iterator[None]:
    """numpy copies a broadcast row into its buffer if the row is shorter. The size is this thread's own."""
    usual = np.setbufsize(_BUFFER_ITEMS)
    try:
        yield
    finally:
        np.setbufsize(usual)
