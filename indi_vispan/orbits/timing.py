"""How early or late an object may run against its elements: a rough figure, which about two passes in three beat.

The error grows with the elements' age and with its square. The constants were fitted to how far CelesTrak's sets of
July 2026 had drifted from later sets of the same objects.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..sky.time import DAY_S
from .catalog import Catalog
from .elements import Elements
from .orbit import Orbit
from .propagator import Sgp4Orbit

LARGE_S = 10.0  # 75 km along a low orbit, which is several degrees overhead

_AT_EPOCH_S = 0.03
_DRAG_SHARE = 0.6  # the share of the predicted effect of drag that is wrong, as the air's density changes
# Seconds per day, and per day squared, for what the elements cannot foresee.
_DRIFTING = 0.01, 0.002
_STATION_KEEPING = 0.3, 0.1  # geostationary
_THRUSTING = 1.2, 0.5
_THRUSTING_NAMES = "STARLI", "Starli", "KUIPER", "Kuiper"  # the first six letters


def time_errors_s(catalog: Catalog, rows: Ints, unix_s: Floats) -> Floats:
    """For orbit `rows[i]` at `unix_s[i]`. NaN for an ephemeris, whose quality is its maker's."""
    errors_s = np.full(len(rows), np.nan)
    modelled = np.flatnonzero(rows < len(catalog.elements))
    elements, own = catalog.elements, rows[modelled]
    motion, period_s = elements.mean_motion_rev_day[own], DAY_S / elements.mean_motion_rev_day[own]
    starts = elements.name[own].astype("U6")
    thrusting = np.logical_or.reduce([starts == start for start in _THRUSTING_NAMES])
    stationary = (np.abs(motion - 1) < 0.02) & (elements.eccentricity[own] < 0.1)
    linear, square = np.array([_DRIFTING, _STATION_KEEPING, _THRUSTING]).T.take(np.where(thrusting, 2, stationary), 1)
    square = square + _DRAG_SHARE * np.abs(elements.mean_motion_dot[own]) * period_s  # which is in revolutions/day²
    age_days = np.abs(unix_s[modelled] - elements.epoch_s[own]) / DAY_S
    errors_s[modelled] = np.minimum(_AT_EPOCH_S + (linear + square * age_days) * age_days, period_s / 2)
    return errors_s


def time_error_s(orbit: Orbit, unix_s: float) -> float | None:
    if not isinstance(orbit, Sgp4Orbit):
        return None
    return time_errors_s(Catalog(Elements.from_sets([orbit.elements])), np.zeros(1, int), np.array([unix_s])).item()
