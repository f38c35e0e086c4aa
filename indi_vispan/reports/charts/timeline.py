"""The night as a table: where each window lies against the twilight, and beside it, enlarged, its three constraints."""

from collections.abc import Callable
from datetime import tzinfo
from typing import Any

import numpy as np

from ...arrays import Floats
from ...numerics.intervals import true_runs
from ...sky.time import DAY_S
from ...visibility.constraints import margins
from ...visibility.constraints.skylight import dark_intervals
from ...visibility.windows import PLAN, Window, Windows
from ..descriptions import station_label
from .canvas import FAINT, INK, RULE, VISIBLE, Canvas
from .labels import clock, round_times, shortened, zone_label

_FEW_ROWS, _BLOCK_ROWS, _MOST_ROWS = 12, 36, 300
_SUNSET_DEG = -0.83
_TWILIGHTS = (
    ("day", 90, "#fff6d8"),
    ("civil", _SUNSET_DEG, "#e6edf8"),
    ("nautical", -6, "#ccd9ee"),
    ("astronomical twilight", -12, "#b0c1e0"),
    ("night", -18, "#94a7cf"),
)
# In the order of `Margins`: the cause of an edge, what its band means, its colour, and a darker one for text.
_BANDS = (
    ("elevation", "high enough", "#22a37a", "#0b7352"),
    ("shadow", "sunlit", "#f0ab1e", "#965f00"),
    ("daylight", "sky dark", "#3a56b4", "#2c46a0"),
)
_CAUSE_COLOURS = {cause: colour for cause, _, _, colour in _BANDS}
_CONTEXT = 0.4  # of a window's length, shown on either side of it
_MARGIN, _HEADING, _OVERVIEW, _AXIS = 20, 130, 130, 36
_NAME_WIDTH, _PEAK_WIDTH = 236, 80


def draw_timeline(windows: Windows, zone: tzinfo | None) -> Canvas:
    return _Timeline(windows, zone).draw()


