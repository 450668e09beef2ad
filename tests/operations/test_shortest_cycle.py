"""The shortest cycle for a fixed order, against every ring of the graph."""

import random
from itertools import pairwise, permutations, product
from math import ceil, inf

import numpy as np
import pytest

from railcap_gui.operations.cycles import shortest_cycle, shortest_whole_cycle


def by_brute_force(size, edges):
    needed = 0.0
    for nodes in (p for n in range(1, size + 1) for p in permutations(range(size), n)):
        pairs = pairwise((*nodes, nodes[0]))
        for ring in product(*([e for e in edges if e[:2] == pair] for pair in pairs)):
            gap, cycles = sum(e[2] for e in ring), sum(e[3] for e in ring)
            needed = max(needed, gap / cycles if cycles else inf if gap > 0 else 0.0)
    return needed


@pytest.mark.parametrize("seed", range(8))
def test_the_cycle_is_that_of_the_tightest_ring(seed):
    rng = random.Random(seed)
    for _ in range(40):
        size = rng.randint(1, 5)
        edges = [
            (a, b, rng.randint(-60, 200), rng.choice([0, 0, 0, 1] if a < b else [0, 1, 1, 1, 1, 2]))
            for a, b in (rng.choices(range(size), k=2) for _ in range(rng.randint(0, 10)))
        ]
        floors = [rng.choice([0.0, 50.0]) for _ in range(size)]
        length, times, critical = shortest_cycle(floors, edges)
        assert length == pytest.approx(by_brute_force(size, edges), abs=1e-5)
        ring = [edges[number] for number in critical]
        assert all(one[1] == other[0] for one, other in pairwise(ring + ring[:1]))
        if length < inf:
            pushed = [[floor] for floor in floors]
            for first, second, gap, cycles in edges:
                pushed[second].append(times[first] + gap - cycles * length)
            assert times == pytest.approx([max(own) for own in pushed], abs=1e-5)
            assert sum(e[2] - e[3] * length for e in ring) == pytest.approx(0, abs=1e-5)
            assert not length or shortest_cycle(floors, edges, most=length - 1).length == inf


@pytest.mark.parametrize("seed", range(20))
def test_whole_cycles_need_only_a_few_of_the_edges(seed):
    rng, size = np.random.default_rng(seed), 4 if seed % 2 else 14
    gaps, bound = rng.integers(1, 200, (size, size)), rng.random((size, size)) < 0.8
    cycles = np.tril(np.ones((size, size), np.int64))
    times, length = shortest_whole_cycle(gaps, cycles, bound, rng.integers(0, 99, (size, size)))
    edges = [(a, b, int(gaps[a, b]), int(cycles[a, b])) for a, b in np.argwhere(bound).tolist()]
    least = by_brute_force(size, edges) if size < 6 else shortest_cycle([0] * size, edges).length
    assert length == ceil(least - 1e-6)
    assert all(times[b] >= times[a] + gap - laps * length for a, b, gap, laps in edges)
