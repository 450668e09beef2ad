"""Paints a whole drawing with its overlay, for the canvas and for reports alike."""

import math

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from railcap_gui.layout.model import Point
from railcap_gui.layout.view import Floats, View, edges_of
from railcap_gui.paint import legend, lines, symbols
from railcap_gui.paint.gradients import paint_gradients
from railcap_gui.paint.labels import AROUND, Space, shortened
from railcap_gui.paint.overlay import PaintedOverlay
from railcap_gui.paint.scene import POST_STEPS_M, Scene
from railcap_gui.paint.theme import Theme, mixed
from railcap_gui.tracknet.topology import StationTrack

_POSTS_APART_PX = 130.0


def paint_drawing(
    painter: QPainter,
    scene: Scene,
    view: View,
    theme: Theme,
    overlay: PaintedOverlay | None = None,
    with_legend: bool = True,
) -> dict[int, QRectF]:
    """Fills (0, 0) to `view.size`, on whatever background is there.

    Returns where the number of each stop found room, by its id.
    """
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setClipRect(QRectF(0, 0, *view.size))
    frame = _Frame(painter, scene, view, theme)
    frame.platforms()
    if overlay:
        overlay.paint_strokes(painter, view, scene)
    frame.track()
    frame.symbols()
    if overlay:
        overlay.paint_marks(painter, view, scene)
    if scene.to_scale:
        boxes = [legend.scale_bar(painter, view, theme, scene.layout.crs.startswith("+proj"))]
    else:
        boxes = [legend.no_scale(painter, view, theme)]
    if scene.layout.credit:
        boxes.append(legend.credit(painter, view, theme, scene.layout.credit))
    if overlay and with_legend:
        key = legend.Legend(overlay, view.size[0])
        key.paint(painter)
        boxes.append(key.box)
    for box in boxes:
        frame.space.take(box.x(), box.y(), box.width(), box.height())
    # In order of importance: what comes later gets the room that is left.
    plates = frame.plates()
    if overlay:
        overlay.paint_labels(painter, view, frame.space)
    frame.names()
    frame.posts()
    paint_gradients(painter, scene, view, theme, frame.space)
    painter.restore()
    return plates


