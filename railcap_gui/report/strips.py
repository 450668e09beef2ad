"""A drawing as pictures for a page: in its true shape if that is legible, else as a schematic.

Alternatives of one place are shown in the same way, so that they can be compared by eye.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import product

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from railcap_gui.analyses.result import Overlay
from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout, Point
from railcap_gui.layout.view import View, edges_of, same_place
from railcap_gui.paint.drawing import paint_drawing
from railcap_gui.paint.labels import draw_text, shortened, text_width_px
from railcap_gui.paint.lines import clipped, on_screen
from railcap_gui.paint.overlay import PaintedOverlay, projected
from railcap_gui.paint.pictures import PRINT, RULE, Picture, legend_picture
from railcap_gui.paint.scene import Scene, scene_of, schematic_scene
from railcap_gui.paint.theme import pen
from railcap_gui.report.document import Document, Drawing
from railcap_gui.report.strip_views import Strip, cut_into_strips, is_legible, whole
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.schematic import Projection, schematic_of

_LEAST_SIZE = 0.72
"""A drawing that overruns its share of the page is made smaller, but stays legible."""
_WHOLE_PAGE = 0.9


class Strips:
    def __init__(self, document: Document, room: Point) -> None:
        self._shown: dict[tuple[int, float], tuple[Scene, list[Strip]]] = {}
        drawings = [block for _, _, block in document.blocks() if isinstance(block, Drawing)]
        baselines = [drawing.baseline for drawing in drawings if drawing.baseline][:1]
        places: list[list[Derived]] = []
        for derived in {id(one.derived): one.derived for one in drawings}.values():
            if place := next((p for p in places if same_place(p[0].layout, derived.layout)), None):
                place.append(derived)
            else:
                places.append([derived])
        self._sizes: dict[tuple[int, float], float] = {}
        for place, share in product(places, {drawing.share for drawing in drawings}):
            also = [baseline for baseline in baselines if same_place(place[0].layout, baseline)]
            height_px = room[1] * min(share, 0.92) - 30
            shown = views_of(place, (room[0], height_px), also)
            keys = [(id(derived), share) for derived in place]
            self._shown.update(zip(keys, shown, strict=True))
            tallest_px = max(sum(strip.view.size[1] for strip in own) for _, own in shown)
            self._sizes.update(
                dict.fromkeys(keys, height_px / tallest_px if share < _WHOLE_PAGE else 1.0)
            )

    def pictures(self, drawing: Drawing, on_paper: bool = False) -> list[Picture]:
        """The first has the legend."""
        key = id(drawing.derived), drawing.share
        (scene, strips), sparing = self._shown[key], on_paper and drawing.sparing
        overlay = projected(drawing.overlay, scene.projection)
        numbered = list(enumerate(strips, 1))
        if sparing and (marked := [pair for pair in numbered if _marks_in(pair[1].view, overlay)]):
            if bare := [str(number) for number, _ in numbered if number not in dict(marked)]:
                said = f"Nothing is marked in strip{'s' * (len(bare) > 1)} {', '.join(bare)}."
                overlay = overlay._replace(caption=f"{overlay.caption} {said}")
            if drawing.share < _WHOLE_PAGE and self._sizes[key] < _LEAST_SIZE:
                # Too large for its share: the strip that shows most of the first category.
                leading = overlay._replace(
                    strokes=[one for one in overlay.strokes if not one.category],
                    markers=[one for one in overlay.markers if not one.category],
                )
                marked = [max(marked, key=lambda pair: _marks_in(pair[1].view, leading))]
            numbered = marked
        painted, found = PaintedOverlay(overlay, PRINT), []
        size = min(max(self._sizes[key] * len(strips) / len(numbered), _LEAST_SIZE), 1.0)
        for number, strip in numbered:
            name = f"{shortened(overlay.title)}, strip {number} of {len(strips)}. "
            name = (name + "Strips join at the dashed lines.") * (len(strips) > 1)
            found.append(_picture(scene, painted, strip, name).scaled(size if on_paper else 1.0))
        return [legend_picture(overlay, strips[0].view.size[0]).above(found[0], 2), *found[1:]]


def _marks_in(view: View, overlay: Overlay) -> int:
    """A stroke that leaves the view counts for less than one that lies within it."""
    marks = [tuple(s.points) for s in overlay.strokes] + [(m.at, m.at) for m in overlay.markers]
    marks += [(point, point) for stroke in overlay.strokes for point in stroke.points]
    return int(on_screen(view.all_to_px(edges_of(marks)[0]), view.size).sum()) if marks else 0


def views_of(
    place: Sequence[Derived], room: Point, also: Sequence[Layout] = ()
) -> list[tuple[Scene, list[Strip]]]:
    """For each layout, what is painted and in which views. Those `also` are kept in view."""
    scenes = list(map(scene_of, place))
    strip = whole([*(scene.layout for scene in scenes), *also], room)
    if all(is_legible(scene, strip.view) for scene in scenes):
        return [(scene, [strip]) for scene in scenes]
    shown, first = [], None
    for derived, scene in zip(place, scenes, strict=True):
        if scene.to_scale and derived.net.segments:
            with suppress(InputError):  # Too large: the true shape is all that there is.
                work = partial(schematic_of, derived, earlier=first)
                schematic = derived.keep(("schematic", first), work)
                scene, first = schematic_scene(Projection(derived, schematic)), first or schematic
        shown.append(scene)
    cut = iter(cut_into_strips([scene for scene in shown if not scene.to_scale], room))
    return [(scene, [strip] if scene.to_scale else next(cut)) for scene in shown]


def _picture(scene: Scene, overlay: PaintedOverlay, strip: Strip, name: str) -> Picture:
    view = strip.view
    width_px, height_px = view.size

    def paint(painter: QPainter) -> None:
        painter.save()
        painter.setClipRect(QRectF(0, 0, width_px, height_px))
        painter.setPen(pen(PRINT.faint, 0.7, dashed=True))
        for joint in clipped(view.all_to_px(np.array(strip.joints).reshape(-1, 2, 2)), view.size):
            painter.drawLine(QLineF(*joint.ravel().tolist()))
        painter.restore()
        paint_drawing(painter, scene, view, PRINT, overlay, with_legend=False)
        painter.setPen(pen(RULE, 0.8))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(QRectF(0.4, 0.4, width_px - 0.8, height_px - 0.8))

    def paint_name(painter: QPainter) -> None:
        draw_text(painter, (width_px - text_width_px(name, 9), 5), name, PRINT.faint, 9)

    return Picture((width_px, 12 * bool(name)), paint_name).above(Picture(view.size, paint))
