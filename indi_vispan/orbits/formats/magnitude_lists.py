"""Lists of standard magnitudes: MMT-9's, `mcnames`, `qs.mag` and plain tables. Errors never quote the file."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...inputs.numbers import parse_decimal, parse_whole
from ...inputs.remarks import Remarks
from ...inputs.table import Header, column_key, find_header, read_rows
from ...inputs.text import DASHES, decode
from ..designator import catalog_number

# What to add to reach Molczan's convention: the mean magnitude at 1000 km, half lit. McCants' is the brightest likely
# at 1000 km, fully lit, so it is 0.75 brighter for the phase and 0.75 more for brightest against mean.
CONVENTIONS = {"molczan": 0.0, "mccants": 1.5}
BRIGHTEST, FAINTEST = -15.0, 30.0
MAX_BYTES = 30_000_000

# Where a magnitude comes from, most trusted first: a table that does not say, observations of the object, its size,
# or observations of its family.
KINDS = ("listed", "measured", "estimated", "typical")
LISTED, MEASURED, ESTIMATED, TYPICAL = range(len(KINDS))
ENTRY = np.dtype([("norad_id", np.int64), ("standard", float), ("kind", np.int8)])

_NUMBER = r"(?P<number>\d{1,9}|[A-HJ-NP-Z]\d{4})"
_SIZE = r"\d+[.,]\d"
_RECORD = re.compile(rf"{_NUMBER} ")
# After the name: three sizes, the magnitude, a letter for its origin, the radar cross-section.
_MCNAMES = re.compile(
    rf"(?: (?:{_SIZE} ?){{3}}(?P<sized>\S+) | (?P<bare>-?\d+[.,]\d+) (?=[vd]))(?P<how>[a-z])(?: [\d.,]+)?$"
)
_QUICKSAT = re.compile(r"\w{5} . \d\d \d{1,3}[A-Z]")
_QUICKSAT_HEADER = re.compile(r"^.{0,20}Desig\.+\s+Name\.+\s+Mag\.", re.M)
_QUICKSAT_COLUMNS = slice(32, 38)
_PAIR = re.compile(rf"{_NUMBER}(?:\s*[;,|]\s*|\s+)(?P<magnitude>[-+]?[\d.,]*\d)[;,\s]*")
_NUMBER_HEADINGS = ("noradid", "noradcatid", "norad", "catalognumber", "catnr", "satno", "number", "id")
_MAGNITUDE_HEADINGS = (*CONVENTIONS, "standardmagnitude", "stdmag", "intrinsicmagnitude", "magnitude", "mag")
_MMT = re.compile(r'(?P<catalog>\w+)\s+(?P<number>\d+)\s+".*"(?P<values>.*)')
_MMT_HEADER = re.compile(r"#[ \t]*Catalogue\s+Id\s+Name\s(?P<values>.{0,1000})")
_MMT_COUNT = re.compile(r"#\s*nsatellites:\s*(\d{1,9})")
_MMT_LAYOUT = 16, 11  # for a file without its header: the values after the name, and the median's place among them
CUT_SHORT = "the list is cut short"

_Record = tuple[int, str, str, int]  # the line, the texts of the number and the magnitude, and the kind


class MagnitudeList(NamedTuple):
    """Magnitudes as written, by catalog number. `convention` is None where the layout implies none."""

    standard: dict[int, float]
    kinds: dict[int, int]
    convention: str | None
    warnings: list[str]


def read_list(data: bytes, origin: str) -> MagnitudeList:
    if len(data) > MAX_BYTES:
        raise InputError(f"{origin} is larger than {MAX_BYTES / 1e6:g} MB, the limit for a magnitude file")
    remarks = Remarks(origin)
    lines = decode(data, origin)[0].split("\n")
    text = "\n".join([line if line.isascii() else line.translate(DASHES) for line in lines])  # translating is slow
    records, convention = _records(text, remarks)
    standard: dict[int, float] = {}
    kinds: dict[int, int] = {}
    for line, number_text, magnitude_text, kind in records:
        if magnitude_text.strip().lower() in ("", "-", "?", "na", "n/a", "nan", "null", "none"):
            continue
        number, magnitude = _catalog_number(number_text), parse_decimal(magnitude_text)
        if number is None:
            remarks.skip(line, "it has no catalog number")
        elif magnitude is None or not BRIGHTEST <= magnitude <= FAINTEST:
            remarks.skip(line, f"its magnitude is not a number from {BRIGHTEST:g} to {FAINTEST:g}")
        else:
            if standard.get(number, magnitude) != magnitude:
                remarks.note(line, "the object is listed again with another magnitude; the later one is used")
            standard[number], kinds[number] = magnitude, kind
    if not standard:
        raise InputError(
            f"{origin} holds no standard magnitudes; use MMT-9's list, mcnames, qs.mag, or a table headed "
            "norad_id,molczan"
        )
    return MagnitudeList(standard, kinds, convention, remarks.warnings())


def entries_of(standard: Mapping[int, float], kinds: Mapping[int, int], convention: str) -> Any:
    """An array of ENTRY in Molczan's convention, by ascending number."""
    offset = CONVENTIONS[convention]
    return np.array([(key, standard[key] + offset, kinds.get(key, LISTED)) for key in sorted(standard)], ENTRY)


def merge(lists: Iterable[Any]) -> Any:
    """One entry for each object in these arrays of ENTRY: that of the most trusted kind, from the first that has it."""
    entries = np.concatenate([np.empty(0, ENTRY), *lists])
    if not len(entries):
        return entries
    entries = entries[np.lexsort((entries["kind"], entries["norad_id"]))]
    return entries[np.diff(entries["norad_id"], prepend=-1) > 0]


