"""Two-line element sets, with or without names.

Well-formed sets are read all at once by `tle_columns`. What lies between them is nearly always one name;
anything else goes to `tle_loose`.
"""

import re
from dataclasses import replace

import numpy as np

from ...arrays import Bools, Ints, Texts
from ...inputs.remarks import Remarks
from ...inputs.text import tidy
from ...numerics.tuning import short_buffers
from ..catalog import Catalog
from ..elements import Elements
from .checks import require_count, valid_sets
from .tle_columns import WIDTH, as_texts, columns, read_pairs
from .tle_loose import LooseReader, require_lines
from .tle_names import read_name_line

_PADDED_WIDTH = 80
_NAME_WIDTH = 26  # the standard 24, after Space-Track's "0 "
_NEWLINE, _RETURN, _SPACE, _ZERO, _ONE, _TWO, _SMALL_A = b"\n\r 012a"
_STARTS_NAME = np.array([chr(code).isalnum() or code > 127 for code in range(256)])
_NEEDS_CLEANING = bytes(not 32 <= code < 127 or chr(code) in '",;|\\:' for code in range(256))
_BLOCK = 1 << 18
_USUAL_START = re.compile(rb"(?:[^\r\n]{0,26}\r?\n)?1 [ -~]{67}\r?\n2 [ -~]{67}\r?\n")


class _TleBytes:
    """UTF-8 with the offsets of its lines, which are counted from 0.

    It is never copied whole: touching that much fresh memory takes longer than all the parsing.
    """

    def __init__(self, content: bytes, origin: str) -> None:
        self._content = content
        self.data = np.frombuffer(content.ljust(WIDTH), np.uint8)
        breaks, count = [], 0
        for offset in range(0, len(content), _BLOCK):
            breaks.append(offset + np.flatnonzero(self.data[offset : offset + _BLOCK] == _NEWLINE))
            count += len(breaks[-1])
            require_lines(count, origin)
        ends = np.concatenate([*breaks, [len(content)]])
        self.starts = np.concatenate([[0], ends + 1])
        self.ends = ends - (self._at(ends - 1) == _RETURN)

    def _at(self, offsets: Ints) -> Ints:
        return self.data.take(offsets, mode="clip")

    def text(self, first_line: int, end_line: int) -> str:
        return tidy(self._content[self.starts[first_line] : self.starts[end_line]].decode())

    def likely_pairs(self) -> Ints:
        """Each line that starts with 1, where the next starts with 2 and both are as long as they should be."""
        starts = self.starts[:-1]
        lengths = self.ends - starts
        full = (lengths >= WIDTH) & (lengths <= _PADDED_WIDTH)
        longer = np.flatnonzero(full & (lengths > WIDTH))
        full[longer] = self._at(starts[longer] + WIDTH) == _SPACE
        first = self._at(starts)
        return np.flatnonzero((full & (first == _ONE))[:-1] & (full & (first == _TWO))[1:])

    def could_be_name(self, lines: Ints) -> Bools:
        starts = self.starts[lines]
        first, second = self._at(starts), self._at(starts + 1)
        numbered = ((first == _ONE) | (first == _TWO)) & (second == _SPACE)
        return (self.ends[lines] - starts <= _NAME_WIDTH) & _STARTS_NAME[first] & ~numbered

    def names(self, lines: Ints) -> Texts:
        """What `read_name_line` gives for lines that `could_be_name`; it is called only for the few that need it."""
        starts, ends = self.starts[lines], self.ends[lines]
        firsts = starts + 2 * ((self.data[starts] == _ZERO) & (self.data[starts + 1] == _SPACE))
        characters = columns(self.data, firsts, _NAME_WIDTH)
        counts = np.arange(1, _NAME_WIDTH + 1, dtype=np.uint8)[:, None]
        is_space = characters == _SPACE
        printed = ~is_space & (counts <= (ends - firsts).astype(np.uint8))
        kept = counts <= (printed.view(np.uint8) * counts).max(axis=0)
        characters *= kept.view(np.uint8)
        # Two spaces in a row, or a word in lower case, as prose has.
        suspect = is_space | (characters >= _SMALL_A)
        suspect[1:] &= is_space[:-1]
        suspect |= np.frombuffer(characters.tobytes().translate(_NEEDS_CLEANING), bool).reshape(characters.shape)
        odd = (suspect & kept).any(axis=0)
        names = as_texts(characters).astype(object)
        for row in np.flatnonzero(odd):
            names[row] = read_name_line(self.text(lines[row], lines[row] + 1)).name
        return names


def is_plain_tle(content: bytes) -> bool:
    """Whether it is a file of TLEs as they are published, which `read_tle` can take without decoding."""
    return bool(_USUAL_START.match(content)) and content.isascii()


def read_tle(content: bytes, origin: str, *, checksums: bool = True) -> Catalog | None:
    """The sets in UTF-8 text, or None if nothing in it looks like one."""
    return read_sets(content, Remarks(origin), checksums)


@short_buffers()
def read_sets(content: bytes, remarks: Remarks, checksums: bool) -> Catalog | None:
    origin = remarks.origin
    source = _TleBytes(content, origin)
    lines = source.likely_pairs()
    require_count(len(lines), origin)
    good, elements = read_pairs(source.data, source.starts[lines], source.starts[lines + 1], checksums)
    lines = lines[good]

    gap_starts = np.concatenate([[0], lines + 2])
    gap_sizes = lines - gap_starts[:-1]
    named = (gap_sizes == 1) & source.could_be_name(gap_starts[:-1])
    named[:1] = False  # the first line may be a title
    elements.name[:] = ""
    elements.name[named] = source.names(lines[named] - 1)
    loose = LooseReader(remarks, checksums)
    for row in np.flatnonzero((gap_sizes > 0) & ~named).tolist():
        gap = source.text(gap_starts[row], lines[row])
        elements.name[row], magnitude = loose.read(gap, int(gap_starts[row]) + 1, is_last=False)
        if magnitude is not None:
            loose.magnitudes[int(elements.norad_id[row])] = magnitude
    loose.read(source.text(gap_starts[-1], -1), int(gap_starts[-1]) + 1, is_last=True)

    places = lines + 1
    if loose.sets:
        places = np.r_[places, loose.lines]
        order = np.argsort(places, kind="stable")
        elements, places = Elements.join([elements, Elements.from_sets(loose.sets)]).take(order), places[order]
    if not len(elements) and not remarks.skipped:
        return None
    _name_the_rest(elements)
    return replace(valid_sets(elements, places, remarks), magnitudes=loose.magnitudes)


def _name_the_rest(elements: Elements) -> None:
    unnamed = elements.name == ""
    if len(elements) > 2 and unnamed[1:].all() and elements.norad_id[0] != elements.norad_id[1]:
        unnamed[0] = True  # the only line of text is a title
    elements.name[unnamed] = [str(number) for number in elements.norad_id[unnamed].tolist()]
