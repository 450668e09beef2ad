"""The tool with which a panel asks for a place, a point, a part or an area."""

import math
from dataclasses import replace
from itertools import count

import numpy as np
from PySide6.QtGui import QPainter

from railcap_gui.layout.model import Point, Stop
from railcap_gui.paint import ghost
from railcap_gui.tracknet.names import natural_key
from railcap_gui.ui.display import Pick, Request
from railcap_gui.ui.tools.base import DRAG_PX, Pointer, Surface, Tool, px_of
from railcap_gui.ui.tools.targets import boundary_shown_at, target_at, within

_PLACE_PX = {"place": 45.0, "point": 12.0, "part": 12.0}
_BANDS = ("area", "ground")
_SAMPLES = 12


class PickTool(Tool):
    TAKES_KM = False

    def __init__(self, canvas: Surface, request: Request) -> None:
        super().__init__(canvas)
        self.request: Request | None = request
        self._wants, self._prompt = request.wants, request.prompt
        self._corner: Point | None = None

    @property
    def hint(self) -> str:
        return f"{self._prompt.rstrip('.')}. Escape cancels."

    def pick(self, pointer: Pointer) -> Pick | None:
        view, hits = pointer.view, self.session.hits
        px, reach_px = pointer.px, _PLACE_PX["place"]
        # A boundary's arrows and name, and a track's number, stand for their place.
        boundary = boundary_shown_at(self.canvas.shown(), self.canvas.view, px)
        if boundary:
            px, reach_px = self.canvas.view.to_px(boundary[0]), math.inf
        elif isinstance(item := target_at(self.canvas, px).item, Stop):
            px = px_of(self.canvas, item.at)
        on = hits.line(view, pointer.at, reach_px)
        if on is None or not self.session.ready:
            return None
        net = self.session.derived.net
        places = [Pick(t.stop.at, on.line, t.name, "station track") for t in net.tracks]
        places += [Pick(s.signal.at, on.line, s.name, "signal") for s in net.signals]
        for node in net.nodes:
            if self._wants == "part":
                places += [Pick(node.at, on.line, node.label, "junction")] * node.is_junction
            elif node.kind == "boundary" or node.kind == "buffer":
                group = node.end.group if node.end else ""
                places.append(Pick(node.at, on.line, node.name, node.kind, group))
        places = [place for place in places if not boundary or place.kind == "boundary"]
        apart_px, index = self._nearest_px([place.at for place in places], px)
        if apart_px <= _PLACE_PX[self._wants]:
            nearest = places[index]
            return replace(nearest, line=(hits.line(view, nearest.at) or on).line)
        return Pick(on.at, on.line) if self._wants != "place" else None

    def _nearest_px(self, places: list[Point], px: Point) -> tuple[float, int]:
        apart_px = (math.dist(px_of(self.canvas, at), px) for at in places)
        return min(zip(apart_px, count()), default=(math.inf, 0))

    def press(self, pointer: Pointer) -> None:
        self._corner = pointer.px

    def release(self, pointer: Pointer) -> None:
        corner, self._corner = self._corner, None
        answer: Pick | tuple[str, ...] | tuple[Point, ...] | None = None
        if self._wants not in _BANDS:
            answer = self.pick(pointer)
        elif corner and self._wants == "ground":
            answer = self._ground(corner, pointer.px)
        elif corner and self.session.ready:
            nodes = [node for node in self.canvas.shown().net.nodes if node.is_junction]
            inside = within(self.canvas.view, corner, pointer.px, [node.at for node in nodes])
            names = (node.name for node, chosen in zip(nodes, inside, strict=True) if chosen)
            answer = tuple(sorted(names, key=natural_key))
        if answer and self.request:
            request, self.request = self.request, None
            self.canvas.hand_back()
            request.answer(answer)

    def _ground(self, first: Point, second: Point) -> tuple[Point, ...]:
        """A schematic bends the ground, so there it is the hull of many places in the band."""
        import shapely

        if min(abs(a - b) for a, b in zip(first, second, strict=True)) < DRAG_PX:
            return ()
        view, projection = self.canvas.view, self.canvas.shown().projection
        count = _SAMPLES if projection else 2
        xs, ys = (np.linspace(a, b, count).tolist() for a, b in zip(first, second, strict=True))
        places = [view.to_m((x, y)) for x in xs for y in ys]
        if projection:
            places = [projection.true_view(view, at)[0] for at in places]
        hull = shapely.MultiPoint(places).convex_hull.simplify(0.1)
        corners = shapely.get_coordinates(hull).round(1).tolist()[:-1]
        return tuple((x, y) for x, y in corners) if len(corners) > 2 else ()

    def leave(self) -> None:
        if self.request and self.request.cancelled:
            self.request.cancelled()
        self.request = None

    def paint(self, painter: QPainter) -> None:
        view, theme = self.canvas.view, self.session.display.theme
        if self.pointer is None:
            ghost.paint_tag(painter, view, (view.size[0] / 3, 12), self.hint, theme)
            return
        text = self._prompt
        if self._wants in _BANDS:
            ghost.paint_band(painter, self._corner or self.pointer.px, self.pointer.px, theme)
        elif pick := self.pick(self.pointer):
            ghost.paint_ring(painter, px_of(self.canvas, pick.at), theme)
            kind = f"{pick.kind} " * (pick.kind != "junction")  # Its name says what it is.
            text += f": {kind}{pick.place}" if pick.place else f": line {pick.line.name}"
        ghost.paint_tag(painter, view, self.pointer.px, text, theme)
