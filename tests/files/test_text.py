import errno
import os

import pytest

from railcap_gui.errors import InputError
from railcap_gui.files.text import decode, read_bytes, write_atomically

EAST = ["Břeclav", "Plzeň", "Česká Třebová", "Děčín", "Łódź", "Győr", "Kraków Główny", "Stříbro"]
WEST = ["Genève", "København", "Besançon", "Århus", "Forlì", "A Coruña", "São Bento", "Liège"]


@pytest.mark.parametrize(
    ("place", "encoding"), [(p, "cp1250") for p in EAST] + [(p, "cp1252") for p in WEST]
)
def test_one_place_name_tells_the_code_page(place, encoding):
    assert decode(f"name,from\na,{place}\n".encode(encoding)).text == f"name,from\na,{place}\n"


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
