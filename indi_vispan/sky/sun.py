"""The Sun's apparent place, from ERFA or from the paper's series."""

from functools import lru_cache

import erfa
import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, from_components
from ..numerics.polynomials import basis, evaluate, powers_of
from .frames import gcrs_to_teme_matrix, teme_to_itrs, terrestrial_time
from .station import Station, azimuth_elevation_deg
from .time import DAY_S, UNIX_EPOCH_JD

SUN_MODELS = ("precise", "analytic")
SUN_RADIUS_KM = 695700.0
AU_KM = erfa.DAU / 1000
_NODES_A_DAY = 8  # a straight line between them stays within 0.001″ of the Sun's direction
_BLOCK_DAYS, _EXACT_NODES = 4, basis(5).nodes  # and a polynomial through these within 0.0005″
_BLOCK_S = _BLOCK_DAYS * DAY_S


@lru_cache(maxsize=256)
def _block_of_nodes(block: int) -> Floats:
    """Rows of the time, x, y and z. The polynomial runs in TT, which has no leap seconds."""
    day_starts_s = block * _BLOCK_S + np.arange(_BLOCK_DAYS)[:, None] * DAY_S
    unix_s = day_starts_s + np.arange(_NODES_A_DAY + 1) * (DAY_S / _NODES_A_DAY)
    unix_s[:, -1] -= 1e-3  # before any leap second
    unix_s = unix_s.ravel()
    whole, fraction = terrestrial_time(unix_s)
    days = whole - whole[0] + fraction
    middle, half = (days[-1] + days[0]) / 2, (days[-1] - days[0]) / 2
    exact_km = _apparent_km(whole[0], middle + half * _EXACT_NODES)
    return np.vstack([unix_s, evaluate(powers_of(exact_km)[..., None], (days - middle) / half)])


def _apparent_km(whole: float, days: Floats) -> Floats:
    """In TEME at a Julian date in TT."""
    # The plain ufunc does not warn outside 1900–2100, where it is still far better than 1″.
    from_sun, from_barycentre, _ = erfa.ufunc.epv00(whole, days)
    distance_au, direction = erfa.pn(-from_sun["p"])
    velocity_c = from_barycentre["v"] / erfa.DC
    apparent = erfa.ab(direction, velocity_c, distance_au, np.sqrt(1 - (velocity_c**2).sum(axis=-1)))
    return erfa.rxp(gcrs_to_teme_matrix(whole, days), apparent * distance_au[:, None] * AU_KM)


def _precise_km(unix_s: Floats) -> Floats:
    if not unix_s.size:
        return np.empty((*unix_s.shape, 3))
    first, last = int(unix_s.min() // _BLOCK_S), int(unix_s.max() // _BLOCK_S)
    needed = range(first, last + 1) if last - first < 4 else np.unique(unix_s // _BLOCK_S).astype(int).tolist()
    nodes_s, *places_km = np.concatenate([_block_of_nodes(block) for block in needed], axis=1)
    return from_components(*(np.interp(unix_s, nodes_s, column) for column in places_km))


def _analytic_km(unix_s: Floats) -> Floats:
    """The paper's series, in days since 1950."""
    days = unix_s / DAY_S + (UNIX_EPOCH_JD - 2433282.5)
    anomaly = 6.2482906 + 0.0172019697 * days
    longitude = 4.8883394 + 0.017202791 * days + 0.03345 * np.sin(anomaly)
    obliquity = 0.40920619 - 0.6218433e-8 * days
    distance_km = 1.496e8 * (1 - 0.016725 * np.cos(anomaly))
    along, across = distance_km * np.cos(longitude), distance_km * np.sin(longitude)
    return np.stack([along, across * np.cos(obliquity), across * np.sin(obliquity)], axis=-1)


def sun_teme_km(unix_s: ArrayLike, model: str = "precise") -> Floats:
    """The Sun's position from the Earth's centre."""
    times = np.asarray(unix_s, float)
    return _analytic_km(times) if model == "analytic" else _precise_km(times)


def sun_itrs_km(unix_s: ArrayLike, model: str = "precise") -> Floats:
    return teme_to_itrs(sun_teme_km(unix_s, model), unix_s)


def sun_azimuth_altitude_deg(station: Station, unix_s: ArrayLike, model: str = "precise") -> tuple[Floats, Floats]:
    """Topocentric, without refraction."""
    return azimuth_elevation_deg(station.enu_km(sun_itrs_km(unix_s, model)))
