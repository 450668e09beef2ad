"""A cycle that no plan can beat: the busiest section, with the trains shared best among paths.

This is a linear programme. It knows nothing of the order of the trains, so it is reached where one
section is the bottleneck, and lies below the truth where several hinder each other.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from railcap_gui.operations.linear import Programme
from railcap_gui.operations.workings import Working
from railcap_gui.progress import time_left_s
from railcap_gui.traffic.timing_points import schedule_of
from railcap_gui.traffic.train_paths import TrainPath

Load = dict[int, float]
"""The seconds for which a train holds each section."""


class Demand(NamedTuple):
    trains: int
    loads: Sequence[Load]
    """One for each path that they could take."""


def least_load(working: Working, number: int, path: TrainPath) -> Load:
    """Of one member, at whatever signals it is held.

    A halt spares the approach to the routes after it. Only the last halt before a route has a say
    in that, so it is enough to try each alone.
    """
    time_left_s()
    timer, member = working.inputs.timer, working.members[number]
    least: Load = {}
    for halts in [(), *((stage,) for stage in timer.signals(path))]:
        schedule = schedule_of(timer, member.train.row, member.movement.itinerary, path, halts)
        stairway = schedule.stairway
        own: Load = defaultdict(float)
        for time in stairway.timing(schedule.least_s).blocking_times:
            own[time.section] += time.end_s - time.start_s
        # The track where trains are linked is theirs together, so neither is charged for it.
        starts = path.origin.track and any(number == second for _, second in working.links)
        ends = path.destination.track and any(number == first for first, _ in working.links)
        for time in stairway.blocking_times if starts or ends else ():
            if (starts and not time.start_leg) or (ends and time.end_leg == len(stairway.stands)):
                own[time.section] = 0.0
        least = {section: min(own[section], s) for section, s in least.items()} if halts else own
    return least


def least_cycle_s(demands: Iterable[Demand]) -> float:
    fixed_s: Load = defaultdict(float)
    choosing = []
    for demand in demands:
        if len(demand.loads) > 1:
            choosing.append(demand)
        for section, seconds in demand.loads[0].items() if len(demand.loads) == 1 else ():
            fixed_s[section] += seconds * demand.trains
    least_s = max(fixed_s.values(), default=0.0)
    if not choosing:
        return least_s
    programme = Programme()
    cycle = programme.variable(least_s, cost=1.0)
    terms: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for trains, loads in choosing:
        shares = [programme.variable() for _ in loads]
        programme.require([(share, 1.0) for share in shares], trains, trains)
        for share, load in zip(shares, loads, strict=True):
            for section, seconds in load.items():
                terms[section].append((share, -seconds))
    for section, own in terms.items():
        programme.require([(cycle, 1.0), *own], fixed_s[section])
    values = programme.solve()
    return values[cycle] if values else least_s
