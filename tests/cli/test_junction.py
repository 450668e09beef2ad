from itertools import combinations

import pytest

from railcap_gui.cli import main


@pytest.mark.parametrize(
    ("drawing", "traffic", "pairs", "groups", "group_min", "tight_min"),
    [
        (1, "base", 92, 4, 8.60, 8.60),
        (2, "base", 84, 3, 6.40, 6.40),
        (3, "base", 60, 3, 6.33, 6.20),
        (1, "variant-1", 564, 11, 24.66, 24.66),
        (2, "variant-1", 500, 9, 20.26, 20.26),
        (3, "variant-1", 308, 7, 15.58, 15.38),
        (1, "variant-2", 500, 11, 24.52, 24.52),
        (2, "variant-2", 420, 7, 15.72, 15.72),
        (3, "variant-2", 308, 7, 15.58, 15.38),
    ],
)
def test_the_reference_junctions(
    railcap, cases, drawing, traffic, pairs, groups, group_min, tight_min
):
    files = cases / f"junction-{drawing}.geojson", "--traffic", cases / f"junction-{traffic}.csv"
    found = railcap("junction", *files)
    assert (found["locked_pairs"], len(found["groups"]), found["optimal"]) == (pairs, groups, True)
    assert (found["group_time_min"], found["tight_cycle_min"]) == (group_min, tight_min)
    assert (found["interval_time_min"], found["cycle_min"]) == (0, group_min)
    rate = railcap("locking", *files)["weighted_rate"]
    assert 1 / found["simultaneous_movements"] == pytest.approx(rate)


@pytest.mark.parametrize(
    ("name", "optimum", "limit_s"),
    [
        ("p06", 565, 10),
        ("p13", 3220, 10),
        ("GEOM40a", 49, 10),
        ("R50_5gb", 135, 10),
        ("R50_9gb", 262, 1.5),
        ("R75_1gb", 70, 1.5),
    ],
)
def test_the_colouring_benchmarks(railcap, data, name, optimum, limit_s):
    conflicts, traffic = (
        data / "colouring" / f"{name}-{part}.csv" for part in ("conflicts", "traffic")
    )
    found = railcap(
        "junction",
        "--conflicts",
        conflicts,
        "--traffic",
        traffic,
        "--free-groups",
        "--time-limit",
        limit_s,
    )
    assert found["group_time_min"] == optimum
    header, *rows = (text.split(",") for text in conflicts.read_text().splitlines())
    marks = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    assert sorted(name for group in found["groups"] for name in group) == sorted(marks)
    assert not any(marks[a][b] for group in found["groups"] for a, b in combinations(group, 2))


def test_a_throat_of_koeln_hbf_for_an_hour(railcap, data):
    files = data / "osm/koeln_hbf.osm", "--traffic", data / "timetable/koeln_hbf.csv"
    area = max(railcap("locking", files[0])["areas"], key=lambda area: len(area["switches"]))
    found = railcap(
        "junction", *files, "--area", area["switches"][0], "--start", "16:00", "--time-limit", 2
    )
    assert found["trains"] > 25
    assert 10 < found["bounds"]["tight_cycle_min"] <= found["tight_cycle_min"] <= found["cycle_min"]
    assert found["bottleneck"]["places"]


