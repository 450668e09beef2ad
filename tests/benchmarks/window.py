"""The window: edits, frames, stalls and the start. It is 1366 x 768, on the real display if any."""

import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from msgspec.structs import replace as changed
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from railcap_gui.files.traffic_table import read_traffic
from railcap_gui.layout.edits import updated
from railcap_gui.layout.geometry import Polyline, ahead
from railcap_gui.layout.parts import deleted
from railcap_gui.ui.features.documents import Documents
from railcap_gui.ui.window import MainWindow
from tests.benchmarks.measuring import (
    CASES,
    KOELN,
    LARGE,
    RAILCAP,
    REGION,
    ROOT,
    Row,
    data,
    ms_row,
    process,
    seconds,
)
from tests.ui.hand import CTRL, Hand


def until(condition):
    while not condition():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()


def idle(window):
    panels = [p for p in window._panels.values() if getattr(p, "running", False)]
    return window.session.ready and not window.session.jobs.busy and not panels


@contextmanager
def opened(path=None, panel=None):
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(QSettings(f"{folder}/preferences.ini", QSettings.Format.IniFormat))
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(1366, 768)
        window.arrange_docks()
        window.show()
        QTest.qWaitForWindowExposed(window)
        if panel:
            window.panel(panel)
        if path:
            window.feature(Documents).open(path, {})
            until(lambda: idle(window))
        rest(window, 2.0)
        yield window
        window.may_close.clear()
        window.close()
        window.deleteLater()


def rest(window, duration_s):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * duration_s), loop.quit)
    loop.exec()


