"""What the signaller does, in cases whose answer follows from the headway or the timetable."""

from collections import defaultdict
from dataclasses import replace
from itertools import islice

import pytest
from msgspec.structs import replace as changed

from railcap_gui.analyses.delays import INCIDENT
from railcap_gui.analyses.delays.lateness import lateness_of
from railcap_gui.analyses.delays.replay import trains_of
from railcap_gui.analyses.delays.settings import DelaySettings, IncidentSettings, Observed
from railcap_gui.errors import InputError
from railcap_gui.operations.late_running.random_days import RandomDays
from railcap_gui.operations.late_running.simulation import Simulation
from railcap_gui.progress import no_progress
from railcap_gui.traffic.model import TrafficRow
from tests.analyses.delays.cases import headway_s, plain_line
from tests.operations.plans import both_ways, on, planning, single_line

NOON_S = 43_200.0


def one_day(inputs, late_s, keeps_order=False, other_tracks=True, overstay_s=0.0):
    """Each train's outcome, when these are so late and no other is."""
    observed = tuple(
        Observed(row.name, "", (late_s.get(row.name, 0) / 60,), (overstay_s / 60,))
        for row in inputs.traffic
    )
    inputs = inputs.with_section(DelaySettings(observed=observed))
    days = Simulation(inputs, other_tracks).days(
        RandomDays(inputs, lateness_of(inputs)), keeps_order
    )
    return {one.member.train.name: one for one in next(days).outcomes}


def two_trains(**second):
    rows = (
        TrafficRow("X", "A", "B", "", "Regio", departure_s=NOON_S),
        TrafficRow("Y", "A", "B", "", "Regio", departure_s=NOON_S + 600, **second),
    )
    return replace(planning("plain-line"), traffic=rows), headway_s(plain_line(1))


def test_a_punctual_train_goes_ahead_of_a_late_one_unless_the_order_is_kept():
    inputs, h = two_trains()
    free = one_day(inputs, {"X": 598})
    assert (free["X"].knock_on_s, free["Y"].knock_on_s) == pytest.approx((h + 2, 0))
    assert free["X"].losses[0].cause.train.name == "Y"
    kept = one_day(inputs, {"X": 900}, keeps_order=True)
    assert (kept["X"].knock_on_s, kept["Y"].knock_on_s) == pytest.approx((0, 300 + h))


@pytest.mark.parametrize(("priority", "waits"), [(None, "Y"), (20.0, "X")])
def test_priority_decides_who_waits(priority, waits):
    inputs, h = two_trains(priority=priority)
    found = one_day(inputs, {"X": 600 - h / 2})
    assert [name for name, one in found.items() if one.knock_on_s] == [waits]


def at_platform(name, arrival_s, stand_s):
    return TrafficRow(
        name, "A", "B", "1", "Regio", 1, NOON_S + arrival_s, NOON_S + arrival_s + stand_s
    )


def test_a_train_takes_another_platform_only_if_it_may():
    rows = changed(at_platform("X", 0, 600), dwell_min=10.0), at_platform("Y", 900, 60)
    inputs = replace(planning("platform-two"), traffic=rows)
    moved, kept = (one_day(inputs, {"X": 600}, other_tracks=may).values() for may in (True, False))
    assert [sum(one.changed_track for one in day) for day in (moved, kept)] == [1, 0]
    assert sum(one.knock_on_s for one in moved) + 200 < sum(one.knock_on_s for one in kept)


def test_a_late_train_recovers_from_spare_dwell_and_from_its_allowance():
    stopping = replace(planning("platform-two"), traffic=(at_platform("X", 0, 180),))
    assert one_day(stopping, {"X": 200})["X"].late_out_s == pytest.approx(200 - (180 - 60))
    assert one_day(stopping, {}, overstay_s=150)["X"].late_out_s == pytest.approx(60 + 150 - 180)
    inputs, _ = two_trains()
    running_s = inputs.schedule(inputs.running[0]).stairway.exit.time_s
    classes = tuple(changed(one, allowance_percent=10.0) for one in inputs.classes)
    found = one_day(replace(inputs, classes=classes), {"X": 200})["X"]
    assert (found.late_out_s, found.knock_on_s) == pytest.approx((200 - running_s / 10, 0), abs=0.1)


def test_lateness_passes_on_through_a_turnround():
    rows = (
        TrafficRow("In", "W", "", "1", "Regio", arrival_s=NOON_S, next="Out", dwell_min=5.0),
        TrafficRow("Out", "", "W", "1", "Regio", departure_s=NOON_S + 480),
    )
    found = one_day(replace(planning("turnround"), traffic=rows), {"In": 600})
    assert (found["In"].knock_on_s, found["Out"].knock_on_s) == pytest.approx((0, 600 + 300 - 480))
    assert found["Out"].losses[0].cause.train.name == "In"


def crossing():
    rows = tuple(
        changed(row, departure_s=NOON_S, times_at="ends") for row in both_ways(stops=False)
    )
    return on(single_line(24_000, (6000, 12_000, 18_000)), rows)


def test_a_crossing_moves_to_the_next_loop():
    free, kept = (one_day(crossing(), {"AB": 450}, keeps_order) for keeps_order in (False, True))
    assert kept["BA"].knock_on_s == pytest.approx(450)
    assert sum(one.knock_on_s for one in free.values()) < 150


def test_the_planned_order_is_kept_on_every_section_of_a_single_line():
    inputs = replace(planning("single-three-loops"), traffic=both_ways("Regio", 3, stops=False))
    simulation = Simulation(inputs)

    def order(lateness):
        uses = defaultdict(list)
        for day in islice(simulation.days(RandomDays(inputs, lateness), True), 8):
            for train in trains_of(day):
                for time in train.occupations:
                    uses[time.section].append((time.start_s, day.number, train.name))
        return {section: [use[1:] for use in sorted(own)] for section, own in uses.items()}

    lateness = lateness_of(inputs)
    assert order(lateness) == order([type(lateness[0])()] * 2)


def incident(inputs, *closure):
    return INCIDENT.run(inputs.with_section(IncidentSettings(*closure)), no_progress)


def test_a_queue_behind_a_closure_clears_at_the_headway():
    inputs = plain_line(12)
    h, stairway = headway_s(inputs), inputs.schedule(inputs.running[0]).stairway
    first = stairway.blocking_times[0]
    name = inputs.derived.sections.names[first.section]
    result = incident(inputs, name, 600 + first.start_s, 30.0)
    late_s = [s for n in range(40) if (s := 1800 - n * (300 - h)) > 0.5]
    assert [train["delay_s"] for train in result.data["trains"]] == pytest.approx(late_s)
    last = sum(s > 60 for s in late_s) - 1
    recovery_s = last * h + stairway.exit.time_s - first.start_s
    assert result.figure("recovery_min").value == pytest.approx(recovery_s / 60)


def test_trains_go_round_a_closed_platform():
    inputs = replace(planning("platform-two"), traffic=(at_platform("X", 0, 60),))
    result = incident(inputs, "1", NOON_S - 600, 60.0)
    assert result.figure("changed_platforms").value == 1
    assert result.figure("max_delay_min").value < 2
    with pytest.raises(InputError, match='no switch or track "trak 1" to close; the nearest'):
        incident(inputs, "trak 1")
    with pytest.raises(InputError, match="no train runs at 07:00; the traffic runs from 11:5"):
        incident(inputs, "1", 7 * 3600.0)
