"""The part of an OpenStreetMap file that matters to a railway, whatever the file's format."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from xml.parsers import expat

from railcap_gui.errors import InputError
from railcap_gui.files import limits
from railcap_gui.files.text import MAX_FILE_BYTES, MB, decode, read_bytes

MAX_NODES = 5_000_000

Tags = dict[str, str]


class Way(NamedTuple):
    id: int
    nodes: list[int]
    tags: Tags


@dataclass
class Extract:
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)
    """Longitude and latitude. A way may name nodes that are not here."""
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, Way] = field(default_factory=dict)
    platform_areas: list[tuple[list[int], Tags]] = field(default_factory=list)
    """Platforms that are relations: the ways of their outline, and their tags."""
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

    def add_relation(self, ways: list[int], tags: Tags) -> None:
        if is_platform(tags):
            self.platform_areas.append((ways, tags))

    def tag_unnumbered(self) -> None:
        for node, tags in list(self.node_tags.items()) if self._unnumbered else ():
            if twin := self._unnumbered.get(self.positions.get(node, (999.0, 0.0))):
                self.node_tags[twin] = tags


def is_platform(tags: Tags) -> bool:
    return tags.get("railway") in ("platform", "platform_edge") or (
        tags.get("public_transport") == "platform" and tags.get("train") == "yes"
    )


def read_extract(path: Path | str) -> Extract:
    """The content decides the format. Errors do not name the file; the caller does."""
    data = _unpacked(read_bytes(path))
    if b"OSMHeader" in data[:32]:
        from railcap_gui.files.osm.pbf import from_pbf

        return from_pbf(data)
    text, guess = decode(data)
    text = text.lstrip()
    if not text.startswith(("<", "{")):
        raise InputError("this is not OpenStreetMap XML, PBF or Overpass JSON")
    extract = _XmlReader().read(text) if text[0] == "<" else _from_overpass(text)
    extract.guess = guess
    extract.check_size()
    extract.tag_unnumbered()
    return extract


def _unpacked(data: bytes) -> bytes:
    if not data.startswith((b"\x1f\x8b", b"BZh")):
        return data
    import bz2
    import gzip
    import io
    import zlib

    packed = io.BytesIO(data)
    try:
        with bz2.open(packed) if data.startswith(b"BZh") else gzip.open(packed) as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError("the compressed file is damaged or cut short") from error
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file unpacks to more than the limit of {MAX_FILE_BYTES // MB} MB")
    return data


def _check_remark(remark: str) -> None:
    """Overpass answers a query that ran out of time with a valid file that lacks some data."""
    if "error" in remark:
        raise InputError(f"the download is incomplete; Overpass says: {remark.strip()[:200]}")


class _XmlReader:
    """Expat rather than osmium, which takes neither inline points nor an editor's deletions."""

    def __init__(self) -> None:
        self._extract = Extract()
        self._parser = expat.ParserCreate(intern=None)
        self._opened = 0
        self._closed: list[str] = []
        """Expat fills it without a call into Python, which would take a quarter of the time."""
        self._kind = ""
        self._id = 0
        self._live = False
        self._tags: Tags = {}
        self._members: list[int] = []
        self._outline: list[int] = []
        self._remark: list[str] = []

    def read(self, text: str) -> Extract:
        parser = self._parser
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._closed.append
        parser.EntityDeclHandler = self._entity
        try:
            parser.Parse(text, True)
            self._finish()
        except expat.ExpatError as error:
            cause = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})"
        except KeyError as error:
            cause = f"an element lacks its {error.args[0]} attribute"
        except (ValueError, OverflowError):
            cause = "an id or coordinate is not a number"
        except InputError as error:
            cause = error.cause
        else:
            _check_remark("".join(self._remark))
            return self._extract
        raise InputError(cause, place=f"line {parser.CurrentLineNumber}")

    def _entity(self, *_: object) -> None:
        raise InputError("XML entities are not allowed")

    def _start(self, name: str, values: dict[str, str]) -> None:
        self._opened += 1
        depth = self._opened - len(self._closed)
        if depth == 3:
            if name == "tag":
                self._tags[values["k"]] = values["v"]
            elif name == "nd":
                plain = len(values) == 1 and "ref" in values
                self._members.append(int(values["ref"]) if plain else self._point(values))
            elif name == "member" and values.get("type") == "way":
                self._members.append(int(values["ref"]))
                self._outline = []
        elif depth == 2:
            if self._tags or self._members or self._kind != "node":
                self._finish()
            self._closed.clear()
            self._opened, self._kind = 2, name
            self._live = values.get("action") != "delete" and values.get("visible") != "false"
            if name in ("node", "way", "relation"):
                self._id = int(values["id"])
                if name == "node" and self._live:
                    self._extract.add_node(self._id, float(values["lon"]), float(values["lat"]))
            elif name == "remark":
                self._parser.CharacterDataHandler = self._remark.append
        elif depth == 1 and name != "osm":
            raise InputError(f"this is not OpenStreetMap data: it starts with <{name[:40]}>")
        elif depth == 4 and name == "nd" and self._members:
            self._outline.append(self._point(values))
            way = self._members[-1]
            self._extract.ways.setdefault(way, Way(way, self._outline, {}))
        elif depth > limits.MAX_NESTING:
            raise InputError(f"the XML is nested deeper than the limit of {limits.MAX_NESTING}")

    def _point(self, values: dict[str, str]) -> int:
        if "lat" not in values:
            return int(values.get("ref", 0))
        node = int(values["ref"]) if "ref" in values else None
        return self._extract.add_node(node, float(values["lon"]), float(values["lat"]))

    def _finish(self) -> None:
        """Takes the element that has just been read."""
        kind = self._kind if self._live else ""
        if kind == "node" and self._tags:
            self._extract.node_tags[self._id] = self._tags
        elif kind == "way":
            _add_way(self._extract, Way(self._id, self._members, self._tags))
        elif kind == "relation":
            self._extract.add_relation(self._members, self._tags)
        elif self._kind == "remark":
            self._parser.CharacterDataHandler = None
        self._tags, self._members = {}, []