class _Frame:
    def __init__(self, painter: QPainter, scene: Scene, view: View, theme: Theme) -> None:
        self.painter = painter
        self.scene = scene
        self.view = view
        self.theme = theme
        self.space = Space(view.size)
        self.row_px = 4.5 * view.px_per_m * view.stretch
        """How far apart neighbouring tracks are shown."""
        self.width_px = 2.0 if self.row_px > 14 else 1.5 if self.row_px > 4 else 1.0
        self.signal_size = symbols.signal_size(view)
        # Few things can be told apart at any scale; many only where there is room between tracks.
        self.most = 400 if self.row_px > 2.5 else 60
        self.signals = [
            (at, view.direction(signal.heading_deg), signal)
            for at, signal in scene.signals.in_view(view, self.most)
            if signal.heading_deg is not None
        ]
        self.junctions = scene.junctions.in_view(view, self.most)
        self.ends = [
            (at, view.direction(scene.leg(node.legs[0]).heading_deg + 180), node)
            for at, node in scene.ends.in_view(view, self.most // 2)
        ]
        self.stated = scene.stated.in_view(view)

    def platforms(self) -> None:
        if self.row_px < 2.5 or not self.scene.platforms:
            return
        platforms = self.scene.platforms
        width_px = min(max(self.row_px * 0.25, 2.5), 8.0)
        edges, owners = edges_of([platform.points for platform in platforms])
        sides = np.array([platform.side for platform in platforms], float)[owners]
        known = np.array([platform.known for platform in platforms])[owners]
        away_px = width_px / 2 + min(self.row_px * 0.3, 5)
        edges = lines.shifted(self.view.all_to_px(edges), sides * away_px)
        pale = mixed(self.theme.platform, self.theme.paper, 0.5)
        lines.draw_edges(self.painter, self._cut(edges[known]), self.theme.platform, width_px)
        lines.draw_edges(self.painter, self._cut(edges[~known]), pale, width_px)

    def _cut(self, edges: Floats) -> Floats:
        return lines.clipped(edges, self.view.size)

    def track(self) -> None:
        edges, owners = self.scene.track.edges(self.view)
        edges, shown = lines.clipping(edges, self.view.size)
        wired = self.scene.wired[owners[shown]]
        unwired = mixed(self.theme.faint, self.theme.paper, 0.25)
        lines.draw_edges(self.painter, edges[~wired], unwired, self.width_px)
        lines.draw_edges(self.painter, edges[wired], self.theme.ink, self.width_px)
        self.space.add_track(edges)

    def symbols(self) -> None:
        painter, scene, view, theme = self.painter, self.scene, self.view, self.theme
        decks: list[Point] = []
        for at, meeting in scene.bridges.in_view(view, self.most // 3):
            # Where tracks are too close for a symbol each, one stands for them all.
            if all(math.dist(at, other) > 9 for other in decks):
                decks.append(at)
                way = view.direction(meeting.legs[scene.upper_leg(meeting)])
                symbols.bridge(painter, at, way, theme, self.width_px)
        if self.row_px > 5 or len(self.junctions) < 60:
            symbols.junctions(painter, view, [scene.junction(n) for _, n in self.junctions], theme)
        for at, (heading_deg, length_m) in scene.arrows.in_view(view, self.most):
            if length_m * view.px_per_m > 36:
                symbols.direction_arrow(painter, at, view.direction(heading_deg), theme.ink)
                self.space.take(at[0] - 4, at[1] - 4, 8, 8)
        for at, (heading_deg, _) in self.stated:
            symbols.break_mark(painter, at, view.direction(heading_deg), theme)
        for at, outwards, node in self.ends:
            if node.kind == "buffer":
                symbols.buffer(painter, at, outwards, theme.ink)
            else:
                symbols.boundary(painter, at, outwards, node, theme)
                x, y = lines.beside(at, outwards, 8)
                self.space.take(x - 7, y - 3, 14, 6)
        symbols.signals(painter, [entry[:2] for entry in self.signals], theme.ink, self.signal_size)
        for at, way, _ in self.signals:
            x, y = symbols.signal_head(at, way, self.signal_size)
            self.space.take(x - 3, y - 3, 6, 6)
        for at, problem in scene.problems.in_view(view, 150):
            symbols.problem(painter, at, not problem.is_fault, theme)

    def plates(self) -> dict[int, QRectF]:
        found = {}
        for (x, y), stop in self.scene.stops.in_view(self.view, self.most // 2):
            text = shortened(stop.name, 16)
            box = symbols.plate_box((x, y), text)
            track = self.scene.tracks.get(stop.id)
            way = (1.0, 0.0)
            if track:
                leg = self.scene.leg(self.scene.net.nodes[track.node].legs[0])
                way = self.view.direction(leg.heading_deg)
            # Where tracks are close, plates step along their track to clear each other.
            for along_px in self._slides_px(track) if track and self.row_px > 4 else (0,):
                at = lines.beside((x, y), way, along_px)
                box = symbols.plate_box(at, text)
                if self.space.claim(box.x(), box.y(), box.width(), box.height(), on_track=True):
                    found[stop.id] = box
                    break
            else:
                size = box.width(), box.height()
                # The wider gap clears the signals that stand beside the track.
                for gap_px in (4, 13) if self.row_px > 8 else ():
                    if free := self.space.beside((x, y), size, AROUND[:2], gap_px):
                        found[stop.id] = free
                        break
            if stop.id in found:
                symbols.plate(self.painter, found[stop.id], text, self.theme.ink, self.theme)
        return found

    def _slides_px(self, track: StationTrack) -> list[int]:
        """Along the first leg of its stop and against it, as far as the track runs plain."""
        net, reach_px = self.scene.net, []
        for leg in net.nodes[track.node].legs:
            far = net.end_node([*net.plain_run(leg)][-1])
            reach_px.append(int(min(self.view.apart_px(track.stop.at, far.at) - 12, 66)))
        back_px = reach_px[1] if len(reach_px) > 1 else 0
        return sorted({0, *range(0, reach_px[0], 6), *range(0, -back_px, -6)}, key=abs)

    def posts(self) -> None:
        """The roundest first, then those between them for which there is room."""
        left, shown = self.scene.posts.in_view(self.view), list[Point]()
        for step_m in POST_STEPS_M:
            wanted = [post for post in left if post[1] % step_m == 0]
            left = [post for post in left if post[1] % step_m]
            places = [at for at, _ in wanted]
            roomy = [
                all(math.dist(at, other) > _POSTS_APART_PX for other in shown) for at in places
            ]
            if self.scene.to_scale and not all(roomy):
                return
            for at, along_m in wanted:
                if all(math.dist(at, other) > _POSTS_APART_PX for other in shown):
                    shown.append(at)
                    self._post(at, f"km {along_m / 1000:g}")

    def _post(self, at: Point, text: str) -> None:
        """Its number stands clear of the tracks, at the end of a thin line."""
        painter, colour = self.painter, mixed(self.theme.faint, self.theme.paper, 0.45)
        x, y = at
        for way in (1, -1):
            for gap_px in (12, 22, 36, 54):
                top = min(y + way * 4, y + way * (gap_px - 4))
                if not self.space.is_free(x - 1, top, 2, gap_px - 8, on_track=True):
                    break
                if self.space.label(painter, at, text, self.theme.faint, [(0, way)], gap_px, 9):
                    lines.draw_edges(
                        painter, np.array([[at, (x, y + way * (gap_px - 2))]]), colour, 1
                    )
                    return

    def _away_from_twin(self, at: Point, outwards: Point) -> list[Point]:
        """The two ends of a double line are named on their own sides, or one name would do both."""
        if len(self.ends) > 40:
            return []
        near = [other for other, _, _ in self.ends if 0.5 < math.dist(at, other) < 12]
        if len(near) != 1:
            return []
        away = lines.way_between(near[0], at)
        aside = 1.0 if abs(outwards[1]) > 0.7 else 0.5  # Names are wider than they are high.
        return [lines.way_between((0, 0), lines.beside(outwards, away, aside))]

    def names(self) -> None:
        painter, space, theme = self.painter, self.space, self.theme
        for at, outwards, node in self.ends:
            named = bool(node.end and node.end.name)
            if node.kind == "boundary" or (named and self.row_px > 12):
                tip = lines.beside(at, outwards, 14 if node.kind == "boundary" else 0)
                colour = theme.ink if named else theme.faint
                bold = named and node.kind == "boundary"
                ways = (*self._away_from_twin(at, outwards), outwards, *AROUND)
                space.label(painter, tip, node.name, colour, ways, 7, 11, bold)
        for at, (_, length_m) in self.stated:
            space.label(painter, at, f"{length_m:,.0f} m", theme.faint, AROUND[:2], 9, 10)
        if len(self.signals) < 150:
            for at, way, signal in self.signals:
                head = symbols.signal_head(at, way, self.signal_size)
                right = (-way[1], way[0])
                foot = lines.beside(head, way, -7 * self.signal_size)
                if not space.label(painter, head, signal.name, theme.ink, (way, right), 6.5, 10):
                    space.label(painter, foot, signal.name, theme.ink, [(-way[0], -way[1])], 6, 10)
        crowded = len(self.junctions) > math.prod(self.view.size) / 4000
        for at, node in [] if crowded else self.junctions:
            space.label(painter, at, node.name, theme.faint, AROUND[:2] + AROUND[4:], 6, 9)
