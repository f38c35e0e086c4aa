"""The fast TLE parser: reads all well-formed sets at once, as columns of characters.

Nothing is diagnosed here. A set that is in any way odd is left for `tle_loose`.
"""

import numpy as np

from ...arrays import Bools, Floats, Ints, Texts
from ...numerics.digits import digits_of, field_places, whole_numbers
from ...sky.time import DAY_S
from ..designator import ALPHA5_LETTERS, normalise
from ..elements import Elements
from .checks import SGP4_TYPES

WIDTH = 69
_BLOCK = 1024  # lines transposed at a time, to fit the processor's cache
_SETS_AT_ONCE = 8192  # each takes a kilobyte while it is read
# Both lines, end to end: 9 a digit, _ a digit or leading space, s a sign or space, e a sign, ? checked on its own or
# not at all. Below that, the digits of each whole number share a letter, in the order in which `_read` takes them.
_LAYOUT = (
    "1 ?___9? ???????? 99999.99999999 s.99999999 s99999e9 s99999e9 9 ____9"
    "2 ?___9 __9.9999 __9.9999 9999999 __9.9999 __9.9999 _9.99999999_____9"
)
_FIELDS = (
    "   aaaa  cc       ddeee ffffffff   gggggggg  hhhhh j  iiiii k l      "
    "   bbbb mmm mmmm nnn nnnn qqqqqqq ooo oooo ppp pppp rr ssssssssttttt "
)
_FIXED, _DIGITS, _PADDED, _SIGNS, _EXPONENT_SIGNS = (
    np.array([column for column, kind in enumerate(_LAYOUT) if kind in kinds])
    for kinds in ("12 .", "9", "_", "se", "e")
)
_SPELLED = np.frombuffer(_LAYOUT.encode(), np.uint8)[_FIXED, None]
_OPENS = np.array([_LAYOUT[column - 1] not in "_?" for column in _PADDED])[:, None]
_PLACES = field_places(
    ([column for column, mark in enumerate(_FIELDS) if mark == letter] for letter in sorted(set(_FIELDS) - {" "})), 1
)
_FIRST_OF_NUMBER = np.full(256, -1)
_FIRST_OF_NUMBER[list(f" 0123456789{ALPHA5_LETTERS}".encode())] = [0, *range(34)]
_IS_SGP4 = np.isin(np.arange(10), SGP4_TYPES)
_POWERS_OF_TEN = np.array([10.0**exponent for exponent in range(-9, 10)])
_NEW_YEAR_DAYS = np.arange("1957", "2058", dtype="M8[Y]").astype("M8[D]").astype(np.int64)
_CENTURIES = np.array([list(b"20" if year < 57 else b"19") for year in range(100)], np.uint8).T
_SPACE, _PLUS, _MINUS, _A = b" +-A"


def columns(data: Ints, starts: Ints, width: int) -> Ints:
    """Row c holds the character at `starts + c`, so that work on one column of the text runs through memory.

    With several rows of `starts`, each next one gives the next `width` rows.
    """
    windows = np.ndarray((len(data) - width + 1, width), np.uint8, data, strides=(1, 1))  # one for each offset
    count = starts.shape[-1]
    characters = np.empty((*starts.shape[:-1], width, count), np.uint8)
    for first in range(0, count, _BLOCK):
        characters[..., first : first + _BLOCK] = windows[starts[..., first : first + _BLOCK]].swapaxes(-1, -2)
    return characters.reshape(width * len(np.atleast_2d(starts)), count)


def as_texts(characters: Ints) -> Texts:
    """The strings that such columns spell. Zeros at the end are padding."""
    return np.ascontiguousarray(characters.T, np.uint32).view(f"U{len(characters)}")[:, 0]


def _fit_the_layout(characters: Ints, is_digit: Bools) -> Bools:
    blank = (characters[_PADDED] == _SPACE) & (_OPENS | (characters[_PADDED - 1] == _SPACE))
    signs = characters[_SIGNS]
    checks = (
        characters[_FIXED] == _SPELLED,
        is_digit[_DIGITS],
        is_digit[_PADDED] | blank,
        (signs == _PLUS) | (signs == _MINUS) | (signs == _SPACE),
        characters[_EXPONENT_SIGNS] != _SPACE,
    )
    return np.concatenate(checks).view(np.uint8).min(axis=0).view(bool)


