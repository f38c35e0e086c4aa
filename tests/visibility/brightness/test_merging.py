"""Which standard magnitude an object gets: the user's, its elements', a public list's or its family's."""

import csv
import json
import re

import numpy as np
import pytest

from indi_vispan import load, load_magnitudes
from indi_vispan.visibility.brightness.families import FAMILIES, typical
from tests.support.command import vispan
from tests.support.magnitude_lists import MMT
from tests.support.paper import PAPER_TLE
from tests.support.webserver import WebServer

NIGHT = ["--lat", 43.8, "--lon", 125.4, "--start", "2010-06-02T12:40Z", "--hours", 0.5, "--select", 14208]
STARLINK = PAPER_TLE.replace("SL-3 R/B", "STARLINK-4321")
OBSERVED = "14208 Rocket           3.8  2.6  0.0  {} v 5.1\n"
GUESSED = OBSERVED.replace(" v ", " d ")


@pytest.fixture
def run(tmp_path):
    def run(command, *lists, elements=STARLINK, options=()):
        paths = [tmp_path / f"file{index}" for index in range(len(lists) + 1)]
        for path, text in zip(paths, [elements, *lists], strict=True):
            path.write_text(text)
        named = [word for path in paths[1:] for word in ("--magnitudes", path)]
        outcome = vispan(command, paths[0], *NIGHT, *named, *options)
        assert outcome.status == 0
        return outcome.out

    return run


@pytest.fixture
def standard(run):
    """The standard magnitude in use, from how far it moves the family's 7.0, and its kind."""

    def window(*lists, **elements):
        (found,) = json.loads(run("windows", *lists, options=["--format", "json"], **elements))
        return found["magnitude"], found["magnitude_kind"]

    def standard(*lists, **elements):
        magnitude, kind = window(*lists, **elements)
        return round(magnitude - typical_magnitude + 7.0, 1), kind

    typical_magnitude = window()[0]
    return standard


def test_the_users_table_then_measured_then_estimated_then_typical(standard):
    assert standard() == standard("norad_id,molczan\n5,1\n") == (7.0, "typical")
    assert standard(GUESSED.format(5.5)) == (5.5, "estimated")
    assert standard(GUESSED.format(5.5), OBSERVED.format(4.5), OBSERVED.format(3.5)) == (4.5, "measured")
    assert standard(OBSERVED.format(4.5), "norad_id,molczan\n14208,2\n") == (2.0, "listed")


def test_a_downloaded_list_comes_after_the_users_and_after_the_elements_own(standard, monkeypatch):
    with WebServer() as web:
        web.answers = {"mmt9": MMT.replace("NORAD 101", "NORAD 14208"), "mcnames": OBSERVED.format(3.5)}
        for name, value in {**web.env, "VISPAN_MAGNITUDES_URL": web.url}.items():
            monkeypatch.setenv(name, value)
        vispan("update")
    assert standard() == (10.0, "measured")
    assert standard(GUESSED.format(5.5)) == (5.5, "estimated")
    molczan = STARLINK.replace("STARLINK-4321", "STARLINK-4321    3.8  2.6  0.0  6.1 v")
    assert standard(elements=molczan) == (6.1, "listed")
    assert standard(OBSERVED.format(4.5), elements=molczan) == (4.5, "measured")


def test_a_table_marks_a_typical_value_and_a_limit_needs_no_list(run):
    assert " ~" in run("windows") and "~" not in run("windows", OBSERVED.format(4.5))
    assert "STARLINK" in run("windows", options=["--max-magnitude", 9])
    assert "the filters rule out" in run("windows", options=["--max-magnitude", 3])
    assert "SL-3" in run("windows", elements=PAPER_TLE, options=["--max-magnitude", 3])


def test_a_pointing_table_ends_with_the_magnitude_whose_least_is_the_windows(run):
    for options in ([], ["--extinction", 1]):
        rows = list(csv.reader(run("pointing", options=options).splitlines()))
        (window,) = json.loads(run("windows", options=[*options, "--format", "json"]))
        assert rows[0][-1] == "magnitude"
        assert min(float(row[-1]) for row in rows[1:]) == pytest.approx(window["magnitude"], abs=0.021)
    assert all(line.endswith(",nan") for line in run("pointing", elements=PAPER_TLE).splitlines()[1:])


def test_a_pointing_table_fades_and_then_has_no_magnitude_in_the_shadow(run):
    late = ["--select", 14484, "--start", "2010-06-02T16:30Z", "--shadow", "none", "--min-elevation", 5]
    table = run("pointing", "norad_id,molczan\n14484,5\n", elements=PAPER_TLE, options=late)
    cells = {row["utc"][11:19]: row["magnitude"] for row in csv.DictReader(table.splitlines())}
    assert cells["16:35:00"] == "nan"
    assert float(cells["16:36:12"]) > float(cells["16:36:21"]) + 1 > float(cells["16:37:00"]) + 2


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("STARLINK-1521", "Starlink 1.0"),
        ("STARLINK-1522", "Starlink VisorSat"),
        ("Starlink 6380", "Starlink 1.5"),
        ("STARLINK-11072 [DTC]", "Starlink Direct to Cell"),
        ("STARLINK-37711", "Starlink 2 Mini"),
        ("ONEWEB-0012", "OneWeb"),
        ("KUIPER-00008", "Kuiper"),
        ("QIANFAN-1", "Qianfan"),
        ("HULIANWANG DIGUI-01", "Guowang"),
        ("IRIDIUM 106", "Iridium NEXT"),
        ("SPACEMOBILE-003", "BlueBird"),
        ("ISS (NAUKA)", "ISS"),
        ("CSS (WENTIAN)", "Tiangong"),
        *((name, None) for name in ("IRIDIUM 33 DEB", "STARLINK-1234 DEB", "ISS OBJECT YJ", "ISS DEB", "STARLETTE")),
    ],
)
def test_families_are_known_by_name(name, family):
    expected = next((row.standard for row in FAMILIES if row.name == family), np.nan)
    assert typical(np.array([1]), np.array([name], object))[0] == pytest.approx([expected], nan_ok=True)


def test_many_names_get_the_families_that_each_gets_alone():
    names = [f"STARLINK-{serial}" for serial in [*range(1490, 1610), *range(1, 140_000, 97)]]
    names += [name + ending for name in names[::40] for ending in (" DEB", " [DTC]", "X", "é")] + ["STARLINK-01500", ""]
    alone = [typical(np.array([1]), np.array([name], object))[0][0] for name in names]
    np.testing.assert_array_equal(typical(np.ones(len(names), int), np.array(names, object))[0], alone)


def test_the_stations_and_hubble_need_no_name():
    assert typical(np.array([25544, 20580]), np.array(["25544", "20580"], object))[0].tolist() == [-0.5, 3.0]


def test_each_familys_value_agrees_with_what_mmt9_measured(shared):
    """Exactly where it is the source. Most BlueBirds in its list are far fainter than their published mean."""
    catalog = load(shared / "data/catalogs/active.tle")
    measured = load_magnitudes(shared / "data/magnitudes/mmt9.txt").of(catalog.norad_ids)
    left = np.ones(len(catalog), bool)
    for family in FAMILIES:
        members = left & [bool(re.match(family.pattern, name)) for name in catalog.names]
        own, left = measured[members], left & ~members
        if family.name not in ("BlueBird", "Hubble"):
            assert np.nanmedian(own) == pytest.approx(family.standard, abs=0.06 if "MMT" in family.source else 0.35)
