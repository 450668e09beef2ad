"""Copying and saving the view, any chart and any table.

Panels need do nothing for it: a right click that a chart or table leaves unanswered reaches its
window, and the menus list whatever is on screen.
"""

from functools import partial

from PySide6.QtCore import QEvent, QLocale, QObject
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QTableView, QWidget

from railcap_gui.analyses.result import Table
from railcap_gui.files.table_text import delimited, write_table
from railcap_gui.files.text import write_atomically
from railcap_gui.paint.labels import shortened
from railcap_gui.ui.actions import Action
from railcap_gui.ui.features.documents import Documents
from railcap_gui.ui.features.exporting.items import Item, item_of, view_item
from railcap_gui.ui.widgets.plain import attempt, menu_text
from railcap_gui.ui.window import Feature, MainWindow
from railcap_gui.wording import counted

_PICTURES = {"PNG pictures": (".png",), "SVG drawings": (".svg",)}


class Exporting(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.window = window
        self.menu: QMenu | None = None
        """Of the last right click."""
        hint = "The drawing as it is shown, with its overlay, on white"
        copy = Action(
            "copy_view",
            "Copy the &view as a picture",
            lambda: self.copy(view_item(window.canvas)),
            ("Ctrl+Shift+C",),
            hint,
        )
        save = Action(
            "save_view",
            "Save the &view as a picture…",
            lambda: self.save(view_item(window.canvas)),
            hint=hint,
        )
        window.add_actions("Edit", [copy])
        window.add_actions("File", [save])
        self.copy_menu = window.menu["Edit"].addMenu("Copy a chart or table")
        self.save_menu = window.menu["File"].addMenu("Save a chart or table")
        for menu in (self.copy_menu, self.save_menu):
            menu.aboutToShow.connect(partial(self._list, menu))
        window.installEventFilter(self)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._watch)

    def _watch(self, _: QWidget | None, widget: QWidget | None) -> None:
        """A table has the keyboard before it is copied or clicked, in a dialog too."""
        if isinstance(widget, QTableView):
            widget.window().installEventFilter(self)
            if isinstance(getattr(widget, "table", None), Table):  # Editable sheets copy cells.
                widget.installEventFilter(self)

    def _list(self, menu: QMenu) -> None:
        menu.clear()
        act = self.copy if menu is self.copy_menu else self.save
        for item in filter(None, map(item_of, self.window.findChildren(QWidget))):
            text = ": ".join(filter(None, (item.kind.capitalize(), shortened(item.title, 60))))
            menu.addAction(menu_text(text), partial(attempt, self.window, partial(act, item)))
        if menu.isEmpty():
            menu.addAction("None is shown").setEnabled(False)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QContextMenuEvent) and isinstance(watched, QWidget):
            return watched.isWindow() and self._offer(watched, event)
        if not (isinstance(event, QKeyEvent) and isinstance(watched, QTableView)):
            return False
        if event.type() == QEvent.Type.KeyPress and event.matches(QKeySequence.StandardKey.Copy):
            if item := item_of(watched):
                self.copy(item)
            return True
        return False

    def _offer(self, owner: QWidget, event: QContextMenuEvent) -> bool:
        widget, item = owner.childAt(owner.mapFromGlobal(event.globalPos())), None
        while widget and not (item := item_of(widget)):
            widget = widget.parentWidget()
        if item is None:
            return False
        self.menu = owner.findChild(QMenu, "exporting") or QMenu(owner)
        self.menu.setObjectName("exporting")
        self.menu.clear()
        formats = "PNG or SVG" if item.kind == "chart" else "CSV"
        for text, act in (("Copy the {}", self.copy), (f"Save the {{}} as {formats}…", self.save)):
            self.menu.addAction(text.format(item.kind), partial(attempt, owner, partial(act, item)))
        self.menu.popup(event.globalPos())
        return True

    def copy(self, item: Item) -> None:
        made, clipboard = item.make(), QGuiApplication.clipboard()
        if isinstance(made, Table):
            clipboard.setText(delimited(made, "\t", decimal_mark()))
            self.window.session.say(f"Copied {counted(len(made.rows), 'row')}.")
        else:
            clipboard.setImage(made.image())
            self.window.session.say(f"Copied the {item.kind} as a picture.")

    def save(self, item: Item) -> None:
        made = item.make()  # Now, since a result may be replaced while the name is chosen.
        kinds = {"CSV tables": (".csv",)} if isinstance(made, Table) else _PICTURES
        stem = item.title[:100] or "Table"
        path = self.window.feature(Documents).target(f"Save the {item.kind}", kinds, stem)
        if path is None:
            return
        if isinstance(made, Table):
            write_table(path, made, decimal_mark())
        elif path.suffix.lower() == ".svg":
            write_atomically(path, made.svg(item.title).encode())
        else:
            write_atomically(path, made.png())
        self.window.session.say(f"Wrote {path}")


def decimal_mark() -> str:
    """The system's, since a German or Czech spreadsheet would read 8.60 as a date."""
    return "," if QLocale().decimalPoint() == "," else "."


FEATURE = Feature(27, Exporting)
