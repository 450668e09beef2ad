"""The part of an OpenStreetMap file that matters to a railway, whatever the file's format."""

from dataclasses import dataclass, field
from typing import NamedTuple

from railcap_gui.errors import InputError
from railcap_gui.files import limits

MAX_NODES = 5_000_000

Tags = dict[str, str]


class Way(NamedTuple):
    id: int
    nodes: list[int]
    tags: Tags


class Area(NamedTuple):
    ways: list[int]
    """Of its outline."""
    tags: Tags


@dataclass
class Extract:
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)
    """Longitude and latitude. A way may name nodes that are not here."""
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, Way] = field(default_factory=dict)
    platform_areas: dict[int, Area] = field(default_factory=dict)
    """Platforms that are relations."""
    guess: str = ""
    """About the encoding."""
    _unnumbered: dict[tuple[float, float], int] = field(default_factory=dict)

    def add_node(self, node: int | None, lon: float, lat: float) -> int:
        """Inline points may have no id. Then equal positions are one node."""
        if not (-180 <= lon <= 180 and -90 <= lat <= 90):
            raise InputError(f"longitude {lon}, latitude {lat} is not a place on Earth")
        if node is None:
            node = self._unnumbered.setdefault((lon, lat), -(2**62) - len(self._unnumbered))
        self.positions[node] = lon, lat
        return node

    def check_size(self) -> None:
        limits.check_count(len(self.positions), MAX_NODES, "nodes")

    def add_way(self, way: Way) -> None:
        # Overpass repeats elements without their tags when a query ends with `>; out skel`.
        if way.tags or way.id not in self.ways:
            self.ways[way.id] = way

    def add_relation(self, relation: int, ways: list[int], tags: Tags) -> None:
        if is_platform(tags):
            self.platform_areas[relation] = Area(ways, tags)

    def tag_unnumbered(self) -> None:
        for node, tags in list(self.node_tags.items()) if self._unnumbered else ():
            if twin := self._unnumbered.get(self.positions.get(node, (999.0, 0.0))):
                self.node_tags[twin] = tags


def is_platform(tags: Tags) -> bool:
    return tags.get("railway") in ("platform", "platform_edge") or (
        tags.get("public_transport") == "platform" and tags.get("train") == "yes"
    )


def check_remark(remark: str) -> None:
    """Overpass answers a query that ran out of time with a valid file that lacks some data."""
    if "error" in remark:
        raise InputError(f"the download is incomplete; Overpass says: {remark.strip()[:200]}")
