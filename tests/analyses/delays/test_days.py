"""Days with late trains, against queueing theory, the plan checker and cases worked out by hand."""

import math
from dataclasses import replace
from itertools import islice

import pytest
from msgspec.structs import replace as changed

from railcap_gui.analyses.delays import ANALYSIS, CURVE
from railcap_gui.analyses.delays.lateness import lateness_of
from railcap_gui.analyses.delays.replay import trains_of
from railcap_gui.analyses.delays.settings import DelaySettings
from railcap_gui.analyses.result import Figure, Result
from railcap_gui.design.comparison.delay_curves import together
from railcap_gui.design.comparison.entries import measured, outcome_of
from railcap_gui.design.comparison.ranking import ranking
from railcap_gui.design.comparison.table import compare
from railcap_gui.operations.checker import faults
from railcap_gui.operations.late_running.random_days import RandomDays
from railcap_gui.operations.late_running.simulation import Simulation
from railcap_gui.settings import Settings
from railcap_gui.traffic.model import TrafficRow
from tests.analyses.checker import timed_faults
from tests.analyses.delays.cases import headway_s, plain_line
from tests.analyses.stations import inputs_of, random_station, random_traffic
from tests.analyses.test_links import random_links
from tests.operations.plans import both_ways, on, planning, single_line


def delays(inputs, **settings):
    return ANALYSIS.run(inputs.with_section(DelaySettings(**settings)), lambda *_: None)


