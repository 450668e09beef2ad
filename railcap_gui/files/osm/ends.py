"""Boundaries and buffer stops."""

import math
from typing import Literal

from railcap_gui.files.map_tags import Tags, label
from railcap_gui.files.osm.draft import Draft, Names
from railcap_gui.files.osm.lines import Drawn
from railcap_gui.files.osm.network import BEHIND_BUFFER_M, Network
from railcap_gui.layout.geometry import GAP_M, angle_deg, heading_deg
from railcap_gui.layout.model import End, Point
from railcap_gui.tracknet.pieces import Cut

_COMPASS = ("E", "N", "W", "S")
_FLAT_DEG = 30.0


def make_ends(net: Network, naming: list[Drawn], draft: Draft, names: Names) -> list[End]:
    """The boundaries of the lines in `naming` are named after them, as in a drawing."""
    buffers = _buffers(net, draft)
    as_drawn = {
        node: f"{one.line.name} {letter}"
        for one in naming
        for node, letter in ((one.nodes[0], "a"), (one.nodes[-1], "b"))
    }
    ends = []
    for node in sorted(net.free, key=net.at.__getitem__):
        at = net.at[node]
        (leg,) = net.legs[node].values()
        track = label(leg.way.tags, "railway:track_ref")
        if node in buffers:
            name = names.unique(f"Buffer track {track}") if track else names.numbered("Buffer ")
            ends.append(End(draft.new_id(), name, at, "buffer"))
            continue
        group = group_of(leg.way.tags)
        preferred = leg.way.tags.get("railway:preferred_direction")
        regular: Literal["in", "out"] | None = None
        if preferred in ("forward", "backward"):
            regular = "in" if (preferred == "forward") == leg.forward else "out"
        side = _COMPASS[round(heading_deg(draft.middle, at) / 90) % 4]
        if node in as_drawn:
            name = names.unique(as_drawn[node])
        elif group or track:
            name = names.unique(f"{group or f'Track {track}'} {side} {regular or ''}".strip())
        else:
            name = names.numbered(f"End {side}")
        ends.append(End(draft.new_id(), name, at, group=group, regular=regular))
    return ends


def group_of(way: Tags) -> str:
    return label(way, "ref").split(";")[0].strip()


def _buffers(net: Network, draft: Draft) -> set[int]:
    """Free ends with a buffer stop. It is often mapped a few metres before the rails end."""
    buffers = set()
    for node, _ in net.tagged(lambda tags: tags.get("railway") == "buffer_stop"):
        draft.count("buffer stop")
        on_track = net.on_track(node)
        if on_track is None:
            net.leave_off_track("buffer stop", node, draft)
            continue
        runs = [net.plain_run(on_track, leg) for leg in net.legs[on_track]]
        tails = sorted((net.length_m(run), run[-1]) for run in runs if len(net.legs[run[-1]]) == 1)
        if len(runs) == 1:
            buffers.add(on_track)
        elif len(runs) == 2 and tails and tails[0][0] <= BEHIND_BUFFER_M:
            buffers.add(tails[0][1])
        else:
            reason = "they are mapped on track that goes on"
            draft.leave_out("buffer stop", reason, f"node {node}", net.at[node])
    return buffers


def note_near_misses(net: Network, cut: Cut, ends: list[End], draft: Draft) -> None:
    """A boundary that all but touches other track is mostly a slip of the mapper's hand."""
    open_ends = {end.at for end in ends if end.kind == "boundary"}
    nodes = [node for node in net.free if net.at[node] in open_ends]
    noted: set[Point] = set()
    for node, hits in zip(nodes, cut.shapes.near([net.at[n] for n in nodes], GAP_M), strict=True):
        at, (inner,) = net.at[node], net.legs[node]
        onward_deg = net.heading_deg(inner, node)
        for hit in hits if at not in noted else ():
            shape = cut.shapes.polylines[hit.polyline]
            # Track that ends here too, coming from the same side, is its own or runs beside it.
            ahead_m = shape.length_m - hit.offset_m
            off_deg = angle_deg(onward_deg, shape.heading_at(hit.offset_m))
            if off_deg > 90:
                off_deg, ahead_m = 180 - off_deg, hit.offset_m
            is_own = at in (shape.points[0], shape.points[-1]) and ahead_m < 3 * GAP_M
            if off_deg < _FLAT_DEG and ahead_m > GAP_M and not is_own:
                tips = shape.points[0], shape.points[-1]
                noted.update(tip for tip in tips if math.dist(tip, at) <= GAP_M)
                cause = (
                    f"Track ends {_amount(hit.distance_m)} from {cut.lines[hit.polyline].name}, "
                    "but the map gives them no shared node, so no train passes"
                )
                draft.note(at, cause, "apart")
                break


def _amount(gap_m: float) -> str:
    return f"{gap_m * 1000:.0f} mm" if gap_m < 0.1 else f"{gap_m:.2f} m"
