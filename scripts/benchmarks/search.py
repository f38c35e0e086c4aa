#!/usr/bin/env python3
"""Times the window search beside sgp4-predict and Skyfield on one catalog, and checks that their answers agree.

Each run is a fresh process with no limit on its threads, as in any program that imports the library. It is timed in CPU
of all its threads, from reading the file to having every window, imports excluded.
"""

import argparse
import os
import sys
from pathlib import Path

from _checkout import enter

enter()
for limit in ("OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.pop(limit, None)


def main() -> int:
    from scripts.benchmarks.search_report import run
    from tests.support.orbits import MIXES

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("catalog", nargs="?", type=Path, help="in any format; without one, a catalog is generated")
    parser.add_argument("--generate", type=int, default=16000, metavar="OBJECTS", help="default: %(default)s")
    parser.add_argument("--mix", choices=MIXES, default="active", help="of generated orbits; default: %(default)s")
    parser.add_argument("--start", help="default: the midnight before the median epoch")
    parser.add_argument("--days", type=float, default=1)
    parser.add_argument("--lat", type=float, default=43.8)
    parser.add_argument("--lon", type=float, default=125.4)
    parser.add_argument("--repeat", type=int, default=5, help="runs of each, of which the quickest counts")
    parser.add_argument("--skyfield-objects", type=int, default=400, help="Skyfield gets an even sample of this size")
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--sizes", type=int, nargs="+", default=(), help="also race on even samples of these sizes")
    parser.add_argument("--planning", action="store_true", help="also time us with a horizon and all filters")
    parser.add_argument("--transits", action="store_true", help="also time transits and crossings")
    parser.add_argument("--mixes", action="store_true", help="also time as many generated debris and eccentric orbits")
    parser.add_argument("--scaling", action="store_true", help="also time ten times the objects, and the days")
    return run(parser.parse_args())


if __name__ == "__main__":
    sys.exit(main())
