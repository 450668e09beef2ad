"""What the steps of an import share: ids, names, guesses and the account of what is left out."""

import math
from collections import Counter
from itertools import count

from railcap_gui.layout.model import Note, NoteKind, Point
from railcap_gui.wording import counted, listed

_PLURALS = {"switch": "switches"}


class Names:
    """Hands out names that no other of its objects has."""

    def __init__(self) -> None:
        self.taken: set[str] = set()
        self._last: Counter[str] = Counter()

    def unique(self, name: str) -> str:
        result = name
        while result in self.taken:
            self._last[name] += 1
            result = f"{name} ({self._last[name] + 1})"
        self.taken.add(result)
        return result

    def numbered(self, prefix: str) -> str:
        while True:
            self._last[prefix] += 1
            if (name := f"{prefix}{self._last[prefix]}") not in self.taken:
                return self.unique(name)


class Draft:
    """Each railway element of the file is counted, and is then used or left out with a reason."""

    def __init__(self, middle: Point) -> None:
        self.middle = middle
        self._notes: list[Note] = []
        self._ids = count(1)
        self._found: Counter[str] = Counter()
        self._left_out: dict[tuple[str, str], list[tuple[str, Point | None]]] = {}

    def new_id(self) -> int:
        return next(self._ids)

    def note(self, at: Point, message: str, kind: NoteKind = "guess") -> None:
        self._notes.append(Note(self.new_id(), f"Note {len(self._notes) + 1}", at, message, kind))

    def count(self, what: str, more: int = 1) -> None:
        self._found[what] += more

    def leave_out(self, what: str, reason: str, which: str, at: Point | None) -> None:
        self._left_out.setdefault((what, reason), []).append((which, at))

    def nearest(self, points: list[Point]) -> Point:
        """To the middle of the track, so that a note lies where the user is looking."""
        return min(points, key=lambda at: math.dist(at, self.middle), default=self.middle)

    def summary(self) -> tuple[Note, ...]:
        """The guesses, and then one note for each kind of element and reason to leave it out."""
        for (what, reason), items in sorted(self._left_out.items()):
            at = self.nearest([at for _, at in items if at])
            names = [which for which, _ in sorted(items, key=lambda item: item[1] != at)]
            share = f"{len(items):,} of {counted(self._found[what], what, _PLURALS.get(what, ''))}"
            self.note(at, f"Left out {share}: {reason}. See {listed(names, 3)}", "left_out")
        self._left_out.clear()
        return tuple(self._notes)
