"""Tables that were once misread, each standing for a kind of fault."""

import pytest

from railcap_gui.files.geojson import write_geojson
from railcap_gui.files.traffic_table import read_traffic
from tests.drawings import CASES, draw, line

FILES = CASES / "files"


@pytest.mark.parametrize(
    ("language", "names"),
    [
        ("ru", ["Сапсан 751", "Ласточка 7", "Грузовой"]),
        ("el", ["Αθήνα 51", "Προαστιακός", "Θεσσαλονίκη"]),
        ("tr", ["Doğu Ekspresi", "Eskişehir"]),
        ("zh", ["复兴号 G1", "和谐号 D2", "货运列车"]),
        ("de-dos", ["Güterzug", "Köln"]),
    ],
)
def test_names_in_code_pages(language, names):
    table = read_traffic(FILES / f"names-{language}.csv")
    assert [row.name for row in table.rows] == names
    assert "another encoding" in table.notes[0]


def test_the_layout_or_a_flag_settles_the_encoding(tmp_path, railcap, refusal):
    write_geojson(tmp_path / "a.geojson", draw(line("Rīga", (0, 0), (900, 0))))
    (tmp_path / "t.csv").write_bytes("from,to\nRīga a,Rīga b\n".encode("cp1257"))
    command = ("locking", tmp_path / "a.geojson", "--traffic", tmp_path / "t.csv")
    assert "Windows-1257" in railcap(*command)["notes"][-1]
    assert not railcap(*command, "--encoding", "1257")["notes"]
    assert "Rîga a" in refusal(*command, "--encoding", "windows-1252")
    assert "line 2: the text is not in the encoding utf-8" in refusal(
        *command, "--encoding", "utf-8"
    )
    for wrong in ("klingon", "hex"):
        assert "not a known encoding" in refusal(*command, "--encoding", wrong)


def test_a_workbook_that_counts_from_1904():
    assert read_traffic(FILES / "date1904.xlsx").rows[-1].arrival_s == 24 * 3600 + 600
