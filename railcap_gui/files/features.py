"""A layout as lines and points with properties, which is how GeoJSON and DXF both carry it."""

import math
import re
from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple, get_args

import msgspec
from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.files import cells, limits
from railcap_gui.files.map_tags import (
    KMH_PER_MPH,
    NOT_TRACK,
    TRACK_KEYS,
    Track,
    lacks_gradient,
    track_of,
)
from railcap_gui.files.options import METRES_PER_UNIT
from railcap_gui.layout import edits
from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.mapping import all_points
from railcap_gui.layout.model import (
    End,
    Layout,
    LayoutObject,
    Line,
    Mark,
    NodeName,
    Note,
    NoteKind,
    Point,
    RouteRule,
    Signal,
    Stop,
    Turnout,
)

Json = dict[str, Any]

LINE_KINDS = ("line", "crossover")
_MARK_KINDS = ("diamond", "bridge", "single_slip", "double_slip", "stated")
_NODE_KINDS = ("switch", "end", "turnout")
_POINT_KINDS = ("signal", "stop", "boundary", "buffer", "note", *_NODE_KINDS, *_MARK_KINDS)
_WIRES = ("contact_line", "rail", "4th_rail", "ground-level_power_supply")
_KMH_PER_UNIT = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": KMH_PER_MPH, "m/s": 3.6}
_WITH_UNIT = re.compile(r"(.*\d) ?([a-zA-Z‰%][a-zA-Z/-]*)")
_REMARKS_SHOWN = 20


class Properties:
    """Keys in any letter case, and values as a GIS or a spreadsheet writes them."""

    def __init__(self, place: str, values: object) -> None:
        self.place = place
        if not isinstance(values, dict):
            raise self.error("its properties are not an object")
        self.values: Json = {key.strip().lower(): value for key, value in values.items()}
        self.values |= {key: value for key, value in values.items() if key in self.values}
        self.name = self.text("name")
        if self.name:
            self.place += f' ("{self.name[:60]}")'
        self.kind: Any = self.text("kind").lower().replace(" ", "_")

    def error(self, cause: str) -> InputError:
        return InputError(cause, place=self.place)

    def value(self, key: str) -> object:
        # A shapefile on the way cuts the names of its fields to ten letters.
        return self.values.get(key, self.values.get(key[:10]))

    def text(self, key: str) -> str:
        value = self.value(key)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return "" if value is None else cells.tidy(str(value))

    def choice(self, key: str, *options: str) -> Any:
        """One of the options, or None if it is not stated."""
        value = self.text(key).lower()
        if value and value not in options:
            raise self.error(f'{key} is "{value[:40]}", but must be one of {", ".join(options)}')
        return value or None

    def number(self, key: str, units: Mapping[str, float] | None = None) -> float | None:
        """`units` are those that may follow the number, each with its factor."""
        value = self.value(key)
        if isinstance(value, float) and math.isfinite(value):
            return value
        text, factor = self.text(key), 1.0
        if units and (found := _WITH_UNIT.fullmatch(text)) and found[2].lower() in units:
            text, factor = found[1], units[found[2].lower()]
        try:
            number = cells.number(text)
        except InputError as error:
            raise self.error(f"{key}: {error.cause}") from None
        return None if number is None else number * factor

    def length_m(self, key: str) -> float | None:
        return self.number(key, METRES_PER_UNIT)

    def speed_kmh(self, key: str) -> float | None:
        return self.number(key, _KMH_PER_UNIT)

    def names(self, key: str) -> tuple[str, ...]:
        """A list, or text with commas."""
        value = self.value(key)
        parts = value if isinstance(value, list) else re.split("[,;]", self.text(key))
        return tuple(filter(None, (cells.tidy(str(part)) for part in parts if part is not None)))

    def yes_no(self, key: str, also_yes: Container[str] = ()) -> bool | None:
        if any(word.strip() in also_yes for word in self.text(key).lower().split(";")):
            return True
        try:
            return cells.yes_no(self.text(key))
        except InputError as error:
            raise self.error(f"{key}: {error.cause}") from None

    def mapped_track(self) -> Track:
        """What OpenStreetMap's tags say, for a line that was taken from the map."""
        tags = {key: self.text(key) or self.text(key.replace(":", "_")) for key in TRACK_KEYS}
        return track_of(tags | {"gauge": ";".join(self.names("gauges_mm")) or tags["gauge"]})


