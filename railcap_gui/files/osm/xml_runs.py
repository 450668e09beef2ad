"""Runs of nodes and ways as servers and tools write them, read in bulk.

That is three times as quick as a call from the XML parser for each element. Whatever is written in
any other way does not match, and stays in the text for the parser.
"""

import re
from collections.abc import Iterator

from railcap_gui.files.map_tags import Tags
from railcap_gui.files.osm.extract import Extract, Way

_BLANK = r"[ \t\r\n]*+"
_TEXT = r'"[^"<&\x00-\x1f]*+"'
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


class _TagsOf(dict[str, Tags]):
    """Many elements are tagged alike, and then share their tags."""

    def __missing__(self, text: str) -> Tags:
        parts = text.split('"')
        tags = self[text] = dict(zip(parts[1::4], parts[3::4], strict=True))
        return tags


def take_runs(text: str, extract: Extract) -> Iterator[str]:
    """Adds them to the extract, and yields the text around them."""
    tags_of = _TagsOf()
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
