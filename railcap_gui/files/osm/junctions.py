"""Marks that make the drawing read as the map's nodes say: slips, diamonds and bridges."""

from bisect import bisect_left
from itertools import combinations

from railcap_gui.files.map_tags import label, speed_kmh
from railcap_gui.files.osm.draft import Draft, Names
from railcap_gui.files.osm.lines import Drawn
from railcap_gui.files.osm.network import Network, Pair
from railcap_gui.layout.geometry import TOUCH_M, ahead, angle_deg, heading_deg
from railcap_gui.layout.model import Mark, MarkKind, NodeName, Side, Turnout
from railcap_gui.tracknet.contacts import SHARPEST_TURN_DEG
from railcap_gui.tracknet.pieces import Cut, Leg, Site


def make_marks(net: Network, drawn: list[Drawn], cut: Cut, draft: Draft) -> list[Mark]:
    marks = {node: mark for node in net.through if (mark := _crossing_mark(net, node, draft))}
    bridges = []
    paths = _Paths(net, drawn)
    # The drawing's own reader says where it would join tracks that share no node.
    for site in cut.sites:
        groups = paths.groups(site) if len(site.legs) > 1 else []
        if len(groups) < 2:
            continue
        connections: list[tuple[float, float]] = []
        on_diamond = False
        for node, legs in groups:
            mark = None if node is None else marks.pop(node, None)
            connections += _connections(legs, mark)
            on_diamond |= mark is not None and mark.kind == "diamond"
        # One mark cannot say both, and a conflict too many is safer than one too few.
        kind: MarkKind = "bridge" if connections and not on_diamond else "stated"
        if on_diamond:
            cause = (
                "A bridge passes right over a diamond, and its track is taken to cross there too"
            )
            draft.note(site.at, cause)
        if len(site.legs) == 4 and _plainly_cross(site, groups):
            connections = []  # A plain bridge still holds when its tracks are moved.
        bridges.append(Mark(draft.new_id(), "", site.at, kind, connections=tuple(connections)))
    return [*marks.values(), *bridges]


def account_for_switches(net: Network, draft: Draft) -> None:
    for node, tags in net.tagged(lambda tags: tags.get("railway") == "switch"):
        draft.count("switch")
        if (on_track := net.on_track(node)) is None:
            net.leave_off_track("switch", node, draft)
        elif on_track not in net.through:
            reason = "they lack a leg, which is left out or beyond the edge of the extract"
            draft.leave_out("switch", reason, label(tags, "ref") or f"node {node}", net.at[node])


def make_turnouts(net: Network, marks: list[Mark]) -> list[Turnout]:
    """The mapped side counts: on a curve, the branch is often drawn as the straighter leg."""
    sides: dict[str, Side] = {"left": "left", "right": "right"}
    diamonds = {mark.at for mark in marks if mark.kind == "diamond"}
    return [
        Turnout(net.at[node], speed, sides.get(tags.get("railway:turnout_side", "")))
        for node in net.through
        if "railway:maxspeed:diverging" in (tags := net.tags(node))
        and (speed := speed_kmh(tags["railway:maxspeed:diverging"]))
        and net.through[node]
        and net.at[node] not in diamonds
    ]


def switch_names(net: Network, drawn: list[Drawn]) -> list[NodeName]:
    lines: dict[int, set[int]] = {node: set() for node in net.through}
    for line, path, _, _ in drawn:
        for node in lines.keys() & path:
            lines[node].add(line.id)
    refs = {node: label(net.tags(node), "ref") for node in lines}
    if not any(refs.values()):
        return []
    # Numbers given automatically would pass for the railway's own.
    names = Names()
    names.taken.update(refs.values())
    return [
        NodeName(refs[node] or names.numbered("U"), net.at[node], lines=tuple(sorted(ids)))
        for node, ids in lines.items()
    ]


