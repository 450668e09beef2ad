"""The shortest repeatable cycle that keeps each section's order of trains.

Every closed chain of edges needs its length, divided by the number of cycles that it spans, so the
answer is the largest such mean. A chain passes into the next cycle only at a section's first
train. The longest paths between those few trains therefore hold all that matters, and the largest
mean among them is found by Karp's method. With a basic train and no overtaking every chain runs
through that train, and this is the critical path of the published method.
"""

import heapq
from dataclasses import dataclass

import numpy as np

from railcap_gui.analyses.section.network import Network
from railcap_gui.analyses.section.plan import TOUCH_S, Floats, Plan

_TIGHT_S = 1e-4


@dataclass(frozen=True, eq=False)
class Cycle:
    length_s: float
    shift_s: Floats
    """How far each train moves when the timetable is compressed."""
    critical: list[int]
    """The edges of the chain that sets the length, in order."""


def shortest_cycle(plan: Plan, net: Network) -> Cycle:
    """The order of trains must be one that can be run: see `workable_order`."""
    closing = np.flatnonzero(net.closes)
    heads, head_of = np.unique(net.second[closing], return_inverse=True)
    longest = _longest_paths(len(plan.trains), net, heads.tolist())
    by_edge = longest[net.first[closing]] + net.shift_s[closing, None]
    # laps[b, a]: the longest way from head a to head b of the next cycle.
    laps = np.full((len(heads), len(heads)), -np.inf)
    np.maximum.at(laps, head_of, by_edge)

    walks = [plan.entry_s.min() - plan.entry_s[heads]]
    for _ in heads:
        walks.append((laps + walks[-1]).max(axis=1))
    steps = np.arange(len(heads) + 1)[:, None]
    means = (walks[-1] - np.array(walks[:-1])) / (len(heads) - steps[:-1])
    length_s = float(means.min(axis=0).max())
    head_shift_s = (np.array(walks) - steps * length_s).max(axis=0)

    slack_s = head_shift_s[:, None] + length_s - laps - head_shift_s
    chain = _closed_chain(slack_s)
    critical: list[int] = []
    for origin, target in zip(chain, chain[1:] + chain[:1], strict=True):
        last = closing[np.where(head_of == target, by_edge[:, origin], -np.inf).argmax()]
        critical += _path(net, longest[:, origin], int(heads[origin]), int(net.first[last]))
        critical.append(int(last))
    return Cycle(max(length_s, 0.0), (longest + head_shift_s).max(axis=1), critical)


def _longest_paths(trains: int, net: Network, heads: list[int]) -> Floats:
    """From each head (column) to each train (row), within one cycle.

    Trains are settled in order of entry. Only overtaking and crossing lead back, and not far, so
    always taking the earliest unsettled train keeps the work in proportion to the edges.
    """
    inner = ~net.closes
    first, second, shift_s = net.first[inner], net.second[inner], net.shift_s[inner, None]
    bounds = np.searchsorted(second, np.arange(trains + 1)).tolist()
    onward: list[list[int]] = [[] for _ in range(trains)]
    for one, other in zip(first.tolist(), second.tolist(), strict=True):
        onward[one].append(other)
    longest = np.full((trains, len(heads)), -np.inf)
    longest[heads, range(len(heads))] = 0.0
    queue = list(range(trains))
    queued = [True] * trains
    while queue:
        train = heapq.heappop(queue)
        queued[train] = False
        low, high = bounds[train], bounds[train + 1]
        if low == high:
            continue
        offered = (longest[first[low:high]] + shift_s[low:high]).max(axis=0)
        gains = offered > longest[train] + 2 * TOUCH_S
        if gains.any():
            np.copyto(longest[train], offered, where=gains)
            for other in onward[train]:
                if not queued[other]:
                    queued[other] = True
                    heapq.heappush(queue, other)
    return longest


def _closed_chain(slack_s: Floats) -> list[int]:
    """Heads that follow one another without slack, round and round. `slack_s` is [to, from]."""
    tight = slack_s <= _TIGHT_S
    alive = np.ones(len(tight), dtype=bool)
    while (alive != (leads_on := alive & tight[alive].any(axis=0))).any():
        alive = leads_on
    chain = [int(alive.argmax())]
    while (head := int((tight[:, chain[-1]] & alive).argmax())) not in chain:
        chain.append(head)
    return chain[chain.index(head) :]


def _path(net: Network, longest: Floats, origin: int, target: int) -> list[int]:
    """The edges of a longest path, searched backwards over edges without slack."""
    tight = ~net.closes & np.isfinite(longest[net.first])
    tight &= longest[net.first] + net.shift_s >= longest[net.second] - _TIGHT_S
    into: dict[int, list[int]] = {}
    for edge in np.flatnonzero(tight).tolist():
        into.setdefault(int(net.second[edge]), []).append(edge)
    leaves_by = {target: -1}
    stack = [target]
    while origin not in leaves_by:
        for edge in into.get(stack.pop(), ()):
            if (train := int(net.first[edge])) not in leaves_by:
                leaves_by[train] = edge
                stack.append(train)
    edges = []
    while origin != target:
        edges.append(leaves_by[origin])
        origin = int(net.second[edges[-1]])
    return edges
