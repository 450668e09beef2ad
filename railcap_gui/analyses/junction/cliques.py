"""Sets of flows that all conflict, or are all compatible. A set is an integer, a bit for each."""

from collections.abc import Iterator, Sequence


def members(bits: int) -> Iterator[int]:
    while bits:
        low = bits & -bits
        yield low.bit_length() - 1
        bits ^= low


def maximal_cliques(adjacent: Sequence[int], among: int) -> Iterator[int]:
    """Of the graph on the vertices `among`."""
    import networkx as nx

    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(members(among))
    graph.add_edges_from(
        (a, b) for a in members(among) for b in members(adjacent[a] & among) if a < b
    )
    return (sum(1 << vertex for vertex in clique) for clique in nx.find_cliques(graph))


def heaviest_clique(
    neighbours: Sequence[int], weights: Sequence[int], among: int, tries: int, chosen: int = 0
) -> tuple[int, int]:
    """(weight, clique): the best that so many branches find; the best of all if they suffice."""
    weight = sum(weights[v] for v in members(chosen))
    best = (weight, chosen)
    stack = [(weight, chosen, among, sum(weights[v] for v in members(among)) + weight)]
    while stack:
        weight, chosen, among, most = stack.pop()
        best = max(best, (weight, chosen))
        if most <= best[0] or not among:
            continue
        if (tries := tries - 1) < 0 and best[1] != chosen:
            break
        # A clique has at most one flow from each compatible set, which bounds what can be added.
        left, before, bound = among, 0, weight
        while left:
            free, top = left, 0
            while free:
                vertex = (free & -free).bit_length() - 1
                free &= ~neighbours[vertex]
                left ^= 1 << vertex
                top = max(top, weights[vertex])
                onward = before & neighbours[vertex]
                stack.append((weight + weights[vertex], chosen | 1 << vertex, onward, bound + top))
                before |= 1 << vertex
            bound += top
    return best


def covering_cliques(neighbours: Sequence[int]) -> list[int]:
    """Cliques that between them hold every flow and every conflicting pair."""
    uncovered = list(neighbours)
    found = []
    for first in range(len(neighbours)):
        while uncovered[first]:
            clique, among = 1 << first, neighbours[first] ^ 1 << first
            while among:
                vertex = next(members(among & uncovered[first] or among))
                clique |= 1 << vertex
                among &= neighbours[vertex] ^ 1 << vertex
            for vertex in members(clique):
                uncovered[vertex] &= ~clique
            found.append(clique)
    return found
