"""Proposes home and starter signals for the throats that have none."""

from collections.abc import Iterator
from itertools import count, product
from string import ascii_uppercase

from railcap_gui.layout.edits import added
from railcap_gui.layout.geometry import Polyline, ahead, angle_deg
from railcap_gui.layout.model import Layout, Point, Signal
from railcap_gui.layout.view import main_axis_deg
from railcap_gui.tracknet.contacts import PolylineIndex
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.names import unique
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.tracknet.topology import Node, Topology

HOME_M = 100.0
STARTER_M = 10.0
"""Before the switch, or before the point where trains on its two legs would touch."""
_FOULING_M = 3.5
# Switches further apart are different throats. For the two ends of a loop, less will do.
_THROAT_M = 400.0
_LOOP_M = 200.0
_STUB_M = 60.0


def with_signals(derived: Derived) -> Layout:
    """One signal before each throat on each track that leads to it, unless there is one."""
    net, layout = derived.net, derived.layout
    tracks = {track.node: track.name for track in net.tracks}
    signalled = {place.node for place in net.signals}
    taken = set(derived.places.names())
    letters = (name for name in _letters() if name not in taken)
    axis_deg = main_axis_deg(layout)
    index = PolylineIndex([Polyline(segment.points) for segment in net.segments])
    wanted: list[tuple[Point, float, str | None]] = []
    for node, leg in ((n, leg) for n in net.nodes if n.is_junction for leg in n.legs):
        run = list(net.plain_run(leg))
        passed = [net.end_node(step) for step in run]
        track = next((tracks[n.index] for n in passed if n.index in tracks), None)
        guarded = any(reverse(step) in derived.graph.signal_at for step in run)
        if guarded or not net.allows(reverse(leg)) or passed[-1].kind == "blocked":
            continue
        if passed[-1].kind == "boundary" and not passed[-1].inbound and track is None:
            continue
        cut = track is not None or any(n.index in signalled for n in passed)
        if not cut and not _leaves_throat(net, node, run):
            continue
        home = track is None and (passed[-1].kind == "boundary" or _is_toe(node, leg))
        shape = Polyline(net.points(run))
        clear_m = _fouling_m(net, index, node, run, shape)
        offset_m = clear_m + (HOME_M if home else STARTER_M)
        offset_m = min(offset_m, shape.length_m * (0.4 if passed[-1].is_junction else 0.75))
        heading = (shape.heading_at(offset_m) + 180) % 360
        prefix = "N" if angle_deg(heading, axis_deg) < 90 else "P"
        wanted.append((shape.point_at(offset_m), heading, track and f"{prefix}{track}"))
    along = ahead((0.0, 0.0), axis_deg, 1)
    # Lettered from left to right, and from top to bottom.
    wanted.sort(key=lambda w: (round((w[0][0] * along[0] + w[0][1] * along[1]) / 200), -w[0][1]))
    signals = [
        Signal(number, unique(name or next(letters), taken), at, heading)
        for number, (at, heading, name) in enumerate(wanted, layout.next_id())
    ]
    return added(layout, *signals)


def _letters() -> Iterator[str]:
    for size in count(1):
        yield from map("".join, product(ascii_uppercase, repeat=size))


def _is_toe(node: Node, leg: int) -> bool:
    return all(leg in (way.first, way.second) for way in node.passages)


def _leaves_throat(net: Topology, node: Node, run: list[int]) -> bool:
    far, length_m = net.end_node(run[-1]), net.length_m(run)
    if not far.is_junction:
        return far.kind == "boundary" or length_m > _STUB_M
    if all(net.segment(step).line.kind == "crossover" for step in run):
        return False
    frogs = not _is_toe(node, run[0]) and not _is_toe(far, reverse(run[-1]))
    # A loop has a twin: another track that it can be reached instead of, at both ends.
    twin = any(net.end_node([*net.plain_run(leg)][-1]) is far for leg in node.legs if leg != run[0])
    return length_m > (_LOOP_M if frogs and twin else _THROAT_M)


def _fouling_m(
    net: Topology, index: PolylineIndex, node: Node, run: list[int], shape: Polyline
) -> float:
    """How far out a train must stand to be clear of trains on the junction's other legs."""
    if _is_toe(node, run[0]):
        return 0.0
    others = {segment_of(step) for leg in node.legs for step in net.plain_run(leg)}
    others -= {segment_of(step) for step in run}
    offsets_m = range(5, int(min(shape.length_m / 2, 150)), 5)
    hits = index.near([shape.point_at(m) for m in offsets_m], _FOULING_M)
    close = [
        m
        for m, found in zip(offsets_m, hits, strict=True)
        if any(h.polyline in others for h in found)
    ]
    return max(close, default=0) + 5.0
