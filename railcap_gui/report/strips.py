"""A drawing as strips that fit a page. Alternatives of one place share their strips' views."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from railcap_gui.analyses.result import Overlay
from railcap_gui.layout.model import Layout, Point
from railcap_gui.layout.view import Floats, View, edges_of, main_axis_deg, same_place
from railcap_gui.paint.drawing import paint_drawing
from railcap_gui.paint.labels import draw_text, shortened, text_width_px
from railcap_gui.paint.lines import clipped, on_screen
from railcap_gui.paint.overlay import PaintedOverlay
from railcap_gui.paint.pictures import PRINT, RULE, Picture, legend_picture
from railcap_gui.paint.plan import plan_of
from railcap_gui.paint.theme import pen
from railcap_gui.report.document import Document, Drawing
from railcap_gui.tracknet.derived import Derived

_END_PX = 64.0
"""Beyond the ends of the track, for their names."""
_ABOVE_PX, _BELOW_PX = 40.0, 54.0
_APART_PX = 12.0
_MOST_STRIPS = 6


class Strip(NamedTuple):
    view: View
    joints: Sequence[tuple[Point, Point]]
    """The lines at which its neighbours take over."""


class Strips:
    def __init__(self, document: Document, room: Point) -> None:
        self._room = room
        self._strips: dict[int, list[Strip]] = {}
        drawings = [block for _, _, block in document.blocks() if isinstance(block, Drawing)]
        baselines = [drawing.baseline for drawing in drawings if drawing.baseline][:1]
        places: list[list[Derived]] = []
        for derived in {id(one.derived): one.derived for one in drawings}.values():
            if place := next((p for p in places if same_place(p[0].layout, derived.layout)), None):
                place.append(derived)
            else:
                places.append([derived])
        for place in places:
            also = [baseline for baseline in baselines if same_place(place[0].layout, baseline)]
            strips = cut_into_strips(place, (room[0], room[1] * 0.85 - 30), also)
            self._strips |= {id(derived): strips for derived in place}

    def pictures(self, drawing: Drawing, sparing: bool = False) -> list[Picture]:
        """The first has the legend. `sparing` leaves out strips where the overlay has nothing."""
        strips, overlay = self._strips[id(drawing.derived)], drawing.overlay
        numbered = list(enumerate(strips, 1))
        if sparing and (marked := [pair for pair in numbered if _shows(pair[1].view, overlay)]):
            if bare := [str(number) for number, _ in numbered if number not in dict(marked)]:
                said = f"Nothing is marked in strip{'s' * (len(bare) > 1)} {', '.join(bare)}."
                overlay = replace(overlay, caption=f"{overlay.caption} {said}")
            numbered = marked
        painted, found = PaintedOverlay(overlay, PRINT), []
        for number, strip in numbered:
            name = f"{shortened(overlay.title)}, strip {number} of {len(strips)}. "
            name = (name + "Strips join at the dashed lines.") * (len(strips) > 1)
            found.append(_picture(drawing.derived, painted, strip, name))
        return [legend_picture(overlay, found[0].size[0]).above(found[0], 2), *found[1:]]


def _shows(view: View, overlay: Overlay) -> bool:
    marks = [tuple(s.points) for s in overlay.strokes] + [(m.at, m.at) for m in overlay.markers]
    return bool(marks) and bool(on_screen(view.all_to_px(edges_of(marks)[0]), view.size).any())


def cut_into_strips(
    place: Sequence[Derived], room: Point, also: Sequence[Layout] = ()
) -> list[Strip]:
    """The fewest strips in which most switches and signals stand clear of each other."""
    layouts = [*(derived.layout for derived in place), *also]
    edges = edges_of([line.points for one in layouts for line in one.lines])[0]
    # Things off the track are drawn too, as problems.
    loose = np.array([item.at for one in layouts for item in one.point_objects()], float)
    edges = np.concatenate([edges, loose.reshape(-1, 1, 2).repeat(2, axis=1)])
    if not len(edges):
        return [Strip(View(size=(room[0], 80.0)), ())]
    frame = _frame(main_axis_deg(layouts[0]))
    flat = frame.all_to_px(edges)
    (left, top), (right, bottom) = flat.min(axis=(0, 1)).tolist(), flat.max(axis=(0, 1)).tolist()
    symbols = _symbols(max(place, key=lambda derived: len(derived.net.nodes)))
    if room[0] > 1300 and right - left < 1.25 * (bottom - top):
        room = (room[0] / 2 - 12, room[1])  # On wide paper two square drawings stand abreast.
    along = frame.all_to_px(symbols)[:, 0]

    def cut(cuts: list[float]) -> tuple[float, list[Strip]]:
        """With how far the more crowded symbols are from their nearest neighbours."""
        joints = [(frame.to_m((x, top - 1e3)), frame.to_m((x, bottom + 1e3))) for x in cuts]
        strips, apart_px = [], []
        for i, (start, end) in enumerate(pairwise(cuts)):
            if len(within := _between(edges, flat[..., 0], start, end)):
                view = _view(within, frame.axis_deg, len(cuts) > 2, room)
                strips.append(Strip(view, [joints[j] for j in (i, i + 1) if 0 < j < len(cuts) - 1]))
                apart_px += _apart_px(view.all_to_px(symbols[(along >= start) & (along <= end)]))
        return float(np.quantile(apart_px, 0.3)) if apart_px else math.inf, strips

    best = cut([left, right])
    # Only what is long gains by being cut.
    for count in range(2, _MOST_STRIPS + 1 if right - left > 1.4 * (bottom - top) else 0):
        for busy in (0.0, 0.5, 0.8):
            if best[0] >= _APART_PX:
                return best[1]
            found = cut(_cuts(left, right, along, count, busy))
            best = found if found[0] > best[0] * 1.25 else best
    return best[1]


def _cuts(left: float, right: float, symbols: Floats, count: int, busy: float) -> list[float]:
    """Even ones if `busy` is 0. Towards 1, plain line gets less room and the station more."""
    at = np.linspace(left, right, 2000)
    passed = np.searchsorted(np.sort(symbols), at) / len(symbols)
    shares = busy * passed + (1 - busy) * np.linspace(0, 1, len(at))
    return [left, *np.interp(np.arange(1, count) / count, shares, at).tolist(), right]


def _frame(axis_deg: float) -> View:
    """Its pixels are metres, to the right and down."""
    return View((0.0, 0.0), 1.0, axis_deg, 1.0, (0.0, 0.0))


def _between(edges: Floats, along: Floats, start: float, end: float) -> Floats:
    """The ends of the pieces of edges that lie between two cuts."""
    inside = (along.max(axis=1) >= start) & (along.min(axis=1) <= end)
    edges, along = edges[inside], along[inside]
    run = along[:, 1:] - along[:, :1]
    shares = (np.clip(along, start, end) - along) / np.where(run == 0, 1.0, run)
    found: Floats = edges + shares[..., None] * (edges[:, 1:] - edges[:, :1])
    return found.reshape(-1, 2)


def _view(points: Floats, axis_deg: float, turn: bool, room: Point) -> View:
    """Stations curve, so a strip is turned to its own track if that makes it much slimmer."""

    def width_m(turn_deg: int) -> float:
        across = _frame(axis_deg + turn_deg).all_to_px(points)[:, 1]
        return float(np.ptp(across)) * (1.3 if turn_deg else 1.0)

    frame = _frame(axis_deg + (min(range(-50, 51), key=width_m) if turn else 0))
    flat = frame.all_to_px(points)
    low, high = flat.min(axis=0), flat.max(axis=0)
    length_m, height_m = np.maximum(high - low, (20.0, 1.0)).tolist()
    # Two strips fit a page.
    tallest_px = room[1] * (0.6 if turn else 1.0) - _ABOVE_PX - _BELOW_PX
    px_per_m = min((room[0] - 2 * _END_PX) / length_m, tallest_px / height_m)
    # Stretched until tracks are well apart, as long as the strip stays wider than it is high.
    wanted = min(5.0, min(0.47 * room[0], tallest_px) / height_m)
    # Curves must not become hairpins: most of the track stays flatter than 45 degrees.
    run, rise = np.abs(flat[1::2] - flat[::2]).T
    slopes, lengths = rise / np.maximum(run, 1e-9), np.hypot(run, rise) + 1e-9
    steep = float(np.quantile(slopes, 0.8, weights=lengths, method="inverted_cdf"))
    stretch = max(1.0, math.floor(min(wanted / px_per_m, 1 / max(steep, 1 / 16)) * 2) / 2)
    across = px_per_m * stretch
    x, y = ((low + high) / 2).tolist()
    centre = frame.to_m((x, y + (_BELOW_PX - _ABOVE_PX) / 2 / across))
    size = (room[0], math.ceil(height_m * across + _ABOVE_PX + _BELOW_PX))
    return View(centre, px_per_m, frame.axis_deg, stretch, size)


def _symbols(derived: Derived) -> Floats:
    places = {node.at for node in derived.net.nodes if node.is_junction}
    places |= {signal.at for signal in derived.layout.signals}
    return np.array(sorted(places), float).reshape(-1, 2)


def _apart_px(symbols: Floats) -> list[float]:
    """How far each is from its nearest neighbour."""
    if len(symbols) < 2:
        return []
    points = np.asarray(shapely.points(symbols))
    tree = shapely.STRtree(points)
    _, apart = tree.query_nearest(points, exclusive=True, return_distance=True, all_matches=False)
    return list(apart.tolist())


def _picture(derived: Derived, overlay: PaintedOverlay, strip: Strip, name: str) -> Picture:
    view = strip.view
    width_px, height_px = view.size

    def paint(painter: QPainter) -> None:
        painter.save()
        painter.setClipRect(QRectF(0, 0, width_px, height_px))
        painter.setPen(pen(PRINT.faint, 0.7, dashed=True))
        for joint in clipped(view.all_to_px(np.array(strip.joints).reshape(-1, 2, 2)), view.size):
            painter.drawLine(QLineF(*joint.ravel().tolist()))
        painter.restore()
        paint_drawing(painter, plan_of(derived), view, PRINT, overlay, with_legend=False)
        painter.setPen(pen(RULE, 0.8))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(QRectF(0.4, 0.4, width_px - 0.8, height_px - 0.8))

    def paint_name(painter: QPainter) -> None:
        draw_text(painter, (width_px - text_width_px(name, 9), 5), name, PRINT.faint, 9)

    return Picture((width_px, 12 * bool(name)), paint_name).above(Picture(view.size, paint))
