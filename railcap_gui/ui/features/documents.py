"""New, open, save and export, with the recent files."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Signal
from PySide6.QtGui import QDropEvent, QKeySequence
from PySide6.QtWidgets import QFileDialog

from railcap_gui.bundled import EXAMPLES
from railcap_gui.files import errands, formats
from railcap_gui.files.study_file import backup_path, fingerprint, write_study
from railcap_gui.study.model import Study
from railcap_gui.ui.actions import Action
from railcap_gui.ui.opening import Options, choose_file, last_folder, load, name_filters
from railcap_gui.ui.widgets.plain import Button, ask, menu_text
from railcap_gui.ui.widgets.waiting import Waiting
from railcap_gui.ui.window import Feature, MainWindow

Key = QKeySequence.StandardKey
_RECENT = 10


class Documents(QObject):
    saved = Signal()

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.window = window
        self.session = window.session
        self.path: Path | None = None
        """Where the study is saved. An example or an imported drawing has no such place yet."""
        self.name = "Untitled"
        self.fingerprint: str | None = None
        """Of the file, when it was last read or written."""
        window.add_actions(
            "File",
            [
                Action("new", "&New", self.new, (Key.New,), on_toolbar=True),
                Action(
                    "open",
                    "&Open…",
                    self.choose,
                    (Key.Open,),
                    "A study, GeoJSON, OpenStreetMap or DXF file",
                    on_toolbar=True,
                ),
                Action("save", "&Save", self.save, (Key.Save,), on_toolbar=True),
                Action("save_as", "Save &as…", self.save_as, (Key.SaveAs, "Ctrl+Shift+S")),
                Action("export", "&Export the drawing…", self.export, hint="As GeoJSON or DXF"),
            ],
        )
        self.recent = window.menu["File"].addMenu("&Recent files")
        window.menu["File"].insertMenu(window.action["save"], self.recent)
        self.recent.aboutToShow.connect(self._list_recent)
        window.may_close.append(self.may_discard)
        window.setAcceptDrops(True)
        window.installEventFilter(self)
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

    def new(self) -> None:
        if self.may_discard():
            self.name, self.path = "Untitled", None
            self.session.open(Study())

    def choose(self) -> None:
        if path := choose_file(self.window, "Open"):
            self.open(path)

    def open(self, path: Path, options: Options | None = None) -> None:
        """The options are those of `open_study`. Without them, the user is asked."""

        def show(study: Study, found: str | None) -> None:
            example = path.resolve().parent == EXAMPLES
            self.path = path.resolve() if found and not example else None
            self.name = path.stem if found else study.alternatives[0].name
            self.fingerprint = found
            self.session.open(study)
            if not example:
                self._remember(path.resolve())

        if self.may_discard():
            load(self.window, path, show, options)

    def save(self) -> bool:
        if self.path is None:
            return self.save_as()
        if fingerprint(self.path) not in (None, self.fingerprint):
            text = f"{self.path.name} has been changed on disk since you opened it."
            detail = (
                f"Overwrite it? That version is then kept as {backup_path(self.path).name}. "
                "Choose No to save under another name."
            )
            answer = ask(self.window, text, detail, Button.Yes | Button.No | Button.Cancel)
            if answer != Button.Yes:
                return answer == Button.No and self.save_as()
        return self._write(self.path)

    def target(self, title: str, kinds: Mapping[str, tuple[str, ...]], stem: str) -> Path | None:
        """Asks where to write a file. Its name ends as one of the kinds does."""
        folder = self.path.parent if self.path else last_folder(self.window)
        suffixes = [suffix for found in kinds.values() for suffix in found]
        stem = "".join("_" if letter in '\\/:*?"<>|' else letter for letter in stem)
        name, kind = QFileDialog.getSaveFileName(
            self.window, title, str(folder / stem), name_filters(kinds)
        )
        if not name:
            return None
        path = Path(name)
        self.window.preferences.setValue("folder", str(path.parent))
        if path.suffix.lower() in suffixes:
            return path
        path = path.with_name(
            path.name + next((s for s in suffixes if f"*{s}" in kind), suffixes[0])
        )
        # The dialog has asked about the name as it was typed, not about this one.
        question = f"{path.name} exists already. Replace it?"
        if (
            path.exists()
            and ask(self.window, question, buttons=Button.Yes | Button.No) != Button.Yes
        ):
            return None
        return path

    def save_as(self) -> bool:
        path = self.target("Save as", {"Railcap studies": (formats.STUDY_SUFFIX,)}, self.name)
        return path is not None and self._write(path)

    def _write(self, path: Path) -> bool:
        def write() -> None:
            self.fingerprint = write_study(path, self.session.study)

        if not self.window.attempt(write):
            return False
        self.name, self.path = path.stem, path
        self.session.mark_saved()
        self._remember(path)
        self._retitle()
        self.saved.emit()
        self.session.say(f"Saved {path}")
        return True

    def export(self) -> None:
        session = self.session
        if path := self.target("Export the drawing", formats.WRITABLE, session.alternative.name):
            arguments = (path, session.study, session.alternative)
            text = f"Writing {path.name}…"
            Waiting(
                self.window,
                session.jobs,
                text,
                errands.write,
                arguments,
                lambda _: session.say(f"Wrote {path}"),
            )

    def _recent_paths(self) -> list[str]:
        return [
            name for name in str(self.window.preferences.value("recent", "")).split("\n") if name
        ]

    def _remember(self, path: Path) -> None:
        names = list(dict.fromkeys([str(path), *self._recent_paths()]))
        self.window.preferences.setValue("recent", "\n".join(names[:_RECENT]))

    def _list_recent(self) -> None:
        self.recent.clear()
        for name in self._recent_paths():
            self.recent.addAction(menu_text(name), partial(self.open, Path(name)))
        if self.recent.isEmpty():
            self.recent.addAction("None yet").setEnabled(False)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QDropEvent):
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if len(paths) == 1:
            event.acceptProposedAction()
            if event.type() == QEvent.Type.Drop:
                self.window.droppers.get(paths[0].suffix.lower(), self.open)(paths[0])
        return True


FEATURE = Feature(10, Documents)
