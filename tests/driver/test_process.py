"""The executable on a socket of the test's own, where the bytes can be chosen."""

import base64
import os
import random
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from indi_vispan.protocol.reader import Reader
from tests.protocol.test_reader import STREAM, mangle
from tests.support.bench import SL3, Bench
from tests.support.indiserver import PATIENCE_S, eventually
from tests.support.paper import PAPER_TLE
from tests.support.processes import children, is_alive, resident_mb

EXECUTABLE = str(Path(sys.executable).with_name("indi_vispan"))
HELLO = b"<getProperties version='1.7'/>"


class Driver:
    def __init__(self, *command):
        self.link, far_end = socket.socketpair()
        with far_end:
            self.process = subprocess.Popen(command or [EXECUTABLE], stdin=far_end, stdout=far_end)
        self.link.settimeout(PATIENCE_S)
        self._reader, self._unread = Reader(), []
        self.link.sendall(HELLO)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.link.close()

    def expect(self, name, state=None):
        while True:
            while self._unread:
                message = self._unread.pop(0)
                if message.name == name and message.action != "get" and state in (None, message.state):
                    return message
            data = self.link.recv(65536)
            assert data, "the driver has exited"
            self._unread = self._reader.feed(data)


@pytest.fixture
def xml():
    return Bench().xml


def test_the_properties_come_before_numpy_even_with_saved_settings():
    bench = Bench().set_up_paper()
    bench.upload(SL3.encode())
    bench.send("CATALOG", SELECT="SL-3")
    bench.send("FILTERS", MAX_MAGNITUDE=8)
    bench.send("CONFIG_PROCESS", CONFIG_SAVE=True)
    start = "import sys; sys.modules['numpy'] = None; from indi_vispan.driver.main import main; main()"
    with Driver(sys.executable, "-c", start) as driver:
        assert driver.expect("GEOGRAPHIC_COORD", "Ok").texts["LAT"] == "43.8"
        driver.expect("ACTIVE_DEVICES")


def test_uploads_in_both_styles_amid_fuzz_and_cut_anywhere(xml):
    dice, data = random.Random(3), PAPER_TLE.encode()
    attached = xml("CATALOG_UPLOAD").replace(b"><", b"><oneBLOB name='FILE' size='%d' attached='true'/><" % len(data))
    with Driver() as driver:
        driver.expect("ACTIVE_DEVICES")
        for _ in range(100):
            driver.link.sendall(mangle(STREAM.replace(b"attached", b"a").replace(b"getProperties", b"x"), dice))
        for byte in xml("CATALOG_UPLOAD", FILE=base64.b64encode(SL3.encode()).decode()):
            driver.link.send(bytes([byte]))
        assert driver.expect("CATALOG_STATUS", "Ok").texts["ORBITS"] == "1"

        descriptors = len(os.listdir(f"/proc/{driver.process.pid}/fd"))
        for message, content in [(attached.replace(b"Visibility", b"Other"), b"junk")] * 30 + [(attached, data)]:
            descriptor = os.open(tempfile.gettempdir(), os.O_TMPFILE | os.O_RDWR)
            os.write(descriptor, content + b"padding" * 100)
            socket.send_fds(driver.link, [message], [descriptor])
            os.close(descriptor)
        assert driver.expect("CATALOG_STATUS", "Ok").texts["ORBITS"] == "4"
        assert len(os.listdir(f"/proc/{driver.process.pid}/fd")) <= descriptors + 1


def test_short_requests_for_a_long_paste_do_not_pile_up(xml):
    with Driver() as driver:
        driver.link.sendall(xml("TLE", TEXT=f"{SL3}\n" + "# a comment line of some length\n" * 100_000))
        driver.expect("TLE", "Ok")
        before_mb = resident_mb(driver.process.pid)
        driver.link.sendall(xml("TLE", TEXT="rubbish") * 200)
        for _ in range(40):  # with nobody reading the answers
            driver.link.sendall(HELLO)
            time.sleep(0.005)
        assert resident_mb(driver.process.pid) < before_mb + 60
        driver.link.sendall(xml("TLE", TEXT=SL3))
        assert driver.expect("TLE", "Ok")


@pytest.mark.parametrize("end", ["EOF", signal.SIGTERM, signal.SIGKILL])
def test_it_ends_with_the_server_and_leaves_no_worker(xml, end):
    with Driver() as driver:
        driver.link.sendall(xml("CONNECTION", CONNECT=True))
        workers = eventually(lambda: len(found := children(driver.process.pid)) >= 2 and found)
        driver.link.sendall(xml("LIMITS", MIN_ELEVATION=33) + xml("CONFIG_PROCESS", CONFIG_SAVE=True))
        driver.expect("CONFIG_PROCESS", "Busy")
        driver.link.shutdown(socket.SHUT_RDWR) if end == "EOF" else driver.process.send_signal(end)
        assert driver.process.wait(PATIENCE_S) == (-end if end == signal.SIGKILL else 0)
        eventually(lambda: not any(map(is_alive, workers)))
    assert Bench()["LIMITS"]["MIN_ELEVATION"] in (("10", "33") if end == signal.SIGKILL else ("33",))


def test_run_by_hand_it_explains_itself_or_answers_on_pipes():
    assert "indiserver indi_vispan" in subprocess.run([EXECUTABLE, "--help"], capture_output=True, text=True).stdout
    piped = subprocess.run([EXECUTABLE], input=HELLO, capture_output=True, timeout=PATIENCE_S)
    assert (piped.returncode, piped.stderr) == (0, b"")
    assert b'name="CONNECTION"' in piped.stdout
