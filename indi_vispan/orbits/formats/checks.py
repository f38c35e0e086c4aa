"""What every reader of element sets checks before they become a catalog."""

import numpy as np

from ...arrays import Bools, Ints
from ...errors import InputError
from ...inputs.dates import FIRST_S, LAST_S
from ...inputs.remarks import Remarks
from ..catalog import Catalog
from ..elements import Elements

MAX_OBJECTS = 200_000
CUT_SHORT = "the data ends in the middle of an element set, so it may have been cut short"
SGP4_TYPES = (0, 2, 3)
_OTHER_TYPES = {1: "SGP", 4: "SGP4-XP", 5: "SDP8", 6: "special perturbations"}
_SURFACE_REV_DAY = 17.04  # a semi-major axis of one Earth radius
_ESCAPE_REV_DAY = 0.004  # beyond the Earth's Hill sphere


def require_count(count: int, origin: str) -> None:
    if count > MAX_OBJECTS:
        raise InputError(f"{origin} holds more than the limit of {MAX_OBJECTS:,} element sets; use a part of it")


def require_json_size(text: str, origin: str) -> None:
    if text.count(",") > 60 * MAX_OBJECTS:
        raise InputError(f"{origin} has more values than the limit of {MAX_OBJECTS:,} element sets would; use a part")


def not_sgp4(theory: str) -> str:
    return f"these are {theory} elements, which SGP4 would get wrong; ask their source for SGP4 elements"


def wrong_type(ephemeris_type: int) -> str:
    return not_sgp4(f"{_OTHER_TYPES.get(ephemeris_type, 'unknown')} (ephemeris type {ephemeris_type})")


def _validity_checks(elements: Elements) -> list[tuple[Bools, str]]:
    """Which sets pass each check, and the reason for failing it. NaN fails all."""
    angles_deg = np.abs([elements.node_deg, elements.perigee_deg, elements.mean_anomaly_deg])
    motion = elements.mean_motion_rev_day
    return [
        ((elements.epoch_s >= FIRST_S) & (elements.epoch_s < LAST_S), "the epoch is not a day from 1957 to 2199"),
        ((elements.eccentricity >= 0) & (elements.eccentricity < 1), "the eccentricity must be from 0 to under 1"),
        ((elements.inclination_deg >= 0) & (elements.inclination_deg <= 180), "the inclination must be 0° to 180°"),
        (np.all(angles_deg <= 360, axis=0), "the node, argument of perigee and mean anomaly must be within 360°"),
        (motion <= _SURFACE_REV_DAY, f"a mean motion over {_SURFACE_REV_DAY} rev/day is an orbit inside the Earth"),
        (motion >= _ESCAPE_REV_DAY, f"a mean motion under {_ESCAPE_REV_DAY} rev/day is no orbit of the Earth"),
        (np.abs(elements.bstar) <= 1000, "the drag term B* is over 1000, far beyond that of any real object"),
    ]


def valid_sets(elements: Elements, places: Ints, remarks: Remarks) -> Catalog:
    """The sets that can be orbits. `places` says where each stood in the file. None at all is an error."""
    require_count(len(elements), remarks.origin)
    usable = np.ones(len(elements), bool)
    for met, reason in _validity_checks(elements):
        if np.count_nonzero(met) < len(met):
            for place in places[usable & ~met].tolist():
                remarks.skip(place, reason)
            usable &= met
    if not usable.any():
        raise InputError(remarks.first_skip() if remarks.skipped else f"{remarks.origin} holds no element sets")
    kept = elements if usable.all() else elements.take(np.flatnonzero(usable))
    return Catalog(kept, warnings=tuple(remarks.warnings()))
