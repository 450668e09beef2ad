"""What every tool is: it turns a gesture into a proposal, shows that as a ghost, and commits it."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar, Protocol

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QKeyEvent, QPainter

from railcap_gui.errors import InputError
from railcap_gui.layout.alignments import Alignment, alignments_of, main_line
from railcap_gui.layout.model import Layout, Point
from railcap_gui.layout.snapping import Snap, Snapper
from railcap_gui.layout.view import View
from railcap_gui.paint import ghost
from railcap_gui.paint.scene import Scene
from railcap_gui.settings import DrawingSettings, InterlockingSettings
from railcap_gui.tracknet.preview import Preview
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.plain import sentence
from railcap_gui.wording import counted

DRAG_PX = 5.0
"""A press and a release closer together than this are a click."""
# Up to here a ghost's locking rate can follow the pointer.
_LIVE_LINES = 400
NO_SHAPING = "track is shaped in its true form: turn View → Schematic off, or redraw as schematic"
_KM_KEYS = ("k", "@")
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class Surface(Protocol):
    """What a tool needs of the canvas."""

    session: Session
    view: View
    just_drawn: frozenset[int]
    plates: dict[int, QRectF]

    def shown(self) -> Scene: ...

    def hand_back(self) -> None: ...


def px_of(canvas: Surface, at: Point) -> Point:
    """Where a true place is on screen."""
    projection = canvas.shown().projection
    return canvas.view.to_px(projection.point(at) if projection else at)


@dataclass(frozen=True, slots=True)
class Pointer:
    px: Point
    at: Point
    """The true place, also in a schematic."""
    view: View
    """Gives the scale and the direction of the true track around it, as they appear."""
    free: bool = False
    """Ctrl is held, which turns snapping off."""
    shift: bool = False
    exact: bool = False
    """Its kilometre was typed."""


@dataclass(frozen=True, slots=True)
class Proposal:
    name: str
    """Of the undo step."""
    layout: Layout
    label: str = ""


class Tool:
    KEY: ClassVar[str] = ""
    """Also the name of its icon."""
    TITLE: ClassVar[str] = ""
    SHORTCUT: ClassVar[str] = ""
    HINT: ClassVar[str] = ""
    CURSOR: ClassVar[Qt.CursorShape] = Qt.CursorShape.CrossCursor
    SHAPES: ClassVar[bool] = False
    """It puts track in free space, of which a schematic view has none."""
    TAKES_KM: ClassVar[bool] = True

    def __init__(self, canvas: Surface) -> None:
        self.canvas = canvas
        self.session = canvas.session
        self.pointer: Pointer | None = None
        self.proposal: Proposal | None = None
        self.refusal = ""
        self.snapped: Point | None = None
        self.typed_km: str | None = None
        # Snapping makes the pointer ask for the same often.
        self._locking = lru_cache(maxsize=4)(Preview().locking)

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
        pointer, row_m = self.pointer, self.settings.row_spacing_m
        if pointer is None:
            return Snapper(self.session.hits, self.canvas.view, row_m)
        return Snapper(self.session.hits, pointer.view, row_m, exact=pointer.exact)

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
            if self.SHAPES and self.canvas.shown().projection:
                raise InputError(NO_SHAPING)
            self.pointer = self._at_typed_km(pointer)
            self.proposal = self.propose(self.pointer)
        except InputError as error:
            self.proposal, self.refusal = None, sentence(str(error))

    def _at_typed_km(self, pointer: Pointer) -> Pointer:
        """As far to the side of the main line as the pointer is, and so on the same track."""
        track = main_line(self.session.layout) if self.typed_km else None
        if track is None:
            return replace(pointer, exact=False)
        along_m = 1000 * float(f"0{self.typed_km}")
        if along_m > track.length_m + 1e-6:
            raise InputError(f"km {self.typed_km}: the line ends at km {track.length_m / 1000:.3f}")
        at = track.point_at(along_m, track.locate(pointer.at)[1])
        return replace(pointer, at=at, exact=True)

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)
        self.commit()

    def double_click(self, pointer: Pointer) -> None:
        """Takes the place of the second press. Its release is not passed on."""

    def key(self, event: QKeyEvent) -> bool:
        """Before a gesture a number is the kilometre to click at; during one, it is after a K."""
        pointer, text = self.pointer, event.text().replace(",", ".")
        if pointer is None or not self.TAKES_KM or main_line(self.session.layout) is None:
            return False
        if text.lower() in _KM_KEYS:
            self.typed_km = ""
        elif self.typed_km is None and (self.busy or not text.isdecimal()):
            return False
        elif event.key() in _ENTER:
            self.press(pointer)
            self.release(pointer)
            self.typed_km = None
            return True
        elif event.key() == Qt.Key.Key_Backspace:
            self.typed_km = self.typed_km[:-1] if self.typed_km else None
        elif (longer := _with_digit(self.typed_km or "", text)) is not None:
            self.typed_km = longer
        else:
            return False
        self.move(pointer)
        return True

    def finish(self) -> None:
        """A right click during a gesture."""
        self.abort()

    def abort(self) -> None:
        """Ends the gesture without a trace."""
        self.pointer = self.proposal = self.snapped = self.typed_km = None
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
                self.canvas.just_drawn = self.session.selection.ids
        elif refusal:
            self.session.say(refusal)

    def paint(self, painter: QPainter) -> None:
        view, theme = self.canvas.view, self.session.display.theme
        projection, parts = self.canvas.shown().projection, [self.refusal or self.km_text]
        if self.proposal:
            old = set(map(id, self.session.layout.objects()))
            changed = [item for item in self.proposal.layout.objects() if id(item) not in old]
            shown = list(map(projection.item, changed)) if projection else changed
            ghost.paint_objects(painter, view, shown, theme)
            parts += [self.proposal.label, self.results_text]
        if self.snapped:
            ghost.paint_snap(painter, px_of(self.canvas, self.snapped), theme)
        if self.pointer and (text := "  ·  ".join(filter(None, parts))):
            ghost.paint_tag(painter, view, self.pointer.px, text, theme, bool(self.refusal))

    @property
    def results_text(self) -> str:
        """What the ghost would do to the routes."""
        if self.proposal is None or len(self.proposal.layout.lines) > _LIVE_LINES:
            return ""
        overlap_m = self.session.study.settings.get(InterlockingSettings).overlap_m
        count, locked = self._locking(self.proposal.layout, overlap_m)
        return f"{counted(count, 'route')}, {locked / count**2:.1%} locked" if count else ""

    @property
    def km_text(self) -> str:
        if self.typed_km is not None:
            return f"km {self.typed_km}▏"
        track = main_line(self.session.layout) if self.snapped else None
        if track is None or self.snapped is None:
            return ""
        along_m = track.locate(self.snapped)[0]
        abreast = 0 < along_m < track.length_m or track.passes(self.snapped)
        return f"km {along_m / 1000:.3f}" if abreast else ""


def _with_digit(typed: str, text: str) -> str | None:
    """None if the text is no part of a number."""
    if not text or text not in "0123456789.":
        return None
    return typed + text if len(typed) < 7 and not (text == "." and "." in typed) else typed


class SpanTool(Tool):
    """A gesture from one place to another: a drag, or two clicks. A number may be typed."""

    TYPED: ClassVar[bool] = True

    def __init__(self, canvas: Surface) -> None:
        super().__init__(canvas)
        self.start: Snap | None = None
        self.began: Pointer | None = None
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
        on = self.session.hits.line(pointer.view, pointer.at)
        if on is None:
            raise InputError("start on a track")
        found = Snap(on.at, on, None, on.heading_deg) if pointer.free else self.snap(pointer)
        self.snapped = found.at
        return found

    def track_from(self, start: Snap, pointer: Pointer) -> tuple[Alignment, float]:
        """The track of the start, running towards the pointer, and how far along it that is."""
        assert start.on
        track = alignments_of(self.session.layout.lines).through(start.on.line)
        start_m, end_m = track.locate(start.at)[0], track.locate(pointer.at)[0]
        return (
            (track, start_m) if end_m >= start_m else (track.reversed(), track.length_m - start_m)
        )

    def span(self, start: Snap, pointer: Pointer) -> Proposal | None:
        raise NotImplementedError

    def propose(self, pointer: Pointer) -> Proposal | None:
        if self.start is None:
            self.begin(pointer)
            return None
        return self.span(self.start, pointer)

    def press(self, pointer: Pointer) -> None:
        self.move(pointer)
        if self.start is None and not self.refusal and self.pointer:
            self.start, self._pressed = self.begin(self.pointer), pointer.px
            self.began, self.typed_km = self.pointer, None

    def release(self, pointer: Pointer) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed is None or math.dist(pressed, pointer.px) >= DRAG_PX:
            super().release(pointer)

    def key(self, event: QKeyEvent) -> bool:
        if not self.typed and super().key(event):
            return True
        if not self.busy or self.pointer is None:
            return False
        text = event.text().replace(",", ".")
        if event.key() in _ENTER:
            self.enter()
            return True
        if event.key() == Qt.Key.Key_Backspace and self.typed:
            self.typed = self.typed[:-1]
        elif self.TYPED and (longer := _with_digit(self.typed, text)) is not None:
            self.typed = longer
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
