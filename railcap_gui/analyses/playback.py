"""Timed trains on the drawing, at any moment."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from railcap_gui.analyses.result import Category, Overlay, Stroke, format_value
from railcap_gui.analyses.strokes import points_between
from railcap_gui.tracknet.sections import TrackSections
from railcap_gui.tracknet.steps import reverse
from railcap_gui.tracknet.topology import Topology
from railcap_gui.traffic.stairways import Timing

_LEGEND = (
    Category("Locked for a train", "good"),
    Category("Running", "accent"),
    Category("Standing", "warning"),
)


@dataclass(frozen=True, slots=True)
class Journey:
    name: str
    length_m: float
    timing: Timing
    category: int = 0
    """In the legend of its charts."""


class Playback:
    def __init__(self, journeys: Sequence[Journey], sections: TrackSections) -> None:
        self._resources = dict(enumerate(sections.resources))
        self.journeys = journeys
        self._journeys = [(j.timing.start_s, j.timing.end_s, j) for j in journeys]
        self.start_s = min((start_s for start_s, _, _ in self._journeys), default=0.0)
        self.end_s = max((end_s for _, end_s, _ in self._journeys), default=0.0)

    @property
    def busiest_s(self) -> float:
        """A moment with the most trains in the layout."""
        spans = [(j.timing.entry_s, j.timing.exit_s) for _, _, j in self._journeys]
        changes = sorted([(a, 1) for a, _ in spans] + [(b, -1) for _, b in spans])
        best, present = (0, self.start_s), 0
        for (at_s, change), (until_s, _) in pairwise(changes):
            present += change
            if present > best[0]:
                best = (present, (at_s + until_s) / 2)
        return round(best[1])

    def at(self, net: Topology, time_s: float, title: str = "Trains") -> Overlay:
        locked: list[Stroke] = []
        trains: list[Stroke] = []
        for start_s, end_s, journey in self._journeys:
            if not start_s <= time_s < end_s:
                continue
            timing = journey.timing
            now = (b.section for b in timing.blocking_times if b.start_s <= time_s < b.end_s)
            held = {resource for section in now for resource in self._resources.get(section, ())}
            locked += [
                Stroke(net.segments[resource].points, hint=f"Locked for {journey.name}")
                for resource in sorted(held)
                if resource >= 0
            ]
            for run in timing.runs:
                if run.samples[0].time_s <= time_s < run.samples[-1].time_s:
                    head_m, _, speed_ms = run.at(time_s)
                    # A train that sets off from a stop has its tail behind that stop.
                    behind = [reverse(step) for step in net.plain_run(reverse(run.steps[0]))][:0:-1]
                    head_m += net.length_m(behind)
                    steps = [*behind, *run.steps]
                    tail_m, moving = head_m - journey.length_m, speed_ms > 0
                    hint = f"{journey.name}: {3.6 * speed_ms:.0f} km/h"
                    like = Stroke((), 2 - moving, label=journey.name, arrow=moving, hint=hint)
                    trains += train_strokes(net, steps, tail_m, head_m, like)
        caption = f"At {format_value(time_s, 'clock', 1)}"
        return Overlay(title, locked + trains, legend=_LEGEND, caption=caption, time_s=time_s)


def train_strokes(
    net: Topology, steps: Sequence[int], tail_m: float, head_m: float, like: Stroke
) -> list[Stroke]:
    """Its name goes at the tail, since the middle of a standing train is at its track's name."""
    if not (points := points_between(net, steps, tail_m, head_m)):
        return []
    tail = points_between(net, steps, tail_m, min(max(tail_m, 0) + 10, head_m))
    return [like._replace(points=points, label=""), like._replace(points=tail, arrow=False)]
