"""The design search: how soon it answers, how well, and that it keeps to its time limit."""

import random
import tempfile
import time
from dataclasses import replace
from itertools import permutations
from pathlib import Path

from railcap_gui.design.search.summary import run
from railcap_gui.files.formats import open_study
from railcap_gui.files.traffic_table import write_traffic
from railcap_gui.traffic.model import TrafficRow
from tests.benchmarks.measuring import KOELN, LARGE, RAILCAP, Row, data, process
from tests.design.search.cases import KNOWN, wanting
from tests.design.search.stations import damaged, restores
from tests.operations.plans import planning

LIMIT_S, SEEDS = 60, 30


def _searched(inputs):
    """The cheapest design or None, and the seconds."""
    start = time.perf_counter()
    designs = run(inputs).data["designs"]
    return next(iter(designs), None), time.perf_counter() - start


def _through_trains(layout, count=12):
    """Services between pairs of boundaries that have a path."""
    study = open_study(layout)
    inputs = study.inputs(study.alternatives[0])
    ends = [node.name for node in inputs.derived.net.nodes if node.kind == "boundary"]
    rows = [TrafficRow(f"{a} to {b}", a, b, "", "Regio", 2) for a, b in permutations(ends, 2)]
    tried = replace(inputs, traffic=tuple(random.Random(1).sample(rows, 10 * count)))
    return [tried.traffic[m.index] for m in tried.running if not m.path.reversals][:count]


def rows():
    times_s, right = [], 0
    for make, kinds in KNOWN.values():
        best, time_s = _searched(make())
        times_s.append(time_s)
        right += bool(best) and sorted(change["kind"] for change in best["changes"]) == kinds
    text = f"{right} right, in {min(times_s):.1f} to {max(times_s):.1f} s"
    met = right == len(KNOWN) and max(times_s) <= 20
    yield Row(f"{len(KNOWN)} cases with a known design", "20 s each", text, met)

    best, time_s = _searched(wanting(planning("branch-junction.railcap"), 30))
    text = f"{best['trains_per_hour']:.1f} trains/h for {best['cost']:,.0f}" if best else "none"
    met = bool(best) and time_s <= LIMIT_S
    yield Row("branch junction, 30% more", f"{LIMIT_S} s", f"{text} in {time_s:.0f} s", met)

    large = data(f"osm/{LARGE}")
    with tempfile.TemporaryDirectory() as folder:
        write_traffic(table := Path(folder, "services.csv"), _through_trains(large))
        koeln = [data(f"osm/{KOELN}"), "--traffic", data("timetable/koeln_hbf.csv")]
        for command, name, arguments in (
            ("design", "Köln Hbf, 204 trains", koeln),
            ("design", f"{LARGE}, 12 services", [large, "--traffic", table]),
            ("advise", f"{LARGE}, 12 services", [large, "--traffic", table]),
            ("advise", f"{LARGE}, no traffic", [large]),
        ):
            wall_s, _, peak_mb = process([*RAILCAP, command, *arguments])
            text, met = f"{wall_s:.0f} s, {peak_mb:,.0f} MB", wall_s <= LIMIT_S and peak_mb < 1024
            yield Row(f"`railcap {command}`, {name}", f"{LIMIT_S} s, 1 GB", text, met)


def restoring_rows():
    restored = sum(restores(damaged(seed)) for seed in range(SEEDS))
    work = "random stations without two parts, restored in 20 s at no more than their cost"
    yield Row(work, "most", f"{restored} of {SEEDS}", 2 * restored > SEEDS)
