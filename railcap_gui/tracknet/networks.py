"""The tracknet and the route conflicts as networkx graphs."""

import networkx as nx

from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.graph import Arc


def tracknet_graph(derived: Derived) -> "nx.MultiDiGraph[int]":
    """Each arc has a number, and lists under `conflicts` those that it cannot be held with."""
    tracknet, net = derived.graph, derived.net
    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph(name="tracknet")
    nodes = [*map(net.start_node, range(tracknet.step_count)), *tracknet.end_nodes]
    for vertex, node in enumerate(nodes):
        signal = tracknet.signal_at.get(vertex)
        name = signal.name if signal else node.name
        graph.add_node(vertex, kind=node.kind, name=name, x=node.at[0], y=node.at[1])
    numbers = {arc: number for number, arc in enumerate(tracknet.arcs())}
    conflicts: dict[Arc, list[int]] = {arc: [] for arc in numbers}
    for first, second, _ in tracknet.conflict_list:
        conflicts[first].append(numbers[second])
        conflicts[second].append(numbers[first])
    for arc, number in numbers.items():
        graph.add_edge(
            arc.tail,
            arc.head,
            key=number,
            line=tracknet.line_name(arc.tail),
            length_m=arc.length_m,
            branches=arc.branches,
            reversal=bool(arc.stretch),
            primitive=tracknet.primitive_of(arc),
            conflicts=" ".join(map(str, sorted(conflicts[arc]))),
        )
    return graph


def conflict_graph(derived: Derived) -> "nx.Graph[str]":
    """A node for each main route, and an edge with its `kind` for each pair that conflict."""
    routes = derived.routes
    graph: nx.Graph[str] = nx.Graph(name="route conflicts")
    for route in routes:
        graph.add_node(route.name, start=route.start, end=route.end, length_m=route.length_m)
    graph.add_edges_from(
        (routes[a].name, routes[b].name, {"kind": kind}) for a, b, kind in derived.table.pairs()
    )
    return graph
