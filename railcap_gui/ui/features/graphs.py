"""Saving the tracknet and the route conflicts as graphs."""

from functools import partial

from railcap_gui.files.graphml import GRAPHS, SUFFIX, write_graph
from railcap_gui.ui.features.documents import Documents
from railcap_gui.ui.widgets.waiting import Waiting
from railcap_gui.ui.window import Feature, MainWindow


def _export(window: MainWindow, which: str) -> None:
    session, kinds = window.session, {"GraphML graphs": (SUFFIX,)}
    stem = f"{session.alternative.name} {which}"
    if path := window.feature(Documents).target("Export a graph", kinds, stem):
        arguments = path, session.inputs, which
        done = partial(session.say, f"Wrote {path}")
        Waiting(
            window, session.jobs, f"Writing {path.name}…", write_graph, arguments, lambda _: done()
        )


def install(window: MainWindow) -> None:
    menu = window.menu["File"].addMenu("Export a &graph")
    for which, title in GRAPHS.items():
        window.action[f"export_{which}"] = menu.addAction(
            f"{title}…", partial(_export, window, which)
        )


FEATURE = Feature(28, install)
