"""The steps from a map file to a layout."""

import math
from collections.abc import Collection
from itertools import chain, compress, groupby, pairwise
from pathlib import Path

from railcap_gui.errors import InputError, naming
from railcap_gui.files import limits, projection
from railcap_gui.files.map_tags import NOT_IN_USE, is_marked_unused
from railcap_gui.files.options import EXTRA_RAILWAYS
from railcap_gui.files.osm.draft import Draft, Names
from railcap_gui.files.osm.ends import group_of, make_ends, note_near_misses
from railcap_gui.files.osm.extract import Extract, Way, is_platform, railway_of
from railcap_gui.files.osm.junctions import (
    account_for_switches,
    make_marks,
    make_turnouts,
    switch_names,
)
from railcap_gui.files.osm.lines import make_lines
from railcap_gui.files.osm.network import Network
from railcap_gui.files.osm.platforms import find_faces
from railcap_gui.files.osm.signals import make_signals, note_few_signals, working_signals
from railcap_gui.files.osm.stations import make_stops
from railcap_gui.files.osm.unpacking import read_extract
from railcap_gui.layout.geometry import centre
from railcap_gui.layout.model import Layout, Point
from railcap_gui.tracknet.pieces import cut_into_pieces
from railcap_gui.wording import listed

CREDIT = "© OpenStreetMap contributors, ODbL 1.0"
_ONE_CROSSING_M = 50.0
_OTHER_TRACK = ("preserved", "miniature", "monorail", "funicular")


def read_osm(path: Path, extra_railways: Collection[str] = ()) -> Layout:
    """XML (also compressed), PBF, Overpass JSON, or GeoJSON that was exported from the map.

    The extras are further values of `railway`.
    """
    with naming(path):
        return _layout(read_extract(path), extra_railways)


def _layout(extract: Extract, extras: Collection[str]) -> Layout:
    by_kind: dict[str, list[Way]] = {}
    for _, way in sorted(extract.ways.items()):
        if (kind := railway_of(way.tags)) and not is_platform(way.tags):
            by_kind.setdefault(kind, []).append(way)
    taken = {"rail" if "rail" in by_kind else "narrow_gauge", *extras}
    ways = sorted(way for kind in taken for way in by_kind.get(kind, ()))
    others = {kind: found for kind, found in by_kind.items() if kind not in taken}
    crs, at = _positions(extract, ways)
    net = Network(ways, at, extract.node_tags)
    if not net.legs:
        raise _why_empty(ways, others)
    limits.check_count(len(net.legs), limits.MAX_POINTS, "points")
    draft = Draft(centre([at[node] for node in net.through or net.legs]))
    draft.count("railway way", sum(map(len, by_kind.values())))
    _account_for_track(net, ways, draft)
    _account_for_others(net, others, draft)
    drawn = make_lines(net, draft, extract.named_as_drawing)
    lines = tuple(one.line for one in drawn)
    limits.check_count(len(lines), limits.MAX_OBJECTS, "objects")
    limits.check_crowding(lines)
    cut = cut_into_pieces(lines)
    working = working_signals(net, draft)
    trams = [way for kind in EXTRA_RAILWAYS for way in others.get(kind, ())]
    stops = make_stops(net, find_faces(extract, net, drawn, cut, trams, draft), cut, working, draft)
    # Traffic names all these in one column, so a signal must not hide a track or a group.
    names = Names()
    names.taken |= {name for stop in stops for name in (stop.name, stop.station, *stop.aliases)}
    names.taken |= {group_of(leg.way.tags) for node in net.free for leg in net.legs[node].values()}
    signals = make_signals(net, working, draft, names)
    ends = make_ends(net, drawn if extract.named_as_drawing else [], draft, names)
    marks = make_marks(net, drawn, cut, draft)
    account_for_switches(net, draft)
    note_near_misses(net, cut, ends, draft)
    note_few_signals(net, signals, draft)
    if extract.guess:
        draft.note(draft.middle, f"{extract.guess} If names look wrong, save it as UTF-8")
    return Layout(
        lines=lines,
        signals=tuple(signals),
        stops=tuple(stops),
        ends=tuple(ends),
        marks=tuple(marks),
        notes=draft.summary(),
        node_names=tuple(switch_names(net, drawn)),
        crs=crs,
        credit=CREDIT,
        turnouts=tuple(make_turnouts(net, marks)),
    )


