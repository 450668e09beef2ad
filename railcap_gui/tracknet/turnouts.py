"""The speeds over the branches of switches and slips."""

from collections.abc import Sequence

from railcap_gui.layout.geometry import ON_TRACK_M
from railcap_gui.layout.model import Turnout
from railcap_gui.tracknet.placing import nearby
from railcap_gui.tracknet.topology import Node, Topology


def has_branch(node: Node) -> bool:
    return any(way.branches for way in node.passages)


def set_branch_speeds(net: Topology, turnouts: Sequence[Turnout]) -> None:
    """Gives each turnout's speed to the switch that it stands on. Of two, the lower holds."""
    if not turnouts:
        return
    nodes = [node for node in net.nodes if has_branch(node)]
    near = nearby([turnout.at for turnout in turnouts], [node.at for node in nodes], ON_TRACK_M)
    for turnout, found in zip(turnouts, near, strict=True):
        if found:
            node, speed_kmh = nodes[found[0]], turnout.branch_speed_kmh
            node.branch_speed_kmh = min(node.branch_speed_kmh or speed_kmh, speed_kmh)
