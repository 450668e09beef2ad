"""What cannot be understood in a drawing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from railcap_gui.caveat import Caveat, Weight
from railcap_gui.layout.model import Note, NoteKind, Point, RouteRule
from railcap_gui.wording import counted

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
    "stray_turnout",
    "doubled",
    "same_name",
    "lost_rule",
    "interlaced",
    "unprotected",
    NoteKind,
]

_NOTE_REMEDIES: dict[NoteKind, str] = {
    "guess": "Correct it if it is wrong, then confirm",
    "left_out": "Confirm if it does not matter here",
    "few_signals": "Draw the real ones, or let Railcap place signals",
    "apart": "Join them if the map is wrong, or confirm",
}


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
    rule: RouteRule | None = None
    """The one that has no effect."""

    @property
    def message(self) -> Caveat:
        where = f"(at x {self.at[0]:.1f}, y {self.at[1]:.1f})"
        return Caveat(f"{self.cause} {where}.", f"{self.remedy}.")

    @property
    def is_fault(self) -> bool:
        """As opposed to what an import merely asks to have confirmed."""
        return self.kind not in ("guess", "left_out")


def warnings_about(problems: Sequence[Problem]) -> list[Caveat]:
    """What every figure must be read with. A lack of signals spoils them all, so it comes first."""
    found = [
        Caveat(f"{one.cause}.", f"{one.remedy}.", Weight.DECISIVE)
        for one in problems
        if one.kind == "few_signals"
    ]
    if faults := sum(one.is_fault for one in problems) - len(found):
        matter = f"The drawing has {counted(faults, 'open problem')}."
        found.append(Caveat(matter, "The list of problems has a remedy for each."))
    guesses, omissions = (sum(p.kind == kind for p in problems) for kind in ("guess", "left_out"))
    left = [counted(guesses, "guess", "guesses")] * bool(guesses)
    left += [counted(omissions, "omission")] * bool(omissions)
    if left:
        matter = f"The import left {' and '.join(left)} to confirm."
        found.append(Caveat(matter, "See the list of problems.", Weight.SLIGHT))
    return found


def of_note(note: Note) -> Problem:
    return Problem(note.kind, note.message, _NOTE_REMEDIES[note.kind], note.at, (note.id,))
