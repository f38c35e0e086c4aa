"""The fast TLE parser: reads all well-formed sets at once, as columns of characters.

Nothing is diagnosed here. A set that is in any way odd is left for `tle_loose`.
"""

import numpy as np

from ...arrays import Bools, Floats, Ints, Texts
from ...sky.time import DAY_S
from ..designator import ALPHA5_LETTERS, normalise
from ..elements import Elements
from .checks import SGP4_TYPES

WIDTH = 69
_BLOCK = 1024  # lines transposed at a time, to fit the processor's cache
_FIRST_OF_NUMBER = np.full(256, -1)
_FIRST_OF_NUMBER[list(f" 0123456789{ALPHA5_LETTERS}".encode())] = [0, *range(34)]
_POWERS_OF_TEN = np.array([10.0**exponent for exponent in range(-9, 10)])
_NEW_YEAR_DAYS = np.arange("1957", "2058", dtype="M8[Y]").astype("M8[D]").astype(np.int64)
_CENTURIES = np.array([list(b"19"), list(b"20")], np.uint8).T
_SPACE, _PLUS, _MINUS, _ZERO, _A = b" +-0A"
_PLACE_VALUES = 10 ** np.arange(9, dtype=np.int32)[::-1]


class _Layout:
    """9 marks a digit, _ a digit or leading space, s a sign or space, e a sign, and ? what is not checked here."""

    def __init__(self, text: str) -> None:
        self.fixed, self.digits, self.padded, self.signs, self.exponents = (
            np.array([column for column, kind in enumerate(text) if kind in kinds], np.intp)
            for kinds in ("12 .", "9", "_", "se", "e")
        )
        self.spelled = np.frombuffer(text.encode(), np.uint8)[self.fixed, None]
        self.opens = np.array([text[column - 1] not in "_?" for column in self.padded])[:, None]


_LAYOUTS = (
    _Layout("1 ?___9? ???????? 99999.99999999 s.99999999 s99999e9 s99999e9 9 ____9"),
    _Layout("2 ?___9 __9.9999 __9.9999 9999999 __9.9999 __9.9999 _9.99999999_____9"),
)


def columns(data: Ints, starts: Ints, width: int) -> Ints:
    """Row c holds the character at `starts + c`, so that work on one column of the text runs through memory."""
    windows = np.ndarray((len(data) - width + 1, width), np.uint8, data, strides=(1, 1))  # one for each offset
    characters = np.empty((width, len(starts)), np.uint8)
    for first in range(0, len(starts), _BLOCK):
        characters[:, first : first + _BLOCK] = windows[starts[first : first + _BLOCK]].T
    return characters


def as_texts(characters: Ints) -> Texts:
    """The strings that such columns spell. Zeros at the end are padding."""
    return np.ascontiguousarray(characters.T, np.uint32).view(f"U{len(characters)}")[:, 0]


class _LineColumns:
    """Line 1 or line 2 of many sets. `characters[c]` is column c of them all, counted from 0."""

    def __init__(self, data: Ints, starts: Ints) -> None:
        self.characters = columns(data, starts, WIDTH)
        self._digits = self.characters - np.uint8(_ZERO)
        self.is_digit = self._digits < 10
        self._digits *= self.is_digit.view(np.uint8)  # 0 for any other character

    def fit(self, layout: _Layout) -> Bools:
        found = self.characters
        blank = (found[layout.padded] == _SPACE) & (layout.opens | (found[layout.padded - 1] == _SPACE))
        either = found[layout.signs]
        checks = (
            found[layout.fixed] == layout.spelled,
            self.is_digit[layout.digits],
            self.is_digit[layout.padded] | blank,
            (either == _PLUS) | (either == _MINUS) | (either == _SPACE),
            found[layout.exponents] != _SPACE,
        )
        return np.concatenate(checks).view(np.uint8).min(axis=0).view(bool)

    def checksum_holds(self) -> Bools:
        counts = self._digits[:-1] + (self.characters[:-1] == _MINUS).view(np.uint8)
        quarters = counts.reshape(4, 17, counts.shape[1]).sum(
            axis=1, dtype=np.uint8
        )  # each fits a byte, and bytes add quickest
        return quarters.sum(axis=0, dtype=np.uint16) % 10 == self._digits[-1]

    def whole(self, start: int, end: int) -> Ints:
        """The number that up to nine digits spell."""
        return np.einsum("c,cn->n", _PLACE_VALUES[len(_PLACE_VALUES) - (end - start) :], self._digits[start:end])

    def decimal(self, start: int, point: int, end: int) -> Floats:
        """One division of exact integers, so it rounds as float() does."""
        scale = 10.0 ** (end - point - 1)
        fraction = self.whole(point + 1, end)
        return (self.whole(start, point) * scale + fraction if start < point else fraction) / scale

    def sign(self, column: int) -> Ints:
        return 1 - 2 * (self.characters[column] == _MINUS).view(np.int8)

    def exponential(self, start: int) -> Floats:
        """`-12345-6` is −0.12345e−6."""
        exponent = self.sign(start + 6) * self._digits[start + 7]
        return self.sign(start) * self.decimal(start, start, start + 6) * _POWERS_OF_TEN.take(exponent + 9)

    def number(self) -> Ints:
        """Negative if it is neither digits nor Alpha-5."""
        return _FIRST_OF_NUMBER[self.characters[2]] * 10000 + self.whole(3, 7)

    def year(self, start: int) -> Ints:
        return 1957 + (self.whole(start, start + 2) + 43) % 100


