"""Reads one site: which of its legs connect, and what kind of node that makes."""

from itertools import combinations
from typing import Literal

from msgspec import Struct, field

from railcap_gui.layout.geometry import ahead, angle_deg, heading_deg
from railcap_gui.layout.model import Mark, Point
from railcap_gui.tracknet.contacts import SAME_STRETCH_M, SHARPEST_TURN_DEG
from railcap_gui.tracknet.pieces import Leg, Site
from railcap_gui.tracknet.problems import Problem, ProblemKind
from railcap_gui.tracknet.unions import Unions

NodeKind = Literal[
    "joint", "boundary", "buffer", "blocked", "switch", "diamond", "single_slip", "double_slip"
]
Pair = tuple[int, int]

_SAME_ANGLE_DEG = 0.01
# A stated leg is recognised by its heading, which shifts a little as the drawing is edited.
_STATED_LEG_DEG = 20.0
_WIDEST_SWITCH_DEG = 20.0
_TOE_M = 10.0


class Reading(Struct):
    """One node. Legs are positions in the site's list."""

    kind: NodeKind
    legs: list[int]
    passages: dict[Pair, int] = field(default_factory=dict)
    """Pairs of legs that connect, with the number of branch legs that a train takes there."""
    through: list[Pair] = field(default_factory=list)
    """The passages that continue a track, as opposed to leaving it."""
    switches: int = 0


def read_site(site: Site, mark: Mark | None, problems: list[Problem]) -> list[Reading]:
    """The nodes at a site. There are several where tracks pass each other without meeting."""
    if len(site.legs) == 1:
        return [Reading("boundary", [0])]
    return _SiteReader(site, mark, problems).read()


