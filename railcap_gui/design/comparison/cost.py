"""What a layout is made of, and what that costs."""

from typing import Annotated, NamedTuple

from msgspec import Meta

from railcap_gui.analyses.result import Figure
from railcap_gui.caveat import Caveat
from railcap_gui.settings import Section
from railcap_gui.tracknet.topology import Topology

_MOST = 1e13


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
        Meta(title="Bridge", description="One track over one other, with ramps", ge=0, le=_MOST),
    ] = 8_000_000.0
    signal: Annotated[float, Meta(title="Signal", ge=0, le=_MOST)] = 100_000.0
    platform_per_m: Annotated[float, Meta(title="Platform, per metre", ge=0, le=_MOST)] = 4_000.0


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
        priced = "Quantities times unit prices, as if all were built new"
        return [
            Figure("cost", "Cost", self.cost(prices), prices.currency, 0, "low", hint=priced),
            Figure("track_m", "Track", self.track_m, "m", 0, "low", hint="Stated lengths count"),
            Figure("switches", "Switches", self.switches, better="low"),
            Figure("diamonds", "Diamonds", self.diamonds, better="low"),
            Figure("slips", "Slips", slips, better="low", hint="Single and double"),
            Figure("bridges", "Bridges", self.bridges, better="low", hint="One for each crossing"),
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
        counts.bridges,
        counts.signals,
        len(net.tracks),
        sum(length_m or 0.0 for length_m in platforms_m),
        platforms_m.count(None),
    )


def price_warnings(prices: CostSettings) -> list[Caveat]:
    if prices != CostSettings(currency=prices.currency):
        return []
    return [
        Caveat("Costs rest on placeholder unit prices.", "Enter your own before relying on them.")
    ]
