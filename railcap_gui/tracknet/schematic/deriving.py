"""Runs the steps in order, and remembers their outcome for the next edit."""

from dataclasses import dataclass, field

from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout, Point
from railcap_gui.layout.view import main_axis_deg
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.schematic.columns import find_columns
from railcap_gui.tracknet.schematic.orienting import orient, tie_ends
from railcap_gui.tracknet.schematic.rows import RowFinder
from railcap_gui.tracknet.schematic.shaping import Shaper
from railcap_gui.tracknet.schematic.skeleton import Dart, Skeleton
from railcap_gui.tracknet.schematic.slopes import importance, needs_level
from railcap_gui.tracknet.schematic.smoothing import best_rows
from railcap_gui.tracknet.schematic.ties import tie_parts

MOST_JUNCTIONS = 1000


@dataclass(frozen=True, slots=True)
class Spot:
    """Where a vertex was put."""

    column: int
    level: int
    east_deg: float
    slopes: dict[int, int]
    """By the true heading of each leg, in tenths of a degree."""


@dataclass(frozen=True, eq=False)
class Schematic:
    segments: list[tuple[Point, ...]]
    """For each segment of the topology, its shape in the picture."""
    row_m: float
    spots: dict[Point, Spot] = field(default_factory=dict)
    """By true place."""


def check_size(derived: Derived) -> None:
    count = len(derived.net.meetings)
    if count > MOST_JUNCTIONS:
        raise InputError(
            f"this layout has {count:,} switches and crossings, and a schematic can show "
            f"{MOST_JUNCTIONS:,}; use an extract of the part that is being studied"
        )


def schematic_of(
    derived: Derived, row_m: float = 4.5, ratio: float = 12.0, earlier: Schematic | None = None
) -> Schematic:
    """Diagonals rise 1 in `ratio`. What was in the `earlier` picture stays there if it can."""
    check_size(derived)
    if not derived.net.segments:
        return Schematic([], row_m)
    skeleton = Skeleton(derived.net)
    known = earlier.spots if earlier else {}
    if 2 * sum(vertex.at in known for vertex in skeleton.vertices) < len(skeleton.vertices):
        known = {}
    tie_parts(skeleton)
    eastward = {at: spot.east_deg for at, spot in known.items()}
    mileage_m = orient(skeleton, eastward, main_axis_deg(derived.layout))
    parts = tie_ends(skeleton, mileage_m)
    spots = {i: known[v.at] for i, v in enumerate(skeleton.vertices) if v.at in known}

    def leg(dart: Dart) -> int:
        return round(10 * skeleton.heading_deg.get(dart, -1))

    wanted = {
        dart: spot.slopes[leg(dart)]
        for number, spot in spots.items()
        for dart in skeleton.vertices[number].leans
        if leg(dart) in spot.slopes
    }
    level, weights = needs_level(skeleton), importance(skeleton)
    levels = {len(skeleton.links) + number: spot.level for number, spot in spots.items()}
    finder = RowFinder(skeleton, parts, mileage_m, level, weights, levels)
    rows = best_rows(finder, wanted, set(spots))
    columns = find_columns(skeleton, rows, {number: spot.column for number, spot in spots.items()})
    placed = {
        vertex.at: Spot(
            columns.vertices[number],
            rows.vertices[number],
            vertex.axis_deg + 180,
            {leg(dart): rows.slopes[dart] for dart in vertex.leans},
        )
        for number, vertex in enumerate(skeleton.vertices)
        if vertex.nodes
    }
    return Schematic(Shaper(skeleton, rows, columns, row_m, ratio).segments(), row_m, placed)


def schematic_for(
    layout: Layout,
    row_m: float,
    ratio: float,
    earlier: Schematic | None,
    progress: Progress = no_progress,
) -> Schematic:
    """As `schematic_of`, from the layout alone. It can be a worker's job."""
    return schematic_of(Derived(layout), row_m, ratio, earlier)
