"""A few words on what the pointer rests on."""

import math

from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.model import End, LayoutObject, Line, Mark, Signal, Stop
from railcap_gui.tracknet.topology import Meeting, Node, Topology
from railcap_gui.ui.session import Session
from railcap_gui.ui.tools.targets import Target, node_at
from railcap_gui.wording import capitalised


def title_of(item: LayoutObject) -> str:
    if isinstance(item, Line | End | Mark):
        kind = item.kind.replace("_", " ").replace("stated", "stated connections")
    else:
        kind = {Signal: "signal", Stop: "station track"}.get(type(item), "note")
    if item.name.casefold().startswith(f"{kind} "):  # As maps name things: "Crossover 61/66".
        return item.name
    return f"{kind.capitalize()} {item.name}".strip()


def place_title(net: Topology, place: Meeting | Node) -> str:
    nodes = [place] if isinstance(place, Node) else [net.nodes[i] for i in place.nodes]
    text = ", ".join(node.label for node in nodes if node.name)
    if isinstance(place, Meeting) and place.is_bridge:
        text = f"bridge, {text}".rstrip(", ")
    return capitalised(text) or "Meeting of tracks"


def described(session: Session, target: Target) -> str:
    lines = []
    if target.item:
        lines.append(title_of(target.item))
    elif place := node_at(session, target.node):
        lines.append(place_title(session.derived.net, place))
    elif target.on:
        line = target.on.line
        length_m = line.length_m or Polyline(line.points).length_m
        wires = "" if line.electrified else ", not electrified"
        wires += f", {abs(line.gradient_permille):g} ‰" if line.gradient_permille else ""
        lines.append(f"{title_of(line)}: {length_m:,.0f} m, {line.speeds_text} km/h{wires}")
    at = target.item.at if target.item else target.node
    if at and session.ready:
        lines += [f"{p.cause}." for p in session.derived.problems if math.dist(p.at, at) < 1]
    return "\n".join(lines)