def _add_way(extract: Extract, way: Way) -> None:
    # Overpass repeats elements without their tags when a query ends with `>; out skel`.
    if way.tags or way.id not in extract.ways:
        extract.ways[way.id] = way


def _from_overpass(text: str) -> Extract:
    document = limits.parse_json(text)
    if not isinstance(document.get("elements"), list):
        raise InputError("this is not Overpass JSON: it has no list of elements")
    _check_remark(str(document.get("remark", "")))
    extract = Extract()
    for number, element in enumerate(document["elements"], 1):
        try:
            _add_element(extract, element)
        except InputError as error:
            raise InputError(error.cause, place=f"element {number}") from error
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
            cause = "an id, coordinate or list of nodes is missing or malformed"
            raise InputError(cause, place=f"element {number}") from error
    return extract


def _add_element(extract: Extract, element: Any) -> None:
    tags = {key: str(value) for key, value in element.get("tags", {}).items()}
    if element["type"] == "node":
        node = extract.add_node(int(element["id"]), float(element["lon"]), float(element["lat"]))
        if tags:
            extract.node_tags[node] = tags
    elif element["type"] == "way":
        _add_way(extract, Way(int(element["id"]), _way_nodes(extract, element), tags))
    elif element["type"] == "relation" and is_platform(tags):
        members = [member for member in element["members"] if member["type"] == "way"]
        for member in members:
            if "geometry" in member:
                _add_way(extract, Way(int(member["ref"]), _way_nodes(extract, member), {}))
        extract.add_relation([int(member["ref"]) for member in members], tags)


def _way_nodes(extract: Extract, way: Any) -> list[int]:
    if "geometry" not in way:
        return [int(node) for node in way["nodes"]]
    ids = [int(node) for node in way["nodes"]] if "nodes" in way else [None] * len(way["geometry"])
    # A point outside the query's box is null; no node has the id 0.
    return [
        extract.add_node(node, float(at["lon"]), float(at["lat"])) if at else node or 0
        for node, at in zip(ids, way["geometry"], strict=True)
    ]
