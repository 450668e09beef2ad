"""Pure edits to a study's list of alternatives."""

import dataclasses
import re
from collections.abc import Sequence

from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout
from railcap_gui.study.model import Alternative, Study
from railcap_gui.tracknet.names import unique


def with_alternative(
    study: Study, name: str, layout: Layout, note: str = "", after: int | None = None
) -> tuple[Study, int]:
    """Returns its id too. It stands after the one with the id `after`, or last."""
    alternatives = list(study.alternatives)
    ids = [alternative.id for alternative in alternatives]
    made = Alternative(max(ids) + 1, unique(name, {a.name for a in alternatives}), layout, note)
    alternatives.insert(ids.index(after) + 1 if after in ids else len(ids), made)
    return dataclasses.replace(study, alternatives=tuple(alternatives)), made.id


def branched(
    study: Study, source: Alternative, name: str, layout: Layout, note: str = ""
) -> tuple[Study, int]:
    """A new alternative made from another, which becomes the baseline if there is none yet."""
    if study.baseline is None and len(study.alternatives) == 1:
        study = dataclasses.replace(study, baseline=source.id)
    return with_alternative(study, name, layout, note, source.id)


def next_name(study: Study, name: str) -> str:
    """For a copy: Alternative 2 after Alternative 1, and Skalice 2 after Skalice."""
    stem = re.sub(r" [0-9]{1,3}$", "", name)
    taken = {alternative.name for alternative in study.alternatives}
    return next(f"{stem} {n}" for n in range(2, len(taken) + 3) if f"{stem} {n}" not in taken)


def _with(study: Study, changed: Alternative) -> Study:
    alternatives = tuple(changed if a.id == changed.id else a for a in study.alternatives)
    return dataclasses.replace(study, alternatives=alternatives)


def renamed(study: Study, number: int, name: str) -> Study:
    name = " ".join(name.split())
    if not name:
        raise InputError("an alternative needs a name")
    if any(a.name == name and a.id != number for a in study.alternatives):
        raise InputError(f'there is an alternative called "{name}" already')
    return _with(study, replace(study.alternative(number), name=name))


def annotated(study: Study, number: int, note: str) -> Study:
    return _with(study, replace(study.alternative(number), note=note.strip()))


def reordered(study: Study, ids: Sequence[int]) -> Study:
    return dataclasses.replace(study, alternatives=tuple(map(study.alternative, ids)))


def without(study: Study, number: int) -> Study:
    kept = tuple(a for a in study.alternatives if a.id != number)
    if not kept:
        raise InputError("a study needs at least one alternative")
    baseline = None if study.baseline == number else study.baseline
    return dataclasses.replace(study, alternatives=kept, baseline=baseline)


def baseline_of(study: Study) -> Alternative | None:
    return next((a for a in study.alternatives if a.id == study.baseline), None)


def baseline_position(study: Study) -> int | None:
    return next((i for i, a in enumerate(study.alternatives) if a.id == study.baseline), None)
