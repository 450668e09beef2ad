"""PBF files, by way of osmium.

Handing objects to Python one by one takes several times as long as letting osmium write the
railway part as its own text format, OPL, and splitting that.
"""

import re
import tempfile
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

import osmium
from osmium.filter import IdFilter, KeyFilter

from railcap_gui.errors import InputError
from railcap_gui.files.osm.extract import Extract, Tags, Way
from railcap_gui.files.text import os_cause

_KEYS = ("railway", "train", "public_transport", "railway:switch", "railway:signal:direction")
_OPL = "opl,locations_on_ways=true,add_metadata=false"
_ESCAPE = re.compile("%([0-9a-f]+)%")
_WAY_NODE = re.compile("n([-0-9]+)x([-.0-9]*)y([-.0-9]*)")
# The memory of an id filter grows with the largest id.
_LARGEST_WAY_ID = 2**33


def from_pbf(data: bytes) -> Extract:
    try:
        with tempfile.TemporaryDirectory(prefix="railcap-", ignore_cleanup_errors=True) as folder:
            return _Reader(data, Path(folder)).read()
    except OSError as error:
        raise InputError(f"a temporary file cannot be written: {os_cause(error)}") from error
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"the PBF file is damaged or cut short ({error})") from error


class _Reader:
    def __init__(self, data: bytes, folder: Path) -> None:
        self._data = data
        self._file = folder / "railway.opl"
        self._extract = Extract()
        self._locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locations.ignore_errors()

    def read(self) -> Extract:
        extract = self._extract
        self._scan(osmium.osm.NODE, KeyFilter(*_KEYS), self._node)
        self._scan(osmium.osm.WAY, KeyFilter(*_KEYS), self._way)
        self._scan(osmium.osm.RELATION, KeyFilter("railway", "train"), self._relation)
        outlines = {way for ways, _ in extract.platform_areas for way in ways}
        if untagged := [way for way in outlines - extract.ways.keys() if 0 < way < _LARGEST_WAY_ID]:
            self._scan(osmium.osm.WAY, IdFilter(untagged), self._way)
        # Osmium's index leaves out negative ids, which an editor gives to new nodes.
        if new := {node for way in extract.ways.values() for node in way.nodes if node < 0}:
            for node in osmium.FileProcessor(self._source(), osmium.osm.NODE):
                if node.id in new and isinstance(node, osmium.osm.Node):
                    extract.add_node(node.id, node.lon, node.lat)
        return extract

    def _source(self) -> osmium.io.FileBuffer:
        return osmium.io.FileBuffer(self._data, "pbf")

    def _scan(self, kind: Any, only: Any, take: Callable[[int, Tags, list[str]], None]) -> None:
        steps = [self._locations, only] if kind == osmium.osm.NODE else [only, self._locations]
        with (
            osmium.SimpleWriter(osmium.io.File(str(self._file), _OPL), overwrite=True) as writer,
            osmium.io.Reader(self._source(), kind) as reader,
        ):
            osmium.apply(reader, *steps, writer)
        with self._file.open(encoding="utf-8", errors="replace", newline="\n") as lines:
            for line in lines:
                number, tags, *rest = line.rstrip("\n").split(" ")
                take(int(number[1:]), _tags(tags[1:]), rest)

    def _node(self, node: int, tags: Tags, _: list[str]) -> None:
        self._extract.node_tags[node] = tags

    def _way(self, way: int, tags: Tags, rest: list[str]) -> None:
        found = _WAY_NODE.findall(rest[0])
        self._extract.ways[way] = Way(way, [int(node) for node, _, _ in found], tags)
        self._extract.positions.update(
            {int(node): (float(lon), float(lat)) for node, lon, lat in found if lon}
        )
        self._extract.check_size()

    def _relation(self, _: int, tags: Tags, rest: list[str]) -> None:
        ways = [int(way) for way in re.findall("[M,]w([-0-9]+)@", rest[0])]
        self._extract.add_relation(ways, tags)


def _tags(text: str) -> Tags:
    words = text.replace("=", ",").split(",")
    if "%" in text:
        words = [_unescaped(word) if "%" in word else word for word in words]
    return dict(zip(words[::2], words[1::2], strict=False))


@lru_cache(maxsize=4096)
def _unescaped(word: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), word).encode(errors="replace").decode()
