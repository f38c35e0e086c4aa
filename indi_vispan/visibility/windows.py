"""The search's result: windows as columns, and one window as a record."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, overload

import numpy as np

from ..arrays import Floats, Ints
from ..errors import require_kind
from ..numerics.intervals import Intervals
from ..orbits.catalog import Catalog
from ..orbits.elements import NO_NUMBER
from ..orbits.formats.magnitude_lists import KINDS
from ..orbits.orbit import Orbit
from ..orbits.timing import time_error_s, time_errors_s
from ..sky.station import Station
from ..sky.time import DAY_S, to_datetime, to_datetime64
from .constraints import CONSTRAINTS
from .filters import Filters
from .limits import Limits

CAUSES = (*dict.fromkeys(constraint.cause for constraint in CONSTRAINTS), "decay", "span", "plan")
MAGNITUDE_KINDS = (*KINDS, None)  # so that -1 is None
DECAY, SPAN, PLAN = range(len(CAUSES))[-3:]
INSTANTS = ("start_s", "end_s", "peak_s", "closest_s")  # how the names of columns of unix_s end

COLUMNS = np.dtype(
    [
        ("row", np.int64),  # in the catalog
        ("start_s", float),
        ("end_s", float),
        ("start_cause", np.int8),  # in CAUSES
        ("end_cause", np.int8),
        ("peak_s", float),
        ("peak_elevation_deg", float),
        ("start_azimuth_deg", float),
        ("end_azimuth_deg", float),
        ("min_range_km", float),
        ("magnitude", float),  # the brightest; NaN if unknown
        ("standard_magnitude", float),
        ("magnitude_kind", np.int8),  # in MAGNITUDE_KINDS
        ("flat", bool),  # which phase law holds
    ],
    align=True,
)


@dataclass(frozen=True)
class Window:
    """A stretch of time in which one object is visible. The peak is its highest point within that stretch."""

    norad_id: int | None
    name: str
    start_s: float
    end_s: float
    start_cause: str
    end_cause: str
    peak_s: float
    peak_elevation_deg: float
    start_azimuth_deg: float
    end_azimuth_deg: float
    min_range_km: float
    element_age_days: float  # from the epoch to the start; negative before the epoch
    magnitude: float | None
    orbit: Orbit = field(repr=False, compare=False)
    magnitude_kind: str | None = None  # measured, estimated, listed, or typical of its family
    standard_magnitude: float | None = field(default=None, repr=False)
    flat: bool = field(default=False, repr=False)

    @property
    def start(self) -> datetime:
        return to_datetime(self.start_s)

    @property
    def end(self) -> datetime:
        return to_datetime(self.end_s)

    @property
    def peak(self) -> datetime:
        return to_datetime(self.peak_s)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def magnitude_text(self) -> str:
        return magnitude_text(self.magnitude, self.magnitude_kind)

    @property
    def time_error_s(self) -> float | None:
        """Roughly how early or late the object may be, given its elements' age; None for an ephemeris."""
        return time_error_s(self.orbit, self.start_s)


@dataclass(frozen=True, kw_only=True)
class Crossing(Window):
    """A window in which the object is near a direction. The separation is from the centre, at the closest approach."""

    closest_s: float
    separation_deg: float

    @property
    def closest(self) -> datetime:
        return to_datetime(self.closest_s)


@dataclass(frozen=True, kw_only=True)
class Transit(Crossing):
    """A crossing of the Sun or the Moon."""

    body: str
    body_altitude_deg: float
    on_disc_s: float
    lighting: str  # "lit" or "silhouette"
    size_arcsec: float | None


@dataclass(frozen=True, kw_only=True)
class MappedTransit(Transit):
    """With its centre line, at the point nearest to the station. None if the line misses the Earth."""

    line_distance_km: float | None
    line_latitude_deg: float | None
    line_longitude_deg: float | None
    line_closest_s: float | None
    line_on_disc_s: float | None
    line_error_km: float | None  # how far the age of the elements may have moved it
    path_width_km: float | None


def _record_for(limits: Limits) -> type[Window]:
    if limits.sightline is None:
        return Window
    return MappedTransit if limits.sightline.travel_km else Transit if limits.sightline.is_transit else Crossing


def extra_fields(limits: Limits) -> list[tuple[str, Any]]:
    """The name and dtype of each column that a search with a sightline adds."""
    added = dataclasses.fields(_record_for(limits))[len(dataclasses.fields(Window)) :]
    return [(field.name, "U10" if field.type is str else float) for field in added]


def columns_for(limits: Limits) -> np.dtype[Any]:
    if limits.sightline is None:
        return COLUMNS
    return np.dtype([*((name, COLUMNS[name]) for name in COLUMNS.names or ()), *extra_fields(limits)], align=True)


