"""From what a user names (a file, a URL, or a query of CelesTrak) to a catalog."""

import os
import re
import time
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, VispanWarning
from ..inputs.archives import unpack
from ..inputs.files import read_file
from ..inputs.text import decode, quoted
from ..inputs.urls import is_url, redact
from ..numerics.tuning import widen_heap
from .catalog import Catalog
from .downloads import celestrak, magnitude_lists
from .downloads.remote import RemoteSource, SourceStatus
from .formats.checks import CUT_SHORT, require_count
from .formats.recognise import read_bytes, read_text
from .formats.unsupported import refuse_web_page
from .names import EVERYDAY_NAMES
from .select import select as select_objects

Source = str | os.PathLike[str]
_MAX_SOURCE_LENGTH = 4096
_LARGE_BYTES = 200_000
_PASTED = re.compile(r"\S[ \t\r]*+\n\s*+\S|(?<!\S)1 .{5,30}\d\.\d{8} |ECCENTRICITY.{0,400}MEAN_ANOMALY")


class _File(NamedTuple):
    path: Path
    origin: str  # what messages call it


def load(
    *sources: Source | bytes, select: str | int | Iterable[str | int] | None = None, checksums: bool = True
) -> Catalog:
    """The orbits in all the sources, whatever their formats.

    A source is a path, an http(s) URL, the text or bytes of a file, or something to ask CelesTrak for: a group, a
    catalog number, a designator or launch, an everyday name such as `Hubble`, `name:TEXT` or `supplemental:FILE`.
    `select` keeps objects by name, pattern, number or designator; `checksums=False` accepts TLEs that fail theirs.
    What was skipped or guessed is issued as `VispanWarning`s and kept in the catalog's `warnings`.
    """
    if not sources:
        raise InputError("load needs a source: a file, a URL, a CelesTrak group or a catalog number")
    catalog = Catalog.join(_read_any(source, checksums) for source in sources)
    require_count(len(catalog), "the sum of the sources")
    if select is not None:
        terms = select if isinstance(select, Iterable) and not isinstance(select, str) else [select]
        catalog = select_objects(catalog, "\n".join(map(str, terms)))
    for line in catalog.warnings:
        warnings.warn(line, VispanWarning, stacklevel=2)
    return catalog


def _read_any(source: object, checksums: bool) -> Catalog:
    if isinstance(source, bytes):
        return read_bytes(source, "the data", checksums=checksums)
    if isinstance(source, str) and _PASTED.search(source):
        return read_text(source, "the text", checksums=checksums)
    if isinstance(source, str | os.PathLike | int):
        return read_source(str(source) if isinstance(source, int) else source, checksums=checksums)
    raise InputError(f"a source must be a path, a URL, a name, text or bytes, not a {type(source).__name__}")


def read_source(source: Source, *, checksums: bool = True, refresh: bool = True) -> Catalog:
    """With `refresh=False`, a remote source is downloaded only if there is no copy of it."""
    place = _locate(source)
    origin = place.origin
    if isinstance(place, _File):
        return read_bytes(_read_path(*place, (*celestrak.GROUPS, *EVERYDAY_NAMES)), origin, checksums=checksums)
    remote = RemoteSource(place.url, origin, lambda data: read_bytes(data, origin, checksums=checksums), _is_whole)
    catalog, notes = remote.read(refresh)
    catalog = select_objects(catalog, place.select)
    if refresh:
        magnitude_lists.refresh_in_background()
    return replace(catalog, warnings=(*_warn_of_similar_file(os.fspath(source).strip()), *notes, *catalog.warnings))


def fetch_bytes(
    source: Source, *, refresh: bool = True, check: Callable[[bytes], object] = bytes
) -> tuple[bytes, list[str]]:
    """The unpacked contents of a text file that is not a catalog, from a path or through the cache, and warnings.

    A download for which `check` raises InputError does not replace the last good copy.
    """

    def checked(data: bytes) -> bytes:
        content = _unpack_text(data, origin)
        check(content)
        return content

    place = _locate(source, celestrak_names=False)
    origin = place.origin
    if isinstance(place, _File):
        return _unpack_text(_read_path(*place), origin), []
    return RemoteSource(place.url, origin, checked).read(refresh)


