"""New, open, save and export."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog

from railcap_gui.files import formats
from railcap_gui.files.study_file import write_study
from railcap_gui.study import Study
from railcap_gui.ui.actions import Action
from railcap_gui.ui.widgets.plain import Button, ask
from railcap_gui.ui.window import Feature, MainWindow

Key = QKeySequence.StandardKey


def _filters(kinds: Mapping[str, tuple[str, ...]]) -> str:
    return ";;".join(f"{name} (*{' *'.join(suffixes)})" for name, suffixes in kinds.items())


class Documents:
    def __init__(self, window: MainWindow) -> None:
        self.window = window
        self.session = window.session
        self.path: Path | None = None
        """Where the study is saved. An imported drawing has no such place yet."""
        self.name = "Untitled"
        window.add_actions(
            "File",
            [
                Action("new", "&New", self.new, (Key.New,), on_toolbar=True),
                Action("open", "&Open…", self.choose, (Key.Open,), on_toolbar=True),
                Action("save", "&Save", self.save, (Key.Save,), on_toolbar=True),
                Action("save_as", "Save &as…", self.save_as, (Key.SaveAs, "Ctrl+Shift+S")),
            ],
        )
        window.may_close.append(self.may_discard)
        self.session.edited.connect(self._retitle)
        self._retitle()

    def _retitle(self) -> None:
        self.window.setWindowTitle(f"{self.name}[*] – Railcap")
        self.window.setWindowModified(self.session.modified)

    def may_discard(self) -> bool:
        if not self.session.modified:
            return True
        buttons = Button.Save | Button.Discard | Button.Cancel
        answer = ask(self.window, f"Save the changes to {self.name}?", buttons=buttons)
        return self.save() if answer == Button.Save else answer == Button.Discard

    def show(self, study: Study, name: str, path: Path | None = None) -> None:
        self.name, self.path = name, path
        self.session.open(study)

    def new(self) -> None:
        if self.may_discard():
            self.show(Study(), "Untitled")

    def choose(self) -> None:
        every = tuple(dict.fromkeys(s for found in formats.READABLE.values() for s in found))
        kinds = _filters({"All that Railcap opens": every, **formats.READABLE})
        name, _ = QFileDialog.getOpenFileName(self.window, "Open", "", kinds)
        if name and self.may_discard():
            self.open(Path(name))

    def open(self, path: Path, **options: Any) -> None:
        """The options are those of `formats.open_study`."""
        own = path if path.suffix.lower() == formats.STUDY_SUFFIX else None
        self.window.attempt(lambda: self.show(formats.open_study(path, **options), path.stem, own))

    def save(self) -> bool:
        return self._write(self.path) if self.path else self.save_as()

    def save_as(self) -> bool:
        kinds = _filters({"Railcap studies": (formats.STUDY_SUFFIX,)})
        proposed = f"{self.name}{formats.STUDY_SUFFIX}"
        name, _ = QFileDialog.getSaveFileName(self.window, "Save as", proposed, kinds)
        return bool(name) and self._write(Path(name).with_suffix(formats.STUDY_SUFFIX))

    def _write(self, path: Path) -> bool:
        if not self.window.attempt(lambda: write_study(path, self.session.study)):
            return False
        self.name, self.path = path.stem, path
        self.session.mark_saved()
        self._retitle()
        return True


FEATURE = Feature(10, Documents)
