from dataclasses import replace as changed

import pytest
from msgspec.structs import replace

from railcap_gui.analyses.base import analyses
from railcap_gui.design.comparison.cost import CostSettings, quantities
from railcap_gui.design.comparison.difference import changes
from railcap_gui.design.comparison.entries import Entry, facts_of, measured
from railcap_gui.design.comparison.ranking import ranking
from railcap_gui.design.comparison.summary import as_result, capacity_against_cost, warnings
from railcap_gui.design.comparison.table import compare
from railcap_gui.design.comparison.verdict import verdict
from railcap_gui.files.aligning import aligned
from railcap_gui.files.projection import local_crs, reprojected
from railcap_gui.layout.edits import updated, with_rule, without
from railcap_gui.layout.model import Layout, RouteRule
from railcap_gui.settings import Settings
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from tests.drawings import case, crossover, draw, end, line, mark, signal, stop
from tests.operations.plans import both_ways, single_line

TRACKS = draw(
    line("north", (0, 5), (1000, 5)),
    line("south", (0, 0), (1000, 0)),
    *(end(a + b, (x, y)) for a, y in (("N", 5), ("S", 0)) for b, x in (("W", 0), ("E", 1000))),
)
UP, DOWN = crossover("up", (100, 0), (160, 5)), crossover("down", (700, 5), (760, 0))
ROWS = tuple(
    TrafficRow(f"{a}-{b}", a, b, length_m=950.0)
    for a, b in (("NW", "NE"), ("SW", "SE"), ("SW", "NE"), ("NW", "SE"))
)


def compared(*layouts, rows=ROWS):
    entries = [measured(str(i), Inputs(layout, rows)) for i, layout in enumerate(layouts)]
    return compare(entries, Settings(), 0)


def test_carrying_less_never_wins_a_row():
    comparison = compared(TRACKS, draw(UP, DOWN, onto=TRACKS))
    assert [cell.value for cell in comparison.rows[0].cells] == [2, 0]
    for group, key in (("locking", "weighted_rate"), ("layout", "cost")):
        poor, full = comparison.row(group, key).cells
        assert poor.value < full.value
    assert not any(row.cells[0].best for row in comparison.rows)
    assert ranking(comparison).places == [2, 1]
    assert [dot.category for dot in capacity_against_cost(comparison).dots] == [2, 0]
    assert "less traffic" in str(as_result(comparison).tables[0].rows)


def test_nothing_is_best_where_each_leaves_out_other_trains():
    comparison = compared(draw(UP, onto=TRACKS), draw(DOWN, onto=TRACKS))
    assert not any(cell.best for row in comparison.rows for cell in row.cells)


def test_trains_that_platforming_leaves_out_count_as_less_traffic():
    rows = tuple(TrafficRow(f"t{i}", "A1", "B1", train_class="Regio") for i in range(6))
    skalice = case("skalice")
    three = next(one for one in skalice.stops if one.name == "3")
    comparison = compared(skalice, without(skalice, {three.id}), rows=rows)
    assert {row.group for row in comparison.rows} >= set(analyses())
    cells = comparison.row("platforming", "score").cells
    assert [(c.value, c.change, c.best, c.less_traffic) for c in cells] == [
        (405, None, True, False),
        (240, -165, False, True),
    ]


def test_outdated_and_unproved_figures_are_marked():
    entries = list(compared(*[draw(UP, DOWN, onto=TRACKS)] * 2).entries)
    result = entries[1].outcomes["junction"]
    doubted = [changed(f, value=1e3, proved=False) for f in result.figures if f.better]
    entries[1] = changed(entries[1], outcomes={"junction": changed(result, figures=doubted)})
    row = compare(entries, Settings(), 0).row("junction", "tight_trains_per_hour")
    assert row.text(row.cells[1]).endswith("best, not proved)")
    entries[0] = changed(entries[0], outdated=frozenset({"junction"}))
    comparison = compare(entries, Settings(), 0)
    row = comparison.row("junction", "tight_trains_per_hour")
    assert [row.text(cell).partition("(")[2] for cell in row.cells] == ["outdated)", "not proved)"]
    assert ranking(comparison) is None


def test_cost_is_quantities_times_prices():
    layout = draw(
        line("a", (0, 0), (1000, 0), length_m=8000.0),
        line("b", (200, -30), (1000, 30)),
        line("c", (100, -50), (100, 50)),
        line("d", (800, 0), (880, -60)),
        *(mark("bridge", (100, 0)), mark("double_slip", (600, 0))),
        *(signal("S", (50, 0)), stop("1", (300, 0), 250.0)),
    )
    prices = CostSettings("", 1, 1e5, 7, 7, 1e6, 1e7, 1e8, 100)
    track_m = 8000 + (800**2 + 60**2) ** 0.5 + 100 + 100
    found = quantities(Inputs(layout).derived.net).cost(prices)
    assert found == pytest.approx(track_m + 1e5 + 1e6 + 1e7 + 1e8 + 25_000, abs=0.01)


