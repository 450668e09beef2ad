"""Grows designs, round by round, from the layout as it is.

A round takes one promising design, screens the moves for its bottleneck, joins the best of them,
and plans a few. A move that relieves only one of several full places gains no capacity yet, but
is built upon. Designs worth showing are trimmed of what they do not need, and measured in full.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import get_args

from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.design.changes.alterations import removals
from railcap_gui.design.changes.limits import Limits
from railcap_gui.design.changes.model import Kind, Move
from railcap_gui.design.search.proposing import Moves, moves_for, site_of
from railcap_gui.design.search.settings import DesignSettings
from railcap_gui.design.search.trials import HARD_S, LEAST_GAIN, LEAST_HOPE, Judge, Trial
from railcap_gui.design.target import TargetSettings
from railcap_gui.errors import InputError
from railcap_gui.operations.budget import Budget
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import HOUR_S

MOST_DESIGNS = 6
_MOVES, _JOINED, _PLANS = 90, 14, 7
"""The most that a round screens, joins and plans."""
_LARGER = 3
"""Of those that it joins, the most that are more than signals."""
_ROUND = 0.12
"""The most that it takes of the whole work."""
_LONGER = 1.3
"""It keeps to the clock by itself, so it can count on more of its time than a solver does."""
_PATIENCE = 3
"""Rounds in a row that may bring nothing better, for each minute of the time limit."""
_STEPS = 4
"""Rounds without a target, for each minute."""
_THRIFT = (0.3, 0.0, 0.15)
"""In turn, the power of its cost by which a design's worth is divided to choose the next."""
_WORTH_A_ROUND = 0.03
_PAY_IN_ROWS: set[Kind] = {"signal", "loop"}
"""Each of these may gain nothing until the next section has one too."""


