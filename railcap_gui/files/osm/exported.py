"""Map data that has been turned into GeoJSON, as Overpass Turbo, osmium and GDAL do it."""

import re
from typing import Any

from railcap_gui.errors import InputError
from railcap_gui.files import limits, projection
from railcap_gui.files.map_tags import Tags
from railcap_gui.files.osm.extract import Extract, Way, is_platform

_HSTORE = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_DEPTHS = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2}
_DEPTHS |= {"MultiPolygon": 3}
_MADE_UP_ID = -(2**61)


def from_geojson(document: Any) -> Extract:
    """The nodes' ids are lost, so equal positions are one node."""
    limits.check_count(len(document["features"]), 10 * limits.MAX_OBJECTS, "features")
    crs = projection.crs_name(document.get("crs"))
    extract = Extract(named_as_drawing=True)
    for number, feature in enumerate(document["features"], 1):
        try:
            _add(extract, feature, number, crs)
        except InputError as error:
            raise InputError(error.cause, place=f"feature {number}") from error
        except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
            cause = "its geometry or properties are missing or malformed"
            raise InputError(cause, place=f"feature {number}") from error
    return extract


def _tags(properties: dict[str, Any]) -> Tags:
    nested = properties.get("tags")
    stated = properties | (nested if isinstance(nested, dict) else {})
    tags = {
        key: f"{value:g}" if isinstance(value, float) else str(value)
        for key, value in stated.items()
        if value not in (None, "")
    }
    return dict(_HSTORE.findall(tags.get("other_tags", ""))) | tags


def _add(extract: Extract, feature: Any, number: int, crs: str) -> None:
    tags, geometry = _tags(feature.get("properties") or {}), feature["geometry"]
    shape = geometry["type"] if geometry else "MultiLineString"
    parts = [[geometry["coordinates"]]] if geometry else [[[]]]
    for _ in range(_DEPTHS[shape]):
        parts = [inner for outer in parts for inner in outer]
    paths = []
    for part in parts:
        points = [(float(position[0]), float(position[1])) for position in part]
        if not crs.endswith(("4326", "CRS84")):
            points = projection.convert(points, crs, projection.LON_LAT)
        paths.append([extract.add_node(None, *point) for point in points])
    if shape.endswith("Point"):
        for node in paths[0]:
            extract.node_tags[node] = extract.node_tags.get(node, {}) | tags
        return
    stated = tags.get("@id") or tags.get("osm_id") or str(feature.get("id", ""))
    own = int(digits[0]) if (digits := re.search("[0-9]{1,18}", stated)) else number
    is_area = len(paths) > 1 and is_platform(tags)
    ways = []
    for path in paths or [[]]:
        ways.append(_MADE_UP_ID - len(extract.ways) if own in extract.ways else own)
        extract.add_way(Way(ways[-1], path, {} if is_area else tags))
    if is_area:
        extract.add_relation(ways[0], ways, tags)
