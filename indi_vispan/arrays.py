"""The array types used throughout. Vectors lie along the last axis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]
Complexes = NDArray[Any]
Ints = NDArray[Any]
Bools = NDArray[Any]
Texts = NDArray[Any]


def components(vectors: Floats) -> Floats:
    """With the last axis first, so that it unpacks as x, y and z. Several times quicker than `np.moveaxis`."""
    vectors = np.asarray(vectors, float)
    return vectors.transpose(-1, *range(vectors.ndim - 1))


def from_components(x: Floats, y: Floats, z: Floats) -> Floats:
    """The reverse of `components`. The first gives the shape."""
    joined = np.empty((*np.shape(x), 3))
    joined[..., 0], joined[..., 1], joined[..., 2] = x, y, z
    return joined


def dot(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


def at_least(values: Floats, least: float) -> Floats:
    """`np.maximum`, which against one number is three times slower than this on a long array."""
    return values.clip(least, np.inf) if values.size > 2000 else np.maximum(values, least)


def gathered(values: NDArray[Any], places: Ints) -> NDArray[Any]:
    """`values[..., places]`, a third quicker since the places are not checked. None may be negative."""
    return values.take(places, axis=-1, mode="clip")
