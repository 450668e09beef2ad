"""The advice on the drawing."""

from collections.abc import Sequence

from railcap_gui.analyses.result import Category, Marker, Overlay, Stroke
from railcap_gui.analyses.strokes import path_strokes
from railcap_gui.design.advice.listings import consequence
from railcap_gui.design.advice.parts import Worth
from railcap_gui.design.advice.suggestions import Suggestion
from railcap_gui.design.proposals import OVERLAYS, ROUTES, SUGGESTIONS, WORTH
from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.paths import Path
from railcap_gui.tracknet.routes import Route
from railcap_gui.traffic.inputs import Inputs


def _middle(points: Sequence[Point]) -> Point:
    if len(points) == 1:
        return points[0]
    shape = Polyline(points)
    return shape.point_at(shape.length_m / 2)


def _legend(kinds: Sequence[Category], marks: Sequence[Stroke | Marker]) -> list[Category]:
    used = {mark.category for mark in marks}
    return [kind if i in used else Category("", kind.tone) for i, kind in enumerate(kinds)]


def suggestions_overlay(found: Sequence[Suggestion]) -> Overlay:
    numbered = list(enumerate(found, 1))[::-1]  # So that the best is painted last, on top.
    return Overlay(
        OVERLAYS[SUGGESTIONS],
        [Stroke(s.change.points, int(n > 1), hint=s.description) for n, s in numbered],
        [Marker(s.change.at, int(n > 1), None, str(n), s.description) for n, s in numbered],
        [Category("Best", "accent"), Category("Others" * (len(found) > 1), "good")],
    )


def worth_overlay(inputs: Inputs, worths: Sequence[Worth], has_traffic: bool) -> Overlay:
    kinds = [
        Category("Not needed", "neutral"),
        Category("Fewer choices", "good"),
        Category("Capacity lost, or trains rerouted", "warning"),
        Category("Trains lost" if has_traffic else "Connections lost", "bad"),
    ]
    strokes, markers = [], []
    for one in reversed(worths):
        lost = one.lost or one.effect.connections
        worse = one.rerouted or one.effect.change("capacity")
        category = 3 if lost else 2 if worse else int(one.needed)
        hint = f"Without {one.part.name}: {consequence(inputs, one)}"
        if len(one.part.points) > 1:
            strokes.append(Stroke(one.part.points, category, hint=hint))
        else:
            markers.append(Marker(one.part.points[0], category, hint=hint))
    return Overlay(WORTH, strokes, markers, _legend(kinds, [*strokes, *markers]))


def loss_overlay(inputs: Inputs, one: Worth) -> Overlay:
    net, part = inputs.derived.net, one.part
    before: dict[int, Path] = {
        movement.index: movement.path for movement in inputs.movements.carried
    }
    ways = [(before[row], 1, row) for row, _ in one.lost]
    ways += [(path, 2, row) for row, path in one.rerouted]
    # A timetable has many trains on one way, and one label for each way is all there is room for.
    distinct = {(path.runs, category): (path, category, row) for path, category, row in ways[::-1]}
    strokes = [
        stroke
        for path, category, row in distinct.values()
        for stroke in path_strokes(net, path, category, inputs.traffic[row].name)
    ]
    strokes.append(Stroke(part.points, 0))
    kinds = [
        Category("Taken out", "accent"),
        Category("Lost", "bad"),
        Category("New path", "warning"),
    ]
    marker = Marker(_middle(part.points), 0, label=part.name)
    caption = consequence(inputs, one)
    return Overlay(
        f"Without {part.name}", strokes, [marker], _legend(kinds, strokes), None, caption
    )


def routes_overlay(inputs: Inputs, routes: Sequence[Route]) -> Overlay:
    derived = inputs.derived
    now = (derived.route_between[route.steps[0], route.end_vertex] for route in routes)
    strokes = [Stroke(derived.net.points(route.steps), 0) for route in now]
    strokes += [Stroke(derived.net.points(r.steps), 1, label=r.name, arrow=True) for r in routes]
    legend = [Category("As it is", "neutral"), Category("Better", "good")]
    return Overlay(OVERLAYS[ROUTES], strokes, legend=legend)
