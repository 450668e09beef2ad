import pytest

from railcap_gui import qtcheck
from railcap_gui.cli import main
from railcap_gui.files.formats import open_study


def test_routes(railcap, cases):
    found = railcap("routes", cases / "scissors.geojson")
    counts = found["counts"]
    assert (counts["switches"], counts["diamonds"], counts["slips"]) == (4, 1, 0)
    assert len(found["routes"]) == 8
    assert {"name", "from", "to", "length_m"} <= set(found["routes"][0])
    assert len({frozenset((c["a"], c["b"])) for c in found["conflicts"]}) == (56 - 8) / 2
    assert found["problems"] == []


@pytest.mark.parametrize("flags, length_m", [([], 1081), (["--train-length", 100], 681)])
def test_path(railcap, cases, flags, length_m):
    found = railcap("path", cases / "reversal.geojson", "A", "B", *flags)
    assert (round(found["length_m"]), found["reversals"]) == (length_m, 1)


def test_locking(railcap, cases):
    layout = cases / "scissors.geojson"
    found = railcap("locking", layout, "--traffic", cases / "scissors-traffic.csv")
    assert (found["routes"], found["locked_cells"], found["rate"]) == (8, 56, 0.875)
    assert found["weighted_rate"] == pytest.approx(0.680, abs=5e-4)
    assert railcap("locking", layout)["weighted_rate"] is None


@pytest.mark.parametrize("suffix", [".railcap", ".geojson"])
@pytest.mark.parametrize("name", ["skalice", "junction-3", "double-slip", "terminus"])
def test_convert_keeps_routes_and_conflicts(railcap, cases, tmp_path, name, suffix):
    out = tmp_path / f"out{suffix}"
    railcap("convert", cases / f"{name}.geojson", out)
    assert railcap("routes", out) == railcap("routes", cases / f"{name}.geojson")


@pytest.mark.parametrize("suffix", [".railcap", ".geojson", ".dxf"])
def test_a_schematic_keeps_routes_and_conflicts(railcap, cases, tmp_path, suffix):
    out = tmp_path / f"out{suffix}"
    railcap("convert", cases / "junction-3.geojson", out, "--schematic")
    assert railcap("routes", out) == railcap("routes", cases / "junction-3.geojson")
    lines = open_study(out).alternatives[0].layout.lines
    assert all(line.length_m for line in lines)


def test_readable_output(capsys, cases):
    assert main(["locking", str(cases / "scissors.geojson")]) == 0
    assert "87.5%" in capsys.readouterr().out


def test_bad_input_names_file_place_and_cause(refusal, cases, tmp_path):
    layout = cases / "skalice.geojson"
    assert "missing.geojson" in refusal("routes", tmp_path / "missing.geojson")
    assert 'nearest name is "A1"' in refusal("path", layout, "A11", "B1")
    traffic = tmp_path / "t.csv"
    traffic.write_text("name,from,to\ngood,A1,B1\nbad,A1,BB1\n")
    message = refusal("locking", layout, "--traffic", traffic)
    assert all(part in message for part in ("t.csv", "row 3", "BB1", '"B1"'))
    assert "--help" in refusal("path", layout)
    assert "no such file or command" in refusal("rutes")


def test_without_a_display_the_example_is_analysed(capsys, monkeypatch):
    monkeypatch.setattr(qtcheck, "has_display", lambda: False)
    assert main(["--example"]) == 0
    out = capsys.readouterr().out
    assert "no display" in out and "Locking rate" in out


def test_more_conflicts_than_can_be_listed_are_refused(cases, refusal, monkeypatch):
    monkeypatch.setattr("railcap_gui.cli.routes.MAX_CONFLICTS", 5)
    assert "4 routes have 6 conflicts" in refusal("routes", cases / "diamond.geojson")


def test_every_listed_command_is_found_by_its_name(capsys):
    from railcap_gui.cli import main
    from railcap_gui.cli.common import Command
    from railcap_gui.discovery import discover

    assert main(["--help"]) == 0
    listing = capsys.readouterr().out
    for command in discover("railcap_gui.cli", "COMMAND", Command):
        assert f"\n  {command.name} " in listing
        assert main([command.name, "--help"]) == 0
        assert f"railcap {command.name}" in capsys.readouterr().out


def test_a_train_never_runs_into_its_own_tail(railcap, refusal, cases):
    loop = "path", cases / "planning/balloon-short.geojson", "W", "W", "--train-length"
    assert railcap(*loop, 300)["reversals"] == 0
    assert "no path from W to W for a train of 600 m" in refusal(*loop, 600)


def test_graphs_are_written_as_graphml(railcap, refusal, cases, tmp_path):
    import networkx as nx

    layout, out = cases / "skalice.geojson", tmp_path / "graph.graphml"
    railcap("convert", layout, out, "--graph", "conflicts")
    graph = nx.read_graphml(out)
    assert len(graph) + 2 * graph.number_of_edges() == 251 and len(graph) == 31
    railcap("convert", cases / "diamond.geojson", out)
    graph = nx.read_graphml(out, force_multigraph=True)
    foes = {
        key: set(map(int, text.split()))
        for *_, key, text in graph.edges(keys=True, data="conflicts", default="")
    }
    assert graph.is_directed() and any(foes.values())
    assert all(key in foes[other] for key, own in foes.items() for other in own)
    assert ".graphml" in refusal("convert", layout, tmp_path / "a.dxf", "--graph", "tracknet")
