"""Inputs for plans, and a check of a plan that uses nothing but the trains' motion."""

import random
from dataclasses import replace

from railcap_gui.analyses.delays.settings import DelaySettings
from railcap_gui.files.formats import open_study
from railcap_gui.files.traffic_table import read_traffic
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from tests.analyses.checker import timed_faults
from tests.drawings import CASES, draw, end, line, signal, stop

PLANNING = CASES / "planning"


def planning(layout, traffic=None, alternative=None):
    study = open_study(PLANNING / (layout if "." in layout else f"{layout}.geojson"))
    inputs = study.inputs(study.named(alternative) if alternative else study.alternatives[0])
    return (
        replace(inputs, traffic=read_traffic(PLANNING / f"{traffic}.csv").rows)
        if traffic
        else inputs
    )


def single_line(length_m, loops_m, blocks_m=()):
    """With a signalled loop of 800 m around each of these places."""
    items = [line("main", (0, 0), (length_m, 0)), end("A", (0, 0)), end("B", (length_m, 0))]
    for name, x in zip("PQRSTUVW", loops_m, strict=False):
        items.append(line(name, (x - 400, 0), (x - 340, 5), (x + 340, 5), (x + 400, 0)))
        items += [signal(f"{name}inE", (x - 550, 0)), signal(f"{name}inW", (x + 550, 0), 180)]
        for number, y in ((1, 0), (2, 5)):
            items.append(stop(f"{name}{number}", (x, y), 200.0))
            items.append(signal(f"{name}{number}E", (x + 320, y)))
            items.append(signal(f"{name}{number}W", (x - 320, y), 180))
    for x in blocks_m:
        items += [signal(f"e{x}", (x, 0)), signal(f"w{x}", (x + 10, 0), 180)]
    return draw(*items)


def random_services(seed, count=3):
    rng = random.Random(seed)
    rows = []
    for number in range(count):
        near, far = rng.sample(["W", "E"], 2)
        ends = rng.choice([(near, far)] * 4 + [(near + "0", far), (near, far + "1"), (near, near)])
        kind = rng.choice(["Regio", "Regio", "Express", "Suburban"])
        rows.append(
            TrafficRow(f"S{number}", *ends, "", kind, rng.choice([2, 2, 4]), electric=False)
        )
    return tuple(rows)


def collisions(plan):
    """Also with the repeats. Linked trains share their track, so this is not for them."""
    spans = [(train.timing.start_s, train.timing.end_s) for train in plan.trains]
    whole_s = max(b for _, b in spans) - min(a for a, _ in spans) if spans else 0
    laps = int(whole_s // plan.cycle_s) + 2 if plan.cycle_s else 1
    trains = {
        (train.name, lap): (
            train.path.train.length_m,
            train.timing.shifted(lap * (plan.cycle_s or 0)),
        )
        for train in plan.trains
        for lap in range(laps)
    }
    return timed_faults(plan.inputs.derived, trains)


def off_even_spacing(plan):
    """The most by which a train of any service enters off it, as a share of the interval."""
    entries = {}
    for train in plan.trains:
        entries.setdefault(train.member.train.index, []).append(train.timing.entry_s % plan.cycle_s)
    worst = 0.0
    for times_s in entries.values():
        interval_s = plan.cycle_s / len(times_s)
        offs_s = [time_s - n * interval_s for n, time_s in enumerate(sorted(times_s))]
        worst = max(worst, (max(offs_s) - min(offs_s)) / 2 / interval_s)
    return worst


def both_ways(kind="Regio", trains=1, **more):
    return tuple(TrafficRow(a + b, a, b, "", kind, trains, **more) for a, b in ("AB", "BA"))


def on(layout, rows):
    return Inputs(layout, tuple(rows))


def hurried(study):
    """For tests that are not about how good a plan or how sharp a mean is."""
    settings = study.settings.with_section(PlanSettings(time_limit_s=0.2))
    return replace(study, settings=settings.with_section(DelaySettings(runs=6)))
