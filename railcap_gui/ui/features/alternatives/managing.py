"""Making, naming, ordering and stepping through alternatives."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QHBoxLayout, QInputDialog, QMenu, QSizePolicy, QToolButton, QWidget

from railcap_gui.files import aligning
from railcap_gui.files.limits import check_count
from railcap_gui.files.study_checks import MAX_ALTERNATIVES
from railcap_gui.layout.model import Layout
from railcap_gui.study import alternatives
from railcap_gui.study.model import Study
from railcap_gui.ui.actions import Action
from railcap_gui.ui.features.alternatives.beside import Beside
from railcap_gui.ui.features.alternatives.differences import Differences
from railcap_gui.ui.features.alternatives.tabs import Tabs
from railcap_gui.ui.opening import choose_file, load
from railcap_gui.ui.widgets.plain import label, tooltip
from railcap_gui.ui.widgets.waiting import Waiting
from railcap_gui.ui.window import MainWindow
from railcap_gui.wording import counted

_ON_A_TAB = ("duplicate", "rename", "note", "baseline", "left", "right", "delete")


class Alternatives:
    def __init__(self, window: MainWindow) -> None:
        self.window = window
        self.session = session = window.session
        self.tabs = Tabs(session)
        self.differences = Differences(session)
        self.beside = Beside(window, self.differences)
        self.note = label()
        self._add_actions()
        self._add_row()
        self.tabs.named.connect(
            lambda number, name: window.attempt(partial(self.name, number, name))
        )
        self.tabs.naming_ended.connect(window.canvas.setFocus)
        self.tabs.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.tabs.customContextMenuRequested.connect(self._show_menu)
        session.edited.connect(self._show_note)
        session.display.offers_changed.connect(self._tick_differences)

    def _add_actions(self) -> None:
        session = self.session

        def several() -> bool:
            return len(session.study.alternatives) > 1

        def last() -> int:
            return len(session.study.alternatives) - 1

        specs = [
            Action("duplicate", "&Duplicate", self.duplicate, ("Ctrl+T",), "A copy to change"),
            Action("empty", "New, &empty", self.add_empty),
            Action("import", "&Import a file as an alternative…", self.choose_import),
            None,
            Action("rename", "&Rename", self.tabs.start_naming, hint="Or double-click its tab"),
            Action("note", "N&ote…", self.ask_note, hint="What this alternative is about"),
            Action("left", "Move &left", partial(self.move, -1), enabled=lambda: self._place > 0),
            Action(
                "right", "Move ri&ght", partial(self.move, 1), enabled=lambda: self._place < last()
            ),
            Action("delete", "Dele&te", self.delete, enabled=several),
            None,
            Action("next", "&Next", partial(self.step, 1), ("N", "Ctrl+Tab"), enabled=several),
            Action(
                "previous",
                "&Previous",
                partial(self.step, -1),
                ("Shift+N", "Ctrl+Shift+Tab"),
                enabled=several,
            ),
            None,
            Action(
                "baseline",
                "Is the &baseline",
                self.toggle_baseline,
                hint="The alternative that the others are measured against",
                checked=lambda: session.study.baseline == session.alternative.id,
            ),
            Action(
                "differences",
                "Di&fferences",
                self.toggle_differences,
                ("Shift+D",),
                "Shows what is added, removed and changed against the baseline",
                several,
                lambda: self.differences.shown,
            ),
            Action(
                "beside",
                "&Side by side",
                partial(self.toggle_beside, False),
                ("B",),
                "Shows a second alternative, and moves both views as one",
                several,
                partial(self._is_beside, False),
            ),
            Action(
                "stacked",
                "One &above the other",
                partial(self.toggle_beside, True),
                ("Shift+B",),
                "As side by side, for long stations",
                several,
                partial(self._is_beside, True),
            ),
        ]
        keyed = [spec and replace(spec, key=f"alternative_{spec.key}") for spec in specs]
        self.window.add_actions("Alternatives", keyed)

    def _add_row(self) -> None:
        row = QHBoxLayout(strip := QWidget())
        row.setContentsMargins(0, 0, 4, 0)
        row.setSpacing(2)
        self.buttons: dict[str, QToolButton] = {}
        for key in ("duplicate", "differences", "beside"):
            self.buttons[key] = QToolButton(autoRaise=True)
            self.buttons[key].setDefaultAction(self.window.action[f"alternative_{key}"])
        self.window.action["alternative_duplicate"].setIconText("+ Duplicate")
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.note.setEnabled(False)
        self.note.setIndent(8)
        row.addWidget(self.tabs)
        row.addWidget(self.buttons["duplicate"])
        row.addWidget(self.note, 1)
        # The choice comes and goes, and must not push its button from under the pointer.
        for widget in (self.buttons["differences"], self.beside.choice, self.buttons["beside"]):
            row.addWidget(widget)
        self.window.above_canvas.insertWidget(0, strip)

    @property
    def _place(self) -> int:
        return [a.id for a in self.session.study.alternatives].index(self.session.alternative.id)

    def _show_note(self) -> None:
        note = self.session.alternative.note
        self.note.setText(" ".join(note[:300].split()))
        self.note.setToolTip(tooltip(note))

    def _tick_differences(self) -> None:
        self.window.action["alternative_differences"].setChecked(self.differences.shown)

    def _show_menu(self, at: QPoint) -> None:
        if (position := self.tabs.tabAt(at)) >= 0:
            self.tabs.setCurrentIndex(position)
            menu = QMenu(self.tabs)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addActions([self.window.action[f"alternative_{key}"] for key in _ON_A_TAB])
            menu.popup(self.tabs.mapToGlobal(at))

    def _add(self, step: str, study: Study, number: int) -> None:
        check_count(len(study.alternatives), MAX_ALTERNATIVES, "alternatives")
        self.session.edit(step, study, show=number)

    def duplicate(self) -> None:
        study, source = self.session.study, self.session.alternative
        name = alternatives.next_name(study, source.name)
        made = alternatives.branched(study, source, name, source.layout, source.note)
        self._add("Duplicate alternative", *made)

    def add_empty(self) -> None:
        study = self.session.study
        name = alternatives.next_name(study, "Alternative")
        self._add("New alternative", *alternatives.with_alternative(study, name, Layout()))

    def choose_import(self) -> None:
        if path := choose_file(self.window, "Import as an alternative"):
            load(self.window, path, lambda other, _: self.take(other))

    def take(self, other: Study) -> None:
        """Adds another study's alternatives, but not its traffic or settings."""
        layouts, onto = [a.layout for a in other.alternatives], self.session.layout

        def add(placed: Sequence[Layout]) -> None:
            study, numbers = self.session.study, []
            for one, layout in zip(other.alternatives, placed, strict=True):
                study, number = alternatives.with_alternative(study, one.name, layout, one.note)
                numbers.append(number)
            if self.window.attempt(lambda: self._add("Import alternative", study, numbers[0])):
                left = " Its traffic and settings were not taken." * bool(other.traffic)
                self.session.say(f"Added {counted(len(numbers), 'alternative')}.{left}")
                self._bring_into_view()

        if any(aligning.may_move(layout, onto) for layout in layouts):
            text = "Placing it on the same map…"
            Waiting(self.window, self.session.jobs, text, aligning.aligned, (layouts, onto), add)
        else:
            add(layouts)

    def _bring_into_view(self) -> None:
        view = self.window.canvas.view
        ends = (view.to_px(line.points[0]) for line in self.window.canvas.shown().layout.lines)
        if not any(0 <= x <= view.size[0] and 0 <= y <= view.size[1] for x, y in ends):
            self.window.canvas.fit()

    def name(self, number: int, name: str) -> None:
        self.session.edit(
            "Rename alternative", alternatives.renamed(self.session.study, number, name)
        )

    def ask_note(self) -> None:
        one = self.session.alternative
        question = "What is this alternative about?"
        note, accepted = QInputDialog.getMultiLineText(self.window, "Note", question, one.note)
        if accepted:
            self.session.edit("Edit note", alternatives.annotated(self.session.study, one.id, note))

    def move(self, by: int) -> None:
        ids = [alternative.id for alternative in self.session.study.alternatives]
        ids.insert(self._place + by, ids.pop(self._place))
        self.session.edit("Reorder alternatives", alternatives.reordered(self.session.study, ids))

    def delete(self) -> None:
        session, gone, place = self.session, self.session.alternative, self._place
        study = alternatives.without(session.study, gone.id)
        # The step is recorded at the one deleted, so that undoing it shows that one again.
        session.edit("Delete alternative", study)
        session.show_alternative(study.alternatives[max(place - 1, 0)].id)
        session.say(f"Deleted {gone.name}. Undo brings it back.")

    def step(self, by: int) -> None:
        listed = self.session.study.alternatives
        self.session.show_alternative(listed[(self._place + by) % len(listed)].id)

    def toggle_baseline(self) -> None:
        study, number = self.session.study, self.session.alternative.id
        baseline = None if study.baseline == number else number
        self.session.edit("Change the baseline", replace(study, baseline=baseline))

    def toggle_differences(self) -> None:
        study = self.session.study
        if study.baseline is None:
            first = study.alternatives[0]
            self.session.edit("Change the baseline", replace(study, baseline=first.id))
            self.session.say(f"{first.name} is now the baseline.")
            if self.differences.shown:
                return
        self.differences.toggle()

    def _is_beside(self, stacked: bool) -> bool:
        vertical = self.window.canvas_row.orientation() == Qt.Orientation.Vertical
        return self.beside.on and vertical == stacked

    def toggle_beside(self, stacked: bool) -> None:
        self.beside.turn_on(not self._is_beside(stacked), stacked)
