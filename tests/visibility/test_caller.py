"""A search leaves the program that imports it as it was, and wakes none of its threads."""

import os
import subprocess
import sys

# A thread that sleeps throughout is never switched to, however busy the machine is.
PROGRAM = """
import os, time
from pathlib import Path
import numpy as np
environment, buffer = dict(os.environ), np.getbufsize()

from indi_vispan import Filters, Horizon, Limits, Station
from indi_vispan.visibility.limits import Sightline
from indi_vispan.visibility.search.find import search
from indi_vispan.orbits.formats.recognise import read_text
from tests.support.orbits import as_text, generate

def switches():
    # Of the other threads, once all are asleep.
    while True:
        tasks = [task for task in Path("/proc/self/task").iterdir() if task.name != str(os.getpid())]
        reports = [(task / "status").read_text() for task in tasks]
        if all("(sleeping)" in report for report in reports):
            return [line for report in reports for line in report.splitlines() if "ctxt_switches" in line]
        time.sleep(0.02)

start_s, station = 1.79e9, Station(43.8, 125.4)
text = as_text(generate(1500, start_s, "active"))
time.sleep(0.2)
before = switches()
catalog = read_text(text, "test")
hills, filters = Horizon((0, 180), (12, 25)), Filters(min_moon_distance_deg=10, max_rate_deg_s=1)
field = Sightline(((300, 40),), 30)
for limits in (Limits(), Limits(0, 90, "none", horizon=hills), Limits(sightline=field)):
    assert len(search(catalog, station, start_s, start_s + 86400, limits, filters=filters)) > 100
station.enu_km(np.ones((100_000, 3)))
assert switches() == before
assert (dict(os.environ), np.getbufsize()) == (environment, buffer)

np.ones((300, 300)) @ np.ones((300, 300))
assert not before or switches() != before, "a large product should have woken a thread"
"""


def test_no_blas_thread_wakes_and_no_setting_changes(pytestconfig):
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    subprocess.run([sys.executable, "-c", PROGRAM], check=True, cwd=pytestconfig.rootpath, env=environment)
