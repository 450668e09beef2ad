"""The locking analysis as a result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from railcap_gui.analyses.locking import overlays
from railcap_gui.analyses.locking.rates import LockingSettings, rates
from railcap_gui.analyses.result import Column, Matrix, Result, RowsOnDemand, Table, Value
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.areas import Area
from railcap_gui.tracknet.derived import Derived
from railcap_gui.traffic.inputs import Inputs

if TYPE_CHECKING:
    from railcap_gui.traffic.movements import Movement

# Beyond this a locking table cannot be read on a page, and each switch area gets its own.
_ONE_PICTURE_ROUTES = 60
LARGEST_PICTURE_ROUTES = 2000
_LISTED_JUNCTIONS = 200


def chosen_area(inputs: Inputs) -> Area | None:
    return inputs.derived.area(inputs.settings.get(LockingSettings).area)


def headline(inputs: Inputs, movements: Sequence[Movement] = ()) -> Result:
    """The figures alone. On the rows' usual paths they are cheap enough to follow every edit."""
    area = chosen_area(inputs)
    found = rates(inputs, area, movements)
    return Result(
        f"Route locking: {area.name if area else 'whole layout'}",
        found.figures(),
        headline=found.sentence(),
        not_carried=inputs.not_carried(),
        warnings=inputs.warnings(),
    )


def _planned(inputs: Inputs) -> list[Movement]:
    if not inputs.traffic:
        return []
    from railcap_gui.operations.planned_paths import planned_movements

    return planned_movements(inputs)


def weighted(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """The figures and the table of switch areas, on the paths of the plan."""
    movements = _planned(inputs)
    return replace(headline(inputs, movements), tables=[areas_table(inputs, movements)])


def run(
    inputs: Inputs, progress: Progress = no_progress, pictures: bool = True, brief: bool = False
) -> Result:
    """`brief` leaves out the basic elements where they would be too many to print."""
    derived, area = inputs.derived, chosen_area(inputs)
    figures = weighted(inputs)
    progress(0.5, "Finding basic elements")
    areas = figures.tables[0]
    too_many = brief and sum(len(one.nodes) for one in derived.areas) > _LISTED_JUNCTIONS
    keys = ("name", "switches", "routes", "locked_cells", "rate", "weighted_rate")
    data = {
        "areas": [
            dict(zip(keys, row, strict=True)) | {"switches": list(found.junctions)}
            for found, row in zip(derived.areas, areas.rows, strict=True)
        ],
        "elements": [
            {
                "number": element.number,
                "switches": [derived.net.nodes[index].name for index in element.nodes],
                "station_tracks": list(element.station_tracks),
            }
            for element in (() if too_many else derived.elements.elements)
        ],
    }
    tables = [areas] if too_many else [areas, elements_table(derived)]
    charts, painted = [], []
    if pictures:
        tables.append(routes_table(derived, derived.routes_in(area)))
        charts = _matrices(derived, area)
        painted = [overlays.conflict_density(derived, area), overlays.basic_elements(derived)]
    return Result(
        figures.title,
        figures.figures,
        tables,
        charts,
        painted,
        not_carried=figures.not_carried,
        warnings=figures.warnings,
        headline=figures.headline,
        data=data,
    )


def locking_matrix(derived: Derived, among: Sequence[int], area: Area | None = None) -> Matrix:
    return Matrix(
        f"Locking table: {area.name if area else 'whole layout'}",
        [derived.routes[index].name for index in among],
        derived.table.cells(among),
        overlays.KIND_LEGEND,
    )


def _matrices(derived: Derived, area: Area | None) -> list[Matrix]:
    whole = area is not None or len(derived.routes) <= _ONE_PICTURE_ROUTES
    scopes: Sequence[Area | None] = [area] if whole else derived.areas
    return [
        locking_matrix(derived, among, scope)
        for scope in scopes
        if 0 < len(among := derived.routes_in(scope)) <= LARGEST_PICTURE_ROUTES
    ]


def routes_table(derived: Derived, among: Sequence[int], on_demand: bool = False) -> Table:
    locked = derived.table.locked_among(among)
    columns = [Column("Route"), Column("Length", "m"), Column("Branch legs"), Column("Locks out")]

    def row(position: int) -> tuple[Value, ...]:
        route = derived.routes[among[position]]
        return route.name, route.length_m, route.branches, locked[position] - 1

    rows = RowsOnDemand(len(among), row)
    return Table("Routes", columns, rows if on_demand else list(rows), detail=True)


def areas_table(inputs: Inputs, movements: Sequence[Movement] = ()) -> Table:
    columns = [
        Column("Switch area"),
        Column("Switches and crossings"),
        Column("Routes"),
        Column("Conflicting pairs"),
        Column("Locking rate", "%", 1),
        Column("Weighted", "%", 1),
    ]
    rows = [
        (
            area.name,
            len(area.nodes),
            found.routes,
            found.locked_cells,
            found.rate,
            found.weighted_rate,
        )
        for area in inputs.derived.areas
        for found in [rates(inputs, area, movements)]
    ]
    return Table("Switch areas", columns, rows)


def elements_table(derived: Derived) -> Table:
    names = {letter: derived.net.nodes[i].name for i, letter in derived.elements.letters.items()}
    labels = ("Element", "Switches and crossings", "Line tracks", "Group of station tracks")
    rows = [
        (
            str(element.number),
            ", ".join(derived.net.nodes[index].name for index in element.nodes),
            ", ".join(f"{letter} ({names[letter]})" for letter in element.line_tracks),
            ", ".join(element.station_tracks),
        )
        for element in derived.elements.elements
    ]
    return Table("Basic elements", [Column(label) for label in labels], rows, detail=len(rows) > 40)


def arc_conflicts_table(derived: Derived) -> Table:
    name = cache(overlays.arc_namer(derived))
    rows = [(name(c.first), name(c.second), c.kind) for c in derived.graph.conflict_list]
    return Table("Conflict list", [Column("Arc"), Column("Excludes"), Column("Why")], rows)
