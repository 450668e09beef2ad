"""The choice of a text table's encoding, where the file does not state it."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from railcap_gui.errors import InputError
from railcap_gui.files.code_pages import CODE_PAGES
from railcap_gui.files.grid import column_letters, read_grids
from railcap_gui.ui.widgets.fields import Choice
from railcap_gui.ui.widgets.plain import attempt, label, sentence
from railcap_gui.ui.widgets.sheet import Cell, Sheet

Standard = QDialogButtonBox.StandardButton
_MOST_COLUMNS = 200


class EncodingChoice(Choice):
    def __init__(self) -> None:
        super().__init__()
        self.addItem("Automatic", "")
        self.addItem("Unicode (UTF-8)", "UTF-8")
        for page in CODE_PAGES:
            self.addItem(f"{page.script} ({page.name})", page.name)


def with_encoding(
    parent: QWidget, path: Path, take: Callable[[str], object], names: Sequence[str] = ()
) -> None:
    """For tables with no preview of their own. It asks only if the encoding had to be guessed."""

    def start() -> None:
        if next(read_grids(path, names=names)).is_guessed:
            EncodingDialog(parent, path, take, names).open()
        else:
            take("")

    attempt(parent, start)


class EncodingDialog(QDialog):
    def __init__(
        self, parent: QWidget, path: Path, take: Callable[[str], object], names: Sequence[str]
    ) -> None:
        super().__init__(parent)
        self._path, self._names = path, names
        self.setWindowTitle(f"Import {path.name}")
        self.resize(700, 420)
        self.encoding, self.preview, self.status = EncodingChoice(), Sheet(), label(wrap=True)
        self.buttons = QDialogButtonBox(Standard.Ok | Standard.Cancel)
        form = QFormLayout(self)
        form.addRow("Encoding", self.encoding)
        for widget in (self.preview, self.status, self.buttons):
            form.addRow(widget)
        self.encoding.activated.connect(self._show)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: attempt(parent, lambda: take(self.encoding.currentData())))
        self.finished.connect(self.deleteLater)
        self._show()

    def _show(self) -> None:
        ok = self.buttons.button(Standard.Ok)
        try:
            grid = next(read_grids(self._path, self.encoding.currentData(), self._names))
        except InputError as error:
            ok.setEnabled(False)
            self.status.setText(sentence(error.cause))
            return
        ok.setEnabled(True)
        self.status.setText(" ".join(grid.notes))
        width = min(max(len(row.cells) for row in grid.rows), _MOST_COLUMNS)
        self.preview.show_cells(
            list(map(column_letters, range(width))),
            [str(row.number) for row in grid.rows],
            lambda row, column: Cell(grid.rows[row].cell(column), False),
        )
