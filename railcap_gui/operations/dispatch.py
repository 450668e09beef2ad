"""First come, first served: each train takes the best slot that those before it leave free."""

from collections.abc import Sequence
from functools import partial

from railcap_gui.operations.planned_trains import holder
from railcap_gui.operations.slots import Slot, SlotFinder
from railcap_gui.operations.workings import Choices, Working
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.places import names_in
from railcap_gui.traffic.occupation import OccupationTable
from railcap_gui.traffic.stairways import shifted

_WORTH_S = 1.0
"""A less straight path must save at least this."""
_SHUT_S = 1e9


def first_shows_s(working: Working) -> float:
    """When it enters, or is brought to its track."""
    assert working.usual
    return working.usual.unhindered_s[0]


def first_come_first_served(
    workings: Sequence[Working], progress: Progress = no_progress, keeps_tracks: bool = False
) -> list[Slot]:
    """Trains without times are due with the first that has some, and come last.

    With `keeps_tracks`, none leaves its stated track or its regular line, even if it may.
    """
    if not workings:
        return []
    table: OccupationTable[Working] = OccupationTable(workings[0].inputs.derived.sections.count)
    finder = SlotFinder(table, partial(_penalty_s, keeps_tracks=keeps_tracks))
    finder.surcharge_s = _Bookings(workings).surcharge_s
    timed = [working.usual for working in workings if working.timetabled and working.usual]
    ready_s = min((v.parts[0].timing(v.unhindered_s).entry_s for v in timed), default=0.0)
    turns = sorted(
        workings,
        key=lambda w: (
            not w.timetabled,
            w.timetabled and first_shows_s(w),
            w.members[0].train.index,
        ),
    )
    slots = []
    for number, working in enumerate(turns):
        progress(number / len(turns), f"Train {number + 1} of {len(turns)}")
        slot = finder.best(working, 0.0 if working.timetabled else ready_s)
        assert slot
        table.add(working, slot.times)
        slots.append(slot)
    return slots


def diversions(slots: Sequence[Slot]) -> dict[str, tuple[str, int]]:
    """For each train that left its usual path, which train was in its way there, and where."""
    found = {}
    placed = {slot.working: slot for slot in slots}
    table: OccupationTable[Working] = OccupationTable(
        slots[0].working.inputs.derived.sections.count if slots else 0
    )
    for slot in slots:
        usual = slot.working.usual
        assert usual
        times = shifted(usual.times, [shift_s + slot.due_s for shift_s in usual.unhindered_s])
        for part, wished in zip(slot.variant.parts, usual.parts, strict=True):
            if part.choice.path is not wished.choice.path and (
                met := next(table.obstacles(times), None)
            ):
                found[part.member.train.name] = holder(met, placed), met.section
        table.add(slot.working, slot.times)
    return found


def _penalty_s(working: Working, choices: Choices, keeps_tracks: bool) -> float:
    """No train makes more reversals than it must."""
    total_s = 0.0
    for member, (path, _) in zip(working.members, choices, strict=True):
        usual = member.movement.path
        total_s += _WORTH_S * (path is not usual) + _SHUT_S * (path.reversals > usual.reversals)
        if keeps_tracks:
            strays = path.irregular > usual.irregular
            total_s += _SHUT_S * (strays or member.movement.itinerary.leaves_its_tracks(path))
    return total_s


class _Bookings:
    """Keeps a train that can choose off the track that a later one states, if it costs nothing."""

    def __init__(self, workings: Sequence[Working]) -> None:
        self._starts_s: dict[str, list[float]] = {}
        for working in (working for working in workings if working.timetabled):
            assert working.usual
            for part in working.usual.parts:
                if (track := part.choice.path.track) and self._states(
                    part.member.train.row.via, working
                ):
                    start_s = part.timing(working.usual.unhindered_s).start_s
                    self._starts_s.setdefault(track.name, []).append(start_s)

    @staticmethod
    def _states(via: str, working: Working) -> bool:
        return bool(names_in(via)) and len(working.inputs.derived.places.of(via, True)) == 1

    def surcharge_s(self, slot: Slot) -> float:
        for part in slot.variant.parts:
            track = part.choice.path.track
            starts_s = self._starts_s.get(track.name) if track else None
            if starts_s and not self._states(part.member.train.row.via, slot.working):
                timing = part.timing(slot.shifts_s)
                first_s, last_s = timing.start_s, timing.end_s
                if any(first_s < start_s < last_s for start_s in starts_s):
                    return 1.5 * _WORTH_S
        return 0.0
