"""The named places of a layout, between which trains run."""

from typing import Literal

from msgspec import Struct

from railcap_gui.tracknet.graph import Tracknet
from railcap_gui.tracknet.stations import Stations
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.wording import nearest


def names_in(cell: str) -> list[str]:
    """The alternatives in a `from`, `to` or `via` cell."""
    return [name.strip() for name in cell.split("|") if name.strip()]


class Place(Struct, frozen=True):
    name: str
    kind: Literal["boundary", "buffer", "signal", "station track"]
    node: int
    starts: tuple[int, ...]
    """The vertices at which a train can set off from here."""
    ends: tuple[int, ...]
    """The vertices at which a train has arrived here."""
    regular: Literal["in", "out"] | None = None
    track: StationTrack | None = None


class Places:
    def __init__(self, graph: Tracknet, stations: Stations) -> None:
        net = graph.net
        self.tracks: dict[str, Place] = {}
        self._named: dict[str, list[Place]] = {}
        groups: dict[str, list[Place]] = {}
        ends: tuple[int, ...]
        for node in graph.end_nodes:
            if node.kind == "boundary" or node.kind == "buffer":
                starts = tuple(node.legs) if node.inbound or node.kind == "buffer" else ()
                ends = (graph.sink[node.index],) if node.outbound or node.kind == "buffer" else ()
                regular = node.end.regular if node.end else None
                place = Place(node.name, node.kind, node.index, starts, ends, regular)
                self._named[node.name] = [place]
                if node.end and node.end.group and node.kind == "boundary":
                    groups.setdefault(node.end.group, []).append(place)
        for vertex, signal in graph.signal_at.items():
            place = Place(signal.name, "signal", signal.node, (vertex,), (vertex,))
            self._named[signal.name] = [place]
        for track in net.tracks:
            legs = tuple(net.nodes[track.node].legs)
            ends = (graph.sink[track.node],) if len(legs) == 1 else legs
            place = Place(track.name, "station track", track.node, legs, ends, track=track)
            self.tracks[track.name] = place
        # A group may carry the name of one of its boundaries. It then stands for them all.
        for name, members in groups.items():
            if name not in self._named or self._named[name][0] in members:
                self._named[name] = members
        self._standing = {name: [place] for name, place in self.tracks.items()}
        others: dict[str, list[Place]] = {}
        for track in net.tracks:
            for alias in track.stop.aliases:
                others.setdefault(alias, []).append(self.tracks[track.name])
        for station in stations.all:
            others.setdefault(station.name, [self.tracks[t.name] for t in station.tracks])
        self._standing = others | self._standing
        for name, members in self._standing.items():
            self._named.setdefault(name, members)

    def names(self, tracks_only: bool = False) -> list[str]:
        return list(self._standing if tracks_only else self._named)

    def of(self, cell: str, tracks_only: bool = False) -> list[Place]:
        """The places that any of the names joined by `|` stands for."""
        found = (place for name in names_in(cell) for place in self.find(name, tracks_only))
        return list({(place.kind, place.name): place for place in found}.values())

    def find(self, name: str, tracks_only: bool = False) -> list[Place]:
        """The places that a name stands for. Letter case matters only where it tells two apart."""
        known = self._standing if tracks_only else self._named
        if name in known:
            return known[name]
        alike = [other for other in known if other.casefold() == name.casefold()]
        return known[alike[0]] if len(alike) == 1 else []

    def unknown(self, name: str, tracks_only: bool = False) -> str:
        """Says that a name is not known, and which known one is nearest."""
        what = (
            "station or station track"
            if tracks_only
            else "boundary, group, signal or station track"
        )
        return f'there is no {what} called "{name}"{nearest(name, self.names(tracks_only))}'
