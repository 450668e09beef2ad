"""The Draw menu: the tools, placing signals, and redrawing as a schematic."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton

from railcap_gui.files.limits import check_count
from railcap_gui.files.study_checks import MAX_ALTERNATIVES
from railcap_gui.layout.model import Layout
from railcap_gui.settings import DrawingSettings
from railcap_gui.study import alternatives
from railcap_gui.tracknet.remedies import signals_placed
from railcap_gui.tracknet.schematic import check_size, left_out, redrawn
from railcap_gui.tracknet.signalling import junctions_at
from railcap_gui.ui.actions import Action
from railcap_gui.ui.tools.base import Tool
from railcap_gui.ui.tools.beside import LoopTool, ParallelTool, SidingTool, StationTool
from railcap_gui.ui.tools.blocks import BlocksTool
from railcap_gui.ui.tools.crossover import CrossoverTool, FlyoverTool, LadderTool, ScissorsTool
from railcap_gui.ui.tools.line import LineTool
from railcap_gui.ui.tools.placing import SignalTool, StationTrackTool
from railcap_gui.ui.tools.select import SelectTool
from railcap_gui.ui.widgets.waiting import Waiting
from railcap_gui.ui.window import Feature, MainWindow

TOOLS: tuple[type[Tool], ...] = (
    *(SelectTool, LineTool, ParallelTool, LoopTool, SidingTool, StationTool),
    *(CrossoverTool, ScissorsTool, LadderTool, FlyoverTool, StationTrackTool, SignalTool),
    BlocksTool,
)
_ICON_ALONE = ("select", "scissors", "ladder", "blocks")


class Drawing:
    def __init__(self, window: MainWindow) -> None:
        self.window, self.canvas, self.session = window, window.canvas, window.session
        self._old: dict[int, set[tuple[int, str]]] = {}
        """By alternative, the ids and names of what it had when it was opened or made."""
        self.session.opened.connect(self._old.clear)
        self.session.edited.connect(self._note_alternatives)
        self._note_alternatives()

        def has_track() -> bool:
            return bool(self.session.layout.lines)

        window.add_actions(
            "Draw",
            [
                *map(self._action_for, TOOLS),
                None,
                Action(
                    "place_signals",
                    "Place signals",
                    self.place_signals,
                    ("Shift+S",),
                    "Guards the switches of the selection, or else those that are new",
                    enabled=has_track,
                    on_toolbar=True,
                ),
                Action(
                    "redraw",
                    "Redraw as schematic",
                    self.redraw,
                    hint="A new alternative on level rows, with the same routes and lengths",
                    enabled=has_track,
                ),
            ],
        )
        for key in {*(kind.KEY for kind in TOOLS), "place_signals"}.difference(_ICON_ALONE):
            button = window.toolbar.widgetForAction(window.action[key])
            if isinstance(button, QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def _action_for(self, kind: type[Tool]) -> Action:
        canvas = self.canvas
        return Action(
            kind.KEY,
            kind.TITLE,
            lambda: canvas.use(kind(canvas)),
            (kind.SHORTCUT,),
            kind.HINT,
            checked=lambda: type(canvas.tool) is kind,
            on_toolbar=True,
        )

    def _note_alternatives(self) -> None:
        known = dict(self._old)
        self._old.clear()
        for one in self.session.study.alternatives:
            items = () if one.id in known else one.layout.objects()
            self._old[one.id] = known.get(one.id, {(item.id, item.name) for item in items})

    def place_signals(self) -> None:
        session, before = self.session, self.session.layout
        net, chosen = session.derived.net, session.selection
        places = [*session.selected_points(), *filter(None, [chosen.node])]
        junctions = junctions_at(net, chosen.ids, places)
        nothing = "The selection is guarded already."
        if not junctions or chosen.ids == self.canvas.just_drawn != frozenset():
            old = self._old[session.alternative.id] if before.signals else set()
            new = {item.id for item in before.objects() if (item.id, item.name) not in old}
            junctions = junctions_at(net, new)
            nothing = "Nothing new needs a signal. To signal other track, select it first."
        layout = signals_placed(session.derived, junctions)
        placed = [signal.id for signal in layout.signals[len(before.signals) :]]
        session.edit_layout("Place signals", layout)
        session.select_ids(placed)
        session.say(f"Signals placed: {len(placed)}." if placed else nothing)

    def redraw(self) -> None:
        session, projection = self.session, self.canvas.shown().projection
        check_count(len(session.study.alternatives) + 1, MAX_ALTERNATIVES, "alternatives")
        check_size(session.derived)
        settings = session.study.settings.get(DrawingSettings)
        seen = (
            projection.schematic
            if projection and projection.derived.layout == session.layout
            else None
        )
        arguments = session.layout, settings.row_spacing_m, settings.ratio, seen
        Waiting(self.window, session.jobs, "Redrawing…", redrawn, arguments, self._take_redrawn)

    def _take_redrawn(self, layout: Layout) -> None:
        session, source = self.session, self.session.alternative
        study, number = alternatives.with_alternative(
            session.study, f"{source.name} (schematic)", layout, source.note, source.id
        )
        # Differences are found by place, so copies of the schematic must be held against it.
        if study.baseline == source.id or len(study.alternatives) == 2:
            study = replace(study, baseline=number)
        self.canvas.schematics.turn_on(False)
        session.edit("Redraw as schematic", study, show=number)
        session.say(
            f"Routes, conflicts and lengths are the same. {left_out(source.layout, layout)}"
        )


FEATURE = Feature(30, Drawing)
