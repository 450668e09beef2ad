"""The three laws, on seeded random stations. A short search is enough to hold them."""

import random
from dataclasses import replace

import pytest
from msgspec.structs import replace as changed

from railcap_gui.design.comparison.entries import measured
from railcap_gui.design.comparison.levelling import levelled
from railcap_gui.layout.edits import without
from railcap_gui.operations.planning import capacity_of, operating_plan
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.trains import TrafficSettings
from tests.analyses.stations import inputs_of, random_station, random_traffic
from tests.drawings import draw
from tests.operations.plans import collisions, planning, random_services

QUICK = PlanSettings(time_limit_s=0.5)


def traffic(seed):
    if seed % 2:
        return random_services(seed)
    return [changed(r, via="", electric=False) for r in random_traffic(seed, 6, 1200)]


@pytest.mark.parametrize("seed", range(10))
def test_more_railway_never_carries_less(seed):
    full = random_station(seed)
    crossovers = [one.id for one in full.lines if one.kind == "crossover"]
    less = without(full, {random.Random(seed).choice(crossovers)})
    rows = traffic(seed)
    lost = {item.index for item in inputs_of(less, rows).movements.not_carried}
    rows = [row for index, row in enumerate(rows) if index not in lost] or random_services(seed)
    inputs = [inputs_of(layout, rows, QUICK) for layout in (less, full)]
    entries = levelled([measured("", one, ["capacity"]) for one in inputs], inputs)
    poor, rich = (entry.outcomes["capacity"].figure("trains_per_hour").value for entry in entries)
    assert rich >= poor * 0.999


@pytest.mark.parametrize("seed", range(1, 12, 2))
@pytest.mark.parametrize("load", [0.98, 1.02])
def test_the_plan_fits_just_when_the_capacity_says_so(seed, load):
    inputs = inputs_of(random_station(seed), random_services(seed), QUICK)
    period_min = 60 * capacity_of(inputs).utilisation / load
    inputs = inputs.with_section(TrafficSettings(period_min))
    plan = operating_plan(inputs)
    assert (not plan.unplaced) == (capacity_of(inputs).utilisation <= 1 + 1e-6)
    assert not collisions(plan)


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_a_timetable_that_fits_is_within_its_capacity(seed):
    inputs = inputs_of(random_station(seed), traffic(seed), QUICK)
    found = capacity_of(inputs)
    assert found.trains_per_hour <= found.bound_trains_per_hour
    assert found.bound_s <= found.cycle_s + 1e-3
    assert found.utilisation <= 1 or operating_plan(inputs).too_late(300)


def cut(layout):
    """Each long line in two, away from its switches and signals."""
    long = [one for one in layout.lines if one.kind != "crossover"]
    halves = (
        changed(one, name=one.name + side, points=points)
        for one in long
        for middle in [(222.0, one.points[0][1])]
        for side, points in (("a", (one.points[0], middle)), ("b", (middle, one.points[1])))
    )
    return draw(*halves, onto=without(layout, {one.id for one in long}))


@pytest.mark.parametrize("seed", range(6))
def test_spelling_changes_no_figure(seed):
    def figures(layout, rows):
        inputs = inputs_of(layout, rows, QUICK)
        delay_s = sum(train.delay_s for train in operating_plan(inputs).trains)
        return capacity_of(inputs).trains_per_hour, delay_s

    layout, rows = random_station(seed), traffic(seed)
    renamed = [changed(row, name=f"{9 - n}") for n, row in enumerate(rows)][::-1]
    assert figures(cut(layout), renamed) == pytest.approx(figures(layout, rows), rel=1e-4)


def test_the_hour_in_which_a_repeating_timetable_starts_changes_nothing():
    def utilisation(start_min):
        rows = [
            TrafficRow(
                f"{a}{at}",
                a,
                b,
                "",
                "Regio",
                departure_s=60.0 * (480 + start_min + (at - start_min) % 60),
            )
            for a, b, times in (("A", "B", (0,)), ("B", "A", (0,)))
            for at in times
        ]
        inputs = replace(planning("single-hourly"), traffic=tuple(rows))
        return capacity_of(inputs.with_section(TrafficSettings(60))).utilisation

    assert [utilisation(start) for start in (10, 30)] == pytest.approx(
        [utilisation(0)] * 2, rel=1e-4
    )
