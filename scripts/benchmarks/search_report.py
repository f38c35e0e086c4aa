"""Runs the contenders, compares their answers and prints the figures."""

import platform
import re
import time
import warnings
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from scripts.benchmarks import search_contenders as contenders
from scripts.benchmarks.search_contenders import SUN_DEG, Task

# The peers' shadows are a cylinder and a sphere, and their Suns and UT1 differ from ours; that moves an edge by
# seconds, and by a minute or more where a pass only brushes the shadow.
AGREEMENT = 0.99
SURE_S = 30
IMPORT_SPIN_S = 0.2  # importing numpy starts BLAS threads, which spin briefly; that is part of the import


class Run(NamedTuple):
    seconds: float
    again_s: float  # of a second search in the same process
    megabytes: float
    answer: Any
    extra: Any


def timed(contender, task):
    warnings.simplefilter("ignore")
    search = contender(task)
    time.sleep(IMPORT_SPIN_S)
    started = time.process_time()
    result = search()
    seconds = time.process_time() - started
    megabytes = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024
    started = time.process_time()
    if task.twice:
        search()
    return Run(seconds, time.process_time() - started, megabytes, *result)


def quickest(entries, repeat):
    """Turn by turn, so that a change in the machine's load falls on all alike."""
    runs = defaultdict(list)
    for _ in range(repeat):
        for name, entry in entries.items():
            with ProcessPoolExecutor(1, get_context("spawn")) as child:
                runs[name].append(child.submit(timed, *entry).result())
    return {
        name: min(tries, key=lambda run: run.seconds)._replace(again_s=min(run.again_s for run in tries))
        for name, tries in runs.items()
    }


def by_object(numbers=(), starts_s=(), ends_s=()):
    windows = defaultdict(list)
    for number, start_s, end_s in zip(numbers, starts_s, ends_s, strict=True):
        windows[int(number)].append((start_s, end_s))
    return windows


def matched(these, those, skip):
    """How many of these windows of SURE_S or more there are, and the edge differences of those in both."""
    count, differences_s = 0, []
    for number in these.keys() - set(skip):
        for start_s, end_s in these[number]:
            if end_s - start_s >= SURE_S:
                count += 1
                same = [(a, b) for a, b in those.get(number, ()) if a < end_s and start_s < b]
                differences_s += [(abs(same[0][0] - start_s), abs(same[-1][1] - end_s))] if same else []
    return count, differences_s


def check_answers(runs):
    import numpy as np

    ours, theirs = by_object(*runs["indi_vispan"].answer), by_object(*runs["sgp4-predict"].answer)
    skip, shares = runs["sgp4-predict"].extra, []
    for label, pair in (("our windows sgp4-predict has", (ours, theirs)), ("its windows we have", (theirs, ours))):
        count, differences_s = matched(*pair, skip)
        shares.append(len(differences_s) / max(count, 1))
        print(f"Of {count} of {label} {len(differences_s)}; edges differ by {np.median(differences_s):.2f} s (median)")
    peaks = runs["Skyfield"].answer
    found = sum(any(a - SURE_S < at_s < b + SURE_S for a, b in ours.get(number, ())) for number, at_s in peaks)
    print(f"Of Skyfield's {len(peaks)} visible culminations we have {found}; sgp4-predict refused {len(skip)} objects")
    return min(*shares, found / max(len(peaks), 1)) >= AGREEMENT


def written(path, catalog, rows):
    """As three-line sets, which both peers read."""
    from indi_vispan.orbits.formats.tle_writer import format_tle

    sets = (catalog.elements.row(row) for row in rows)
    path.write_text("".join("{}\n{}\n{}\n".format(one.name, *format_tle(one)) for one in sets))
    return path


