"""Rotations between TEME (SGP4's frame), the Earth-fixed ITRS, the GCRS and the true equator of date."""

import erfa
import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, components, from_components
from .iers import earth_orientation, tai_minus_utc_s
from .time import julian_date

EARTH_RADIUS_KM = 6378.137  # WGS-84
EARTH_FLATTENING = 1 / 298.257223563
EARTH_RATE_RAD_S = 7.292115855e-5  # of GMST 1982
LIGHT_KM_S = 299792.458


def terrestrial_time(unix_s: ArrayLike) -> tuple[Floats, Floats]:
    """TT as a two-part Julian date."""
    return julian_date(np.add(unix_s, tai_minus_utc_s(unix_s) + 32.184))


def earth_attitude(unix_s: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """GMST 1982 at UT1, and the pole's x and y, in radians: all that lies between TEME and the ITRS."""
    ut1_minus_utc_s, pole_x, pole_y = earth_orientation(unix_s)
    return erfa.gmst82(*julian_date(unix_s + ut1_minus_utc_s)), pole_x, pole_y


def spin(vectors: Floats, angle_rad: ArrayLike) -> Floats:
    """The same vectors on axes turned eastwards about z."""
    x, y, z = components(vectors)
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    return from_components(cos * x + sin * y, cos * y - sin * x, z)


def _polar_motion(vectors: Floats, pole_x: Floats, pole_y: Floats) -> Floats:
    """Polar motion to first order; the second is under a millionth of an arcsecond."""
    x, y, z = components(vectors)
    return from_components(x + pole_x * z, y - pole_y * z, z - pole_x * x + pole_y * y)


def teme_to_itrs(teme: Floats, unix_s: ArrayLike) -> Floats:
    gmst, pole_x, pole_y = earth_attitude(unix_s)
    return _polar_motion(spin(teme, gmst), pole_x, pole_y)


def itrs_to_teme(itrs: Floats, unix_s: ArrayLike) -> Floats:
    gmst, pole_x, pole_y = earth_attitude(unix_s)
    return spin(_polar_motion(itrs, -pole_x, -pole_y), -gmst)


def gcrs_to_teme_matrix(*tt: ArrayLike) -> Floats:
    """IAU 2000B, good to a milliarcsecond. TT serves for UT1, since the two angles differ only by precession."""
    return erfa.rz(erfa.era00(*tt) - erfa.gmst82(*tt), erfa.c2i00b(*tt))


def gcrs_to_teme(gcrs: Floats, unix_s: ArrayLike) -> Floats:
    return erfa.rxp(gcrs_to_teme_matrix(*terrestrial_time(unix_s)), gcrs)


def teme_to_gcrs(teme: Floats, unix_s: ArrayLike) -> Floats:
    return erfa.trxp(gcrs_to_teme_matrix(*terrestrial_time(unix_s)), teme)


def gcrs_to_itrs(gcrs: Floats, unix_s: ArrayLike) -> Floats:
    return teme_to_itrs(gcrs_to_teme(gcrs, unix_s), unix_s)


def itrs_to_gcrs(itrs: Floats, unix_s: ArrayLike) -> Floats:
    return teme_to_gcrs(itrs_to_teme(itrs, unix_s), unix_s)


def _equinox_rad(unix_s: ArrayLike) -> Floats:
    """The right ascension of TEME's x axis, from the true equinox."""
    utc = julian_date(unix_s)
    return erfa.anpm(erfa.gst00b(*utc) - erfa.gmst82(*utc))


def ra_dec(vectors: Floats) -> tuple[Floats, Floats]:
    """Right ascension in hours and declination in degrees, on the vectors' own axes."""
    longitude, latitude = erfa.c2s(vectors)
    return np.degrees(longitude) / 15 % 24, np.degrees(latitude)


def itrs_to_ra_dec_of_date(itrs: Floats, unix_s: ArrayLike) -> tuple[Floats, Floats]:
    """Hours and degrees on the true equator and equinox of date, which is what INDI mounts take."""
    return ra_dec(spin(itrs_to_teme(itrs, unix_s), -_equinox_rad(unix_s)))


def ra_dec_of_date_to_itrs(ra_hours: ArrayLike, dec_deg: ArrayLike, unix_s: ArrayLike) -> Floats:
    """The unit vector that `itrs_to_ra_dec_of_date` maps to these coordinates."""
    of_date = erfa.s2c(np.radians(np.multiply(ra_hours, 15.0)), np.radians(dec_deg))
    return teme_to_itrs(spin(of_date, _equinox_rad(unix_s)), unix_s)