class Builder:
    def __init__(self) -> None:
        self._objects: list[LayoutObject] = []
        self._node_names: list[NodeName] = []
        self._turnouts: list[Turnout] = []
        self._counts: dict[str, int] = {}
        self._sharing: list[tuple[range, float]] = []
        """The ids of a line's parts, with the length that is stated for them all."""
        self._left_out: set[str] = set()
        self._remarks: dict[str, list[str]] = {}
        self._remarks_at: dict[str, Point | None] = {}

    def remark(self, message: str, place: str = "", at: Point | None = None) -> None:
        """Becomes one note, however many features it concerns."""
        if len(self._remarks) >= _REMARKS_SHOWN and message not in self._remarks:
            message = "Further features are not understood"
        self._remarks.setdefault(message, []).extend([place] if place else [])
        self._remarks_at.setdefault(message, at)

    def leave_out(self, message: str, place: str = "", at: Point | None = None) -> None:
        self._left_out.add(message)
        self.remark(message, place, at)

    def add_lines(self, feature: Properties, parts: Sequence[Sequence[Point]]) -> None:
        chains: list[list[Point]] = []
        for part in parts:
            if len(part) < 2:
                raise feature.error("a line needs at least two points")
            if not chains or chains[-1][-1] != part[0]:
                chains.append([])
            chains[-1] += part
        if feature.kind in _POINT_KINDS:
            raise feature.error(f"a {feature.kind} must be a point, not a line")
        if feature.kind and feature.kind not in LINE_KINDS:
            message = f'Lines of the unknown kind "{feature.kind[:40]}" are read as plain lines'
            self.remark(message, feature.place, parts[0][0])
        kind: Any = "crossover" if feature.kind == "crossover" else "line"
        if (railway := feature.text("railway").lower()) in NOT_TRACK and not feature.kind:
            self.leave_out(
                f"Lines tagged railway={railway} are left out", feature.place, parts[0][0]
            )
            return
        mapped = feature.mapped_track()
        speed_kmh, back_kmh = feature.speed_kmh("speed_kmh"), feature.speed_kmh("speed_back_kmh")
        if speed_kmh is None and back_kmh is None:
            speed_kmh = mapped.speed_kmh or mapped.speed_back_kmh
            back_kmh = None if mapped.speed_back_kmh == speed_kmh else mapped.speed_back_kmh
        if speed_kmh is None and feature.text("maxspeed"):
            message = "Lines whose maxspeed is not a speed get the usual speed"
            self.remark(message, feature.place, parts[0][0])
        if len(feature.names("gauges_mm")) > len(mapped.gauges_mm):
            raise feature.error("gauges_mm must be different gauges in millimetres, such as 1435")
        gradient = feature.number("gradient_permille", {"‰": 1.0, "%": 10.0})
        if gradient is None and lacks_gradient({"incline": feature.text("incline")}):
            message = "Lines whose incline is not in %, ‰ or ° are taken to be level"
            self.remark(message, feature.place, parts[0][0])
        stated_m = feature.length_m("length_m")
        if stated_m and stated_m > 0 and len(chains) > 1:
            first = len(self._objects) + 1
            self._sharing.append((range(first, first + len(chains)), stated_m))
        for number, chain in enumerate(chains):
            identity, name = self._identity(feature, "X" if kind == "crossover" else "L")
            points = tuple(point for point, _ in groupby(chain))
            line = Line(
                identity,
                f"{name} ({number + 1})" if number and feature.name else name,
                points if len(points) > 1 else points * 2,
                kind,
                direction=feature.choice("direction", "both", "forward", "backward") or "both",
                speed_kmh=speed_kmh,
                electrified=feature.yes_no("electrified", _WIRES) is not False,
                length_m=stated_m,
                speed_back_kmh=back_kmh,
                gradient_permille=mapped.gradient_permille if gradient is None else gradient,
                gauges_mm=mapped.gauges_mm,
            )
            self._objects.append(line)

    def add_point(self, feature: Properties, at: Point) -> None:
        kind, add = feature.kind, self._objects.append
        if kind == "signal":
            distances = map(feature.length_m, ("distant_m", "overlap_m"))
            add(Signal(*self._identity(feature, "S"), at, feature.number("heading"), *distances))
        elif kind == "stop":
            platform_m = feature.length_m("platform_m")
            if platform_m is None and not feature.yes_no("platform"):
                platform_m = 0.0
            station, aliases = feature.text("station"), feature.names("aliases")
            add(Stop(*self._identity(feature, "T"), at, platform_m, station, aliases))
        elif kind in ("boundary", "buffer"):
            direction: Any = feature.choice("direction", "both", "in", "out") or "both"
            group, regular = feature.text("group"), feature.choice("regular", "in", "out")
            add(End(*self._identity(feature, ""), at, kind, direction, group, regular))
        elif kind in _MARK_KINDS:
            try:
                listed = feature.values.get("connections") or []
                pairs = msgspec.convert(listed, tuple[tuple[float, float], ...])
            except (msgspec.ValidationError, OverflowError):
                raise feature.error("connections must be pairs of headings") from None
            add(Mark(*self._identity(feature, ""), at, kind, feature.number("heading"), pairs))
        elif kind in ("switch", "end"):
            if feature.name:
                self._node_names.append(NodeName(feature.name, at, kind == "end"))
        elif kind == "turnout":
            if (speed_kmh := feature.speed_kmh("branch_speed_kmh")) is None:
                raise feature.error("a turnout needs a branch_speed_kmh")
            self._turnouts.append(Turnout(at, speed_kmh, feature.choice("side", "left", "right")))
        elif kind == "note":
            about: NoteKind = feature.choice("about", *get_args(NoteKind)) or "guess"
            add(Note(*self._identity(feature, ""), at, feature.text("message"), about))
        else:
            what = f'of the unknown kind "{kind[:40]}"' if kind else "without a kind"
            self.leave_out(f"Points {what} are left out", feature.place, at)

    def _identity(self, feature: Properties, prefix: str) -> tuple[int, str]:
        limits.check_count(len(self._objects) + 1, limits.MAX_OBJECTS, "objects")
        self._counts[prefix] = self._counts.get(prefix, 0) + 1
        automatic = f"{prefix}{self._counts[prefix]}" if prefix else ""
        return len(self._objects) + 1, feature.name or automatic

    def layout(self, own: Json, credit: object) -> Layout:
        """`own` is what `own_members` wrote."""
        try:
            rules = msgspec.convert(own.get("route_rules", []), tuple[RouteRule, ...])
        except (msgspec.ValidationError, OverflowError) as error:
            raise InputError(str(error), place="route rules") from None
        layout = replace(
            edits.added(Layout(), *self._objects),
            node_names=tuple(self._node_names),
            route_rules=rules,
            turnouts=tuple(self._turnouts),
            cab_signalling=bool(Properties("railcap", own).yes_no("cab_signalling")),
            credit=str(credit or ""),
        )
        for message, places in self._remarks.items():
            more = f" and {len(places) - 1:,} more" if len(places) > 1 else ""
            text = f"{message}: {places[0]}{more}" if places else message
            kind: NoteKind = "left_out" if message in self._left_out else "guess"
            layout = with_note(layout, text, self._remarks_at[message], kind)
        return layout

    def with_lengths_shared(self, layout: Layout) -> Layout:
        """Parts share a stated length by their drawn ones, so the layout must be in metres."""
        lines = {line.id: line for line in layout.lines}
        for ids, stated_m in self._sharing:
            drawn_m = {i: Polyline(lines[i].points).length_m for i in ids}
            scale = stated_m / (sum(drawn_m.values()) or 1.0)
            for i in ids:
                lines[i] = replace(lines[i], length_m=drawn_m[i] * scale or None)
        return replace(layout, lines=tuple(lines.values()))


