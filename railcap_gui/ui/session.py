"""The open study: its history, the alternative in view, and what is derived from that."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Qt, Signal

from railcap_gui.layout.hits import Hits, Vertex
from railcap_gui.layout.model import Layout, LayoutObject, Point
from railcap_gui.settings import InterlockingSettings, Section
from railcap_gui.study.history import Edit, History
from railcap_gui.study.model import Alternative, Study
from railcap_gui.tracknet.derived import Derived
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.movements import unrouted
from railcap_gui.ui.display import Display
from railcap_gui.ui.jobs import Jobs
from railcap_gui.ui.recent import Recent
from railcap_gui.ui.result_store import ResultStore

# A layout with more lines is derived in the background, since that could stall the window.
QUICK_LINES = 200
# On opening there is the view to choose and every widget to fill as well.
_QUICK_LINES_TO_OPEN = 60
# The trains' paths are found in the background too beyond this: searches times lines.
_QUICK_SEARCHING = 3000


@dataclass(frozen=True, slots=True)
class Selection:
    ids: frozenset[int] = frozenset()
    vertices: frozenset[Vertex] = frozenset()
    """Of lines that are not selected whole."""
    node: Point | None = None
    """The place of a switch, crossing or free end, which is derived and has no id."""

    def __bool__(self) -> bool:
        return bool(self.ids or self.vertices or self.node)


class Session(QObject):
    opened = Signal()
    """Another study has taken the place of the last."""
    edited = Signal()
    """The study or the alternative in view is another. `changed` follows, at once or soon."""
    changed = Signal()
    """As `edited`, once routes and conflicts are ready too."""
    selected = Signal()
    key_selected = Signal(str)
    """A train, or whatever else results tie together by a key. Empty for none."""
    said = Signal(str)
    _finished = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.results = ResultStore(self.jobs, self)
        self.display = Display(self)
        self.history = History(Study())
        self.saved: Study | None = self.study
        self.selection = Selection()
        self.key = ""
        self.ready = True
        self.preparers: list[Callable[[Inputs], object]] = []
        """Run in the background with a large layout, to fill `Derived.keep` for their widgets."""
        self._number = self.study.alternatives[0].id
        self._derived: Recent[tuple[Layout, float], Derived] = Recent(12)
        self._inputs: Recent[Inputs, Inputs] = Recent(12)
        self._current: Inputs | None = None
        self._hits = Hits(self.layout)
        self._thread: threading.Thread | None = None
        self._finished.connect(self._take_over, Qt.ConnectionType.QueuedConnection)

    @property
    def study(self) -> Study:
        return self.history.study

    @property
    def alternative(self) -> Alternative:
        return self.study.alternative(self._number)

    @property
    def layout(self) -> Layout:
        return self.alternative.layout

    @property
    def inputs(self) -> Inputs:
        if self._current is None:
            self._current = self.inputs_of(self.alternative)
        return self._current

    @property
    def derived(self) -> Derived:
        """Always that of the layout in view. While `ready` is false, using it means waiting."""
        return self.inputs.derived

    @property
    def hits(self) -> Hits:
        if self._hits.layout is not self.layout:
            self._hits = Hits(self.layout)
        return self._hits

    @property
    def modified(self) -> bool:
        return self.study is not self.saved

    def inputs_of(self, alternative: Alternative) -> Inputs:
        """With all that has been derived for them before."""
        inputs = self.study.inputs(alternative)
        if known := self._inputs.get(inputs):
            return known
        key = (inputs.layout, inputs.settings.get(InterlockingSettings).overlap_m)
        derived = self._derived.get(key) or self._derived.put(key, Derived(*key))
        return self._inputs.put(inputs, inputs.using(derived))

    def open(self, study: Study, saved: bool = True) -> None:
        self.history = History(study)
        self.saved = study if saved else None
        self._number = study.alternatives[0].id
        self.selection, self.key = Selection(), ""
        self._update(opened=True)

    def mark_saved(self) -> None:
        self.saved = self.study
        self.history.seal()

    def edit(self, name: str, study: Study, merge_key: str = "", show: int | None = None) -> None:
        """One undoable step. `show` is the id of the alternative to turn to with it."""
        if study == self.study:
            return
        if show is not None and show != self._number:
            self._number, self.selection = show, Selection()
        self.history.push(Edit(name, study, self._number, merge_key))
        self._update()

    def edit_layout(self, name: str, layout: Layout, merge_key: str = "") -> None:
        self.edit(name, self.study.with_layout(self.alternative.id, layout), merge_key)

    def edit_settings(self, section: Section, name: str = "", merge_key: str = "") -> None:
        study = replace(self.study, settings=self.study.settings.with_section(section))
        self.edit(name or f"Change settings: {section.TITLE}", study, merge_key)

    def undo(self) -> None:
        self._return_to(self.history.undo())

    def redo(self) -> None:
        self._return_to(self.history.redo())

    def _return_to(self, step: Edit | None) -> None:
        if step:
            same = step.alternative == self._number
            self.selection = Selection(self.selection.ids) if same else Selection()
            self._number = step.alternative
            self._update()

    def show_alternative(self, number: int) -> None:
        if number != self.alternative.id:
            self._number, self.selection = number, Selection()
            self._update()

    def select(self, selection: Selection) -> None:
        if selection != self.selection:
            self.selection = selection
            self.history.seal()
            if selection:
                self.display.highlight(None)
            self.selected.emit()

    def select_ids(self, ids: Iterable[int]) -> None:
        self.select(Selection(frozenset(ids)))

    def selected_objects(self) -> list[LayoutObject]:
        ids = self.selection.ids
        return [item for item in self.layout.objects() if item.id in ids] if ids else []

    def selected_points(self) -> list[Point]:
        """The places of the vertices that are selected without their line."""
        chosen = self.selection.vertices
        lines = {line.id: line.points for line in self.layout.lines} if chosen else {}
        return [lines[number][index] for number, index in chosen]

    def select_key(self, key: str) -> None:
        """Selects a train in every view. Selecting it again lights it again."""
        self.key = key
        self.key_selected.emit(key)

    def say(self, message: str) -> None:
        """A passing remark in the status bar."""
        self.said.emit(message)

    def close(self) -> None:
        self.jobs.shut_down()
        if self._thread:
            self._thread.join()

    def _update(self, opened: bool = False) -> None:
        self._current = None
        self._number = self.alternative.id
        self.results.keep_alternatives(set() if opened else {a.id for a in self.study.alternatives})
        if self.selection:
            counts = {line.id: len(line.points) for line in self.layout.lines}
            self.selection = Selection(
                frozenset(item.id for item in self.selected_objects()),
                frozenset(v for v in self.selection.vertices if v[1] < counts.get(v[0], 0)),
                self.selection.node,
            )
        self.display.highlight(None)
        self.ready = self.is_quick(self.inputs)
        self.ready &= not opened or len(self.layout.lines) <= _QUICK_LINES_TO_OPEN
        if self.ready:
            self._remember_names(self.derived.with_names_remembered())
        if opened:
            self.opened.emit()
        self.edited.emit()
        if self.ready:
            self.changed.emit()
        else:
            self._derive_in_background()  # Last, or it would slow all of the above.

    def is_quick(self, inputs: Inputs) -> bool:
        """Whether routes and paths can be had without stalling the window."""
        lines = len(inputs.layout.lines)
        if lines > QUICK_LINES and "prepared" not in inputs.derived.kept:
            return False
        searches = unrouted(inputs.derived, inputs.traffic, inputs.classes)
        return searches <= 1 or searches * lines <= _QUICK_SEARCHING

    def _remember_names(self, named: Derived) -> None:
        """Writes automatic names into the layout, so that the next edit cannot change them."""
        if named.layout.node_names is not self.derived.layout.node_names:
            study = self.study.with_layout(self.alternative.id, named.layout)
            self.saved = self.saved if self.modified else study
            self.results.carry_over(self.layout, named.layout)
            self.history.amend(study)
            self._derived.put((named.layout, named.overlap_m), named)
            self._current = None

    def _derive_in_background(self) -> None:
        if self._thread:
            return  # When it ends, the newest layout has its turn.
        inputs = self.inputs

        def derive() -> None:
            derived = named = inputs.derived
            try:
                _ = derived.table.locked_cells, derived.areas, derived.places, inputs.movements
                for prepare in self.preparers:
                    prepare(inputs)
                derived.kept["prepared"] = True
                named = derived.with_names_remembered()
            finally:
                self._finished.emit((inputs, named))

        self._thread = threading.Thread(target=derive, daemon=True)
        self._thread.start()

    def _take_over(self, finished: tuple[Inputs, Derived]) -> None:
        self._thread = None
        if self.ready:
            return
        if finished[0] is not self.inputs:
            self._derive_in_background()
            return
        self.ready = True
        self._remember_names(finished[1])
        self.changed.emit()
