"""Our solvers beside the plain methods of the papers."""

import random
from itertools import combinations, permutations, product
from statistics import median

from ortools.sat.python import cp_model

from railcap_gui.analyses.junction.grouping import group_trains
from railcap_gui.analyses.junction.problem import problem_of
from railcap_gui.analyses.platforming.network import Kinds, best_order
from railcap_gui.analyses.platforming.scores import Scorer
from railcap_gui.analyses.platforming.settings import PlatformingSettings
from railcap_gui.files.traffic_table import read_traffic
from railcap_gui.operations.budget import Budget
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from tests.benchmarks.measuring import CASES, Row, seconds
from tests.drawings import case

CAP_S = 20


def papers_programme(problem):
    """Fewest colours, then least group time with that many. Returns the time, or None if capped."""
    trains = [i for i, flow in enumerate(problem.flows) for _ in range(flow.trains)]
    weights = [problem.flows[i].duration for i in trains]
    edges = [
        (a, b)
        for a, b in combinations(range(len(trains)), 2)
        if problem.conflict[trains[a], trains[b]]
    ]
    colours, left_s = len(trains), CAP_S
    for costs in ([1] * len(trains), weights):
        model = cp_model.CpModel()
        x = [[model.new_bool_var("") for _ in range(colours)] for _ in trains]
        z = [model.new_int_var(0, max(costs), "") for _ in range(colours)]
        for own, cost in zip(x, costs, strict=True):
            model.add(sum(own) == 1)
            for chosen, group in zip(own, z, strict=True):
                model.add(group >= cost * chosen)
        for a, b in edges:
            for first, second in zip(x[a], x[b], strict=True):
                model.add(first + second <= 1)
        model.minimize(sum(z))
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = left_s
        if solver.solve(model) != cp_model.OPTIMAL:
            return None
        colours, left_s = round(solver.objective_value), left_s - solver.wall_time
    return colours


def _junction(layout, traffic):
    problem = problem_of(Inputs(case(layout), read_traffic(CASES / f"{traffic}.csv").rows))
    assert problem.trains == 28
    ours, theirs = [], []
    ours_s = min(seconds(lambda: ours.append(group_trains(problem, Budget(10)))) for _ in range(3))
    theirs_s = seconds(lambda: theirs.append(papers_programme(problem)))
    assert ours[0].time == ours[0].least_time and len(ours[0].groups) == ours[0].least_groups
    assert theirs[0] in (None, ours[0].time)
    return theirs_s / ours_s, ours_s, theirs[0] is None


def junction_rows():
    found = [
        _junction(f"junction-{number}", f"junction-variant-{variant}")
        for number in (1, 2, 3)
        for variant in (1, 2)
    ]
    ratios, times_s, capped = zip(*found, strict=True)
    text = (
        f"{min(ratios):,.0f}× to {max(ratios):,.0f}× faster, proved in {1000 * max(times_s):.1f} ms"
        f" at most; the programme was capped at {CAP_S} s in {sum(capped)} of {len(found)}"
    )
    work = "junction groups, 28 trains, against the paper's programme on CP-SAT"
    yield Row(work, "100×", text, min(ratios) >= 100)


def _network(trains):
    """Both use the same scores, and the same quick test of whether a way is free."""
    ours, theirs = [], []

    def solve():
        network = Kinds(trains, 30)
        order, bound = best_order(network, Budget(10))
        ours.append((network.score(order), bound))

    def try_all():
        network = Kinds(trains, 30)
        theirs.append(max(map(network.score, permutations(network.kinds))))

    ours_s, theirs_s = min(seconds(solve) for _ in range(3)), seconds(try_all)
    assert ours[0] == (theirs[0], theirs[0])
    return theirs_s / ours_s, ours_s


def network_rows():
    ends = ["A1", "A2", "B1", "B2", "C"]
    rows = [TrafficRow(f"{a}-{b}", origin=a, destination=b) for a, b in product(ends, ends)]
    scorer = Scorer(Inputs(case("skalice"), tuple(rows)), PlatformingSettings())
    trains = [train for train in scorer.trains() if train.suits.options]
    found = [_network(random.Random(seed).sample(trains, 8)) for seed in range(20)]
    ratios, times_s = zip(*found, strict=True)
    text = (
        f"{median(ratios):,.0f}× faster (least {min(ratios):,.0f}×), "
        f"proved in {1000 * max(times_s):.1f} ms at most"
    )
    work = "network platforming, 20 sets of 8 unlike trains, against every order"
    yield Row(work, "100×", text, median(ratios) >= 100)
