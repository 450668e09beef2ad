"""Blocking times: from when to when a movement keeps each piece of track to itself.

    timer = Timer(derived, settings.get(TimingSettings))
    timing = timer.timing(movement)             # enters at 0 s
    timing = timer.timetabled(movement)         # on the clock, from its row
    headway_s(timing, timer.timing(other))

A stage is locked as a whole, before the train gets to it. Each junction is released as the tail
clears it, together with the plain track that leads up to it. The plain track after the last
junction is released when the tail has cleared the end of the stage and its overlap.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, NamedTuple

from msgspec import Meta

from railcap_gui.settings import Section
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.paths import REVERSAL_S
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.traffic.halts import Call, Course, courses_of
from railcap_gui.traffic.movements import Movement, Stage
from railcap_gui.traffic.running import HAIR_M, Profile, offsets_m, run_profile


def _meta(title: str, description: str, most: float = 3600) -> Meta:
    return Meta(title=title, description=description, ge=0, le=most)


class TimingSettings(Section, frozen=True):
    KEY = "timing"
    TITLE = "Running and blocking times"

    setting_s: Annotated[float, _meta("Route setting (s)", "To set and lock a route")] = 12.0
    sighting_s: Annotated[float, _meta("Sighting (s)", "For the driver to see a signal")] = 12.0
    approach_m: Annotated[
        float, _meta("Approach (m)", "From the distant to the main signal; none from a stop", 10000)
    ] = 1000.0
    release_s: Annotated[float, _meta("Release (s)", "To release track that is clear")] = 6.0
    dwell_s: Annotated[
        float, _meta("Dwell (s)", "At a station track, where the timetable does not say")
    ] = 60.0
    reversal_s: Annotated[
        float, _meta("Reversal (s)", "To change ends, where the timetable does not say")
    ] = REVERSAL_S


class Block(NamedTuple):
    """One resource (see `tracknet.locks`), held for one stage."""

    resource: int
    start_s: float
    end_s: float
    stage: int
    """Position in the movement's stages."""
    step: int
    """The step that runs the segment, or that leaves the junction."""


@dataclass(frozen=True)
class Timing:
    runs: tuple[Profile, ...]
    """One for each run of the path. A reversal's wait is at the end of the run before it."""
    blocks: tuple[Block, ...]
    """In running order, junctions in overlaps included. A resource may occur more than once."""
    overlaps: tuple[Block, ...]
    """Plain track in overlaps, which only keeps out opposing trains: see `headway_s`."""
    entry_s: float
    """The head passes `from`, or sets off from there."""
    exit_s: float
    """The head passes `to`, or comes to rest there."""
    arrival_s: float | None
    """At the movement's station track. None without one; equal to departure if it passes."""
    departure_s: float | None
    late_s: float = 0.0
    """How much later than its row says it gets to `to`, since it can run no faster."""

    @property
    def start_s(self) -> float:
        return min(block.start_s for block in self.blocks)

    @property
    def end_s(self) -> float:
        return max(block.end_s for block in self.blocks)

    @cached_property
    def spans(self) -> dict[int, tuple[float, float]]:
        """For each resource, its first start and its last end."""
        spans: dict[int, tuple[float, float]] = {}
        for resource, start_s, end_s, _, _ in self.blocks:
            old = spans.get(resource)
            spans[resource] = (
                (min(old[0], start_s), max(old[1], end_s)) if old else (start_s, end_s)
            )
        return spans

    def shifted(self, by_s: float) -> "Timing":
        def moved(blocks: Iterable[Block]) -> tuple[Block, ...]:
            return tuple(
                Block(r, a + by_s, b + by_s, stage, step) for r, a, b, stage, step in blocks
            )

        return Timing(
            tuple(run.shifted(by_s) for run in self.runs),
            moved(self.blocks),
            moved(self.overlaps),
            self.entry_s + by_s,
            self.exit_s + by_s,
            None if self.arrival_s is None else self.arrival_s + by_s,
            None if self.departure_s is None else self.departure_s + by_s,
            self.late_s,
        )


def headway_s(first: Timing, second: Timing) -> float | None:
    """The least that `second` must be shifted by to follow `first`. None if they never meet.

    For two timings that enter at 0 s, that is the time from one entry to the next.
    """
    ahead, behind = first.spans, second.spans
    gaps = [ahead[held][1] - behind[held][0] for held in ahead.keys() & behind.keys()]
    # A following train's overlap is covered by the clearing time of the stage before it.
    for overlap in first.overlaps:
        opposing = (b for b in second.blocks + second.overlaps if _opposed(overlap, b))
        gaps += (overlap.end_s - block.start_s for block in opposing)
    for overlap in second.overlaps:
        gaps += (b.end_s - overlap.start_s for b in first.blocks if _opposed(overlap, b))
    return max(gaps, default=None)


