"""What every tool is: it turns a gesture into a proposal, shows that as a ghost, and commits it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Protocol

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QPainter

from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout, Point
from railcap_gui.layout.snapping import Snap, Snapper
from railcap_gui.layout.view import View
from railcap_gui.paint import ghost
from railcap_gui.settings import DrawingSettings
from railcap_gui.tracknet.derived import Derived
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.plain import sentence

DRAG_PX = 5.0
"""A press and a release closer together than this are a click."""
# Up to here a ghost's locking rate can follow the pointer.
_LIVE_LINES = 40
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class Surface(Protocol):
    """What a tool needs of the canvas."""

    session: Session
    view: View

    def hand_back(self) -> None: ...


@dataclass(frozen=True, slots=True)
class Pointer:
    px: Point
    at: Point
    free: bool = False
    """Ctrl is held, which turns snapping off."""
    shift: bool = False


@dataclass(frozen=True)
class Proposal:
    name: str
    """Of the undo step."""
    layout: Layout
    label: str = ""

    @cached_property
    def rate(self) -> float | None:
        if len(self.layout.lines) > _LIVE_LINES:
            return None
        derived = Derived(self.layout)
        return derived.table.locked_cells / len(derived.routes) ** 2 if derived.routes else None


class Tool:
    KEY: ClassVar[str] = ""
    """Also the name of its icon."""
    TITLE: ClassVar[str] = ""
    SHORTCUT: ClassVar[str] = ""
    HINT: ClassVar[str] = ""
    CURSOR: ClassVar[Qt.CursorShape] = Qt.CursorShape.CrossCursor

    def __init__(self, canvas: Surface) -> None:
        self.canvas = canvas
        self.session = canvas.session
        self.pointer: Pointer | None = None
        self.proposal: Proposal | None = None
        self.refusal = ""
        self.snapped: Point | None = None

    @property
    def hint(self) -> str:
        return self.HINT

    @property
    def busy(self) -> bool:
        """Whether a gesture is under way."""
        return False

    @property
    def settings(self) -> DrawingSettings:
        return self.session.study.settings.get(DrawingSettings)

    @property
    def snapper(self) -> Snapper:
        return Snapper(self.session.hits, self.canvas.view, self.settings.row_spacing_m)

    def snap(self, pointer: Pointer, start: Snap | None = None) -> Snap:
        found = Snap(pointer.at) if pointer.free else self.snapper.snap(pointer.at, start)
        self.snapped = None if pointer.free else found.at
        return found

    def propose(self, pointer: Pointer) -> Proposal | None:
        """What would be made if the gesture ended here. InputError says why nothing would."""
        return None

    def press(self, pointer: Pointer) -> None:
        self.move(pointer)

    def move(self, pointer: Pointer) -> None:
        self.pointer, self.refusal, self.snapped = pointer, "", None
        try:
            self.proposal = self.propose(pointer)
        except InputError as error:
            self.proposal, self.refusal = None, sentence(str(error))

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)
        self.commit()

    def double_click(self, pointer: Pointer) -> None:
        """Takes the place of the second press. Its release is not passed on."""

    def key(self, event: QKeyEvent) -> bool:
        return False

    def finish(self) -> None:
        """A right click during a gesture."""
        self.abort()

    def abort(self) -> None:
        """Ends the gesture without a trace."""
        self.pointer = self.proposal = self.snapped = None
        self.refusal = ""

    def leave(self) -> None:
        """Another tool takes over."""

    def commit(self) -> None:
        """Makes the proposal, and selects what is new, so that its properties are at hand."""
        proposal, refusal, before = self.proposal, self.refusal, self.session.layout.next_id()
        self.abort()
        if proposal:
            self.session.edit_layout(proposal.name, proposal.layout)
            new = [item for item in proposal.layout.objects() if item.id >= before]
            if new:
                self.session.select_ids(item.id for item in new if type(item) is type(new[0]))
        elif refusal:
            self.session.say(refusal)

    def paint(self, painter: QPainter) -> None:
        view, theme = self.canvas.view, self.session.display.theme
        text = self.refusal
        if self.proposal:
            old = set(map(id, self.session.layout.objects()))
            changed = [item for item in self.proposal.layout.objects() if id(item) not in old]
            ghost.paint_objects(painter, view, changed, theme)
            rate = None if self.session.derived.has_overlaps else self.proposal.rate
            parts = (self.proposal.label, "" if rate is None else f"locking rate {rate:.1%}")
            text = "  ·  ".join(part for part in parts if part)
        if self.snapped:
            ghost.paint_snap(painter, view.to_px(self.snapped), theme)
        if text and self.pointer:
            ghost.paint_tag(painter, view, self.pointer.px, text, theme, bool(self.refusal))


class SpanTool(Tool):
    """A gesture from one place to another: a drag, or two clicks. A number may be typed."""

    TYPED: ClassVar[bool] = True

    def __init__(self, canvas: Surface) -> None:
        super().__init__(canvas)
        self.start: Snap | None = None
        self.typed = ""
        self._pressed: Point | None = None

    @property
    def busy(self) -> bool:
        return self.start is not None

    @property
    def typed_m(self) -> float | None:
        return float(f"0{self.typed}") or None

    def begin(self, pointer: Pointer) -> Snap:
        """Where a gesture would start. By default that has to be on a track."""
        on = self.session.hits.line(self.canvas.view, pointer.at)
        if on is None:
            raise InputError("start on a track")
        found = Snap(on.at, on, None, on.heading_deg) if pointer.free else self.snap(pointer)
        self.snapped = found.at
        return found

    def span(self, start: Snap, pointer: Pointer) -> Proposal | None:
        raise NotImplementedError

    def propose(self, pointer: Pointer) -> Proposal | None:
        if self.start is None:
            self.begin(pointer)
            return None
        return self.span(self.start, pointer)

    def press(self, pointer: Pointer) -> None:
        self.move(pointer)
        if self.start is None and not self.refusal:
            self.start, self._pressed = self.begin(pointer), pointer.px

    def release(self, pointer: Pointer) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed is None or math.dist(pressed, pointer.px) >= DRAG_PX:
            super().release(pointer)

    def key(self, event: QKeyEvent) -> bool:
        if not self.busy or self.pointer is None:
            return False
        text = event.text().replace(",", ".")
        if event.key() in _ENTER:
            self.enter()
            return True
        if event.key() == Qt.Key.Key_Backspace and self.typed:
            self.typed = self.typed[:-1]
        elif self.TYPED and text and text in "0123456789.":
            fits = len(self.typed) < 6 and not (text == "." and "." in self.typed)
            self.typed += text if fits else ""
        else:
            return False
        self.move(self.pointer)
        return True

    def enter(self) -> None:
        self.commit()

    def abort(self) -> None:
        super().abort()
        self.start, self.typed, self._pressed = None, "", None

    def length_text(self, length_m: float) -> str:
        if self.typed:
            return f"{self.typed}▏m"
        return f"{length_m:,.1f} m" if length_m < 20 else f"{length_m:,.0f} m"