@pytest.fixture
def tables(tmp_path):
    def write(conflicts, traffic="name,duration_min\na,1\nb,2\nc,4\n", intervals=None):
        texts = {"conflicts": conflicts, "traffic": traffic, "intervals": intervals}
        arguments = ["junction"]
        for name, text in texts.items():
            if text:
                (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
                arguments += [f"--{name}", tmp_path / f"{name}.csv"]
        return arguments

    return write


CROSSES = ",a,b,c\na,x,x,\nb,x,x,\nc,,,x\n"


@pytest.mark.parametrize(
    "conflicts",
    [
        CROSSES,
        ",a,b,c\nA,x,x,\nB,x,x,\nC,,,x\n",
        "route;a;b;c\na;;1;0\nb;1;;0\nc;0;0;\n",
        ",a,b,c\na,-,-,+\nb,-,-,+\nc,+,+,-\n",
        "Conflicts 2030\n\n,,c,a,b\n,b,-,X,\n,a,-,,X\n,c,,-,-\n",
    ],
)
def test_conflict_tables_in_their_usual_forms(railcap, tables, conflicts):
    assert sorted(railcap(*tables(conflicts))["groups"]) == [["a"], ["b", "c"]]


@pytest.mark.parametrize(
    ("conflicts", "told"),
    [
        (
            ",a,b,c\na,x,,\nb,x,x,\nc,,,x\n",
            "row 3, column B (b against a): the table is not symmetric",
        ),
        (",a,b,c\na,-,-,+\nb,-,-,\nc,+,+,-\n", "row 3, column D"),
        (",a,b,c\na,,-,\nb,-,,\nc,,,\n", "may mean a conflict or none"),
        (",a,b,c\na,x,?,\nb,x,x,\nc,,,x\n", "row 2, column C"),
        (",a,b,c\na,x,x,x\nb,x,x,\n", 'no row for "c"'),
        (
            ",a,b,cc\na,x,x,\nb,x,x,\ncc,,,x\n",
            'row 4 (c): the conflict table has no "c"; the nearest name is "cc"',
        ),
        ("a\n", "a matrix needs names"),
    ],
)
def test_faulty_conflict_tables_are_refused_with_the_place(refusal, tables, conflicts, told):
    assert told in refusal(*tables(conflicts))


def test_intervals_buffers_and_connections(railcap, refusal, tables):
    arguments = tables(CROSSES, intervals=";a;b\na;;0,5\nb;1,25;\n")
    assert railcap(*arguments)["interval_time_min"] == 1.75
    assert railcap(*arguments, "--buffer", 30)["interval_time_min"] == 2.75
    assert railcap(*arguments, "--connection", "c", "c")["unmet_constraints"]
    assert 'no "z"' in refusal(*arguments, "--keep-apart", "z")
    assert "row 2, column C" in refusal(*tables(CROSSES, intervals=",a,b\na,,soon\nb,1,\n"))
    assert 'no "bb"' in refusal(*tables(CROSSES, intervals=",a,bb\na,,1\n"))


def test_an_unknown_place_gets_its_row_and_the_nearest_name(refusal, cases, tmp_path):
    (tmp_path / "t.csv").write_text("name,from,to\na,W in,E out\nb,W inn,E out\n")
    told = refusal("junction", cases / "junction-1.geojson", "--traffic", tmp_path / "t.csv")
    assert "row 3" in told
    assert '"W in"' in told
    assert "either a LAYOUT or" in refusal("junction")
    assert "--traffic" in refusal("junction", cases / "junction-1.geojson")


def test_the_readable_form_and_a_profile(railcap, cases, capsys):
    files = [str(cases / "junction-3.geojson"), "--traffic", str(cases / "junction-base.csv")]
    assert main(["junction", *files, "--details"]) == 0
    out = capsys.readouterr().out
    assert all(
        text in out
        for text in ("6.33 min", "bottleneck take 6.20 min", "Headways", "proved optimal")
    )
    found = railcap("junction", *files, "--profile", "a")
    assert found["profile"][-1]["time_s"] == found["running_s"]
    assert found["running_s"] == pytest.approx(
        3.6 * found["distance_m"] / found["profile"][0]["speed_kmh"]
    )


def test_short_blocks_do_not_shorten_the_braking_distance(railcap, cases):
    """12 + 12 + 55.6 (3,086 m of braking) + 9 + 5.4 + 6 s."""
    layout, traffic = (cases / f"planning/short-blocks.{kind}" for kind in ("geojson", "csv"))
    found = railcap("junction", layout, "--traffic", traffic)
    assert 3600 / found["tight_trains_per_hour"] == pytest.approx(100, abs=0.1)


def test_margins_of_one_place_and_in_the_workbook(railcap, refusal, cases, tmp_path):
    from python_calamine import CalamineWorkbook

    given = cases / "skalice.geojson", "--traffic", cases / "skalice-6-trains.csv"
    (margin,) = railcap("margins", *given, "--track", "1")["margins"]
    assert margin["margin_s"] <= 60 * margin["margin_min"] < margin["margin_s"] + 30
    assert {m["place"] for m in railcap("margins", *given, "--area", "2")["margins"]} == {
        "Area at switch 2 (east)"
    }
    assert 'station track called "11"' in refusal("margins", *given, "--track", "11")
    railcap("report", *given, "--analysis", "locking", "-o", tmp_path / "r.xlsx")
    book = CalamineWorkbook.from_path(str(tmp_path / "r.xlsx"))
    assert list(margin.values()) in book.get_sheet_by_name("1 Margins").to_python()
    assert book.get_sheet_by_name("1 Margins, Track 1").to_python()[-1][1] == margin["margin_min"]
