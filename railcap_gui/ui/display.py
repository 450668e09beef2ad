"""What panels show on the drawing, and what they ask of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QObject, Signal

from railcap_gui.analyses.result import Overlay
from railcap_gui.layout.model import Line, Point
from railcap_gui.paint.theme import LIGHT, Theme

NO_OVERLAY = "No overlay"
Offer = Overlay | Callable[[], Overlay]


@dataclass(frozen=True, slots=True)
class Pick:
    """What the user clicked."""

    at: Point
    """On the track."""
    line: Line
    place: str = ""
    """The boundary, buffer, signal or station track there, if there is one."""
    kind: Literal["boundary", "buffer", "signal", "station track", "junction", ""] = ""
    group: str = ""


@dataclass(frozen=True, slots=True)
class Request:
    prompt: str
    wants: Literal["place", "point", "part", "area", "ground"]
    answer: Callable[..., None]
    cancelled: Callable[[], None] | None = None


class Display(QObject):
    changed = Signal()
    offers_changed = Signal()
    theme_changed = Signal()
    requested = Signal(object)
    evidence_wanted = Signal(str)
    """The key of an analysis or a panel, which the window is to turn to."""
    focused = Signal(object)
    """Points that the canvas is to bring into view."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.theme: Theme = LIGHT
        self.offers: dict[str, Offer] = {}
        self.outdated = False
        self._owner = ""
        self._chosen: dict[str, str] = {}
        self._kept = ""
        """The choice of an overlay that is there whatever the panel, and so outlasts it."""
        self._standing: dict[str, Offer] = {}
        self._highlight: Overlay | None = None
        self._hover: Overlay | None = None

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.theme_changed.emit()

    def offer(self, owner: str, overlays: Mapping[str, Offer], outdated: bool = False) -> None:
        """The overlays to choose from, by title. A function is only called if it is chosen."""
        self._owner, self.offers, self.outdated = owner, dict(overlays), outdated
        self.offers_changed.emit()
        self.changed.emit()

    def offer_always(self, title: str, overlay: Offer | None) -> None:
        """One more overlay, which is there whatever the panel. None withdraws it."""
        self._standing.pop(title, None)
        if overlay is not None:
            self._standing[title] = overlay
        self.offers_changed.emit()
        self.changed.emit()

    @property
    def titles(self) -> list[str]:
        return [*self.offers, *self._standing, NO_OVERLAY]

    @property
    def chosen(self) -> str:
        """Each panel's choice is kept, also while an alternative does not offer it."""
        title = self._kept if self._kept in self._standing else self._chosen.get(self._owner)
        return title if title in self.titles else next(iter(self.offers), NO_OVERLAY)

    def choose(self, title: str) -> None:
        self._kept = title if title in self._standing else ""
        if not self._kept:
            self._chosen[self._owner] = title
        self._highlight = self._hover = None
        self.offers_changed.emit()
        self.changed.emit()

    def choose_as_before(self) -> None:
        """Returns from an overlay that is always there to the panel's own choice."""
        self._kept = ""
        self._highlight = self._hover = None
        self.offers_changed.emit()
        self.changed.emit()

    def highlight(self, overlay: Overlay | None) -> None:
        """Shown in place of the overlay, until Escape, an edit or another panel ends it."""
        if overlay is not self._highlight or self._hover is not None:
            self._highlight, self._hover = overlay, None
            self.changed.emit()

    def hover(self, overlay: Overlay | None) -> None:
        """Shown in place of both, while the pointer rests on something."""
        if overlay is not self._hover:
            self._hover = overlay
            self.changed.emit()

    @property
    def shown(self) -> Overlay | None:
        return self._hover or self._highlight or self.chosen_overlay

    @property
    def chosen_overlay(self) -> Overlay | None:
        offers = self.offers if self.chosen in self.offers else self._standing
        overlay = offers.get(self.chosen)
        if callable(overlay):
            overlay = offers[self.chosen] = overlay()
        return overlay

    @property
    def highlighting(self) -> bool:
        return bool(self._hover or self._highlight)

    @property
    def shown_is_outdated(self) -> bool:
        return self.outdated and self.chosen in self.offers and not self.highlighting

    def focus(self, points: Sequence[Point]) -> None:
        self.focused.emit(list(points))

    def pick_place(
        self,
        prompt: str,
        answer: Callable[[Pick], None],
        cancelled: Callable[[], None] | None = None,
    ) -> None:
        """Asks for a click on a boundary, buffer, signal or station track."""
        self.requested.emit(Request(prompt, "place", answer, cancelled))

    def pick_point(
        self,
        prompt: str,
        answer: Callable[[Pick], None],
        cancelled: Callable[[], None] | None = None,
    ) -> None:
        """Asks for a click anywhere on the track."""
        self.requested.emit(Request(prompt, "point", answer, cancelled))

    def pick_area(self, prompt: str, answer: Callable[[tuple[str, ...]], None]) -> None:
        """Asks for a rubber band. The answer is the names of the junctions within it."""
        self.requested.emit(Request(prompt, "area", answer))

    def pick_part(self, prompt: str, answer: Callable[[Pick], None]) -> None:
        """Asks for a click on a signal, station track, junction or line."""
        self.requested.emit(Request(prompt, "part", answer))

    def pick_ground(self, prompt: str, answer: Callable[[tuple[Point, ...]], None]) -> None:
        """Asks for a rubber band. The answer is the true corners of the ground within it."""
        self.requested.emit(Request(prompt, "ground", answer))
