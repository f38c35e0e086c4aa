"""Under the real indiserver."""

import threading

from sgp4.io import compute_checksum

from tests.support import stress
from tests.support.bench import SL3, SL3_START, SL8, unix_s
from tests.support.indiserver import DEVICE, DRIVER, IndiServer, eventually
from tests.support.stress import put, set_up_paper, shows, shows_sl3
from tests.support.webserver import WebServer, send


def test_a_script_waits_for_the_window_to_open():
    with IndiServer(DRIVER) as server, server.connect() as client:
        set_up_paper(client)
        shows_sl3(client)
        assert server.tool("indi_setprop", f"{DEVICE}.REPLAY.START_UTC=2010-06-02T12:50:11").returncode == 0
        assert server.tool("indi_eval", "-w", "-t", "60", f'"{DEVICE}.WINDOW_TIMING.OPEN"==1').returncode == 0
        assert server.tool("indi_getprop", "-1", f"{DEVICE}.NEXT_WINDOW.NAME").stdout.strip() == "SL-3 R/B"
        timing = client.wait_for(DEVICE, "WINDOW_TIMING", lambda timing: timing["OPEN"])
        assert timing.received_s + timing["CLOCK_OFFSET"] >= unix_s(SL3_START) - 0.01


def copies(count):
    _, *lines = SL3.splitlines()
    for number in range(20000, 20000 + count):
        renumbered = [line.replace("14208", str(number))[:-1] for line in lines]
        yield f"COPY {number}\n" + "".join(f"{line}{compute_checksum(line)}\n" for line in renumbered)


def test_large_blobs_go_both_ways_and_all_comes_back_after_sigkill():
    with IndiServer(DRIVER) as server, server.connect() as client:
        set_up_paper(client, tle=SL3.replace("SL-3 R/B", "<长春> & 1°"))
        client.receive_blobs(DEVICE)
        shows(client, "<长春> & 1°")
        client.send(DEVICE, "CATALOG_UPLOAD", {"FILE": b"No GP data found"})
        client.wait_for(DEVICE, "CATALOG_UPLOAD", lambda upload: upload.state == "Alert")
        client.wait(lambda: "[ERROR] CATALOG_UPLOAD" in client.messages(DEVICE)[-1], 60)
        put(client, "CATALOG", SELECT="14208")
        client.send(DEVICE, "CATALOG_UPLOAD", {"FILE": "".join(copies(3000)).encode()})
        client.wait_for(DEVICE, "CATALOG_UPLOAD", lambda upload: upload.state == "Ok")
        assert client.get(DEVICE, "CATALOG_STATUS")["ORBITS"] == 3001

        put(client, "POINTING_RATE", RATE_HZ=20)
        for _ in range(2):  # what follows a BLOB must arrive too
            assert put(client, "REPORT_REQUEST", POINTING=True).state == "Ok"
        assert abs(client.get(DEVICE, "REPORT")["FILE"].count(b"\n") - 20 * 355.93) < 4

        assert put(client, "CONFIG_PROCESS", CONFIG_SAVE=True).state == "Ok"
        server.stop_driver(DRIVER)
        eventually(lambda: not client.properties(DEVICE))
        server.start_driver(DRIVER)
        client.wait_for(DEVICE, "CATALOG_STATUS", lambda status: status["ORBITS"] == 3001)
        put(client, "REPLAY", START_UTC="2010-06-02T12:00:00")
        put(client, "CONNECTION", CONNECT=True)
        shows_sl3(client)


def test_a_hung_download_holds_up_neither_a_paste_nor_the_next_source(tmp_path):
    over = threading.Event()
    (tmp_path / "a.tle").write_text(SL8)
    with (
        WebServer(lambda request: over.wait(120) and send(request, b"")) as web,
        IndiServer(DRIVER, env=web.env) as server,
        server.connect() as client,
    ):
        set_up_paper(client, tle="")
        client.request(DEVICE, "CATALOG", {"SOURCE": f"{web.url}/slow.tle"})
        eventually(lambda: web.requests)
        put(client, "TLE", TEXT=SL3)
        shows_sl3(client)
        assert client.wait_for(DEVICE, "CATALOG").state == "Busy"
        assert put(client, "CATALOG", SOURCE=str(tmp_path / "a.tle")).state == "Ok"
        assert (client.get(DEVICE, "CATALOG_STATUS")["ORBITS"], len(web.requests)) == (2, 1)
        over.set()


def test_two_instances_one_of_them_through_a_chained_server():
    with IndiServer() as dome:
        for name in ("East", "West"):
            dome.start_driver(DRIVER, name)
        with dome.connect() as near:
            set_up_paper(near, "West", SL8)
            near.wait_for("East", "CONNECTION")
            with IndiServer(f"East@{dome.host}:{dome.port}") as office, office.connect() as far:
                set_up_paper(far, "East")
                shows_sl3(far, "East")
                put(far, "CONFIG_PROCESS", "East", CONFIG_SAVE=True)
                far.send("East", "CATALOG_UPLOAD", {"FILE": SL8.encode()})
                far.wait_for("East", "CATALOG_STATUS", lambda status: status["ORBITS"] == 2)
            shows(near, "SL-8 R/B", "West")
        assert [path.name for path in (dome.home / ".indi").glob("*.xml")] == ["East_config.xml"]


def test_the_gps_simulator_gives_the_site_and_shows_up_a_wrong_clock(tmp_path):
    driver = stress.steppable_driver(tmp_path)
    stress.step_clock(tmp_path, 3600)
    with IndiServer(driver, "indi_simulator_gps") as server, server.connect() as client:
        client.wait_for(DEVICE, "ACTIVE_DEVICES")
        put(client, "CONNECTION", "GPS Simulator", CONNECT=True)
        fix = client.wait_for("GPS Simulator", "GEOGRAPHIC_COORD", lambda site: site.state == "Ok")
        client.wait_for(DEVICE, "GEOGRAPHIC_COORD", lambda site: site.values == fix.values)
        client.request("GPS Simulator", "GPS_REFRESH", {"REFRESH": True})
        client.wait(lambda: any("ahead of that of GPS Simulator" in text for text in client.messages(DEVICE)), 60)


def test_it_outlasts_ill_treatment(tmp_path):
    with IndiServer(stress.steppable_driver(tmp_path)) as server, server.connect() as client:
        driver = eventually(lambda: server.driver_pid(DRIVER))
        stress.restart_the_mount(server, client)
        set_up_paper(client)
        stress.flood(server, client, 200)
        stress.kill_the_workers(server, client)
        stress.fill_the_disk(server, client)
        stress.step_the_clock(client, tmp_path)
        assert server.driver_pid(DRIVER) == driver
        assert "Traceback" not in server.log


def test_an_upload_that_fills_the_servers_buffer_does_not_overrun_it():
    """indiserver rounds a BLOB's buffer up to whole mebibytes, and logs it when it has decoded more than was sent."""
    with IndiServer(DRIVER) as server, server.connect() as client:
        set_up_paper(client, tle="")
        client.send(DEVICE, "CATALOG_UPLOAD", {"FILE": SL3.encode().ljust(2**20, b"\n")})
        client.wait_for(DEVICE, "CATALOG_UPLOAD", lambda upload: upload.state == "Ok")
        shows_sl3(client)
        assert "size mismatch" not in server.log
