"""The comparison in a few sentences: which is best, which is enough, and what the others lack."""

from collections.abc import Sequence
from itertools import combinations

from railcap_gui.analyses.result import Result, Value
from railcap_gui.design.comparison.cost import price_warnings
from railcap_gui.design.comparison.entries import FACTS, Lost, lost_trains
from railcap_gui.design.comparison.new_track import unused_track
from railcap_gui.design.comparison.ranking import Ranking, ranking
from railcap_gui.design.comparison.table import Comparison
from railcap_gui.design.comparison.unlike import more_shunting
from railcap_gui.wording import counted, listed


def verdict(comparison: Comparison) -> list[str]:
    """Empty while the capacities are missing or outdated."""
    return [*filter(None, [conclusion(comparison)]), *reasons(comparison)]


def conclusion(comparison: Comparison) -> str:
    """The sentence that a reader could decide by."""
    ranked = ranking(comparison)
    return _Judge(comparison, ranked).conclusion() if ranked else ""


def reasons(comparison: Comparison) -> list[str]:
    ranked = ranking(comparison)
    if ranked is None or len(comparison.entries) == 1:
        return []
    judge = _Judge(comparison, ranked)
    said = [judge.best() * judge.has_capacity, judge.enough(), *judge.lacks(), *judge.too_close()]
    said += [*judge.shunts(), judge.steadier()]
    return [*filter(None, said), *judge.dearer(), *unused_track(comparison)]


def meeting_target(comparison: Comparison) -> list[int]:
    """The positions of those that carry all, fit, and are not too full. The cheapest is first."""
    ranked = ranking(comparison)
    return _Judge(comparison, ranked).meeting if ranked else []


