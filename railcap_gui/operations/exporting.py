"""A plan as rows of traffic: each train with the ends, tracks and times that it was given."""

from msgspec.structs import replace

from railcap_gui.operations.plan import Plan
from railcap_gui.operations.planned_trains import PlannedTrain
from railcap_gui.tracknet.places import names_in
from railcap_gui.traffic.model import Call, TrafficRow


def as_traffic(plan: Plan) -> list[TrafficRow]:
    """A row cannot state a route variant or a halt at a signal. Planning it finds them again."""
    names = {(t.member.movement.name, t.member.train.number): t.name for t in plan.trains}
    rows = []
    for train in plan.trains:
        row, number = _timetabled(train), train.member.train.number
        onward = (names.get((name, number), name) for name in names_in(row.next))
        every_min = plan.cycle_s / 60 if plan.cycle_s else None
        rows.append(replace(row, next="|".join(onward), every_min=every_min))
    return sorted(rows, key=lambda row: row.times_s[0])


def _timetabled(train: PlannedTrain) -> TrafficRow:
    path, timing, stairway = train.path, train.timing, train.timing.stairway
    itinerary = train.member.movement.itinerary
    calls = {}
    for visit, track in enumerate(path.tracks):
        arrival, departure = stairway.arrivals[visit], stairway.departures[visit]
        starts = not itinerary.origins and not visit
        ends = not itinerary.destinations and visit == len(path.tracks) - 1
        if arrival != departure:
            calls[visit] = Call(
                track.name,
                None if starts else round(timing.time_s(arrival)),
                None if ends else round(timing.time_s(departure)),
            )
    main = calls.pop(path.main, None) if path.main is not None else None
    return replace(
        train.member.train.row,
        name=train.name,
        origin=path.origin.name if itinerary.origins else "",
        destination=path.destination.name if itinerary.destinations else "",
        via=path.track.name if path.track else "",
        arrival_s=main.arrival_s if main else round(timing.entry_s),
        departure_s=main.departure_s if main else None,
        times_at="" if main or not path.track else "ends",
        calls=tuple(calls.values()),
        trains=1,
        until_s=None,
    )
