"""The ways in which a meeting of tracks or a free end can be read, as edits."""

from collections.abc import Collection
from itertools import combinations
from typing import Literal, NamedTuple

from msgspec.structs import replace

from railcap_gui.layout.edits import added, without
from railcap_gui.layout.geometry import ahead, angle_deg, heading_deg
from railcap_gui.layout.model import End, Layout, Mark, MarkKind
from railcap_gui.tracknet.contacts import SHARPEST_TURN_DEG
from railcap_gui.tracknet.topology import Meeting, Node, Topology

LegPair = tuple[int, int]


class Crossing(NamedTuple):
    kind: MarkKind
    side_deg: float | None = None


def passable(meeting: Meeting) -> list[LegPair]:
    """The pairs of legs between which a train could run."""
    return [
        (a, b)
        for a, b in combinations(sorted(meeting.legs), 2)
        if 180 - angle_deg(meeting.legs[a], meeting.legs[b]) < SHARPEST_TURN_DEG
    ]


def connected(net: Topology, meeting: Meeting) -> set[LegPair]:
    ways = (way for index in meeting.nodes for way in net.nodes[index].passages)
    return {(min(way.first, way.second), max(way.first, way.second)) for way in ways}


def crossings(meeting: Meeting) -> dict[Crossing, set[LegPair]]:
    """What two tracks that cross here can be, each with the legs that it connects."""
    around, possible = sorted(meeting.legs, key=meeting.legs.__getitem__), set(passable(meeting))
    straight = {(min(pair), max(pair)) for pair in zip(around[:2], around[2:], strict=False)}
    if len(around) != 4 or not straight <= possible:
        return {}
    found = {Crossing("diamond"): straight}
    if len(possible) == 4:
        for a, b in sorted(possible - straight):
            side = ahead(ahead((0.0, 0.0), meeting.legs[a], 1), meeting.legs[b], 1)
            found[Crossing("single_slip", heading_deg((0.0, 0.0), side))] = straight | {(a, b)}
        found[Crossing("double_slip")] = possible
    return found | {Crossing("bridge"): straight}


def crossing_now(net: Topology, meeting: Meeting) -> Crossing | None:
    now = connected(net, meeting)
    fits = (c for c, pairs in crossings(meeting).items() if pairs == now)
    return next((c for c in fits if (c.kind == "bridge") == meeting.is_bridge), None)


def unmarked(layout: Layout, meeting: Meeting) -> Layout:
    """Also drops an import's guess about the place, which the user has now settled."""
    notes = {note.id for note in layout.notes if note.at == meeting.at}
    return without(layout, notes | ({meeting.mark.id} if meeting.mark else set()))


def with_crossing(layout: Layout, meeting: Meeting, crossing: Crossing) -> Layout:
    name = meeting.mark.name if meeting.mark else ""
    return added(unmarked(layout, meeting), Mark(layout.next_id(), name, meeting.at, *crossing))


def with_connections(
    layout: Layout, meeting: Meeting, pairs: Collection[LegPair], apart: bool
) -> Layout:
    """With `apart`, tracks that are not linked pass each other on a bridge."""
    name = meeting.mark.name if meeting.mark else ""
    headings = tuple((meeting.legs[a], meeting.legs[b]) for a, b in sorted(pairs))
    kind: MarkKind = "bridge" if apart and pairs else "stated"
    mark = Mark(layout.next_id(), name, meeting.at, kind, None, headings)
    return added(unmarked(layout, meeting), mark)


def end_of(layout: Layout, node: Node) -> End:
    """Its record, or the one that an unmarked end would get. That keeps its automatic name."""
    return node.end or End(layout.next_id(), "", node.at)


def with_end(layout: Layout, node: Node, kind: Literal["boundary", "buffer"]) -> Layout:
    end = replace(end_of(layout, node), kind=kind)
    return added(without(layout, {end.id}), end)
