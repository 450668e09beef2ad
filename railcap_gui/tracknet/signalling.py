"""Proposes signals: homes and starters for throats, and block signals along a line."""

import math
from collections.abc import Collection, Iterator
from itertools import accumulate, count, pairwise, product
from string import ascii_uppercase

from railcap_gui.layout.alignments import Alignment
from railcap_gui.layout.edits import added, next_name
from railcap_gui.layout.geometry import ON_TRACK_M, Polyline, ahead, angle_deg
from railcap_gui.layout.model import Layout, Point, Signal
from railcap_gui.layout.view import main_axis_deg
from railcap_gui.tracknet.contacts import PolylineIndex
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.names import unique
from railcap_gui.tracknet.steps import Step, reverse, segment_of
from railcap_gui.tracknet.topology import Node, Topology

HOME_M = 100.0
STARTER_M = 10.0
"""Before the switch, or before the point where trains on its two legs would touch."""
FOULING_M = 3.5
# Switches further apart are different throats. For the two ends of a loop, less will do.
_THROAT_M = 400.0
_LOOP_M = 200.0
_STUB_M = 60.0
# A signal further out is a block signal, and a stop further out belongs to another station.
_GUARD_M = 600.0
_STATION_M = 1000.0


def junctions_at(net: Topology, ids: Collection[int], places: Collection[Point] = ()) -> set[int]:
    """The junctions on these lines, at both ends of these station tracks, and at these places."""
    nodes = [net.nodes[n] for one in net.segments if one.line.id in ids for n in one.nodes]
    for track in (track for track in net.tracks if track.stop.id in ids):
        nodes += [net.end_node([*net.plain_run(leg)][-1]) for leg in net.nodes[track.node].legs]
    nodes += [n for at in places for n in net.nodes if math.dist(n.at, at) < ON_TRACK_M]
    return {node.index for node in nodes if node.is_junction}


def with_signals(derived: Derived, junctions: Collection[int] | None = None) -> Layout:
    """A signal on each unguarded track that leads into a throat, at these junctions or at all."""
    net, layout = derived.net, derived.layout
    tracks = {track.node: track.name for track in net.tracks}
    guards = {place.leaving for place in net.signals}
    taken = {node.name for node in net.nodes if node.is_free_end} | set(tracks.values())
    taken |= {signal.name for signal in layout.signals} | {end.group for end in layout.ends}
    letters = (name for name in _letters() if name not in taken)
    axis_deg = main_axis_deg(layout)
    nodes = [n for n in net.nodes if n.is_junction and (junctions is None or n.index in junctions)]
    wanted: list[tuple[Point, float, str | None]] = []
    for node, leg in ((n, leg) for n in nodes for leg in n.legs):
        run = list(net.plain_run(leg))
        passed = [net.end_node(step) for step in run]
        far, length_m = passed[-1], net.length_m(run)
        reached_m = list(accumulate(net.length_m([step]) for step in run))
        stops = [(m, n.index) for m, n in zip(reached_m, passed, strict=True) if n.index in tracks]
        track = None
        if stops and (stops[0][0] <= _STATION_M or far.kind == "buffer"):
            track = tracks[stops[0][1]]
        facing_m = [m for m, step in zip(reached_m, run, strict=True) if reverse(step) in guards]
        if facing_m and facing_m[0] <= max(_GUARD_M, stops[0][0] if track else 0.0):
            continue
        if not net.allows(reverse(leg)) or far.kind == "blocked":
            continue
        if far.kind == "boundary" and not far.inbound and not stops:
            continue
        if track is None and not _leaves_throat(net, node, run):
            continue
        home = track is None and (far.kind == "boundary" or _is_toe(node, leg))
        along_m = _fouling_m(net, node, run) + (HOME_M if home else STARTER_M)
        along_m = min(along_m, length_m * (0.4 if far.is_junction else 0.75))
        if track and stops[0][0] > 2 * STARTER_M:
            along_m = min(along_m, stops[0][0] - STARTER_M)
        at, heading = _place(net, run, along_m)
        prefix = "N" if angle_deg(heading, axis_deg) < 90 else "P"
        name = f"{prefix}{track}" if track else None
        wanted.append((at, heading, None if name in taken else name))
    along = ahead((0.0, 0.0), axis_deg, 1)
    # Lettered from left to right, and from top to bottom.
    wanted.sort(key=lambda w: (round((w[0][0] * along[0] + w[0][1] * along[1]) / 200), -w[0][1]))
    signals = [
        Signal(number, unique(name or next(letters), taken), at, heading)
        for number, (at, heading, name) in enumerate(wanted, layout.next_id())
    ]
    return added(layout, *signals)


def _place(net: Topology, run: list[Step], along_m: float) -> tuple[Point, float]:
    """At a real distance along a run, with the heading back to its start."""
    for step in run:
        length_m = net.length_m([step])
        if along_m <= length_m:
            break
        along_m -= length_m
    shape = Polyline(net.points([step]))
    drawn_m = along_m / length_m * shape.length_m
    return shape.point_at(drawn_m), (shape.heading_at(drawn_m) + 180) % 360


