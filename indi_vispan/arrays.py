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


def gathered(values: NDArray[Any], places: Ints) -> NDArray[Any]:
    """`values[..., places]`, a third quicker since the places are not checked. None may be negative."""
    return values.take(places, axis=-1, mode="clip")
