"""The files in tests/studies stand for users' studies. Never change one: add another."""

import json
from pathlib import Path

import msgspec
import pytest

from railcap_gui.files.study_file import VERSION, read_study, study_bytes
from railcap_gui.study.sections import all_sections
from railcap_gui.tracknet.derived import Derived

FOLDER = Path(__file__).parents[1] / "studies"
FILES = sorted(FOLDER.glob("*.railcap"))


def lost(old, new, place=""):
    """Where the new JSON does not hold what the old did."""
    if isinstance(old, dict):
        return [at for key in old for at in lost(old[key], new.get(key, {}), f"{place}.{key}")]
    if isinstance(old, list) and len(old) == len(new):
        return [at for pair in zip(old, new, strict=True) for at in lost(*pair, f"{place}[]")]
    return [] if old == new else [place]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_it_opens_whole(path):
    old, new = json.loads(path.read_bytes()), json.loads(study_bytes(read_study(path)))
    assert lost(old | {"version": VERSION}, new) == []


def test_version_1_means_what_it_meant():
    skalice, other = (a.layout for a in read_study(FOLDER / "version-1.railcap").alternatives)
    assert len(Derived(skalice).routes) == 31 - 1  # One is banned.
    derived = Derived(other)
    assert derived.net.counts() == (4, 2, 2, 1, 1)
    assert sum(route.promoted for route in derived.routes) == 1


def test_the_built_in_classes_of_version_1_get_their_priority():
    classes = read_study(FOLDER / "version-1.railcap").classes
    assert {one.name: one.priority for one in classes} == {"Express": 4, "Railcar": 1}


def records(value):
    if isinstance(value, msgspec.Struct):
        yield value
        value = msgspec.structs.astuple(value)
    if isinstance(value, tuple):
        for part in value:
            yield from records(part)


def test_the_newest_uses_every_field():
    """So a new field needs a value there that is not its default."""
    used, kinds = set(), set(all_sections().values())
    study = read_study(FOLDER / f"version-{VERSION}.railcap")
    parts = study.alternatives, study.traffic, study.classes, study.underlay
    for record in records((*parts, tuple(study.settings.changed))):
        kinds.add(type(record))
        for field in msgspec.structs.fields(record):
            if getattr(record, field.name) != field.default:
                used.add((type(record), field.name))
    every = {(kind, field.name) for kind in kinds for field in msgspec.structs.fields(kind)}
    assert every - used == set()


def test_the_approach_of_version_1_is_its_distant_distance():
    study = read_study(FOLDER / "version-1.railcap")
    inputs = study.inputs(study.alternatives[0])
    signals = inputs.derived.net.signals
    assert {inputs.timer.distant_m(one.leaving, one.arriving) for one in signals} == {700}