def _opposed(overlap: Block, block: Block) -> bool:
    return block.resource == overlap.resource and block.step != overlap.step


class Timer:
    """Times movements on one layout. It remembers, so like trains cost no more than one."""

    def __init__(self, derived: Derived, settings: TimingSettings) -> None:
        self.net = derived.net
        self.settings = settings
        self._known: dict[Hashable, Timing] = {}

    def timing(
        self,
        movement: Movement,
        dwell_s: float | None = None,
        waits: Mapping[int, float] | None = None,
        stretch: float = 1.0,
    ) -> Timing:
        """The quickest run, with `entry_s` at 0.

        `dwell_s` is the whole time stood at the station track, a reversal there included; above 0
        it halts a train that would pass. `waits` halts it, for so many seconds, at the signal where
        a stage starts, by the stage's position; before stage 0, use `shifted` instead.
        `stretch` multiplies the running times.
        """
        path, waits = movement.path, waits or {}
        key = (
            (path.runs, path.origin.kind, path.destination.kind, movement.train),
            (movement.track and movement.track.node, dwell_s, *sorted(waits.items()), stretch),
        )
        if key not in self._known:
            self._known[key] = self._timing(movement, dwell_s, waits, stretch)
        return self._known[key]

    def timetabled(self, movement: Movement) -> Timing:
        """On the clock, from the row's times. A row without any enters at 0 s.

        Times are at the station track if the row has a `via`. Without one, the earlier or only time
        is at `from` and the later one at `to`: the train runs as much slower as it must, or is
        `late_s` late. But times that can only be meant for a station track are taken so: those
        of a train that starts, ends or reverses there, or that stops there and cannot run from
        end to end between them.
        """
        row = movement.row
        times = row.times_s
        timing = self.timing(movement)
        if not times:
            return timing
        spare_s = times[-1] - times[0] - timing.exit_s if len(times) == 2 else 0.0
        call = courses_of(self.net, movement, movement.train.stops)[1]
        named = row.via or not (row.origin and row.destination)
        if call and (named or call.reverses or (call.halts and spare_s < 0)):
            if len(times) == 2 and call.halts:
                timing = self.timing(movement, times[1] - times[0])
            if row.departure_s is None:
                return timing.shifted(times[0] - (timing.arrival_s or 0.0))
            return timing.shifted(times[-1] - (timing.departure_s or 0.0))
        if spare_s > 0:
            running_s = self.timing(movement, stretch=2.0).exit_s - timing.exit_s
            if running_s > 0:
                timing = self.timing(movement, stretch=1 + spare_s / running_s)
        return replace(timing.shifted(times[0]), late_s=max(0.0, -spare_s))

    def _timing(
        self, movement: Movement, dwell_s: float | None, waits: Mapping[int, float], stretch: float
    ) -> Timing:
        settings = self.settings
        courses, call = courses_of(self.net, movement, movement.train.stops or bool(dwell_s))
        if dwell_s is None:
            dwell_s = max(settings.dwell_s, settings.reversal_s if call and call.reverses else 0)
        halts = self._standing(courses, call, dwell_s, waits)
        profiles: list[Profile] = []
        for course, stands in zip(courses, halts, strict=True):
            gone_m = course.offsets_m[-1] + movement.train.length_m
            gone_m += max(self._overlap_m(movement.stages[stage]) for stage in course.stages)
            span_m = (
                -settings.approach_m if course.start_m is None else course.start_m,
                gone_m if course.end_m is None else course.end_m,
            )
            profile = run_profile(self.net, course.steps, movement.train, span_m, stands, stretch)
            since_s = profiles[-1].samples[-1].time_s if profiles else 0.0
            if not profiles:
                since_s -= profile.leaves_s(course.start_m or 0.0)
            profiles.append(profile.shifted(since_s))
        blocks: list[Block] = []
        overlaps: list[Block] = []
        under: list[Block] = []
        for course, profile, stands in zip(courses, profiles, halts, strict=True):
            under = self._block(movement, course, profile, stands, under, blocks, overlaps)
        last = courses[-1]
        return Timing(
            tuple(profiles),
            tuple(blocks),
            tuple(overlaps),
            0.0,
            profiles[-1].reaches_s(last.offsets_m[-1] if last.end_m is None else last.end_m),
            profiles[call.run].reaches_s(call.at_m) if call else None,
            profiles[call.run].leaves_s(call.at_m) if call else None,
        )

    def _standing(
        self, courses: list[Course], call: Call | None, dwell_s: float, waits: Mapping[int, float]
    ) -> list[dict[float, float]]:
        """For each run, the seconds stood at each place."""
        found = []
        for number, course in enumerate(courses):
            stands = {}
            if course.start_m is not None:
                stands[course.start_m] = 0.0
            if course.end_m is not None:
                last = number == len(courses) - 1
                stands[course.end_m] = self.settings.dwell_s if last else self.settings.reversal_s
            if call and call.halts and call.run == number:
                stands[call.at_m] = dwell_s
            for stage, steps in course.stages.items():
                if stage and stage in waits:
                    at_m = course.offsets_m[steps.start]
                    at_m = max(at_m, course.start_m or at_m)
                    at_m = min(at_m, course.end_m or at_m)
                    stands[at_m] = stands.get(at_m, 0.0) + waits[stage]
            found.append(stands)
        return found

    def _overlap_m(self, stage: Stage) -> float:
        return self.net.length_m(stage.overlap.steps[:-1]) + stage.overlap.last_m

    def _block(
        self,
        movement: Movement,
        course: Course,
        profile: Profile,
        stands: Mapping[float, float],
        under: list[Block],
        blocks: list[Block],
        overlaps: list[Block],
    ) -> list[Block]:
        """Adds the blocks of one run. Takes and returns those under the train as it reverses."""
        net, settings, length_m = self.net, self.settings, movement.train.length_m
        offsets, rest_m = course.offsets_m, profile.samples[-1].at_m
        still_under = []

        def released_s(at_m: float) -> float:
            return profile.reaches_s(at_m + length_m) + settings.release_s

        def hold(resource: int, start_s: float, at_m: float, number: int, step: int) -> None:
            block = Block(resource, start_s, released_s(at_m), number, step)
            if at_m + length_m > rest_m + HAIR_M:
                block = block._replace(end_s=profile.samples[-1].time_s + settings.release_s)
                still_under.append(block)
            blocks.append(block)

        for number, positions in course.stages.items():
            stage = movement.stages[number]
            signal_m, end_m = offsets[positions.start], offsets[positions.stop]
            reach_m = max(signal_m, course.start_m or signal_m) + HAIR_M
            seen_m = max([signal_m - settings.approach_m, *(x for x in stands if x <= reach_m)])
            start_s = profile.leaves_s(seen_m) - settings.setting_s - settings.sighting_s
            clear_m = end_m + self._overlap_m(stage)
            junctions = [i for i in positions[1:] if net.start_node(course.steps[i]).is_junction]
            if positions.start == 0 and course.start_m is not None:
                # The track that it stands on is its own for as long as it is there.
                first_m = offsets[junctions[0]] if junctions else clear_m
                since_s = min(start_s, profile.samples[0].time_s)
                own = range(junctions[0] if junctions else positions.stop)
                for held, step in self._stood_on(movement, course, under, own):
                    hold(held, since_s, first_m, number, step)
                positions = positions[own.stop :]
            for i in positions:
                step, since_s = course.steps[i], start_s
                if offsets[i] < (course.start_m or 0.0) - HAIR_M:  # A long train stands on it.
                    since_s = min(start_s, profile.samples[0].time_s)
                if i in junctions:
                    hold(~net.start_node(step).index, since_s, offsets[i], number, step)
                ahead_m = next((offsets[j] for j in junctions if j > i), clear_m)
                hold(segment_of(step), since_s, ahead_m, number, step)

            # An overlap is given up once the train has come to a stand in front of it.
            stood = [x for x in stands if reach_m < x <= end_m + HAIR_M]
            behind = stage.overlap.steps
            for i, (at_m, step) in enumerate(zip(offsets_m(net, behind), behind, strict=False)):
                stood_s = profile.reaches_s(max(stood)) + settings.release_s if stood else None
                node = net.start_node(step)
                if i and node.is_junction:
                    end_s = released_s(end_m + at_m) if stood_s is None else stood_s
                    blocks.append(Block(~node.index, start_s, end_s, number, step))
                end_s = released_s(clear_m) if stood_s is None else stood_s
                overlaps.append(Block(segment_of(step), start_s, end_s, number, step))
        return still_under

    def _stood_on(
        self, movement: Movement, course: Course, under: list[Block], own: range
    ) -> list[tuple[int, int]]:
        """(resource, step) for the track behind a standing train's stop, and its `own` steps."""
        steps: list[int] = [reverse(block.step) for block in reversed(under) if block.resource >= 0]
        track = movement.path.origin.track
        if track and 0 in course.stages:
            forward = course.steps[0] in track.steps
            steps = list(track.steps) if forward else [reverse(step) for step in track.steps[::-1]]
        ahead = set(course.steps)
        steps = [step for step in steps if step not in ahead] + [course.steps[i] for i in own]
        return [(segment_of(step), step) for step in steps]
