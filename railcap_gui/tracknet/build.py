"""From geometry to topology."""

from itertools import pairwise

from railcap_gui.layout.geometry import GAP_M, TOUCH_M, angle_deg
from railcap_gui.layout.model import Layout, Signal, Stop
from railcap_gui.tracknet import hazards
from railcap_gui.tracknet.names import give_names
from railcap_gui.tracknet.pieces import Cut, Leg, Piece, Site, cut_into_pieces
from railcap_gui.tracknet.placing import Placed, assign, place_on_track
from railcap_gui.tracknet.problems import Problem, of_note
from railcap_gui.tracknet.reading import read_site
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.tracknet.topology import (
    Meeting,
    Node,
    Passage,
    Segment,
    SignalPlace,
    StationTrack,
    Topology,
)
from railcap_gui.tracknet.turnouts import set_branch_speeds


def build_topology(layout: Layout) -> Topology:
    net = Topology()
    cut = cut_into_pieces(layout.lines)
    pieces, sites = cut.pieces, cut.sites
    few_signals = [of_note(note) for note in layout.notes if note.kind == "few_signals"]
    net.problems += few_signals + cut.problems
    levels = hazards.levels_marked(cut, layout.marks)
    placed = place_on_track([*layout.signals, *layout.stops], cut, net.problems)
    spans, arrivals = _cut_segments(net, pieces, placed)
    loose = _read_sites(net, layout, sites, spans, {mark.id for mark in levels.values()})
    free_ends = {node.index: node.at for node in net.nodes if node.is_free_end}
    for number, end in assign(layout.ends, free_ends, "a free end", net.problems).items():
        net.nodes[number].end = end
        net.nodes[number].kind = end.kind
    unmarked = [leg for number, leg in loose.items() if net.nodes[number].end is None]
    gaps = _gaps(unmarked, cut)
    net.problems += gaps + _dangling(unmarked, gaps)
    _add_signals(net, arrivals)
    _add_station_tracks(net, arrivals)
    give_names(net, layout)
    set_branch_speeds(net, layout.turnouts)
    net.problems += hazards.interlaced(net, cut, levels)
    if not few_signals:
        net.problems += hazards.unprotected(net)
    net.problems += [of_note(note) for note in layout.notes if note.kind != "few_signals"]
    return net


Arrival = tuple[Signal | Stop, int, bool]
"""An object, a step next to it in the direction it faces, and whether it ends that step."""


def _cut_segments(
    net: Topology, pieces: list[Piece], placed: list[Placed]
) -> tuple[list[tuple[int, int]], list[Arrival]]:
    """Cuts the pieces at signals and stops. Returns each piece's first and last segment too."""
    on_piece: dict[int, list[Placed]] = {}
    for spot in sorted(placed, key=lambda spot: (spot.offset_m, spot.item.name)):
        on_piece.setdefault(spot.piece.index, []).append(spot)
    spans, arrivals = [], []
    for piece in pieces:
        first, length_m = len(net.segments), piece.shape.length_m
        cuts_m = [0.0]
        for spot in on_piece.get(piece.index, ()):
            if spot.offset_m == 0:
                arrivals.append((spot.item, 2 * first + (not spot.forward), not spot.forward))
                continue
            if len(cuts_m) == 1 or spot.offset_m - cuts_m[-1] > TOUCH_M:
                cuts_m.append(spot.offset_m)
            before = first + len(cuts_m) - 2
            arrivals.append((spot.item, 2 * before + (not spot.forward), spot.forward))
        if len(cuts_m) == 1 or cuts_m[-1] < length_m:
            cuts_m.append(length_m)
        for start_m, end_m in pairwise(cuts_m):
            points = piece.shape.points if len(cuts_m) == 2 else piece.shape.part(start_m, end_m)
            real_m = (end_m - start_m) * piece.scale
            offsets_m = (piece.start_m + start_m, piece.start_m + end_m)
            number = len(net.segments)
            net.segments.append(Segment(piece.line, points, real_m, *offsets_m, [-1, -1]))
            if number > first:
                legs = [2 * number - 1, 2 * number]
                way = Passage(legs[0], legs[1], 0, 0.0, True)
                net.add_node(Node(len(net.nodes), points[0], "joint", legs, [way]))
        spans.append((first, len(net.segments) - 1))
    return spans, arrivals


def _read_sites(
    net: Topology, layout: Layout, sites: list[Site], spans: list[tuple[int, int]], in_use: set[int]
) -> dict[int, Leg]:
    """Adds the nodes of every site. Returns the nodes that are the only leg of theirs."""
    # Only stated connections mean anything where a mere two legs meet.
    shared = {i: site.at for i, site in enumerate(sites) if len(site.legs) > 1}
    strays: list[Problem] = []
    marks = assign(layout.marks, shared, "a place where tracks meet", strays)
    net.problems += [problem for problem in strays if problem.objects[0] not in in_use]
    loose = {}
    for number, site in enumerate(sites):
        mark = marks.get(number)
        steps = [
            2 * spans[leg.piece.index][0] if leg.forward else 2 * spans[leg.piece.index][1] + 1
            for leg in site.legs
        ]
        headings = [leg.heading_deg for leg in site.legs]
        first = len(net.nodes)
        readings = read_site(site, mark, net.problems)
        for reading in readings:
            passages = [
                Passage(
                    steps[a],
                    steps[b],
                    branches,
                    180 - angle_deg(headings[a], headings[b]),
                    (a, b) in reading.through,
                )
                for (a, b), branches in reading.passages.items()
            ]
            legs = [steps[leg] for leg in reading.legs]
            node = Node(len(net.nodes), site.at, reading.kind, legs, passages, reading.switches)
            node.mark = mark
            net.add_node(node)
        if len(site.legs) == 1:
            loose[first] = site.legs[0]
        elif len(site.legs) > 2 or mark:
            nodes = list(range(first, len(net.nodes)))
            bridge = sum(bool(reading.passages) for reading in readings) > 1
            by_leg = dict(zip(steps, headings, strict=True))
            net.meetings.append(Meeting(site.at, by_leg, nodes, mark, bridge))
    return loose


