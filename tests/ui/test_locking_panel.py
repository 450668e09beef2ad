from dataclasses import replace

from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

from railcap_gui.analyses.locking.rates import LockingSettings
from railcap_gui.layout.geometry import Polyline
from railcap_gui.study.model import Study
from tests.drawings import case, draw, line
from tests.operations.plans import planning
from tests.ui.hand import LEFT


def shown(window):
    return window.panel("locking").figures.toPlainText()


def test_a_scissors_drawn_with_the_mouse_reads_87_5_percent(window, hand):
    hand.keys("L")
    hand.drag((200, 0), (1000, 0))
    hand.drag((200, 4.5), (1000, 4.5))
    assert "50.0%" in shown(window)
    hand.keys("X")
    hand.drag((500, 0), (554, 4.5))
    hand.drag((500, 4.5), (554, 0))
    assert "87.5%" in shown(window)
    assert window.session.derived.net.counts()[:2] == (4, 1)


def test_pointing_at_a_route_lights_it_with_those_it_locks_out(window, hand):
    hand.open(case("scissors"))
    table = window.panel("locking").routes.list
    QTest.mouseMove(table.viewport(), table.visualRect(table.model().index(1, 0)).center())
    QTest.mouseMove(table.viewport(), table.visualRect(table.model().index(2, 0)).center())
    lit, derived = window.session.display.shown, window.session.derived
    locked = derived.table.rows[2].bit_count() - 1
    assert lit.title == f"Route {derived.routes[2].name} locks out {locked} other routes"
    assert lit.strokes[-1].points == derived.net.points(derived.routes[2].steps)


def test_clicking_a_cell_shows_both_routes_and_what_they_share(window, hand, qtbot):
    hand.open(case("diamond"))
    page, derived = window.panel("locking").routes, window.session.derived
    qtbot.waitUntil(lambda: page.matrix is not None and page.matrix.isVisible())
    qtbot.wait(20)
    row, column, _ = next(pair for pair in derived.table.pairs() if pair[2] == "crossing")
    scene = page.matrix.box.mapViewToScene(QPointF(column + 0.5, row + 0.5))
    QTest.mouseClick(
        page.matrix.widget.viewport(), LEFT, pos=page.matrix.widget.mapFromScene(scene)
    )
    lit = window.session.display.shown
    assert lit.title == f"{derived.routes[row].name} and {derived.routes[column].name}: crossing"
    assert lit.caption == "They share diamond 1."
    hand.keys("Escape")
    assert window.session.display.shown.title == "Conflict density"


def test_every_overlay_and_tab_paints(window, hand):
    hand.open(case("skalice"))
    panel, display = window.panel("locking"), window.session.display
    pictures = set()
    for title in display.titles:
        display.choose(title)
        pictures.add(bytes(window.canvas.grab().toImage().constBits()))
    assert len(pictures) == len(display.titles) >= 5
    for tab in (1, 2, 3):
        panel.tabs.setCurrentIndex(tab)
        hand.click_row(panel.tabs.currentWidget(), 0)
        assert display.shown.strokes or display.shown.markers


def test_ban_allow_and_promote(window, hand):
    hand.open(case("junction-1"))
    page, session = window.panel("locking").routes, window.session
    hand.click_row(page.list, 0)
    hand.push(page.ban)
    assert len(session.derived.routes) == 11
    page.banned.menu().aboutToShow.emit()
    page.banned.menu().actions()[0].trigger()
    assert len(session.derived.routes) == 12

    hand.open(
        draw(line("main", (0, 0), (900, 0)), line("loop", (200, 0), (250, 5), (600, 5), (650, 0)))
    )
    routes = session.derived.route_set
    row = next(i for i, r in enumerate(routes.main) if len(list(routes.variants(r))) > 1)
    other = list(routes.variants(routes.main[row]))[1]
    hand.click_row(page.list, row)
    page.variants.menu().aboutToShow.emit()
    page.variants.menu().actions()[1].trigger()
    assert session.derived.routes[row].steps == other.steps


def test_an_area_is_selected_on_the_drawing(window, hand):
    hand.open(case("skalice"))
    chooser = window.panel("locking").area
    chooser.activated.emit(chooser.count() - 1)
    hand.drag((1150, 12), (1500, -25))
    inside = {n.name for n in window.session.derived.net.nodes if n.is_junction and n.at[0] > 1150}
    assert set(window.session.study.settings.get(LockingSettings).area) == inside
    assert "Selected area" in shown(window)


def test_quickest_path_between_two_clicks(window, hand):
    hand.open(case("reversal"))
    panel = window.panel("locking")
    panel.tabs.setCurrentWidget(panel.path)
    hand.push(panel.path.pick)
    ends = {end.name: end.at for end in window.session.layout.ends}
    hand.click(ends["A"])
    hand.click(ends["B"])
    assert "1,081 m" in panel.path.figures.toPlainText()
    hand.fill(panel.path.length, "100")
    assert "681 m" in panel.path.figures.toPlainText()


def test_deleting_a_crossover_at_koeln_changes_the_rate_and_undo_restores_it(window, hand, data):
    hand.open(data / "osm" / "koeln_hbf.osm")
    session, before = window.session, shown(window)
    layout, rate = session.layout, window.panel("locking").figures.result.figure("rate").value
    net = session.derived.net
    between_switches = [
        segment
        for segment in net.segments
        if segment.points == segment.line.points
        and all(net.nodes[node].kind == "switch" for node in segment.nodes)
    ]
    shape = Polyline(between_switches[0].points)
    window.canvas.focus(shape.points)
    hand.click(shape.point_at(shape.length_m / 2))
    hand.keys("Del")
    hand.settle()
    assert len(session.layout.lines) == len(layout.lines) - 1
    assert window.panel("locking").figures.result.figure("rate").value != rate
    hand.keys("Ctrl+Z")
    hand.settle()
    assert (session.layout, shown(window)) == (layout, before)


def test_the_weighted_rate_follows_the_plan_when_that_arrives(window, hand, qtbot):
    inputs = planning("track-two", "track")
    hand.session.open(replace(Study.of(inputs.layout, "Two tracks"), traffic=inputs.traffic))
    qtbot.waitUntil(lambda: "rate\n100.0%" in shown(window))
    qtbot.waitUntil(lambda: "Weighted locking rate\n50.0%" in shown(window), timeout=60_000)