class Search:
    def __init__(self, inputs: Inputs) -> None:
        if not any(inputs.timetable.counts):
            raise InputError("there is no traffic to design for; add trains first")
        self.inputs, self.settings = inputs, inputs.settings.get(DesignSettings)
        self.kinds: list[Kind] = [k for k in get_args(Kind) if k not in self.settings.left_out]
        self.limits = Limits(inputs.derived, self.settings.keep_out, self.settings.locked)
        self.budget = Budget(_LONGER * self.settings.time_limit_s)
        self._whole_s = self.budget.left_s
        self.judge: Judge
        self.base: Trial | None = None
        """Once it has been measured."""
        self.target: float | None = None
        self.planned: list[Trial] = []
        self.found: list[Trial] = []
        """Measured, and better than the layout as it is."""
        self.exhausted = False
        """It ended for want of ideas, and not of time."""
        self._tried: set[Trial] = set()
        self._idle: set[Trial] = set()
        """Planned, and hardly better than without their last move. They are built upon last."""
        self._moves: dict[tuple[Trial, bool], Moves] = {}
        self._doubt = 1 - LEAST_GAIN
        """How much of the target a plan must reach to be worth measuring."""

    @property
    def done(self) -> float:
        return min(self.budget.spent_s / self._whole_s, 1.0)

    def meets(self, trial: Trial, share: float = 1.0) -> bool:
        whole = trial.carried == self.judge.trains and not (self.judge.keeps_times and trial.late_s)
        return self.target is not None and whole and trial.per_hour >= share * self.target

    @property
    def designs(self) -> list[Trial]:
        """Cheapest first. With a target, the cheapest of each make-up that meets it, too."""
        if self.target is None:
            return spread(front(self.found), MOST_DESIGNS)
        meeting = sorted(filter(self.meets, self.found), key=lambda t: (t.cost, -t.per_hour))
        kept = {*front(meeting), *(t for n, t in enumerate(meeting) if _is_new(t, meeting[:n]))}
        return [trial for trial in meeting if trial in kept][:MOST_DESIGNS]

    @property
    def shown(self) -> list[Trial]:
        """Where the target is missed, the way towards it is still worth seeing."""
        return self.designs or front(self.found)[-3:]

    def steps(self) -> Iterator[str]:
        """Says what it does next, whenever there may be more to show."""
        yield "Measuring the layout as it is"
        self.judge = judge = Judge(self.inputs, self.limits, self.budget)
        judge.measure(judge.base)
        self.base, self.planned = judge.base, [judge.base]
        self.target = self._target(judge.base)
        if self.meets(judge.base):
            self.found.append(judge.base)
            yield from self._take_out()
            return
        minutes = max(self.settings.time_limit_s / 60, 1.0)
        turn = idle = 0
        while self.judge.has(self._reserve_s()):
            trial, before = self._next(turn), self._standing()
            enough = turn >= _STEPS * minutes and self.target is None and self.found
            if trial is None or enough or idle >= _PATIENCE * minutes * (1 + (not self.designs)):
                self.exhausted = trial is None or not any(self._unfinished())
                break
            yield from self._grow(trial)
            yield from self._measure_best()
            turn, idle = turn + 1, 0 if self._standing() > before else idle + 1
        yield from self._measure_others()

    def _target(self, base: Trial) -> float | None:
        settings, inputs = self.settings, self.inputs
        if settings.aim == "utilisation":
            traffic = self.judge.trains * HOUR_S / inputs.timetable.period_s
            if base.measured and base.carried == self.judge.trains:
                traffic = base.per_hour * base.measured.utilisation
            return traffic * 100 / inputs.settings.get(TargetSettings).utilisation_percent
        if settings.aim == "growth":
            return base.per_hour * (1 + settings.growth_percent / 100)
        return settings.trains_per_hour if settings.aim == "trains_per_hour" else None

    def _reserve_s(self) -> float:
        """For the measurements at the end."""
        wanted_s = self.judge.measuring_s * (1.0 if self.target else 2.0)
        return 0.0 if self.judge.timetabled else min(wanted_s, 0.4 * self._whole_s)

    @property
    def _least_cost(self) -> float:
        return min((trial.cost for trial in self.found if self.meets(trial)), default=math.inf)

    def _worth(self, trial: Trial) -> float:
        return self.judge.worth(trial, self.target or math.inf)

    def _standing(self) -> tuple[float, float]:
        if self._least_cost < math.inf:
            return -self._least_cost, 0.0
        return -math.inf, round(max(map(self._worth, self.planned)), 2)

    def _next(self, turn: int) -> Trial | None:
        if not self.judge.base.grown:
            return self.judge.base
        step, least_cost = self.judge.prices.signal + 1, self._least_cost
        thrift = 0.8 if least_cost < math.inf else _THRIFT[(turn - 1) % len(_THRIFT)]
        start = self._start()

        def lead(trial: Trial) -> float:
            return self._worth(trial) - self._worth(start) + trial.latent

        fresh = [t for t in self.planned if not t.grown and t.cost + step <= least_cost]
        fresh = [trial for trial in fresh if trial.carried == start.carried]
        if start is not self.base:
            # Of the ways to give trains a path, the one with most room may be the wrong one.
            return max(
                fresh,
                key=lambda t: lead(t) - thrift * math.log(t.cost + step) / 2,
                default=next(self._unfinished(), None),
            )
        hopeful = [trial for trial in fresh if lead(trial) > LEAST_HOPE]
        busy = [t for t in hopeful if t not in self._idle and lead(t) > LEAST_GAIN / 2]
        hopeful = busy or hopeful
        if not any(lead(trial) > LEAST_GAIN / 2 for trial in hopeful):
            hopeful = [*islice(self._unfinished(), 1)] or hopeful
        return max(
            hopeful, key=lambda t: (lead(t) / (t.cost + step) ** thrift, -t.cost), default=None
        )

    def _start(self) -> Trial:
        """The cheapest of the designs that carry most."""
        return min(self.planned, key=lambda trial: (-trial.carried, trial.cost))

    def _unfinished(self) -> Iterator[Trial]:
        """Designs that have been grown, with moves that there was no time for."""
        return (trial for (trial, _), moves in self._moves.items() if moves)

    def _grow(self, trial: Trial) -> Iterator[str]:
        judge, trial.grown = self.judge, True
        yield "Looking at the bottleneck" if trial.carried == judge.trains else "Looking for paths"
        judge.plan(trial)
        round_s = _ROUND * self._whole_s
        screened = self._screened(trial, round_s / 2, for_paths=trial.carried < judge.trains)
        if trial.carried < judge.trains:
            screened = {m: t for m, t in screened.items() if t.carried > trial.carried}
            if not screened and self.target is None:
                screened = self._screened(trial, round_s / 2, for_paths=False)
        joined = self._joined(trial, screened, round_s / 4)
        until_s = self.budget.spent_s + round_s / 2
        for number, one in enumerate(islice(self._to_plan(trial, screened, joined), _PLANS)):
            cost_s = judge.measuring_s if judge.timetabled else self._reserve_s()
            if (number > 1 and self.budget.spent_s > until_s) or not self.judge.has(cost_s):
                break
            # One that cannot gain yet needs a plan only if it is built upon.
            if one.carried > trial.carried or one.loads.bound > trial.per_hour * (
                1 + LEAST_GAIN / 2
            ):
                yield f"Planning design {judge.planned}"
                judge.plan(one)
            shown = self._worth(one) - self._worth(trial)
            one.latent = max(judge.hope(trial, one) - shown, 0.0) / 2
            kinds = {change.kind for change in one.changes[len(trial.changes) :]}
            if one.plan and shown < _WORTH_A_ROUND and not kinds <= _PAY_IN_ROWS:
                self._idle.add(one)
            self.planned.append(one)
            if not self.found and self.meets(one):
                yield from self._measure(one)
        judge.forget(self.planned)

    def _screened(self, trial: Trial, work_s: float, for_paths: bool) -> dict[Move, Trial]:
        """The best of each family, the most for its money first."""
        judge, until_s = self.judge, self.budget.spent_s + work_s
        widest_m = self.inputs.settings.get(AdviceSettings).widest_m
        if (trial, for_paths) not in self._moves:
            self.budget.spend_s(1e-3 * len(trial.inputs.derived.net.segments))
            site = site_of(trial, self.limits)
            self._moves[trial, for_paths] = moves_for(site, self.kinds, widest_m, for_paths)
        found, moves = [], self._moves[trial, for_paths]
        for number in range(_MOVES):
            if (number > 15 and self.budget.spent_s > until_s) or not self.judge.has(
                self._reserve_s()
            ):
                break
            if not (move := moves.take()):
                break
            one = (
                None
                if set(move.changes) & set(trial.changes)
                else judge.screen(trial, move.changes)
            )
            if one and one not in self.planned and one.cost < self._least_cost:
                found.append((move, one))
                moves.rate(judge.hope(trial, one) / math.sqrt(max(one.cost - trial.cost, 0) + 1))
        found.sort(key=lambda pair: -round(self._return(trial, pair[1]), 12))
        best: dict[Hashable, tuple[Move, Trial]] = {}
        for move, one in found:
            best.setdefault(move.family, (move, one))
        # The one that does most is kept too, since the target may need it.
        for move, one in sorted(found, key=lambda pair: -round(judge.hope(trial, pair[1]), 6)):
            most = judge.hope(trial, one) > judge.hope(trial, best[move.family][1]) + LEAST_HOPE
            best.setdefault((move.family, "most"), (move, one) if most else best[move.family])
        return dict(best.values())

    def _return(self, before: Trial, after: Trial, like: Trial | None = None) -> float:
        hope = self.judge.hope(before, after, like)
        return hope / (max(after.cost - before.cost, 0.0) + 1) if hope > LEAST_HOPE else -after.cost

    def _joined(self, trial: Trial, screened: dict[Move, Trial], work_s: float) -> list[Trial]:
        """Ever longer rows of the best moves, as long as each adds enough for its money."""
        useful = [(move, one) for move, one in screened.items() if self._return(trial, one) > 0]
        if not useful:
            return []
        rows, families = [useful[0][1]], {useful[0][0].family}
        least, until_s = self._return(trial, rows[0]) / 6, self.budget.spent_s + work_s
        for move, _ in useful[1 : 2 * _JOINED]:
            if self.budget.spent_s > until_s or self.meets(rows[-1]) or len(rows) >= _JOINED:
                break
            larger = sum(c.kind != "signal" for c in rows[-1].changes[len(trial.changes) :])
            full = larger >= _LARGER and move.changes[0].kind != "signal"
            fresh = not full and move.family not in families and self.judge.has(self._reserve_s())
            one = self.judge.screen(rows[-1], move.changes, trial) if fresh else None
            if one and one.cost < self._least_cost and self._return(rows[-1], one, trial) > least:
                rows.append(one)
                families.add(move.family)
        return rows[1:]

    def _to_plan(
        self, trial: Trial, screened: dict[Move, Trial], joined: Sequence[Trial]
    ) -> Iterator[Trial]:
        """In turn: the best for the money, the best, the cheapest that may do, and each kind."""
        judge, singles = self.judge, list(screened.values())
        useful = [one for one in singles if self._return(trial, one) > 0]
        most = sorted(useful, key=lambda one: -judge.hope(trial, one))
        # The bound is blind to the order of trains, and the old plan to new paths.
        room = [t for t in singles if t.loads.bound > trial.per_hour * (1 + LEAST_GAIN)]
        room = [t for t in room if t.changes[-1].kind != "signal" or t in useful]
        kinds = {_make_up(one): one for one in reversed(room)}
        # Of the rows, the shortest with two larger works: they may pay only together.
        works = [
            t
            for t in joined
            if sum(c.kind != "signal" for c in t.changes[len(trial.changes) :]) > 1
        ]
        enough = useful  # Without a target, any step will do.
        if self.target:
            able = (t for t in (*useful, *joined) if t.loads.bound >= self.target)
            enough = sorted(able, key=lambda one: (not self.meets(one), one.cost))
        rows = [
            enough[:3],
            most[:3],
            [*works[:1], *joined[-1:], *useful[:3]],
            [t for t in room if t in kinds.values()],
        ]
        turns = chain.from_iterable(zip_longest(*rows))
        fresh = dict.fromkeys(chain(filter(None, turns), reversed(joined), useful[:5]))
        return (one for one in fresh if one not in self.planned)

    def _unmeasured(self) -> list[Trial]:
        """Those that would be shown if their plans hold, cheapest first."""
        base = self.judge.base
        if self.target is None:
            better = [t for t in front([*self.planned]) if t is not base]
            return [trial for trial in better if trial not in self._tried]
        fit = (t for t in self.planned if t not in self._tried and self.meets(t, self._doubt))
        gaining = (
            t
            for t in fit
            if t.carried > base.carried
            or t.per_hour > base.per_hour * (1 + LEAST_GAIN)
            or self.judge.is_more_punctual(t)
        )
        return sorted(gaining, key=lambda trial: trial.cost)

    def _measure_best(self) -> Iterator[str]:
        """The cheapest that meet the target; or else a large step, and the best for its money."""
        for thrift in (0.0,) * 3 if self.target else (0.5, 1.0):
            waiting = [trial for trial in self._unmeasured() if trial.cost < self._least_cost]
            if not waiting:
                return
            least = self._worth(self.judge.base)
            best = max(waiting, key=lambda t: (self._worth(t) - least) / (t.cost + 1) ** thrift)
            yield from self._measure(waiting[0] if self.target else best)
            if self.judge.measuring_s > _ROUND * self._whole_s / 2:
                return

    def _measure_others(self) -> Iterator[str]:
        """Other ways to the target, the nearest miss, or the steps between those known."""
        for _ in range(2 * MOST_DESIGNS):
            waiting, shown = self._unmeasured(), self.designs
            if self.target is not None:
                waiting = [t for t in waiting if _is_new(t, shown) or t.cost < self._least_cost]
                waiting *= len(shown) < MOST_DESIGNS - 2
                if not shown and not waiting:
                    nearest = max(
                        self.planned, key=lambda t: (t.carried, round(t.per_hour, 2), -t.cost)
                    )
                    waiting = [nearest] * (nearest not in self._tried and nearest is not self.base)
            elif len(shown) < MOST_DESIGNS:
                steps = [self.judge.base, *shown]
                waiting.sort(key=lambda t: -min(abs(self._step(t) - self._step(s)) for s in steps))
            else:
                return
            if not waiting:
                return
            yield from self._measure(waiting[0])

    def _step(self, trial: Trial) -> float:
        return trial.carried + math.log1p(trial.per_hour)

    def _measure(self, trial: Trial) -> Iterator[str]:
        judge = self.judge
        self._tried.add(trial)
        if not trial.measured and not self.judge.has(0.7 * judge.measuring_s):
            return
        yield "Measuring a design"
        hoped = trial.per_hour
        for one in dict.fromkeys((self._trimmed(trial), trial)):
            if one is trial and not (trial.measured or self.judge.has(0.7 * judge.measuring_s)):
                break
            self._tried.add(one)
            self.planned += [one] * (one not in self.planned)
            hoped = one.per_hour
            judge.measure(one)
            self.found += [one] * (one not in self.found and judge.gains(one))
            if not self.target or self.meets(one) or not self.meets(trial):
                break
        if self.target and hoped >= self.target > one.per_hour:
            # A plan that has been improved over many rounds can beat one made from nothing.
            self._doubt = max(self._doubt, min(hoped / one.per_hour, 1.05))
        yield "Searching"

    def _trimmed(self, trial: Trial) -> Trial:
        """Without the changes that it can do without, the last made first."""
        judge, best = self.judge, trial
        needed = 0.995 * trial.per_hour
        if self.target and self.meets(trial):
            spare = max(self._doubt, 1 + LEAST_GAIN * (judge.measuring_s > HARD_S))
            needed = min(
                needed, max(self.target * spare, judge.base.per_hour * (1 + 2 * LEAST_GAIN))
            )
        until_s = self.budget.spent_s + _ROUND * self._whole_s / 3
        for change in reversed(trial.changes):
            rest = [other for other in best.changes if other is not change]
            if not rest or self.budget.spent_s > until_s or not self.judge.has(judge.measuring_s):
                break
            one = judge.screen(judge.base, rest, best)
            if one and one.carried == best.carried and one.cost < best.cost:
                if one.per_hour < needed <= one.loads.bound and judge.measuring_s <= HARD_S:
                    judge.plan(one)
                best = one if one.per_hour >= needed else best
        return best

    def _take_out(self) -> Iterator[str]:
        """The target is met already: as much as can go while it still is."""
        judge, rows = self.judge, [self.judge.base]
        moves = removals(site_of(judge.base, self.limits)) if "removal" in self.kinds else ()
        self.exhausted = True
        for move in moves:
            if not self.judge.has(judge.measuring_s):
                self.exhausted = False
                break
            yield "Taking out what is not needed"
            if (one := judge.screen(rows[-1], move.changes)) and one.carried == judge.trains:
                if not self.meets(one, 1 + LEAST_GAIN) and one.loads.bound >= (self.target or 0):
                    judge.plan(one)
                rows += [one] * self.meets(one, 1 + LEAST_GAIN)
        for one in reversed(rows[1:]):
            judge.measure(one)
            if self.meets(one):
                self.found.append(one)
            if self.meets(one) or not self.judge.has(judge.measuring_s):
                return


def _make_up(trial: Trial) -> frozenset[Kind]:
    """Its kinds of change. Signals are part of most other work."""
    kinds = frozenset(change.kind for change in trial.changes)
    return kinds - {"signal"} or kinds


def _is_new(trial: Trial, others: Sequence[Trial]) -> bool:
    """Whether it is another idea, and not one of theirs with more added."""
    return not any(other.changes and _make_up(other) <= _make_up(trial) for other in others)


def front(trials: Sequence[Trial]) -> list[Trial]:
    """Cheapest first, those that do measurably more than any that costs less."""
    found: list[Trial] = []
    for trial in sorted(trials, key=lambda t: (t.cost, -t.carried, -t.per_hour)):
        last = found[-1] if found else None
        if not last or (trial.carried, trial.per_hour) > (
            last.carried,
            last.per_hour * (1 + LEAST_GAIN),
        ):
            found.append(trial)
    return found


def spread(trials: list[Trial], most: int) -> list[Trial]:
    if len(trials) <= most:
        return trials
    return [trials[round(n * (len(trials) - 1) / (most - 1))] for n in range(most)]