def _letters() -> Iterator[str]:
    for size in count(1):
        yield from map("".join, product(ascii_uppercase, repeat=size))


def _is_toe(node: Node, leg: Step) -> bool:
    return all(leg in (way.first, way.second) for way in node.passages)


def _leaves_throat(net: Topology, node: Node, run: list[Step]) -> bool:
    far, length_m = net.end_node(run[-1]), net.length_m(run)
    if not far.is_junction:
        return far.kind == "boundary" or length_m > _STUB_M
    if all(net.segment(step).line.kind == "crossover" for step in run):
        return False
    frogs = not _is_toe(node, run[0]) and not _is_toe(far, reverse(run[-1]))
    # A loop has a twin: another track that it can be reached instead of, at both ends.
    twin = any(net.end_node([*net.plain_run(leg)][-1]) is far for leg in node.legs if leg != run[0])
    return length_m > (_LOOP_M if frogs and twin else _THROAT_M)


def _fouling_m(net: Topology, node: Node, run: list[Step]) -> float:
    """How far out a train must stand to be clear of trains on the junction's other legs.

    Turnouts are drawn at their true angle, so this is a real distance on any scale.
    """
    if _is_toe(node, run[0]):
        return 0.0
    others = {segment_of(step) for leg in node.legs for step in net.plain_run(leg)}
    others -= {segment_of(step) for step in run}
    shape = Polyline(net.points(run))
    offsets_m = range(5, int(min(shape.length_m / 2, 150)), 5)
    index = PolylineIndex([Polyline(net.segments[number].points) for number in others])
    hits = index.near([shape.point_at(m) for m in offsets_m], FOULING_M)
    return max((m for m, found in zip(offsets_m, hits, strict=True) if found), default=0) + 5.0


def with_blocks(
    derived: Derived, alignment: Alignment, start_m: float, end_m: float, block_m: float
) -> Layout:
    """Signals for trains along the alignment, so that no block between two places is longer.

    Those that are there stay. None is put in a throat or at a platform, so a block across one
    may be longer.
    """
    net, layout = derived.net, derived.layout
    fixed_m = [0.0, alignment.length_m]
    for signal in (place.signal for place in net.signals if alignment.passes(place.signal.at)):
        along_m = alignment.locate(signal.at)[0]
        if angle_deg(signal.heading_deg or 0.0, alignment.heading_at(along_m)) < 90:
            fixed_m.append(along_m)
    before_m = max(m for m in fixed_m if m <= start_m)
    after_m = min(m for m in fixed_m if m >= end_m)
    first_m = before_m if start_m - before_m < block_m else start_m
    last_m = after_m if after_m - end_m < block_m else end_m
    marks_m = sorted({first_m, last_m, *(m for m in fixed_m if first_m < m < last_m)})
    wanted_m = [m for m in (first_m, last_m) if m not in fixed_m]
    for low_m, high_m in pairwise(marks_m):
        blocks = math.ceil((high_m - low_m) / block_m - 1e-9)
        wanted_m += [low_m + (high_m - low_m) * n / blocks for n in range(1, blocks)]
    barred = no_signals(net, alignment)
    for along_m in sorted(wanted_m):
        for low_m, high_m in (span for span in barred if span[0] < along_m < span[1]):
            along_m = low_m if along_m - low_m <= high_m - along_m else high_m
        clear = all(abs(along_m - m) >= min(HOME_M, block_m / 2) for m in fixed_m)
        if clear and 0 < along_m < alignment.length_m and alignment.allows(along_m):
            fixed_m.append(along_m)
            name = next_name("Bk", (*layout.signals, *layout.ends))
            at, heading = alignment.point_at(along_m), alignment.heading_at(along_m)
            layout = added(layout, Signal(layout.next_id(), name, at, heading))
    return layout


def no_signals(net: Topology, alignment: Alignment) -> list[tuple[float, float]]:
    """The throats and platforms along an alignment, in order."""
    junctions_m = [
        alignment.locate(n.at)[0] for n in net.nodes if n.is_junction and alignment.passes(n.at)
    ]
    spans = [(m - HOME_M, m + HOME_M) for m in junctions_m]
    spans += [(a, b) for a, b in pairwise(sorted(junctions_m)) if b - a <= _THROAT_M]
    for stop in (track.stop for track in net.tracks if alignment.passes(track.stop.at)):
        along_m, half_m = alignment.locate(stop.at)[0], (stop.platform_m or 200.0) / 2 + STARTER_M
        spans.append((along_m - half_m, along_m + half_m))
    merged: list[tuple[float, float]] = []
    for low_m, high_m in sorted(spans):
        if merged and low_m <= merged[-1][1]:
            low_m, high_m = merged[-1][0], max(high_m, merged.pop()[1])
        merged.append((low_m, high_m))
    return merged
