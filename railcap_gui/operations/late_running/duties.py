"""Duties: workings with their planned times, and the ways in which they could run on the day."""

from collections.abc import Hashable, Sequence
from functools import cached_property, partial
from itertools import islice
from math import inf

from railcap_gui.operations.replanning import path_penalty_s
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.operations.slots import Slot, toggled
from railcap_gui.operations.variants import Choice, Part, Variant
from railcap_gui.operations.workings import Choices
from railcap_gui.traffic.stairways import Moment, Stairway, Stand, merged, shifted
from railcap_gui.traffic.timing_points import least_stands_s
from railcap_gui.traffic.train_paths import TrainPath

_OTHER_ROUTE_S = 10.0
_OTHER_TRACK_S = 20.0
_OTHER_LINE_S = 60.0
"""What a train must save by leaving its planned route, station track, or line at the boundary."""


def _points(part: Part) -> list[Moment]:
    """Where lateness is read: on entry, as it comes to and leaves each stop, and on exit."""
    stairway = part.schedule.stairway
    calls = (
        moment
        for visit, stops in enumerate(part.member.movement.path.stops)
        if stops
        for moment in (stairway.arrivals[visit], stairway.departures[visit])
    )
    # Where it starts or ends on a track, only setting off and coming to rest are its own.
    within = (min(max(moment, stairway.entry), stairway.exit) for moment in calls)
    return [part.moment(moment) for moment in (stairway.entry, *within, stairway.exit)]


def _place(stand: Stand, path: TrainPath) -> Hashable:
    """The same for one stand in any variant."""
    if stand.kind == "signal":
        return path.stages[stand.stage].steps[0]
    return (stand.kind, stand.run) if stand.visit is None else (stand.visit,)


def _leaves_s(stairway: Stairway, stand: Stand) -> float:
    return stairway.runs[stand.run].leaves_s(stand.at_m)


class Option:
    """A variant of a duty. It enters, and leaves each planned stand, no sooner than planned."""

    def __init__(self, duty: "Duty", variant: Variant, hurried: bool) -> None:
        self.variant, self.hurried, self.choices = variant, hurried, variant.choices
        self.times = variant.bare_times
        self.origin = self.choices[0].path.origin.node
        self.least_s = list(variant.least_s)
        self.floors_s = [-inf] * len(variant.floors_s)
        self.points: list[list[tuple[int, float]]] = []
        """For each train: its lateness at a point is the shift of this leg plus this time."""
        self.entries = [part.legs[0].leg for part in variant.parts]
        self.stops: list[list[int]] = []
        """For each train, the positions in `least_s` of its stands at station tracks."""
        for part, planned in zip(variant.parts, duty.slot.variant.parts, strict=True):
            self._keep_to(part, planned, duty.slot.shifts_s)
        if len(variant.parts) == 1:
            part, timer = variant.parts[0], duty.working.inputs.timer
            row, schedule = part.member.train.row, part.schedule
            self.least_s[:] = least_stands_s(timer, row, schedule.stairway, schedule.points, True)
        self.penalty_s = duty.penalty_s(self.choices)
        self.last_start_s = max(0.0, *(time.start_s for time in variant.times))
        self._apart = len({time.section for time in variant.times}) == len(self.times)

    def _keep_to(self, part: Part, planned: Part, shifts_s: Sequence[float]) -> None:
        timing, stairway = planned.timing(shifts_s), part.schedule.stairway
        pairs = zip(_points(part), _points(planned), strict=True)
        self.points.append([(a.leg, a.time_s - b.time_s - shifts_s[b.leg]) for a, b in pairs])
        leaves_s = {
            _place(stand, planned.choice.path): shift_s + _leaves_s(timing.stairway, stand)
            for stand, shift_s in zip(timing.stairway.stands, timing.shifts_s[1:], strict=True)
        }
        own_s = [timing.shifts_s[0]]
        for stand in stairway.stands:
            at_s = leaves_s.get(_place(stand, part.choice.path), -inf)
            own_s.append(at_s - _leaves_s(stairway, stand))
        for (leg, later_s), floor_s in zip(part.legs, own_s, strict=True):
            self.floors_s[leg] = max(self.floors_s[leg], floor_s - later_s)
        self.stops.append(
            [
                part.legs[n].leg
                for n, stand in enumerate(stairway.stands)
                if stand.visit is not None and stand.kind in ("stop", "reversal")
            ]
        )

    def held(self, shifts_s: Sequence[float]) -> list[tuple[int, float, float]]:
        if not self._apart:
            return [t[:3] for t in merged(shifted(self.times, shifts_s)) if t.end_s > t.start_s]
        return [(s, a_s + shifts_s[a], b_s + shifts_s[b]) for s, a_s, b_s, a, b, _ in self.times]


