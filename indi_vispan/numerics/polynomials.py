"""Many polynomials on −1…1, each through its values at the same Chebyshev nodes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Floats, Ints, gathered
from .products import product
from .roots import Brackets, Family, refine_smooth, sign_changes

_FEW_NODES = 8  # so few are used only on short arcs, and serve as the grid too


@dataclass(frozen=True, eq=False)
class Basis:
    """Matrices that act on values at the nodes. The ends are nodes, so neighbouring polynomials meet exactly."""

    nodes: Floats
    grid: Floats  # where signs are compared
    to_grid: Floats
    to_slopes: Floats
    to_powers: Floats
    to_tail: Floats  # the last Chebyshev coefficients


@lru_cache
def basis(node_count: int) -> Basis:
    degree = np.arange(node_count)
    angles = np.pi - np.pi * degree / degree[-1]
    nodes, cells = np.cos(angles), 2 * node_count
    grid = nodes if node_count <= _FEW_NODES else 2 * np.arange(cells + 1) / cells - 1
    weights = np.where(degree % degree[-1], 1, 0.5)
    to_series = np.cos(degree[:, None] * angles) * weights * weights[:, None] * (2 / degree[-1])
    to_grid = np.cos(np.arccos(grid)[:, None] * degree) @ to_series
    to_grid[0], to_grid[-1] = degree == 0, degree == degree[-1]
    monomials = nodes[:, None] ** degree
    to_powers = np.linalg.inv(monomials)
    to_powers[:, 0] = (degree == 0) - to_powers[:, 1:].sum(axis=1)  # so that a large constant stays one
    return Basis(nodes, grid, to_grid, (monomials[:, :-1] * degree[1:]) @ to_powers[1:], to_powers, to_series[-4:])


def apply(matrix: Floats, values: Floats) -> Floats:
    """A basis matrix times values whose first axis is the nodes."""
    return product(matrix, values.reshape(len(values), -1)).reshape(len(matrix), *values.shape[1:])


def on_grid(values: Floats) -> Floats:
    """From values at the nodes."""
    return values if len(values) <= _FEW_NODES else apply(basis(len(values)).to_grid, values)


def evaluate(powers: Floats, x: Floats) -> Floats:
    """Horner's rule; the first axis of `powers` is the exponent, the last the polynomial."""
    total = powers[-1] * x
    for term in powers[-2:0:-1]:
        total += term
        total *= x
    total += powers[0]
    return total


def powers_of(values: Floats) -> Floats:
    """Power-series coefficients from values at the nodes."""
    return apply(basis(len(values)).to_powers, values)


def family(powers: Floats, combine: Callable[[Floats], Floats] = np.asarray) -> Family:
    """For `roots.refine`: a function of each member's polynomials."""

    def some(members: Ints) -> Callable[[Floats], Floats]:
        own = gathered(powers, members)
        return lambda x: combine(evaluate(own, x))

    return some


def zeros(values: Floats, tolerance: Floats) -> tuple[Brackets, Floats]:
    """Where the polynomials through `values[node, member]` change sign, to each member's tolerance."""
    brackets = sign_changes(basis(len(values)).grid, on_grid(values))
    return brackets, refine_smooth(family(powers_of(values)), brackets, tolerance[brackets.member])
