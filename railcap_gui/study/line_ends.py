"""Names the two ends of a double line in one step: "West in" and "West out", together "West"."""

import math
from typing import Literal

from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.edits import added, without
from railcap_gui.layout.geometry import angle_deg, heading_deg
from railcap_gui.layout.model import End, Layout
from railcap_gui.study import renaming
from railcap_gui.study.model import Study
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
