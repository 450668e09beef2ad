"""Where a row's times apply, and the run that keeps them."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Literal, NamedTuple

from railcap_gui.traffic.blocking import Timer
from railcap_gui.traffic.itineraries import Itinerary
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.stairways import Moment, Stairway, Timing
from railcap_gui.traffic.train_paths import TrainPath

_HAIR_S = 1e-3


class TimingPoint(NamedTuple):
    event: Literal["entry", "arrival", "departure", "exit"]
    visit: int
    """Of an arrival or departure: its position in the itinerary."""
    time_s: float

    def on(self, stairway: Stairway) -> Moment:
        if self.event in ("entry", "exit"):
            return stairway.entry if self.event == "entry" else stairway.exit
        return (stairway.arrivals if self.event == "arrival" else stairway.departures)[self.visit]


def timed_visit(row: TrafficRow, itinerary: Itinerary) -> int | None:
    """The visit to which `arrival` and `departure` refer. None if they are at `from` and `to`."""
    if row.times_at == "ends":
        return None
    if row.times_at == "station" or any(visit.is_via for visit in itinerary.visits):
        return itinerary.main
    calls = [number for number, visit in enumerate(itinerary.visits) if visit.stops]
    return calls[0] if len(calls) == 1 else None


def timing_points(row: TrafficRow, itinerary: Itinerary) -> list[TimingPoint]:
    """In the order in which the train meets them."""
    times = {
        number: (row.calls[visit.call].arrival_s, row.calls[visit.call].departure_s)
        for number, visit in enumerate(itinerary.visits)
        if visit.call is not None
    }
    last = len(itinerary.visits) - 1
    if not itinerary.destinations and last in times and times[last][0] is None:
        times[last] = times[last][1], None  # The one time of a call where the train ends.
    own = sorted(time_s for time_s in (row.arrival_s, row.departure_s) if time_s is not None)
    if own and (main := timed_visit(row, itinerary)) is not None:
        times[main], own = (row.arrival_s, row.departure_s), []
    points = [TimingPoint("entry", 0, time_s) for time_s in own[:1]]
    for number, (arrival_s, departure_s) in sorted(times.items()):
        if arrival_s is not None and (itinerary.visits[number].stops or departure_s is None):
            points.append(TimingPoint("arrival", number, arrival_s))
        if departure_s is not None:
            points.append(TimingPoint("departure", number, departure_s))
    # The same time at both ends can only mean that the train passes at about that time.
    return points + [TimingPoint("exit", 0, time_s) for time_s in own[1:] if time_s > own[0]]


@dataclass(frozen=True, slots=True)
class Schedule:
    """What a row asks of one stairway."""

    stairway: Stairway
    least_s: tuple[float, ...]
    """For each stand."""
    floors_s: tuple[float, ...]
    """For each leg, the shift below which the train would run early."""
    points: tuple[TimingPoint, ...]

    @property
    def timing(self) -> Timing:
        """Unhindered. Without times it enters at 0 s."""
        shifts_s = [self.floors_s[0]]
        for stand_s, floor_s in zip(self.least_s, self.floors_s[1:], strict=True):
            shifts_s.append(max(shifts_s[-1] + stand_s, floor_s))
        return Timing(self.stairway, tuple(shifts_s))

    @property
    def short_s(self) -> float:
        """By how much its row asks more than it can do."""
        timing = self.timing
        return max([0.0, *(timing.time_s(p.on(self.stairway)) - p.time_s for p in self.points)])


def schedule_of(
    timer: Timer,
    row: TrafficRow,
    itinerary: Itinerary,
    path: TrainPath,
    halts: tuple[int, ...] = (),
    hurried: bool = False,
) -> Schedule:
    """A `hurried` train is late: it uses its allowance, and cuts stated stands to the least.

    Halts and hurry do not let a train enter any earlier.
    """
    points = tuple(timing_points(row, itinerary))
    stairway = timer.stairway(path)
    least_s = least_stands_s(timer, row, stairway, points)
    free = stairway.timing(least_s)
    entry_s = points[0].time_s - free.time_s(points[0].on(stairway)) if points else 0.0
    spare_s = points[-1].time_s - entry_s - free.exit_s if points and points[-1][0] == "exit" else 0
    pace = None
    # Time to spare is best spent at a platform. A train that has none runs slower.
    stops = [
        n
        for n in range(stairway.entry.leg, stairway.exit.leg)
        if stairway.stands[n].visit is not None
    ]
    if spare_s > _HAIR_S and not stops and stairway.exit.time_s > 0:
        pace = (1 + path.train.allowance_percent / 100) * (1 + spare_s / stairway.exit.time_s)
    if halts or hurried or pace:
        stairway = timer.stairway(path, halts, 1.0 if hurried else pace)
        least_s = least_stands_s(timer, row, stairway, points, hurried)
    floors_s = [-inf] * (len(least_s) + 1)
    floors_s[0] = entry_s - sum(least_s[: stairway.entry.leg])
    for point in points:
        leg, time_s = point.on(stairway)
        floor_s = point.time_s - time_s
        if point.event == "arrival" and leg < len(least_s):
            if leg == 0 and stairway.entry.leg:
                floors_s[0] = floor_s
            # It may arrive early, but does not leave any sooner for that.
            stands = stairway.stands[leg].visit == point.visit
            leg, floor_s = leg + 1, floor_s + least_s[leg] if stands else -inf
        elif point.event == "exit":
            legs = [n for n, stand in enumerate(stairway.stands[:leg]) if stand.visit is not None]
            legs = [n for n in legs if n >= stairway.entry.leg]
            if not legs:
                continue
            at = next((n for n in legs if stairway.stands[n].visit == path.main), legs[-1]) + 1
            leg, floor_s = at, floor_s - sum(least_s[at:leg])
        elif point.event != "entry" and (not leg or stairway.stands[leg - 1].visit != point.visit):
            continue  # It only passes there.
        floors_s[leg] = max(floors_s[leg], floor_s)
    return Schedule(stairway, least_s, tuple(floors_s), points)


def least_stands_s(
    timer: Timer,
    row: TrafficRow,
    stairway: Stairway,
    points: Sequence[TimingPoint] = (),
    hurried: bool = False,
) -> tuple[float, ...]:
    """`dwell_min` is the turnround of a train that has one, and else its stand at every call."""
    settings, stands = timer.settings, stairway.stands
    turns = [
        stand.visit is not None
        and (stand.kind == "reversal" or (stand.kind == "end" and bool(row.next)))
        for stand in stands
    ]
    times = {(point.event, point.visit): point.time_s for point in points}
    usual_s = {"reversal": settings.reversal_s, "end": settings.dwell_s}
    # A train that starts from rest is there while its first route is set.
    usual_s["start"] = settings.setting_s + settings.sighting_s
    found = []
    for stand, turning in zip(stands, turns, strict=True):
        least_s = usual_s.get(stand.kind, 0.0)
        if stand.visit is not None:
            least_s = max(least_s, settings.dwell_s)
            if row.dwell_min is not None:
                own_s = 60 * row.dwell_min
                least_s = own_s if turning or not any(turns) else min(own_s, least_s)
            if ("arrival", stand.visit) in times and ("departure", stand.visit) in times:
                stated_s = max(0.0, times["departure", stand.visit] - times["arrival", stand.visit])
                if row.dwell_min is None:
                    least_s = min(least_s, stated_s) if hurried else stated_s
                elif not turning and any(turns):
                    least_s = min(least_s, stated_s)
        found.append(least_s)
    return tuple(found)