def entries_for(args, folder):
    """Each contender's task, and its size in satellite-days."""
    import numpy as np

    from indi_vispan import Catalog, Station, load
    from indi_vispan.sky.typed import parse_time
    from indi_vispan.visibility.constraints.skylight import dark_intervals
    from tests.support.orbits import as_text, element_set, generate

    path, start_s = args.catalog, args.start and parse_time(args.start, time.time())
    if path is None:
        path, start_s = folder / "generated.tle", start_s or parse_time("2026-08-22T00:00Z", 0)
        path.write_text(as_text(generate(args.generate, start_s, args.mix)))
    catalog = load(path)
    count, start_s = len(catalog.elements), start_s or np.median(catalog.epochs_s) // 86400 * 86400
    span_s = start_s, start_s + args.days * 86400
    task = Task(
        path, args.lat, args.lon, *span_s, dark_intervals(Station(args.lat, args.lon, 219), *span_s, SUN_DEG).tolist()
    )
    entries = {"indi_vispan": (contenders.vispan, task, count)}
    if not args.no_peers:
        rows = np.flatnonzero((catalog.elements.norad_id >= 0) & (catalog.elements.norad_id < 340000))
        some = rows[:: max(len(rows) // args.skyfield_objects, 1)]
        for name, contender, part in (
            ("sgp4-predict", contenders.sgp4_predict, rows),
            ("Skyfield", contenders.skyfield, some),
        ):
            entries[name] = contender, replace(task, path=written(folder / name, catalog, part)), len(part)
        for size in args.sizes:
            part = rows[np.linspace(0, len(rows) - 1, min(size, len(rows))).astype(int)]
            sample = replace(task, path=written(folder / f"{size}.tle", catalog, part), twice=True)
            entries[size, "ours"] = contenders.vispan, sample, len(part)
            entries[size, "theirs"] = contenders.sgp4_predict, sample, len(part)
    if args.planning:
        magnitudes = folder / "magnitudes.csv"
        magnitudes.write_text("norad_id,molczan\n" + "".join(f"{n},{4 + n % 5}\n" for n in catalog.norad_ids))
        entries["horizon and filters"] = contenders.vispan, replace(task, magnitudes=magnitudes), count
    if args.transits:
        moon, field = replace(task, near={"body": "moon"}), replace(task, near={"at": (300, args.lat)})
        entries["Moon transits"], entries["a field of 1°"] = ((contenders.vispan, one, count) for one in (moon, field))
        entries["Moon, 10 × the days"] = (
            contenders.vispan,
            replace(moon, end_s=start_s + args.days * 864000),
            10 * count,
        )
        (folder / "iss").write_text(as_text([element_set(25544, start_s, 415, 422, 51.64)]))
        if 25544 in catalog.elements.norad_id:
            written(folder / "iss", catalog, np.flatnonzero(catalog.elements.norad_id == 25544))
        month = replace(task, path=folder / "iss", end_s=start_s + 30 * 86400, near={"travel_km": 50})
        entries["ISS, month, 50 km"] = contenders.vispan, month, 30 / args.days
    for mix in ("debris", "eccentric") if args.mixes else ():
        (folder / mix).write_text(as_text(generate(count, start_s, mix)))
        entries[f"{mix} orbits"] = contenders.vispan, replace(task, path=folder / mix), count
    if args.scaling:
        copies = catalog.elements.take(np.tile(np.arange(count), 10))
        copies.norad_id[:] = 1 + np.arange(10 * count)
        many = written(folder / "many.tle", Catalog(copies), range(10 * count))
        entries["10 × the objects"] = contenders.vispan, replace(task, path=many), 10 * count
        entries["10 × the days"] = contenders.vispan, replace(task, end_s=start_s + args.days * 864000), 10 * count
    return {name: entry[:2] for name, entry in entries.items()}, {name: e[2] * args.days for name, e in entries.items()}


def run(args):
    with TemporaryDirectory() as folder:
        entries, sizes = entries_for(args, Path(folder))
        runs = quickest(entries, args.repeat)
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{processor[1] if processor else platform.machine()}, Python {platform.python_version()}")
    print(" " * 21 + " sat-days   CPU s  ms each over ours  peak MB states each  windows")
    ours_s = runs["indi_vispan"].seconds / sizes["indi_vispan"]
    for name, result in runs.items():
        if isinstance(name, tuple):
            continue
        size = sizes[name]
        line = f"{name:20} {size:9.0f} {result.seconds:7.3f} {1000 * result.seconds / size:8.4f}"
        line += f" {result.seconds / size / ours_s:9.2f} {result.megabytes:8.0f}"
        mine = entries[name][0] is contenders.vispan
        print(line + (f" {result.extra / size:11.1f} {len(result.answer[0]):8}" if mine else ""))
    for size in () if args.no_peers else args.sizes:
        ours, theirs = runs[size, "ours"], runs[size, "theirs"]
        first, again = (
            f"{1000 * a:.1f} ms against {1000 * b:.1f}, {b / a:.2f} times"
            for a, b in zip(ours[:2], theirs[:2], strict=True)
        )
        print(f"{sizes[size, 'ours'] / args.days:.0f} objects: {first} as fast; a second search {again}")
    if not args.no_peers and not check_answers(runs):
        print(f"The answers do not agree: fewer than {AGREEMENT:.0%} of the windows match.")
        return 1
    return 0
