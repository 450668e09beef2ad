"""The two ends of a double line: "West in" and "West out", together "West"."""

import math
from typing import Literal

from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.edits import added, without
from railcap_gui.layout.geometry import angle_deg, heading_deg
from railcap_gui.layout.model import End, Layout
from railcap_gui.study import renaming
from railcap_gui.study.model import Study
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.topology import Node, Topology

_BESIDE_M = 15.0
_STAGGER_M = 100.0
_PARALLEL_DEG = 15.0


def _inwards_deg(net: Topology, node: Node) -> float:
    return heading_deg(*net.points(node.legs[:1])[:2])


def _left_m(net: Topology, node: Node, other: Node) -> float:
    turn_deg = heading_deg(node.at, other.at) - _inwards_deg(net, node)
    return math.dist(node.at, other.at) * math.sin(math.radians(turn_deg))


def _nearest(net: Topology, node: Node) -> Node | None:
    beside = [
        (apart_m, other.index)
        for other in net.nodes
        if other.kind == "boundary" and math.dist(node.at, other.at) < _STAGGER_M
        if angle_deg(_inwards_deg(net, node), _inwards_deg(net, other)) < _PARALLEL_DEG
        if 1 < (apart_m := abs(_left_m(net, node, other))) < _BESIDE_M
    ]
    return net.nodes[min(beside)[1]] if beside else None


def double_line_at(net: Topology, node: Node) -> tuple[Node, Node] | None:
    """This boundary and the one beside it: first the right one, as a train that enters sees it."""
    twin = _nearest(net, node) if node.kind == "boundary" else None
    if twin is None:
        return None
    # A branch that ends beside a double line is no part of it.
    apart_m = [abs(_left_m(net, twin, other)) for other in (node, _nearest(net, twin) or node)]
    if apart_m[0] > apart_m[1] + 0.5:
        return None
    return (node, twin) if _left_m(net, node, twin) > 0 else (twin, node)


def line_name(net: Topology, boundary: str) -> str:
    """The name that a boundary for one direction shares with those beside it; else its own.

    A map's group may be a line that passes through, with ends on both sides of the station.
    """
    end = next((n.end for n in net.nodes if n.is_free_end and n.name == boundary), None)
    if not (end and end.group and (end.direction != "both" or end.regular)):
        return boundary
    others = (node for node in net.nodes if node.end and node.end.group == end.group)
    beside = all(math.dist(node.at, end.at) < _STAGGER_M for node in others)
    return end.group if beside else boundary


def _one_line(*ends: Node) -> bool:
    """Two-way tracks side by side are two single lines if they are named after different places."""
    two_way = [n.end for n in ends if n.end and n.end.direction == "both" and not n.end.regular]
    places = {end.group or end.name.strip("0123456789 ") for end in two_way if end.name}
    return len(places) < 2


def way_back(derived: Derived, origin: str, destination: str) -> tuple[str, str]:
    """From and to of the return service, which on a double line takes the other track."""

    def opposite(name: str, starts: bool) -> str:
        places = derived.places.find(name)
        if any(place.kind == "signal" for place in places):
            raise InputError(f"signal {name} is for one direction only")
        if len(places) == 1 and (pair := double_line_at(net, net.nodes[places[0].node])):
            twin = next(node for node in pair if node.index != places[0].node)
            if _one_line(*pair) and (twin.inbound if starts else twin.outbound):
                return twin.name
        if not any(place.starts if starts else place.ends for place in places):
            raise InputError(f"no train can {'enter' if starts else 'leave'} at {name}")
        return name

    net = derived.net
    back = opposite(destination, True), opposite(origin, False)
    if origin == destination or back == (origin, destination):
        raise InputError("it turns back by itself")
    return back


def with_double_line_named(
    study: Study, number: int, entry: str, leaving: str, name: str, wrong_line: bool
) -> Study:
    """`entry` and `leaving` are their names so far. Every alternative that has them follows.

    With `wrong_line` trains may use either track, and keep to their own where they can.
    """
    if not name:
        raise InputError("it needs a name")
    layout = study.alternative(number).layout
    groups = {end.group for end in layout.ends if end.name in (entry, leaving)}
    others = {end.group for end in layout.ends if end.name not in (entry, leaving)}
    if name in set(renaming.names_of(layout, "place")) - {entry, leaving}:
        raise InputError(f'the name "{name}" is in use')
    for old in groups - others - {""}:
        study = renaming.renamed(study, "group", old, name)
    # By way of names that nobody can have typed, since the two may be changing places.
    ways: dict[Literal["in", "out"], str] = {"in": entry, "out": leaving}
    for way, old in ways.items():
        study = renaming.renamed(study, "place", old, f"\0{way}")
    for way in ways:
        renaming.check_name(study, number, "place", f"\0{way}", f"{name} {way}")
        study = renaming.renamed(study, "place", f"\0{way}", f"{name} {way}")
        for one in study.alternatives:
            study = study.with_layout(one.id, _with_way(one.layout, name, way, wrong_line))
    return study


def _with_way(layout: Layout, name: str, way: Literal["in", "out"], wrong_line: bool) -> Layout:
    own = f"{name} {way}"
    at = next((node.at for node in layout.node_names if node.free_end and node.name == own), None)
    end = next((end for end in layout.ends if end.name == own or (at and end.at == at)), None)
    end = end or (at and End(layout.next_id(), own, at))
    if not end or end.kind != "boundary":
        return layout
    direction, regular = ("both", way) if wrong_line else (way, None)
    end = replace(end, name=own, group=name, direction=direction, regular=regular)
    return added(without(layout, {end.id}), end)
