"""Work on what is there: platforms, longer tracks, faster turnouts, and taking things out."""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from railcap_gui.design.changes.model import Change, Kind, Move, Wording
from railcap_gui.design.changes.site import CLEAR_M, SPARE_M, Site
from railcap_gui.errors import InputError
from railcap_gui.layout.edits import updated
from railcap_gui.layout.following import Follower
from railcap_gui.layout.geometry import TOUCH_M, Polyline, ahead, heading_deg
from railcap_gui.layout.hits import Vertex
from railcap_gui.layout.model import Layout, Line, Point
from railcap_gui.layout.parts import deleted
from railcap_gui.layout.snapping import TURNOUT_SPEED_KMH
from railcap_gui.tracknet.signalling import HOME_M
from railcap_gui.tracknet.stations import room_m
from railcap_gui.tracknet.steps import Step, reverse
from railcap_gui.tracknet.topology import Node, StationTrack, Topology
from railcap_gui.tracknet.turnouts import suggested_kmh, turnout_ratio
from railcap_gui.traffic.classes import TrainClass
from railcap_gui.traffic.trains import class_of

_LONGEST_LOOP_M = 2000.0


def _still_there(layout: Layout, ids: Collection[int]) -> None:
    if not layout.by_id().keys() >= set(ids):
        raise InputError("what it would alter is not there")


def with_platform(layout: Layout, name: str, length_m: float) -> Layout:
    stop = next((stop for stop in layout.stops if stop.name == name), None)
    if stop is None:
        raise InputError(f"there is no track {name}")
    return updated(layout, replace(stop, platform_m=length_m))


def _shifted(layout: Layout, ids: Sequence[int], vertices: Sequence[Vertex], by: Point) -> Layout:
    """A stated length grows with its line."""
    _still_there(layout, [*ids, *(line for line, _ in vertices)])
    made, old = Follower(layout).shifted(ids, vertices, by), {one.id: one for one in layout.lines}
    stretched = [
        replace(line, length_m=round(line.length_m * _drawn_m(line) / _drawn_m(old[line.id]), 2))
        for line in made.lines
        if line.length_m and line.points != old[line.id].points
    ]
    return updated(made, *stretched)


def _drawn_m(line: Line) -> float:
    return Polyline(line.points).length_m


def _tip(line: Line, at: Point) -> int | None:
    ends = (0, len(line.points) - 1)
    return next((i for i in ends if math.dist(line.points[i], at) <= TOUCH_M), None)


def _toe(node: Node) -> Step | None:
    """The leg of a plain switch on which its two ways come together."""
    shared = set(node.legs).intersection(*({w.first, w.second} for w in node.passages))
    return shared.pop() if node.kind == "switch" and len(node.legs) == 3 and shared else None


def _branch(net: Topology, node: Node) -> tuple[Line, int] | None:
    """The line that ends at a switch on one that runs through, with the position of that end."""
    lines = [net.segment(leg).line for leg in node.legs]
    ending = [(line, i) for line in lines if (i := _tip(line, node.at)) is not None]
    return ending[0] if _toe(node) is not None and len(ending) == 1 else None


def _wanting(site: Site, track: StationTrack) -> list[TrainClass]:
    """The trains that might stand there: those without a path, and those that come by.

    Of those that come by, only the ones that turn or end at its station can use a dead end.
    """
    inputs, stations = site.inputs, site.derived.stations
    found = [class_of(lost.row, inputs.classes) for lost in inputs.movements.not_carried]
    ends = (site.net.end_node(site.whole_run(leg)[-1]) for leg in site.net.nodes[track.node].legs)
    dead_end = any(node.kind == "buffer" for node in (*ends, site.net.nodes[track.node]))
    own = {other.node for other in stations.of(track).tracks}
    for path in site.paths:
        steps = (s for run in path.runs for s in run.steps[-1 if dead_end else 0 :])
        found += [path.train] * any(site.net.end_node(step).index in own for step in steps)
    return list(dict.fromkeys(found))


