"""Whole commands beside SUMO's netconvert, and growth with the size of the layout."""

import gc
import tempfile
import time
import tracemalloc
from pathlib import Path
from statistics import median

import osmium
from msgspec.structs import replace

from railcap_gui.analyses.locking import summary
from railcap_gui.bundled import EXAMPLES
from railcap_gui.layout.mapping import mapped
from railcap_gui.layout.model import Layout
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.names import natural_key
from railcap_gui.traffic.inputs import Inputs
from tests.benchmarks.measuring import (
    CASES,
    KOELN,
    LARGE,
    RAILCAP,
    REGION,
    Row,
    data,
    in_turns,
    process,
    sumo_program,
)
from tests.drawings import case, draw


def peer_rows():
    with tempfile.TemporaryDirectory() as folder:
        region = Path(folder, "region.osm")
        with osmium.SimpleWriter(region) as writer:
            osmium.apply(data(f"osm/{REGION}"), writer)
        maps = (LARGE, data(f"osm/{LARGE}"), 25), ("Cologne region as XML", region, 11)
        for name, path, rounds in maps:
            peer = [sumo_program("netconvert"), "--xml-validation", "never", "--osm-files", path]
            peer += ["--keep-edges.by-type", "railway.rail", "-o", Path(folder, "out.net.xml")]
            ours = [*RAILCAP, "locking", path]
            *own, theirs = in_turns([ours, [*ours, "--json"], peer], rounds)
            for command, costs in zip(("locking", "locking --json"), own, strict=True):
                wall, cpu = (
                    median(a[i] / b[i] for a, b in zip(costs, theirs, strict=True)) for i in (0, 1)
                )
                best = f"at best {min(costs).wall_s:.2f} s against {min(theirs).wall_s:.2f} s"
                text = f"{wall:.2f} of its time, {cpu:.2f} of its CPU time; {best}"
                yield Row(f"`railcap {command}`, {name}", "below netconvert", text, wall < 1)
        peak_mb = max(cost.peak_mb for cost in costs)
        yield Row("its peak memory on the region", "1 GB", f"{peak_mb:.0f} MB", peak_mb < 1000)


def command_rows():
    """The analyses that a planner waits for, as whole processes with their usual time limits."""
    koeln = [data(f"osm/{KOELN}"), "--traffic", data("timetable/koeln_hbf.csv")]
    skalice = [CASES / "skalice.geojson", "--traffic", CASES / "skalice-6-trains.csv"]
    with tempfile.TemporaryDirectory() as folder:
        pdf = ["-o", Path(folder, "r.pdf")]
        junction = [EXAMPLES / "Branch junction.railcap", *pdf]
        for command, name, arguments, target_s in (
            ("platforming", "Köln Hbf, 204 trains", koeln, 30),
            ("advise", "Skalice, 6 trains", skalice, 2),
            ("advise", "Köln Hbf, 204 trains", koeln, 60),
            ("report", "the branch junction's three alternatives", junction, 20),
            ("report", "Köln Hbf, 204 trains", [*koeln, *pdf], 60),
        ):
            time_s = process([*RAILCAP, command, *arguments]).wall_s
            work = f"`railcap {command}`, {name}"
            yield Row(work, f"{target_s} s", f"{time_s:.1f} s", time_s < target_s)


def chain(stations):
    """Skalice again and again, joined by its main lines."""
    station = case("skalice")
    station = replace(station, ends=())
    return draw(
        *(
            replace(item, name=f"{item.name} at {number}")
            for number in range(stations)
            for item in mapped(
                station, lambda p, x=2000 * number: (p[0] + x, p[1]), lambda deg: deg
            ).objects()
        )
    )


def _analyse(layout: Layout):
    natural_key.cache_clear()  # It would hold all of a short chain's names, and favour that.
    return summary.run(Inputs(layout).using(Derived(layout)), pictures=False)


def _cpu_s(layout):
    gc.collect()
    start_s = time.process_time()
    _analyse(layout)
    return time.process_time() - start_s


def _peak_bytes(layout):
    gc.collect()
    tracemalloc.start()
    _analyse(layout)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth_rows():
    """Without Python's start, which would hide the growth."""
    gc.disable()  # As in the window; the command line collects next to never.
    for few in (10, 30, 100):
        # In turns, which also keeps each from finding its own lines already cut.
        chains = chain(few), chain(10 * few)
        short_s, long_s = map(min, zip(*([*map(_cpu_s, chains)] for _ in range(5)), strict=True))
        short_b, long_b = map(_peak_bytes, chains)
        slower, larger = long_s / short_s, long_b / short_b
        text = f"{slower:.1f}× the CPU time ({long_s:.2f} s), {larger:.1f}× the memory"
        work = f"a chain of {10 * few:,} stations against {few}"
        yield Row(work, "12×", f"{text} ({long_b / 2**20:.0f} MB)", max(slower, larger) <= 12)
    gc.enable()
