"""Everything that follows from a layout, each part worked out when first asked for."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any, TypeVar

from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout
from railcap_gui.layout.view import is_schematic
from railcap_gui.tracknet.areas import (
    Area,
    JunctionLink,
    area_of,
    links,
    links_without_signals,
    switch_areas,
)
from railcap_gui.tracknet.build import build_topology
from railcap_gui.tracknet.conflicts import LockingTable
from railcap_gui.tracknet.elements import BasicElements, basic_elements
from railcap_gui.tracknet.graph import Tracknet
from railcap_gui.tracknet.names import remember_names
from railcap_gui.tracknet.places import Places
from railcap_gui.tracknet.problems import Problem
from railcap_gui.tracknet.routes import Route, RouteSet
from railcap_gui.tracknet.sections import TrackSections
from railcap_gui.tracknet.stations import Stations
from railcap_gui.tracknet.topology import Topology

T = TypeVar("T")


class Derived:
    """A function of its layout and overlap. Nothing in it is ever changed."""

    def __init__(self, layout: Layout, overlap_m: float = 0.0) -> None:
        self.layout = layout
        self.overlap_m = overlap_m
        self.kept: dict[Hashable, Any] = {}

    def keep(self, key: Hashable, work: Callable[[], T]) -> T:
        """Lets higher layers keep what they derive from it too, such as a train's path."""
        if key not in self.kept:
            self.kept[key] = work()
        found: T = self.kept[key]
        return found

    @cached_property
    def has_overlaps(self) -> bool:
        return bool(self.overlap_m) or any(signal.overlap_m for signal in self.layout.signals)

    @cached_property
    def net(self) -> Topology:
        return build_topology(self.layout)

    @cached_property
    def graph(self) -> Tracknet:
        return Tracknet(self.net)

    @cached_property
    def route_set(self) -> RouteSet:
        return RouteSet(self.graph, self.layout.route_rules)

    @property
    def routes(self) -> list[Route]:
        return self.route_set.main

    @cached_property
    def table(self) -> LockingTable:
        return LockingTable(self.route_set, self.overlap_m)

    @cached_property
    def _open_links(self) -> list[JunctionLink]:
        return links_without_signals(self.net)

    @cached_property
    def areas(self) -> list[Area]:
        return switch_areas(self.net, self._open_links)

    @cached_property
    def elements(self) -> BasicElements:
        return basic_elements(self.route_set, self._open_links)

    @cached_property
    def places(self) -> Places:
        return Places(self.graph, self.stations)

    @cached_property
    def stations(self) -> Stations:
        return Stations(self.net, not is_schematic(self.layout))

    @cached_property
    def sections(self) -> TrackSections:
        return TrackSections(self.net, self.has_overlaps)

    @cached_property
    def route_between(self) -> dict[tuple[int, int], Route]:
        """Main routes by their first and last vertex."""
        return {(route.steps[0], route.end_vertex): route for route in self.routes}

    @property
    def problems(self) -> list[Problem]:
        # Only rules add problems beyond the topology's, so without any no route need be found.
        return self.net.problems + (self.route_set.problems if self.layout.route_rules else [])

    def with_names_remembered(self) -> "Derived":
        """The same, for the layout with its automatic names written in."""
        twin = Derived(remember_names(self.layout, self.net), self.overlap_m)
        twin.__dict__ = self.__dict__ | {"layout": twin.layout}
        return twin

    def area(self, junctions: Sequence[str]) -> Area | None:
        """No names: the whole layout. One: the switch area with that switch. More: just those."""
        if not junctions:
            return None
        nodes = {node.name: node.index for node in self.net.nodes if node.is_junction}
        for name in junctions:
            if name not in nodes:
                raise InputError(f'this layout has no switch or crossing called "{name}"')
        if len(junctions) == 1:
            return next(area for area in self.areas if junctions[0] in area.junctions)
        chosen = {nodes[name] for name in junctions}
        name = f"Selected area ({len(chosen)} switches and crossings)"
        return area_of(self.net, chosen, name, links(self.net))

    def routes_in(self, area: Area | None) -> list[int]:
        """Positions of the main routes that cross a junction of the area."""
        if area is None:
            return list(range(len(self.routes)))
        return self.table.across(area.nodes)