def _crossing_mark(net: Network, node: int, draft: Draft) -> Mark | None:
    tags, at, legs = net.tags(node), net.at[node], len(net.legs[node])
    stated = tags.get("railway:switch", "")
    which = label(tags, "ref") or "here"
    crossing = net.crossing(node)
    if not crossing:
        if stated.endswith("_slip") or tags.get("railway") == "railway_crossing":
            what = stated.replace("_", " ") if stated.endswith("_slip") else "crossing"
            draft.note(
                at, f"The {what} {which} has {legs} legs that do not cross; read as a switch"
            )
        elif legs > 3 and stated != "three_way":
            draft.note(at, f"The node {which} has {legs} legs that do not cross; read as switches")
        return None
    curves = [p for p in net.passable(node) if p not in crossing and p[::-1] not in crossing]
    is_switch = bool(stated) or tags.get("railway") == "switch"
    kind: MarkKind = "diamond"
    side_deg = None
    if not is_switch or legs > 4 or len(curves) != 2:
        if is_switch or tags.get("railway") != "railway_crossing":
            draft.note(at, f"The crossing {which} is read as a diamond, but it may be a slip")
    elif stated == "single_slip":
        kind, side_deg = "single_slip", _side_deg(net, node, curves)
        draft.note(at, f"The map does not give the side of the single slip {which}; it is a guess")
    else:
        kind = "double_slip"
        if stated != "double_slip":
            draft.note(at, f"The switch {which} has four legs, and is read as a double slip")
    return Mark(draft.new_id(), "", at, kind, side_deg)


def _side_deg(net: Network, node: int, curves: list[Pair]) -> float:
    """The flatter curve is the likelier, since mappers follow the rails that they see."""
    curve = min(curves, key=lambda pair: net.turn_deg(node, pair))
    return _bisector_deg(*(net.heading_deg(node, leg) for leg in curve))


def _bisector_deg(first_deg: float, second_deg: float) -> float:
    return heading_deg((0.0, 0.0), ahead(ahead((0.0, 0.0), first_deg, 1), second_deg, 1))


def _plainly_cross(site: Site, groups: list[tuple[int | None, list[Leg]]]) -> bool:
    around = sorted(site.legs, key=lambda leg: leg.heading_deg)
    return any(
        len(legs) == 2 and all(leg is around[0] or leg is around[2] for leg in legs)
        for _, legs in groups
    ) and all(len(legs) == 2 for _, legs in groups)


def _connections(legs: list[Leg], mark: Mark | None) -> list[tuple[float, float]]:
    headings = sorted(leg.heading_deg for leg in legs)
    pairs = [p for p in combinations(headings, 2) if 180 - angle_deg(*p) < SHARPEST_TURN_DEG]
    if mark is None or mark.kind == "double_slip":
        return pairs
    half = len(headings) // 2
    straight = list(zip(headings[:half], headings[half:], strict=False))
    side_deg = mark.heading_deg
    return [
        pair
        for pair in pairs
        if pair in straight
        or (side_deg is not None and angle_deg(_bisector_deg(*pair), side_deg) < 90)
    ]


class _Paths:
    """Finds the map's nodes again on the drawn lines."""

    def __init__(self, net: Network, drawn: list[Drawn]) -> None:
        self._shared: dict[int, tuple[list[float], list[int]]] = {}
        for line, path, strand, start_m in drawn:
            offsets = strand.shape.offsets_m
            first = bisect_left(offsets, start_m)
            last = bisect_left(strand.junctions, first + len(path) - 1)
            inner = [
                i - first for i in strand.junctions[bisect_left(strand.junctions, first + 1) : last]
            ]
            kept = [0, *inner, len(path) - 1]
            self._shared[line.id] = (
                [offsets[first + i] - start_m for i in kept],
                [path[i] for i in kept],
            )

    def groups(self, site: Site) -> list[tuple[int | None, list[Leg]]]:
        """The legs that really meet, each group with its node unless a line merely passes."""
        at_node: dict[int, list[Leg]] = {}
        passing: dict[tuple[int, int], list[Leg]] = {}
        for leg in site.legs:
            line, offset_m = leg.piece.line.id, leg.offset_m
            offsets, nodes = self._shared[line]
            i = bisect_left(offsets, offset_m - 2 * TOUCH_M)
            if i < len(offsets) and offsets[i] <= offset_m + 2 * TOUCH_M:
                at_node.setdefault(nodes[i], []).append(leg)
            else:
                passing.setdefault((line, round(offset_m * 1000)), []).append(leg)
        return [*at_node.items(), *((None, legs) for legs in passing.values())]
