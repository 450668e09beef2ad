"""The properties and problems docks."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget, QToolButton

from railcap_gui.ui.inspector.form import PropertiesForm
from railcap_gui.ui.inspector.problems import ProblemsList
from railcap_gui.ui.window import Feature, MainWindow
from railcap_gui.wording import counted


class Inspecting:
    def __init__(self, window: MainWindow) -> None:
        self.session = window.session
        self._canvas = window.canvas
        self.properties = PropertiesForm(window.canvas)
        self.problems = ProblemsList(window.session)
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(self.properties, "Properties")
        self.tabs.addTab(self.problems, "Problems")
        self._dock = window.add_dock(
            "Properties and problems", self.tabs, Qt.DockWidgetArea.RightDockWidgetArea
        )
        self.badge = QToolButton(autoRaise=True)
        self.badge.clicked.connect(self.show_problems)
        window.statusBar().addPermanentWidget(self.badge)
        self.session.changed.connect(self._count)
        self.session.selected.connect(self._show_properties)
        self._just_opened = True
        self.session.opened.connect(self._note_opening)
        self._count()

    def _note_opening(self) -> None:
        self._just_opened = True

    def _show_properties(self) -> None:
        if self.session.selection and self._canvas.hasFocus():
            self.tabs.setCurrentWidget(self.properties)

    def show_problems(self) -> None:
        self._dock.show()
        self.tabs.setCurrentWidget(self.problems)

    def _count(self) -> None:
        count = len(self.problems.problems)
        self.tabs.setTabText(1, f"Problems ({count:,})" if count else "Problems")
        faults = sum(problem.is_fault for problem in self.problems.problems)
        parts = {
            f"⚠ {counted(faults, 'problem')}": faults,
            f"{count - faults:,} to confirm": count - faults,
        }
        self.badge.setText(", ".join(text for text, number in parts.items() if number))
        self.badge.setVisible(bool(count))
        if self._just_opened and self.session.layout.notes:
            self.show_problems()
        self._just_opened = False


FEATURE = Feature(40, Inspecting)
