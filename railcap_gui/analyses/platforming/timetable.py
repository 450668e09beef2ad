"""The timetable model: track, routes and shift for each train, so that no blocking times overlap.

A quick search gives CP-SAT a plan to beat. Trains that can affect each other are then solved
together where they are few, and else a window of time after another.
"""

import random
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from math import exp

from railcap_gui.analyses.platforming.candidates import Candidates
from railcap_gui.analyses.platforming.network import lowest
from railcap_gui.analyses.platforming.packing import OUT, Packed, pack
from railcap_gui.analyses.platforming.placements import Assignment, Placement, leaving_costs
from railcap_gui.analyses.platforming.scores import ticks
from railcap_gui.operations.budget import Budget
from railcap_gui.progress import Progress
from railcap_gui.tracknet.unions import Unions
from railcap_gui.traffic.occupation import HAIR_S
from railcap_gui.wording import listed

_WINDOW = 10
"""Trains that are solved together, where all cannot be."""
_FEW = 40
"""Candidates of a train in such a window."""
_RIVALRY = 1000
"""In ticks. Trains that only collide on worse candidates go into different windows."""


class _Search:
    def __init__(self, candidates: Candidates, budget: Budget) -> None:
        self.candidates, self.budget = candidates, budget
        self.losses = [choices.loss for choices in candidates.choices]
        most_penalty = max((loss[-1] for loss in self.losses), default=0) / 100
        self.best = [ticks(train.suits.options[0].points) for train in candidates.trains]
        # Losses count from a train's best points, which one that is left out loses too.
        costs = leaving_costs(candidates.trains, most_penalty)
        self.leaving = [cost + best for cost, best in zip(costs, self.best, strict=True)]
        self.worth = [max(best, 0) for best in self.best]
        """The cost of leaving a train out, in a bound on the score."""
        self.spare = 0.0
        """Of the budget: what is kept for other trains."""
        self.chosen = [OUT] * len(self.losses)
        self.chance = random.Random(0)

    def cost(self, trains: Sequence[int], chosen: Mapping[int, int] | None = None) -> int:
        now = chosen or self.chosen
        return sum(self.leaving[i] if now[i] == OUT else self.losses[i][now[i]] for i in trains)

    def points(self, train: int) -> int:
        chosen = self.chosen[train]
        return 0 if chosen == OUT else self.best[train] - self.losses[train][chosen]

    def free(self, train: int) -> int:
        taken, chosen, excluded = 0, self.chosen, self.candidates.excluded
        for other in self.candidates.neighbours[train]:
            if chosen[other] != OUT:
                taken |= excluded(other, chosen[other], train)
        self.candidates.work += 5 + len(self.candidates.neighbours[train])
        return ((1 << len(self.losses[train])) - 1) & ~taken

    def place(self, trains: Sequence[int]) -> None:
        for train in trains:
            self.chosen[train] = lowest(self.free(train))

    def in_the_way(self, train: int, candidate: int) -> list[int]:
        return [
            other
            for other in self.candidates.neighbours[train]
            if self.chosen[other] != OUT
            and self.candidates.excluded(other, self.chosen[other], train) >> candidate & 1
        ]

    def groups(self, trains: Sequence[int], linked: Callable[[int, int], bool]) -> list[list[int]]:
        """Parts the trains so that linked neighbours stay together, and keeps their order."""
        unions = Unions(len(self.chosen))
        for train in trains:
            for other in self.candidates.neighbours[train]:
                if unions.find(train) != unions.find(other) and linked(train, other):
                    unions.join(train, other)
        found: dict[int, list[int]] = {}
        for train in trains:
            found.setdefault(unions.find(train), []).append(train)
        return list(found.values())

    def compete(self, train: int, other: int) -> bool:
        """Whether one's first wish shuts out a candidate that the other would rather have."""
        wishes = bisect_left(self.losses[other], min(self.cost([other]), _RIVALRY))
        return bool(self.candidates.excluded(train, 0, other) & ((1 << max(wishes, 1)) - 1))

    def around(self, train: int) -> list[int]:
        """The train, those that keep it from its best candidates, and so on outwards."""
        found = [train]
        for inner in found:
            for candidate in range(min(len(self.losses[inner]), _FEW // 4)):
                found += [i for i in self.in_the_way(inner, candidate) if i not in found]
                if len(found) >= _WINDOW:
                    return found[:_WINDOW]
        return found

    def portion(self, share: float) -> float:
        """A share of what these trains may use, as a share of the whole budget."""
        work = self.budget.work
        return share * (1 - self.spare / work) if work > max(self.spare, 0) else 0.0

    def settle(self, trains: Sequence[int], share: float) -> bool:
        """Tries to find the best plan of trains that affect no others. Returns whether it did."""
        exact = self.relax(trains, self.leaving, share)
        for train, candidate in (exact.chosen or {}).items():
            self.chosen[train] = candidate
        return exact.bound >= self.cost(trains)

    def charge(self) -> int:
        work, self.candidates.work = self.candidates.work, 0
        self.budget.spend(work)
        return work

    def shake(self, trains: Sequence[int], share: float, tell: Callable[[], None]) -> None:
        """Anneals: forces a train onto a good candidate, and places anew those that it ousts."""
        chance, chosen, neighbours = self.chance, self.chosen, self.candidates.neighbours
        steps, spent, rounds = (
            self.budget.steps(self.portion(share)),
            0,
            12 * len(trains) * min(len(trains), 25),
        )
        best = now = self.cost(trains)
        best_chosen = list(chosen)
        for number in range(rounds):
            done = max(number / rounds, spent / max(steps, 1))
            if done >= 1 or not best or self.budget.cut_by_clock:
                break
            train = max(chance.choices(trains, k=3), key=lambda i: self.cost([i]) > 0)
            count = len(self.losses[train])
            candidate = int(count ** chance.random()) - 1 if count > 1 else 0
            ousted = self.in_the_way(train, candidate)
            extra = chance.sample(
                neighbours[train], min(len(neighbours[train]), chance.randrange(4))
            )
            absent = [other for other in neighbours[train] if chosen[other] == OUT]
            moved = list(dict.fromkeys(ousted + extra + absent[:8]))
            chance.shuffle(moved)
            before = {i: chosen[i] for i in (train, *moved)}
            for other in moved:
                chosen[other] = OUT
            chosen[train] = candidate
            self.place([*moved, train])
            change = self.cost(list(before)) - self.cost(list(before), before)
            if change <= 0 or chance.random() < exp(-change / (1500 * (1 - done) + 1)):
                now += change
                if now < best:
                    best, best_chosen = now, list(chosen)
            else:
                for other, old in before.items():
                    chosen[other] = old
            self.candidates.work += 100
            spent += self.charge()
            if not number % 200:
                tell()
        chosen[:] = best_chosen

    def relax(self, trains: Sequence[int], leaving: Sequence[int], share: float) -> Packed:
        """Solves these trains as if alone, and takes the plan if all the costs in it are real.

        A train gets only its first candidates, and an escape at the cost of the next. That can
        only understate the loss. Trains that escape get more candidates, until none does.
        """
        counts = dict.fromkeys(trains, 4)
        spare = self.budget.work * (1 - self.portion(share))
        bound = 0
        while self.budget.work > max(spare, 0):
            columns = {i: range(min(counts[i], len(self.losses[i]))) for i in trains}
            escapes = {i: min([leaving[i], *self.losses[i][counts[i] :][:1]]) for i in trains}
            part = 1 - spare / self.budget.work
            found = pack(self.candidates, columns, escapes, self.chosen, self.budget, part)
            bound = max(bound, found.bound)
            if not found.finished or found.chosen is None or bound >= self.cost(trains):
                break
            short = [i for i in trains if found.chosen[i] == OUT and escapes[i] < leaving[i]]
            if not short:
                return Packed(found.chosen, bound, True)
            for i in short:
                counts[i] *= 3
        return Packed(None, bound, False)

    def improve(self, trains: Sequence[int], share: float) -> None:
        """Solves these trains around the others."""
        before = {i: self.chosen[i] for i in trains}
        if not self.portion(share):
            return
        for train in trains:
            self.chosen[train] = OUT
        columns = {}
        for train in trains:
            free = self.free(train)
            numbers = [n for n in range(free.bit_length()) if free >> n & 1]
            kept = numbers[: _FEW // 2] + self.chance.sample(numbers, min(len(numbers), _FEW // 2))
            columns[train] = sorted({*kept, before[train]} - {OUT})
        escapes = {i: self.leaving[i] for i in trains}
        found = pack(
            self.candidates, columns, escapes, before, self.budget, self.portion(share)
        ).chosen
        better = found and self.cost(trains, found) < self.cost(trains, before)
        for train, candidate in (found if found and better else before).items():
            self.chosen[train] = candidate
        self.charge()


def solve(
    candidates: Candidates,
    budget: Budget,
    progress: Progress,
    show: Callable[[Assignment], object] | None = None,
) -> Assignment:
    """`show` turns the plan so far into a partial result. Without it, no effort goes to a bound."""
    search, trains = _Search(candidates, budget), candidates.trains
    by_time = sorted(range(len(trains)), key=lambda i: candidates.choices[i].start_s.min())
    search.place(sorted(by_time, key=lambda i: not trains[i].choice.pinned))
    parts = [part for part in search.groups(by_time, lambda i, j: True) if search.cost(part)]
    # Leaves the clock room on a busy machine, so that equal input still gives an equal plan.
    whole_work = budget.work = 0.7 * budget.work

    def tell(text: str, partial: bool = False) -> None:
        result = (
            (lambda: show(_plan(search, False, None, final=False))) if show and partial else None
        )
        progress(min(1.0, 1 - 0.9 * budget.work / whole_work), text, result)

    if parts:
        tell("Placing the trains", partial=True)
    least_loss, proved = 0, True
    parts.sort(key=len)
    for number, part in enumerate(parts):
        share = len(part) / sum(map(len, parts[number:]))
        search.spare = budget.work * (1 - share)
        solved, loss = _solve_part(search, part, tell, thorough=show is not None)
        proved &= solved
        least_loss += loss
    before: list[int] = []
    while before != search.chosen:  # Among equal candidates, each train takes its straightest.
        before = list(search.chosen)
        search.place(by_time)
    return _plan(search, proved, None if proved else (sum(search.worth) - least_loss) / 100)


def _solve_part(
    search: _Search, part: Sequence[int], tell: Callable[..., None], thorough: bool
) -> tuple[bool, int]:
    """Whether the plan for these trains is proved, and the least that their best plan loses."""
    few = len(part) <= 2 * _WINDOW
    search.shake(part, 0.3 if thorough or few else 1.0, lambda: tell("Placing the trains"))
    solved = not search.cost(part)
    if not solved and (few or (thorough and len(part) <= 6 * _WINDOW)):
        solved = search.settle(part, 0.9 if few else 0.4)
    if solved:
        return True, sum(search.worth[i] - search.points(i) for i in part)
    if not thorough:
        return False, 0
    tell("Finding a bound", partial=True)
    rivals = [group for group in search.groups(part, search.compete) if len(group) > 1]
    windows = [g[i : i + _WINDOW] for g in rivals for i in range(0, len(g), _WINDOW)]
    loss = 0
    for number, window in enumerate(windows):
        tell("Finding a bound")
        loss += search.relax(window, search.worth, 0.5 / (len(windows) - number * 0.5)).bound
    # Trains that are shut out come first, each with the trains around it.
    needy = sorted((i for i in part if search.cost([i])), key=lambda i: -search.cost([i]))
    tried: set[int] = set()
    for number, train in enumerate(needy + needy):
        tell("Improving the plan")
        tried = set() if number == len(needy) else tried
        if train not in tried and search.cost([train]) and search.cost(part) > loss:
            window = search.around(train)
            tried.update(window[: _WINDOW // 2])
            search.improve(window, 0.15)
    return search.cost(part) <= loss, loss


def _plan(search: _Search, proved: bool, bound: float | None, final: bool = True) -> Assignment:
    candidates = search.candidates
    placed, left_out = [], []
    for number, (train, candidate) in enumerate(zip(candidates.trains, search.chosen, strict=True)):
        if candidate == OUT:
            # Looking for the reason counts as work, which would change the rest of the search.
            left_out.append((train, _why(search, number) if final else "no place found so far"))
            continue
        own = candidates.choices[number]
        option, steps = train.suits.options[own.option[candidate]], int(own.steps[candidate])
        shift_s, penalty = steps * candidates.step_s, abs(steps) * candidates.step_penalty
        timings = [timing.shifted(shift_s) for timing in candidates.timings(train, option)]
        placed.append(Placement(train, option, penalty, 0, shift_s, timings))
    return Assignment(placed, left_out, (), proved, bound)


def _why(search: _Search, number: int) -> str:
    """Who is in the way at the train's own time, on its best way to each track."""
    candidates = search.candidates
    train, own = candidates.trains[number], candidates.choices[number]
    by_track: dict[str, int] = {}
    for candidate, (option, steps) in enumerate(zip(own.option, own.steps, strict=True)):
        if not steps:
            by_track.setdefault(train.suits.options[option].track, candidate)
    parts = []
    for track, candidate in list(by_track.items())[:4]:
        holds = sorted(zip(*candidates.holds(number, candidate), strict=True), key=lambda h: h[1])
        on_track, on_way = [], []
        for other in search.in_the_way(number, candidate):
            theirs = list(zip(*candidates.holds(other, search.chosen[other]), strict=True))
            places = [
                candidates.sections.name(lock)
                for lock, start_s, end_s in holds
                for held, since_s, until_s in theirs
                if held == lock and min(end_s, until_s) - max(start_s, since_s) > HAIR_S / 2
            ]
            if f"track {track}" in places:
                on_track.append(candidates.trains[other].name)
            else:
                on_way.append(f"{candidates.trains[other].name} ({places[0]})")
        if on_track:
            parts.append(f"track {track} is held by {listed(on_track, 3)}")
        elif on_way:
            way = f"over track {track}" if track else "past the station"
            parts.append(f"its path {way} is held by {listed(on_way, 3)}")
    if len(by_track) > 4:
        parts.append(f"the other {len(by_track) - 4} that it can use are no better")
    return f"no shift within the limit finds it a free path. At its own time, {'; '.join(parts)}"
