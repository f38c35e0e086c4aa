"""The line above a TLE: a name, a name with Molczan's sizes and magnitude, or prose that is no name."""

import re
from typing import NamedTuple

from ...inputs.text import printable

MAX_NAME_LENGTH = 80
# Length, width and depth in metres, the standard magnitude, and v or d for how it was found. Blanks may stand for some.
_MOLCZAN = re.compile(r"(?: \d+\.\d){3}(?: ?(-?\d+\.\d)(?!\d).*| [vd]\b.*|$)| (-?\d+\.\d) [vd](?: [\d.]+)?$")
_LABELLED = re.compile(r"(?:name|satellite|object|sat) ?[:=] ?(?=\S)", re.IGNORECASE)
_PROSE_WORDS = """
    the this these that here are is was for from with and we you your please try use follow follows below latest
    current new updated elements element elset elsets tle tles keps two-line line set hi hello dear all regards thanks
    wrote it its has have been
"""
_PROSE = frozenset(_PROSE_WORDS.split())
_LABELS = frozenset({"tle", "tles", "elset", "elsets", "elements", "keps"})
_HEADER_OR_LINK = re.compile(r"^[A-Za-z][a-z]+(?: [A-Za-z]+){0,2}: |://|。")
_GREETING = re.compile(r"(?:hi|hello|dear|regards|thanks)(?:[ ,!]|$)", re.IGNORECASE)


class NameLine(NamedTuple):
    name: str  # empty if the line has none
    magnitude: float | None = None


def read_name_line(line: str) -> NameLine:
    """A line that starts with `0 `, as Space-Track's do, is a name whatever it says."""
    text = " ".join(line[: 4 * MAX_NAME_LENGTH].replace("\\n", " ").replace("\\r", " ").split()).lstrip("> ")
    text = text.strip(",;| ")
    if text.startswith('"') or text.endswith(' "'):
        text = text.strip('",; ')
    name, magnitude = text.removeprefix("0 "), None
    if sizes := _MOLCZAN.search(name):
        name, magnitude = name[: sizes.start()], sizes[1] or sizes[2]
    elif name == text:
        name = name[label.end() :] if (label := _LABELLED.match(name)) else name
        name = "" if name == "0" or _is_prose(name) else name.removesuffix(":").rstrip()
    return NameLine(
        printable(name[:MAX_NAME_LENGTH]), float(magnitude) if magnitude and float(magnitude) < 25 else None
    )


def _is_prose(text: str) -> bool:
    """A sentence, a greeting or a label. Names have few words in lower case, as `Cosmos 2227 r` does."""
    words = [word.strip(".,:!?()") for word in text.split()]
    common = sum(word.lower() in _PROSE for word in words)
    lower = sum(word.isalpha() and word.islower() and len(word) > 1 for word in words)
    if text.endswith((":", "：")):  # "ISS:" and "Cosmos 2227:" still name the object
        return bool(common or lower or len(words) > 3 or not re.search(r"\d|[A-Z]{2}", text))
    is_numbered = any(map(str.isdigit, text))  # as most names are, and few remarks
    return (
        common >= 2
        or any(word.lower() in _LABELS for word in words)
        or (common == 1 and lower >= 1 + is_numbered)
        or (bool(_GREETING.match(text)) and not (is_numbered and not lower))
        or lower >= 3 + is_numbered
        or (lower >= 1 and text.endswith(("!", "?")) and not is_numbered and text[-2] != " ")
        or (lower >= 1 and len(words) >= 3 and text.endswith((".", "!", "?")) and len(words[-1]) > 3)
        or bool(_HEADER_OR_LINK.search(text))
    )
