import pytest

from railcap_gui.analyses.section.settings import SectionSettings
from railcap_gui.analyses.section.summary import from_table
from railcap_gui.errors import InputError
from railcap_gui.files.occupation_table import read_occupations


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return read_occupations(tmp_path / "t.csv")

    return read


@pytest.mark.parametrize(
    "text",
    [
        "train,section,start_min,end_min\nP,S1,425,432.5\n",
        "Zug;Abschnitt;Start (min);End (min)\nP;S1;425;432,5\n",
        "train\tblock\tstart_s\tend_s\nP\tS1\t25500\t25950\n",
        "section,train,from,to\nS1,P,7:05,07:12:30\n",
        "train,section,start,end\nP,S1,2025-05-22 07:05,2025-05-22 07:12:30\n",
        "train,section,start,end\nP,S1,425,432.5\n",
    ],
)
def test_ways_to_write_one_occupation(read, text):
    (row,) = read(text).rows
    assert (row.train, row.section, row.start_s, row.end_s) == ("P", "S1", 25500, 25950)


def test_a_night_written_by_the_clock(read):
    table = read(
        "train,section,start,end\n"
        "A,1,23:40,23:45\nA,2,23:44,23:50\n"
        "B,1,23:56,00:02\nB,2,00:01,00:06\n"
        "C,1,00:01,00:07\nC,2,00:06,00:12\n"
    )
    assert "past midnight: B." in table.notes[0]
    result = from_table(SectionSettings(occupations=table.rows))
    assert [train.name for train in result.extra] == ["A", "B", "C"]
    assert (result.figure("all_min").value, result.figure("period_min").value) == (5 + 6 + 7, 60)
    assert [(c["a"], c["b"], c["section"]) for c in result.data["conflicts"]] == [("B", "C", "1")]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("start_min,end_min\nP,S1,9,5", "row 2, column “end_min”: the end “5” is before"),
        ("start_min,end_min\nP,S1,1,2\nQ,S1,,5", "row 3, column “start_min”: the time is missing"),
        ("start_min,end_min\nP,,1,2", "the section has no name"),
        ("start_min,end_min\nP,S1,nan,2", "not a number"),
        ("start,end\nP,S1,7.05,7.10", "a time of day or a number of minutes"),
        ("start_min,x\nP,S1,1,2", "no column is headed end"),
        ("start_min,end_min", "no trains"),
    ],
)
def test_refusals_name_the_place(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(f"train,section,{rows}\n")


def test_names_that_look_alike_are_pointed_out(read):
    table = read("train,section,start_min,end_min\nRE 5,S1,0,4\nre5,S2,3,8\n")
    assert table.notes == ("Names that look alike were taken as different: “RE 5” and “re5”.",)
