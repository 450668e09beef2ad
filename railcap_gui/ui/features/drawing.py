"""The Draw menu: the tools."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton

from railcap_gui.tracknet.signalling import with_signals
from railcap_gui.ui.actions import Action
from railcap_gui.ui.tools.base import Tool
from railcap_gui.ui.tools.beside import LoopTool, ParallelTool, SidingTool
from railcap_gui.ui.tools.crossover import CrossoverTool, LadderTool, ScissorsTool
from railcap_gui.ui.tools.line import LineTool
from railcap_gui.ui.tools.placing import SignalTool, StationTrackTool
from railcap_gui.ui.tools.select import SelectTool
from railcap_gui.ui.window import Feature, MainWindow

TOOLS: tuple[type[Tool], ...] = (
    *(SelectTool, LineTool, ParallelTool, LoopTool, SidingTool),
    *(CrossoverTool, ScissorsTool, LadderTool, StationTrackTool, SignalTool),
)


def install(window: MainWindow) -> None:
    canvas, session = window.canvas, window.session

    def use(kind: type[Tool]) -> None:
        canvas.use(kind(canvas))

    def in_use(kind: type[Tool]) -> bool:
        return type(canvas.tool) is kind

    def place_signals() -> None:
        before = session.layout
        layout = with_signals(session.derived)
        new = [signal.id for signal in layout.signals[len(before.signals) :]]
        session.edit_layout("Place signals", layout)
        session.select_ids(new)
        session.say(f"Signals placed: {len(new)}." if new else "Every throat is guarded already.")

    window.add_actions(
        "Draw",
        [
            *(
                Action(
                    kind.KEY,
                    kind.TITLE,
                    partial(use, kind),
                    (kind.SHORTCUT,),
                    kind.HINT,
                    checked=partial(in_use, kind),
                    on_toolbar=True,
                )
                for kind in TOOLS
            ),
            None,
            Action(
                "place_signals",
                "Place signals",
                place_signals,
                ("Shift+S",),
                "Adds home and starter signals wherever a throat is unguarded",
                enabled=lambda: bool(session.layout.lines),
                on_toolbar=True,
            ),
        ],
    )
    for key in (*(kind.KEY for kind in TOOLS), "place_signals"):
        button = window.toolbar.widgetForAction(window.action[key])
        if isinstance(button, QToolButton):
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)


FEATURE = Feature(30, install)
