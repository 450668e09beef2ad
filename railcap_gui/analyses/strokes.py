"""Turns pieces of the tracknet into marks on the drawing."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from railcap_gui.analyses.result import Category, Marker, Overlay, Stroke
from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.areas import Area
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.locks import Overlap
from railcap_gui.tracknet.topology import Topology

if TYPE_CHECKING:
    from railcap_gui.tracknet.paths import Path


def points_between(
    net: Topology, steps: Sequence[int], start_m: float, end_m: float
) -> tuple[Point, ...]:
    """The drawn track between two real distances along consecutive steps."""
    points: list[Point] = []
    for step in steps:
        length_m = net.segment(step).length_m
        if end_m > 0 and start_m < length_m:
            shape = Polyline(net.points([step]))
            drawn = shape.length_m / length_m
            part = shape.part(max(start_m, 0) * drawn, min(end_m, length_m) * drawn)
            points += part[bool(points) :]
        start_m -= length_m
        end_m -= length_m
    return tuple(points)


def overlap_points(net: Topology, overlap: Overlap) -> tuple[Point, ...]:
    return points_between(net, overlap.steps, 0, net.length_m(overlap.steps[:-1]) + overlap.last_m)


def path_strokes(net: Topology, path: "Path", category: int = 0, label: str = "") -> list[Stroke]:
    """One stroke for each run. Runs keep to their own side where a path doubles back."""
    return [
        Stroke(
            points_between(
                net, run.steps, run.skip_start_m, net.length_m(run.steps) - run.skip_end_m
            ),
            category,
            label="" if number else label,
            arrow=True,
            side=-1 if path.reversals else 0,
        )
        for number, run in enumerate(path.runs)
    ]


def path_highlight(net: Topology, path: "Path", name: str) -> Overlay:
    return Overlay(name, path_strokes(net, path), legend=[Category(name, "accent")])


def resource_marks(
    net: Topology, resources: Iterable[int], category: int = 0
) -> tuple[list[Stroke], list[Marker]]:
    """Segments as strokes and junctions as markers."""
    held = sorted(resources)
    return (
        [Stroke(net.segments[r].points, category) for r in held if r >= 0],
        [Marker(net.nodes[~r].at, category, hint=net.nodes[~r].label) for r in held if r < 0],
    )


def section_marks(
    net: Topology,
    resources: Iterable[int],
    category: int = 0,
    value: float | None = None,
    label: str = "",
    hint: str = "",
) -> tuple[list[Stroke], list[Marker]]:
    """One section, labelled once: on its longest piece."""
    strokes, markers = resource_marks(net, resources)
    strokes.sort(key=lambda stroke: -Polyline(stroke.points).length_m)
    return (
        [
            Stroke(stroke.points, category, value, "" if i else label, hint=hint)
            for i, stroke in enumerate(strokes)
        ],
        [Marker(marker.at, category, value, label, hint) for marker in markers],
    )


def area_highlight(derived: Derived, area: Area) -> Overlay:
    marks = resource_marks(derived.net, [*area.segments, *(~node for node in area.nodes)])
    return Overlay(area.name, *marks, legend=[Category(area.name, "accent")])
