"""Services without times: like workings that are to be spread evenly over a cycle."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import gcd

from railcap_gui.operations.workings import Working


@dataclass(frozen=True, eq=False)
class Service:
    workings: Sequence[Working]
    """Those of one period, in their order."""

    @property
    def first(self) -> Working:
        """It stands for them all: they have the same variants."""
        return self.workings[0]

    def extended(self, count: int) -> list[Working]:
        """For a cycle of several periods, in which the numbers of the trains run on."""
        first = self.first
        if count <= len(self.workings):
            return list(self.workings[:count])
        return [
            first.like(
                [
                    m._replace(train=replace(m.train, name=f"{m.movement.name} #{n + 1}", number=n))
                    for m in first.members
                ]
            )
            for n in range(count)
        ]


def services_of(workings: Iterable[Working]) -> list[Service]:
    found: dict[tuple[int, ...], list[Working]] = {}
    for working in (working for working in workings if not working.timetabled):
        found.setdefault(tuple(m.train.index for m in working.members), []).append(working)
    return [Service(sorted(own, key=lambda w: w.members[0].train.number)) for own in found.values()]


def repeats_in_period(services: Sequence[Service]) -> int:
    """How often the shortest pattern with all services in their proportions comes round."""
    return gcd(*(len(service.workings) for service in services))
