"""Drawings as GeoJSON."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.files import projection
from railcap_gui.files.text import read_text, write_atomically
from railcap_gui.layout import edits
from railcap_gui.layout.mapping import all_points, mapped
from railcap_gui.layout.model import (
    End,
    Layout,
    LayoutObject,
    Line,
    Mark,
    NodeName,
    Note,
    Point,
    RouteRule,
    Signal,
    Stop,
)

Json = dict[str, Any]

# A drawing with no place on a map still needs a projected `crs` to be read as metres.
# Around its origin this one is true to scale.
_FREE_DRAWING_CRS = "urn:ogc:def:crs:EPSG::3857"


def read_geojson(path: Path) -> Layout:
    try:
        document = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"this is not valid JSON ({error.msg})", str(path), place) from None
    try:
        return layout_from(document)
    except InputError as error:
        raise InputError(error.cause, str(path), error.place) from None


def layout_from(document: object) -> Layout:
    if not isinstance(document, dict) or not isinstance(document.get("features"), list):
        raise InputError('this is not a GeoJSON drawing: it has no list of "features"')
    reader = _Reader()
    for number, feature in enumerate(document["features"], 1):
        reader.read(_Feature(number, feature))
    own = document.get("railcap") or {}
    try:
        rules = msgspec.convert(own.get("route_rules", []), tuple[RouteRule, ...])
    except msgspec.ValidationError as error:
        raise InputError(str(error), place="railcap.route_rules") from None
    layout = edits.added(Layout(), *reader.objects)
    layout = replace(
        layout,
        node_names=tuple(reader.node_names),
        route_rules=rules,
        credit=str(document.get("attribution", "")),
    )
    crs = ((document.get("crs") or {}).get("properties") or {}).get("name")
    if crs and not projection.is_geographic(crs):
        return replace(layout, crs="" if own.get("free_drawing") else crs)
    points = all_points(layout)
    if not points:
        return layout
    for lon, lat in points:
        if abs(lon) > 180 or abs(lat) > 90:
            raise InputError(
                f"({lon:g}, {lat:g}) is no longitude and latitude; "
                'a drawing in metres needs a projected "crs" member'
            )
    crs = projection.local_crs(points)
    metres = dict(zip(points, projection.to_metres(crs, points), strict=True))
    return replace(mapped(layout, metres.__getitem__), crs=crs)


class _Feature:
    def __init__(self, number: int, feature: object) -> None:
        self.place = f"feature {number}"
        if not isinstance(feature, dict) or not isinstance(feature.get("geometry"), dict):
            raise self.error("it has no geometry")
        self.geometry: Json = feature["geometry"]
        self.properties: Json = feature.get("properties") or {}
        self.name = self.text("name")
        if self.name:
            self.place += f' ("{self.name}")'

    def error(self, cause: str) -> InputError:
        return InputError(cause, place=self.place)

    def text(self, key: str) -> str:
        value = self.properties.get(key)
        return "" if value is None else str(value).strip()

    def choice(self, key: str, *options: str) -> Any:
        """One of the options, or None if it is not stated."""
        value = self.text(key).lower()
        for option in options:
            if value == option:
                return option
        if value:
            raise self.error(f'{key} is "{value}", but must be one of {", ".join(options)}')
        return None

    def number(self, key: str, above: float = -math.inf) -> float | None:
        if not self.text(key):
            return None
        try:
            value = float(self.text(key))
        except ValueError:
            value = math.nan
        if not above < value < math.inf:
            raise self.error(f'{key} cannot be "{self.text(key)}"')
        return value

    def point(self, position: object) -> Point:
        try:
            x, y, *_ = msgspec.convert(position, list[float])
        except (msgspec.ValidationError, ValueError):
            raise self.error(f"{position!r:.40} is not a pair of coordinates") from None
        if not (math.isfinite(x) and math.isfinite(y)):
            raise self.error("a coordinate is not a finite number")
        return x, y


class _Reader:
    def __init__(self) -> None:
        self.objects: list[LayoutObject] = []
        self.node_names: list[NodeName] = []
        self.counts: dict[str, int] = {}

    def _identity(self, feature: _Feature, prefix: str) -> tuple[int, str]:
        self.counts[prefix] = self.counts.get(prefix, 0) + 1
        automatic = f"{prefix}{self.counts[prefix]}" if prefix else ""
        return len(self.objects) + 1, feature.name or automatic

    def read(self, feature: _Feature) -> None:
        shape, coordinates = feature.geometry.get("type"), feature.geometry.get("coordinates")
        if shape == "Point":
            self._point(feature, feature.point(coordinates))
        elif shape == "LineString":
            self._line(feature, coordinates)
        else:
            raise feature.error(f"a {shape} cannot be part of a drawing, only lines and points")

    def _line(self, feature: _Feature, coordinates: object) -> None:
        if not isinstance(coordinates, list) or len(coordinates) < 2:
            raise feature.error("a line needs at least two points")
        kind: Any = feature.choice("kind", "line", "crossover") or "line"
        unwired = feature.choice("electrified", "true", "yes", "false", "no") in ("false", "no")
        line = Line(
            *self._identity(feature, "X" if kind == "crossover" else "L"),
            points=tuple(map(feature.point, coordinates)),
            kind=kind,
            direction=feature.choice("direction", "both", "forward", "backward") or "both",
            speed_kmh=feature.number("speed_kmh", above=0),
            electrified=not unwired,
            length_m=feature.number("length_m", above=0),
        )
        self.objects.append(line)

    def _point(self, feature: _Feature, at: Point) -> None:
        kind: Any = feature.text("kind").lower()
        add = self.objects.append
        if kind == "signal":
            add(Signal(*self._identity(feature, "S"), at, feature.number("heading")))
        elif kind == "stop":
            platform_m = feature.number("platform_m", above=-1e-9)
            if platform_m is None and feature.properties.get("platform") is not True:
                platform_m = 0.0
            add(Stop(*self._identity(feature, "T"), at, platform_m))
        elif kind == "boundary" or kind == "buffer":
            direction: Any = feature.choice("direction", "both", "in", "out") or "both"
            regular = feature.choice("regular", "in", "out")
            add(
                End(
                    *self._identity(feature, ""),
                    at,
                    kind,
                    direction,
                    feature.text("group"),
                    regular,
                )
            )
        elif kind in ("diamond", "bridge", "single_slip", "double_slip", "stated"):
            try:
                listed = feature.properties.get("connections") or []
                connections = msgspec.convert(listed, tuple[tuple[float, float], ...])
            except msgspec.ValidationError:
                raise feature.error("connections must be pairs of headings") from None
            add(
                Mark(*self._identity(feature, ""), at, kind, feature.number("heading"), connections)
            )
        elif kind in ("switch", "end") and feature.name:
            self.node_names.append(NodeName(feature.name, at, kind == "end"))
        else:
            message = f'Point {feature.place} has no known kind ("{kind}"), and is left out'
            message = feature.text("message") if kind == "note" else message
            add(Note(*self._identity(feature, ""), at, message))


def write_geojson(path: Path, layout: Layout) -> None:
    head: Json = {"type": "FeatureCollection"}
    own: Json = {}
    if projection.is_local(layout.crs):
        points = all_points(layout)
        degrees = dict(zip(points, projection.to_lon_lat(layout.crs, points), strict=True))
        layout = mapped(layout, degrees.__getitem__)
    else:
        head["crs"] = {"type": "name", "properties": {"name": layout.crs or _FREE_DRAWING_CRS}}
        own |= {} if layout.crs else {"free_drawing": True}
    own |= {"route_rules": msgspec.to_builtins(layout.route_rules)} if layout.route_rules else {}
    head |= {"attribution": layout.credit} if layout.credit else {}
    head |= {"railcap": own} if own else {}
    # One feature to a line, so that the file can be read and compared.
    features = ",\n".join(json.dumps(f, ensure_ascii=False) for f in _features(layout))
    text = f'{json.dumps(head, ensure_ascii=False)[:-1]}, "features": [\n{features}\n]}}\n'
    write_atomically(path, text.encode())


def _features(layout: Layout) -> Iterator[Json]:
    def feature(where: Any, kind: str, name: str, **more: object) -> Json:
        shape = "LineString" if kind in ("line", "crossover") else "Point"
        stated = {"kind": kind, "name": name, **more}
        return {
            "type": "Feature",
            "properties": {key: v for key, v in stated.items() if v not in (None, "", ())},
            "geometry": {"type": shape, "coordinates": where},
        }

    for line in layout.lines:
        yield feature(
            line.points,
            line.kind,
            line.name,
            direction=line.direction,
            speed_kmh=line.speed_kmh,
            electrified=line.electrified,
            length_m=line.length_m,
        )
    for signal in layout.signals:
        yield feature(signal.at, "signal", signal.name, heading=signal.heading_deg)
    for stop in layout.stops:
        unknown = stop.platform_m is None or None
        yield feature(stop.at, "stop", stop.name, platform_m=stop.platform_m, platform=unknown)
    for end in layout.ends:
        yield feature(
            end.at,
            end.kind,
            end.name,
            direction=end.direction,
            group=end.group,
            regular=end.regular,
        )
    for mark in layout.marks:
        yield feature(
            mark.at, mark.kind, mark.name, heading=mark.heading_deg, connections=mark.connections
        )
    for note in layout.notes:
        yield feature(note.at, "note", note.name, message=note.message)
    for name in layout.node_names:
        yield feature(name.at, "end" if name.free_end else "switch", name.name)