class _SiteReader:
    def __init__(self, site: Site, mark: Mark | None, problems: list[Problem]) -> None:
        self.site = site
        self.legs: list[Leg] = site.legs
        self.mark = mark
        self.problems = problems
        self._turns: dict[Pair, float] = {}
        for (a, first), (b, second) in combinations(enumerate(self.legs), 2):
            self._turns[a, b] = self._turns[b, a] = 180 - angle_deg(
                first.heading_deg, second.heading_deg
            )
        self._turn = self._turns.__getitem__

    def read(self) -> list[Reading]:
        legs = list(range(len(self.legs)))
        mark = self.mark
        if mark is None:
            return self._by_geometry(legs)
        if mark.connections or mark.kind == "stated":
            stated = self._stated_pairs(mark)
            if stated is not None:
                return self._as_stated(legs, stated, apart=mark.kind == "bridge")
            self._report(
                "stray_mark",
                "The connections stated here no longer match the tracks, and are ignored",
                "State them again, or remove them",
            )
            return self._by_geometry(legs)
        crossing = self._crossing_pairs(legs)
        if crossing and mark.kind == "bridge":
            return [self._joint(pair) for pair in crossing]
        if crossing and (mark.kind == "diamond" or len(legs) == 4):
            return [self._crossing(legs, crossing, mark)]
        through = self._drawn_through(legs)
        if through and mark.kind == "bridge":
            rest = [leg for leg in legs if all(leg not in pair for pair in through)]
            return [self._joint(pair) for pair in through] + self._by_geometry(rest)
        self._report(
            "stray_mark",
            f"A {mark.kind.replace('_', ' ')} is marked where two tracks do not cross",
            "Move the mark to a crossing, or delete it",
        )
        return self._by_geometry(legs)

    def _by_geometry(self, legs: list[int]) -> list[Reading]:
        if len(legs) < 2:
            return [Reading("boundary", [leg]) for leg in legs]
        if min(map(self._turn, combinations(legs, 2))) >= SHARPEST_TURN_DEG:
            self._report_hairpin(legs)
            return [Reading("blocked", [leg]) for leg in legs]
        if len(legs) == 2:
            return [self._joint((legs[0], legs[1]))]
        through = self._drawn_through(legs)
        crossing = self._crossing_pairs(legs)
        if len(through) >= 2:
            if len(legs) == 2 * len(through) and set(through) == set(crossing):
                return [self._crossing(legs, crossing, None)]
            return self._tangle(legs, through)
        # GIS data is often cut at every node, so that a diamond is four ends of one kind of line.
        cut = not through and crossing and len(legs) == 4
        cut = cut and len({self.legs[leg].line.kind for leg in legs}) == 1
        if cut and max(map(self._turn, crossing)) < self._flattest_curve(legs, crossing):
            return [self._crossing(legs, crossing, None)]
        return self._switches(legs, through)

    def _report_hairpin(self, legs: list[int]) -> None:
        if min(map(self._turn, combinations(legs, 2))) < 180 - _WIDEST_SWITCH_DEG:
            cause = f"{self._lines(legs)} turns by 90° or more, so no train can pass"
            self._report(
                "hairpin", cause, "Ease the bend, or add track on which trains can reverse"
            )
            return
        cause = (
            f"{self._lines(legs)} runs into a switch that has no toe, as where the edge of a map "
            "cuts one. No train can pass, so the track that leads there has no route"
        )
        remedy = "Let trains enter and leave here, or take a larger part of the map"
        toe = ahead(self.site.at, self._side((legs[0], legs[1])) + 180, _TOE_M)
        self._report("hairpin", cause, remedy, target=toe)

    def _switches(self, legs: list[int], through: list[Pair]) -> list[Reading]:
        """A switch, a three-way switch, or two back to back: a fan of legs on either side."""
        pairs = sorted(combinations(legs, 2), key=self._turn)
        if len(legs) > 3 or self._turn(pairs[1]) - self._turn(pairs[0]) <= 2 * _SAME_ANGLE_DEG:
            pairs = sorted(combinations(legs, 2), key=lambda p: self._straightness(p, through))
        axis = pairs[0]
        if len(legs) > 3:
            plain = [p for p in pairs if all(self.legs[leg].line.kind == "line" for leg in p)]
            axis = next(p for p in through + plain + pairs if self._passable(p))
        sides: tuple[list[int], list[int]] = ([axis[0]], [axis[1]])
        blocked = []
        for leg in legs:
            if leg in axis:
                continue
            turns = [self._turn((leg, end)) for end in axis]
            if min(turns) >= SHARPEST_TURN_DEG or abs(turns[0] - turns[1]) < _SAME_ANGLE_DEG:
                blocked.append(leg)
            else:
                sides[turns[0] < turns[1]].append(leg)
        for leg in blocked:
            self._report(
                "tee",
                f"{self._lines([leg])} meets other track at too steep an angle to make a switch",
                "Bring it in at a flat angle",
                [leg],
            )
        branches = dict.fromkeys(sides[0] + sides[1], 1)
        for side, toe in zip(sides, axis[::-1], strict=True):
            # In a symmetric switch neither leg is the branch.
            straight_deg = self._turn((side[0], toe))
            for leg in side:
                if abs(self._turn((leg, toe)) - straight_deg) < _SAME_ANGLE_DEG:
                    branches[leg] = 0
        passages = {
            (a, b): branches[a] + branches[b]
            for a in sides[0]
            for b in sides[1]
            if self._passable((a, b))
        }
        switches = sum(len(side) > 1 for side in sides)
        node = Reading("switch" if switches else "joint", [*branches], passages, [axis], switches)
        return [node, *(Reading("blocked", [leg]) for leg in blocked)]

    def _tangle(self, legs: list[int], through: list[Pair]) -> list[Reading]:
        """Lines that touch without crossing, or that cross where a third one ends."""
        passing = [leg for pair in through for leg in pair]
        pairs = list(through)
        for leg in legs:
            if leg not in passing:
                pair = min(((leg, other) for other in passing), key=self._turn)
                pairs += [pair] if self._passable(pair) else []
        self._report(
            "unclear_node",
            f"{self._lines(legs)} meet in a way that is not clear; trains keep to their own line",
            "Move the lines apart, or state which legs connect",
            legs,
        )
        return self._as_stated(legs, pairs, apart=False, unused="blocked")

    def _crossing(self, legs: list[int], crossing: list[Pair], mark: Mark | None) -> Reading:
        node = Reading("diamond", legs, dict.fromkeys(crossing, 0), crossing)
        if mark is None or mark.kind == "diamond":
            return node
        curves = [p for p in combinations(legs, 2) if p not in crossing and self._passable(p)]
        if len(curves) != 2:
            cause = "The tracks cross too steeply for a slip, so this is read as a diamond"
            self._report("stray_mark", cause, "Flatten the crossing, or remove the slip")
            return node
        if mark.kind == "single_slip":
            side_deg = mark.heading_deg
            off = [] if side_deg is None else [angle_deg(self._side(c), side_deg) for c in curves]
            if not off or min(off) > SHARPEST_TURN_DEG - 1:
                cause = "The side of this single slip is not clear, so it is read as a diamond"
                self._report("stray_mark", cause, "Choose the side of its curve")
                return node
            curves = [curves[off[1] < off[0]]]
        node.kind = "single_slip" if len(curves) == 1 else "double_slip"
        node.passages.update(dict.fromkeys(curves, 1))
        return node

    def _as_stated(
        self, legs: list[int], pairs: list[Pair], apart: bool, unused: NodeKind = "boundary"
    ) -> list[Reading]:
        groups = [pairs] if pairs else []
        if apart:
            unions = Unions(len(self.legs))
            for pair in pairs:
                unions.join(*pair)
            groups = [[p for p in pairs if p[0] in group] for group in unions.groups()]
        used = {leg for pair in pairs for leg in pair}
        nodes = [self._node_of(group) for group in groups if group]
        return nodes + [Reading(unused, [leg]) for leg in legs if leg not in used]

    def _node_of(self, pairs: list[Pair]) -> Reading:
        legs = sorted({leg for pair in pairs for leg in pair})
        crossing = self._crossing_pairs(legs)
        if len(legs) == 4 and crossing and all(pair in pairs for pair in crossing):
            kinds: dict[int, NodeKind] = {2: "diamond", 3: "single_slip"}
            passages = {pair: int(pair not in crossing) for pair in pairs}
            return Reading(kinds.get(len(pairs), "double_slip"), legs, passages, crossing)
        drawn = self._drawn_through(legs)
        through: list[Pair] = []
        for pair in sorted(pairs, key=lambda p: self._straightness(p, drawn)):
            if all(leg not in other for leg in pair for other in through):
                through.append(pair)
        switches = sum(sum(leg in pair for pair in pairs) > 1 for leg in legs)
        kind: NodeKind = "switch" if switches else "diamond" if len(pairs) > 1 else "joint"
        passages = {pair: int(pair not in through) for pair in pairs}
        return Reading(kind, legs, passages, through, min(switches, 2))

    def _stated_pairs(self, mark: Mark) -> list[Pair] | None:
        pairs: set[Pair] = set()
        for headings in mark.connections:
            found = [
                min((angle_deg(leg.heading_deg, wanted), i) for i, leg in enumerate(self.legs))
                for wanted in headings
            ]
            first, second = sorted(leg for _, leg in found)
            if max(found)[0] > _STATED_LEG_DEG or not self._passable((first, second)):
                return None
            pairs.add((first, second))
        return sorted(pairs) if len(pairs) == len(set(mark.connections)) else None

    def _drawn_through(self, legs: list[int]) -> list[Pair]:
        """Pairs of legs that are one line passing through."""
        return [
            (a, b)
            for a, b in combinations(legs, 2)
            if self.legs[a].piece.line is self.legs[b].piece.line
            and self.legs[a].forward != self.legs[b].forward
            and abs(self.legs[a].offset_m - self.legs[b].offset_m) < SAME_STRETCH_M
            and self._passable((a, b))
        ]

    def _crossing_pairs(self, legs: list[int]) -> list[Pair]:
        """Each leg with the one half way round the node, if trains can run that way."""
        if len(legs) < 4 or len(legs) % 2:
            return []
        around = sorted(legs, key=lambda leg: self.legs[leg].heading_deg)
        half = len(legs) // 2
        pairs = [(min(p), max(p)) for p in zip(around[:half], around[half:], strict=True)]
        return pairs if all(map(self._passable, pairs)) else []

    def _flattest_curve(self, legs: list[int], crossing: list[Pair]) -> float:
        return min(self._turn(pair) for pair in combinations(legs, 2) if pair not in crossing)

    def _joint(self, pair: Pair) -> Reading:
        return Reading("joint", list(pair), {pair: 0}, [pair])

    def _passable(self, pair: Pair) -> bool:
        return self._turns.get(pair, 180.0) < SHARPEST_TURN_DEG

    def _straightness(self, pair: Pair, drawn: list[Pair]) -> tuple[int, bool, list[str]]:
        """Sorts the straightest first; ties go by what does not depend on the order of drawing."""
        names = sorted(self.legs[leg].line.name for leg in pair)
        return round(self._turn(pair) / _SAME_ANGLE_DEG), pair not in drawn, names

    def _side(self, curve: Pair) -> float:
        first, second = (self.legs[leg].heading_deg for leg in curve)
        return heading_deg((0.0, 0.0), ahead(ahead((0.0, 0.0), first, 1), second, 1))

    def _lines(self, legs: list[int]) -> str:
        names = list(dict.fromkeys(self.legs[leg].line.name for leg in legs))
        return f"Line {names[0]}" if len(names) == 1 else f"Track {' / '.join(names)}"

    def _report(
        self,
        kind: ProblemKind,
        cause: str,
        remedy: str,
        legs: list[int] | None = None,
        target: Point | None = None,
    ) -> None:
        if kind == "stray_mark" and self.mark:
            objects = [self.mark.id]
        else:
            objects = [self.legs[leg].line.id for leg in legs or range(len(self.legs))]
        ids = tuple(dict.fromkeys(objects))
        self.problems.append(Problem(kind, cause, remedy, self.site.at, ids, target))