class _Judge:
    def __init__(self, comparison: Comparison, ranked: Ranking) -> None:
        self.comparison, self.ranked = comparison, ranked
        self.names = [entry.name for entry in comparison.entries]
        self.order = sorted(range(len(self.names)), key=lambda n: ranked.places[n])
        self.leaders = [n for n in self.order if ranked.places[n] == 1]
        self.has_capacity = any(self._number("capacity", "trains_per_hour", n) for n in self.order)
        self.target = f"the target of {comparison.target.utilisation_percent:g}% utilisation"
        self.meeting = [n for n in self.order if self.has_capacity and not self._lack(n)]
        self.shunting = more_shunting(comparison)
        # Track that is saved by sending trains to and fro is no saving.
        self.meeting.sort(
            key=lambda n: (self.names[n] in self.shunting, self._number(FACTS, "cost", n))
        )

    def _value(self, group: str, key: str, position: int) -> Value:
        row = self.comparison.row(group, key)
        return row.cells[position].value if row else None

    def _number(self, group: str, key: str, position: int) -> float:
        return float(self._value(group, key, position) or 0)

    def _text(self, group: str, key: str, position: int) -> str:
        row = self.comparison.row(group, key)
        return row.value_text(row.cells[position]) if row else ""

    def _named(self, positions: Sequence[int]) -> str:
        return listed([self.names[n] for n in positions])

    def _per_hour(self, positions: Sequence[int]) -> str:
        numbers = (f"{self._number('capacity', 'trains_per_hour', n):.1f}" for n in positions)
        return listed(list(dict.fromkeys(numbers)))

    def _lack(self, position: int) -> str:
        """What keeps it from the target, as the end of a sentence."""
        entry = self.comparison.entries[position]
        if entry.facts and (lost := [item for item in entry.facts.lost if item.trains]):
            names = listed([item.name for item in lost], 3)
            return f"has no path for {counted(lost_trains(lost), 'train')} ({names})"
        result = entry.outcomes.get("capacity")
        if not isinstance(result, Result) or not self.has_capacity:
            return "has no capacity figure" * self.has_capacity
        if result.not_carried:
            return f"cannot run {listed([name for name, _ in result.not_carried], 3)}"
        used = self._number("capacity", "utilisation", position)
        limit = f"its bottleneck is {self._value('capacity', 'bottleneck_place', position)}"
        if round(used, 2) > 1:
            return f"cannot carry the traffic, which needs {used:.0%} of its capacity: {limit}"
        late = self._value("plan", "fits", position) is False
        if not self.comparison.target.is_met(used):
            also = ", and cannot run the trains at their times" * late
            return f"is {used:.0%} full, which is above the target{also}: {limit}"
        if late:
            return "has the capacity, but cannot run the trains at their times"
        return ""

    def conclusion(self) -> str:
        if len(self.names) == 1:
            return self._alone()
        if not self.has_capacity:
            return self.best()
        if lost := self._lost_everywhere():
            return f"No alternative has a path for {lost.name}: {lost.reason.rstrip('.')}."
        if not self.meeting:
            closest = self._cheapest(self.leaders)
            return f"No alternative meets {self.target}. {self.names[closest]} comes closest."
        first = self.meeting[0]
        chosen = f"The figures favour {self.names[first]}"
        if len(self.meeting) == 1:
            return f"{chosen}: it alone meets the target."
        if self._cheapest(self.meeting) != first:
            return f"{chosen}: it is the cheapest that meets the target without more shunting."
        if first in self.leaders:
            return f"{chosen}: none has more capacity, and none meets the target for less."
        best = self.names[self._cheapest(self.leaders)]
        more = f"{best} offers more, at a higher cost."
        return f"{chosen}: it meets the target at the lowest cost. {more}"

    def _lost_everywhere(self) -> Lost | None:
        lost = [e.facts.lost if e.facts else () for e in self.comparison.entries]
        rows = [{item.index for item in own} for own in lost]
        return next((i for i in lost[0] if i.trains and all(i.index in r for r in rows)), None)

    def shunts(self) -> list[str]:
        return [
            f"In {name}, {listed(rows, 3)} must reverse more often, away from the platforms."
            for name, rows in self.shunting.items()
        ]

    def steadier(self) -> str:
        """Of those that meet the target, one that the ranking by capacity would pass over."""
        row = self.comparison.row("delays", "knock_on_s")
        if row is None or not self.meeting or row.cells[first := self.meeting[0]].value is None:
            return ""
        known = [n for n in self.meeting if row.cells[n].value is not None]
        best = min(known, key=lambda n: self._number("delays", "knock_on_s", n))
        if row.cells[best].outdated or not all(
            row.differs(n, best) for n in (first, *self.leaders)
        ):
            return ""
        own, other = (row.value_text(row.cells[n]) for n in (best, first))
        return (
            f"{self.names[best]} has the least knock-on delay: {own} a train against {other} for "
            f"{self.names[first]}."
        )

    def _cheapest(self, positions: Sequence[int]) -> int:
        return min(positions, key=lambda n: self._number(FACTS, "cost", n))

    def _alone(self) -> str:
        name, lack = self.names[0], self._lack(0)
        if not lack and not self.has_capacity:
            rate = self._value("locking", "rate", 0)
            return f"{name} has a locking rate of {rate:.1%}." if isinstance(rate, float) else ""
        used = self._text("capacity", "utilisation", 0)
        said = f"meets the target: the traffic uses {used} of its capacity"
        return f"{name} {lack or f'{said} of {self._per_hour([0])} trains an hour'}."

    def _more(self, one: int, other: int) -> str:
        costs = self.comparison.row(FACTS, "cost")
        more = (costs.shown[one] or 0) - (costs.shown[other] or 0) if costs else 0
        amount = f"{more / 1e6:,.1f} million" if more >= 1e5 else f"{more:,.0f}"
        return f"{amount} {self.comparison.prices.currency}".strip() if more >= 0.5 else ""

    def dearer(self) -> list[str]:
        """What those that are not ruled out cost beyond the cheapest that will do."""
        first, *others = self.meeting or [0]
        said = [
            f"{self.names[n]} costs {more} more"
            for n in others[:3]
            if (more := self._more(n, first))
        ]
        if not said:
            return []
        prices = ", at placeholder prices" * bool(price_warnings(self.comparison.prices))
        return [f"Against {self.names[first]}, {listed(said)}{prices}."]

    def best(self) -> str:
        leaders, rest = self.leaders, self.order[len(self.leaders) :]
        if not self.has_capacity:
            basis = "With no traffic carried, only the track can be judged"
            if not self.comparison.row("locking", "rate"):
                return "No alternative carries any of the traffic."
            if not rest:
                return f"{basis}, and the locking rates are the same."
            rate = self._text("locking", "rate", leaders[0])
            return f"{basis}: the locking rate is lowest in {self._named(leaders)}, at {rate}."
        if not rest:
            return (
                f"There is no measurable difference between {self._named(leaders)}: they can "
                f"carry {self._per_hour(leaders)} trains an hour."
            )
        one, second = len(leaders) == 1, rest[0]
        start = f"{self._named(leaders)} {'performs' if one else 'perform'} best"
        group, key = self.ranked.parted_by(leaders[0], second)
        if group == "capacity":
            return f"{start}, with {self._against(leaders)}."
        if group == "delays":
            own, other = (self._text(group, key, n) for n in (leaders[0], second))
            against = f"against {other} for {self.names[second]}"
            if self._value(group, key, second) is None:
                against = f"while queues grow without end in {self.names[second]}"
                if isinstance(self.comparison.entries[second].outcomes[group], str):
                    against = f"and not known for {self.names[second]}"
            equals = self._equals()
            most = "have the most capacity" if equals != self.order else "are alike in capacity"
            return (
                f"{self._named(equals)} {most}, with {self._against(equals)}. Of these, {start}: "
                f"knock-on delay is {own} a train {against}."
            )
        return f"{start}, by carrying more of the traffic."

    def _equals(self) -> list[int]:
        """The leaders, and those that only delays set apart from them."""
        places = next(own for row, own in self.ranked.tiers if row.group == "capacity")
        return [n for n in self.order if places[n] == 1]

    def _against(self, first: Sequence[int]) -> str:
        rest = [f"{self._per_hour([n])} for {self.names[n]}" for n in self.order if n not in first]
        return f"{self._per_hour(first)} trains an hour" + f" against {listed(rest, 6)}" * bool(
            rest
        )

    def enough(self) -> str:
        if not self.meeting:
            return ""
        shares = [self._text("capacity", "utilisation", n) for n in self.meeting]
        used = listed(shares if len(set(shares)) > 1 else shares[:1], 5)
        one = len(self.meeting) == 1
        return (
            f"{self._named(self.meeting)} {'meets' if one else 'meet'} {self.target}: the traffic "
            f"uses {used} of {'its' if one else 'their'} capacity."
        )

    def lacks(self) -> list[str]:
        by_lack: dict[str, list[int]] = {}
        for position in self.order:
            by_lack.setdefault(self._lack(position), []).append(position)
        return [
            f"{'Each of ' * (len(own) > 1)}{self._named(own)} {lack}."
            for lack, own in by_lack.items()
            if lack
        ]

    def too_close(self) -> list[str]:
        row = self.comparison.row("capacity", "trains_per_hour")
        if row is None or len(self.leaders) == len(self.names):
            return []
        pairs = [
            self._named(pair)
            for pair in combinations(self.order, 2)
            if all(row.cells[n].value and not row.cells[n].less_traffic for n in pair)
            and not row.differs(*pair)
        ]
        text = f"There is no measurable difference in capacity between {'; '.join(pairs[:4])}."
        return [text] * bool(pairs)
