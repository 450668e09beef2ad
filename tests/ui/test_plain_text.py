"""Qt takes any label or tooltip for markup if it looks like markup, so all of them are searched."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QLabel, QTabBar, QTableView, QTextEdit, QWidget

from railcap_gui.study.model import Alternative, Study
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.ui.panel import AnalysisPanel
from railcap_gui.ui.widgets.result import ResultView
from tests.drawings import draw, end, line, signal, stop

NAME = "<b>x</b> with a name that is long enough for a tooltip"


def read_as_markup(window):
    for widget in window.findChildren(QWidget):
        yield widget.toolTip()
        if isinstance(widget, QLabel) and widget.textFormat() != Qt.TextFormat.PlainText:
            yield widget.text()
        elif isinstance(widget, QTabBar):
            yield from map(widget.tabToolTip, range(widget.count()))
        elif isinstance(widget, QTextEdit):
            # Had the tags been obeyed, they would be gone from the text.
            yield widget.toPlainText().replace(NAME, "").replace("x with a name", NAME)
        elif isinstance(widget, QTableView) and widget.isVisible():
            model = widget.model()
            for row in range(min(model.rowCount(), 5)):
                for column in range(model.columnCount()):
                    yield model.index(row, column).data(Qt.ItemDataRole.ToolTipRole) or ""
    yield from (action.toolTip() for action in window.toolbar.findChildren(QAction))


def test_no_label_or_tooltip_reads_a_name_as_markup(window, hand):
    layout = draw(
        line(NAME, (0, 0), (1900, 0)),
        end(f"{NAME} in", (0.0, 0.0)),
        end("B", (1900.0, 0.0)),
        stop(f"{NAME} 1", (900.0, 0.0), 300.0),
        signal(f"{NAME} S", (1200.0, 0.0)),
    )
    rows = (
        TrafficRow(NAME, f"{NAME} in", "B", arrival_s=3600.0),
        TrafficRow(f"{NAME} 2", f"{NAME} nowhere", "B", arrival_s=3700.0),
    )
    both = (Alternative(1, NAME, layout, NAME), Alternative(2, f"{NAME} 2", layout))
    hand.open(Study(both, rows, baseline=1))
    window.session.select_ids([layout.signals[0].id])
    texts = set()
    for spec in window.panel_specs:
        panel = window.panel(spec.key)
        if isinstance(panel, AnalysisPanel):
            hand.result_of(panel)
        texts.update(read_as_markup(window))
        for view in panel.findChildren(ResultView):
            for tab in range(view.tabs.count()):
                view.tabs.setCurrentIndex(tab)
                QApplication.processEvents()
                texts.update(read_as_markup(window))
    assert any("&lt;b&gt;x" in text for text in texts)
    assert [text for text in texts if "<b>x</b>" in text] == []
