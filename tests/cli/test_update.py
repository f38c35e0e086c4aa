from pathlib import Path

import astropy_iers_data
import pytest

from indi_vispan.cli.main import main
from indi_vispan.sky import iers
from tests.support.webserver import WebServer

ROWS = [row for row in Path(astropy_iers_data.IERS_A_FILE).read_bytes().splitlines() if row[57:58] in (b"I", b"P")]
LEAP_SECONDS = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_bytes()
NEXT_MJD = float(ROWS[-1][7:15]) + 1
YEAR_2040_S = (66154 - 40587) * 86400


@pytest.fixture
def web(monkeypatch):
    """Has one more day and one more leap second than the shipped tables."""
    with WebServer() as server:
        for name, value in server.env.items():
            monkeypatch.setenv(name, value)
        server.answers["finals"] = b"\n".join([*ROWS, ROWS[-1][:7] + b"%8.2f" % NEXT_MJD + ROWS[-1][15:]])
        offset = int(LEAP_SECONDS.split()[-1]) + 1
        server.answers["Leap"] = LEAP_SECONDS + b"\n    66154.0    1  1 2040       %d\n" % offset
        yield server


def test_new_tables_are_used_at_once(web, capsys):
    before = iers.tai_minus_utc_s(YEAR_2040_S)
    assert main(["update"]) == 0
    assert iers.orientation_span_s()[1] == (NEXT_MJD - 40587) * 86400
    assert iers.tai_minus_utc_s(YEAR_2040_S) == before + 1
    assert "from 2040-01-01" in capsys.readouterr().out


@pytest.mark.parametrize("damage", [b"not a number", b"        nan ", b"\n"])
def test_the_shipped_table_serves_where_an_update_has_been_damaged(web, damage):
    assert main(["update"]) == 0
    path, row = iers.update_folder() / iers.FINALS_NAME, ROWS[-400]
    path.write_bytes(path.read_bytes().replace(row, row[:58] + damage + row[70:]))
    assert iers.earth_orientation((float(row[7:15]) - 40587) * 86400)[0] == float(row[58:68])


@pytest.mark.parametrize(
    ("key", "answer", "cause"),
    [
        ("finals", 503, "503"),
        ("finals", b"<html>private words</html>", "not an IERS"),
        ("finals", b"\n".join(ROWS[:-50]), "covers only"),
        ("Leap", LEAP_SECONDS.rstrip().rpartition(b"\n")[0], "lacks leap seconds"),
    ],
    ids=["refused", "web page", "table cut short", "list cut short"],
)
def test_a_bad_download_changes_nothing(web, capsys, key, answer, cause):
    assert main(["update"]) == 0
    kept = {path: path.read_bytes() for path in iers.update_folder().iterdir()}
    web.answers[key] = answer
    assert main(["update"]) == 2
    complaint = " ".join(capsys.readouterr().err.split())
    assert cause in complaint and "private" not in complaint
    assert {path: path.read_bytes() for path in iers.update_folder().iterdir()} == kept
