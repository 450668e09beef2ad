"""What an import took, in a sentence that a planner can hold against the real station."""

from railcap_gui.tracknet.topology import Topology
from railcap_gui.wording import counted, listed


def what_it_has(net: Topology) -> str:
    track_km = sum(segment.length_m for segment in net.segments) / 1000
    junctions = sum(node.is_junction for node in net.nodes)
    platforms = sum(track.stop.platform_m != 0 for track in net.tracks)
    parts = [
        f"{track_km:,.1f} km of track",
        counted(junctions, "switch or crossing", "switches and crossings"),
        counted(len(net.signals), "signal"),
        counted(platforms, "platform track"),
    ]
    return f"The layout has {listed(parts)}."
