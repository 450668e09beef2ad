"""The operating plan for timetables and services, and its checker."""

from dataclasses import replace
from itertools import pairwise

import pytest
from msgspec.structs import replace as changed

from railcap_gui.analyses.plan import ANALYSIS
from railcap_gui.analyses.schedule import ANALYSIS as SCHEDULE
from railcap_gui.files.formats import open_study
from railcap_gui.files.traffic_table import parse_traffic, read_traffic, traffic_text
from railcap_gui.operations.checker import faults
from railcap_gui.operations.exporting import as_traffic
from railcap_gui.operations.planning import capacity_of, operating_plan
from railcap_gui.operations.settings import Pin, PlanSettings
from railcap_gui.progress import no_progress
from railcap_gui.traffic.model import TrafficRow
from tests.analyses.stations import inputs_of, random_station, random_traffic
from tests.drawings import draw, end, line, signal, stop
from tests.operations.plans import (
    both_ways,
    collisions,
    off_even_spacing,
    on,
    planning,
    random_services,
    single_line,
)

EIGHT_S = 8 * 3600.0


def delays_s(plan):
    return {train.name: train.delay_s for train in plan.trains}


def tracks(plan):
    return {train.name: train.path.track.name for train in plan.trains}


def test_a_slow_train_gives_way_to_an_express_that_is_due_later():
    rows = [
        TrafficRow("Freight", "A", "B", "", "Freight", arrival_s=EIGHT_S),
        TrafficRow("Express", "A", "B", "", "Express", arrival_s=EIGHT_S + 60),
    ]
    inputs = on(single_line(10_000, []), rows)
    first_come = {t["name"]: t["delay_s"] for t in SCHEDULE.run(inputs, no_progress).data["trains"]}
    planned = delays_s(operating_plan(inputs))
    assert first_come["Freight"] == planned["Express"] == 0
    assert 0 < planned["Freight"] < 4 * first_come["Express"]  # An express counts four times.


def test_opposing_trains_cross_at_the_loop():
    rows = [changed(row, arrival_s=EIGHT_S) for row in both_ways("Express", stops=False)]
    plan = operating_plan(on(single_line(20_000, [9000]), rows))
    assert all(train.timing.entry_s == pytest.approx(EIGHT_S) for train in plan.trains)
    assert not collisions(plan)


def test_a_track_is_left_only_where_that_saves_enough():
    inputs = planning("turnround", "turnround")
    assert tracks(operating_plan(inputs)) == {"In": "1", "Other": "2", "Out": "1"}
    for settings in (PlanSettings(other_tracks=False), PlanSettings(track_change_min=1000)):
        plan = operating_plan(inputs.with_section(settings))
        assert set(tracks(plan).values()) == {"1"}
        assert not plan.fits(300)


def test_traffic_that_does_not_fit_names_trains_and_place():
    inputs = planning("platform-two", "platform-overloaded")
    result = ANALYSIS.run(inputs.with_section(PlanSettings(other_tracks=False)), no_progress)
    assert result.figure("fits").value is False
    assert "r9" in result.headline and "track 2" in result.headline
    services = ANALYSIS.run(planning("track-one", "track"), no_progress)
    assert services.figure("fits").value is False
    assert len(services.data["trains"]) + len(services.data["left_out"]) == 30


def test_services_get_an_even_timetable_with_buffers():
    plan = operating_plan(planning("flat", "crossing-flows"))
    assert (plan.cycle_s, len(plan.trains)) == (3600, 24)
    assert off_even_spacing(plan) < 1e-6
    assert not any(train.waits for train in plan.trains)
    diamond = capacity_of(plan.inputs).bottleneck.sections[0]
    held = sorted(t[1:3] for train in plan.trains for t in train.occupations if t[0] == diamond)
    assert min(after[0] - before[1] for before, after in pairwise(held)) >= 30


