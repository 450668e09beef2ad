"""Between the coordinates of a file and the metres of a layout."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.geometry import heading_deg
from railcap_gui.layout.mapping import all_points, mapped
from railcap_gui.layout.model import Layout, Point

if TYPE_CHECKING:
    from pyproj import CRS

LON_LAT = "EPSG:4326"
MAX_WIDTH_KM = 600
"""From east to west. At the edges of so wide a map, lengths are 0.1% too long."""
_LOCAL = "+proj=tmerc +lat_0={:.6f} +lon_0={:.6f} +k=1 +ellps=WGS84 +units=m"
_IS_LOCAL = re.compile(re.escape(_LOCAL).replace(re.escape("{:.6f}"), r"(-?[0-9]+\.[0-9]{6})"))
_EQUATOR_M, _FLATTENING = 6_378_137.0, 1 / 298.257223563
_KM_PER_DEGREE = 111.3
# National grids stay well within this, and their metres are the ones that surveyors use.
_TRUE_SCALE = 0.01


class Grounded(NamedTuple):
    layout: Layout
    remark: str = ""


def local_crs(lon_lat: Sequence[Point], wanted: str = "") -> str:
    """A projection centred on the data, where a metre on the drawing is a metre on the ground.

    The wanted one is kept if it is such a one.
    """
    lons, lats = (list(map(itemgetter(axis), lon_lat)) for axis in (0, 1))
    west, east, south, north = min(lons), max(lons), min(lats), max(lats)
    if east - west > 180:  # Across the date line.
        west, east = min(lon % 360 for lon in lons), max(lon % 360 for lon in lons)
    lon, lat = (west + east) / 2, (south + north) / 2
    widest_deg = min(max(0.0, south), north)
    width_km = (east - west) * _KM_PER_DEGREE * math.cos(math.radians(widest_deg))
    if width_km > MAX_WIDTH_KM:
        raise InputError(
            f"as longitude and latitude, the track spans {width_km:,.0f} km from east to west, "
            f"and the limit is {MAX_WIDTH_KM} km"
        )
    origin = _IS_LOCAL.fullmatch(wanted)
    if origin and math.dist((lat, lon), (float(origin[1]), float(origin[2]))) < 0.5:
        return wanted
    return _LOCAL.format(lat, (lon + 180) % 360 - 180)


def is_local(crs: str) -> bool:
    return bool(_IS_LOCAL.fullmatch(crs))


def utm_zone(local: str) -> str:
    """The grid that CAD and GIS programs know for the place of a local projection."""
    lat, lon = map(float, _IS_LOCAL.findall(local)[0])
    return f"EPSG:{(32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60}"


def to_local(lon_lat: Iterable[Point], local: str) -> list[Point]:
    """Krüger's series for the transverse Mercator projection, good to well under a millimetre.

    Importing pyproj takes longer than reading a large station does.
    """
    lat_0, lon_0 = map(float, _IS_LOCAL.findall(local)[0])
    places = np.fromiter(chain((lon_0, lat_0), chain.from_iterable(lon_lat)), float).reshape(-1, 2)
    lon, sine = np.radians(places[:, 0] - lon_0), np.sin(np.radians(places[:, 1]))
    n = _FLATTENING / (2 - _FLATTENING)
    e = 2 * math.sqrt(n) / (1 + n)
    with np.errstate(all="ignore"):
        t = np.sinh(np.arctanh(sine) - e * np.arctanh(e * sine))
        on_sphere = np.arctan2(t, np.cos(lon)) + 1j * np.arctanh(np.sin(lon) / np.hypot(1, t))
        terms = (
            n / 2 - 2 * n**2 / 3 + 5 * n**3 / 16 + 41 * n**4 / 180,
            13 * n**2 / 48 - 3 * n**3 / 5 + 557 * n**4 / 1440,
            61 * n**3 / 240 - 103 * n**4 / 140,
        )
        # The sines of 2, 4 and 6 times the angle, from one exponential.
        turn = np.exp(2j * on_sphere)
        grid = on_sphere + sum(a * (turn**j - turn**-j) / 2j for j, a in enumerate(terms, 1))
    if not np.isfinite(grid).all():
        raise InputError("some coordinates are no place on Earth in their system")
    metres = (grid[1:] - grid[0]) * _EQUATOR_M / (1 + n) * (1 + n**2 / 4 + n**4 / 64)
    return list(zip(metres.imag.tolist(), metres.real.tolist(), strict=True))


def crs_name(member: object) -> str:
    """From the `crs` member of a GeoJSON file."""
    if member is None:
        return LON_LAT
    stated = member.get("properties") if isinstance(member, dict) else {"name": member}
    if isinstance(stated, dict) and isinstance(stated.get("name"), str):
        return str(stated["name"]).strip()
    if isinstance(stated, dict) and "code" in stated:
        return f"EPSG:{stated['code']}"
    raise InputError('it names no coordinate system, such as "EPSG:25832"', place="crs")


def convert(points: Sequence[Point], source: str, target: str) -> list[Point]:
    if source == LON_LAT and is_local(target):
        return to_local(points, target)
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    xs, ys = [p[0] for p in points], [p[1] for p in points]
    try:
        between = Transformer.from_crs(source, target, always_xy=True)
        xs, ys = between.transform(xs, ys, errcheck=True)
    except ProjError:
        raise InputError("some coordinates are no place on Earth in their system") from None
    return list(zip(xs, ys, strict=True))


def reprojected(layout: Layout, source: str, target: str) -> Layout:
    """Headings turn with the grid. In longitude and latitude they count from east."""
    points = all_points(layout)
    if not points:
        return replace(layout, crs=target)
    moved = dict(zip(points, convert(points, source, target), strict=True))
    turn_deg = 0.0
    if _parsed(source).is_projected and _parsed(target).is_projected:
        x, y = points[0]
        turn_deg = heading_deg(*convert([(x, y), (x + 1, y)], source, target))
    layout = mapped(
        layout, moved.__getitem__, lambda deg: (deg + turn_deg) % 360 if turn_deg else deg
    )
    return replace(layout, crs=target)


def on_the_ground(layout: Layout, crs: str, wanted: str = "") -> Grounded:
    """Turns a layout in a file's coordinates into one whose metres are true."""
    points = all_points(layout)
    if not points:
        return Grounded(layout)
    system = _parsed(crs)
    if system.is_geographic:
        for lon, lat in points:
            if abs(lon) > 180 or abs(lat) > 90:
                raise InputError(
                    f"({lon:g}, {lat:g}) is no longitude and latitude; "
                    'a drawing in metres needs a projected "crs" member'
                )
        return Grounded(_made_local(layout, crs, wanted))
    if not (system.is_projected or system.is_engineering):
        raise InputError(f"{system.name} is not a coordinate system for maps", place="crs")
    unit = system.axis_info[0]
    scale = _ground_scale(system, crs, points[0])
    if scale and (unit.unit_conversion_factor != 1 or abs(scale - 1) > _TRUE_SCALE):
        remark = (
            f"One {unit.unit_name} of {system.name} is {scale:.4f} m on the ground here, "
            "so the drawing is scaled to its true size"
        )
        return Grounded(_made_local(layout, crs, wanted), remark)
    factor = unit.unit_conversion_factor
    if factor == 1:
        return Grounded(replace(layout, crs=crs))
    remark = f"The unit of {system.name} is the {unit.unit_name}; lengths are turned into metres"
    return Grounded(mapped(layout, lambda p: (p[0] * factor, p[1] * factor)), remark)


def _made_local(layout: Layout, crs: str, wanted: str) -> Layout:
    points = all_points(layout)
    lon_lat = points if crs == LON_LAT else convert(points, crs, LON_LAT)
    return reprojected(layout, crs, local_crs(lon_lat, wanted))


def _ground_scale(system: "CRS", crs: str, at: Point) -> float | None:
    """Metres on the ground to one unit. None for a sketch that only borrows the system's name."""
    from pyproj import Geod

    x, y = at
    try:
        (lon, lat), *others = convert([at, (x + 1, y), (x, y + 1)], crs, LON_LAT)
    except InputError:
        return None
    area: Any = system.area_of_use
    if area and not (
        area.south <= lat <= area.north and (lon - area.west) % 360 <= _width_deg(area)
    ):
        return None
    scales = [Geod(ellps="WGS84").inv(lon, lat, *other)[2] for other in others]
    return float(max(scales, key=lambda scale: abs(scale - 1)))


def _width_deg(area: Any) -> float:
    return float((area.east - area.west) % 360 or 360)


def _parsed(crs: str) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS.from_user_input(crs)
    except (CRSError, ValueError, RecursionError):
        raise InputError(f'the coordinate system "{crs[:80]}" is not known', place="crs") from None