def edits(path, count):
    """Each edit takes out another short line, so no cache knows the result."""
    with opened(path, "locking") as window:
        session, start = window.session, window.session.layout
        short = sorted(start.lines, key=lambda line: Polyline(line.points).length_m)
        times = []
        for number in range(count):
            line = short[number * 7 % max(2, len(short) // 3)]
            layout = deleted(start, {line.id})
            other = layout.lines[number % len(layout.lines)]
            layout = updated(layout, changed(other, speed_kmh=50.0 + number))

            def edit(layout=layout):
                session.edit_layout("Edit", layout)
                until(lambda: session.ready)

            times.append(seconds(edit))
            assert window.canvas.scene.layout.lines == layout.lines and window.canvas.overlay
            rest(window, 0.3)
        return times


def frames(path):
    with opened(path, "locking") as window:
        canvas, hand = window.canvas, Hand(window, None)
        assert canvas.overlay
        home, middle = canvas.view, (canvas.width() / 2, canvas.height() / 2)

        def frame(view):
            return seconds(lambda: (canvas.set_view(view), canvas.repaint()))

        pans = [frame(home.panned(3 * i + 1, i)) for i in range(40)]
        zooms = [frame(home.zoomed(middle, 1.12**i)) for i in range(-8, 32)]
        line = min(hand.session.layout.lines, key=lambda k: home.apart_px(k.points[0], home.centre))
        shape = Polyline(line.points)
        at = shape.point_at(shape.length_m / 2)
        canvas.set_view(replace(home, centre=at))
        hand.press(at)
        steps = [ahead(at, home.axis_deg, (8 + 2 * i) / home.px_per_m) for i in range(40)]
        drags = [seconds(lambda to=to: hand.move(to)) for to in steps]
        assert canvas.tool.proposal
        canvas.escape()
        return {"pan": pans, "zoom": zooms, "drag": drags}


def drags(path):
    """Each frame slides a crossover to a new place, so no cache knows its routes."""
    with opened(path) as window:
        canvas, hand = window.canvas, Hand(window, None)
        crossovers = (line for line in hand.session.layout.lines if line.kind == "crossover")
        shape = max((Polyline(line.points) for line in crossovers), key=lambda s: s.length_m)
        at = shape.point_at(shape.length_m * 0.4)
        canvas.set_view(replace(canvas.view, centre=at, px_per_m=4.0))
        hand.press(at)
        times = []
        for step in range(40):
            to = ahead(at, canvas.view.axis_deg, 2 + step / 4)
            times.append(seconds(lambda to=to: hand.move(to, CTRL)))
            assert "locked" in canvas.tool.results_text
        canvas.escape()
        return times


def longest_stall_s(window, work):
    """The longest that a 2 ms timer has to wait."""
    beats = [time.perf_counter()]
    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: beats.append(time.perf_counter()))
    timer.start()
    work()
    rest(window, 0.5)
    until(lambda: idle(window))
    rest(window, 0.5)
    timer.stop()
    return max(b - a for a, b in pairwise(beats))


def stalls():
    found = {}
    with opened() as window:
        for name in (REGION, LARGE, KOELN):
            path = data(f"osm/{name}")
            found[f"import of {name}"] = longest_stall_s(
                window, lambda path=path: window.feature(Documents).open(path, {})
            )
        session, rows = window.session, read_traffic(data("timetable/koeln_hbf.csv")).rows
        found["locking at Köln Hbf"] = longest_stall_s(
            window, lambda: session.edit("Traffic", replace(session.study, traffic=rows))
        )
        for spec in (spec for spec in window.panel_specs if spec.key != "locking"):
            stall_s = longest_stall_s(window, lambda spec=spec: window.panel(spec.key))
            found[f"{spec.title.lower()} at Köln Hbf"] = stall_s
    return found


_STARTING = """
import os, sys
from railcap_gui.ui.canvas.canvas import Canvas
def painted(canvas, painter):
    if canvas.overlay if answered else canvas.scene.layout.lines:
        os._exit(0)
Canvas.paint_over = painted
from railcap_gui.cli import _process
answered, sys.argv[1:] = sys.argv[1] == "True", ["--example"]
_process()
"""


def start_s(answered):
    """From the process's start to the example on screen; if `answered`, with its bottleneck."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["env", f"XDG_CONFIG_HOME={Path(folder)}", sys.executable, "-c", _STARTING]
        return seconds(
            lambda: subprocess.run([*command, str(answered)], cwd=ROOT, check=True, timeout=60)
        )


def edit_rows():
    for name, path, target_ms, count in (
        ("Skalice", CASES / "skalice.geojson", 16, 15),
        ("Köln Hbf", data(f"osm/{KOELN}"), 100, 15),
        (LARGE, data(f"osm/{LARGE}"), 400, 9),
    ):
        yield ms_row(f"edit to new results on screen, {name}", target_ms, edits(path, count))


def drag_rows():
    for name, path, target_ms in (
        ("Skalice", CASES / "skalice.geojson", 16),
        ("Köln Hbf", data(f"osm/{KOELN}"), 33),
    ):
        yield ms_row(f"drag frame with routes and locking rate, {name}", target_ms, drags(path))


def schematic_rows():
    out = Path(tempfile.gettempdir()) / "railcap-schematic.railcap"
    took_s = process([*RAILCAP, "convert", data(f"osm/{KOELN}"), out, "--schematic"]).wall_s
    out.unlink()
    yield Row("railcap convert --schematic, Köln Hbf", "5 s", f"{took_s:.1f} s", took_s <= 5)
    with opened(data(f"osm/{KOELN}")) as window:
        canvas, session = window.canvas, window.session

        def shown():
            until(lambda: (now := canvas.shown().projection) and now.derived is session.derived)

        took_s = seconds(lambda: (canvas.schematics.turn_on(True), shown()))
        yield Row("View → Schematic, Köln Hbf", "5 s", f"{took_s:.1f} s", took_s <= 5)
        start = session.layout
        gone = [deleted(start, {line.id}) for line in start.lines if line.kind == "crossover"][:9]
        times = [seconds(lambda k=k: (session.edit_layout("Edit", k), shown())) for k in gone]
        yield ms_row("edit to a new schematic on screen, Köln Hbf", 1000, times)


def frame_rows():
    for name, file, target_ms in (("Köln Hbf", KOELN, 16), ("Cologne region", REGION, 33)):
        for kind, times in frames(data(f"osm/{file}")).items():
            if (kind, file) == ("drag", KOELN):
                continue  # That one has results too, and is among the drags.
            yield ms_row(f"{kind} frame with an overlay, {name}", target_ms, times)


def stall_rows():
    found = stalls()
    for work, names in (
        ("importing three maps", [name for name in found if name.startswith("import")]),
        ("running each panel", [name for name in found if not name.startswith("import")]),
    ):
        worst = max(names, key=found.get)
        text = f"{1000 * found[worst]:.0f} ms ({worst})"
        yield Row(f"longest stall, {work}", "100 ms", text, found[worst] <= 0.1)


def start_rows():
    yield ms_row("start to a usable window", 1500, [start_s(False) for _ in range(5)])
    yield ms_row("start to the first answer", 5000, [start_s(True) for _ in range(5)])
