"""The Earth's attitude and the Sun over a span, tabulated once for all objects."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats, components
from ...numerics.angles import cos_sin
from ...sky.frames import earth_attitude
from ...sky.station import Station
from ...sky.sun import sun_teme_km

SIDEREAL, SUN = 0, slice(3, 6)  # rows of the table
_CELL_S = 10800.0  # divides the day, so that no cell holds a leap second


class SkyTable:
    def __init__(self, start_s: float, end_s: float, sun: str) -> None:
        self.span_s = start_s, end_s
        starts_s = np.arange(start_s // _CELL_S, end_s // _CELL_S + 1) * _CELL_S
        both_s = np.array([starts_s, starts_s + (_CELL_S - 1)])
        first, last = np.array([*earth_attitude(both_s), *components(sun_teme_km(both_s, sun))]).swapaxes(0, 1)
        change = last - first
        change[0] %= 2 * np.pi
        first[0, 1:] += 2 * np.pi * (first[0, 1:] < first[0, :-1]).cumsum()
        self._first_s, self._values, self._rates = starts_s[0], first, change / (_CELL_S - 1)

    def at(self, unix_s: Floats, rows: int | slice = slice(None)) -> Floats:
        """Six rows: sidereal angle (never wrapping), the pole's x and y (radians), and the Sun in TEME (km)."""
        since_s = unix_s - self._first_s
        cell = (since_s / _CELL_S).astype(np.intp)
        table = self._rates[rows].take(cell, axis=-1)
        table *= since_s - cell * _CELL_S
        table += self._values[rows].take(cell, axis=-1)
        return table


def seen_from_km(station: Station, attitude: Sequence[Floats] | Floats, teme_km: Sequence[Floats] | Floats) -> Floats:
    """East, north and up, on the last axis but one.

    This is `teme_to_itrs` with the table's first three rows for the IERS's. The times are one row, or rows of them.
    """
    (angle, pole_x, pole_y), (x, y, z) = attitude, teme_km
    cos, sin = cos_sin(angle)
    away_km = np.empty((3, *angle.shape))
    x, y = np.add(cos * x, sin * y, out=away_km[0]), np.subtract(cos * y, sin * x, out=away_km[1])
    np.add(pole_y * y - pole_x * x, z, out=away_km[2])
    x += pole_x * z
    y -= pole_y * z
    away_km -= station.itrs_km.reshape(3, *[1] * angle.ndim)
    return station.axes @ away_km.swapaxes(0, -2)
