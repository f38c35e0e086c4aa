"""Roots of many functions at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from .intervals import Intervals

Family = Callable[[Ints], Callable[[Floats], Floats]]
"""Many functions, called members. Given some members' indices, it returns a function that takes one x for each."""

_SECANT_STEPS = 12  # after these every other step bisects, so that a jump is pinned down too
_MOST_STEPS = 140
_SMOOTH_STEPS = 7
# The estimated error as a share of the last step: it can vanish by chance, and beside a turning point it means nothing.
_LEAST_ERROR, _MOST_ERROR = 0.003, 0.05


class Brackets(NamedTuple):
    """Function `member` is positive at exactly one of `low` and `high`."""

    member: Ints
    low: Floats
    high: Floats
    at_low: Floats
    at_high: Floats


def refine(family: Family, brackets: Brackets, tolerance: ArrayLike) -> Floats:
    """The root in each bracket, by Anderson and Björck's false position."""
    member, far, near, at_far, at_near = brackets
    roots, open_ = np.empty(len(member)), np.arange(len(member))
    least, positive = np.full(len(member), tolerance), at_near > 0
    function = family(member)
    with np.errstate(divide="ignore", invalid="ignore"):
        for step in range(_MOST_STEPS):
            width, share = far - near, at_near / (at_near - at_far)
            floor = least / np.abs(width)  # the tolerance as a share of the bracket
            done = floor >= 0.5
            if 2 * (finished := np.count_nonzero(done)) >= len(done):
                roots[open_] = near + width * np.where(share >= 0, share, 0.5)
                if finished == len(done):
                    break
                left = (~done).nonzero()[0]
                open_, near, far, at_near, at_far, positive, least, width, share, floor = [
                    column[left] for column in (open_, near, far, at_near, at_far, positive, least, width, share, floor)
                ]
                function = family(member[open_])
            if step >= _SECANT_STEPS and step % 2:
                share = np.full_like(share, 0.5)
            # Never a step below the tolerance: the last one then crosses the root and closes the bracket.
            floor = np.fmin(floor, 0.5)
            x = near + width * np.fmin(np.fmax(share, floor), 1 - floor)
            value = function(x)
            damping, was_positive, positive = 1 - value / at_near, positive, value > 0
            crossed = positive != was_positive
            at_far = np.where(crossed, at_near, at_far * np.where(damping > 0, damping, 0.5))
            far, near, at_near = np.where(crossed, near, far), x, value
    return roots


def refine_smooth(family: Family, brackets: Brackets, tolerance: ArrayLike, guess: Floats | None = None) -> Floats:
    """`refine` in half the steps, for functions without jumps. A guess outside its bracket is ignored.

    It is Muller's method: each step goes to the root of the parabola through the last three points. What the parabola
    adds to the secant's slope estimates the error. A root that does not settle is left to `refine`.
    """
    member, low, high, at_low, at_last = brackets
    roots, open_ = np.empty(len(member)), np.arange(len(member))
    if not len(member):
        return roots
    tolerances = least = np.full(len(member), tolerance)
    function, before, last = family(member), low, high
    with np.errstate(divide="ignore", invalid="ignore"):
        secant = (at_last - at_low) / (high - low)
        x, sign = high - at_last / secant, np.sign(secant)
        if guess is not None:
            x = np.where((guess > low) & (guess < high), guess, x)
        for count in range(_SMOOTH_STEPS):
            value, moved, old_secant = function(x), x - last, secant
            secant = (value - at_last) / moved
            curve = (secant - old_secant) / (x - before)
            slope = secant + curve * moved
            # The sign picks the root at which the function crosses the right way; the other may be just outside.
            step = value / (0.5 * slope + sign * np.sqrt(np.abs(0.25 * slope * slope - value * curve)))
            before, last, at_last, x = last, x, value, np.fmin(np.fmax(x - step, low), high)
            if not count:
                continue
            roots[open_], size, error = x, np.abs(step), np.abs(slope / secant - 1) + _LEAST_ERROR
            settled = (size * error < least) & (error < _MOST_ERROR) & (size < np.abs(moved))
            if not len(left := (~settled).nonzero()[0]):
                return roots
            open_, x, before, last, at_last, secant, low, high, sign, least = [
                column[left] for column in (open_, x, before, last, at_last, secant, low, high, sign, least)
            ]
            function = family(member[open_])
    roots[open_] = refine(family, Brackets(*(column[open_] for column in brackets)), tolerances[open_])
    return roots


def sign_changes(grid: Floats, values: Floats) -> Brackets:
    """From `values[j, member]` at `grid[j]`, in order of member and then of the grid."""
    positive = values > 0
    changes, cells = (positive[1:] != positive[:-1]).T.ravel().nonzero()[0], len(grid) - 1
    member = changes // cells
    cell = changes - member * cells
    low, flat = cell * values.shape[1] + member, values.ravel()
    return Brackets(member, grid[cell], grid[cell + 1], flat[low], flat[low + values.shape[1]])


def bracket_roots(grid: Floats, values: Floats, turning: Ints, turn_x: Floats, at_turn: Floats) -> Brackets:
    """The sign changes on the grid, and the pairs of roots that lie inside one cell, around a turning point."""
    cell = grid[1:-1].searchsorted(turn_x)
    low, flat, is_positive = cell * values.shape[1] + turning, values.ravel(), at_turn > 0
    before, after = flat[low], flat[low + values.shape[1]]
    hidden = ((is_positive != (before > 0)) & (is_positive != (after > 0))).nonzero()[0]
    if not len(hidden):
        return sign_changes(grid, values)
    member, x, value, cell = turning[hidden], turn_x[hidden], at_turn[hidden], cell[hidden]
    parts = (
        sign_changes(grid, values),
        (member, grid[cell], x, before[hidden], value),
        (member, x, grid[cell + 1], value, after[hidden]),
    )
    return Brackets(*map(np.concatenate, zip(*parts, strict=True)))


def positive_stretches(grid: Floats, values: Floats, brackets: Brackets, roots: Floats) -> Intervals:
    """Where each member is positive, given all its roots. In order, its edges are starts and ends by turns."""
    open_first, open_last = (values[0] > 0).nonzero()[0], (values[-1] > 0).nonzero()[0]
    member = np.concatenate([open_first, brackets.member, open_last])
    x = np.concatenate([grid[:1].repeat(len(open_first)), roots, grid[-1:].repeat(len(open_last))])
    order = (member * 2.0 + (x - grid[0]) / (grid[-1] - grid[0])).argsort(kind="stable")
    return Intervals(member[order[::2]], x[order[::2]], x[order[1::2]])