def with_note(
    layout: Layout, message: str, at: Point | None = None, kind: NoteKind = "guess"
) -> Layout:
    """Without a place, the note concerns the whole file. An empty message adds none."""
    if not message:
        return layout
    at = at or next(iter(all_points(layout)), (0.0, 0.0))
    return edits.added(layout, Note(layout.next_id(), "", at, message.rstrip("."), kind))


def with_encoding_note(layout: Layout, guess: str) -> Layout:
    return with_note(layout, guess and f"{guess} If names look wrong, save it as UTF-8")


def own_members(layout: Layout) -> Json:
    """What has no place on the drawing."""
    own = {"route_rules": layout.route_rules, "cab_signalling": layout.cab_signalling}
    return {key: msgspec.to_builtins(value) for key, value in own.items() if value}


class Feature(NamedTuple):
    points: tuple[Point, ...]
    """One for a point."""
    properties: Json


def features_of(layout: Layout) -> Iterator[Feature]:
    def feature(points: tuple[Point, ...], kind: str, name: str, **more: object) -> Feature:
        stated = {"kind": kind, "name": name, **more}
        return Feature(points, {key: v for key, v in stated.items() if v not in (None, "", ())})

    for line in layout.lines:
        yield feature(
            line.points,
            line.kind,
            line.name,
            direction=line.direction,
            speed_kmh=line.speed_kmh,
            electrified=line.electrified,
            length_m=line.length_m,
            speed_back_kmh=line.speed_back_kmh,
            gradient_permille=line.gradient_permille or None,
            gauges_mm=line.gauges_mm,
        )
    for signal in layout.signals:
        distances = {"distant_m": signal.distant_m, "overlap_m": signal.overlap_m}
        yield feature((signal.at,), "signal", signal.name, heading=signal.heading_deg, **distances)
    for stop in layout.stops:
        unknown = stop.platform_m is None or None
        platform = {"platform_m": stop.platform_m, "platform": unknown}
        names = {"station": stop.station, "aliases": stop.aliases}
        yield feature((stop.at,), "stop", stop.name, **platform, **names)
    for end in layout.ends:
        more = {"direction": end.direction, "group": end.group, "regular": end.regular}
        yield feature((end.at,), end.kind, end.name, **more)
    for mark in layout.marks:
        yield feature(
            (mark.at,), mark.kind, mark.name, heading=mark.heading_deg, connections=mark.connections
        )
    for note in layout.notes:
        yield feature((note.at,), "note", note.name, message=note.message, about=note.kind)
    for name in layout.node_names:
        yield feature((name.at,), "end" if name.free_end else "switch", name.name)
    for turnout in layout.turnouts:
        yield feature(
            (turnout.at,),
            "turnout",
            "",
            branch_speed_kmh=turnout.branch_speed_kmh,
            side=turnout.side,
        )
