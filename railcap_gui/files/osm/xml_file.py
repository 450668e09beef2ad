"""OpenStreetMap XML."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from xml.parsers import expat

from railcap_gui.errors import InputError
from railcap_gui.files import limits
from railcap_gui.files.map_tags import Tags
from railcap_gui.files.osm.extract import Extract, Way, check_remark
from railcap_gui.files.osm.xml_runs import take_runs

_ROOT = re.compile(rb"(?:<\?xml[^<>]*>)?\s*<osm[ >]")


def from_plain_xml(data: bytes) -> Extract | None:
    """Quickly, if it is sound and in UTF-8. Otherwise `from_xml` reads it, or names the line."""
    if _ROOT.match(data) and b"\0" not in data:
        with suppress(InputError):
            reader = _XmlReader()
            return reader.read(reader.between_runs(data))
    return None


def from_xml(text: str) -> Extract:
    return _XmlReader().read([text])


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

    def between_runs(self, data: bytes) -> Iterator[str]:
        for part in take_runs(data, self._extract):
            within = self._opened and self._opened - len(self._closed) != 1
            if within or "<!" in part or "<?" in part.removeprefix("<?xml"):
                raise InputError("a run may lie within a comment or another element")
            yield part

    def read(self, parts: Iterable[str]) -> Extract:
        parser = self._parser
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._closed.append
        parser.EntityDeclHandler = self._entity
        try:
            for part in parts:
                parser.Parse(part, False)
            parser.Parse("", True)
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
            check_remark("".join(self._remark))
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
            self._extract.add_way(Way(self._id, self._members, self._tags))
        elif kind == "relation":
            self._extract.add_relation(self._id, self._members, self._tags)
        elif self._kind == "remark":
            self._parser.CharacterDataHandler = None
        self._tags, self._members = {}, []