@dataclass(frozen=True, eq=False, repr=False)
class Windows(Sequence[Window]):
    """Windows in order of their start, with the inputs of their search. A slice or a mask gives `Windows`."""

    columns: Any  # an array of COLUMNS
    catalog: Catalog
    station: Station
    limits: Limits
    span_s: tuple[float, float]
    warnings: tuple[str, ...] = ()
    filters: Filters | None = None

    def __len__(self) -> int:
        return len(self.columns)

    def __repr__(self) -> str:
        return f"<{len(self)} windows>"

    @overload
    def __getitem__(self, index: int) -> Window: ...
    @overload
    def __getitem__(self, index: slice | Ints) -> "Windows": ...
    def __getitem__(self, index: int | slice | Ints) -> "Window | Windows":
        if not isinstance(index, int | np.integer):
            return replace(self, columns=self.columns[index])
        fields = dict(zip(self.columns.dtype.names, self.columns[index].item(), strict=True))
        orbit, start_s = self.catalog[fields.pop("row")], fields["start_s"]
        fields |= {side: CAUSES[fields[side]] for side in ("start_cause", "end_cause")}
        fields = {name: None if value != value else value for name, value in fields.items()}  # NaN is unknown
        fields["magnitude_kind"] = MAGNITUDE_KINDS[fields["magnitude_kind"]]
        age_days = (start_s - orbit.epoch_at(start_s)) / DAY_S
        return _record_for(self.limits)(orbit.norad_id, orbit.name, **fields, element_age_days=age_days, orbit=orbit)

    def __iter__(self) -> Iterator[Window]:
        return map(self.__getitem__, range(len(self)))

    @property
    def element_ages_days(self) -> Floats:
        return self.catalog.ages_days(self.columns["row"], self.columns["start_s"])

    @property
    def time_errors_s(self) -> Floats:
        return time_errors_s(self.catalog, self.columns["row"], self.columns["start_s"])

    @property
    def magnitude_texts(self) -> list[str]:
        pairs = self.columns[["magnitude", "magnitude_kind"]].tolist()
        return [magnitude_text(magnitude, MAGNITUDE_KINDS[kind]) for magnitude, kind in pairs]

    @property
    def extinction_mag(self) -> float:
        return (self.filters or Filters).extinction_mag

    def object_keys(self) -> list[int | str]:
        """Equal for the windows of one object, which may have several rows."""
        return self.catalog.object_keys(self.columns["row"])

    def spans(self, indices: Ints) -> Intervals:
        """From start to end of these windows, each owned by its index."""
        return Intervals(indices, self.columns["start_s"][indices], self.columns["end_s"][indices])

    def enu_km(self, indices: Ints, unix_s: Floats) -> Floats:
        """Where each window's object is at its time, from its orbit. Geometric: no light time, no refraction."""
        return self.station.enu_km(self.catalog.itrs_km(self.columns["row"][indices], unix_s))

    def to_table(self) -> Any:
        """An astropy QTable with the fields of the JSON output, times as `Time` and quantities with units."""
        from astropy import units
        from astropy.table import MaskedColumn, QTable
        from astropy.time import Time

        def add(name: str) -> None:
            values, (stem, _, unit) = columns[name], name.rpartition("_")
            if name.endswith(INSTANTS):
                table[stem] = Time(to_datetime64(values, "us"), format="datetime64", scale="utc")
                table[stem].format = "isot"
            elif values.dtype.kind == "f":
                table[name] = values * units.Unit(unit)
            else:
                table[name] = np.array(CAUSES)[values] if unit == "cause" else values

        columns, numbers = self.columns, self.catalog.norad_ids[self.columns["row"]]
        table = QTable([MaskedColumn(numbers, "norad_id", numbers == NO_NUMBER)])
        table["name"] = self.catalog.names[columns["row"]].astype(str)
        for name in columns.dtype.names[1 : columns.dtype.names.index("magnitude")]:
            add(name)
        table["element_age_days"] = self.element_ages_days * units.day
        table["duration_s"] = (columns["end_s"] - columns["start_s"]) * units.s
        table["magnitude"] = MaskedColumn(columns["magnitude"], mask=np.isnan(columns["magnitude"]))
        kinds = columns["magnitude_kind"]
        table["magnitude_kind"] = MaskedColumn(np.array(KINDS)[kinds], mask=kinds < 0)
        table["time_error_s"] = self.time_errors_s * units.s
        for name, _ in extra_fields(self.limits):
            add(name)
        return table


def magnitude_text(magnitude: float | None, kind: str | None) -> str:
    """`5.3`; `~5.3` if it rests on a family's typical value or an estimate; empty if unknown."""
    if magnitude is None or math.isnan(magnitude):
        return ""
    return f"{'~' * (kind in ('typical', 'estimated'))}{round(magnitude, 1) + 0.0:.1f}"


def joined(parts: Sequence[Any], limits: Limits) -> Any:
    """Arrays of columns end to end. Copied as bytes, since numpy would go field by field."""
    if len(parts := [part for part in parts if len(part)]) == 1:
        return parts[0]
    dtype = columns_for(limits)
    return np.concatenate([np.empty(0, np.uint8), *(part.view(np.uint8) for part in parts)]).view(dtype)


def in_order(columns: Any) -> Any:
    """Sorted by start, and then by row."""
    start_s = columns["start_s"]
    order = start_s.argsort()  # several times quicker than a stable sort, which only equal starts need
    sorted_s, is_tied = start_s[order], np.zeros(len(order), bool)
    is_tied[1:] = as_before = sorted_s[1:] == sorted_s[:-1]
    is_tied[:-1] |= as_before
    tied = np.sort(order[is_tied])
    order[is_tied] = tied[np.lexsort((columns["row"][tied], start_s[tied]))]
    return columns.take(order)


def require_windows(windows: object) -> None:
    require_kind("the windows", windows, Windows, ", which is the result of find_windows() or a slice of it")
