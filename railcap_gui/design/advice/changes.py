"""The single changes that could be made to a layout."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Literal

from msgspec.structs import replace

from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.design.changes.rooms import Link, Room, rooms
from railcap_gui.layout.edits import updated
from railcap_gui.layout.geometry import compass, heading_deg
from railcap_gui.layout.model import Layout, Point
from railcap_gui.layout.shapes import with_crossover
from railcap_gui.settings import DrawingSettings
from railcap_gui.tracknet import marking
from railcap_gui.tracknet.steps import is_backward, reverse, segment_of
from railcap_gui.tracknet.topology import Meeting, Topology
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import class_of

Kind = Literal["crossover", "slip", "bridge", "platform"]


@dataclass(frozen=True, slots=True)
class Change:
    kind: Kind
    name: str
    """For the alternative that it would become."""
    description: str
    layout: Layout
    points: tuple[Point, ...]
    """The track that it adds or alters, or one place."""
    family: Hashable
    """Equal for changes that differ only in where along the same tracks they lie."""
    links: tuple[Link, ...] = ()
    open_line: bool = False


def changes_to(inputs: Inputs) -> list[Change]:
    # With the names written in, every old switch keeps its own in the changed layout.
    derived, settings = inputs.derived.with_names_remembered(), inputs.settings
    layout, net = derived.layout, derived.net
    ratio, widest_m = settings.get(DrawingSettings).ratio, settings.get(AdviceSettings).widest_m
    found = [_crossover(layout, net, room) for room in rooms(net, ratio, widest_m)]
    found += [change for meeting in net.meetings for change in _crossings(layout, net, meeting)]
    return [*found, *_platforms(layout, inputs)]


def _landmark(net: Topology, at: Point, segment: int) -> str:
    """Says where a point lies from the nearest named thing on its own track."""
    names = {track.node: f"the stop of track {track.name}" for track in net.tracks}
    names |= {place.node: f"signal {place.name}" for place in net.signals}
    nodes = [net.end_node(step) for back in (0, 1) for step in net.plain_run(2 * segment + back)]
    named = [node for node in nodes if node.name or node.index in names]
    if not named:
        return ""
    node = min(named, key=lambda node: math.dist(node.at, at))
    name = node.label if node.name else names[node.index]
    return (
        f", starting {math.dist(node.at, at):,.0f} m {compass(heading_deg(node.at, at))} of {name}"
    )


def _crossover(layout: Layout, net: Topology, room: Room) -> Change:
    (first, last), start, end = room.link, room.start, room.end
    links = ((first, last), (reverse(last), reverse(first)))
    # It is described from west to east, unless trains can only run it the other way.
    usable = [net.allows(a) and net.allows(b) for a, b in links]
    if not usable[0] or (usable[1] and start.at > end.at):
        start, end, (first, last) = end, start, links[1]
    way = f"from {start.line.name} to {end.line.name}"
    description = (
        f"Add a crossover {way} for trains going {compass(heading_deg(start.at, end.at))}"
        f"{_landmark(net, start.at, segment_of(first))}"
        f"{', making a scissors' * room.crosses}{', outside the signals' * room.open_line}"
    )
    return Change(
        "crossover",
        f"Crossover {way}",
        description,
        with_crossover(layout, start, end, room.ratio),
        (start.at, end.at),
        (start.line.id, is_backward(first), end.line.id, is_backward(last)),
        links,
        room.open_line,
    )


def _crossings(layout: Layout, net: Topology, meeting: Meeting) -> Iterator[Change]:
    now = marking.crossing_now(net, meeting)
    if now is None or now.kind not in ("diamond", "single_slip"):
        return
    node, connected = net.nodes[meeting.nodes[0]], marking.connected(net, meeting)
    lines = [net.segment(leg).line for leg in meeting.legs]
    where = f"{node.label} ({' and '.join(dict.fromkeys(line.name for line in lines))})"
    for crossing, pairs in marking.crossings(meeting).items():
        changed, place = marking.with_crossing(layout, meeting, crossing), (meeting.at,)
        family = node.index, crossing
        # The two halves of a scissors leave no room for ramps.
        if crossing.kind == "bridge" and now.kind == "diamond":
            if any(line.kind != "crossover" for line in lines):
                text = f"Replace {where} with a bridge"
                yield Change("bridge", f"Bridge at {node.name}", text, changed, place, family)
        elif pairs > connected:
            what = crossing.kind.replace("_", " ")
            side = (
                "" if crossing.side_deg is None else f", curved on the {compass(crossing.side_deg)}"
            )
            links = tuple(
                x for a, b in sorted(pairs - connected) for x in ((reverse(a), b), (reverse(b), a))
            )
            name, text = f"{what.capitalize()} at {node.name}", f"Make {where} a {what}{side}"
            yield Change("slip", name, text, changed, place, family, links)


def _platforms(layout: Layout, inputs: Inputs) -> Iterator[Change]:
    """To the length of each stopping train that the track has room for, the longest two."""
    net = inputs.derived.net
    trains = (class_of(r, inputs.classes) for r in inputs.traffic if r.trains)
    lengths_m = sorted({train.length_m for train in trains if train.stops})
    for track in net.tracks:
        now_m = track.stop.platform_m
        wanted = [] if now_m is None else [m for m in lengths_m if now_m < m <= track.length_m]
        for length_m in wanted[-2:]:
            text = f"Lengthen the platform of track {track.name} from {now_m:g} m to {length_m:g} m"
            yield Change(
                "platform",
                f"Platform of {length_m:g} m at track {track.name}",
                text if now_m else f"Build a platform of {length_m:g} m at track {track.name}",
                updated(layout, replace(track.stop, platform_m=length_m)),
                net.points(track.steps),
                track.name,
            )