def _epoch_s(year: Ints, day: Floats, fraction: Floats) -> Floats:
    """NaN if the year has no such day. Day 0 and the day after the last do occur around New Year."""
    first, following = (_NEW_YEAR_DAYS.take(year + later - 1957) for later in (0, 1))
    return np.where(day <= following - first + 1, (first + day - 1) * DAY_S + fraction * DAY_S, np.nan)


def _designators(first: _LineColumns) -> Texts:
    field = first.characters[9:17]
    is_letter, is_space = field[5:] - np.uint8(_A) < 26, field[5:] == _SPACE
    usual = first.is_digit[9:14].all(axis=0) & is_letter[0]
    usual &= (is_letter[1] & is_letter[2]) | ((is_letter[1] | is_space[1]) & is_space[2])
    spelled = np.empty((11, field.shape[1]), np.uint8)
    spelled[:2] = _CENTURIES.take(first.year(9) // 2000, axis=1)
    spelled[2:4], spelled[4], spelled[5:8], spelled[8:] = field[:2], _MINUS, field[2:5], field[5:] * is_letter
    spelled *= usual
    designators = as_texts(spelled)
    for row in np.flatnonzero(~usual & first.is_digit[9]).tolist():
        designators[row] = normalise(field[:, row].tobytes().decode("latin-1"))
    return designators


def read_pairs(data: Ints, starts_1: Ints, starts_2: Ints, checksums: bool) -> tuple[Bools, Elements]:
    """Which pairs of lines at these offsets of `data` are well formed, and their elements, still unnamed."""
    first, second = _LineColumns(data, starts_1), _LineColumns(data, starts_2)
    numbers = first.number()
    good = first.fit(_LAYOUTS[0]) & second.fit(_LAYOUTS[1]) & (numbers >= 0) & (numbers == second.number())
    good &= (first.whole(62, 63) == np.array(SGP4_TYPES)[:, None]).any(axis=0)
    if checksums:
        good &= first.checksum_holds() & second.checksum_holds()
    elements = Elements(
        norad_id=numbers,
        name=np.empty(len(numbers), object),
        designator=_designators(first),
        epoch_s=_epoch_s(first.year(18), first.whole(20, 23), first.decimal(23, 23, 32)),
        mean_motion_rev_day=second.decimal(52, 54, 63),
        eccentricity=second.decimal(25, 25, 33),
        inclination_deg=second.decimal(8, 11, 16),
        node_deg=second.decimal(17, 20, 25),
        perigee_deg=second.decimal(34, 37, 42),
        mean_anomaly_deg=second.decimal(43, 46, 51),
        bstar=first.exponential(53),
        mean_motion_dot=first.sign(33) * first.decimal(34, 34, 43),
        mean_motion_ddot=first.exponential(44),
        revolution=second.whole(63, 68).astype(float),
    )
    return good, elements if good.all() else elements.take(np.flatnonzero(good))
