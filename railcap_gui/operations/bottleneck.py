"""What limits a plan at capacity, as a planner would name it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import Literal, NamedTuple

from railcap_gui.operations.bound import least_load
from railcap_gui.operations.plan import Plan
from railcap_gui.tracknet.steps import Step, reverse, segment_of
from railcap_gui.traffic.occupation import spans
from railcap_gui.traffic.stairways import BlockingTime
from railcap_gui.wording import listed

_FULL = 0.9
_SHARED_BELOW = 0.85
"""If nothing is needed more than this, the limit is in how trains hinder each other."""
_LIKELIER = {"junction": 0.0, "block": 0.02, "single track": 0.03, "station track": 0.06}
"""What leads into a full track is about as busy as the track, and is not the cause."""
_AT_STATION_M = 1500.0
_CATCHES_UP_S = 60.0
_LONG_STAND = 0.3
"""As a share of the cycle."""


class Bottleneck(NamedTuple):
    kind: Literal["single track", "station track", "junction", "block"]
    place: str
    sections: tuple[int, ...]
    share: float
    """Of the time for which it is used at capacity."""
    others: tuple[int, ...] = ()
    """Where else the same trains hinder each other, if that matters as much."""
    description: str = ""


class Usage:
    """How the trains of a repeating plan use the sections."""

    def __init__(self, plan: Plan) -> None:
        assert plan.cycle_s
        self.cycle_s, self.derived = plan.cycle_s, plan.inputs.derived
        self._held: dict[int, list[tuple[float, float]]] = defaultdict(list)
        self._users: dict[int, set[int]] = defaultdict(set)
        self._runs: dict[Step, Sequence[Step]] = {}
        for section, start_s, end_s, *_ in (time for slot in plan.slots for time in slot.times):
            self._held[section].append((start_s, end_s))
        self._least_s: dict[int, float] = defaultdict(float)
        self._unhindered: list[list[BlockingTime]] = []
        for slot in plan.slots:
            for number, (path, _) in enumerate(slot.variant.choices):
                free = slot.working.members[number].unhindered(plan.inputs.timer, path)
                self._unhindered.append(free.blocking_times)
                for section, seconds in least_load(slot.working, number, path).items():
                    self._least_s[section] += seconds
        paths = (choice.path for slot in plan.slots for choice in slot.variant.choices)
        for number, path in enumerate(paths):
            for run in path.runs:
                for step in run.steps:
                    self._users[segment_of(step)].add(number)
                    self._runs.setdefault(step, run.steps)
        stations = self.derived.stations
        self._platforms = {
            self.derived.sections.of[segment_of(track.steps[0])]
            for track in stations.tracks
            if len(stations.of(track).tracks) > 1
        }
        """The station tracks that are not just a halt on the line."""

    def needed(self, place: Bottleneck) -> float:
        """Its share without the time for which trains only wait there, for something else."""
        if place.kind == "single track":
            held = (
                spans(t for t in times if t.section in place.sections) for times in self._unhindered
            )
            free_s = (
                max(b for _, b in own.values()) - min(a for a, _ in own.values())
                for own in held
                if own
            )
            return min(place.share, sum(free_s) / self.cycle_s)
        return sum(map(self.least_share, place.sections)) / len(place.sections)

    def least_share(self, section: int) -> float:
        return self._least_s[section] / self.cycle_s

    @property
    def used(self) -> list[int]:
        """In running order."""
        return [section for section in self._held if not self.derived.sections.is_shadow(section)]

    def share(self, sections: Iterable[int]) -> float:
        """Of the time for which any of them is held."""
        cycle_s, spans = self.cycle_s, []
        for start_s, end_s in (span for section in sections for span in self._held[section]):
            lap_s = start_s // cycle_s * cycle_s
            spans += [(start_s - by_s, end_s - by_s) for by_s in (lap_s, lap_s + cycle_s)]
        total_s = until_s = 0.0
        for start_s, end_s in sorted(spans):
            total_s += max(0.0, min(end_s, cycle_s) - max(start_s, until_s))
            until_s = max(until_s, end_s)
        return total_s / cycle_s

    def around(self, section: int) -> Bottleneck:
        sections, stations = self.derived.sections, self.derived.stations
        resources, name = sections.resources[section], sections.names[section]
        if resources[0] < 0:
            return Bottleneck("junction", name, (section,), self.share([section]))
        step = next((s for s in self._runs if segment_of(s) in resources), None)
        track = next((t for t in stations.tracks if segment_of(t.steps[0]) in resources), None)
        station = stations.of(track) if track else None
        if step is not None and reverse(step) in self._runs and section not in self._platforms:
            single = self._single_track(step)
            # The way into a platform track is used both ways too, and is no single line.
            own_track = next((s for s in single.sections if s in self._platforms), None)
            if own_track is None or self._is_long(single):
                return single
            return self.around(own_track)
        share = self.share([section])
        if not track or not station:
            return Bottleneck(
                "block",
                f"the track from {name}" if " to " in name else f"line {name}",
                (section,),
                share,
            )
        own = {t.name: sections.of[segment_of(t.steps[0])] for t in station.tracks}
        full = {name: s for name, s in own.items() if s == section or self.share([s]) > _FULL}
        place = f"{'tracks' if len(full) > 1 else 'track'} {listed(list(full), 6)}"
        place += (
            f" at {station.name}" if len(stations.all) > 1 and station.name not in place else ""
        )
        mean = sum(self.share([s]) for s in full.values()) / len(full)
        return Bottleneck("station track", place, tuple(full.values()), mean)

    def _is_long(self, place: Bottleneck) -> bool:
        resources = (
            r for section in place.sections for r in self.derived.sections.resources[section]
        )
        return sum(self.derived.net.segments[r].length_m for r in resources) > _AT_STATION_M

    def _single_track(self, step: Step) -> Bottleneck:
        """As far as the very same trains use it, in both directions."""
        run, users = self._runs[step], self._users[segment_of(step)]

        def goes_on(other: Step) -> bool:
            return self._users[segment_of(other)] == users and reverse(other) in self._runs

        first = last = run.index(step)
        while first and goes_on(run[first - 1]):
            first -= 1
        while last + 1 < len(run) and goes_on(run[last + 1]):
            last += 1
        steps = run[first : last + 1]
        back = [reverse(step) for step in reversed(run[: first + 1])]
        ends = self._end_name(back), self._end_name(run[last:])
        place = f"between {ends[0]} and {ends[1]}" if ends[0] != ends[1] else f"at {ends[0]}"
        own = tuple(dict.fromkeys(self.derived.sections.of[segment_of(step)] for step in steps))
        return Bottleneck("single track", f"the single track {place}", own, self.share(own))

    def _end_name(self, steps: Sequence[Step]) -> str:
        """Of where the first step ends: the station there, or else the switch or end of track."""
        net, stations = self.derived.net, self.derived.stations
        beyond_m = -net.length_m(steps[:1])
        for step in steps:
            beyond_m += net.length_m([step])
            track = stations.at_node.get(net.end_node(step).index)
            if track and beyond_m < _AT_STATION_M:
                name = stations.of(track).name
                return name if len(stations.all) > 1 or " " not in name else "the station"
        node = net.end_node(steps[0])
        return node.label if node.is_junction else node.name


def _catching_up(plan: Plan, section: int) -> str:
    """The two rows on this section of which one gains most on the other, if any does."""
    slots = (slot for slot in plan.slots if any(time.section == section for time in slot.times))
    rows = {m.movement.index: m.movement for slot in slots for m in slot.working.members}
    gain_s = plan.slots[0].working.holding.gain_s
    pair = max(permutations(rows.values(), 2), key=lambda pair: gain_s(*pair), default=None)
    return f"{pair[0].name} and {pair[1].name}" if pair and gain_s(*pair) > _CATCHES_UP_S else ""


def _long_stand(plan: Plan, stands: Sequence[tuple[int, int, float]]) -> tuple[str, int] | None:
    """The train and section, if one stand takes up much of the compressed timetable."""
    place, leg, time_s = max(stands, key=lambda stand: stand[2], default=(0, 0, 0.0))
    if not plan.cycle_s or time_s < _LONG_STAND * plan.cycle_s:
        return None
    sections = plan.inputs.derived.sections
    for part in plan.slots[place].variant.parts:
        for stand, own in zip(part.schedule.stairway.stands, part.legs, strict=False):
            if own.leg == leg and stand.visit is not None:
                track = part.choice.path.tracks[stand.visit]
                text = f"the stand of {part.member.movement.name} on track {track.name}"
                return text, sections.of[segment_of(track.steps[0])]
    return None


def bottleneck_of(
    plan: Plan, critical: Sequence[int], stands: Sequence[tuple[int, int, float]] = ()
) -> Bottleneck:
    usage, sections = Usage(plan), plan.inputs.derived.sections
    tight = list(dict.fromkeys(map(sections.real, critical)))
    full = [section for section in usage.used if usage.share([section]) > _FULL]
    places = [usage.around(section) for section in dict.fromkeys([*tight, *full] or usage.used)]
    best = max(places, key=lambda p: round(usage.needed(p) + _LIKELIER[p.kind], 4))
    each = "each " if best.kind == "station track" and len(best.sections) > 1 else ""
    text = f"{best.place}, {each}used {best.share:.0%} of the time"
    others = [section for section in tight if section not in best.sections]
    if usage.needed(best) >= _SHARED_BELOW or not others:
        return best._replace(description=text)
    others.sort(key=lambda s: (sections.resources[s][0] >= 0, -round(usage.share([s]), 4)))
    if stand := _long_stand(plan, stands):
        (place, own), rest = stand, (*best.sections, *others)
        text = f"{place}, during which the other trains cannot be pushed together in their order"
        return Bottleneck("station track", place, (own,), usage.share([own]), rest, text)
    if best.kind == "block" and (pair := _catching_up(plan, best.sections[0])):
        place = f"the difference in speed between {pair}"
        names = listed([sections.names[section] for section in (*best.sections, *others)], 2)
        text = f"{place}, which come closest on {names}"
        return best._replace(place=place, others=tuple(others), description=text)
    names = listed([sections.names[section] for section in others], 2)
    return best._replace(others=tuple(others), description=f"{text}, together with {names}")
