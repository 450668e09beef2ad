"""Runs of nodes and ways as servers and tools write them, read in bulk.

That is three times as quick as a call from the XML parser for each element. Whatever is written in
any other way does not match, and stays in the text for the parser.
"""

import re
from collections.abc import Iterator
from xml.parsers import expat

from railcap_gui.files.map_tags import Tags
from railcap_gui.files.osm.extract import Extract, Way

_BLANK = r"[ \t\r\n]*+"
_TEXT = r'"[^"]*+"'
_META = rf'(?: (?:version|timestamp|changeset|uid|user)={_TEXT}| visible="true")*+'
_TAGS = rf"((?:<tag k={_TEXT} v={_TEXT} ?/>{_BLANK})*+)"
_NODE = re.compile(
    rf'<node id="(-?[0-9]{{1,18}})"{_META} lat="(-?[0-8]?[0-9]\.[0-9]++)"'
    rf' lon="(-?(?:1[0-7]|[0-9])?[0-9]\.[0-9]++)"{_META}(?: ?/>|>{_BLANK}{_TAGS}</node>){_BLANK}'
)
_WAY = re.compile(
    rf'<way id="(-?[0-9]{{1,18}})"{_META}>{_BLANK}((?:<nd ref="-?[0-9]{{1,18}}" ?/>{_BLANK})*+)'
    rf"{_TAGS}</way>{_BLANK}"
)
_ELEMENT = re.compile(b"<(?:node|way) ")
_CHUNK_BYTES = 60_000
"""So much stays in the processor's cache."""


class _TagsOf(dict[str, Tags]):
    """Many elements are tagged alike, and then share their tags."""

    def __missing__(self, text: str) -> Tags:
        parts = text.split('"')
        tags = self[text] = dict(zip(parts[1::4], parts[3::4], strict=True))
        if "&" in text or text.count("<") != len(tags):
            tags.clear()
            parser = expat.ParserCreate()
            parser.StartElementHandler = lambda _, tag: tags.update(
                {tag["k"]: tag["v"]} if tag else {}
            )
            parser.Parse(f"<tags>{text}</tags>", True)
        return tags


def take_runs(data: bytes, extract: Extract) -> Iterator[str]:
    """Adds them to the extract, and yields the text around them."""
    tags_of, start = _TagsOf(), 0
    while start < len(data):
        found = _ELEMENT.search(data, start + _CHUNK_BYTES)
        end = found.start() if found else len(data)
        yield from _take(data[start:end].decode(), extract, tags_of)
        start = end


def _take(text: str, extract: Extract, tags_of: _TagsOf) -> Iterator[str]:
    parts = _NODE.split(text)
    ids = list(map(int, parts[1::5]))
    places = zip(map(float, parts[3::5]), map(float, parts[2::5]), strict=True)
    extract.positions.update(zip(ids, places, strict=True))
    tagged = zip(ids, parts[4::5], strict=True)
    extract.node_tags.update({node: tags_of[tags] for node, tags in tagged if tags})
    for rest in filter(None, parts[::5]):
        parts = _WAY.split(rest)
        for way, nodes, tags in zip(parts[1::4], parts[2::4], parts[3::4], strict=True):
            extract.add_way(Way(int(way), list(map(int, nodes.split('"')[1::2])), tags_of[tags]))
        yield from filter(None, parts[::4])
