"""What cannot be understood in a drawing."""

from dataclasses import dataclass
from typing import Literal

from railcap_gui.layout.model import Point

ProblemKind = Literal[
    "gap",
    "overshoot",
    "dangling",
    "tee",
    "hairpin",
    "overlap",
    "too_short",
    "unclear_node",
    "off_track",
    "no_direction",
    "on_switch",
    "stray_mark",
    "doubled",
    "same_name",
    "lost_rule",
    "guess",
]


@dataclass(frozen=True, slots=True)
class Problem:
    kind: ProblemKind
    cause: str
    remedy: str
    at: Point
    objects: tuple[int, ...] = ()
    """Ids of the objects concerned, the one at fault first."""
    target: Point | None = None
    """Where the thing at fault probably belongs."""

    @property
    def message(self) -> str:
        return f"{self.cause} (at x {self.at[0]:.1f}, y {self.at[1]:.1f}). {self.remedy}."
