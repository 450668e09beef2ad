"""OpenStreetMap files as layouts that keep the map's topology."""

from collections.abc import Collection
from itertools import pairwise
from pathlib import Path

from railcap_gui.errors import InputError, naming
from railcap_gui.files import limits, projection
from railcap_gui.files.features import with_encoding_note
from railcap_gui.files.options import EXTRA_RAILWAYS
from railcap_gui.files.osm.draft import Draft, Names
from railcap_gui.files.osm.extract import Extract, Way
from railcap_gui.files.osm.junctions import make_marks, switch_names
from railcap_gui.files.osm.lines import make_lines
from railcap_gui.files.osm.lineside import group_of, make_ends, make_signals
from railcap_gui.files.osm.network import Network
from railcap_gui.files.osm.platforms import Platforms, outlines
from railcap_gui.files.osm.stations import make_stops
from railcap_gui.files.osm.unpacking import read_extract
from railcap_gui.layout.model import Layout, Point

CREDIT = "© OpenStreetMap contributors, ODbL 1.0"


def read_osm(
    path: Path, extra_railways: Collection[str] = (), end_at_buffers: bool = False
) -> Layout:
    """XML (also compressed), PBF or Overpass JSON. The extras are further values of `railway`.

    `end_at_buffers` also closes the free ends that have a buffer stop shortly before them.
    """
    with naming(path):
        extract = read_extract(path)
        return with_encoding_note(
            _layout(extract, {"rail", *extra_railways}, end_at_buffers), extract.guess
        )


def _layout(extract: Extract, railways: set[str], end_at_buffers: bool) -> Layout:
    ways = [
        way
        for _, way in sorted(extract.ways.items())
        if way.tags.get("railway", "").strip().lower() in railways
    ]
    crs, at = _positions(extract, ways)
    net = Network(ways, at, extract.node_tags)
    if not net.legs:
        raise InputError(_why_empty(extract, ways))
    limits.check_count(len(net.legs), limits.MAX_POINTS, "points")
    draft = Draft()
    _note_faults(net, ways, draft)
    strands = net.strands()
    drawn = make_lines(net, strands, draft)
    limits.check_layout(Layout(lines=tuple(line for line, _ in drawn)))
    stops = make_stops(net, strands, Platforms(extract, at), draft)
    # Traffic names all these in one column, so a signal must not hide a track or a group.
    names = Names()
    names.taken |= {stop.name for stop in stops}
    names.taken |= {group_of(leg.way.tags) for node in net.free for leg in net.legs[node].values()}
    signals = make_signals(net, draft, names)
    ends = make_ends(net, draft, names, end_at_buffers)
    marks = make_marks(net, drawn, draft)
    return Layout(
        lines=tuple(line for line, _ in drawn),
        signals=tuple(signals),
        stops=tuple(stops),
        ends=tuple(ends),
        marks=tuple(marks),
        notes=tuple(draft.notes),
        node_names=tuple(switch_names(net, drawn)),
        crs=crs,
        credit=CREDIT,
    )


def _positions(extract: Extract, ways: list[Way]) -> tuple[str, dict[int, Point]]:
    known = extract.positions
    on_track = known.keys() & {node for way in ways for node in way.nodes}
    if not on_track:
        return "", {}
    crs = projection.local_crs([known[node] for node in on_track])
    beside = {node for parts, _ in outlines(extract) for part in parts for node in part or ()}
    nodes = list(on_track | (known.keys() & beside))
    points = projection.convert([known[node] for node in nodes], projection.LON_LAT, crs)
    return crs, dict(zip(nodes, points, strict=True))


def _note_faults(net: Network, ways: list[Way], draft: Draft) -> None:
    for number, node in net.doubled.items():
        draft.note(
            net.at[node], f"OSM way {number} runs over other track, which is taken only once"
        )
    for way in ways:
        known = [i for i, node in enumerate(way.nodes) if node in net.at]
        if known and known[-1] - known[0] >= len(known):
            before = next(i for i, after in pairwise(known) if after > i + 1)
            cause = f"The file lacks nodes in the middle of OSM way {way.id}"
            draft.note(net.at[way.nodes[before]], f"{cause}, so the track is broken here")


def _why_empty(extract: Extract, ways: list[Way]) -> str:
    if ways:
        return "the railway ways come without their nodes; in Overpass, end the query with out geom"
    found = {way.tags.get("railway") for way in extract.ways.values()}
    others = " and ".join(sorted(kind for kind in EXTRA_RAILWAYS if kind in found))
    hint = f"; it has {others} track, which is taken only on request (--include)" if others else ""
    return f"the map has no ways tagged railway=rail{hint}"
