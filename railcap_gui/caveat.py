"""A warning that knows its remedy, and how much it could change the answer."""

from collections.abc import Iterable
from enum import IntEnum
from typing import Any, Self


class Weight(IntEnum):
    DECISIVE = 0
    """The figures may be far off, or for something other than the reader thinks."""
    NOTABLE = 1
    SLIGHT = 2


class Caveat(str):
    """Its text is the matter and then the remedy, so that JSON and tables take it as it is."""

    matter: str
    remedy: str
    weight: Weight

    def __new__(cls, matter: str, remedy: str, weight: Weight = Weight.NOTABLE) -> Self:
        made = super().__new__(cls, f"{matter} {remedy}".strip())
        made.matter, made.remedy, made.weight = matter, remedy, weight
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return Caveat, (self.matter, self.remedy, self.weight)

    def about(self, subject: str) -> "Caveat":
        return Caveat(f"{subject}: {self.matter}", self.remedy, self.weight)


def ranked(caveats: Iterable[Caveat]) -> list[Caveat]:
    """Each once, the weightiest first."""
    return sorted(dict.fromkeys(caveats), key=lambda caveat: caveat.weight)