def platforms(site: Site, kinds: Collection[Kind]) -> Iterator[Move]:
    """For trains that stop, on the tracks of stations that have platforms already."""
    stations = site.derived.stations
    for track in site.net.tracks:
        now_m = track.stop.platform_m
        kind: Kind = "extension" if now_m else "platform"
        if now_m is None or kind not in kinds or not stations.of(track).platforms:
            continue
        lengths_m = sorted({train.length_m for train in _wanting(site, track) if train.stops})
        for length_m in [m for m in lengths_m if now_m < m <= track.length_m][-2:]:
            yield Move((_platform(site, track, kind, length_m),), (kind, track.name))


def _platform(site: Site, track: StationTrack, kind: Kind, length_m: float) -> Change:
    noun = "longer platform" if track.stop.platform_m else "platform"
    wording = Wording(noun, f"at track {track.name}", "let", f"trains of {length_m:g} m call")
    build = partial(with_platform, name=track.stop.name, length_m=length_m)
    return Change(kind, site.net.points(track.steps), wording, build, length_m)


def extensions(site: Site) -> Iterator[Move]:
    """Of each track that is too short for some train, at either end."""
    for track in site.net.tracks:
        for train in sorted(_wanting(site, track), key=lambda train: -train.length_m):
            if train.length_m <= room_m(track):
                break
            for leg in site.net.nodes[track.node].legs:
                if change := _extension(site, track, leg, train.length_m):
                    platform_m = track.stop.platform_m
                    short = train.stops and platform_m and platform_m < train.length_m
                    more = [_platform(site, track, "extension", train.length_m)] if short else []
                    yield Move((change, *more), ("extension", track.name, train.length_m))


def _extension(site: Site, track: StationTrack, leg: Step, length_m: float) -> Change | None:
    """The buffer or the loop's turnout moves outwards, and the signals that belong to it."""
    net = site.net
    run = list(net.plain_run(leg))
    node, segment = net.end_node(run[-1]), net.segment(leg)
    scale = segment.length_m / Polyline(segment.points).length_m
    by_m = math.ceil((length_m + SPARE_M - min(track.length_m, room_m(track))) / 10) * 10 / scale
    toe, moving = _toe(node), list[int]()
    if node.kind == "buffer":
        line = net.segment(run[-1]).line
        way_deg, tip = heading_deg(*net.points(run[-1:])[-2:]), _tip(line, node.at)
        vertices = [] if tip is None else [(line.id, tip)]
        corner = node.at
    elif toe is not None and (branch := _branch(net, node)) and len(branch[0].points) > 2:
        (line, tip), way_deg = branch, heading_deg(*net.points([toe])[:2])
        inner = tip - 1 if tip else 1
        vertices, corner = [(line.id, tip), (line.id, inner)], line.points[inner]
        outside = list(net.plain_run(toe))
        if net.length_m(outside) / scale < by_m + HOME_M + 2 * CLEAR_M:
            return None
        reach_m = {one: math.dist(node.at, track.stop.at) - 1 for one in node.legs}
        for one, within_m in (reach_m | {toe: by_m + HOME_M}).items():
            nodes = {net.end_node(step).index for step in net.plain_run(one)}
            near = (s.signal for s in net.signals if s.node in nodes)
            moving += [s.id for s in near if math.dist(s.at, node.at) < within_m]
    else:
        return None
    by = ahead((0.0, 0.0), way_deg, by_m)
    points = (
        ahead(corner, way_deg, min(by_m / 2, 8 * site.row_m * site.ratio)),
        ahead(corner, way_deg, by_m),
    )
    if not vertices or not site.limits.allows(points) or site.crosses((corner, points[1])):
        return None
    where = f"of track {track.name} by {by_m * scale:,.0f} m"
    wording = Wording("lengthening", where, "make", f"room for trains of {length_m:g} m")
    build = partial(_shifted, ids=moving, vertices=vertices, by=by)
    return Change("extension", (corner, points[1]), wording, build)


def faster_turnouts(site: Site) -> Iterator[Move]:
    """The next flatter one, at both ends of a crossover or loop on which trains reach the limit."""
    net, seen = site.net, set[int]()
    for step in (step for section in site.hot for step in site.steps_in(section)):
        run = site.whole_run(step)
        for node in (net.start_node(run[0]), net.end_node(run[-1])):
            branch = _branch(net, node)
            if branch and branch[0].id not in seen:
                seen.add(branch[0].id)
                if change := _faster(site, branch[0]):
                    yield Move((change,), ("speed", branch[0].id))


