"""Drawings as GeoJSON."""

import json
import math
from pathlib import Path
from typing import Any

import msgspec

from railcap_gui.errors import InputError, naming
from railcap_gui.files import limits, projection
from railcap_gui.files.features import (
    Builder,
    Json,
    Properties,
    features_of,
    own_members,
    with_encoding_note,
    with_note,
)
from railcap_gui.files.text import decode, read_bytes, write_atomically
from railcap_gui.layout.model import Layout, Point

# A drawing with no place on a map still needs a projected `crs` to be read as metres.
# Around its origin this one is true to scale.
_FREE_DRAWING_CRS = "urn:ogc:def:crs:EPSG::3857"


def read_geojson(path: Path) -> Layout:
    with naming(path):
        text, guess = decode(read_bytes(path))
        return with_encoding_note(layout_from(limits.parse_json(text)), guess)


def layout_from(document: object) -> Layout:
    if not isinstance(document, dict):
        raise InputError('this is not a GeoJSON drawing: it has no list of "features"')
    builder = Builder()
    for number, feature in enumerate(_features(document), 1):
        if not isinstance(feature, dict) or "geometry" not in feature:
            raise InputError("it has no geometry", place=f"feature {number}")
        properties = Properties(f"feature {number}", feature.get("properties") or {})
        _add(builder, properties, feature["geometry"])
    own = document.get("railcap") or {}
    if not isinstance(own, dict):
        raise InputError("it is not an object", place="railcap")
    layout = builder.layout(own, document.get("attribution"))
    if not layout.lines and layout.notes:
        raise InputError(f"the file has no lines to take as track. {layout.notes[0].message}")
    crs = projection.crs_name(document.get("crs"))
    if not (own.get("free_drawing") and crs == _FREE_DRAWING_CRS):
        layout = with_note(*projection.on_the_ground(layout, crs, str(own.get("crs"))))
    return limits.check_layout(builder.with_lengths_shared(layout))


def _features(document: Json) -> list[Any]:
    features = document.get("features")
    if isinstance(features, list):
        limits.check_count(len(features), limits.MAX_OBJECTS, "features")
        return features
    if "geometry" in document:
        return [document]
    if "coordinates" in document or "geometries" in document:
        return [{"geometry": document}]
    raise InputError('this is not a GeoJSON drawing: it has no list of "features"')


def _add(builder: Builder, feature: Properties, geometry: object) -> None:
    def listed(value: object) -> list[Any]:
        if not isinstance(value, list):
            raise feature.error("its coordinates are missing, or do not suit its type")
        return value

    if geometry is not None and not isinstance(geometry, dict):
        raise feature.error("its geometry is not an object")
    shape, coordinates = (geometry or {}).get("type"), (geometry or {}).get("coordinates")
    if not geometry or coordinates == []:
        builder.leave_out("Features without geometry are left out", feature.place)
    elif shape in ("Point", "MultiPoint"):
        for at in _points(feature, [coordinates] if shape == "Point" else listed(coordinates)):
            builder.add_point(feature, at)
    elif shape in ("LineString", "MultiLineString"):
        parts = [coordinates] if shape == "LineString" else listed(coordinates)
        builder.add_lines(feature, [_points(feature, listed(part)) for part in parts])
    elif shape == "GeometryCollection":
        members = listed(geometry.get("geometries"))
        lines = [m for m in members if isinstance(m, dict) and m.get("type") == "LineString"]
        if lines:  # Together, so that they share a stated length.
            parts = [line.get("coordinates") for line in lines]
            _add(builder, feature, {"type": "MultiLineString", "coordinates": parts})
        taken = set(map(id, lines))
        for member in members:
            if id(member) not in taken:
                _add(builder, feature, member)
    elif shape in ("Polygon", "MultiPolygon"):
        builder.leave_out("Polygons are not track, and are left out", feature.place)
    else:
        raise feature.error(f"{shape!r:.40} is not a type of geometry")


def _points(feature: Properties, positions: list[Any]) -> list[Point]:
    limits.check_count(len(positions), limits.MAX_POINTS, "points")
    points = []
    for position in positions:
        try:
            x, y = msgspec.convert(position[:2], tuple[float, float])
        except (msgspec.ValidationError, TypeError, KeyError, OverflowError):
            raise feature.error(f"{position!r:.40} is not a pair of coordinates") from None
        if not (math.isfinite(x) and math.isfinite(y)):
            raise feature.error("a coordinate is not a finite number")
        points.append((x, y))
    return points


def write_geojson(path: Path, layout: Layout) -> None:
    head: Json = {"type": "FeatureCollection"}
    own = own_members(layout)
    if projection.is_local(layout.crs):
        own["crs"] = layout.crs  # Reading it back then gives the very same metres.
        with naming(path):
            layout = projection.reprojected(layout, layout.crs, projection.LON_LAT)
    else:
        head["crs"] = {"type": "name", "properties": {"name": layout.crs or _FREE_DRAWING_CRS}}
        own |= {} if layout.crs else {"free_drawing": True}
    head |= {"attribution": layout.credit} if layout.credit else {}
    head |= {"railcap": own} if own else {}
    # One feature to a line, so that the file can be read and compared.
    rows = []
    for points, properties in features_of(layout):
        shape, where = ("LineString", points) if len(points) > 1 else ("Point", points[0])
        geometry = {"type": shape, "coordinates": where}
        feature = {"type": "Feature", "properties": properties, "geometry": geometry}
        rows.append(json.dumps(feature, ensure_ascii=False))
    features = ",\n".join(rows)
    text = f'{json.dumps(head, ensure_ascii=False)[:-1]}, "features": [\n{features}\n]}}\n'
    write_atomically(path, text.encode())