def test_services_are_fitted_around_a_timetable():
    timed = TrafficRow("X", "A", "B", "", "Express", arrival_s=EIGHT_S + 100, stops=False)
    plan = operating_plan(on(single_line(12_000, [6000]), [*both_ways(trains=2), timed]))
    assert plan.fits(0) and plan.cycle_s == 3600
    assert plan.trains[-1].timing.entry_s == pytest.approx(EIGHT_S + 100)
    assert not collisions(plan)


def test_linked_services_keep_their_track_between_them():
    rows = parse_traffic(
        "name,class,from,via,to,trains,dwell_min,next\n"
        "In,Regio,A,P,,3,6,Out\nOut,Regio,,P,A,3,,\nThrough,Regio,A,,B,3,,\n"
    ).rows
    inputs = on(single_line(6000, [3000]), rows)
    for plan in (operating_plan(inputs), capacity_of(inputs).plan):
        arriving, leaving = ([t for t in plan.trains if t.name[:2] == n] for n in ("In", "Ou"))
        assert len(arriving) == len(leaving) > 0
        for one, other in zip(arriving, leaving, strict=True):
            assert one.path.track is other.path.track
            assert other.timing.entry_s - one.timing.exit_s >= 360 - 1e-6


def test_a_pin_moves_only_the_trains_that_it_disturbs():
    rows = [
        TrafficRow(name, "A", "B", "", "Regio", arrival_s=at_s, departure_s=at_s + 600)
        for name, at_s in (("X", EIGHT_S), ("Y", EIGHT_S + 420), ("Z", EIGHT_S + 2400))
    ]
    inputs = on(single_line(6000, [3000]), rows)
    before = tracks(operating_plan(inputs))
    pinned = operating_plan(inputs.with_section(PlanSettings(pins=(Pin("X", before["Y"]),))))
    assert tracks(pinned) == {"X": before["Y"], "Y": before["X"], "Z": before["Z"]}
    odd = operating_plan(inputs.with_section(PlanSettings(pins=(Pin("X", "9"), Pin("W")))))
    assert tracks(odd) == before and len(odd.notes) == 2


@pytest.mark.parametrize(
    "inputs",
    [
        planning("branch-junction.railcap"),
        planning("single-three-loops", "single"),
        planning("turnround", "turnround"),
    ],
)
def test_an_exported_plan_runs_as_it_stands(inputs):
    plan = operating_plan(inputs)
    rows = parse_traffic(traffic_text(as_traffic(plan))).rows
    again = operating_plan(
        replace(inputs, traffic=rows).with_section(PlanSettings(other_tracks=False))
    )
    assert max(delays_s(again).values()) < 2
    entries_s = [{t.name: t.timing.entry_s for t in one.trains} for one in (plan, again)]
    assert entries_s[1] == pytest.approx(entries_s[0], abs=2)


@pytest.mark.parametrize("seed", range(8))
def test_random_plans_are_sound_and_no_worse_than_first_come(seed):
    rows = [changed(row, priority=1.0) for row in random_traffic(seed, 6, 900)]
    inputs = inputs_of(random_station(seed), rows)
    plan = operating_plan(inputs)
    assert not collisions(plan)
    first_come_s = sum(t["delay_s"] for t in SCHEDULE.run(inputs, no_progress).data["trains"])
    assert sum(delays_s(plan).values()) <= first_come_s + 0.01
    mixed = operating_plan(inputs_of(inputs.layout, [*rows[:3], *random_services(seed, 2)]))
    assert not collisions(mixed)