def _catalog_number(text: str) -> int | None:
    number = catalog_number(text.strip()) or parse_whole(text)
    return number if number is not None and number < 10**9 else None


def _records(text: str, remarks: Remarks) -> tuple[Iterable[_Record], str | None]:
    """The records, and the convention that the layout implies."""
    header = None if _MMT_HEADER.search(text) else find_header(text, _NUMBER_HEADINGS + _MAGNITUDE_HEADINGS, 2)
    if header is not None:
        return _table(text, header, remarks.origin)
    lines = [(place, line.strip()) for place, line in enumerate(text.split("\n"), 1) if len(line) < 500]
    lines = [(place, line) for place, line in lines if line and line[0] != "#"]
    if sum(bool(_MMT.fullmatch(line)) for _, line in lines[:100]) > len(lines[:100]) / 2:
        return _mmt(text, lines, remarks), "molczan"
    if _QUICKSAT_HEADER.search(text) or sum(bool(_QUICKSAT.match(line)) for _, line in lines) > len(lines) / 2:
        return _quicksat(lines, remarks), "mccants"
    if sum(bool(_PAIR.fullmatch(line)) for _, line in lines) >= len(lines) / 2:
        headings = [column_key(cell) for cell in re.split(r"[,;|\t]", lines[0][1])] if lines else []
        if len(headings) == 2 and headings[0] in _NUMBER_HEADINGS and "mag" not in headings[1]:
            raise InputError(f"{remarks.origin}: its second column is not headed molczan, mccants or magnitude")
        named = [word for word in CONVENTIONS if lines and lines[0][1].lower().split()[1:] == [word]]
        return _pairs(lines, remarks), named[0] if named else None
    return _mcnames(lines, remarks), "molczan"


def _table(text: str, header: Header, origin: str) -> tuple[Iterable[_Record], str | None]:
    number, magnitude = (
        next((header.names.index(name) for name in headings if name in header.names), None)
        for headings in (_NUMBER_HEADINGS, _MAGNITUDE_HEADINGS)
    )
    if number is None or magnitude is None:
        raise InputError(f"{origin}, line {header.line}: the table needs the columns norad_id and molczan or mccants")
    records = []
    for line, cells in read_rows(text, header, origin):
        if "".join(cells[len(header.names) :]).strip():
            raise InputError(f"{origin}, line {line}: more cells than headings; put decimal commas and names in quotes")
        cells += [""] * len(header.names)
        records.append((line, cells[number], cells[magnitude], LISTED))
    return records, header.names[magnitude] if header.names[magnitude] in CONVENTIONS else None


def _pairs(lines: list[tuple[int, str]], remarks: Remarks) -> Iterator[_Record]:
    for place, line in lines:
        if found := _PAIR.fullmatch(line):
            yield place, found["number"], found["magnitude"], LISTED
        elif line[0].isdigit() and not line.rstrip(",;").isdigit():
            remarks.skip(place, "it is not a catalog number and a magnitude")


def _mcnames(lines: list[tuple[int, str]], remarks: Remarks) -> Iterator[_Record]:
    """Finds the magnitude by the letter that follows it, so the file may have lost its column spacing."""
    for place, line in lines:
        words = " ".join(line.split())
        record = _RECORD.match(words)
        if record and (found := _MCNAMES.search(words)):
            yield (
                place,
                record["number"],
                found["sized"] or found["bare"],
                MEASURED if found["how"] == "v" else ESTIMATED,
            )
        elif record and re.search(r"\d", line[37:41]) and line[36] == " ":
            remarks.skip(place, "its magnitude lacks the letter (v or d) that follows it in mcnames")


def _quicksat(lines: list[tuple[int, str]], remarks: Remarks) -> Iterator[_Record]:
    """Reads `qs.mag` by column, since nothing else tells a magnitude from a size."""
    records = [(place, line) for place, line in lines if _RECORD.match(line) and not _QUICKSAT_HEADER.match(line)]
    moved = [place for place, line in records if line[5:8:2].strip() or line[17:18].strip() or "\t" in line[:38]]
    if len(moved) > len(records) / 10 or not records:
        raise InputError(f"{remarks.origin} looks like qs.mag, but its columns have moved; use it as it was published")
    for place in moved:
        remarks.skip(place, "its columns have moved")
    skipped = set(moved)
    for place, line in records:
        if place not in skipped:  # a long name may reach the first of these columns
            yield place, line[:5], re.sub(r"^[^-]", "", line[_QUICKSAT_COLUMNS]), MEASURED


def _mmt(text: str, lines: list[tuple[int, str]], remarks: Remarks) -> Iterable[_Record]:
    """The median in clear light. An object tracked both by NORAD's elements and by amateurs' is listed twice."""
    header, promised = _MMT_HEADER.search(text), _MMT_COUNT.search(text)
    names = header["values"].split() if header else []
    count, median = (len(names), names.index("StdMag_Clear_Median")) if "StdMag_Clear_Median" in names else _MMT_LAYOUT
    records: dict[str, _Record] = {}
    for place, line in lines:
        found = _MMT.fullmatch(line)
        if not found or len(values := found["values"].split()) != count:
            remarks.skip(place, f"it is not a number, a quoted name and {count} values")
        elif values[median] != "nan" and (found["catalog"] == "NORAD" or found["number"] not in records):
            records[found["number"]] = place, found["number"], values[median], MEASURED
    if promised and lines and len(lines) < int(promised[1]):
        remarks.note(lines[-1][0], CUT_SHORT)
    return records.values()
