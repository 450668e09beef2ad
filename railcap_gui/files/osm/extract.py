"""The part of an OpenStreetMap file that matters to a railway, whatever the file's format."""

from typing import NamedTuple

from msgspec import Struct, field

from railcap_gui.errors import InputError
from railcap_gui.files import limits
from railcap_gui.files.map_tags import NOT_IN_USE, Tags

MAX_NODES = 5_000_000
LIFECYCLE_KEYS = frozenset(f"{state}:railway" for state in NOT_IN_USE)
_OF_OTHER_USE = LIFECYCLE_KEYS | {
    *("railway", "highway", "amenity", "aerialway", "train", "tram", "subway", "light_rail"),
    *("monorail", "bus", "trolleybus", "ferry"),
}


class Way(NamedTuple):
    id: int
    nodes: list[int]
    tags: Tags


class Area(NamedTuple):
    ways: list[int]
    """Of its outline."""
    tags: Tags


class Extract(Struct):
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)
    """Longitude and latitude. A way may name nodes that are not here."""
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, Way] = field(default_factory=dict)
    platform_areas: dict[int, Area] = field(default_factory=dict)
    """Platforms that are relations."""
    guess: str = ""
    """About the encoding."""
    named_as_drawing: bool = False
    """Lines and their ends get the names that they have in any other GeoJSON file."""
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


def railway_of(tags: Tags) -> str:
    """The kind of railway, or the state of one that is not in use. Empty for anything else."""
    if "railway" in tags:
        return tags["railway"].strip().lower()
    return min(LIFECYCLE_KEYS & tags.keys(), default="").partition(":")[0]


def is_stop_position(tags: Tags) -> bool:
    if tags.get("railway") in ("stop", "halt", "tram_stop"):
        return True
    by_road = tags.get("bus") == "yes" and tags.get("train") != "yes"
    return tags.get("public_transport") == "stop_position" and not by_road


def is_station(tags: Tags) -> bool:
    return tags.get("railway") in ("station", "halt")


def is_platform(tags: Tags) -> bool:
    """One that does not say what it serves may serve trains."""
    return tags.get("railway") in ("platform", "platform_edge") or (
        tags.get("public_transport") == "platform"
        and (tags.get("train") == "yes" or _OF_OTHER_USE.isdisjoint(tags))
    )


def check_remark(remark: str) -> None:
    """Overpass answers a query that ran out of time with a valid file that lacks some data."""
    if "error" in remark:
        raise InputError(f"the download is incomplete; Overpass says: {remark.strip()[:200]}")
