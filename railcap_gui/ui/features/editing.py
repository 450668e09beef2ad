"""The Edit menu."""

from contextlib import suppress
from functools import partial

import msgspec
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtWidgets import QInputDialog

from railcap_gui.errors import InputError
from railcap_gui.layout import parts
from railcap_gui.layout.model import Layout, Line
from railcap_gui.ui.actions import Action
from railcap_gui.ui.canvas.describing import title_of
from railcap_gui.ui.tools.placing import PasteTool
from railcap_gui.ui.widgets.plain import menu_text
from railcap_gui.ui.window import Feature, MainWindow
from railcap_gui.wording import counted

Key = QKeySequence.StandardKey


class Editing:
    def __init__(self, window: MainWindow) -> None:
        self.window = window
        self.session = session = window.session

        def chosen() -> bool:
            return bool(session.selection.ids)

        def shapable() -> bool:
            return chosen() and not window.canvas.schematics.on

        def several_lines() -> bool:
            return sum(isinstance(item, Line) for item in session.selected_objects()) > 1

        window.add_actions(
            "Edit",
            [
                Action(
                    "undo",
                    "&Undo",
                    session.undo,
                    (Key.Undo,),
                    enabled=lambda: session.history.undo_name is not None,
                    on_toolbar=True,
                ),
                Action(
                    "redo",
                    "&Redo",
                    session.redo,
                    (Key.Redo, "Ctrl+Y", "Ctrl+Shift+Z"),
                    enabled=lambda: session.history.redo_name is not None,
                    on_toolbar=True,
                ),
                None,
                Action("cut", "Cu&t", self.cut, (Key.Cut,), enabled=chosen),
                Action("copy", "&Copy", self.copy, (Key.Copy,), enabled=chosen),
                Action(
                    "paste", "&Paste", self.paste, (Key.Paste,), "Click where the copy is to go"
                ),
                Action(
                    "paste_in_place",
                    "Paste in place",
                    partial(self.paste, True),
                    ("Ctrl+Shift+V",),
                    "Where it was copied from, as from one alternative to another",
                ),
                Action("delete", "&Delete", self.delete, (Key.Delete, "Backspace"), enabled=chosen),
                Action("select_all", "Select &all", self.select_all, (Key.SelectAll,)),
                None,
                Action("join", "&Join lines", self.join, ("J",), enabled=several_lines),
                Action(
                    "mirror_along",
                    "Mirror left to right",
                    partial(self.mirror, 90),
                    ("M",),
                    enabled=shapable,
                ),
                Action(
                    "mirror_across",
                    "Mirror top to bottom",
                    partial(self.mirror, 0),
                    ("Shift+M",),
                    enabled=shapable,
                ),
                Action(
                    "half_turn",
                    "Rotate half a turn",
                    partial(self.rotate, 180),
                    ("R",),
                    enabled=shapable,
                ),
                Action("rotate", "Rotate by…", self.ask_rotation, ("Shift+R",), enabled=shapable),
            ],
        )
        # In a panel's table these keys mean its rows, and must not reach the drawing.
        for key in ("cut", "copy", "paste", "paste_in_place", "delete", "select_all"):
            window.keep_to_canvas(window.action[key])
        session.edited.connect(self._name_steps)

    def _name_steps(self) -> None:
        history = self.session.history
        for key, name in (("undo", history.undo_name), ("redo", history.redo_name)):
            text = f"&{key.capitalize()}" + (f": {menu_text(name)}" if name else "")
            self.window.action[key].setText(text)

    def _what(self) -> str:
        items = self.session.selected_objects()
        title = title_of(items[0]) if len(items) == 1 else counted(len(items), "object")
        return title[:1].lower() + title[1:]

    def delete(self) -> None:
        before, ids = self.session.layout, self.session.selection.ids
        layout = parts.deleted(before, ids)
        more = len(before.by_id()) - len(layout.by_id()) - len(ids)
        self.session.edit_layout(f"Delete {self._what()}", layout)
        if more:
            self.session.say(f"Also deleted: {counted(more, 'object')} that stood on it.")

    def copy(self) -> None:
        part = parts.copied(self.session.layout, self.session.selection.ids)
        # As text: a QMimeData made in Python crashes PySide if it is still there at exit.
        QGuiApplication.clipboard().setText(msgspec.json.encode(part).decode())

    def cut(self) -> None:
        self.copy()
        self.delete()

    def paste(self, in_place: bool = False) -> None:
        part = Layout()
        with suppress(msgspec.MsgspecError):
            part = msgspec.json.decode(QGuiApplication.clipboard().text(), type=Layout)
        if not part.by_id() or any(len(line.points) < 2 for line in part.lines):
            raise InputError("the clipboard holds no part of a drawing")
        if in_place:
            first = self.session.layout.next_id()
            self.session.edit_layout("Paste", parts.pasted(self.session.layout, part, (0.0, 0.0)))
            self.session.select_ids(i.id for i in self.session.layout.objects() if i.id >= first)
        else:
            self.window.canvas.borrow(PasteTool(self.window.canvas, part))

    def select_all(self) -> None:
        self.session.select_ids(item.id for item in self.session.layout.objects())

    def join(self) -> None:
        layout = parts.joined(self.session.layout, self.session.selection.ids)
        self.session.edit_layout("Join lines", layout)

    def mirror(self, off_axis_deg: float) -> None:
        axis_deg = self.window.canvas.view.axis_deg + off_axis_deg
        layout = parts.mirrored(self.session.layout, self.session.selection.ids, axis_deg)
        self.session.edit_layout(f"Mirror {self._what()}", layout)

    def rotate(self, by_deg: float) -> None:
        layout = parts.rotated(self.session.layout, self.session.selection.ids, by_deg)
        self.session.edit_layout(f"Rotate {self._what()}", layout)

    def ask_rotation(self) -> None:
        by_deg, accepted = QInputDialog.getDouble(
            self.window, "Rotate", "Degrees anticlockwise", 90, -360, 360, 2
        )
        if accepted:
            self.rotate(by_deg)


FEATURE = Feature(20, Editing)
