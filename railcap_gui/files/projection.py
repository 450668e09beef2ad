"""Between longitude and latitude and the metres of a layout."""

from collections.abc import Sequence

from railcap_gui.errors import InputError
from railcap_gui.layout.model import Point

_LOCAL = "+proj=tmerc"


def local_crs(lon_lat: Sequence[Point]) -> str:
    """A projection centred on the data, where a metre on the drawing is a metre on the ground."""
    lon, lat = ((min(axis) + max(axis)) / 2 for axis in zip(*lon_lat, strict=True))
    return f"{_LOCAL} +lat_0={lat:.6f} +lon_0={lon:.6f} +k=1 +ellps=WGS84 +units=m"


def is_local(crs: str) -> bool:
    return crs.startswith(_LOCAL)


def is_geographic(name: str) -> bool:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS.from_user_input(name).is_geographic
    except CRSError:
        raise InputError(f'the coordinate system "{name}" is not known', place="crs") from None


def to_metres(crs: str, lon_lat: Sequence[Point]) -> list[Point]:
    return _project(crs, lon_lat, inverse=False)


def to_lon_lat(crs: str, points: Sequence[Point]) -> list[Point]:
    return _project(crs, points, inverse=True)


def _project(crs: str, points: Sequence[Point], inverse: bool) -> list[Point]:
    from pyproj import Proj

    xs, ys = Proj(crs)([p[0] for p in points], [p[1] for p in points], inverse=inverse)
    return list(zip(xs, ys, strict=True))
