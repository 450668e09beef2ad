"""The shares of origin, destination and class from which scenarios are drawn."""

from collections import Counter
from functools import partial

from msgspec.structs import replace
from PySide6.QtWidgets import QDialog, QGridLayout, QHBoxLayout, QWidget

from railcap_gui.analyses.platforming.settings import ScenarioSettings, Share
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import number_in, number_text
from railcap_gui.ui.widgets.plain import button, label
from railcap_gui.ui.widgets.sheet import Cell, Sheet

_LISTS = {
    "origins": ("From", "origin"),
    "destinations": ("To", "destination"),
    "classes": ("Class", "train_class"),
}
"""By the field of the settings: its heading, and the field of a traffic row."""


class SharesDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self._session = session
        self.setWindowTitle("Shares of random trains")
        self.sheets = {field: Sheet() for field in _LISTS}
        grid = QGridLayout(self)
        text = (
            "Give a weight to each name that is to be drawn. Where a list has none, trains are "
            "drawn as the traffic has them."
        )
        grid.addWidget(label(text, wrap=True), 0, 0, 1, 3)
        for column, (field, sheet) in enumerate(self.sheets.items()):
            sheet.verticalHeader().hide()
            sheet.horizontalHeader().setStretchLastSection(True)
            sheet.edited.connect(partial(self._enter, field))
            grid.addWidget(sheet, 1, column)
        self.fill = button("Take from the traffic", self._take_from_traffic)
        self.clear = button("Clear", lambda: self._change(origins=(), destinations=(), classes=()))
        buttons = QHBoxLayout()
        for made in (self.fill, self.clear, button("Close", self.hide)):
            made.setAutoDefault(False)
            buttons.addWidget(made)
        buttons.insertStretch(2, 1)
        grid.addLayout(buttons, 2, 0, 1, 3)
        self._names: dict[str, list[str]] = {}
        self.resize(760, 340)

    @property
    def _settings(self) -> ScenarioSettings:
        return self._session.study.settings.get(ScenarioSettings)

    def _in_traffic(self, field: str) -> Counter[str]:
        counts = Counter[str]()
        for row in self._session.inputs.timetable.rows:
            counts[getattr(row, _LISTS[field][1])] += row.trains
        return +counts

    def show_shares(self) -> None:
        study, net = self._session.study, self._session.derived.net
        for field, sheet in self.sheets.items():
            weights = {share.name: share.weight for share in getattr(self._settings, field)}
            offered = [kind.name for kind in study.classes]
            if field != "classes":
                nodes = [n for n in net.nodes if (n.inbound if field == "origins" else n.outbound)]
                groups = [node.end.group for node in nodes if node.end and node.end.group]
                offered = [*groups, *(node.name for node in nodes), ""]
            names = self._names[field] = list(
                dict.fromkeys([*self._in_traffic(field), *offered, *weights])
            )
            blank = {"origins": "(starts here)", "destinations": "(ends here)"}.get(field, "(none)")
            cells = [
                (
                    Cell(name or blank, editable=False, bold=name in weights),
                    Cell(number_text(weights.get(name))),
                    Cell(
                        f"{weights[name] / sum(weights.values()):.0%}" if name in weights else "",
                        editable=False,
                    ),
                )
                for name in names
            ]
            sheet.show_cells(
                (_LISTS[field][0], "Weight", "Share"), len(cells), partial(_cell, cells)
            )

    def _change(self, **lists: tuple[Share, ...]) -> None:
        self._session.edit_settings(replace(self._settings, **lists), "Change shares")

    def _take_from_traffic(self) -> None:
        self._change(
            **{
                field: tuple(Share(n, float(w)) for n, w in self._in_traffic(field).items())
                for field in _LISTS
            }
        )

    def _enter(self, field: str, row: int, _: int, text: str) -> None:
        try:
            weight = number_in(text or "0", 0, 1e6)
        except ValueError as error:
            self._session.say(f"The weight was not changed: {error}.")
            return
        weights = {share.name: share.weight for share in getattr(self._settings, field)}
        weights[self._names[field][row]] = weight
        self._change(**{field: tuple(Share(name, w) for name, w in weights.items() if w)})


def _cell(cells: list[tuple[Cell, Cell, Cell]], row: int, column: int) -> Cell:
    return cells[row][column]
