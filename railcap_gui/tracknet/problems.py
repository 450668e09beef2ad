"""What cannot be understood in a drawing."""

from dataclasses import dataclass
from typing import Literal

from railcap_gui.layout.model import Note, NoteKind, Point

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
    "interlaced",
    "unprotected",
    NoteKind,
]

_NOTE_REMEDIES: dict[NoteKind, str] = {
    "guess": "Correct it if it is wrong, then confirm",
    "left_out": "Draw what is needed, then confirm",
    "few_signals": "Draw the real ones, or let Railcap place signals (--place-signals)",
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

    @property
    def message(self) -> str:
        return f"{self.cause} (at x {self.at[0]:.1f}, y {self.at[1]:.1f}). {self.remedy}."

    @property
    def is_fault(self) -> bool:
        """As opposed to what an import merely asks to have confirmed."""
        return self.kind not in ("guess", "left_out")


def of_note(note: Note) -> Problem:
    return Problem(note.kind, note.message, _NOTE_REMEDIES[note.kind], note.at, (note.id,))
