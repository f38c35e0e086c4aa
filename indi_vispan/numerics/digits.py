"""Reads the numbers in many lines of fixed columns at once. Row c of an array holds column c of every line."""

from collections.abc import Iterable

import numpy as np

from ..arrays import Bools, Ints

_ZERO = np.uint8(ord("0"))


def digits_of(characters: Ints) -> tuple[Ints, Bools]:
    """The value of each character, 0 for any but a digit, and whether it is one."""
    digits = characters - _ZERO
    is_digit = digits < 10
    digits *= is_digit.view(np.uint8)
    return digits, is_digit


def field_places(fields: Iterable[Iterable[int]], blank: int) -> Ints:
    """For `whole_numbers`, from the columns of each field's digits, up to eight. Column `blank` holds no digit."""
    return np.array([[*[blank] * 8, *field][-8:] for field in fields]).T


def whole_numbers(digits: Ints, places: Ints) -> Ints:
    """One row for each field. Neighbours are joined in the narrowest type that holds them, which is quickest."""
    singles = digits[places]
    pairs = singles[::2] * np.uint8(10) + singles[1::2]
    fours = pairs[::2].astype(np.uint16) * np.uint16(100) + pairs[1::2]
    return fours[0].astype(np.int32) * np.int32(10000) + fours[1]
