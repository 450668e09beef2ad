"""Blocking times: from when to when a train keeps each track section to itself.

A route is locked as a whole, before the train gets to the approach of its signal. Each junction is
released as the tail clears it, together with the plain track that leads up to it. The plain track
after the last junction is released when the tail has cleared the end of the route and its overlap.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Sequence
from typing import Annotated

from msgspec import Meta

from railcap_gui.settings import Section
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.paths import REVERSAL_S
from railcap_gui.tracknet.steps import Step, reverse, segment_of
from railcap_gui.traffic.running import (
    HAIR_M,
    Profile,
    braking_point_m,
    can_start,
    offsets_m,
    run_profile,
    with_allowance,
)
from railcap_gui.traffic.stairways import BlockingTime, Moment, Stairway, Stand
from railcap_gui.traffic.stop_positions import Course, StopPosition, courses_of
from railcap_gui.traffic.train_paths import Stage, TrainPath

_DISTANTS_M = ((60.0, 400.0), (100.0, 700.0), (float("inf"), 1000.0))
"""Up to each line speed in km/h, how far out a distant signal stands."""
_OWN_SIGNAL_M = 400.0
"""A train that stands this close to a signal waits for it where it is."""


def _meta(title: str, description: str, most: float = 3600) -> Meta:
    return Meta(title=title, description=description, ge=0, le=most)


class TimingSettings(Section, frozen=True):
    KEY = "timing"
    TITLE = "Running and blocking times"

    setting_s: Annotated[float, _meta("Route setting (s)", "To set and lock a route")] = 12.0
    sighting_s: Annotated[float, _meta("Sighting (s)", "For the driver to see a signal")] = 12.0
    approach_m: Annotated[
        Annotated[float, Meta(ge=0, le=10000)] | None,
        Meta(
            title="Distant signal (m)",
            description="Before a main signal that states none. Blank: 400 m where the line speed "
            "is up to 60 km/h, 700 m up to 100 km/h, and 1,000 m above",
        ),
    ] = None
    release_s: Annotated[float, _meta("Release (s)", "To release track that is clear")] = 6.0
    dwell_s: Annotated[
        float, _meta("Dwell (s)", "At a station track, where the traffic does not say")
    ] = 60.0
    reversal_s: Annotated[
        float, _meta("Reversal (s)", "To change ends, where the traffic does not say")
    ] = REVERSAL_S


class Timer:
    """Works out stairways on one layout. It remembers, so like trains cost no more than one."""

    def __init__(self, derived: Derived, settings: TimingSettings) -> None:
        self.derived = derived
        self.settings = settings
        self._known: dict[Hashable, Stairway] = {}
        self._courses: dict[TrainPath, tuple[list[Course], list[StopPosition]]] = {}
        self._signals: dict[TrainPath, dict[int, Stand]] = {}

    def stairway(
        self, path: TrainPath, halts: tuple[int, ...] = (), pace: float | None = None
    ) -> Stairway:
        """`halts` are among its `signals`, in order.

        `pace` multiplies the least running times. Without it, the class's allowance is added.
        """
        key = (path, halts, pace or 1 + path.train.allowance_percent / 100)
        if key not in self._known:
            signals = [self.signals(path)[stage] for stage in halts]
            self._known[key] = _Builder(self, path, signals, key[2]).stairway()
        return self._known[key]

    def courses(self, path: TrainPath) -> tuple[list[Course], list[StopPosition]]:
        if path not in self._courses:
            self._courses[path] = courses_of(path)
        return self._courses[path]

    def signals(self, path: TrainPath) -> dict[int, Stand]:
        """Where it could be held besides its own stands, by the stage that starts there."""
        if path not in self._signals:
            found = self._signals[path] = {}
            courses, positions = self.courses(path)
            for number, course in enumerate(courses):
                stands = [p.at_m for p in positions if p.stands and p.run == number]
                stands += [] if course.start_m is None else [course.start_m]
                for stage, steps in course.stages.items():
                    at_m = course.offsets_m[steps.start]
                    if (
                        (course.start_m or 0.0) < at_m < (course.end_m or course.offsets_m[-1])
                        and not any(-HAIR_M <= at_m - x <= _OWN_SIGNAL_M for x in stands)
                        and can_start(self.derived.net, course.steps, path.train, at_m)
                    ):
                        found[stage] = Stand("signal", number, at_m, stage=stage)
        return self._signals[path]

    def distant_m(self, first: Step, before: Step) -> float:
        """Of the signal or boundary where a route starts. `before` is the step that leads there."""
        if self.derived.layout.cab_signalling:
            return 0.0
        place = self.derived.graph.signal_at.get(first)
        for stated_m in (place.signal.distant_m if place else None, self.settings.approach_m):
            if stated_m is not None:
                return stated_m
        limit_kmh = self.derived.net.limit_kmh(before)
        return next(distant_m for up_to_kmh, distant_m in _DISTANTS_M if limit_kmh <= up_to_kmh)


class _Builder:
    def __init__(self, timer: Timer, path: TrainPath, halts: Sequence[Stand], pace: float) -> None:
        self.timer, self.path, self.pace = timer, path, pace
        self.net, self.sections = timer.derived.net, timer.derived.sections
        self.courses, self.positions = timer.courses(path)
        self.stands = self._stands(halts)
        self.places = [(stand.run, stand.at_m) for stand in self.stands]
        self.runs: list[Profile] = []
        self.times: dict[tuple[int, int], BlockingTime] = {}

    def _stands(self, halts: Sequence[Stand]) -> list[Stand]:
        visits = {(p.run, p.at_m): visit for visit, p in enumerate(self.positions) if p.stands}
        found = []
        if (start_m := self.courses[0].start_m) is not None:
            found.append(Stand("start", 0, start_m, visits.pop((0, start_m), None)))
        for run, course in enumerate(self.courses):
            last = []
            if course.end_m is not None:
                visit = visits.pop((run, course.end_m), None)
                final = course is self.courses[-1]
                last.append(Stand("end" if final else "reversal", run, course.end_m, visit))
            between = [Stand("stop", *at, visit) for at, visit in visits.items() if at[0] == run]
            between += [stand for stand in halts if stand.run == run]
            found += sorted(between, key=lambda stand: stand.at_m) + last
        return found

    def reaches(self, run: int, at_m: float) -> Moment:
        leg = bisect_left(self.places, (run, at_m - HAIR_M))
        return Moment(leg, round(self.runs[run].reaches_s(at_m), 3))

    def leaves(self, run: int, at_m: float) -> Moment:
        leg = bisect_right(self.places, (run, at_m + HAIR_M))
        return Moment(leg, round(self.runs[run].leaves_s(at_m), 3))

    def stairway(self) -> Stairway:
        under: list[Step] = []
        for run, course in enumerate(self.courses):
            quickest = self._quickest(run, course)
            profile = with_allowance(quickest, (self.pace - 1) * quickest.moving_s)
            since_s = self.runs[-1].samples[-1].time_s if run else 0.0
            if not run:
                since_s -= profile.leaves_s(course.start_m or 0.0)
            self.runs.append(profile.shifted(since_s))
            under = self._block(run, course, quickest, under)
        last = self.courses[-1]
        arrivals = [self.reaches(p.run, p.at_m) for p in self.positions]
        end = self.reaches(
            len(self.runs) - 1, last.offsets_m[-1] if last.end_m is None else last.end_m
        )
        return Stairway(
            tuple(self.runs),
            tuple(self.stands),
            tuple(self.times.values()),
            tuple(arrivals),
            tuple(
                self.leaves(p.run, p.at_m) if p.stands else arrival
                for p, arrival in zip(self.positions, arrivals, strict=True)
            ),
            self.path.main,
            Moment(int(self.courses[0].start_m is not None), 0.0),
            end if last.end_m is None else end._replace(leg=len(self.stands) - 1),
        )

    def _quickest(self, run: int, course: Course) -> Profile:
        """From as far out as any approach can start, until the tail has cleared every overlap."""
        train, stages = self.path.train, self.path.stages
        start_m, end_m = course.start_m, course.end_m
        if start_m is None:
            speed_ms = min(self.net.limit_kmh(course.steps[0]), train.top_speed_kmh) / 3.6
            distants_m = (self._distant_m(course, steps) for steps in course.stages.values())
            # On a falling gradient the braking distance may be several times that on the level.
            start_m = -max(2 * speed_ms**2 / max(train.braking_ms2, 0.01), *distants_m)
        if end_m is None:
            end_m = course.offsets_m[-1] + train.length_m
            end_m += max(self._overlap_m(stages[stage]) for stage in course.stages)
        halts = {stand.at_m: 0.0 for stand in self.stands if stand.run == run}
        halts |= {} if course.start_m is None else {start_m: 0.0}
        return run_profile(self.net, course.steps, train, (start_m, end_m), halts)

    def _distant_m(self, course: Course, steps: range) -> float:
        return self.timer.distant_m(
            course.steps[steps.start], course.steps[max(steps.start - 1, 0)]
        )

    def _overlap_m(self, stage: Stage) -> float:
        return self.net.length_m(stage.overlap.steps[:-1]) + stage.overlap.last_m

    def _hold(self, section: int, stage: int, start: Moment, end: Moment) -> None:
        if old := self.times.get((section, stage)):
            start = min(start, Moment(old.start_leg, old.start_s))
            end = max(end, Moment(old.end_leg, old.end_s))
        times_s = start.time_s, end.time_s
        self.times[section, stage] = BlockingTime(section, *times_s, start.leg, end.leg, stage)

    def _block(self, run: int, course: Course, quickest: Profile, under: list[Step]) -> list[Step]:
        """Holds the sections of one run. Takes and returns the steps under it as it reverses."""
        net, sections, settings = self.net, self.sections, self.timer.settings
        train, offsets = self.path.train, course.offsets_m
        stands = [stand.at_m for stand in self.stands if stand.run == run]
        stands += [] if course.start_m is None else [course.start_m]
        rest_m = quickest.samples[-1].at_m
        # A train is on its track from when it is brought there, or has come in.
        there = self.reaches(run, course.start_m or 0.0)
        still_under = []
        releases: dict[float, Moment] = {}

        def released(at_m: float) -> Moment:
            if at_m not in releases:
                stays = at_m + train.length_m > rest_m + HAIR_M
                leg, time_s = (
                    self.leaves(run, rest_m) if stays else self.reaches(run, at_m + train.length_m)
                )
                releases[at_m] = Moment(leg, time_s + settings.release_s)
            return releases[at_m]

        def hold(step: Step, stage: int, start: Moment, at_m: float) -> None:
            self._hold(sections.of[segment_of(step)], stage, start, released(at_m))
            if sections.has_overlaps:
                self._hold(sections.route_shadow(step), stage, start, released(at_m))
            if at_m + train.length_m > rest_m + HAIR_M:
                still_under.append(step)

        for number, positions in course.stages.items():
            stage = self.path.stages[number]
            signal_m, end_m = offsets[positions.start], offsets[positions.stop]
            reach_m = max(signal_m, course.start_m or signal_m) + HAIR_M
            approach_m = min(
                signal_m - self._distant_m(course, positions),
                braking_point_m(net, quickest, train, signal_m),
            )
            leg, seen_s = self.leaves(run, max([approach_m, *(x for x in stands if x <= reach_m)]))
            start = Moment(leg, seen_s - settings.setting_s - settings.sighting_s)
            clear_m = end_m + self._overlap_m(stage)
            junctions = [i for i in positions[1:] if net.start_node(course.steps[i]).is_junction]
            if positions.start == 0 and course.start_m is not None:
                own = range(junctions[0] if junctions else positions.stop)
                for step in self._stood_on(run, under, own):
                    hold(
                        step, number, min(start, there), offsets[own.stop] if junctions else clear_m
                    )
                positions = positions[own.stop :]
            for i in positions:
                step, since = course.steps[i], start
                if offsets[i] < (course.start_m or 0.0) - HAIR_M:  # A long train stands on it.
                    since = min(start, there)
                if i in junctions:
                    section = sections.of[~net.start_node(step).index]
                    self._hold(section, number, since, released(offsets[i]))
                hold(step, number, since, next((offsets[j] for j in junctions if j > i), clear_m))

            # An overlap is given up once the train has come to a stand in front of it.
            given_up = None
            if stood := [x for x in stands if reach_m < x <= end_m + HAIR_M]:
                leg, stood_s = self.reaches(run, max(stood))
                given_up = Moment(leg, stood_s + settings.release_s)
            behind = stage.overlap.steps
            for i, (at_m, step) in enumerate(zip(offsets_m(net, behind), behind, strict=False)):
                if i and (node := net.start_node(step)).is_junction:
                    end = given_up or released(end_m + at_m)
                    self._hold(sections.of[~node.index], number, start, end)
                for shadow in sections.overlap_shadows(step):
                    self._hold(shadow, number, start, given_up or released(clear_m))
        return still_under

    def _stood_on(self, run: int, under: list[Step], own: range) -> list[Step]:
        """The track behind a standing train's stop, and its `own` steps."""
        course, track = self.courses[run], self.path.origin.track
        steps = [reverse(step) for step in reversed(under)]
        if track and not run:
            forward = course.steps[0] in track.steps
            steps = list(track.steps) if forward else [reverse(step) for step in track.steps[::-1]]
        ahead = set(course.steps)
        return [step for step in steps if step not in ahead] + [course.steps[i] for i in own]