def test_the_checker_finds_each_kind_of_fault():
    plan = operating_plan(planning("turnround", "turnround"))
    arriving, other, leaving = plan.trains

    def said(*trains, cycle_s=None):
        return " ".join(faults(plan.inputs, trains, cycle_s))

    def timed(train, **timing):
        moved = replace(train.timing, **timing)
        return replace(train, timing=moved, occupations=moved.blocking_times)

    assert not said(*plan.trains)
    assert "both hold" in said(other, timed(other, shifts_s=[s + 5 for s in other.timing.shifts_s]))
    assert "both hold" in said(other, cycle_s=60)
    assert "stands for less" in said(timed(other, shifts_s=[other.timing.shifts_s[1]] * 2))
    assert "leaves early" in said(timed(other, shifts_s=[s - 9 for s in other.timing.shifts_s]))
    assert "faster" in said(timed(other, stairway=plan.inputs.timer.stairway(other.path, (), 0.9)))
    assert "without holding" in said(replace(other, occupations=other.occupations[:1]))
    assert "too soon" in said(
        timed(arriving, shifts_s=[s + 4e3 for s in arriving.timing.shifts_s]), leaving
    )


def test_koeln_hbf(data):
    study = open_study(data / "osm/koeln_hbf.osm")
    rows = read_traffic(data / "timetable/koeln_hbf.csv").rows
    inputs = replace(study.inputs(study.alternatives[0]), traffic=rows)
    plan = operating_plan(inputs)
    assert len(plan.trains) == 204 and plan.fits(300)
    first_come_min = SCHEDULE.run(inputs, no_progress).figure("total_delay_min").value
    assert sum(delays_s(plan).values()) / 60 <= first_come_min
    assert 0.5 < capacity_of(inputs).utilisation < 1
    assert not collisions(plan)


def terminus(platforms):
    items = [line("main", (0, 0), (3000, 0)), end("A", (0, 0)), signal("in", (2200, 0))]
    for n in range(platforms):
        if n:
            items.append(line(f"l{n}", (2500 - 70 * n, 0), (2500, 5 * n), (3000, 5 * n)))
        items += [stop(f"{n + 1}", (2850, 5 * n), 280.0), signal(f"x{n}", (2650, 5 * n), 180)]
        items.append(end(f"b{n}", (3000, 5 * n), kind="buffer"))
    return draw(*items)


@pytest.mark.parametrize(("dwell_min", "used"), [(1.0, 1), (30.0, 3)])
def test_a_service_takes_spare_platforms_in_turn_only_where_it_gains_room(dwell_min, used):
    row = TrafficRow("T", "A", "A", "", "Regio", 3, dwell_min=dwell_min)
    plan = operating_plan(on(terminus(3), [row]))
    assert len(set(tracks(plan).values())) == used and not collisions(plan)


@pytest.mark.parametrize("every_min", [11, 40])
def test_a_timetable_gains_from_each_platform_that_its_rows_leave_open(every_min):
    times_s = (EIGHT_S + 60 * every_min * n for n in range(6))
    rows = [
        TrafficRow(
            f"T{s}", "A", "A", "", "Regio", arrival_s=s, departure_s=s + 900, times_at="station"
        )
        for s in times_s
    ]
    found = [capacity_of(on(terminus(n), rows)) for n in (2, 3)]
    stated = [changed(row, via=str(n % 3 + 1)) for n, row in enumerate(rows)]
    in_turn = capacity_of(on(terminus(3), stated))
    assert found[1].trains_per_hour >= 0.94 * in_turn.trains_per_hour
    assert found[1].trains_per_hour > 1.1 * found[0].trains_per_hour


@pytest.mark.parametrize(("every_min", "used"), [(8, 2), (30, 1)])
def test_a_timetable_takes_a_spare_platform_only_where_it_gains_room(every_min, used):
    times_s = (EIGHT_S + 60 * every_min * n for n in range(6))
    rows = [
        TrafficRow(f"T{s}", "A", "B", "", "Regio", arrival_s=s, departure_s=s + 300)
        for s in times_s
    ]
    plan = operating_plan(replace(planning("platform-two"), traffic=tuple(rows)))
    assert not collisions(plan) and not any(delays_s(plan).values())
    assert len(set(tracks(plan).values())) == used
