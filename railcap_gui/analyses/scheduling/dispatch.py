"""Routes timed trains one after another, each on the way that delays it least."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from railcap_gui.analyses.base import Inputs
from railcap_gui.analyses.platforming.holds import Sections
from railcap_gui.analyses.platforming.scores import train_names
from railcap_gui.analyses.platforming.stations import Stations, room_m
from railcap_gui.analyses.platforming.ways import Way, WayFinder, straightness
from railcap_gui.analyses.scheduling.fitting import Fit, Obstacle, Reservations, Runner
from railcap_gui.analyses.scheduling.settings import ScheduleSettings
from railcap_gui.progress import Progress
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.blocking import Timer, Timing, TimingSettings
from railcap_gui.traffic.model import names_in
from railcap_gui.traffic.movements import Movement, places_in

_WORTH_S = 1.0
"""A less straight way, or a halt at a signal, must save at least this."""
_CLOSER_LOOK = 4
"""Of a train's ways, so many of the best are also tried with halts at signals."""


@dataclass(frozen=True, slots=True)
class Scheduled:
    name: str
    movement: Movement
    fit: Fit
    delay_s: float
    short_s: float
    at_track: bool
    diverted: Obstacle | None
    """What kept it from its straightest way, if it took another."""


class Dispatcher:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.settings = inputs.settings.get(ScheduleSettings)
        self.timer = Timer(inputs.derived, inputs.settings.get(TimingSettings))
        self.sections = Sections(inputs.derived)
        self.stations = Stations(inputs.derived.net)
        self.finder = WayFinder(inputs.derived, self.settings.ways_per_track)
        timed = [m for m in inputs.movements.carried if m.row.timetabled and m.row.trains]
        self.ready_s = min((self.timer.timetabled(m).entry_s for m in timed), default=0.0)
        self._runners: dict[object, Runner] = {}
        self._booked: dict[str, list[Timing]] = {}
        """By station track, the planned runs of the trains that state it."""
        for movement in timed:
            if movement.track and len(names_in(movement.row.via)) == 1:
                planned = self.timer.timetabled(movement)
                self._booked.setdefault(movement.track.name, []).append(planned)

    def _runner(self, movement: Movement) -> Runner:
        """The trains of one row share it."""
        key = (movement.index, movement.path.runs, movement.track and movement.track.node)
        if key not in self._runners:
            self._runners[key] = Runner(self.timer, self.sections, movement, self.ready_s)
        return self._runners[key]

    def run(self, progress: Progress) -> list[Scheduled]:
        """In the order of the traffic."""
        names = train_names(self.inputs.traffic)
        due = [
            (name, self._runner(movement))
            for movement in self.inputs.movements.carried
            for name in names[movement.index][1]
        ]
        reserved, done = Reservations(), {}

        turns = sorted(
            due, key=lambda train: (not train[1].movement.row.timetabled, train[1].due_s)
        )
        for number, (name, runner) in enumerate(turns):
            progress(number / len(due), f"Train {number + 1} of {len(due)}")
            if number and runner is not turns[number - 1][1]:
                self._runners.clear()  # That row is done.
            done[name] = self._route(name, runner, reserved)
            reserved.add(name, self.sections.holds(done[name].fit.timing))
        return [done[name] for name, _ in due]

    def _route(self, name: str, usual: Runner, reserved: Reservations) -> Scheduled:
        first = usual.fit(reserved, (), inf)
        assert first is not None
        best, delay_s = (usual, first), first.late_s
        tried = [(delay_s, 0.0, usual)]
        in_the_way = self._takes_a_booked_track(*best)
        for way in self._other_ways(usual.movement) if delay_s >= _WORTH_S or in_the_way else ():
            runner = self._runner(way.movement(usual.movement.index, usual.movement.row))
            if not usual.at_track and runner.entry_s < usual.entry_s - _WORTH_S:
                continue
            # A slower way is no delay to a train that keeps its times at the platform.
            slower_s = 0.0 if usual.at_track else max(0.0, runner.exit_s - usual.exit_s)
            if fit := runner.fit(reserved, (), first.late_s + 60):
                tried.append((fit.late_s + slower_s, slower_s, runner))
                booked = self._takes_a_booked_track(runner, fit)
                makes_room = in_the_way and not booked and tried[-1][0] <= delay_s + 1e-6
                if makes_room or tried[-1][0] <= delay_s - _WORTH_S:
                    best, delay_s, in_the_way = (runner, fit), tried[-1][0], booked
            if delay_s < _WORTH_S and not in_the_way:
                break
        others = sorted(tried[1:], key=lambda attempt: attempt[0])[: _CLOSER_LOOK - 1]
        for _, slower_s, runner in [tried[0], *others]:
            within_s = delay_s - _WORTH_S - slower_s
            if within_s > 0 and (fit := runner.best_fit(reserved, within_s)):
                best, delay_s = (runner, fit), fit.late_s + slower_s
        runner, fit = best
        diverted = None if runner is usual else usual.first_obstacle(reserved)
        return Scheduled(
            name, runner.movement, fit, delay_s, usual.short_s, usual.at_track, diverted
        )

    def _takes_a_booked_track(self, runner: Runner, fit: Fit) -> bool:
        """Whether a train that could choose would still be there when another is due."""
        track, timing = runner.movement.track, fit.timing
        if track is None or len(names_in(runner.movement.row.via)) == 1:
            return False
        return any(
            timing.start_s < other.start_s < timing.end_s
            for other in self._booked.get(track.name, ())
        )

    def _other_ways(self, usual: Movement) -> list[Way]:
        """Those with no more reversals or irregular line tracks than its straightest."""
        row, train = usual.row, usual.train
        tracks: Sequence[StationTrack | None] = [None]
        if usual.track:
            tracks = self._tracks(usual, usual.track)
        ways = [
            way
            for track in tracks
            for way in self.finder.ways(row, train, track).found
            if way.path.reversals <= usual.path.reversals
            and way.path.irregular <= usual.path.irregular
            and way.path.runs != usual.path.runs
        ]
        return sorted(ways, key=lambda w: (w.track is not usual.track, straightness(w.path)))

    def _tracks(self, usual: Movement, home: StationTrack) -> list[StationTrack]:
        row, train, derived = usual.row, usual.train, self.inputs.derived
        if row.via and not self.settings.other_tracks:
            return [place.track for place in places_in(derived, row.via, True) if place.track]
        for cell, place in (
            (row.origin, usual.path.origin),
            (row.destination, usual.path.destination),
        ):
            if cell and place.track:
                return [other.track for other in places_in(derived, cell) if other.track]

        def served_m(track: StationTrack) -> float:
            platform_m = track.stop.platform_m
            return train.length_m if platform_m is None else min(platform_m, train.length_m)

        stands = train.stops or usual.path.reversals or not (row.origin and row.destination)
        return [
            track
            for track in self.stations.tracks
            if track.name in self.stations.station(home)
            and (track is home or not stands or room_m(track) >= train.length_m)
            and (not train.stops or served_m(track) >= served_m(home))
        ]
