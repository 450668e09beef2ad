"""What each train of a trip lost to other trains, where, and to whom."""

from typing import NamedTuple

from railcap_gui.operations.late_running.duties import changes_track
from railcap_gui.operations.late_running.trips import HAIR_S, Closure, Met, Trip
from railcap_gui.operations.variants import Member
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.traffic.stairways import Stand
from railcap_gui.traffic.train_paths import TrainPath


class Loss(NamedTuple):
    seconds: float
    stand: Stand | None
    """Where it waited. None is outside the layout, or before it is brought to its track."""
    section: int
    """What it waited for."""
    cause: Member | None
    """None is closed track."""
    linked: bool = False
    """The cause is the train that it goes on from."""


class Outcome(NamedTuple):
    """Of one train. Its lateness is against the timetable, or the plan if it has no times."""

    member: Member
    path: TrainPath
    late_in_s: float
    late_out_s: float
    knock_on_s: float
    changed_track: bool
    losses: tuple[Loss, ...]
    """They add up to its knock-on delay."""
    added_s: float
    """The part of its lateness out that is not in the plan."""


def outcomes_of(trip: Trip) -> list[Outcome]:
    duty, option = trip.duty, trip.option
    hindered = bool(trip.met or duty.before) or option is not duty.as_planned
    lateness_s = trip.lateness_s(option, trip.shifts_s) if hindered else trip.alone_s
    found = []
    for number, (member, own_s) in enumerate(zip(duty.members, lateness_s, strict=True)):
        path, planned = option.choices[number].path, duty.as_planned.choices[number].path
        losses = _losses(trip, number, own_s) if hindered else ()
        found.append(
            Outcome(
                member,
                path,
                trip.late_s[number] if trip.late_s else 0.0,
                max(0.0, own_s[-1] + duty.behind_s[number]),
                sum([loss.seconds for loss in losses]),
                path is not planned and duty.planned and changes_track(path, planned),
                losses,
                max(0.0, own_s[-1]),
            )
        )
    return found


def _losses(trip: Trip, number: int, lateness_s: list[float]) -> tuple[Loss, ...]:
    """Every rise of its lateness beyond what it would have had alone, even if made up later."""
    part, alone_s = trip.option.variant.parts[number], trip.alone_s[number]
    total_s = before_s = 0.0
    for late_s, own_s in zip(lateness_s, alone_s, strict=True):
        lost_s = max(0.0, late_s - max(own_s, 0.0))
        total_s, before_s = total_s + max(0.0, lost_s - before_s), lost_s
    linked = number in trip.duty.before
    if total_s < HAIR_S and not (linked and alone_s[0] > HAIR_S):
        return ()
    waits = _waits(trip, number)
    found = []
    if linked:
        # It brings no lateness of its own, so what it starts with and has not waited is passed on.
        at_start_s = sum(wait_s for wait_s, stand, _ in waits if not stand or stand.kind == "start")
        passed_s = max(0.0, lateness_s[0] - at_start_s)
        total_s += max(alone_s[0], 0.0) - passed_s
        if passed_s > HAIR_S:
            before = trip.duty.members[trip.duty.before[number]]
            stairway = part.schedule.stairway
            stand = stairway.stands[0] if stairway.entry.leg else None
            found.append(Loss(passed_s, stand, _first_section(part.choice.path), before, True))
    if not waits and trip.met:  # It lost its time on a slower way round.
        waits = [(1.0, None, trip.met[0])]
    waited_s = sum([wait_s for wait_s, _, _ in waits])
    for wait_s, stand, met in waits if total_s > HAIR_S else ():
        found.append(Loss(total_s * wait_s / waited_s, stand, met.section, _holder(met)))
    return tuple(found)


def _first_section(path: TrainPath) -> int:
    return path.derived.sections.of[segment_of(path.runs[0].steps[0])]


def _waits(trip: Trip, number: int) -> list[tuple[float, Stand | None, Met]]:
    """For each of its stands, with the last thing that it waited for there."""
    if not trip.met:
        return []
    part, shifts_s = trip.option.variant.parts[number], trip.shifts_s
    stairway = part.schedule.stairway
    least_s, floors_s = trip.limits_s(trip.option)
    causes = {met.leg: met for met in trip.met}
    legs = {leg: own for own, (leg, later_s) in enumerate(part.legs[: stairway.exit.leg + 1])}
    found = []
    for leg, own in legs.items():
        stand = stairway.stands[own - 1] if own else None
        ready_s = max(floors_s[leg], shifts_s[leg - 1] + least_s[leg - 1]) if leg else floors_s[0]
        wait_s = shifts_s[leg] - ready_s
        if wait_s > HAIR_S or (stand and stand.kind == "signal" and floors_s[leg] < ready_s):
            # A halt costs braking and starting, however short it is.
            found.append((max(wait_s, 1.0), stand, causes.get(leg) or trip.met[0]))
    return found


def _holder(met: Met) -> Member | None:
    other = met.owner
    if isinstance(other, Closure):
        return None
    if len(other.duty.members) == 1:
        return other.duty.members[0]
    ends = (
        (abs(time.end_s - met.until_s), number)
        for number, timing in enumerate(other.slot().timings)
        for time in timing.blocking_times
        if time.section == met.section
    )
    return other.duty.members[min(ends, default=(0.0, 0))[1]]
