"""Chooses which tracks lie level and which slope, for the fewest bends.

The straight of a switch is straight in the picture, and its branch lies on its true side.
"""

from collections import Counter

from railcap_gui.tracknet.schematic.differences import ZERO, Differences
from railcap_gui.tracknet.schematic.skeleton import Dart, Skeleton, Vertex, darts_of, link_of
from railcap_gui.tracknet.unions import Unions

_LONGEST_DIAGONAL_M = 220.0
_BEND = 100
_REMEMBERED = 300


def needs_level(skeleton: Skeleton) -> list[bool]:
    """For each link, whether it is too long or too important to be a mere diagonal."""
    net = skeleton.net
    stops = {track.node for track in net.tracks}
    found = [False] * len(skeleton.links)
    for number, link, _ in skeleton.drawn_links():
        named = any(node in stops for node, _ in skeleton.joints(link))
        found[number] = named or link.length_m > _LONGEST_DIAGONAL_M
    return found


def straights(vertex: Vertex) -> list[tuple[Dart, Dart]]:
    if vertex.kind == "crossing":
        west, east = ([dart for dart in fan if dart in vertex.leans] for fan in vertex.fans)
        return list(zip(west, east, strict=True))
    pair = [dart for dart, lean in vertex.leans.items() if lean == 0]
    return [(pair[0], pair[1])] if len(pair) == 2 else []


def importance(skeleton: Skeleton) -> list[float]:
    """For each link, from 0 to 2: how much of a main track it is, followed straight on."""
    strands = Unions(len(skeleton.links))
    for vertex in skeleton.vertices:
        for first, second in straights(vertex):
            strands.join(link_of(first), link_of(second))
    leaving = [
        link_of(dart)
        for vertex in skeleton.vertices
        if vertex.kind == "end" and vertex.nodes[0].kind == "boundary"
        for dart in vertex.leans
    ]
    exits = Counter(map(strands.find, leaving))
    found = [0.0] * len(skeleton.links)
    for group in strands.groups():
        reach = (0.6, 1.0, 2.0)[exits[group[0]]]
        length_m = sum(skeleton.links[number].length_m for number in group)
        for number in group:
            if run := skeleton.links[number].run:
                plain = skeleton.net.segment(run.steps[0]).line.kind == "line"
                found[number] = min(length_m / 1000, 1.0) * (reach if plain else 0.2)
    return found


def choose_slopes(
    skeleton: Skeleton, level: list[bool], weights: list[float], wanted: dict[Dart, int]
) -> dict[Dart, int]:
    """For each dart -1, 0 or 1, as its track falls, lies level or rises towards the east."""
    problem = Differences()
    terms: dict[Dart, tuple[int, int]] = {}
    """A dart's slope is an unknown plus a number."""
    for vertex in skeleton.vertices:
        if vertex.kind == "crossing":
            low, high = problem.unknown(), problem.unknown()
            problem.at_least(high, low, 1)
            for unknown, pair in zip((low, high), straights(vertex), strict=True):
                terms.update(dict.fromkeys(pair, (unknown, 0)))
        elif vertex.kind == "switch":
            unknown = problem.unknown()
            terms.update((dart, (unknown, lean)) for dart, lean in vertex.leans.items())
        else:
            terms.update((d, (ZERO, min(max(lean, -1), 1))) for d, lean in vertex.leans.items())
    for dart, (unknown, more) in terms.items():
        problem.at_least(unknown, ZERO, -1 - more)
        problem.at_least(ZERO, unknown, more - 1)
        if dart in wanted:
            problem.near(unknown, ZERO, wanted[dart] - more, _REMEMBERED * _BEND)
    for number, link, _ in skeleton.drawn_links():
        ends = (first, first_more), (second, second_more) = [terms[d] for d in darts_of(number)]
        bend = round(_BEND * (1 + weights[number]))
        sloping = 1 + round(link.length_m / 10 + 25 * weights[number])
        for unknown, more in ends:
            problem.near(unknown, ZERO, -more, bend if level[number] else sloping)
        if not level[number]:
            problem.near(first, second, second_more - first_more, bend)
    values = problem.solve()
    return {dart: values[unknown] + more for dart, (unknown, more) in terms.items()}
