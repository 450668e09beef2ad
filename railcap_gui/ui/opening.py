"""Reads any layout file for the window: it asks what has to be asked, and does not stall."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from railcap_gui.files import errands, formats
from railcap_gui.files.options import EXTRA_RAILWAYS, UNIT_NAMES
from railcap_gui.study.model import Study
from railcap_gui.ui.widgets.fields import Choice
from railcap_gui.ui.widgets.plain import label
from railcap_gui.ui.widgets.waiting import Waiting
from railcap_gui.ui.window import MainWindow
from railcap_gui.wording import counted

Options = Mapping[str, Any]
Standard = QDialogButtonBox.StandardButton
# Reading this much takes less time than starting a worker.
_SMALL_BYTES = 150_000


def name_filters(kinds: Mapping[str, tuple[str, ...]]) -> str:
    return ";;".join(f"{name} (*{' *'.join(suffixes)})" for name, suffixes in kinds.items())


def last_folder(window: MainWindow) -> Path:
    """At first the user's documents: the working folder may well be the program's own."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    names = str(window.preferences.value("folder", "")), documents
    return next((Path(name) for name in names if name and Path(name).is_dir()), Path.home())


def choose_file(window: MainWindow, title: str) -> Path | None:
    every = tuple(dict.fromkeys(s for found in formats.READABLE.values() for s in found))
    kinds = name_filters({"All that Railcap opens": every, **formats.READABLE})
    name, _ = QFileDialog.getOpenFileName(window, title, str(last_folder(window)), kinds)
    if name:
        window.preferences.setValue("folder", str(Path(name).parent))
    return Path(name) if name else None


def load(
    window: MainWindow,
    path: Path,
    done: Callable[[Study, str | None], object],
    options: Options | None = None,
) -> None:
    """`done` gets the study and its file's fingerprint. Without options, the user is asked."""
    jobs, text = window.session.jobs, f"Reading {path.name}…"

    def read(chosen: Options) -> None:
        Waiting(window, jobs, text, errands.read, (path, chosen), lambda found: done(*found))

    def surveyed(found: tuple[list[tuple[str, int, bool]], str | None]) -> None:
        if options is not None and found[1]:
            read(options)
        else:
            CadDialog(window, path, *found, read).open()

    if formats.is_cad(path) and not (options and options.get("units")):
        Waiting(window, jobs, text, errands.survey, (path,), surveyed)
    elif formats.is_map(path) and options is None:
        MapDialog(window, path, read).open()
    elif formats.is_map(path) or formats.is_cad(path) or _size(path) > _SMALL_BYTES:
        read(options or {})
    else:
        window.attempt(lambda: done(*errands.read(path, {})))


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0  # Reading it will say why.


class _OptionsDialog(QDialog):
    def __init__(self, parent: QWidget, path: Path, read: Callable[[Options], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {path.name}")
        self.column = QVBoxLayout(self)
        self.buttons = QDialogButtonBox(Standard.Ok | Standard.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: read(self.options()))
        self.finished.connect(self.deleteLater)

    def options(self) -> Options:
        raise NotImplementedError

    def fill(self, *widgets: QWidget) -> None:
        for widget in (*widgets, self.buttons):
            self.column.addWidget(widget)


class MapDialog(_OptionsDialog):
    def __init__(self, parent: QWidget, path: Path, read: Callable[[Options], None]) -> None:
        super().__init__(parent, path, read)
        self.extras = {
            kind: QCheckBox(kind.replace("_", " ").capitalize()) for kind in EXTRA_RAILWAYS
        }
        self.fill(label("Railways are always imported. Also import:"), *self.extras.values())

    def options(self) -> Options:
        return {"extra_railways": [kind for kind, box in self.extras.items() if box.isChecked()]}


class CadDialog(_OptionsDialog):
    def __init__(
        self,
        parent: QWidget,
        path: Path,
        layers: list[tuple[str, int, bool]],
        units: str | None,
        read: Callable[[Options], None],
    ) -> None:
        super().__init__(parent, path, read)
        self._names = [name for name, _, _ in layers]
        self.layers = QListWidget()
        for name, entities, visible in layers:
            holds = counted(entities, "object") + ("" if visible else ", hidden in CAD")
            item = QListWidgetItem(f"{name} ({holds})", self.layers)
            item.setCheckState(Qt.CheckState.Checked if visible else Qt.CheckState.Unchecked)
        self.units = Choice()
        self.units.setPlaceholderText("Choose")
        for unit, words in UNIT_NAMES.items():
            self.units.addItem(words, unit)
        self.units.setCurrentIndex(self.units.findData(units or "?"))
        question = (
            "Units of the drawing:" if units else "The drawing does not say its units. They are:"
        )
        self.fill(label("Layers that hold track:"), self.layers, label(question), self.units)
        self.layers.itemChanged.connect(self._check)
        self.units.currentIndexChanged.connect(self._check)
        self._check()

    def _check(self) -> None:
        self.buttons.button(Standard.Ok).setEnabled(all(self.options().values()))

    def options(self) -> Options:
        ticked = Qt.CheckState.Checked
        names = [n for i, n in enumerate(self._names) if self.layers.item(i).checkState() == ticked]
        return {"layers": names, "units": self.units.currentData()}
