"""PBF files, by way of osmium.

It is handed the bytes and writes nothing, so neither a full disk nor a path that it cannot spell
gets in the way.
"""

from collections.abc import Iterator
from typing import Any

import osmium
from osmium.filter import IdFilter, KeyFilter

from railcap_gui.errors import InputError
from railcap_gui.files.osm.extract import LIFECYCLE_KEYS, Extract, Way

_KEYS = (
    *("railway", "train", "public_transport", "railway:switch", "railway:signal:direction"),
    *("railway:signal:main", "railway:signal:combined", "railway:signal:train_protection"),
    *LIFECYCLE_KEYS,
)
# The memory of an id filter grows with the largest id.
_LARGEST_WAY_ID = 2**33


def from_pbf(data: bytes) -> Extract:
    try:
        return _Reader(data).read()
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"the PBF file is damaged or cut short ({error})") from error


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._extract = Extract()
        self._locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locations.ignore_errors()

    def read(self) -> Extract:
        extract = self._extract
        # Nodes first, since a file need not be sorted.
        for node in self._scan(osmium.osm.NODE, self._locations, KeyFilter(*_KEYS)):
            extract.node_tags[extract.add_node(node.id, node.lon, node.lat)] = dict(iter(node.tags))
        self._take_ways(KeyFilter(*_KEYS))
        for relation in self._scan(osmium.osm.RELATION, KeyFilter(*_KEYS)):
            ways = [member.ref for member in relation.members if member.type == "w"]
            extract.add_relation(relation.id, ways, dict(iter(relation.tags)))
        outlines = {way for area in extract.platform_areas.values() for way in area.ways}
        if untagged := outlines - extract.ways.keys():
            indexed = all(0 < way < _LARGEST_WAY_ID for way in untagged)
            self._take_ways(*[IdFilter(untagged)] if indexed else [], only=untagged)
        # Osmium's index leaves out negative ids, which an editor gives to new nodes.
        if new := {node for way in extract.ways.values() for node in way.nodes if node < 0}:
            for node in self._scan(osmium.osm.NODE):
                if node.id in new:
                    extract.add_node(node.id, node.lon, node.lat)
        return extract

    def _scan(self, kind: Any, *steps: Any) -> Iterator[Any]:
        scan = osmium.FileProcessor(osmium.io.FileBuffer(self._data, "pbf"), kind)
        for step in steps:
            scan = scan.with_filter(step)
        return iter(scan)

    def _take_ways(self, *filters: Any, only: set[int] | None = None) -> None:
        extract = self._extract
        for way in self._scan(osmium.osm.WAY, *filters, self._locations):
            if only is None or way.id in only:
                nodes = [(node.ref, node.location) for node in way.nodes]
                extract.ways[way.id] = Way(way.id, [ref for ref, _ in nodes], dict(iter(way.tags)))
                extract.positions.update({ref: (at.lon, at.lat) for ref, at in nodes if at.valid()})
                extract.check_size()