def source_status(source: Source) -> SourceStatus:
    """Quick, and never touches the network."""
    with suppress(InputError, OSError, ValueError):
        place = _locate(source)
        if not isinstance(place, _File):
            return RemoteSource(place.url, place.origin, bytes).status()
        changed_s = os.stat(os.path.expanduser(place.path)).st_mtime
        return SourceStatus(False, changed_s, max(time.time() - changed_s, 0.0))
    return SourceStatus(False)


def _locate(source: Source, celestrak_names: bool = True) -> _File | celestrak.Query:
    """A path or a URL, and what messages call it. A mistyped file name never becomes a download."""
    if not isinstance(source, str):
        return _File(Path(source), redact(os.fspath(source)))
    if len(source) > _MAX_SOURCE_LENGTH or _PASTED.search(source):
        raise InputError("a source is the name of a file, a URL, a CelesTrak group or a number, not the data itself")
    if os.path.isfile(source):
        return _File(Path(source), redact(source))
    name = source.strip().strip("\"'")  # as a file manager copies it
    if not name:
        raise InputError("the source is blank; name a file, a URL, a CelesTrak group or a catalog number")
    if name.lower().startswith("file://"):
        from urllib.parse import unquote

        name = unquote(name[len("file://") :].removeprefix("localhost"))
    elif name.lower().startswith(("http://", "https://")):
        return celestrak.Query(celestrak.canonical(name), redact(name))
    elif is_url(name):
        raise InputError(f"cannot download {redact(name)}: only http and https are supported")
    elif celestrak_names and not os.path.isfile(name) and (query := celestrak.parse_query(name)):
        return query
    return _File(Path(name), redact(name))


def _read_path(path: Path, origin: str, known_names: Iterable[str] = ()) -> bytes:
    if "\0" in str(path) or os.path.lexists(os.path.expanduser(path)):
        with suppress(OSError, ValueError):
            if os.path.getsize(path) > _LARGE_BYTES:
                widen_heap()
        return read_file(path)
    from difflib import get_close_matches

    message, known = f"cannot read {origin[:200]}: no such file", {name.lower(): name for name in known_names}
    is_name = known and re.fullmatch(r"[\w ()-]{1,60}", str(path))
    if is_name:
        message += ", CelesTrak group or well-known satellite"
    elif re.match(r"[^/]+\.[a-z]{2,4}(:\d+)?/|.*:.*@", str(path)):
        message += " (a URL starts with https://)"
    if path.parent == Path() and (near := get_close_matches(path.stem.lower(), known, 1, 0.75)):
        message += (
            f"; for CelesTrak's {'group' if near[0] in celestrak.GROUPS else 'object'}, write {quoted(known[near[0]])}"
        )
    if is_name:
        groups = ", ".join(celestrak.GROUPS.values())
        message += f"; to search CelesTrak's names, write {quoted(f'name:{path}')}. Its groups are {groups}"
        message += f"; for a newer one, write {celestrak.PREFIX}NAME"
    raise InputError(message)


def _warn_of_similar_file(name: str) -> list[str]:
    """`visual` may have been meant as `visual.tle`."""
    files = [] if ":" in name else [f"{name}.{ending}" for ending in ("tle", "txt", "3le", "csv", "json", "xml", "kvn")]
    file = next(filter(os.path.isfile, files), None)
    advice = f"or silence this with {celestrak.PREFIX}{name}"
    return [f"{name} came from CelesTrak; for the file here write {file}, {advice}"] if file else []


def _is_whole(catalog: Catalog) -> bool:
    return not any(line.endswith(CUT_SHORT) for line in catalog.warnings)


def _unpack_text(data: bytes, origin: str) -> bytes:
    """From an archive, takes the largest file: the others are usually notes."""
    content, name = max(unpack(data, origin), key=lambda member: len(member[0]))
    head = decode(content, name)[0].lstrip()[:2000].lower()
    if not head:
        raise InputError(f"{name} is empty")
    refuse_web_page(head, name)
    return content
