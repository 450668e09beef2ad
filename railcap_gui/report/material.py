"""All that a report is written from: the study's alternatives, analysed and compared."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from railcap_gui.analyses.result import Result
from railcap_gui.design.catalogue import named
from railcap_gui.design.comparison.entries import Entry, Outcome, measured, outcome_of
from railcap_gui.design.comparison.levelling import levelled
from railcap_gui.design.comparison.table import Comparison, compare
from railcap_gui.report.choices import CURVE, DESIGN, Choices
from railcap_gui.study.model import Alternative, Study
from railcap_gui.traffic.inputs import Inputs

Task = tuple[int, str]
"""An alternative's id, and an analysis's key."""
Outcomes = Mapping[Task, Outcome]


@dataclass(frozen=True, slots=True)
class Reported:
    alternative: Alternative
    inputs: Inputs
    entry: Entry
    curve: Outcome | None

    @property
    def name(self) -> str:
        return self.alternative.name

    def result(self, key: str) -> Result | None:
        outcome = self.entry.outcomes.get(key)
        return outcome if isinstance(outcome, Result) else None


@dataclass(frozen=True, slots=True)
class Material:
    study: Study
    choices: Choices
    reported: Sequence[Reported]
    comparison: Comparison
    baseline: Alternative
    """It need not be one of those reported."""
    designs: Outcome | None
    """Those proposed for `first`."""

    @property
    def first(self) -> Reported:
        return self.reported[self.comparison.baseline or 0]

    @property
    def has_traffic(self) -> bool:
        return has_traffic(self.study)


def has_traffic(study: Study) -> bool:
    return any(row.trains for row in study.traffic)


def tasks(study: Study, choices: Choices, charts: bool = True) -> list[Task]:
    """One alternative after another, since its analyses share its plan."""
    ids = [one.id for one in study.alternatives if one.id in choices.alternatives]
    running = has_traffic(study)
    keys = [*choices.analyses(running), *[CURVE] * (running and charts)]
    first = [study.baseline] if study.baseline in ids else ids[:1]
    return [
        *((number, key) for number in ids for key in keys),
        *((number, DESIGN) for number in first if number is not None and choices.designs),
    ]


def gathered(
    study: Study, choices: Choices, known: Outcomes | None = None, charts: bool = True
) -> Material:
    """Runs the analyses whose outcomes are not `known`."""
    alternatives = [one for one in study.alternatives if one.id in choices.alternatives]
    inputs = {one.id: study.inputs(one) for one in alternatives}
    found = dict(known or {})
    for number, key in tasks(study, choices, charts):
        if (number, key) not in found:
            found[number, key] = outcome_of(named(key), inputs[number])
    keys = choices.analyses(has_traffic(study))
    entries = [
        measured(one.name, inputs[one.id], keys, {key: found[one.id, key] for key in keys})
        for one in alternatives
    ]
    entries = levelled(entries, list(inputs.values()))
    # Where none is marked, the first is the baseline.
    baseline = next((a for a in study.alternatives if a.id == study.baseline), alternatives[0])
    position = alternatives.index(baseline) if baseline in alternatives else None
    return Material(
        study,
        choices,
        [
            Reported(one, inputs[one.id], entry, found.get((one.id, CURVE)))
            for one, entry in zip(alternatives, entries, strict=True)
        ],
        compare(entries, study.settings, position if len(entries) > 1 else None),
        baseline,
        found.get((alternatives[position or 0].id, DESIGN)) if choices.designs else None,
    )
