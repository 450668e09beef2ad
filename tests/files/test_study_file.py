import errno
import json
import math
import os
from dataclasses import replace

import pytest

from railcap_gui.errors import InputError
from railcap_gui.files import study_file
from railcap_gui.files.formats import open_study
from railcap_gui.files.study_file import (
    backup_path,
    fingerprint,
    read_study,
    study_bytes,
    write_study,
)
from railcap_gui.settings import InterlockingSettings, Settings
from railcap_gui.study.model import Study
from railcap_gui.traffic.model import TrafficRow
from tests.drawings import case, draw, line

FIRST = Study.of(case("skalice"), "Skalice")
SECOND = replace(
    FIRST,
    traffic=(TrafficRow("Os 1", "A", "B", arrival_s=3600),),
    settings=Settings().with_section(InterlockingSettings(overlap_m=50)),
)


@pytest.fixture
def path(tmp_path):
    write_study(tmp_path / "a.railcap", FIRST)
    return tmp_path / "a.railcap"


def edited(path, change):
    document = json.loads(study_bytes(SECOND))
    change(document)
    path.write_text(json.dumps(document))
    return path


def test_saving_again_gives_the_same_bytes(path):
    write_study(path, SECOND)
    assert read_study(path) == SECOND
    assert study_bytes(read_study(path)) == path.read_bytes()


def test_each_object_has_one_line():
    before, after = (
        study_bytes(Study.of(draw(line("A", (0, 0), (x, x)), line("B", (0, 9), (9, 9))), "a"))
        for x in (50, 60)
    )
    (changed,) = set(after.splitlines()) - set(before.splitlines())
    assert json.loads(changed.strip(b","))["name"] == "A"


def test_the_previous_version_is_kept(path):
    assert not backup_path(path).exists()
    for _ in range(2):  # Saving with no change must not push the previous version out.
        write_study(path, SECOND)
        assert open_study(backup_path(path)) == FIRST


@pytest.mark.parametrize("failing", [1, 2])
def test_a_full_disk_leaves_the_old_file(path, monkeypatch, failing):
    calls = []

    def fsync(descriptor):
        calls.append(descriptor)
        if len(calls) == failing:
            raise OSError(errno.ENOSPC, "")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match="disk is full"):
        write_study(path, SECOND)
    assert read_study(path) == FIRST
    assert list(path.parent.iterdir()) == [path]


def test_a_read_only_folder_leaves_the_old_file(path, monkeypatch):
    def refuse(*_):  # Modes would not stop an administrator.
        raise PermissionError(errno.EACCES, "")

    with monkeypatch.context() as patch, pytest.raises(InputError, match="read-only"):
        patch.setattr(type(path), "open", refuse)
        patch.setattr(os, "open", refuse)
        write_study(path, SECOND)
    assert read_study(path) == FIRST


def test_what_could_not_be_opened_is_not_saved(path):
    with pytest.raises(InputError, match=r'line "A".*cannot be saved'):
        write_study(path, Study.of(draw(line("A", (0, 0), (math.nan, 0))), "a"))
    assert read_study(path) == FIRST


def test_the_fingerprint_follows_the_content(path):
    saved = write_study(path, SECOND)
    os.utime(path, (0, 0))
    assert fingerprint(path) == saved
    path.write_bytes(path.read_bytes().replace(b"Os 1", b"Os 2"))
    os.utime(path, (0, 0))
    assert fingerprint(path) not in (saved, None)
    path.unlink()
    assert fingerprint(path) is None


def test_what_is_missing_takes_its_default(path):
    assert read_study(edited(path, lambda d: (d.pop("settings"), d.pop("traffic")))) == FIRST
    emptied = edited(path, lambda d: d["settings"]["interlocking"].clear())
    assert read_study(emptied).settings == Settings()


def test_older_versions_are_migrated(path, monkeypatch):
    monkeypatch.setattr(study_file, "VERSION", 4)
    monkeypatch.setitem(study_file.MIGRATIONS, 2, lambda d: d | {"traffic": [{"name": "a"}]})
    monkeypatch.setitem(study_file.MIGRATIONS, 3, lambda d: d | {"traffic": d["traffic"] * 2})
    assert read_study(path).traffic == (TrafficRow("a"),) * 2


def first_line(document):
    return document["alternatives"][0]["layout"]["lines"][0]


REFUSED = {
    "newer Railcap .format 3": lambda d: d.update(version=3, alternatives="anything"),
    "version is missing": lambda d: d.update(version=0),
    "not a Railcap study": lambda d: d.pop("format"),
    r"lines\[0\].*unknown field gauge": lambda d: first_line(d).update(gauge=1435),
    '"later" may be from a newer': lambda d: d["settings"].update(later={}),
    "settings.interlocking.overlap_m": lambda d: d["settings"]["interlocking"].update(overlap_m=-1),
    "no alternatives": lambda d: d["alternatives"].clear(),
    "another alternative has the same id": lambda d: d.update(alternatives=d["alternatives"] * 2),
    "another object has the same id": lambda d: first_line(d).update(id=2),
    "baseline": lambda d: d.update(baseline=7),
    "speed_kmh is 0": lambda d: first_line(d).update(speed_kmh=0),
    "length_m is nan": lambda d: first_line(d).update(length_m=math.nan),
    "two points": lambda d: first_line(d).update(points=[]),
    "braking_ms2": lambda d: d["classes"][0].update(braking_ms2=0),
    "row 1.*trains is -1": lambda d: d["traffic"][0].update(trains=-1),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(path, cause):
    with pytest.raises(InputError, match=f"a.railcap.*{cause}"):
        read_study(edited(path, REFUSED[cause]))