def _gaps(ends: list[Leg], cut: Cut) -> list[Problem]:
    """Unmarked free ends that nearly meet other track."""
    points = [leg.piece.shape.points[0 if leg.forward else -1] for leg in ends]
    problems = []
    reported = set()
    for leg, at, hits in zip(ends, points, cut.near(points, GAP_M - 1e-6), strict=True):
        own, line = leg.piece, leg.line
        inner = cut.sites[own.sites[leg.forward]]
        if own.shape.length_m < GAP_M and len(inner.legs) > 2:
            cause = f"Line {line.name} runs {own.shape.length_m:.2f} m past the track it meets"
            remedy = "Shorten it to end there, or mark the end if it is meant"
            problems.append(Problem("overshoot", cause, remedy, at, (line.id,), inner.at))
            continue
        behind = {other.piece.index for other in inner.legs if own.shape.length_m < GAP_M}
        end_m = 0.0 if leg.forward else own.shape.length_m
        for hit in hits:
            if hit.polyline == own.index:
                if abs(hit.offset_m - end_m) < 3 * GAP_M:
                    continue
            elif hit.polyline in behind:
                continue
            other = cut.pieces[hit.polyline]
            target = other.shape.point_at(hit.offset_m)
            pair = frozenset((round(x, 2), round(y, 2)) for x, y in (at, target))
            if pair not in reported:
                reported.add(pair)
                cause = (
                    f"There is a gap of {hit.distance_m:.2f} m between the end of line "
                    f"{line.name} and line {other.line.name}"
                )
                remedy = "Close the gap, or mark the end as a buffer or boundary if it is meant"
                problems.append(Problem("gap", cause, remedy, at, (line.id, other.line.id), target))
            break
    return problems


def _dangling(ends: list[Leg], gaps: list[Problem]) -> list[Problem]:
    """Crossovers whose track is gone. Trains would leave the layout over them, unnoticed."""
    found: dict[int, Problem] = {}
    nearly_joined = {line for gap in gaps for line in gap.objects}
    for leg in ends:
        line, at = leg.line, leg.piece.shape.points[0 if leg.forward else -1]
        if line.kind == "crossover" and line.id not in nearly_joined:
            cause = f"Crossover {line.name} ends on no track, and that end counts as a boundary"
            remedy = "Drag the end onto a track, or delete the crossover"
            found.setdefault(line.id, Problem("dangling", cause, remedy, at, (line.id,)))
    return list(found.values())


def _across(node: Node, leg: int) -> int | None:
    return next((other for other in node.legs if other != leg), None)


def _add_signals(net: Topology, arrivals: list[Arrival]) -> None:
    taken: dict[tuple[int | None, int | None], Signal] = {}
    for signal, step, at_end in sorted(arrivals, key=lambda a: (a[0].name, a[0].id)):
        if not isinstance(signal, Signal):
            continue
        node = net.end_node(step) if at_end else net.start_node(step)
        other = _across(node, reverse(step) if at_end else step)
        ways = (step, other) if at_end else (None if other is None else reverse(other), step)
        first = taken.setdefault(ways, signal)
        if first is signal:
            net.signals.append(SignalPlace(signal, signal.name, node.index, *ways))
        else:
            cause = f"Signal {signal.name} stands at the same place as {first.name}, and is ignored"
            ids = (signal.id, first.id)
            net.problems.append(Problem("doubled", cause, "Delete one", signal.at, ids))


def _add_station_tracks(net: Topology, arrivals: list[Arrival]) -> None:
    signalled = {place.node for place in net.signals}
    before = {place.node: place.arriving for place in net.signals if place.arriving is not None}
    named: dict[int, Stop] = {}
    for stop, step, at_end in sorted(arrivals, key=lambda a: (a[0].name, a[0].id)):
        if not isinstance(stop, Stop):
            continue
        node = net.end_node(step) if at_end else net.start_node(step)
        # A stop right at a signal names the track in front of it, where trains stand.
        step = before.get(node.index, step)
        sides = []
        clear: set[int] = set()
        for first in (reverse(step), step):
            run = list(net.plain_run(first))
            clear.update(segment_of(s) for s in run)
            ends = (i for i, s in enumerate(run) if net.end_node(s).index in signalled)
            sides.append(run[: next(ends, len(run)) + 1])
        steps = tuple(dict.fromkeys([reverse(s) for s in reversed(sides[0])] + sides[1]))
        first_stop = named.setdefault(segment_of(min(steps)), stop)
        if first_stop is not stop:
            cause = (
                f"Station tracks {stop.name} and {first_stop.name} are the same stretch of track"
            )
            remedy = "Delete one, or put a signal between them"
            net.problems.append(
                Problem("doubled", cause, remedy, stop.at, (stop.id, first_stop.id))
            )
        clear_m = net.length_m(2 * segment for segment in clear)
        net.tracks.append(
            StationTrack(stop, stop.name, node.index, steps, net.length_m(steps), clear_m)
        )