class _Timeline:
    """Many windows go in blocks, each with a time axis of its own, under an overview of the whole night."""

    def __init__(self, windows: Windows, zone: tzinfo | None) -> None:
        self._windows, self._zone = windows, zone
        self._shown = windows[np.sort(np.argsort(-windows.columns["peak_elevation_deg"], kind="stable")[:_MOST_ROWS])]
        self._span_s = _night_span_s(windows)
        self._dated = len(windows) > 0 and np.ptp(_extent_s(windows)) > DAY_S
        blocks = max(-(-len(self._shown) // _BLOCK_ROWS), 1)
        columns = 1 if blocks <= 2 else 2
        self._blocks_down = -(-blocks // columns)
        self._blocks = np.array_split(np.arange(len(self._shown)), self._blocks_down * columns)
        self._row = float(np.clip(400 // max(len(self._blocks[0]), 1), 20, 66))
        self._night_width, self._zoom_width = (380, 220) if columns == 1 else (300, 120)
        self._edge_width = 160 if self._dated else 132
        self._width = _NAME_WIDTH + self._night_width + 2 * self._edge_width + self._zoom_width + _PEAK_WIDTH
        self._has_overview = len(windows) > _FEW_ROWS
        self._top = _HEADING + _OVERVIEW * self._has_overview
        self._block_height = _AXIS + max(len(self._blocks[0]), 1) * self._row
        self._sheet_width = columns * (self._width + 2 * _MARGIN)
        height = self._top + self._blocks_down * self._block_height + _MARGIN
        self._canvas = Canvas(self._sheet_width, height, 1.4 if columns == 1 else 1.2)

    def draw(self) -> Canvas:
        self._draw_heading()
        self._draw_key()
        if self._has_overview:
            self._draw_overview()
        for number, rows in enumerate(self._blocks):
            left = _MARGIN + number // self._blocks_down * (self._width + 2 * _MARGIN)
            top = self._top + number % self._blocks_down * self._block_height + _AXIS
            block = self._shown[rows]
            self._draw_bars(block, left + _NAME_WIDTH, top)
            self._draw_row_labels(block, left, top)
            self._draw_bands(block, left + _NAME_WIDTH + self._night_width + self._edge_width, top)
        return self._canvas

    def _draw_heading(self) -> None:
        windows, limits, zone = self._windows, self._windows.limits, self._zone
        planned = PLAN in windows.columns["start_cause"] or PLAN in windows.columns["end_cause"]
        count = f"{len(windows) or 'No'} {'slot' if planned else 'window'}{'' if len(windows) == 1 else 's'}"
        dates = " to ".join(dict.fromkeys(clock(unix_s, zone, "%a %d %b %Y") for unix_s in self._span_s))
        title = count if len(windows) <= _MOST_ROWS else f"The {_MOST_ROWS} highest of {count}"
        self._canvas.text(_MARGIN, 26, f"{title}, {dates}", 21, weight="bold")
        rules = (
            f"above {limits.min_elevation_deg:g}°{'' if limits.horizon is None else ' and the horizon'}, "
            f"Sun below {limits.max_sun_altitude_deg:g}°, shadow model {limits.shadow}"
        ).replace("-", "−")
        subtitle = f"From {station_label(windows.station)}; {rules}; times in {zone_label(*self._span_s, zone)}"
        self._canvas.text(_MARGIN, 54, subtitle, 14, color=FAINT)

    def _draw_key(self) -> None:
        canvas = self._canvas
        for y, heading, entries in (
            (84, "Night:", [*((name, colour) for name, _, colour in _TWILIGHTS), ("window", VISIBLE)]),
            (107, "Why:", [(f"{meaning} ({cause})", colour) for cause, meaning, colour, _ in _BANDS]),
        ):
            canvas.text(_MARGIN, y, heading, weight="bold")
            x = _MARGIN + 60.0
            for name, colour in entries:
                canvas.boxes([(x, x + 22, y - 6, y + 6)], colour, edgecolors=RULE, linewidths=0.5)
                canvas.text(x + 28, y, name)
                x += 52 + 7 * len(name)
        canvas.text(x, y, "Each window, enlarged, is framed: there all three bands run.", color=FAINT)

    def _draw_twilight(
        self, span_s: tuple[float, float], left: float, right: float, top: float, bottom: float
    ) -> Callable[[Floats], Floats]:
        """Draws the twilight bands and a time axis. Returns the function from time to x."""

        def x(unix_s: Floats) -> Floats:
            return np.interp(unix_s, span_s, (left, right))

        for name, altitude_deg, colour in _TWILIGHTS:
            darker = x(dark_intervals(self._windows.station, *span_s, altitude_deg))
            self._canvas.boxes([(start, end, top, bottom) for start, end in darker], colour, gid=name.split()[0])
        for tick_s, label in round_times(*span_s, int((right - left) / 50), self._zone):
            at = x(np.array([tick_s, tick_s]))
            self._canvas.line(at, [top, bottom], "white", 0.8)
            self._canvas.text(min(at[0], right - 12), top - 12, label, 12, "center")
        return x

    def _draw_overview(self) -> None:
        """How many of all the windows are open at each time."""
        left, right = _MARGIN + _NAME_WIDTH, self._sheet_width - _MARGIN
        top, bottom = _HEADING + _AXIS - 6, _HEADING + _OVERVIEW - 4
        x = self._draw_twilight(self._span_s, left, right, top, bottom)
        starts_s, ends_s = (np.sort(self._windows.columns[edge]) for edge in ("start_s", "end_s"))
        cuts_s = np.union1d(starts_s, ends_s)
        open_now = np.searchsorted(starts_s, cuts_s[:-1], "right") - np.searchsorted(ends_s, cuts_s[:-1], "right")
        if len(cuts_s) > 2000:  # the most within each of far fewer steps
            firsts = np.unique(np.searchsorted(cuts_s[:-2], np.linspace(cuts_s[0], cuts_s[-1], 2000)))
            cuts_s, open_now = np.r_[cuts_s[firsts], cuts_s[-1]], np.maximum.reduceat(open_now, firsts)
        most = max(int(open_now.max()), 1)
        tallest = (bottom - top - 14) * min(most / 3, 1)  # a plan would hide the twilight behind it
        heights = tallest * open_now / most
        style: dict[str, Any] = {"fill": True, "facecolor": VISIBLE, "edgecolor": VISIBLE, "linewidth": 1, "zorder": 3}
        self._canvas.axes.stairs(bottom - heights, x(cuts_s), baseline=bottom, **style)  # the edge shows a brief window
        self._canvas.text(_MARGIN, (top + bottom) / 2, "Open at once", weight="bold")
        for y, count in ((bottom - tallest, most), (bottom - 5, 0)):
            self._canvas.text(left - 8, y, str(count), 12, "right")

    def _draw_bars(self, block: Windows, left: float, top: float) -> None:
        span_s = _padded(_extent_s(block)) if self._has_overview else self._span_s
        x = self._draw_twilight(span_s, left, left + self._night_width, top, top + max(len(block), 1) * self._row)
        middles, half = top + (np.arange(len(block)) + 0.5) * self._row, min(self._row * 0.3, 14)
        bars = zip(x(block.columns["start_s"]), x(block.columns["end_s"]), middles, strict=True)
        boxes = [(start, max(end, start + 2.5), y - half, y + half) for start, end, y in bars]
        self._canvas.boxes(boxes, VISIBLE, zorder=3, gid="windows")

    def _draw_row_labels(self, block: Windows, left: float, top: float) -> None:
        canvas, right = self._canvas, left + self._width
        starts = left + _NAME_WIDTH + self._night_width + 10
        ends = starts + self._edge_width + self._zoom_width
        magnitudes = bool(np.isfinite(self._shown.columns["magnitude"]).any())
        peaks = right - 42 * magnitudes
        for x, heading, align in (
            (left, "Object", "left"),
            (starts + 8, "Start", "left"),
            (ends - 10 - self._zoom_width / 2, "Why", "center"),
            (ends, "End", "left"),
            (peaks, "Peak", "right"),
            (right, "Mag" * magnitudes, "right"),
        ):
            canvas.text(x, top - 12, heading, 12, align, weight="bold")
        tops = (top + self._row * np.arange(len(block))).tolist()
        canvas.boxes([(left - 4, right + 4, y, y + self._row) for y in tops[::2]], INK, alpha=0.05, zorder=2)
        for window, y in zip(block, np.add(tops, self._row / 2).tolist(), strict=True):
            number = "" if window.norad_id is None else str(window.norad_id)
            canvas.text(left, y, shortened(window.name, 26 - max(len(number), 5)), 12)
            canvas.text(left + _NAME_WIDTH - 8, y, number, 11, "right", color=FAINT)
            for x, at_s, cause in (
                (starts, window.start_s, window.start_cause),
                (ends, window.end_s, window.end_cause),
            ):
                when = clock(at_s, self._zone, "%d %b %H:%M" if self._dated else "%H:%M:%S")
                canvas.text(x, y, f"{when} {cause}", 12, color=_CAUSE_COLOURS.get(cause, INK))
            canvas.text(peaks, y, f"{window.peak_elevation_deg:.0f}°", 12, "right")
            if magnitudes:
                canvas.text(right, y, window.magnitude_text or "?", 12, "right")

    def _draw_bands(self, block: Windows, left: float, top: float) -> None:
        thick = self._row * 0.22
        uppers = (top + self._row * (np.arange(len(block)) + 0.17)).tolist()
        met = [_constraints_met(block, window) for window in block]
        for place, (cause, _, colour, _) in enumerate(_BANDS):
            boxes = [
                (start, end, upper + place * thick, upper + (place + 1) * thick)
                for upper, stretches in zip(uppers, met, strict=True)
                for start, end in left + stretches[place] * self._zoom_width
            ]
            self._canvas.boxes(boxes, colour, zorder=3, gid=cause)
        opens, closes = left + self._zoom_width * np.array([_CONTEXT, 1 + _CONTEXT]) / (1 + 2 * _CONTEXT)
        frames = [(opens, closes, upper - 0.5, upper + 3 * thick + 0.5) for upper in uppers]
        self._canvas.boxes(frames, "none", edgecolors=VISIBLE, linewidths=0.6 + self._row / 45, zorder=4, gid="frames")


def _extent_s(windows: Windows) -> Floats:
    return np.array([windows.columns["start_s"].min(), windows.columns["end_s"].max()])


def _padded(times_s: Floats) -> tuple[float, float]:
    pad_s = max(np.ptp(times_s) * 0.04, 30)
    return times_s.min() - pad_s, times_s.max() + pad_s


def _night_span_s(windows: Windows) -> tuple[float, float]:
    """The windows, and the sunset and sunrise around them where the search covers those."""
    if not len(windows):
        return windows.span_s
    first_s, last_s = _extent_s(windows)
    nights_s = dark_intervals(windows.station, first_s - DAY_S, last_s + DAY_S, _SUNSET_DEG)
    edges_s = nights_s[(nights_s[:, 1] > first_s) & (nights_s[:, 0] < last_s)].ravel()
    from_s, until_s = _padded(np.r_[first_s, last_s, edges_s[(edges_s > first_s - DAY_S) & (edges_s < last_s + DAY_S)]])
    return max(from_s, min(first_s, windows.span_s[0])), min(until_s, max(last_s, windows.span_s[1]))


def _constraints_met(windows: Windows, window: Window) -> list[Floats]:
    """For each constraint, rows of start and end as shares of the enlargement."""
    shares = np.unique(np.r_[np.linspace(-_CONTEXT, 0, 60), np.linspace(0, 1, 20), np.linspace(1, 1 + _CONTEXT, 60)])
    unix_s = window.start_s + window.duration_s * (shares[1:] + shares[:-1]) / 2
    places = (shares + _CONTEXT) / (1 + 2 * _CONTEXT)
    return [
        places[np.array([(run.start, run.stop) for run in true_runs(margin > 0)], int).reshape(-1, 2)]
        for margin in margins(window.orbit, windows.station, windows.limits, unix_s)
    ]
