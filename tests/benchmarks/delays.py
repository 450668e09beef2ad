"""Days with late trains: time, growth and memory, and the same line and trains in SUMO."""

import gc
import subprocess
import tempfile
import time
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path
from statistics import mean
from xml.etree import ElementTree as ET

from msgspec.structs import replace as changed

from railcap_gui.analyses.delays import ANALYSIS, CURVE
from railcap_gui.analyses.delays.lateness import lateness_of
from railcap_gui.analyses.delays.settings import DelaySettings
from railcap_gui.files.formats import open_study
from railcap_gui.files.traffic_table import read_traffic
from railcap_gui.operations.late_running.random_days import RandomDays
from railcap_gui.operations.late_running.simulation import Simulation
from railcap_gui.operations.planning import operating_plan
from railcap_gui.progress import no_progress
from railcap_gui.settings import Settings
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.traffic.classes import TrainClass
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from tests.benchmarks.foes import write_xml
from tests.benchmarks.measuring import KOELN, RAILCAP, Row, data, process, seconds, sumo_program
from tests.drawings import draw, end, line, signal
from tests.operations.plans import PLANNING, planning

JUNCTION = PLANNING / "branch-junction.railcap"
BLOCK_M, BLOCKS, SPEED_KMH, HOURS = 2000, 6, 160, 200
TRAIN = TrainClass("T", 300, SPEED_KMH, 0.5, 0.5, False, False, late_share=0.5, mean_late_min=2.0)


def days_s(inputs, runs):
    """CPU time, without the plan. Also that until the first figures."""
    operating_plan(inputs)
    start, firsts = time.process_time(), []

    def progress(_done, _text="", partial=None):
        if partial and not firsts:
            partial()
            firsts.append(time.process_time() - start)

    ANALYSIS.run(inputs.with_section(DelaySettings(runs=runs)), progress)
    return time.process_time() - start, firsts[0]


def koeln_rows():
    table, layout = data("timetable/koeln_hbf.csv"), data(f"osm/{KOELN}")
    command = [*RAILCAP, "delays", layout, "--traffic", table]
    usual_s, hundred_s = (process([*command, *more]).wall_s for more in ([], ["--runs", 100]))
    study, rows = open_study(layout), read_traffic(table).rows
    inputs = replace(study.inputs(study.alternatives[0]), traffic=rows)
    own_s, first_s = days_s(inputs, 100)
    text = f"{own_s:.1f} s, the first figures in {first_s:.1f} s; the command {hundred_s:.1f} s"
    yield Row("100 days of Köln Hbf's 204 trains, once planned", "5 s", text, own_s <= 5)
    yield Row("`railcap delays` there, 20 days", "3 s", f"{usual_s:.1f} s", usual_s <= 3)
    copies = (changed(r.later(n * 10_800), name=f"{r.name}/{n}") for n in range(4) for r in rows)
    ratio = days_s(replace(inputs, traffic=tuple(copies)), 100)[0] / own_s
    yield Row("100 days of four times as many trains", "5×", f"{ratio:.1f}×", ratio <= 5)


def junction_rows():
    few, many = (process([*RAILCAP, "delays", JUNCTION, "--runs", n]) for n in (1000, 10_000))
    work = "`railcap delays`, 1,000 runs of a 16-train hour"
    yield Row(work, "3 s", f"{few.wall_s:.1f} s", few.wall_s <= 3)
    text = f"{many.peak_mb:.0f} MB against {few.peak_mb:.0f} MB"
    yield Row("its memory for 10,000 runs", "no more", text, many.peak_mb <= 1.05 * few.peak_mb)
    names = ("A flat", "B flyover", "C bay")
    layouts = {name: planning(JUNCTION.name, alternative=name) for name in names}
    each_s = seconds(lambda: [CURVE.run(one, no_progress) for one in layouts.values()]) / len(names)
    yield Row("its curve against traffic, an alternative", "2 s", f"{each_s:.1f} s", each_s <= 2)


def plain_line():
    """SUMO's signals take no time to set, see or release."""
    whole_m = BLOCKS * BLOCK_M
    layout = draw(
        line("line", (0, 0), (whole_m, 0), speed_kmh=SPEED_KMH),
        end("W", (0, 0)),
        end("E", (whole_m, 0)),
        *(signal(f"S{x}", (x, 0)) for x in range(BLOCK_M, whole_m, BLOCK_M)),
    )
    settings = Settings().with_section(TimingSettings(setting_s=0, sighting_s=0, release_s=0))
    return Inputs(layout, (TrafficRow("T", "W", "E", "", "T", 16),), (TRAIN,), settings)


def in_sumo(entries_s, folder):
    """The time that each train loses, and how long SUMO takes."""

    def call(program, arguments):
        command = [sumo_program(program), "--xml-validation", "never", *arguments.split()]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    speed_ms, names = SPEED_KMH / 3.6, [f"n{n}" for n in range(BLOCKS + 2)]
    nodes = [
        {"id": name, "x": n * BLOCK_M, "y": 0}
        | ({"type": "rail_signal"} if 0 < n <= BLOCKS else {})
        for n, name in enumerate(names)
    ]
    edges = [
        {"id": a + b, "from": a, "to": b, "allow": "rail", "speed": speed_ms}
        for a, b in pairwise(names)
    ]
    write_xml(folder / "n.xml", "nodes", [("node", node) for node in nodes])
    write_xml(folder / "e.xml", "edges", [("edge", edge) for edge in edges])
    call("netconvert", "-n n.xml -e e.xml -o net.xml --no-internal-links --precision 4")
    kind = {
        "id": "T",
        "vClass": "rail",
        "length": TRAIN.length_m,
        "maxSpeed": speed_ms,
        "minGap": 0,
    }
    kind |= {"accel": TRAIN.acceleration_ms2, "decel": TRAIN.braking_ms2, "sigma": 0, "speedDev": 0}
    items = [
        ("vType", kind | {"carFollowModel": "Krauss"}),
        ("route", {"id": "r", "edges": " ".join(edge["id"] for edge in edges)}),
    ]
    for number, entry_s in enumerate(sorted(entries_s)):
        trip = {"id": number, "type": "T", "route": "r", "depart": round(entry_s)}
        items.append(("vehicle", trip | {"departSpeed": "desired", "departPos": 0}))
    write_xml(folder / "r.xml", "routes", items)
    own_s = seconds(lambda: call("sumo", "-n net.xml -r r.xml --tripinfo-output t.xml"))
    trips = ET.parse(folder / "t.xml").findall("tripinfo")
    assert len(trips) == len(entries_s)
    return [float(trip.get("timeLoss")) + float(trip.get("departDelay")) for trip in trips], own_s


def sumo_rows():
    inputs = plain_line()
    start = time.perf_counter()
    days = list(islice(Simulation(inputs).days(RandomDays(inputs, lateness_of(inputs))), HOURS))
    ours_s = time.perf_counter() - start
    ours = mean(outcome.knock_on_s for day in days for outcome in day.outcomes)
    with tempfile.TemporaryDirectory() as folder:
        lost_s, theirs_s = in_sumo([t.ready_s for day in days for t in day.trips], Path(folder))
    work = f"{HOURS} hours of 16 trains on a 12 km line, against SUMO"
    text = f"{ours_s:.2f} s against {theirs_s:.1f} s; "
    text += f"knock-on delay {ours:.1f} s against {mean(lost_s):.1f} s"
    yield Row(work, "faster", text, ours_s < theirs_s)


def rows():
    gc.set_threshold(200_000)  # As in the window's worker.
    yield from koeln_rows()
    yield from junction_rows()
    yield from sumo_rows()
