"""How busy each switch area is, so that the analysis can open on the busiest."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace

from railcap_gui.analyses.junction.bottleneck import bottleneck
from railcap_gui.analyses.junction.problem import Problem, minutes, problem_of
from railcap_gui.analyses.junction.settings import JunctionSettings
from railcap_gui.analyses.result import Column, Table
from railcap_gui.errors import InputError
from railcap_gui.operations.budget import Budget
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.movements import Movement

AREAS = "Switch areas"


class AreaLoad(NamedTuple):
    problem: Problem
    least_min: float
    """What the trains of its bottleneck need."""


def area_loads(inputs: Inputs, movements: Sequence[Movement]) -> list[AreaLoad]:
    """The busiest first. None unless the layout has stations, between which trains can wait."""
    settings, found = inputs.settings.get(JunctionSettings), []
    for area in inputs.derived.areas if inputs.derived.net.tracks else ():
        with suppress(InputError):  # No train crosses it, or too many for this method.
            own = inputs.with_section(replace(settings, area=area.junctions[:1]))
            problem = problem_of(own, movements)
            found.append(AreaLoad(problem, minutes(bottleneck(problem, Budget(0.5)).time)))
    return sorted(found, key=lambda load: -load.least_min)


def areas_table(loads: Sequence[AreaLoad]) -> Table:
    rows = [
        (problem.area.name, problem.trains, least_min, least_min / problem.period_min)
        for problem, least_min in loads
        if problem.area
    ]
    columns = [Column("Switch area"), Column("Trains"), Column("Needs at least", "min", 1)]
    return Table(AREAS, [*columns, Column("Of the period", "%")], rows, [row[0] for row in rows])
