"""The brightest moment of many windows at once. Nearly every window of a search needs it, so it is built for speed.

Each window is cut into short pieces, on which the lighting is a cubic in time. That is tried on a coarse grid, and then
on a fine one around the best point.
"""

import numpy as np
from numpy.polynomial import chebyshev

from ...arrays import Bools, Floats, gathered
from ...numerics.angles import single
from ...numerics.intervals import Intervals
from ...numerics.polynomials import basis, evaluate
from ...sky.station import Station
from ..extremes import Locator
from .apparent import dimming, lighting

_NODES = basis(4)
_TO_POWERS = single(_NODES.to_powers)
_COARSE = chebyshev.chebpts2(15).astype(np.float32)  # densest at the ends, where the fade changes the light in seconds
_COARSE_POWERS = np.vander(_COARSE, 4, increasing=True).astype(np.float32)
_PLACES = np.arange(len(_COARSE), dtype=np.uint8)
# For each coarse point, a column of points between it and its neighbours.
_FINE = single(np.interp(_PLACES + np.array([-4, -3, -2, -1, 1, 2, 3, 4])[:, None] / 5, _PLACES, _COARSE))
_ALL_POWERS = np.vander(np.append(_COARSE, _FINE[:4, 1:]), 4, increasing=True).astype(np.float32)
_FEW_PIECES = 150  # for so few, all the fine points at once are quicker than two rounds
_PIECES_AT_ONCE = 4200  # so that the grid stays in the processor's cache, and BLAS on one thread


def least_dimming(
    station: Station, stretches: Intervals, locate: Locator, min_range_km: Floats, flat: Bools, extinction_mag: float
) -> Floats:
    """The least `dimming` in each window; NaN if it owns no stretch. `min_range_km` and `flat` are by window."""
    nearest_km = min_range_km[stretches.owner]
    # In seconds: short enough for the grid to follow a close pass, and for a cubic to follow a far orbit.
    pieces = stretches.no_longer_than(np.maximum(np.minimum(25 * np.sqrt(nearest_km), 1.2 * nearest_km), 30))
    least = np.full(len(flat), np.nan, np.float32)
    for first in range(0, len(pieces.owner), _PIECES_AT_ONCE):
        owner, start_s, end_s = pieces.take(slice(first, first + _PIECES_AT_ONCE))
        unix_s = np.minimum(start_s + (_NODES.nodes[:, None] + 1) / 2 * (end_s - start_s), end_s)
        enu_km = single(locate(owner, unix_s.T).T.reshape(3, -1)).T  # axis by axis, as the search lays it out
        powers = _TO_POWERS @ lighting(station, unix_s.ravel(), enu_km).reshape(-1, 4, len(owner))
        np.fmin.at(least, owner, _least_along(powers, flat[owner], extinction_mag))
    return least


def _least_along(powers: Floats, flat: Bools, extinction_mag: float) -> Floats:
    if len(flat) <= _FEW_PIECES:
        return dimming(_ALL_POWERS @ powers, flat, extinction_mag).min(axis=0)
    coarse = dimming(_COARSE_POWERS @ powers, flat, extinction_mag)
    lowest = coarse.min(axis=0)
    best = ((coarse == lowest).view(np.uint8) * _PLACES[:, None]).max(axis=0)  # three times quicker than argmin
    fine = dimming(evaluate(powers.swapaxes(0, 1)[:, :, None], gathered(_FINE, best)), flat, extinction_mag)
    return np.minimum(lowest, fine.min(axis=0))
