"""The Sun and the Moon from a station at very many times, interpolated to 0.003°."""

from functools import lru_cache

import numpy as np

from ..arrays import Floats, gathered
from .moon import moon_itrs_km
from .station import Station
from .sun import sun_itrs_km
from .time import DAY_S

_NODES_A_DAY = 288


@lru_cache(maxsize=800)
def _day_of_nodes(body: str, station: Station, day: int) -> Floats:
    """Rows of east, north and up, and then of their steps to the next node."""
    unix_s = (day + np.arange(_NODES_A_DAY + 1) / _NODES_A_DAY) * DAY_S
    places = station.enu_km({"sun": sun_itrs_km, "moon": moon_itrs_km}[body](unix_s)).T
    return np.concatenate([places[:, :-1], places[:, 1:] - places[:, :-1]])


def body_enu_km(body: str, station: Station, unix_s: Floats) -> Floats:
    """East, north and up of the "sun" or the "moon" at a row of times."""
    if not len(unix_s):
        return np.empty((0, 3))
    first, last = int(unix_s.min() // DAY_S), int(unix_s.max() // DAY_S)
    table = np.concatenate([_day_of_nodes(body, station, day) for day in range(first, last + 1)], axis=1)
    position = (unix_s - first * DAY_S) * (_NODES_A_DAY / DAY_S)
    node = np.minimum(position.astype(np.intp), table.shape[1] - 1)
    places = gathered(table[3:], node)
    places *= position - node
    places += gathered(table[:3], node)
    return places.T
