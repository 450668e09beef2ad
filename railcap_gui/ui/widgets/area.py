"""Chooses where an analysis runs: the whole layout, a switch area, or what is selected."""

from PySide6.QtCore import QSignalBlocker, Signal

from railcap_gui.analyses.strokes import area_highlight
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice


class AreaChooser(Choice):
    chosen = Signal(object)
    """A tuple of junction names, as `Derived.area` takes them. None for the busiest area."""

    def __init__(
        self, session: Session, whole: str = "Whole layout", busiest: bool = False
    ) -> None:
        """With `busiest`, a layout with stations is also offered its busiest switch area."""
        super().__init__()
        self._session = session
        self._whole, self._offers_busiest = whole, busiest
        self._busiest = False
        self._junctions: tuple[str, ...] = ()
        self._entries: list[tuple[str, ...] | None] = []
        self.activated.connect(self._choose)
        self.highlighted.connect(self._preview)

    def show_area(self, junctions: tuple[str, ...], busiest: bool = False) -> None:
        areas = self._session.derived.areas
        self._junctions, self._busiest = junctions, busiest
        self._entries = [(), *(area.junctions[:1] for area in areas)]
        names = [self._whole, *(area.name for area in areas)]
        inside = (i for i, area in enumerate(areas, 1) if junctions[0] in area.junctions)
        current = next(inside, -1) if len(junctions) == 1 else -1 if junctions else 0
        if current < 0:
            current = len(names)
            self._entries.append(junctions)
            names.append(f"Switches {', '.join(dict.fromkeys(junctions))}")
        if self._offers_busiest and areas and self._session.derived.net.tracks:
            current = len(names) if busiest and not junctions else current
            self._entries.append(None)
            names.append("The busiest switch area")
        with QSignalBlocker(self):
            self.clear()
            self.addItems([*names, "Select on the drawing…"])
            self.setCurrentIndex(current)

    def _choose(self, index: int) -> None:
        if index < len(self._entries):
            self.chosen.emit(self._entries[index])
            return
        self.show_area(self._junctions, self._busiest)
        # One name alone stands for its whole switch area, so a lone switch is named twice.
        self._session.display.pick_area(
            "Drag a box round the switches to analyse",
            lambda names: self.chosen.emit(names * 2 if len(names) == 1 else names),
        )

    def _preview(self, index: int) -> None:
        derived = self._session.derived
        inside = 0 < index <= len(derived.areas)
        lit = area_highlight(derived, derived.areas[index - 1]) if inside else None
        self._session.display.hover(lit)

    def hidePopup(self) -> None:
        super().hidePopup()
        self._session.display.hover(None)
