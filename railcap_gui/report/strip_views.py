"""Chooses the views in which a drawing fits a page: its true shape whole, or strips."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from railcap_gui.layout.model import Layout, Note, Point
from railcap_gui.layout.view import Floats, View, edges_of, main_axis_deg
from railcap_gui.paint.scene import Scene
from railcap_gui.tracknet.areas import links

_END_PX = 64.0
"""Beyond the ends of the track, for their names."""
_ABOVE_PX, _BELOW_PX = 34.0, 44.0
_SYMBOLS_APART_PX, _STOPS_APART_PX = 12.0, 11.0
_LEAST_TRUE_PX_PER_M = 0.12
# In a schematic, neighbouring switches are 54 m apart and rows 4.5 m.
_SCHEMATIC_PX_PER_M = (0.18, 0.6)
_SCHEMATIC_ACROSS_PX_PER_M = (2.5, 5.0)
_SCHEMATIC_STRETCH = 18.0
_THROAT_M = 200.0
_CLEAR_M = 20.0
_MOST_STRIPS = 8
_PAGE_PX = 780.0
"""Every page has so much room for one strip."""


class Strip(NamedTuple):
    view: View
    joints: Sequence[tuple[Point, Point]] = ()
    """The lines at which its neighbours take over."""


def whole(layouts: Sequence[Layout], room: Point) -> Strip:
    """All of them in one view, in their true shape."""
    edges = _edges(layouts)
    if not len(edges):
        return Strip(View(size=(room[0], 80.0)))
    frame = _frame(main_axis_deg(layouts[0]))
    flat = frame.all_to_px(edges.reshape(-1, 2))
    length_m, height_m = np.maximum(np.ptp(flat, axis=0), (20.0, 1.0)).tolist()
    if room[0] > 1300 and length_m < 1.25 * height_m:
        room = (room[0] / 2 - 12, room[1])  # On wide paper two square drawings stand abreast.
    tallest_px = room[1] - _ABOVE_PX - _BELOW_PX
    px_per_m = min((room[0] - 2 * _END_PX) / length_m, tallest_px / height_m)
    # Stretched until tracks are well apart, as long as the strip stays wider than it is high.
    wanted = min(5.0, min(0.47 * room[0], tallest_px) / height_m)
    # Curves must not become hairpins: most of the track stays flatter than 45 degrees.
    run, rise = np.abs(flat[1::2] - flat[::2]).T
    slopes, lengths = rise / np.maximum(run, 1e-9), np.hypot(run, rise) + 1e-9
    steep = float(np.quantile(slopes, 0.8, weights=lengths, method="inverted_cdf"))
    stretch = max(1.0, math.floor(min(wanted / px_per_m, 1 / max(steep, 1 / 16)) * 2) / 2)
    return Strip(_view(frame, flat, px_per_m, stretch, room[0]))


def is_legible(scene: Scene, view: View) -> bool:
    """Whether most switches, signals and station tracks stand clear of each other."""
    if len(scene.junctions.places) and view.px_per_m < _LEAST_TRUE_PX_PER_M:
        return False
    symbols = np.concatenate([scene.junctions.places, scene.signals.places])
    return (
        _apart_px(view.all_to_px(symbols)) >= _SYMBOLS_APART_PX
        and _apart_px(view.all_to_px(scene.stops.places)) >= _STOPS_APART_PX
    )


def cut_into_strips(scenes: Sequence[Scene], room: Point) -> list[list[Strip]]:
    """Schematics in as few strips as are legible, all on one scale, each in the room if it can."""
    frame, width_px = _frame(0.0), room[0] - 2 * _END_PX
    every = [_parts(scene, frame, width_px) for scene in scenes]
    longest_m = max((end - start for parts in every for start, end, _ in parts), default=0.0)
    px_per_m = min(width_px / max(longest_m, 20.0), _SCHEMATIC_PX_PER_M[1])
    margins_px, (least, most) = _ABOVE_PX + _BELOW_PX, _SCHEMATIC_ACROSS_PX_PER_M
    across = min(most, max(px_per_m * _SCHEMATIC_STRETCH, least))
    for parts in every:
        heights_m = [max(float(np.ptp(points[:, 1])), 1.0) for _, _, points in parts]
        in_room = (room[1] - len(parts) * (margins_px + 18)) / sum(heights_m)
        across = min(
            across, max(in_room, least), (max(room[1], _PAGE_PX) - margins_px) / max(heights_m)
        )

    def strips(parts: list[tuple[float, float, Floats]]) -> list[Strip]:
        ends = parts[0][0], parts[-1][1]
        # Whole drawings start at one place, so that what they share stands in line.
        flush = np.array([[ends[0] + longest_m, parts[0][2][0, 1]]] * (len(parts) == 1)).reshape(
            -1, 2
        )
        return [
            Strip(
                _view(frame, np.concatenate([points, flush]), px_per_m, across / px_per_m, room[0]),
                [((x, -1e4), (x, 1e4)) for x in (start, end) if x not in ends],
            )
            for start, end, points in parts
        ]

    return list(map(strips, every))


def _parts(scene: Scene, frame: View, width_px: float) -> list[tuple[float, float, Floats]]:
    """Where each strip starts and ends, and the points in it."""
    edges = frame.all_to_px(_edges([scene.layout]))
    left, right = float(edges[..., 0].min()), float(edges[..., 0].max())
    widest_m = max(width_px / _SCHEMATIC_PX_PER_M[0], (right - left) / _MOST_STRIPS)
    cuts = _cuts(_clear_of(_throats(scene), left, right), widest_m)
    if max(np.diff(cuts)) > 2 * widest_m:  # One endless throat: at least no switch is cut.
        switches = [(x, x) for x in scene.junctions.places[:, 0].tolist()]
        cuts = _cuts(_clear_of(switches, left, right), widest_m)
    parts = [(a, b, _between(edges, a, b)) for a, b in pairwise(cuts)]
    return [part for part in parts if len(part[2])]


def _throats(scene: Scene) -> list[tuple[float, float]]:
    """From where to where each switch, and each short track between two of them, reaches."""
    net = scene.net
    stops = {track.node for track in net.tracks}
    found = [(x, x) for x in scene.junctions.places[:, 0].tolist()]
    for first, second, steps in links(net):
        named = any(net.end_node(step).index in stops for step in steps)
        if not named and net.length_m(steps) < _THROAT_M:
            xs = net.nodes[first].at[0], net.nodes[second].at[0]
            found.append((min(xs), max(xs)))
    return found


def _clear_of(spans: list[tuple[float, float]], left: float, right: float) -> Floats:
    """Where a cut may be, with both ends."""
    xs = np.linspace(left, right, 2 + int((right - left) / _CLEAR_M * 2))
    clear = np.ones(len(xs), np.bool_)
    for start, end in spans:
        clear[slice(*np.searchsorted(xs, (start - _CLEAR_M, end + _CLEAR_M)))] = False
    clear[[0, -1]] = True
    return xs[clear]


def _cuts(xs: Floats, widest_m: float) -> list[float]:
    """The fewest, and then as even as can be. Only a throat makes a strip wider."""

    def greedy(width_m: float) -> list[float]:
        chosen = [0]
        while chosen[-1] < len(xs) - 1:
            reach = int(np.searchsorted(xs, xs[chosen[-1]] + width_m, "right")) - 1
            chosen.append(max(reach, chosen[-1] + 1))
        return [float(xs[index]) for index in chosen]

    widest_m = max(widest_m, float(np.diff(xs).max()))
    trials = (greedy(widest_m * share) for share in np.linspace(1, 0.5, 26).tolist())
    return min(trials, key=lambda cuts: (len(cuts), max(np.diff(cuts))))


def _edges(layouts: Sequence[Layout]) -> Floats:
    edges = edges_of([line.points for one in layouts for line in one.lines])[0]
    # Things off the track are drawn too, as problems.
    # What an import left out may lie far from any track that it took.
    items = (item for one in layouts for item in one.point_objects())
    shown = [item for item in items if not (isinstance(item, Note) and item.kind == "left_out")]
    loose = np.array([item.at for item in shown], float)
    return np.concatenate([edges, loose.reshape(-1, 1, 2).repeat(2, axis=1)])


def _frame(axis_deg: float) -> View:
    """Its pixels are metres, to the right and down."""
    return View((0.0, 0.0), 1.0, axis_deg, 1.0, (0.0, 0.0))


def _between(edges: Floats, start: float, end: float) -> Floats:
    """The ends of the pieces of edges that lie between two cuts."""
    edges = edges[(edges[..., 0].max(axis=1) >= start) & (edges[..., 0].min(axis=1) <= end)]
    along = edges[..., 0]
    run = along[:, 1:] - along[:, :1]
    shares = (np.clip(along, start, end) - along) / np.where(run == 0, 1.0, run)
    found: Floats = edges + shares[..., None] * (edges[:, 1:] - edges[:, :1])
    return found.reshape(-1, 2)


def _view(frame: View, flat: Floats, px_per_m: float, stretch: float, width_px: float) -> View:
    low, high, across = flat.min(axis=0), flat.max(axis=0), px_per_m * stretch
    x, y = ((low + high) / 2).tolist()
    centre = frame.to_m((x, y + (_BELOW_PX - _ABOVE_PX) / 2 / across))
    height_px = math.ceil(max(high[1] - low[1], 1.0) * across + _ABOVE_PX + _BELOW_PX)
    return View(centre, px_per_m, frame.axis_deg, stretch, (width_px, height_px))


def _apart_px(places: Floats) -> float:
    """How far the more crowded ones are from their nearest neighbours."""
    points = np.asarray(shapely.points(np.unique(places, axis=0)))
    if len(points) < 2:
        return math.inf
    tree = shapely.STRtree(points)
    _, apart = tree.query_nearest(points, exclusive=True, return_distance=True, all_matches=False)
    return float(np.quantile(apart, 0.3))
