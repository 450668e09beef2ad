"""A new name is followed by all that refers to the old one.

The traffic is shared and knows a layout by names alone, so the other alternatives follow too.
"""

import dataclasses
from collections.abc import Sequence
from typing import Literal, TypeVar

from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.model import End, Layout, Mark, NodeName, Signal, Stop
from railcap_gui.settings import Settings
from railcap_gui.study.model import Study
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.places import names_in
from railcap_gui.tracknet.stations import Station
from railcap_gui.traffic.model import TrafficRow

What = Literal["place", "group", "track", "station", "junction"]
T = TypeVar("T", Signal, End, Stop, Mark, NodeName)


def names_of(layout: Layout, what: What) -> list[str]:
    if what == "track":
        return [stop.name for stop in layout.stops]
    if what == "station":
        return [station.name for station in Derived(layout).stations.all]
    if what == "group":
        return [end.group for end in layout.ends]
    nodes = [node.name for node in layout.node_names if node.free_end == (what == "place")]
    if what == "junction":
        return list({*nodes, *(mark.name for mark in layout.marks)})
    return [*nodes, *(s.name for s in layout.signals), *(end.name for end in layout.ends)]


def check_name(study: Study, number: int, what: What, old: str, new: str) -> None:
    """Refuses a name that the traffic could not tell from another."""
    if "|" in new:
        raise InputError('a name cannot hold "|", which joins names in the traffic')
    if not new and what != "group":
        raise InputError("it needs a name")
    for alternative in study.alternatives if what != "group" else ():
        names = names_of(alternative.layout, what)
        if new in names and (alternative.id == number or old in names):
            where = "" if alternative.id == number else f' in "{alternative.name}"'
            raise InputError(f'the name "{new}" is in use{where}')


def renamed(study: Study, what: What, old: str, new: str) -> Study:
    # In `from` and `to` a boundary or signal wins over a station track of the same name.
    standing = what in ("track", "station")
    shadowed = standing and any(
        old in names_of(a.layout, "place") + names_of(a.layout, "group") for a in study.alternatives
    )

    def cell(text: str) -> str:
        return _cell(text, old, new)

    def row_of(row: TrafficRow) -> TrafficRow:
        if what != "junction" and not shadowed:
            row = replace(row, origin=cell(row.origin), destination=cell(row.destination))
        if not standing:
            return row
        calls = tuple(replace(call, station=cell(call.station)) for call in row.calls)
        return replace(row, via=cell(row.via), calls=calls)

    kind = {"group": "place", "station": "track"}.get(what, what)
    # A track wins over a station of the same name.
    followed = what != "station" or not any(
        old in names_of(a.layout, "track") for a in study.alternatives
    )
    return dataclasses.replace(
        study,
        alternatives=tuple(
            replace(a, layout=_layout(a.layout, what, old, new)) for a in study.alternatives
        ),
        traffic=tuple(map(row_of, study.traffic)) if followed else study.traffic,
        settings=Settings(
            tuple(s.renamed(kind, old, new) if followed else s for s in study.settings.changed)
        ),
    )


def with_stations_followed(before: Sequence[Station], after: Study, number: int) -> Study:
    """Where a station has kept its tracks but got another automatic name, the rows follow it."""

    def names(stations: Sequence[Station]) -> dict[frozenset[int], str]:
        return {frozenset(t.stop.id for t in one.tracks): one.name for one in stations}

    new = names(Derived(after.alternative(number).layout).stations.all)
    for tracks, name in names(before).items():
        if tracks in new and name not in new.values():
            others = (a.layout for a in after.alternatives if a.id != number)
            followed = renamed(after, "station", name, new[tracks])
            # Other alternatives are left alone unless rows would lose their station there.
            kept = any(name in names_of(layout, "station") for layout in others)
            after = after if kept and followed.traffic == after.traffic else followed
    return after


def row_renamed(study: Study, old: str, new: str) -> Study:
    """What refers to a row of the traffic follows it. The row has its new name already."""
    return dataclasses.replace(
        study,
        traffic=tuple(replace(row, next=_cell(row.next, old, new)) for row in study.traffic),
        settings=Settings(tuple(s.renamed("train", old, new) for s in study.settings.changed)),
    )


def _cell(text: str, old: str, new: str) -> str:
    names = names_in(text)
    return "|".join(new if name == old else name for name in names) if old in names else text


def _layout(layout: Layout, what: What, old: str, new: str) -> Layout:
    if what == "station":
        stations = Derived(layout).stations.all
        ids = {track.stop.id for one in stations if one.name == old for track in one.tracks}
        stops = (replace(stop, station=new) if stop.id in ids else stop for stop in layout.stops)
        return replace(layout, stops=tuple(stops))

    def name(text: str, wanted: What = what) -> str:
        return new if text == old and what == wanted else text

    def named(items: tuple[T, ...], wanted: What) -> tuple[T, ...]:
        return tuple(replace(item, name=name(item.name, wanted)) for item in items)

    return replace(
        layout,
        signals=named(layout.signals, "place"),
        stops=named(layout.stops, "track"),
        ends=tuple(replace(e, group=name(e.group, "group")) for e in named(layout.ends, "place")),
        marks=named(layout.marks, "junction"),
        node_names=tuple(
            replace(node, name=name(node.name, "place" if node.free_end else "junction"))
            for node in layout.node_names
        ),
        route_rules=tuple(
            replace(
                rule,
                start=name(rule.start, "place"),
                end=name(rule.end, "place"),
                turns=tuple((name(switch, "junction"), rank) for switch, rank in rule.turns),
            )
            for rule in layout.route_rules
        ),
    )
