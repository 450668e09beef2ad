"""Applies one change of coordinates to everything in a layout."""

from collections.abc import Callable

from msgspec.structs import replace

from railcap_gui.layout.model import Layout, Point, Side


def all_points(layout: Layout) -> list[Point]:
    return [
        *(point for line in layout.lines for point in line.points),
        *(item.at for item in layout.point_objects()),
        *(name.at for name in layout.node_names),
        *(turnout.at for turnout in layout.turnouts),
    ]


def mapped(
    layout: Layout,
    point: Callable[[Point], Point],
    heading: Callable[[float], float] = lambda deg: deg,
) -> Layout:
    def turned(deg: float | None) -> float | None:
        return None if deg is None else heading(deg)

    mirrors = (heading(90) - heading(0)) % 360 > 180
    sides: dict[Side | None, Side] = {"left": "right", "right": "left"} if mirrors else {}
    return replace(
        layout,
        lines=tuple(replace(line, points=tuple(map(point, line.points))) for line in layout.lines),
        signals=tuple(
            replace(s, at=point(s.at), heading_deg=turned(s.heading_deg)) for s in layout.signals
        ),
        stops=tuple(replace(stop, at=point(stop.at)) for stop in layout.stops),
        ends=tuple(replace(end, at=point(end.at)) for end in layout.ends),
        marks=tuple(
            replace(
                mark,
                at=point(mark.at),
                heading_deg=turned(mark.heading_deg),
                connections=tuple((heading(a), heading(b)) for a, b in mark.connections),
            )
            for mark in layout.marks
        ),
        notes=tuple(replace(note, at=point(note.at)) for note in layout.notes),
        node_names=tuple(replace(name, at=point(name.at)) for name in layout.node_names),
        turnouts=tuple(
            replace(one, at=point(one.at), side=sides.get(one.side, one.side))
            for one in layout.turnouts
        ),
    )
