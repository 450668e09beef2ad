"""The shortest cycle, against a linear programme that shares no code with it."""

import random
from itertools import combinations

import numpy as np
import pytest
from ortools.linear_solver import pywraplp

from railcap_gui.analyses.section.compression import compress
from railcap_gui.analyses.section.occupations import table_plan
from railcap_gui.analyses.section.settings import Occupation, SectionSettings
from railcap_gui.analyses.section.summary import from_table


def by_programme(rows):
    """Every pair in a section keeps its order, in this cycle and into the next, if it can."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    shift = {train: solver.NumVar(-1e7, 1e7, "") for train in sorted({r.train for r in rows})}
    cycle = solver.NumVar(0, 1e7, "")
    for row in rows:
        solver.Add(cycle >= row.end_s - row.start_s)
    for a, b in combinations(sorted(rows, key=lambda r: (r.start_s, r.end_s)), 2):
        if a.section == b.section:
            solver.Add(shift[b.train] + b.start_s >= shift[a.train] + a.end_s)
            solver.Add(shift[a.train] + a.start_s + cycle >= shift[b.train] + b.end_s)
    solver.Minimize(cycle)
    return cycle.solution_value() if solver.Solve() == solver.OPTIMAL else None


def overlap(a, b):
    return a.section == b.section and max(a.start_s, b.start_s) < min(a.end_s, b.end_s) - 1e-4


def timetable(seed, conflict_free):
    """Trains both ways over all or part of a line. Some wait to be passed, and some turn back."""
    rng = random.Random(seed)
    size, rows = rng.randint(1, 6), []
    for number in range(rng.randint(1, 14)):
        low, high = sorted(rng.randrange(size) for _ in range(2))
        way = list(range(size) if rng.random() < 0.3 else range(low, high + 1))
        way = way[:: rng.choice([1, -1])]
        if rng.random() < 0.15:
            way += way[::-1]
        time_s, own = rng.uniform(0, 5000), []
        for section in way:
            if any(o.section == f"S{section}" for o in own):
                time_s = max(time_s, own[-1].end_s + 1)
            run_s = rng.uniform(40, 240)
            own.append(Occupation(f"T{number}", f"S{section}", time_s, time_s + run_s + 30))
            time_s += run_s + (rng.uniform(200, 1500) if rng.random() < 0.3 else 0)
        if not conflict_free or not any(overlap(a, b) for a in own for b in rows):
            rows += own
    rng.shuffle(rows)
    return rows


def compressed(outcome, laps=3):
    plan, cycle = outcome.plan, outcome.whole.cycle
    by_s = cycle.shift_s[plan.train]
    columns = plan.train, plan.section, plan.start_s + by_s, plan.end_s + by_s
    return [
        Occupation(t, s, a + lap * cycle.length_s, b + lap * cycle.length_s)
        for t, s, a, b in zip(*(column.tolist() for column in columns), strict=True)
        for lap in range(laps)
    ]


@pytest.mark.parametrize("conflict_free", [True, False])
def test_random_timetables_agree_with_the_linear_programme(conflict_free):
    loops = reordered = no_basic = 0
    for seed in range(150):
        rows = timetable(seed, conflict_free)
        outcome = compress(table_plan(rows), 3600)
        whole, expected_s = outcome.whole, by_programme(rows)
        assert (expected_s is None) == bool(outcome.gave_way), seed
        assert not any(overlap(a, b) for a, b in combinations(compressed(outcome), 2)), seed
        chain_s = sum(link.headway_s for link in whole.chain)
        assert chain_s == pytest.approx(whole.laps * whole.cycle.length_s), seed
        assert [link.second for link in whole.chain] == [
            link.first for link in whole.chain[1:] + whole.chain[:1]
        ]
        names = [train.name for train in outcome.plan.trains]
        assert {frozenset((names[c.first], names[c.second])) for c in outcome.conflicts} == {
            frozenset((a.train, b.train)) for a, b in combinations(rows, 2) if overlap(a, b)
        }
        if expected_s is None:
            reordered += 1
            continue
        assert whole.cycle.length_s == pytest.approx(expected_s), seed
        sections = {row.section for row in rows}
        basic = [r for r in rows if {o.section for o in rows if o.train == r.train} == sections]
        if basic:
            assert outcome.basic.cycle.length_s == pytest.approx(by_programme(basic)), seed
        else:
            assert outcome.basic is None
            no_basic += 1
        loops += bool(np.any(~whole.net.closes & (whole.net.first > whole.net.second)))
    assert min(loops, no_basic) > 5
    assert reordered == 0 if conflict_free else reordered > 5


def result_of(*rows, **settings):
    rows = tuple(Occupation(t, s, a * 60, b * 60) for t, s, a, b in rows)
    return from_table(SectionSettings(occupations=rows, **settings))


def test_a_chain_may_take_two_cycles_to_come_round():
    # Each train is first in one section and last in the other, so the cycles interleave.
    rows = [("A", "1", 0, 2), ("A", "2", 10, 12), ("B", "2", 0, 2), ("B", "1", 10, 12)]
    result = result_of(*rows)
    expected_s = by_programme([Occupation(t, s, a * 60, b * 60) for t, s, a, b in rows])
    assert result.figure("all_min").value == pytest.approx(expected_s / 60) == 12
    assert any("after 2 cycles" in note for note in result.notes)


def test_trains_that_meet_head_on_are_run_one_after_the_other_and_it_is_said():
    result = result_of(
        ("Up", "1", 0, 6), ("Up", "2", 5, 11), ("Down", "2", 1, 7), ("Down", "1", 6, 12)
    )
    assert result.figure("all_min").value == 22
    assert result.data["reordered"] == ["Down"]
    assert result.data["conflicts"] == [
        {"a": "Down", "b": "Up", "section": "2", "start_min": 5, "end_min": 7}
    ]
    assert [row[2] for row in result.tables[1].rows] == ["crossing", "crossing"]
    planned = result.charts[0]
    (mark,) = planned.dots
    assert (planned.legend[mark.category].label, mark.at[0]) == ("Conflict", 360)


def test_the_network_has_one_edge_for_a_pair_and_repeats_the_first_basic_train():
    result = result_of(
        ("Local", "1", 0, 3),
        *(("Slow", "1", 10, 16), ("Slow", "2", 15, 21)),
        *(("Fast", "1", 30, 33), ("Fast", "2", 32, 35)),
    )
    network = next(chart for chart in result.charts if chart.title == "Precedences")
    assert [dot.label for dot in network.dots] == ["Slow", "Fast", "Local", "Slow′"]
    assert len(network.curves) == 4
    assert all(curve.points[0][0] < curve.points[-1][0] for curve in network.curves)
    chain = [
        (link["train"], link["headway_min"], link["section"]) for link in result.data["critical"]
    ]
    assert chain == [("Slow", 9, "2"), ("Fast", 3, "1"), ("Local", 3, "1")]


def test_the_window_reaches_past_midnight_and_ticks_leave_trains_out():
    day = [(f"T{hour}", "1", hour * 60, hour * 60 + hour + 1) for hour in range(24)]
    night = {"start_s": 22 * 3600, "period_min": 240}
    result = result_of(*day, **night)
    assert [train.name for train in result.extra] == ["T22", "T23", "T0", "T1"]
    assert result.figure("all_min").value == 23 + 24 + 1 + 2
    result = result_of(*day, **night, left_out=("T23",))
    assert result.figure("all_min").value == 23 + 1 + 2
    assert len(result.extra) == 4
    assert "T23" in result.warnings[0]
    assert result_of(*day).figure("period_min").value == 1440
    assert "longer than the period" in result_of(*day, period_min=600).warnings[0]


def test_the_last_train_of_a_day_can_conflict_with_the_first():
    rows = [("Early", "1", 2, 8), ("Noon", "1", 700, 705), ("Late", "1", 1436, 1445)]
    (conflict,) = result_of(*rows, period_min=1440).data["conflicts"]
    assert conflict == {
        "a": "Late",
        "b": "Early",
        "section": "1",
        "start_min": 1442,
        "end_min": 1445,
    }


def test_sections_are_drawn_in_the_order_of_the_line():
    rows = [("P", "c", 0, 1), ("P", "b", 1, 2), ("Q", "a", 5, 6), ("Q", "b", 6, 7)]
    rows += [("R", "c", 9, 10), ("R", "d", 10, 11)]
    ticks = "".join(name for _, name in result_of(*rows).charts[0].y.ticks)
    assert ticks in ("abcd", "dcba")
