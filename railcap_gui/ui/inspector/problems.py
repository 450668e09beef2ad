"""The list of problems. Choosing one goes to its place, and offers its remedies."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QStringListModel, Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QAbstractItemView, QListView, QPushButton, QVBoxLayout, QWidget

from railcap_gui.files.import_summary import what_it_has
from railcap_gui.layout.edits import without
from railcap_gui.tracknet.problems import Problem
from railcap_gui.tracknet.remedies import Remedy, remedies
from railcap_gui.ui.session import Selection, Session
from railcap_gui.ui.tools.targets import node_at
from railcap_gui.ui.widgets.plain import button, label, menu_text

_BUTTONS = 3
_CONFIRM_ALL = "Confirm guesses and omissions"
_HEADINGS = {"guess": "Guessed", "left_out": "Left out"}
Index = QModelIndex | QPersistentModelIndex


class _Row(NamedTuple):
    text: str
    problem: Problem | None = None
    bold: bool = False


class _Rows(QStringListModel):
    rows: Sequence[_Row] = ()

    def show(self, rows: Sequence[_Row]) -> None:
        self.rows = rows
        self.setStringList([row.text for row in rows])

    def flags(self, index: Index) -> Qt.ItemFlag:
        plain = index.isValid() and not self.rows[index.row()].problem
        return Qt.ItemFlag.ItemIsEnabled if plain else super().flags(index)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.FontRole and self.rows[index.row()].bold:
            font = QFont()
            font.setBold(True)
            return font
        return super().data(index, role)


class ProblemsList(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.problems: list[Problem] = []
        self._remedies: list[Remedy] = []
        self._model = _Rows(self)
        self.list = QListView()
        self.list.setModel(self._model)
        self.list.setWordWrap(True)
        self.list.setSpacing(2)
        self.list.setAlternatingRowColors(True)
        self.list.setLayoutMode(QListView.LayoutMode.Batched)
        self.list.setResizeMode(QListView.ResizeMode.Adjust)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.list.clicked.connect(self._choose)
        self.list.selectionModel().currentChanged.connect(self._choose)
        self.advice = label(wrap=True)
        self.buttons: list[QPushButton] = [
            button("", partial(self._mend, i)) for i in range(_BUTTONS)
        ]
        self.confirm_all = button(_CONFIRM_ALL, self._confirm_all)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 4)
        column.setSpacing(3)
        column.addWidget(self.list, 1)
        for widget in (self.advice, *self.buttons, self.confirm_all):
            column.addWidget(widget)
        session.changed.connect(self._refresh)
        session.edited.connect(lambda: self.setEnabled(session.ready))
        self._refresh()

    def _refresh(self) -> None:
        self.setEnabled(True)
        self.problems = sorted(self.session.derived.problems, key=lambda p: not p.is_fault)
        self._model.show(self._rows())
        none = "No problems. Gaps and anything else that is unclear are listed here as you draw."
        self.advice.setText("Click one to go there." if self.problems else none)
        self.confirm_all.setVisible(sum(not p.is_fault for p in self.problems) > 1)
        self._offer([])
        if self.lacks_signals:  # The offer stands without a click: every figure depends on it.
            self.advice.setText("The map has few signals. Railcap can place some to start from.")
            self._offer(remedies(self.session.derived, self.problems[0])[:1])

    def _rows(self) -> list[_Row]:
        """After an import, its summary: what was taken, and the rest under headings."""
        groups: dict[str, list[_Row]] = {heading: [] for heading in ("", *_HEADINGS.values())}
        for problem in self.problems:
            heading = _HEADINGS.get(problem.kind, "")
            groups[heading].append(_Row(f"{problem.cause.rstrip('.')}.", problem))
        faults = groups.pop("")
        if not self.session.layout.notes:
            return faults
        rows = [faults.pop(0)] if self.lacks_signals else []
        rows += [_Row("Import summary", bold=True), _Row(what_it_has(self.session.derived.net))]
        for heading, own in {"To mend": faults, **groups}.items():
            rows += [_Row(f"{heading} ({len(own):,})", bold=True), *own] if own else []
        return rows

    @property
    def lacks_signals(self) -> bool:
        return bool(self.problems) and self.problems[0].kind == "few_signals"

    def _offer(self, found: list[Remedy]) -> None:
        self._remedies = found
        for number, widget in enumerate(self.buttons):
            widget.setVisible(number < len(found))
            widget.setText(menu_text(found[number].name) if number < len(found) else "")

    def _choose(self, index: QModelIndex) -> None:
        if not index.isValid() or not (problem := self._model.rows[index.row()].problem):
            return
        session = self.session
        session.display.focus([problem.at])
        if problem.kind in ("guess", "unclear_node") and node_at(session, problem.at):
            session.select(Selection(node=problem.at))
        else:
            session.select_ids(problem.objects[:1])
        self.advice.setText(f"{problem.remedy}.")
        self._offer(remedies(session.derived, problem))

    def _mend(self, number: int) -> None:
        remedy = self._remedies[number]
        self.session.edit_layout(remedy.name, remedy.apply())

    def _confirm_all(self) -> None:
        ids = {problem.objects[0] for problem in self.problems if not problem.is_fault}
        self.session.edit_layout(_CONFIRM_ALL, without(self.session.layout, ids))