def said(baseline, layout):
    return [change.text for change in changes(baseline, layout)]


def test_track_that_is_only_redrawn_is_no_difference():
    one = draw(line("a", (0, 0), (500, 0), (900, 40), direction="forward"))
    other = draw(
        line("x", (900, 40), (500, 0), (300, 0), direction="backward"),
        line("y", (0, 0), (100, 0), (300, 0), direction="forward"),
    )
    assert said(one, other) == said(other, one) == []


def test_the_difference_names_each_change():
    old = draw(signal("S", (50, 0)), stop("1", (500, 0), 100.0), UP, onto=TRACKS)
    north, south, up = old.lines
    new = updated(
        without(old, {up.id}),
        replace(north, points=((0, 5), (900, 5))),
        replace(south, electrified=False),
        replace(old.stops[0], platform_m=200.0),
        replace(old.signals[0], heading_deg=180),
        replace(old.ends[0], kind="buffer"),
    )
    assert said(old, with_rule(draw(DOWN, onto=new), RouteRule("SW", "SE", banned=True))) == [
        "Added: crossover down, 60 m",
        "Added: signal S",
        "Removed: line north, 100 m",
        "Removed: crossover up, 60 m",
        "Removed: signal S",
        "Changed: line south, not electrified",
        "Changed: station track 1, platform 200 m",
        "Changed: buffer NW, was boundary NW",
        "Changed: route SW-SE, banned",
    ]
    assert said(case("junction-2"), case("junction-3")) == ["Changed: crossing, now bridge"] * 8
    assert len(said(Layout(), TRACKS)) == 6


def test_an_imported_map_of_the_same_place_is_laid_over_the_first():
    here = replace(TRACKS, crs=local_crs([(7.0, 51.0)]))
    same = reprojected(here, here.crs, local_crs([(7.02, 51.01)]))
    elsewhere = replace(TRACKS, crs=local_crs([(12.0, 51.0)]))
    assert said(here, same)
    moved, left = aligned([same, elsewhere], here)
    assert (said(here, moved), left) == ([], elsewhere)


def test_a_platform_that_adds_calls_is_pointed_out():
    def said(**row):
        layouts = {"Plain": single_line(8000, []), "Loop": single_line(8000, [4000])}
        rows = tuple(replace(one, **row) for one in both_ways())
        entries = [Entry(name, facts_of(Inputs(one, rows))) for name, one in layouts.items()]
        return " ".join(warnings(compare(entries, Settings(), 0)))

    assert "call more often in Loop than in Plain" in said(train_class="Regio")
    assert "call more often" not in said(train_class="Freight")


def test_times_that_move_to_a_new_station_are_pointed_out():
    def said(times_at):
        rows = (TrafficRow("T", "A", "B", "", "Regio", departure_s=25_200.0, times_at=times_at),)
        layouts = single_line(8000, []), single_line(8000, [4000])
        entries = [Entry(str(n), facts_of(Inputs(one, rows))) for n, one in enumerate(layouts)]
        return " ".join(warnings(compare(entries, Settings(), 0)))

    assert "times of T do not refer to the same place" in said("")
    assert "same place" not in said("ends")


def test_track_that_is_saved_by_shunting_is_not_favoured():
    rows = (TrafficRow("T", "SW", "NE", trains=2, length_m=50.0),)
    zigzag = draw(crossover("back", (560, 0), (500, 5)), onto=TRACKS)
    layouts = {"Zigzag": zigzag, "Direct": draw(UP, onto=zigzag)}
    entries = [measured(name, Inputs(one, rows), ["capacity"]) for name, one in layouts.items()]
    said = verdict(compare(entries, Settings(), 0))
    assert said[0].startswith("The figures favour Direct")
    assert any("In Zigzag, T must reverse more often" in sentence for sentence in said)


def test_a_row_that_no_alternative_carries_leads_the_verdict():
    rows = (*ROWS[:1], TrafficRow("Lost", "NW", "Nowhere"))
    entries = [measured(name, Inputs(TRACKS, rows), ["capacity"]) for name in "AB"]
    assert verdict(compare(entries, Settings(), 0))[0].startswith(
        "No alternative has a path for Lost"
    )
