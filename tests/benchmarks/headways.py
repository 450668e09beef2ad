"""Correctness against SUMO: the minimum headway at which a second train is never slowed.

SUMO's signals take no time to set, see or release, so those times are 0 here too.
"""

import subprocess
import tempfile
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree as ET

from railcap_gui.analyses.speed_profile import speed_profile
from railcap_gui.settings import Settings
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.traffic.classes import TrainClass
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from tests.benchmarks.foes import write_xml
from tests.benchmarks.measuring import Row, sumo_program
from tests.drawings import draw, end, line, signal

LENGTH_M, BRAKING_MS2, BLOCKS = 300, 0.5, 12
_STEP_S = 0.1
_LEAD_M = 20_000


def ours_s(speed_kmh, block_m):
    whole_m = BLOCKS * block_m
    layout = draw(
        line("line", (0, 0), (whole_m, 0), speed_kmh=speed_kmh),
        end("W", (0, 0)),
        end("E", (whole_m, 0)),
        *(signal(f"S{x}", (x, 0)) for x in range(block_m, whole_m, block_m)),
    )
    train = TrainClass("T", LENGTH_M, speed_kmh, 0.5, BRAKING_MS2, electric=False, stops=False)
    settings = Settings().with_section(TimingSettings(setting_s=0, sighting_s=0, release_s=0))
    inputs = Inputs(layout, (TrafficRow("T", "W", "E", train_class="T"),), (train,), settings)
    return speed_profile(inputs, 0).figure("headway_s").value


def sumos_s(speed_kmh, block_m, folder):
    """Each train runs up on a long line of its own, since SUMO lets none start in a held block."""

    def call(program, arguments):
        command = [sumo_program(program), "--xml-validation", "never", *arguments.split()]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    speed_ms = speed_kmh / 3.6
    shared = {f"m{n}": (n * block_m, 0) for n in range(BLOCKS + 1)} | {"m0": (100, 0)}
    shared["out"] = ((BLOCKS + 1) * block_m, 0)
    places, ways = dict(shared), {}
    for train, y in (("a", 3), ("b", -3)):
        places |= {f"{train}0": (-_LEAD_M, y), f"{train}1": (0, y)}
        ways[train] = list(pairwise([f"{train}0", f"{train}1", *shared]))
    plain = {"a0", "b0", "m0", "out"}
    nodes = [
        {"id": name, "x": x, "y": y} | ({} if name in plain else {"type": "rail_signal"})
        for name, (x, y) in places.items()
    ]
    edges = [
        {"id": a + b, "from": a, "to": b, "allow": "rail", "speed": speed_ms}
        for a, b in dict.fromkeys(ways["a"] + ways["b"])
    ]
    write_xml(folder / "n.xml", "nodes", [("node", node) for node in nodes])
    write_xml(folder / "e.xml", "edges", [("edge", edge) for edge in edges])
    call("netconvert", "-n n.xml -e e.xml -o net.xml --no-internal-links --precision 4")

    def hindered(gap_s):
        kind = {"id": "T", "vClass": "rail", "length": LENGTH_M, "maxSpeed": speed_ms, "minGap": 0}
        kind |= {"decel": BRAKING_MS2, "sigma": 0, "speedDev": 0, "tau": _STEP_S}
        items = [("vType", kind | {"carFollowModel": "Krauss"})]
        for train, depart_s in (("a", 0), ("b", gap_s)):
            items.append(("route", {"id": train, "edges": " ".join(map("".join, ways[train]))}))
            trip = {"id": train, "type": "T", "route": train, "depart": f"{depart_s:.1f}"}
            items.append(("vehicle", trip | {"departSpeed": "max"}))
        write_xml(folder / "r.xml", "routes", items)
        call(
            "sumo",
            f"-n net.xml -r r.xml --step-length {_STEP_S} --tripinfo-output t.xml --precision 4",
        )
        first, second = ET.parse(folder / "t.xml").findall("tripinfo")
        assert float(first.get("timeLoss")) < 0.01, "SUMO slowed the first train"
        return float(second.get("timeLoss")) + float(second.get("departDelay")) > 0.001

    low, high = 0, round(300 / _STEP_S)
    assert not hindered(high * _STEP_S)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if hindered(middle * _STEP_S) else (low, middle)
    return high * _STEP_S


def rows():
    for speed_kmh in (160, 200, 300):
        with tempfile.TemporaryDirectory() as folder:
            pairs = [
                (ours_s(speed_kmh, block_m), sumos_s(speed_kmh, block_m, Path(folder)))
                for block_m in (500, 2000)
            ]
        text = "; ".join(f"{ours:.1f} against {theirs:.1f} s" for ours, theirs in pairs)
        work = f"minimum headway against SUMO's at {speed_kmh} km/h: blocks of 500 m; 2,000 m"
        yield Row(work, "within 2 s", text, all(abs(a - b) <= 2 for a, b in pairs))
