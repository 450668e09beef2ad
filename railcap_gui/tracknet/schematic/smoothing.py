"""Looks for a better picture than the first: fewer bends, shorter diagonals, fewer rows.

The rows are found for costs that grow with each row that a track steps aside, whereas the eye
minds that it does so at all. So the choices that lead to them are varied here, and judged whole.
"""

from collections.abc import Iterator

from railcap_gui.tracknet.schematic.rows import ROW, RowFinder, Rows
from railcap_gui.tracknet.schematic.skeleton import Dart, darts_of, link_of
from railcap_gui.tracknet.schematic.slopes import choose_slopes

# Trials times vertices. A count, unlike a time, gives the same picture on every machine.
_EFFORT = 11_000
_MOST_TRIALS = 80
_FOR_DIAGONAL_ROW = 0.3
_FOR_HEIGHT_ROW = 1.5
_FOR_WRONG_SLOPE = 30.0


def best_rows(finder: RowFinder, wanted: dict[Dart, int], settled: set[int]) -> Rows:
    """The `settled` vertices keep their `wanted` slopes."""
    skeleton = finder.skeleton

    def slopes_for(forced: dict[Dart, int]) -> dict[Dart, int]:
        return choose_slopes(skeleton, finder.level, finder.weights, forced)

    best = finder.find(slopes_for(wanted))
    if settled:
        return best
    trials = [best, *(_eased(finder, best, ease) for ease in (3, 6, 12))]
    best = min(trials, key=lambda rows: _ugliness(finder, rows))
    least = _ugliness(finder, best)
    tried: set[tuple[Dart, int]] = set()
    for _ in range(min(_EFFORT // len(skeleton.vertices), _MOST_TRIALS)):
        move = next((m for m in _moves(finder, best) if m not in tried), None)
        if move is None:
            break
        tried.add(move)
        forced = wanted | dict([move])
        slopes = slopes_for(forced)
        rows = finder.find(slopes, best, _stepping(finder, best))
        if (ugliness := _ugliness(finder, rows)) < least:
            best, least, wanted = rows, ugliness, forced
    return best


def _eased(finder: RowFinder, rows: Rows, ease: int) -> Rows:
    """First with tracks that step aside readily, then with only those that did."""
    loose = finder.find(rows.slopes, None, ease=ease)
    return finder.find(rows.slopes, loose, _stepping(finder, loose))


def _height(finder: RowFinder, rows: Rows, dart: Dart) -> int:
    return rows.links[link_of(dart)] - rows.vertices[finder.skeleton.owner[dart]]


def _stepping(finder: RowFinder, rows: Rows) -> set[Dart]:
    return {d for d, slope in rows.slopes.items() if not slope and _height(finder, rows, d)}


def _link_ugliness(finder: RowFinder, rows: Rows, link: int) -> float:
    found = 0.0
    for dart in darts_of(link):
        height, slope = _height(finder, rows, dart), rows.slopes[dart]
        bends = (rows.links[link] % ROW == 0) if slope else 2 * bool(height)
        found += bends * (1 + finder.weights[link]) + _FOR_DIAGONAL_ROW * abs(height) / ROW
        if slope and height * slope * finder.skeleton.way(dart) <= 0:
            found += _FOR_WRONG_SLOPE
    return found


def _ugliness(finder: RowFinder, rows: Rows) -> float:
    drawn = [number for number, _, _ in finder.skeleton.drawn_links()]
    levels = [rows.links[number] for number in drawn]
    found = _FOR_HEIGHT_ROW * (max(levels) - min(levels)) / ROW
    return found + sum(_link_ugliness(finder, rows, number) for number in drawn)


def _moves(finder: RowFinder, rows: Rows) -> Iterator[tuple[Dart, int]]:
    """Other slopes for the switches and crossings at the ends of the ugliest links."""
    skeleton = finder.skeleton
    ugly = {n: _link_ugliness(finder, rows, n) for n, _, _ in skeleton.drawn_links()}
    for link in sorted((n for n in ugly if ugly[n] > 0.5), key=lambda n: -ugly[n]):
        for dart in darts_of(link):
            vertex = skeleton.vertex(dart)
            if vertex.kind not in ("switch", "crossing"):
                continue
            # A switch turns as a whole, so any one of its darts stands for it.
            fan = [d for d in vertex.fans[vertex.side(dart)] if d in vertex.leans]
            slopes = [rows.slopes[d] for d in vertex.leans]
            for turn in (1, -1):
                if vertex.kind == "switch" and max(turn * slope for slope in slopes) < 1:
                    yield (first := min(vertex.leans)), rows.slopes[first] + turn
                elif vertex.kind == "crossing" and -1 <= rows.slopes[dart] + turn <= 1:
                    slope = rows.slopes[dart] + turn
                    if slope != (1 if dart == fan[0] else -1):
                        yield dart, slope
