"""CAD entities as runs of points."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from typing import Any

from ezdxf.math import Matrix44, Vec3, bulge_to_arc

from railcap_gui.errors import InputError
from railcap_gui.files import limits
from railcap_gui.layout.model import Point

# Well inside the distance at which a line's end joins a curve.
_SAGITTA_M = 0.01
_WIDEST_STEP = math.radians(3)


def is_curve(entity: Any) -> bool:
    if entity.dxftype() == "POLYLINE":  # It may also be a mesh.
        return bool(entity.is_2d_polyline or entity.is_3d_polyline)
    return entity.dxftype() in ("LINE", "ARC", "ELLIPSE", "SPLINE", "LWPOLYLINE")


def points_of(entity: Any, to_metres: Matrix44) -> list[Point]:
    """Seen from above. A curve gets so many points that it is nowhere 1 cm off."""
    sagitta = _SAGITTA_M / max(to_metres.ux.magnitude, to_metres.uy.magnitude)
    vertices = islice(_vertices(entity, sagitta), limits.MAX_POINTS + 1)
    points = [(v.x, v.y) for v in to_metres.transform_vertices(vertices)]
    _check(points)
    return points


def _check(points: Iterable[Any], limit: float = limits.MAX_COORDINATE_M) -> None:
    if not all(abs(point[0]) <= limit and abs(point[1]) <= limit for point in points):
        raise InputError("a coordinate is not a number, or is beyond the limit")


def _vertices(entity: Any, sagitta: float) -> Any:
    kind, values = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return values.start, values.end
    if kind == "ARC":
        span = math.radians((values.end_angle - values.start_angle) % 360 or 360)
        angles = entity.angles(_steps(values.radius, span, sagitta) + 1)
        return entity.vertices(angles)
    if kind == "ELLIPSE":
        ellipse = entity.construction_tool()
        steps = _steps(ellipse.major_axis.magnitude, ellipse.param_span, sagitta)
        return ellipse.vertices(ellipse.params(steps + 1))
    if kind == "SPLINE":
        spline = entity.construction_tool()
        _check(spline.control_points, limits.MAX_COORDINATE_M * sagitta / _SAGITTA_M)
        if not all(map(math.isfinite, spline.knots())) or min(spline.weights() or [1]) <= 0:
            raise InputError("its knots or weights are not valid")
        return spline.flattening(sagitta)
    if kind == "LWPOLYLINE":
        height = values.elevation
        corners = [(Vec3(x, y, height), bulge) for x, y, bulge in entity.get_points("xyb")]
    else:
        # The frame of a smoothed polyline is stored with it, but is not drawn.
        drawn = [v.dxf for v in entity.vertices if not v.dxf.flags & 16]
        corners = [(Vec3(vertex.location), vertex.bulge) for vertex in drawn]
        if entity.is_3d_polyline:
            return [at for at, _ in corners + corners[: entity.is_closed]]
    closed = corners + corners[: entity.is_closed]
    return entity.ocs().points_to_wcs(_with_bulges(closed, sagitta))


def _with_bulges(corners: list[tuple[Vec3, float]], sagitta: float) -> Iterator[Vec3]:
    yield from (at for at, _ in corners[:1])
    for (start, bulge), (end, _) in pairwise(corners):
        if not abs(bulge) < 1e-9 and start != end:
            centre, _, _, radius = bulge_to_arc(start, end, bulge)
            span, middle = 4 * math.atan(bulge), Vec3(centre.x, centre.y, start.z)
            steps = _steps(radius, abs(span), sagitta)
            for step in range(1, steps):
                yield middle + (start - middle).rotate(span * step / steps)
        yield end


def _steps(radius: float, span: float, sagitta: float) -> int:
    step = min(_WIDEST_STEP, math.sqrt(8 * sagitta / max(abs(radius), sagitta)))
    steps = max(1, math.ceil(span / step))
    limits.check_count(steps, limits.MAX_POINTS // 100, "points on one arc")
    return steps
