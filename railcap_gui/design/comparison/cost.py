"""What a layout is made of, and what that costs."""

from collections import Counter
from collections.abc import Hashable
from typing import Annotated, NamedTuple

from msgspec import Meta

from railcap_gui.analyses.result import Figure
from railcap_gui.caveat import Caveat
from railcap_gui.layout.geometry import TOUCH_M
from railcap_gui.layout.model import Point
from railcap_gui.settings import Section
from railcap_gui.tracknet.topology import Topology
from railcap_gui.tracknet.unions import Unions

_MOST = 1e13
_ONE_DECK_M = 200.0
"""Between crossings that are closer than this, a track cannot come down and rise again."""


class CostSettings(Section, frozen=True):
    KEY = "cost"
    TITLE = "Unit prices"

    currency: Annotated[str, Meta(title="Currency", max_length=12)] = "EUR"
    track_per_m: Annotated[float, Meta(title="Track, per metre", ge=0, le=_MOST)] = 1_500.0
    switch: Annotated[float, Meta(title="Switch", ge=0, le=_MOST)] = 250_000.0
    diamond: Annotated[float, Meta(title="Diamond", ge=0, le=_MOST)] = 200_000.0
    single_slip: Annotated[float, Meta(title="Single slip", ge=0, le=_MOST)] = 450_000.0
    double_slip: Annotated[float, Meta(title="Double slip", ge=0, le=_MOST)] = 650_000.0
    bridge: Annotated[
        float,
        Meta(
            title="Bridge",
            description="One track lifted over its neighbours, with ramps",
            ge=0,
            le=_MOST,
        ),
    ] = 8_000_000.0
    signal: Annotated[float, Meta(title="Signal", ge=0, le=_MOST)] = 100_000.0
    platform_per_m: Annotated[float, Meta(title="Platform, per metre", ge=0, le=_MOST)] = 4_000.0
    removal_percent: Annotated[
        float,
        Meta(
            title="Taking out (% of the price)",
            description="What a proposed design pays for each part that it removes or moves",
            ge=0,
            le=1000,
        ),
    ] = 20.0


class Quantities(NamedTuple):
    track_m: float
    switches: int
    diamonds: int
    single_slips: int
    double_slips: int
    bridges: int
    signals: int
    station_tracks: int
    platform_m: float
    unmeasured_platforms: int

    def cost(self, prices: CostSettings) -> float:
        return round(
            self.track_m * prices.track_per_m
            + self.switches * prices.switch
            + self.diamonds * prices.diamond
            + self.single_slips * prices.single_slip
            + self.double_slips * prices.double_slip
            + self.bridges * prices.bridge
            + self.signals * prices.signal
            + self.platform_m * prices.platform_per_m,
            2,
        )

    def figures(self, prices: CostSettings) -> list[Figure]:
        slips = self.single_slips + self.double_slips
        cost = self.cost(prices)
        digits = 3 - len(f"{cost:.0f}")  # Unit prices justify no more than three figures.
        priced = "Quantities times unit prices, as if all were built new"
        return [
            Figure("cost", "Cost", cost, prices.currency, digits, "low", hint=priced),
            Figure("track_m", "Track", self.track_m, "m", 0, "low", hint="Stated lengths count"),
            Figure("switches", "Switches", self.switches, better="low"),
            Figure("diamonds", "Diamonds", self.diamonds, better="low"),
            Figure("slips", "Slips", slips, better="low", hint="Single and double"),
            Figure("bridges", "Bridges", self.bridges, better="low", hint="Tracks that are lifted"),
            Figure("signals", "Signals", self.signals, better="low"),
            Figure("station_tracks", "Station tracks", self.station_tracks),
            Figure("platform_m", "Platforms", self.platform_m, "m", hint="Those of known length"),
        ]


def quantities(net: Topology) -> Quantities:
    counts, kinds = net.counts(), [node.kind for node in net.nodes]
    platforms_m = [track.stop.platform_m for track in net.tracks]
    return Quantities(
        round(sum(segment.length_m for segment in net.segments), 2),
        counts.switches,
        counts.diamonds,
        kinds.count("single_slip"),
        kinds.count("double_slip"),
        structures(net),
        counts.signals,
        len(net.tracks),
        sum(length_m or 0.0 for length_m in platforms_m),
        platforms_m.count(None),
    )


def structures(net: Topology) -> int:
    """The fewest lifted tracks that make all the bridges. One may span several tracks."""
    crossings = [meeting.nodes for meeting in net.meetings if meeting.is_bridge]
    crossed = {node for nodes in crossings for node in nodes}
    decks = Unions(len(net.nodes))
    for node, leg in ((n, leg) for n in crossed for leg in net.nodes[n].legs):
        along_m = 0.0
        for step in net.plain_run(leg):
            along_m += net.segment(step).length_m
            if along_m <= _ONE_DECK_M and net.end_node(step).index in crossed:
                decks.join(node, net.end_node(step).index)
    left, count = [[decks.find(node) for node in nodes] for nodes in crossings], 0
    while left:
        # Where a track is crossed only once, lifting the other one is never worse.
        spans = Counter(deck for own in left for deck in own)
        rarest = min(left, key=lambda own: min(spans[deck] for deck in own))
        lifted = max(rarest, key=spans.__getitem__)
        left, count = [own for own in left if lifted not in own], count + 1
    return count


def added_cost(before: Topology, after: Topology, prices: CostSettings) -> float:
    """What is built, and what is taken out. A part that moves is both."""
    old, new = _parts(before, prices), _parts(after, prices)
    gone = sum(max(price - new.get(part, 0.0), 0.0) for part, price in old.items())
    gone += prices.track_per_m * _track_gone_m(before, after)
    gone += prices.bridge * max(structures(before) - structures(after), 0)
    built = quantities(after).cost(prices) - quantities(before).cost(prices) + gone
    return round(built + gone * prices.removal_percent / 100, 2)


def _parts(net: Topology, prices: CostSettings) -> dict[Hashable, float]:
    def place(at: Point) -> Point:
        return round(at[0], 1), round(at[1], 1)

    each = {kind: getattr(prices, kind) for kind in ("diamond", "single_slip", "double_slip")}
    found: dict[Hashable, float] = {
        (node.kind, place(node.at), node.branch_speed_kmh): each.get(node.kind, 0.0)
        + node.switches * prices.switch
        for node in net.nodes
        if node.is_junction
    }
    found |= {(one.name, place(one.signal.at)): prices.signal for one in net.signals}
    return found | {t.name: (t.stop.platform_m or 0) * prices.platform_per_m for t in net.tracks}


def _track_gone_m(before: Topology, after: Topology) -> float:
    lines, kept = ({s.line for s in net.segments} for net in (before, after))
    altered = [segment for segment in before.segments if segment.line not in kept]
    if not altered:
        return 0.0
    import shapely

    laid = shapely.MultiLineString([line.points for line in kept - lines]).buffer(TOUCH_M)
    shapes = ((shapely.LineString(s.points), s.length_m) for s in altered)
    return float(sum(shape.difference(laid).length / shape.length * m for shape, m in shapes))


def price_warnings(prices: CostSettings) -> list[Caveat]:
    if prices != CostSettings(currency=prices.currency):
        return []
    return [
        Caveat("Costs rest on placeholder unit prices.", "Enter your own before relying on them.")
    ]