@pytest.mark.parametrize("wanted", [0.3, 0.7])
def test_random_arrivals_on_plain_line_wait_as_in_the_md1_queue(wanted):
    h = headway_s(plain_line(1))
    trains = round(wanted * 3600 / h)
    load = trains * h / 3600
    found = delays(plain_line(trains), random_arrivals=True, runs=8000 // trains).as_json()
    low, high = found["knock_on_interval_s"]
    assert low < load * h / (2 * (1 - load)) < high < 1.4 * low


def test_more_random_arrivals_than_the_line_takes_have_no_mean():
    trains = round(1.1 * 3600 / headway_s(plain_line(1)))
    result = delays(plain_line(trains), random_arrivals=True, runs=3)
    assert result.headline.startswith("Queues grow without end in front of")
    assert result.data["queues_grow"] and result.figure("knock_on_s").value is None


def busy_single_line():
    rows = (*both_ways("Regio", 2), TrafficRow("F", "A", "B", "", "Freight", 1, length_m=500))
    return on(single_line(24000, (6000, 12000, 18000)), rows)


def linked():
    rows = (
        TrafficRow("In", "W", "", "1", "Regio", 2, next="Out", dwell_min=5),
        TrafficRow("Out", "", "W", "1", "Regio", 2),
        TrafficRow("Other", "E", "W", "", "Regio", 2),
    )
    return replace(planning("turnround"), traffic=rows)


CASES = {
    "junction": lambda: planning("branch-junction.railcap", alternative="C bay"),
    "single line": busy_single_line,
    "timetable": lambda: inputs_of(random_station(2), random_traffic(2, 8, 1200)),
    "linked": linked,
    "splits and joins": lambda: inputs_of(random_station(4), random_links(4)),
}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    inputs = CASES[request.param]()
    more = {"allowance_percent": 5.0, "overstay_share": 0.2}
    return replace(inputs, classes=tuple(changed(one, **more) for one in inputs.classes))


@pytest.mark.parametrize("dispatching", ["signaller", "planned_order"])
def test_no_lateness_gives_no_knock_on_delay(case, dispatching):
    simulation = Simulation(case)
    calm = [own._replace(overstay=own.overstay._replace(share=0)) for own in lateness_of(case)]
    calm = [own._replace(entry=own.entry._replace(share=0)) for own in calm]
    for day in islice(simulation.days(RandomDays(case, calm), dispatching != "signaller"), 3):
        assert len(day.outcomes) == len(simulation.plan.trains) > 3
        assert sum(one.knock_on_s + one.added_s for one in day.outcomes) < 0.01


@pytest.mark.parametrize("keeps_order", [False, True])
def test_every_day_passes_the_checker(case, keeps_order):
    simulation = Simulation(case)
    days = list(islice(simulation.days(RandomDays(case, lateness_of(case)), keeps_order), 12))
    assert any(one.knock_on_s > 30 for day in days for one in day.outcomes)
    by_s = simulation.period_s * simulation.repeats
    for day in days:
        assert not faults(simulation.inputs, trains_of(day, -day.number * by_s), None)
    if simulation.repeats and not case.links.pairs:
        motions = {
            (train.name, day.number): (train.path.train.length_m, train.timing)
            for day in days[:5]
            for train in trains_of(day)
        }
        assert not timed_faults(simulation.inputs.derived, motions)


def test_the_flyover_beats_the_flat_junction_beyond_their_intervals():
    flat, over = (
        delays(planning(name, "crossing-flows"), runs=60).as_json() for name in ("flat", "fly-over")
    )
    assert over["knock_on_interval_s"][1] < flat["knock_on_interval_s"][0]
    assert over["late_in_s"] == pytest.approx(flat["late_in_s"])
    assert sum(place["knock_on_s"] for place in flat["places"]) == pytest.approx(flat["knock_on_s"])


def test_a_crossing_passes_on_the_lateness_that_its_buffers_do_not_take():
    """Of two trains, each late with a chance p by a mean m, one is later by more than s for
    p (1 - p / 2) m exp(-s / m) on average."""
    rows = tuple(changed(row, departure_s=43_200.0, times_at="ends") for row in both_ways("Regio"))
    inputs = on(single_line(16_000, [8000]), rows)
    one, other = (train.occupations for train in Simulation(inputs).plan.trains)
    buffers_s = [
        min(
            b.start_s - a.end_s
            for a in first
            for b in second
            if a.section == b.section and b.start_s > a.start_s
        )
        for first, second in ((one, other), (other, one))
    ]
    expected_s = sum(0.5 * 0.75 * 120 * math.exp(-s / 120) for s in buffers_s) / 2
    found = delays(inputs, dispatching="planned_order", runs=3000).as_json()
    low, high = found["knock_on_interval_s"]
    assert low < expected_s < high < 1.3 * low


def test_more_loops_do_not_lose_by_the_luck_of_their_plan():
    one, three = (
        delays(replace(planning(name), traffic=both_ways("Regio", 2)), runs=100).as_json()
        for name in ("single-one-loop", "single-three-loops")
    )
    assert three["knock_on_s"] < one["knock_on_interval_s"][1]


def test_the_days_owe_nothing_to_the_order_or_the_names_of_the_rows():
    inputs = planning("branch-junction.railcap", alternative="C bay")
    rows = tuple(changed(row, name=f"T{n}") for n, row in enumerate(inputs.traffic[::-1]))
    one, other, third = (
        delays(own, runs=20, seed=seed).figure("knock_on_s").samples
        for own, seed in ((inputs, 1), (replace(inputs, traffic=rows), 1), (inputs, 2))
    )
    assert one == pytest.approx(other)
    assert one != pytest.approx(third)


def test_trains_are_as_late_as_their_class_says():
    inputs = plain_line(2)
    classes = tuple(changed(one, late_share=0.25, mean_late_min=4.0) for one in inputs.classes)
    result = delays(replace(inputs, classes=classes), runs=2000, punctual_min=4.0)
    assert result.figure("late_in_s").value == pytest.approx(0.25 * 240, rel=0.1)
    assert 1 - result.figure("punctuality").value == pytest.approx(0.25 / math.e, rel=0.1)
    assert not result.warnings


def test_the_curve_shows_where_each_alternative_breaks_down():
    layouts = {
        name: replace(planning(name), traffic=both_ways("Regio", 2)).with_section(
            DelaySettings(runs=40)
        )
        for name in ("single-no-loop", "single-one-loop")
    }
    (chart,) = together({name: outcome_of(CURVE, own) for name, own in layouts.items()}).charts
    jams = [(dot.key, dot.at[0]) for dot in chart.dots if dot.label]
    assert jams == [("single-no-loop", 125)]  # 5 trains an hour, on a line that takes 4.5.
    at_100 = next(dot.at[1] for dot in chart.dots if dot.at[0] == 100)
    own = ANALYSIS.run(layouts["single-no-loop"], lambda *_: None)
    assert at_100 == own.figure("knock_on_s").value


def test_compare_parts_equal_capacities_by_their_paired_knock_on_delay():
    capacity = Result("", [Figure("trains_per_hour", "Capacity", 40.0, better="high")])
    entries = [
        measured(
            name,
            planning(name, "crossing-flows").with_section(DelaySettings(runs=20)),
            ("capacity", "delays"),
            {"capacity": capacity},
        )
        for name in ("flat", "fly-over")
    ]
    comparison = compare(entries, Settings(), 0)
    assert list(ranking(comparison).places) == [2, 1]
    cell = comparison.row("delays", "knock_on_s").cells[1]
    assert 0 < cell.interval < -cell.change
