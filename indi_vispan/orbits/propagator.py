"""Positions and velocities from element sets, by python-sgp4 with WGS-72."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sgp4.api import WGS72, Satrec

from ..arrays import Floats, Ints
from ..sky.frames import teme_to_itrs
from ..sky.time import DAY_S, UNIX_EPOCH_JD, julian_date
from .elements import NO_NUMBER, Elements, ElementSet

_SGP4_EPOCH_JD = 2433281.5


class Propagator:
    """SGP4 for a table of elements. Each object is initialised when first asked for."""

    def __init__(self, elements: Elements) -> None:
        self._elements = elements
        self._records: dict[int, Any] = {}

    def _initialised(self, wanted: list[int]) -> dict[int, Any]:
        records = self._records
        if not (rows := [row for row in set(wanted) if row not in records]):
            return records
        new = self._elements.take(np.array(rows))
        epoch = new.epoch_s / DAY_S + (UNIX_EPOCH_JD - _SGP4_EPOCH_JD)
        *angles, node = np.radians([new.perigee_deg, new.inclination_deg, new.mean_anomaly_deg, new.node_deg])
        motion = new.mean_motion_rev_day * (2 * np.pi / 1440)
        arguments = np.array([epoch, new.bstar, new.eccentricity, *angles, motion, node]).T.tolist()
        for row, (epoch, bstar, *orbit) in zip(rows, arguments, strict=True):
            records[row] = record = Satrec()
            # The catalog number stays out: it plays no part, and python-sgp4 refuses those above 339999.
            record.sgp4init(WGS72, "i", 0, epoch, bstar, 0.0, 0.0, *orbit)
        return records

    def teme(self, rows: Ints, unix_s: Floats) -> tuple[Floats, Floats]:
        """Positions (km) and velocities (km/s) of object `rows[i]` at `unix_s[i]`, one time or a row of them.

        NaN where SGP4 reports an error. Quickest when equal rows stand together.
        """
        if not unix_s.size:
            return np.empty((*unix_s.shape, 3)), np.empty((*unix_s.shape, 3))
        whole, fraction = julian_date(unix_s.ravel())
        firsts = np.concatenate([[True], rows[1:] != rows[:-1], [True]]).nonzero()[0]
        objects = rows[firsts[:-1]].tolist()
        records = self._initialised(objects)
        cuts = (firsts * (unix_s.size // len(rows))).tolist()
        runs = [
            records[row].sgp4_array(whole[a:b], fraction[a:b])
            for row, a, b in zip(objects, cuts, cuts[1:], strict=False)
        ]
        errors, position, velocity = map(np.concatenate, zip(*runs, strict=True))
        position[errors != 0] = np.nan
        return position.reshape(*unix_s.shape, 3), velocity.reshape(*unix_s.shape, 3)


@dataclass(frozen=True)
class Sgp4Orbit:
    """The `Orbit` of one element set."""

    elements: ElementSet

    @property
    def name(self) -> str:
        return self.elements.name

    @property
    def norad_id(self) -> int | None:
        return None if self.elements.norad_id == NO_NUMBER else self.elements.norad_id

    @property
    def designator(self) -> str:
        return self.elements.designator

    @property
    def epoch_s(self) -> float:
        return self.elements.epoch_s

    def epoch_at(self, unix_s: float) -> float:
        return self.epoch_s

    def itrs_km(self, unix_s: ArrayLike) -> Floats:
        times = np.asarray(unix_s, float)
        position, _ = Propagator(Elements.from_sets([self.elements])).teme(np.zeros(1, int), times[None])
        return teme_to_itrs(position[0], times)
