"""The operating plan and its capacity, beside a plain model on CP-SAT."""

import tempfile
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from msgspec.structs import replace as changed
from ortools.sat.python import cp_model

from railcap_gui.files.formats import open_study
from railcap_gui.files.traffic_table import read_traffic, write_traffic
from railcap_gui.operations.planning import capacity_of, operating_plan
from railcap_gui.operations.settings import Pin, PlanSettings
from tests.benchmarks.measuring import KOELN, RAILCAP, Row, data, process, seconds
from tests.operations.plans import planning

PLAIN_S = 30
SMALL = {
    "single": ("single-no-loop", "single-one-loop", "single-three-loops"),
    "platform": ("platform-one", "platform-two"),
    "track": ("track-one", "track-two"),
    "crossover": ("crossover-one", "crossover-two"),
    "crossing-flows": ("flat", "fly-over"),
}


def plain_per_hour(capacity, limit_s):
    """Optional intervals for each section, an entry time and an extra dwell for each train, and the
    cycle as a variable. It gets the same paths, and as many trains in a cycle."""
    runs, model = capacity.runs, cp_model.CpModel()
    most = int(3 * capacity.cycle_s)
    longest = max(train.timing.end_s - train.timing.start_s for train in capacity.plan.trains)
    laps = 2 + int(longest // capacity.bound_s)
    cycle, held = model.new_int_var(int(capacity.bound_s), most, ""), defaultdict(list)

    def variable(value):
        found = model.new_int_var(-most, (laps + 3) * most, "")
        model.add(found == value)
        return found

    for repertoire, count in zip(runs.repertoires, runs.search(runs.multiple).counts, strict=True):
        phase = model.new_int_var(0, most, "")
        for number in range(count):
            entry = model.new_int_var(0, most, "")
            model.add(entry < cycle)
            model.add_linear_constraint(
                4 * count * (entry - phase) - (4 * number - 1) * cycle, 0, 10**9
            )
            model.add(4 * count * (entry - phase) <= (4 * number + 1) * cycle)
            variants = [repertoire.working.variant(choices) for choices in repertoire.listed]
            taken = [model.new_bool_var("") for _ in variants]
            model.add_exactly_one(taken)
            for variant, chosen in zip(variants, taken, strict=True):
                shifts = [entry]
                for least_s in variant.least_s:
                    shifts.append(shifts[-1] + round(least_s) + model.new_int_var(0, most, ""))
                for lap in range(laps):
                    moved = [variable(shift + lap * cycle) for shift in shifts]
                    for section, start_s, end_s, first, last, _ in variant.times:
                        size = round(end_s) - round(start_s)
                        size = (
                            size if first == last else variable(moved[last] - moved[first] + size)
                        )
                        ends = moved[first] + round(start_s), size, moved[last] + round(end_s)
                        held[section].append(model.new_optional_interval_var(*ends, chosen, ""))
    for intervals in held.values():
        model.add_no_overlap(intervals)
    model.minimize(cycle)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit_s
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return capacity.trains * 3600 / solver.objective_value if found else 0.0


def _searched(inputs):
    """The capacity, the seconds that it took, and those until its first figure."""
    start, firsts = time.perf_counter(), []
    found = capacity_of(inputs, lambda *_: firsts.append(time.perf_counter() - start))
    return found, time.perf_counter() - start, firsts[0]


def capacity_rows():
    small = [_searched(planning(one, traffic)) for traffic, own in SMALL.items() for one in own]
    slowest_s = max(own_s for _, own_s, _ in small)
    plain = [(found.trains_per_hour, plain_per_hour(found, 5)) for found, _, _ in small]
    gains = [own / other - 1 for own, other in plain if other]
    text = (
        f"{slowest_s:.2f} s at most; {min(gains):+.1%} to {max(gains):+.1%} against the plain "
        f"model, which solves {len(gains)} of them in 5 s"
    )
    yield Row(
        f"capacity of the {len(small)} small planning cases", "1 s each", text, slowest_s <= 1
    )
    floors = {"A flat": 45.2, "B flyover": 47.7, "C bay": 47.7}
    for name, floor in floors.items():
        found, own_s, first_s = _searched(planning("branch-junction.railcap", alternative=name))
        text = (
            f"{found.trains_per_hour:.1f} trains/h in {own_s:.1f} s, the first figure in "
            f"{first_s:.1f} s; the plain model {plain_per_hour(found, PLAIN_S):.1f} in {PLAIN_S} s"
        )
        met = found.trains_per_hour >= floor and own_s <= 5 and first_s <= 1
        yield Row(f"capacity of the branch junction, {name}", f"{floor} in 5 s", text, met)


def plan_rows():
    table, layout = data("timetable/koeln_hbf.csv"), data(f"osm/{KOELN}")
    study, rows = open_study(layout), read_traffic(table).rows
    hours_s = process([*RAILCAP, "plan", layout, "--traffic", table]).wall_s
    yield Row("`railcap plan`, Köln Hbf, 204 trains", "10 s", f"{hours_s:.1f} s", hours_s <= 10)
    inputs = replace(study.inputs(study.alternatives[0]), traffic=rows)
    moves = [
        Pin(train.name, {"4": "5", "5": "4", "7": "8", "8": "7"}[train.path.track.name])
        for train in operating_plan(inputs).trains
        if train.path.track and train.path.track.name in "4578"
    ][::8]
    pinned = (inputs.with_section(PlanSettings(pins=(pin,))) for pin in moves)
    worst_s = max(seconds(lambda one=one: operating_plan(one)) for one in pinned)
    text = f"{worst_s:.2f} s at most, of {len(moves)} pins"
    yield Row("its repair after a pin", "1 s", text, worst_s <= 1)
    with tempfile.TemporaryDirectory() as folder:
        day = Path(folder, "day.csv")
        copies = (
            changed(r.later(n * 10_800), name=f"{r.name}/{n}") for n in range(8) for r in rows
        )
        write_traffic(day, copies)
        day_s, _, day_mb = process([*RAILCAP, "plan", layout, "--traffic", day])
    text = f"{day_s / hours_s:.1f} times as long, {day_mb:,.0f} MB"
    met = day_s <= 12 * hours_s and day_mb < 1024
    yield Row("the same through 24 hours, 1,632 trains", "12 times, 1 GB", text, met)
