"""The signals at which a plan may hold a train.

A service is not held merely to stay behind a slower train. Otherwise the most trains would be won
by stopping expresses on the open line until they run like freight, and no overtaking would pay.
"""

from typing import NamedTuple

from railcap_gui.operations.variants import Member
from railcap_gui.tracknet.steps import Step, segment_of
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.movements import Movement
from railcap_gui.traffic.train_paths import TrainPath

SLOWER_S = 30.0
"""A train is slower than another if it takes this much longer over the track that they share."""


class _Run(NamedTuple):
    """Of a row, unhindered on its usual path."""

    steps: frozenset[Step]
    clears_s: dict[int, float]
    """When it gives up each section, in running order."""


class Holding:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._runs: dict[int, _Run] = {}
        self._signals: dict[tuple[int, TrainPath], list[int]] = {}

    def _run(self, movement: Movement) -> _Run:
        if movement.index not in self._runs:
            times = self._inputs.schedule(movement).timing.blocking_times
            self._runs[movement.index] = _Run(
                frozenset(step for run in movement.path.runs for step in run.steps),
                {time.section: time.end_s for time in sorted(times, key=lambda time: time.end_s)},
            )
        return self._runs[movement.index]

    def gain_s(self, own: Movement, other: Movement) -> float:
        """By how much the one catches up on the other, over the track that both run one way."""
        first, second = self._run(own), self._run(other)
        of = self._inputs.derived.sections.of
        shared = {of[segment_of(step)] for step in first.steps & second.steps}
        behind_s = [
            second.clears_s[section] - clears_s
            for section, clears_s in first.clears_s.items()
            if section in shared and section in second.clears_s
        ]
        return behind_s[-1] - behind_s[0] if behind_s else 0.0

    def signals(self, member: Member, path: TrainPath) -> list[int]:
        """By the stages that start at them."""
        if (key := (member.movement.index, path)) not in self._signals:
            stages = list(self._inputs.timer.signals(path))
            if not member.train.timetabled:
                rows = self._inputs.running
                gains_s = [(self._run(row), self.gain_s(member.movement, row)) for row in rows]
                stages = [stage for stage in stages if not _only_follows(path, stage, gains_s)]
            self._signals[key] = stages
        return self._signals[key]


def _only_follows(path: TrainPath, stage: int, gains_s: list[tuple[_Run, float]]) -> bool:
    """Whether a slower train goes on this way, and none crosses, joins, opposes or overtakes."""
    behind = [step for earlier in path.stages[:stage] for step in earlier.steps]
    ahead = path.derived.sections.under(path.stages[stage].steps)
    slower = False
    for run, gain_s in gains_s:
        if not ahead.isdisjoint(run.clears_s):
            overtakes = gain_s < -SLOWER_S and behind[-1] not in run.steps
            if overtakes or run.steps.isdisjoint(behind):
                return False
            slower |= gain_s > SLOWER_S
    return slower
