"""Time, frames, the station, the Sun and refraction, each beside astropy's or Skyfield's own."""

from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import astropy_iers_data
import numpy as np
import pytest
from astropy import units as u
from astropy.coordinates import GCRS, ITRS, TEME, TETE, AltAz, CartesianRepresentation, EarthLocation, get_sun
from astropy.time import Time
from skyfield.earthlib import refraction

from indi_vispan import Atmosphere, Horizon, InputError, Station
from indi_vispan.sky import frames, iers
from indi_vispan.sky.finals import parse_finals
from indi_vispan.sky.site import as_station
from indi_vispan.sky.sun import sun_azimuth_altitude_deg, sun_teme_km
from indi_vispan.sky.time import format_utc, to_unix_s
from tests.support.scan import ARCSEC, astropy_time, unit

LEAP_S = datetime(2017, 1, 1, tzinfo=UTC).timestamp()
TIMES_S = np.array([1.2e8, 8.6e8, 1275483012.305, LEAP_S - 40000, LEAP_S - 0.5, LEAP_S + 0.5, 1.7e9])
TIMES = astropy_time(TIMES_S)
VECTORS = np.random.default_rng(1).normal(0, 7000, (len(TIMES_S), 3))
SITE = EarthLocation(lon=-70.7, lat=-30.2, height=2200)


def arcsec_between(first, second):
    return np.linalg.norm(unit(first) - unit(second), axis=-1).max() * ARCSEC


def converted(source, target):
    return source(CartesianRepresentation(VECTORS.T * u.km), obstime=TIMES).transform_to(target(obstime=TIMES))


@pytest.mark.parametrize(
    ("ours", "source", "target"),
    [
        (frames.teme_to_itrs, TEME, ITRS),
        (frames.itrs_to_teme, ITRS, TEME),
        (frames.gcrs_to_itrs, GCRS, ITRS),
        (frames.itrs_to_gcrs, ITRS, GCRS),
    ],
)
def test_frames(ours, source, target):
    # The 1973 rows of the two IERS series differ by 0.03″.
    assert arcsec_between(ours(VECTORS, TIMES_S), converted(source, target).cartesian.xyz.value.T) < 0.05


def test_right_ascension_and_declination_of_date_and_back():
    expected = converted(ITRS, TETE)
    ra_hours, dec_deg = frames.itrs_to_ra_dec_of_date(VECTORS, TIMES_S)
    assert ra_hours * 15 == pytest.approx(expected.ra.deg, abs=0.05 / 3600)
    assert dec_deg == pytest.approx(expected.dec.deg, abs=0.05 / 3600)
    assert arcsec_between(frames.ra_dec_of_date_to_itrs(expected.ra.hour, expected.dec.deg, TIMES_S), VECTORS) < 0.05


def test_station():
    assert Station(-30.2, 289.3, 2200).itrs_km == pytest.approx([x.to_value("km") for x in SITE.geocentric], abs=1e-8)
    assert as_station(SITE).height_m == pytest.approx(2200)


def test_sun():
    expected = get_sun(TIMES).transform_to(AltAz(obstime=TIMES, location=SITE))
    azimuth, altitude = sun_azimuth_altitude_deg(as_station(SITE), TIMES_S)
    # Astropy adds diurnal aberration, up to 0.3″.
    assert altitude == pytest.approx(expected.alt.deg, abs=0.35 / 3600)
    assert azimuth == pytest.approx(expected.az.deg, abs=1 / 3600)
    assert (
        arcsec_between(sun_teme_km(TIMES_S), get_sun(TIMES).transform_to(TEME(obstime=TIMES)).data.xyz.value.T) < 0.01
    )


def test_the_papers_sun_is_within_about_two_arcminutes_in_2026():
    unix_s = 1767225600 + np.arange(0, 365, 5) * 86400.0
    time = astropy_time(unix_s)
    true = get_sun(time).transform_to(TEME(obstime=time)).data.xyz.value.T
    assert 100 < arcsec_between(sun_teme_km(unix_s, "analytic"), true) < 135


def test_refraction_is_astropys_high_up_and_bennetts_low_down():
    air = Atmosphere(780, -5)
    geometric = np.array([10.5, 20, 45, 80])
    frame = {"obstime": TIMES[-1], "location": SITE}
    seen = AltAz(az=0 * geometric * u.deg, alt=geometric * u.deg, **frame).transform_to(
        AltAz(pressure=780 * u.hPa, temperature=-5 * u.deg_C, obswl=0.55 * u.um, **frame)
    )
    assert air.apparent_deg(geometric) == pytest.approx(seen.alt.deg, abs=0.1 / 3600)
    low = np.array([0.0, 2, 5, 9])
    assert low - air.geometric_deg(low) == pytest.approx(refraction(low, -5, 780), rel=0.03)
    assert air.apparent_deg(air.geometric_deg(low + 0.123)) == pytest.approx(low + 0.123, abs=0.01 / 3600)


def test_times_of_every_kind_name_the_same_instant():
    noon = datetime(2016, 12, 31, 12, tzinfo=UTC)  # the day of a leap second
    for moment in (noon.astimezone(timezone(timedelta(hours=8))), Time("2016-12-31T12:00:36", scale="tai")):
        assert to_unix_s(moment) == pytest.approx(noon.timestamp(), abs=1e-6)
    assert format_utc(noon.timestamp() - 0.0004) == "2016-12-31T12:00:00.000Z"


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: to_unix_s(datetime(2020, 1, 1)), "no zone"),
        (lambda: to_unix_s("2020-01-01"), "aware datetime"),
        (lambda: Station(91, 0), "latitude is 91"),
        (lambda: Station(0, float("nan")), "longitude is nan"),
        (lambda: Station("43", 0), "plain number"),
        (lambda: as_station((1, 2)), "EarthLocation"),
        (lambda: Atmosphere(101325), "pressure"),
        (lambda: Horizon((10, 5), (0, 0)), "ascend"),
        (lambda: Horizon((10, 20), (0,)), "as many"),
        (lambda: parse_finals(b"<html>Not found</html>"), "finals2000A"),
        (lambda: iers.parse_leap_seconds(b""), "leap second"),
    ],
)
def test_bad_values_are_refused_by_name(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_every_row_of_the_iers_table_reads_as_python_reads_it(line_end):
    lines = Path(astropy_iers_data.IERS_A_FILE).read_bytes().splitlines()
    table = parse_finals(line_end.join(line.rstrip() for line in lines))
    expected = [[float(line[a:b]) for a, b in ((58, 68), (18, 27), (37, 46))] for line in lines if line[58:68].strip()]
    assert np.c_[table.ut1_minus_utc_s, table.pole_x_arcsec, table.pole_y_arcsec].tolist() == expected
    with pytest.raises(InputError, match="not numbers"):
        parse_finals(line_end.join([lines[0].replace(b"0.", b"O."), *lines[1:]]))


def test_outside_the_iers_table_the_last_row_holds_and_the_error_is_stated():
    table = parse_finals(Path(astropy_iers_data.IERS_A_FILE).read_bytes())
    later_s = table.unix_s[-1] + 100 * 86400
    assert iers.earth_orientation(later_s)[0] == pytest.approx(table.ut1_minus_utc_s[-1])
    assert "0.43 s" in iers.coverage_warning(later_s - 1, later_s)
    assert iers.coverage_warning(-1e8, table.unix_s[-1]) is None
