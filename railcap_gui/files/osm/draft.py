"""What the steps of an import share: ids, names and the list of guesses."""

from collections import Counter
from itertools import count

from railcap_gui.layout.model import Note, Point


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
    def __init__(self) -> None:
        self.notes: list[Note] = []
        self._ids = count(1)

    def new_id(self) -> int:
        return next(self._ids)

    def note(self, at: Point, message: str) -> None:
        self.notes.append(Note(self.new_id(), f"Guess {len(self.notes) + 1}", at, message))


def label(tags: dict[str, str], *keys: str) -> str:
    """The first of these tags as a name. Traffic keeps `|` for alternatives."""
    text = next((tags[key] for key in keys if tags.get(key, "").strip()), "")
    return " ".join(text.replace("|", "/").split())
