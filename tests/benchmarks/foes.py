"""Correctness against SUMO: our conflicts must be its rail signals' foes.

SUMO gets the track and a train on each route. It works out for itself what crosses and merges.
"""

import random
import subprocess
import tempfile
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree as ET

from railcap_gui.layout.geometry import Polyline
from railcap_gui.tracknet.derived import Derived
from tests.benchmarks.measuring import Row, sumo_program
from tests.drawings import case, crossover, draw, line, signal


def with_home_signals(layout):
    net = Derived(layout).net
    homes = []
    for node in net.nodes:
        if node.inbound and net.allows(node.legs[0]):
            track = Polyline(net.points(node.legs[:1]))
            at_m = track.length_m / 2
            homes.append(signal(f"H{node.name}", track.point_at(at_m), track.heading_at(at_m)))
    return draw(*homes, onto=layout)


def random_throats(seed):
    """Four one-way tracks with two throats, and signals before, between and behind them."""
    rng = random.Random(seed)
    items = []
    for row in range(4):
        items.append(line(f"t{row}", (0, 10 * row), (4000, 10 * row), direction="forward"))
        items += [signal(f"S{row}{x}", (x, 10 * row)) for x in (400, 2000, 3600)]
    for x in rng.sample([*range(600, 1800, 300), *range(2200, 3400, 300)], 6):
        low = rng.randrange(3)
        high = low + (2 if low < 2 and rng.random() < 0.4 else 1)
        first, second = rng.choice([(low, high), (high, low)])
        ends = (x, 10 * first), (x + 200, 10 * second)
        items.append(crossover(f"x{x}", *ends, direction="forward"))
    return draw(*items)


def write_xml(path, tag, children):
    root = ET.Element(tag)
    for name, values in children:
        ET.SubElement(root, name, {key: str(value) for key, value in values.items()})
    ET.ElementTree(root).write(path)


def _export(derived, routes, folder):
    net = derived.net
    signalled = {place.node for place in net.signals}
    steps = [step for step in range(2 * len(net.segments)) if net.allows(step)]
    nodes = [
        {"id": f"n{node.index}", "x": node.at[0], "y": node.at[1]}
        | ({"type": "rail_signal"} if node.index in signalled else {})
        for node in net.nodes
    ]
    edges = [
        {
            "id": step,
            "from": f"n{net.start_node(step).index}",
            "to": f"n{net.end_node(step).index}",
            "shape": " ".join(f"{x},{y}" for x, y in net.points([step])),
            "allow": "rail",
            "spreadType": "center",
            "speed": 30,
        }
        for step in steps
    ]
    links = [
        {"from": into ^ 1, "to": out}
        for node in net.nodes
        for way in node.passages
        for into, out in ((way.first, way.second), (way.second, way.first))
        if net.allows(into ^ 1) and net.allows(out)
    ]
    write_xml(folder / "n.xml", "nodes", [("node", node) for node in nodes])
    write_xml(folder / "e.xml", "edges", [("edge", edge) for edge in edges])
    write_xml(folder / "c.xml", "connections", [("connection", link) for link in links])
    arriving = {place.leaving: place.arriving for place in net.signals}
    trains = [("vType", {"id": "train", "vClass": "rail", "length": 10})]
    for number, route in enumerate(routes):
        way = " ".join(map(str, (arriving[route.steps[0]], *route.steps)))
        trains.append(("route", {"id": number, "edges": way}))
        departure = {"id": number, "type": "train", "route": number, "depart": 1000 * number}
        trains.append(("vehicle", departure))
    write_xml(folder / "r.xml", "routes", trains)


def _foes(routes, folder):
    """Pairs of route names."""
    for program, arguments in (
        ("netconvert", "-n n.xml -e e.xml -x c.xml -o net.xml"),
        ("sumo", "-n net.xml -r r.xml --railsignal-block-output blocks.xml"),
    ):
        command = [sumo_program(program), "--xml-validation", "never", *arguments.split()]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    blocks = ET.parse(folder / "blocks.xml")
    by_steps = {route.steps: route.name for route in routes}
    ways = blocks.findall("railSignal/link/driveWay")
    names = {}
    for way in ways:
        lanes = way.find("forward").get("lanes").split()
        steps = tuple(int(lane.split("_")[0]) for lane in lanes if not lane.startswith(":"))
        names[way.get("id")] = by_steps[steps]
    assert set(names.values()) == set(by_steps.values()), "SUMO did not set every route"
    pairs = set()
    for way in ways:
        for foe in way.find("foes").get("driveWays").split():
            parent = ".".join(foe.split(".")[:2])  # A foe may be the first part of a way.
            if parent in names:
                pairs.add(frozenset((names[way.get("id")], names[parent])))
    return pairs


def compared(layout):
    """The pairs of signalled routes, how many conflict, and where SUMO disagrees."""
    derived = Derived(layout)
    starts = {place.leaving for place in derived.net.signals}
    routes = {i: route for i, route in enumerate(derived.routes) if route.steps[0] in starts}
    with tempfile.TemporaryDirectory() as folder:
        _export(derived, routes.values(), Path(folder))
        theirs = _foes(routes.values(), Path(folder))
    ours = {
        frozenset((routes[a].name, routes[b].name)): bool(derived.table.rows[a] >> b & 1)
        for a, b in combinations(routes, 2)
    }
    differing = [sorted(pair) for pair, conflict in ours.items() if conflict != (pair in theirs)]
    return len(ours), sum(ours.values()), differing


def rows():
    layouts = [with_home_signals(case(f"junction-{number}")) for number in (1, 2, 3)]
    layouts += [random_throats(seed) for seed in range(20)]
    pairs, conflicts, differing = zip(*map(compared, layouts), strict=True)
    wrong = [pair for found in differing for pair in found]
    text = f"{len(wrong)} of {sum(pairs):,} pairs differ; {sum(conflicts):,} conflict"
    work = f"conflicts against SUMO's foes, {len(layouts)} signalled one-way layouts"
    yield Row(work, "equal", f"{text} {wrong[:5] or ''}".strip(), not wrong)
