"""The variants of a working that a search draws on: its paths, and changes to any variant."""

from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from railcap_gui.operations.bound import least_load
from railcap_gui.operations.orders import Shape
from railcap_gui.operations.slots import toggled
from railcap_gui.operations.variants import Choice
from railcap_gui.operations.workings import Choices, Working
from railcap_gui.traffic.train_paths import TrainPath

_STAIRWAY_STEPS = 200
"""The work of timing a path, for each section that it holds."""


class Repertoire:
    def __init__(self, working: Working) -> None:
        assert working.usual
        self.working = working
        self.steps = 0
        """Of work done."""
        self._shapes: dict[Choices, Shape | None] = {}
        self._at_loops: dict[Choices, Choices] = {}
        self._splices: dict[tuple[TrainPath, TrainPath], list[TrainPath]] = {}
        self.listed = [working.usual.choices, *working.around(working.usual.choices)]
        self.paths = [list(working.paths(number)) for number in range(len(working.members))]
        self.loads = [
            {path: least_load(working, number, path) for path in paths}
            for number, paths in enumerate(self.paths)
        ]
        self._held_s = np.zeros((len(self.listed), working.inputs.derived.sections.count))
        for held_s, choices in zip(self._held_s, self.listed, strict=True):
            for own, choice in zip(self.loads, choices, strict=True):
                for section, seconds in own.get(choice.path, {}).items():
                    held_s[section] += seconds
        self._splicing = not working.complete

    def shape(self, choices: Choices) -> Shape | None:
        if choices not in self._shapes:
            variant = self.working.variant(choices)
            self._shapes[choices] = Shape(variant) if variant else None
            self.steps += _STAIRWAY_STEPS * len(variant.times) if variant else 0
        return self._shapes[choices]

    def some(
        self, known: Sequence[Choices], count: int, random: Random, prices: np.ndarray
    ) -> list[Shape]:
        """The known variants, the listed ones that cost least, others, and changes to them all.

        `prices` are for holding each section for a second.
        """
        ranks = np.argsort((self._held_s @ prices).round(3), kind="stable")
        cheapest = [self.listed[rank] for rank in ranks[: count // 2].tolist()]
        others = random.sample(self.listed, min(count - count // 2, len(self.listed)))
        found = [*known, *cheapest, *others, self._halting(cheapest[0])]
        for _ in range(count):
            start = random.choice(known if known and random.random() < 0.7 else found)
            found.append(self._changed(start, random) or start)
        return [shape for choices in dict.fromkeys(found) if (shape := self.shape(choices))]

    def _halting(self, choices: Choices) -> Choices:
        """At the end of every station track that it passes, as on a single line with loops."""
        if choices not in self._at_loops:
            at_track = self.working.inputs.derived.stations.at_node
            end_node = self.working.inputs.derived.net.end_node
            self._at_loops[choices] = tuple(
                Choice(
                    path,
                    tuple(
                        stage
                        for stage in self.working.signals(number, path)
                        if any(end_node(s).index in at_track for s in path.stages[stage - 1].steps)
                    ),
                )
                for number, (path, _) in enumerate(choices)
            )
        return self._at_loops[choices]

    def _changed(self, choices: Choices, random: Random) -> Choices | None:
        working, number = self.working, random.randrange(len(choices))
        path, halts = choices[number]
        signals = working.signals(number, path)
        if signals and random.random() < 0.5:
            # Few halts pay, so one that it has is as likely to go as any other is to come.
            stages = halts if halts and random.random() < 0.5 else signals
            return toggled(choices, number, random.choice(stages))
        other = random.choice(self.paths[number])
        if self._splicing and other is not path:
            pair = (path, other) if random.random() < 0.5 else (other, path)
            if pair not in self._splices:
                self._splices[pair] = list(working.finder.spliced(*pair))
                self.steps += 2000 + 1000 * len(self._splices[pair])
            other = random.choice([other, *self._splices[pair]])
        found = working.with_path(choices, number, other)
        for stage in halts if found else ():
            if found and stage in working.signals(number, other):
                found = toggled(found, number, stage)
        return found

    def simpler(self, choices: Choices) -> Iterator[Shape]:
        """With straighter paths, or with a halt less."""
        rank = self.listed.index(choices) if choices in self.listed else len(self.listed)
        fewer = (toggled(choices, n, h) for n, choice in enumerate(choices) for h in choice.halts)
        return filter(None, map(self.shape, [*self.listed[: min(rank, 3)], *fewer]))