def _faster(site: Site, line: Line) -> Change | None:
    net = site.net
    ends = [(n, b[1]) for n in net.nodes if (b := _branch(net, n)) and b[0] is line]
    used = any(net.segment(step).line is line for step in site.users)
    stated = [node.branch_speed_kmh for node, _ in ends if node.branch_speed_kmh]
    # Even on a map, a line that is drawn straight has the angles of its turnouts.
    layout = replace(site.layout, crs="") if len(line.points) <= 4 else site.layout
    ratios = [turnout_ratio(layout, node) for node, _ in ends]
    # A short line between two switches is as slow as it is because of them.
    whole = len(ends) == 2 and _drawn_m(line) < _LONGEST_LOOP_M
    whole &= all(ratio is None or line.limit_kmh <= suggested_kmh(ratio) for ratio in ratios)
    now_kmh = min([line.limit_kmh, *stated])
    hosts_kmh = min(max(net.limit_kmh(leg) for leg in node.legs) for node, _ in ends)
    better = [(r, kmh) for r, kmh in TURNOUT_SPEED_KMH.items() if kmh > now_kmh]
    if not (used and better) or now_kmh >= (hosts_kmh if whole else min(hosts_kmh, line.limit_kmh)):
        return None
    ratio, speed_kmh = better[0][0], min(better[0][1], hosts_kmh)
    moves: dict[Vertex, Point] = {}
    for (node, tip), drawn in zip(ends, ratios, strict=True):
        toe = _toe(node)
        # A map or a schematic does not show the room that a flatter turnout needs.
        if drawn is None or toe is None:
            return None
        edge_m = math.dist(node.at, line.points[tip - 1 if tip else 1])
        by_m = (
            max(ratio - drawn, 0.0) * edge_m / math.hypot(drawn, 1) / (1 + (len(line.points) == 2))
        )
        outside = Polyline(net.points([toe]))
        if outside.length_m < by_m + CLEAR_M:
            return None
        moves[line.id, tip] = outside.point_at(by_m)
    noun = f"{speed_kmh:g} km/h turnout"
    wording = Wording(noun, f"for {line.kind} {line.name}", "let", "trains clear it sooner")
    build = partial(_flattened, line=line, moves=moves, speed_kmh=speed_kmh)
    return Change("speed", line.points, wording, build, speed_kmh)


def _flattened(layout: Layout, line: Line, moves: dict[Vertex, Point], speed_kmh: float) -> Layout:
    if line not in layout.lines:
        raise InputError(f"line {line.name} is not there")
    made = Follower(layout).reshaped(moves)
    now = next(one for one in made.lines if one.id == line.id)
    tips = set(moves.values())
    turnouts = tuple(
        replace(one, branch_speed_kmh=speed_kmh)
        if any(math.dist(one.at, at) < 1 for at in tips)
        else one
        for one in made.turnouts
    )
    faster = replace(now, speed_kmh=max(speed_kmh, now.limit_kmh), speed_back_kmh=None)
    return replace(updated(made, faster), turnouts=turnouts)


def _without(layout: Layout, number: int) -> Layout:
    _still_there(layout, [number])
    return deleted(layout, {number})


def removals(site: Site) -> Iterator[Move]:
    """Of each crossover, loop and siding, those that no train uses first."""
    net, found = site.net, []
    for line in site.layout.lines:
        own = [n for n, s in enumerate(net.segments) if s.line is line]
        nodes = {net.nodes[n].index: net.nodes[n] for s in own for n in net.segments[s].nodes}
        tips = [n for n in nodes.values() if _tip(line, n.at) is not None]
        branches = [n for n in tips if (b := _branch(net, n)) and b[0] is line]
        buffers = [node for node in tips if node.kind == "buffer"]
        switches = sum(node.is_junction and node.kind != "diamond" for node in nodes.values())
        if branches and len(branches) + len(buffers) == 2 and switches == len(branches):
            used = any(s in site.users or reverse(s) in site.users for s in (2 * n for n in own))
            names = [track.name for track in net.tracks if track.node in nodes]
            what = f"track {names[0]}" if names else f"{line.kind} {line.name}"
            wording = Wording("removal", f"of {what}", "leave", "enough for the target")
            change = Change("removal", line.points, wording, partial(_without, number=line.id))
            found.append((used, Move((change,), change)))
    return (move for _, move in sorted(found, key=lambda pair: pair[0]))