def _checksums_hold(characters: Ints, digits: Ints) -> Bools:
    count = digits.shape[1]
    lines = (digits + (characters == _MINUS).view(np.uint8)).reshape(2, WIDTH, count)
    quarters = lines[:, :-1].reshape(2, 4, 17, count).sum(axis=2, dtype=np.uint8)  # each fits a byte, which is quickest
    first, second = quarters.sum(axis=1, dtype=np.uint16) % 10 == lines[:, -1]
    return first & second


def _epoch_s(year: Ints, day: Ints, fraction: Floats) -> Floats:
    """From a year of two digits. NaN if it has no such day; day 0 and the day after the last do occur at New Year."""
    since_1957 = (year + 43) % 100
    first, following = _NEW_YEAR_DAYS.take(since_1957), _NEW_YEAR_DAYS[1:].take(since_1957)
    return np.where(day <= following - first + 1, (first + day - 1) * DAY_S + fraction * DAY_S, np.nan)


def _designators(field: Ints, is_digit: Bools, year: Ints) -> Texts:
    is_letter, is_space = field[5:] - np.uint8(_A) < 26, field[5:] == _SPACE
    usual = is_digit[:5].all(axis=0) & is_letter[0]
    usual &= (is_letter[1] & is_letter[2]) | ((is_letter[1] | is_space[1]) & is_space[2])
    spelled = np.empty((11, field.shape[1]), np.uint8)
    spelled[:2] = _CENTURIES.take(year, axis=1)
    spelled[2:4], spelled[4], spelled[5:8], spelled[8:] = field[:2], _MINUS, field[2:5], field[5:] * is_letter
    spelled *= usual.view(np.uint8)
    designators = as_texts(spelled)
    for row in (~usual & is_digit[0]).nonzero()[0].tolist():
        designators[row] = normalise(field[:, row].tobytes().decode("latin-1"))
    return designators


def read_pairs(data: Ints, starts_1: Ints, starts_2: Ints, checksums: bool) -> tuple[Bools, Elements]:
    """Which pairs of lines at these offsets of `data` are well formed, and their elements, still unnamed."""
    starts = np.array([starts_1, starts_2])
    firsts = range(0, max(len(starts_1), 1), _SETS_AT_ONCE)
    parts = [_read(columns(data, starts[:, first : first + _SETS_AT_ONCE], WIDTH), checksums) for first in firsts]
    return np.concatenate([good for good, _ in parts]), Elements.join([elements for _, elements in parts])


def _read(characters: Ints, checksums: bool) -> tuple[Bools, Elements]:
    """Each decimal is one division of exact integers, so it rounds as float() does."""
    digits, is_digit = digits_of(characters)
    whole = whole_numbers(digits, _PLACES)
    numbers, same_numbers = _FIRST_OF_NUMBER.take(characters[2::WIDTH]) * 10000 + whole[:2]  # negative if no Alpha-5
    launch_year, year, day, fraction, motion_dot = whole[2:7]
    mantissas, exponents, theory, angles = whole[7:9], whole[9:11], whole[11], whole[12:16]
    eccentricity, motion, motion_fraction, revolution = whole[16:]

    good = _fit_the_layout(characters, is_digit) & (numbers >= 0) & (numbers == same_numbers) & _IS_SGP4.take(theory)
    if checksums:
        good &= _checksums_hold(characters, digits)
    signs = 1 - 2 * (characters[_SIGNS] == _MINUS).view(np.int8)
    motion_ddot, bstar = signs[1::2] * (mantissas / 1e5) * _POWERS_OF_TEN.take(signs[2::2] * exponents + 9)
    inclination_deg, node_deg, perigee_deg, mean_anomaly_deg = angles / 1e4
    elements = Elements(
        norad_id=numbers,
        name=np.empty(len(numbers), object),
        designator=_designators(characters[9:17], is_digit[9:17], launch_year),
        epoch_s=_epoch_s(year, day, fraction / 1e8),
        mean_motion_rev_day=(motion * 1e8 + motion_fraction) / 1e8,
        eccentricity=eccentricity / 1e7,
        inclination_deg=inclination_deg,
        node_deg=node_deg,
        perigee_deg=perigee_deg,
        mean_anomaly_deg=mean_anomaly_deg,
        bstar=bstar,
        mean_motion_dot=signs[0] * (motion_dot / 1e8),
        mean_motion_ddot=motion_ddot,
        revolution=revolution.astype(float),
    )
    return good, elements if good.all() else elements.take(np.flatnonzero(good))