def _positions(extract: Extract, ways: list[Way]) -> tuple[str, dict[int, Point]]:
    known = extract.positions
    tracked = set(chain.from_iterable(way.nodes for way in ways))
    on_track = list(compress(known.values(), map(tracked.__contains__, known)))
    if not on_track:
        return "", {}
    crs = projection.local_crs(on_track)
    outlines = {way for area in extract.platform_areas.values() for way in area.ways}
    wanted = (
        way.nodes
        for way in extract.ways.values()
        if railway_of(way.tags) or is_platform(way.tags) or way.id in outlines
    )
    if len(known) > 2 * len(on_track):  # A general map, most of which is of no use here.
        known = {node: known[node] for node in known.keys() & chain(extract.node_tags, *wanted)}
    return crs, dict(zip(known, projection.to_local(known.values(), crs), strict=True))


def _account_for_track(net: Network, ways: list[Way], draft: Draft) -> None:
    used = {way.id for strand in net.strands for way, _ in groupby(strand.ways)}
    if unused := [way for way in ways if way.id in used and is_marked_unused(way.tags)]:
        which = listed([f"way {way.id}" for way in unused], 3)
        cause = f"Track that is mapped both as a railway and as out of use is taken. See {which}"
        draft.note(draft.nearest([net.at[n] for n in unused[0].nodes if n in net.at]), cause)
    for way in ways:
        if way.id in used and way.id not in net.doubled and way.id not in net.broken:
            continue
        known = [i for i, node in enumerate(way.nodes) if node in net.at]
        at = net.at[way.nodes[known[0]]] if known else None
        if way.id not in used:
            reason = (
                "they run over other track, which is taken only once"
                if way.id in net.doubled
                else "the file lacks their nodes, as at the edge of an extract"
                if len(known) < len(way.nodes)
                else "they have next to no length"
            )
            draft.leave_out("railway way", reason, f"way {way.id}", at)
            continue
        if way.id in net.doubled:
            cause = f"OSM way {way.id} runs over other track, which is taken only once"
            draft.note(net.at[net.doubled[way.id]], cause)
        if known[-1] - known[0] >= len(known):
            before = next(i for i, after in pairwise(known) if after > i + 1)
            cause = f"The file lacks nodes in the middle of OSM way {way.id}"
            draft.note(net.at[way.nodes[before]], f"{cause}, so the track is broken here")


def _account_for_others(net: Network, others: dict[str, list[Way]], draft: Draft) -> None:
    for kind, ways in others.items():
        words = kind.replace("_", " ")
        if kind in EXTRA_RAILWAYS:
            reason = f"{words} track is taken only if you include it when you import"
        elif kind in _OTHER_TRACK:
            reason = f"they are {words} railways"
        elif kind in NOT_IN_USE:
            reason = "they are disused, removed, planned or being built"
        else:
            reason = "they are not track, but buildings, turntables and the like"
        shared: set[int] = set()
        for way in ways:
            at = next((net.at[node] for node in way.nodes if node in net.at), None)
            draft.leave_out("railway way", reason, f"way {way.id}", at)
            if kind in EXTRA_RAILWAYS:
                shared |= net.legs.keys() & way.nodes
        noted: list[Point] = []
        for at in sorted(net.at[node] for node in shared):
            if any(math.dist(at, other) < _ONE_CROSSING_M for other in noted):
                continue
            noted.append(at)
            cause = (
                f"{words.capitalize()} track meets or crosses the railway here, but is left out, "
                "so its trains conflict with none. To take it, include it when you import"
            )
            draft.note(at, cause, "left_out")


def _why_empty(ways: list[Way], others: dict[str, list[Way]]) -> InputError:
    if ways:
        return InputError(
            "the railway ways come without their nodes; in Overpass, end the query with out geom"
        )
    cause = "the map has no ways tagged railway=rail"
    if kinds := " and ".join(sorted(kind for kind in EXTRA_RAILWAYS if kind in others)):
        cause += f"; it has {kinds} track, which is taken only if you include it"
    return InputError(cause, flag="--include" if kinds else "")
