import errno
import os
import subprocess
import sys

import pytest

from railcap_gui.errors import InputError
from railcap_gui.files import code_pages, text
from railcap_gui.files.text import decode, read_bytes, write_atomically

EAST = ["Břeclav", "Plzeň", "Česká Třebová", "Děčín", "Łódź", "Győr", "Kraków Główny", "Stříbro"]
WEST = ["Genève", "København", "Besançon", "Århus", "Forlì", "A Coruña", "São Bento", "Liège"]


@pytest.mark.parametrize(
    ("place", "encoding"), [(p, "cp1250") for p in EAST] + [(p, "cp1252") for p in WEST]
)
def test_one_place_name_tells_the_code_page(place, encoding):
    assert decode(f"name,from\na,{place}\n".encode(encoding)).text == f"name,from\na,{place}\n"


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Київ Львів", "cp1251"),
        ("Λάρισα Πάτρα", "cp1253"),
        ("Elazığ İzmir", "cp1254"),
        ("Panevėžys", "cp1257"),
        ("Plzeň Děčín", "cp852"),
        ("Москва", "cp866"),
        ("上海虹桥", "gbk"),
        ("自強號", "cp950"),
        ("新大阪 のぞみ", "cp932"),
        ("무궁화호", "cp949"),
        ("Gleis 1 à 3", "cp1252"),
    ],
)
def test_a_few_names_tell_other_scripts(names, encoding):
    assert decode(f"name\n{names}\n".encode(encoding)).text == f"name\n{names}\n"


def test_known_names_and_the_system_settle_what_the_bytes_cannot(monkeypatch):
    data = "İstanbul".encode("cp1254")
    monkeypatch.setattr(code_pages, "system_code_page", lambda: "")
    assert decode(data).text == "Ýstanbul"
    assert decode(data, names=["İstanbul 2"]).text == "İstanbul"
    assert decode(data, encoding="cp1254") == ("İstanbul", "")
    monkeypatch.setattr(code_pages, "system_code_page", lambda: "cp1254")
    assert decode(data).text == "İstanbul"
    assert decode("Сапсан".encode("cp1251")).text == "Сапсан"


def test_a_guess_is_reported_only_where_it_matters():
    assert "Windows-1250" in decode("Břeclav".encode("cp1250")).guess
    assert decode("Köln Süd".encode("cp1252")) == ("Köln Süd", "")


@pytest.mark.parametrize(
    "data", ["Köln Süd Děčín".encode()[:-2], "Köln".encode("utf-16")[:-1], b"\x89PNG\r\n\x1a\n\0\0"]
)
def test_damaged_text_is_refused(data):
    with pytest.raises(InputError, match="damaged"):
        decode(data, "f")


def test_unreadable_files_say_why(tmp_path):
    (tmp_path / "big").write_bytes(b"12345")
    for name, cause in (("none", "no such file"), (".", "folder"), ("big", "limit")):
        with pytest.raises(InputError, match=cause):
            read_bytes(tmp_path / name, 4)


def test_a_full_disk_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "")

    write_atomically(tmp_path / "a", b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="disk is full"):
        write_atomically(tmp_path / "a", b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_writing_into_a_missing_folder_says_so(tmp_path):
    with pytest.raises(InputError, match="folder does not exist"):
        write_atomically(tmp_path / "no" / "a", b"")


KILLED = """
import os, sys
from railcap_gui.files import text
os.fsync = lambda _: os._exit(9)
if sys.argv[2] == "False":
    text._nameless_file = lambda _: None
text.write_atomically(sys.argv[1], b"new")
"""


@pytest.mark.parametrize("nameless", [True, False])
def test_a_killed_save_leaves_nothing_or_the_next_clears_up(tmp_path, nameless):
    write_atomically(tmp_path / "a", b"old")
    done = subprocess.run([sys.executable, "-c", KILLED, tmp_path / "a", str(nameless)])
    assert (done.returncode, (tmp_path / "a").read_bytes()) == (9, b"old")
    probe = nameless and text._nameless_file(tmp_path)
    assert len(list(tmp_path.iterdir())) == (1 if probe else 2)
    write_atomically(tmp_path / "b", b"other")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a", "b"]


def test_a_save_under_way_is_not_cleared_up(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_nameless_file", lambda _: None)
    write_atomically(tmp_path / "a", b"old")
    write_atomically(tmp_path / "a", b"new", backup=tmp_path / "b")  # A write within a write.
    assert {f.name: f.read_bytes() for f in tmp_path.iterdir()} == {"a": b"new", "b": b"old"}
