"""The speeds over the branches of switches and slips."""

import math
from collections.abc import Sequence

from msgspec.structs import replace

from railcap_gui.layout.geometry import ON_TRACK_M, heading_deg
from railcap_gui.layout.model import Layout, Point, Side, Turnout
from railcap_gui.layout.view import is_schematic
from railcap_gui.tracknet.placing import OFFER_M, nearby
from railcap_gui.tracknet.problems import Problem
from railcap_gui.tracknet.topology import Node, Topology

_SHARP_KMH = 25.0


def has_branch(node: Node) -> bool:
    return node.is_junction and node.kind != "diamond"


def set_branch_speeds(net: Topology, turnouts: Sequence[Turnout]) -> None:
    """Gives each turnout's speed to the switch that it stands on. Of two, the lower holds."""
    if not turnouts:
        return
    nodes = [node for node in net.nodes if has_branch(node)]
    near = nearby([turnout.at for turnout in turnouts], [node.at for node in nodes], OFFER_M)
    for turnout, found in zip(turnouts, near, strict=True):
        node, speed_kmh = nodes[found[0]] if found else None, turnout.branch_speed_kmh
        if node is None or math.dist(node.at, turnout.at) > ON_TRACK_M:
            cause = f"A branch speed of {speed_kmh:g} km/h is not at a switch, and is ignored"
            remedy, target = "Move it there, or delete it", node.at if node else None
            net.problems.append(Problem("stray_turnout", cause, remedy, turnout.at, (), target))
            continue
        node.branch_speed_kmh = min(node.branch_speed_kmh or speed_kmh, speed_kmh)
        if turnout.side and len(node.legs) == 3 and len(node.passages) == 2:
            _make_branch(net, node, turnout.side)


def _make_branch(net: Topology, node: Node, side: Side) -> None:
    first, second = node.passages
    headings = [
        heading_deg(*net.points([leg])[:2])
        for way, other in ((first, second), (second, first))
        for leg in {way.first, way.second} - {other.first, other.second}
    ]
    is_first = ((headings[0] - headings[1]) % 360 < 180) == (side == "left")
    node.passages = [
        replace(way, branches=int(is_branch), through=not is_branch)
        for way, is_branch in ((first, is_first), (second, not is_first))
    ]


def turnout_ratio(layout: Layout, node: Node) -> float | None:
    """The turnout is 1 in so many, as drawn. None where the drawing does not say.

    A schematic's angles mean nothing, and a map's are those of the start of a curve: far too flat.
    """
    if layout.crs or is_schematic(layout):
        return None
    turn_deg = max((way.turn_deg for way in node.passages if way.branches), default=0.0)
    return 1 / math.tan(math.radians(turn_deg)) if turn_deg > 0.5 else None


def suggested_kmh(ratio: float) -> float:
    """The speed of the flattest usual turnout that is no flatter than this one."""
    from railcap_gui.layout.snapping import TURNOUT_SPEED_KMH

    fitting = (kmh for usual, kmh in TURNOUT_SPEED_KMH.items() if usual <= ratio * 1.03)
    return max(fitting, default=_SHARP_KMH)


def with_turnout_moved(layout: Layout, at: Point, target: Point | None) -> Layout:
    """With no target, it is deleted."""
    kept = [one for one in layout.turnouts if one.at != at]
    moved = [replace(one, at=target) for one in layout.turnouts if one.at == at and target]
    return replace(layout, turnouts=(*kept, *moved))


def with_branch_speed(layout: Layout, node: Node, speed_kmh: float | None) -> Layout:
    kept = tuple(one for one in layout.turnouts if math.dist(one.at, node.at) > ON_TRACK_M)
    side = next(
        (one.side for one in layout.turnouts if math.dist(one.at, node.at) <= ON_TRACK_M), None
    )
    stated = (Turnout(node.at, speed_kmh, side),) if speed_kmh else ()
    return replace(layout, turnouts=kept + stated)
