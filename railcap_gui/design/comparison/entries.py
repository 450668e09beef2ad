"""What is known of one alternative: its make-up, and the figures of each analysis."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from railcap_gui.analyses.base import Analysis, analyses
from railcap_gui.analyses.locking.rates import LockingSettings
from railcap_gui.analyses.locking.summary import headline
from railcap_gui.analyses.result import Result
from railcap_gui.caveat import Caveat
from railcap_gui.design.comparison.cost import Quantities, quantities
from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout
from railcap_gui.progress import Progress, no_progress
from railcap_gui.settings import InterlockingSettings
from railcap_gui.traffic.inputs import Inputs

if TYPE_CHECKING:
    from railcap_gui.traffic.movements import Movement

Outcome = Result | str
"""An analysis's result, or why it has none."""


@dataclass(frozen=True, slots=True)
class Lost:
    index: int
    """Position of its row in the traffic."""
    name: str
    trains: int
    reason: str


@dataclass(frozen=True, slots=True)
class RowRun:
    """How a row runs with the railway to itself. Another layout may make another train of it."""

    name: str
    calls: int
    shunting_moves: int
    times_at: str
    """The station that its arrival and departure refer to. Empty for its ends, or without times."""


@dataclass(frozen=True, slots=True)
class Facts:
    """What needs no analysis."""

    quantities: Quantities
    lost: tuple[Lost, ...]
    warnings: tuple[Caveat, ...]
    layout: Layout
    trains: int
    """Of the traffic, carried or not."""
    runs: Mapping[int, RowRun]
    """Of the rows that are carried, by their positions."""


@dataclass(frozen=True, slots=True)
class Entry:
    name: str
    facts: Facts | None
    outcomes: Mapping[str, Outcome] = field(default_factory=dict)
    """By the analysis's key. One that is missing has not been run."""
    outdated: frozenset[str] = frozenset()
    """Keys of outcomes, or `FACTS`, that belong to an earlier state of the study."""


FACTS = "layout"
VERDICT_KEYS = ("plan", "capacity", "delays")
"""The analyses that layouts are judged by."""


def facts_of(inputs: Inputs) -> Facts:
    lost = (Lost(m.index, m.row.name, m.row.trains, m.reason) for m in inputs.movements.not_carried)
    return Facts(
        quantities(inputs.derived.net),
        tuple(lost),
        tuple(inputs.warnings()),
        inputs.layout,
        sum(row.trains for row in inputs.traffic),
        {one.index: _run_of(one) for one in inputs.running},
    )


def _run_of(movement: "Movement") -> RowRun:
    from railcap_gui.traffic.timing_points import timed_visit

    row, path = movement.row, movement.path
    timed = (row.arrival_s, row.departure_s) != (None, None)
    visit = timed_visit(row, movement.itinerary) if timed else None
    station = "" if visit is None else path.derived.stations.of(path.tracks[visit]).name
    return RowRun(movement.name, sum(path.stops), path.shunting_moves, station)


def glance(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """What is cheap enough to follow every edit: the locking rate, with `Facts` as `extra`."""
    try:
        # Without the traffic, since the weighted rate must wait for the plan.
        found = headline(replace(inputs, traffic=()).using(inputs.derived))
        found = replace(found, not_carried=inputs.not_carried(), warnings=inputs.warnings())
    except InputError:
        found = Result("")  # The chosen area is not in this layout, as the analysis will say.
    return replace(found, extra=facts_of(inputs))


GLANCE = Analysis(FACTS, "Quantities", 0, glance, (InterlockingSettings, LockingSettings), "")


def outcome_of(analysis: Analysis, inputs: Inputs, progress: Progress = no_progress) -> Outcome:
    try:
        return analysis.run(inputs, progress)
    except InputError as error:
        return str(error)


def measured(
    name: str,
    inputs: Inputs,
    keys: Container[str] | None = None,
    known: Mapping[str, Outcome] | None = None,
) -> Entry:
    """Runs these analyses, or all, unless their outcome is `known` already."""
    known = known or {}
    outcomes = {
        key: known[key] if key in known else outcome_of(analysis, inputs)
        for key, analysis in analyses().items()
        if keys is None or key in keys
    }
    return Entry(name, facts_of(inputs), outcomes)


def lost_trains(lost: Sequence[Lost]) -> int:
    return sum(item.trains for item in lost)