class Duty:
    def __init__(self, slot: Slot, other_tracks: bool, planned: bool = True) -> None:
        """Unless `planned`, the slot only says how it would run with the railway to itself."""
        self.slot, self.working, self.planned = slot, slot.working, planned
        self.members = self.working.members
        self._other_tracks = other_tracks
        self._settings = self.working.inputs.settings.get(PlanSettings)
        self._options: dict[tuple[Choices, bool], Option | None] = {}
        self._detours: dict[tuple[Option, int, int], list[tuple[float, Choices]]] = {}
        self.before = {second: first for first, second in self.working.links}
        """For each train that goes on from another, that one."""
        self.behind_s = [
            slot.behind_s(part) if planned and part.member.train.timetabled else 0.0
            for part in slot.variant.parts
        ]
        """For each train, how late the plan itself runs it."""
        self.as_planned = self._options[slot.variant.choices, False] = Option(
            self, slot.variant, False
        )

    @cached_property
    def tries(self) -> int:
        """How many options are worth a look when it is hindered. A long run has more."""
        signals = self.working.inputs.timer.signals
        return min(2 + 2 * sum(len(signals(path)) for path, _ in self.as_planned.choices), 24)

    def option(self, choices: Choices, hurried: bool) -> Option | None:
        if (key := (choices, hurried)) not in self._options:
            variant = self.working.variant(*key)
            self._options[key] = Option(self, variant, hurried) if variant else None
        return self._options[key]

    @cached_property
    def can_hurry(self) -> bool:
        """A single train cuts its stands short in any option, so only its pace is in question."""
        path, halts = self.as_planned.choices[0]
        quickest = self.working.inputs.timer.stairway(path, halts, 1.0)
        return len(self.members) > 1 or quickest is not self.slot.variant.parts[0].schedule.stairway

    @cached_property
    def when_late(self) -> list[Option]:
        """How it can catch up on its planned path: at full speed, and without planned halts."""
        choices = self.as_planned.choices
        direct = tuple(Choice(choice.path) for choice in choices)
        found = (self.option(own, self.can_hurry) for own in dict.fromkeys((choices, direct)))
        return [option for option in found if option and option is not self.as_planned]

    def penalty_s(self, choices: Choices) -> float:
        return sum([self._penalty_s(number, path) for number, (path, _) in enumerate(choices)])

    def _penalty_s(self, number: int, path: TrainPath) -> float:
        planned = self.slot.variant.parts[number].choice.path
        if path is planned:
            return 0.0
        member, settings = self.members[number], self._settings
        own_s, planned_s = (path_penalty_s(member, one, settings) for one in (path, planned))
        total_s = max(0.0, own_s - planned_s)
        if self.planned:
            total_s += _OTHER_ROUTE_S + _OTHER_TRACK_S * changes_track(path, planned)
            for a, b in ((path.origin, planned.origin), (path.destination, planned.destination)):
                total_s += _OTHER_LINE_S * (a.node != b.node and not a.track)
        return total_s

    def detours(self, option: Option, section: int, most: int) -> list[tuple[float, Choices]]:
        """Paths that keep off a section where the option does not, with their penalties."""
        if (key := (option, section, most)) not in self._detours:
            found = self._detours[key] = []
            for number, (own, halts) in enumerate(option.choices):
                if section in _passed(own):
                    paths = (path for path in self._paths[number] if section not in _passed(path))
                    others = (self.working.with_path(option.choices, number, p) for p in paths)
                    allowed = islice((one for one in others if one and self._allows(one)), most)
                    found += [
                        (self.penalty_s(c), self._with_halts(c, number, halts)) for c in allowed
                    ]
        return self._detours[key]

    def _with_halts(self, choices: Choices, number: int, halts: Sequence[int]) -> Choices:
        for stage in halts:
            if stage in self.working.inputs.timer.signals(choices[number].path):
                choices = toggled(choices, number, stage)
        return choices

    def halting(self, option: Option, stage: int) -> Option | None:
        """With a halt at the last signal up to this stage, unless it stands before that anyway."""
        number, stage = option.variant.stage(stage)
        part = option.variant.parts[number]
        signals = self.working.inputs.timer.signals(part.choice.path)
        stand = signals.get(max((own for own in signals if own <= stage), default=-1))
        if stand and all(other[1:3] > stand[1:3] for other in part.schedule.stairway.stands):
            return self.option(toggled(option.choices, number, stand.stage), option.hurried)
        return None

    @cached_property
    def _paths(self) -> list[list[TrainPath]]:
        """For each train, the most welcome first."""
        return [
            sorted(self.working.paths(number), key=partial(self._penalty_s, number))
            for number in range(len(self.members))
        ]

    def _allows(self, choices: Choices) -> bool:
        pairs = zip(choices, self.as_planned.choices, strict=True)
        return all(
            own.path.reversals <= planned.path.reversals
            and (self._other_tracks or not changes_track(own.path, planned.path))
            for own, planned in pairs
        )


def _passed(path: TrainPath) -> frozenset[int]:
    return path.derived.keep((_passed, path), lambda: _sections_of(path))


def _sections_of(path: TrainPath) -> frozenset[int]:
    return path.derived.sections.under([step for run in path.runs for step in run.steps])


def changes_track(path: TrainPath, planned: TrainPath) -> bool:
    """Whether passengers would have to go to another platform."""
    visits = zip(path.tracks, planned.tracks, planned.stops, strict=True)
    return any(stops and track is not own for track, own, stops in visits)
