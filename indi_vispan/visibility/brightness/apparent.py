"""How bright an object looks: its standard magnitude, changed by range, phase angle, the fade and the air."""

import math

import numpy as np

from ...arrays import Bools, Floats, at_least
from ...sky.bodies import body_enu_km
from ...sky.station import Station
from .fade import fade_mag, limb_terms

# A flat satellite is brighter than at a phase angle of 90° by this times cos²: it sends light back towards the Sun,
# and also scatters it forwards. Fitted to the earlier half of the Pomenis data on Starlink (Fankhauser et al. 2023).
FLAT_MAG = 2.32
_MOST_BACKLIT = -0.82  # the cosine of 145°, where those data end


def airmass(sin_elevation: Floats) -> Floats:
    """Rozenberg's (1966): 1 at the zenith, and 40 at and below the horizon."""
    sine = at_least(sin_elevation, 0.0)
    return 1 / (sine + 0.025 * np.exp(-11 * sine))


def lighting(station: Station, unix_s: Floats, enu_km: Floats) -> Floats:
    """All that the brightness depends on, as six rows that are smooth in time and so can be interpolated.

    They are east, north and up, how far sunwards of the station the object is, and the `limb_terms`.
    """
    place_km, kind = np.ascontiguousarray(enu_km.T), enu_km.dtype
    to_sun = body_enu_km("sun", station, unix_s).T.astype(kind, copy=False) - place_km
    to_sun /= np.sqrt(np.einsum("an,an->n", to_sun, to_sun))
    geocentric_km = place_km + (station.axes @ station.itrs_km).astype(kind)[:, None]
    sunwards_km = np.einsum("an,an->n", place_km, to_sun)
    return np.array([*place_km, sunwards_km, *limb_terms(geocentric_km, to_sun, station.axes[:, 2].astype(kind))])


def dimming(terms: Floats, flat: Bools | bool, extinction_mag: float) -> Floats:
    """What to add to a standard magnitude, which holds at 1000 km, half lit, in full sunlight and above the air.

    `terms` are those of `lighting`, each of any shape. Other objects than flat ones follow the lit share of a sphere.
    """
    up_km, sunwards_km, limb_km, radius2_km2 = terms[2:]
    range2_km2 = np.einsum("a...,a...->...", terms[:3], terms[:3])
    range_km, is_flat = np.sqrt(range2_km2), np.asarray(flat, terms.dtype)
    backlit = sunwards_km / range_km  # minus the cosine of the phase angle
    total = np.log(range2_km2 / at_least(1 + (is_flat - 1) * backlit, 1e-6))
    total *= 2.5 / math.log(10)
    total -= FLAT_MAG * is_flat * backlit.clip(-2, -_MOST_BACKLIT) ** 2
    total += extinction_mag * airmass(up_km / range_km)
    total += fade_mag(limb_km, radius2_km2)
    total -= 15
    return total
