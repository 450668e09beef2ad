"""Scenarios: how a station copes with random sets of trains."""

import random
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace as changed
from math import sqrt

from msgspec.structs import replace

from railcap_gui.analyses.caveats import require_tracks
from railcap_gui.analyses.platforming import network, periods, pictures
from railcap_gui.analyses.platforming.placements import Assignment
from railcap_gui.analyses.platforming.scores import ScoredTrain, Scorer, Suitability
from railcap_gui.analyses.platforming.settings import (
    PlatformingSettings,
    ScenarioSettings,
    Share,
    TrainChoice,
)
from railcap_gui.analyses.result import (
    Axis,
    Box,
    Category,
    Chart,
    Column,
    Figure,
    Result,
    Scale,
    Table,
)
from railcap_gui.caveat import Caveat
from railcap_gui.errors import InputError
from railcap_gui.operations.budget import Budget
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.trains import class_named, class_of
from railcap_gui.wording import counted

_Z = statistics.NormalDist().inv_cdf(0.975)
_SET_LIMIT_S = 0.5
_REDRAWS = 100


def draw(inputs: Inputs) -> list[list[TrafficRow]]:
    """The sets. They owe nothing to the layout, so every alternative gets the same."""
    settings = inputs.settings.get(ScenarioSettings)
    rows = inputs.timetable.running
    if not rows and not (settings.origins and settings.destinations):
        raise InputError("scenarios need traffic, or shares of origins and destinations")
    rows = rows or [TrafficRow("", stops=True)]
    weights = [row.trains for row in rows]
    chance = random.Random(settings.seed)

    def pick(shares: Sequence[Share], otherwise: str) -> str:
        return chance.choices(shares, [s.weight for s in shares])[0].name if shares else otherwise

    def one() -> TrafficRow:
        for _ in range(_REDRAWS):
            row = chance.choices(rows, weights)[0]
            ends = pick(settings.origins, row.origin), pick(settings.destinations, row.destination)
            as_run = ends == (row.origin, row.destination)
            if any(ends) and (ends[0] != ends[1] or settings.turn_back or as_run):
                break
        name = pick(settings.classes, row.train_class)
        drawn = TrafficRow(
            f"{name or 'ScoredTrain'} from {ends[0] or 'here'} to {ends[1] or 'here'}",
            *ends,
            "",
            name,
        )
        if settings.classes:
            return drawn
        stops = class_of(row, inputs.classes).stops
        return replace(drawn, length_m=row.length_m, electric=row.electric, stops=stops)

    return [[one() for _ in range(settings.trains)] for _ in range(settings.sets)]


def wilson(hits: int, tries: int) -> tuple[float, float]:
    """The 95% interval of a share. Unlike the normal one, it holds near 0 and 1."""
    middle = (hits + _Z**2 / 2) / (tries + _Z**2)
    half = _Z * sqrt(hits * (tries - hits) / tries + _Z**2 / 4) / (tries + _Z**2)
    return max(0.0, middle - half), min(1.0, middle + half)


class _Trials:
    def __init__(self, inputs: Inputs) -> None:
        self.model = inputs.settings.get(ScenarioSettings).model
        self.scorer = Scorer(inputs, inputs.settings.get(PlatformingSettings))
        self.proved = True
        self._without: dict[tuple[Suitability, str], Suitability] = {}

    def trains(self, rows: Sequence[TrafficRow]) -> list[ScoredTrain]:
        choice = TrainChoice("")
        return [
            ScoredTrain(
                row.name, index, row, row.name, choice, self.scorer.suitability(row, choice)
            )
            for index, row in enumerate(rows)
        ]

    def plan(self, trains: Sequence[ScoredTrain]) -> Assignment:
        trains, settings = [train for train in trains if train.suits.options], self.scorer.settings
        if not trains:
            return Assignment([])
        if self.model == "periods":
            return periods.solve(trains, settings)
        plan = network.solve(trains, settings.period_penalty, Budget(_SET_LIMIT_S))
        self.proved &= plan.proved
        return plan

    def needs(
        self, trains: Sequence[ScoredTrain], plan: Assignment, track: str
    ) -> tuple[bool, bool]:
        """Whether fewer trains fit without the track, and whether the plan is worse at all."""
        for train in trains:
            if (train.suits, track) not in self._without:
                self._without[train.suits, track] = train.suits.without(track)
        other = self.plan([changed(t, suits=self._without[t.suits, track]) for t in trains])
        fewer = len(other.placed) < len(plan.placed)
        return fewer, fewer or other.score < plan.score


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    require_tracks(inputs)
    settings, sets, trials = inputs.settings.get(ScenarioSettings), draw(inputs), _Trials(inputs)
    scores: list[float] = []
    fitting: list[bool] = []
    at_once = 0
    used, helps, needed = Counter[str](), Counter[str](), Counter[str]()
    refused = Counter[tuple[str, str]]()
    seen: set[Suitability] = set()
    for number, rows in enumerate(sets):
        progress(number / len(sets), f"Set {number + 1} of {len(sets)}")
        trains = trials.trains(rows)
        plan = trials.plan(trains)
        seen.update(train.suits for train in trains)
        scores.append(plan.score)
        fitting.append(len(plan.placed) == len(trains))
        at_once += fitting[-1] and _at_once(trials, trains, plan)
        refused.update({(t.name, t.suits.refusal) for t in trains if t.suits.refusal})
        for track in {placement.option.track for placement in plan.placed} - {""}:
            fewer, worse = trials.needs(trains, plan, track)
            used[track] += 1
            needed[track] += fewer
            helps[track] += worse

    count, proved, net = len(sets), trials.proved, inputs.derived.net
    tracks = trials.scorer.tracks_for(seen)
    mean, spread = statistics.fmean(scores), statistics.stdev(scores)
    half = _Z * spread / sqrt(count)
    low, *middle, high = statistics.quantiles(scores, n=20, method="inclusive")
    fits = wilson(sum(fitting), count)
    figures = [
        Figure(
            "fit_share",
            "Sets that fit",
            sum(fitting) / count,
            "%",
            0,
            "high",
            hint="Random sets of trains in which every train gets a track",
        ),
        Figure(
            "fit_interval",
            "95% interval",
            f"{fits[0]:.0%} to {fits[1]:.0%}",
            hint="Of the share of sets that fit",
        ),
        Figure(
            "mean_score",
            "Mean score",
            mean,
            "points",
            1,
            "high",
            proved,
            "Trains that are left out earn nothing",
        ),
        Figure(
            "score_interval",
            "95% interval",
            f"{mean - half:,.1f} to {mean + half:,.1f}",
            proved=proved,
            hint="Of the mean score",
        ),
        Figure(
            "score_deviation",
            "Standard deviation",
            spread,
            "points",
            1,
            proved=proved,
            hint="Of the sets' scores",
        ),
        Figure(
            "score_p5", "5% of sets score under", low, "points", proved=proved, hint="A bad set"
        ),
        Figure(
            "score_median", "Median score", middle[8], "points", proved=proved, hint="A typical set"
        ),
        Figure(
            "score_p95", "5% of sets score over", high, "points", proved=proved, hint="A good set"
        ),
        Figure(
            "at_once_share",
            "Sets that fit at once",
            at_once / count,
            "%",
            1,
            "high",
            hint="In the planned period alone, or in one time frame",
        ),
    ]
    names = [track.name for track in tracks]
    shares = [
        (n, used[n] / count, helps[n] / count, needed[n] / count, *wilson(needed[n], count))
        for n in names
    ]
    labels = ("Used", "Raises the score", "Needed", "Needed, at least", "Needed, at most")
    missing = [
        (name, hits / count, why)
        for (name, why), hits in sorted(refused.items(), key=lambda r: (-r[1], r[0]))
    ]
    return Result(
        f"Scenarios: {counted(count, 'set')} of {counted(settings.trains, 'train')}",
        figures,
        headline=f"Every train gets a track in {sum(fitting)} of {count} random sets.",
        tables=[
            Table(
                "Tracks", [Column("Track"), *(Column(label, "%", 1) for label in labels)], shares
            ),
            Table(
                "Trains with no track",
                [Column("Train"), Column("Sets", "%", 1), Column("Reason")],
                missing,
            ),
        ],
        charts=[_histogram(scores, fitting)],
        overlays=[
            pictures.use_overlay(
                net, title, Scale(text, 0, 1, "%"), {n: hits[n] / count for n in names}, tracks
            )
            for title, text, hits in (
                ("Track needed", "Sets in which fewer trains fit without it", needed),
                ("Track used", "Sets that use it", used),
            )
        ],
        warnings=_warnings(inputs, len(missing)),
        notes=[
            f"The {settings.model} model, with seed {settings.seed}. Every alternative gets the "
            "same sets. Stated tracks, pins and stated scores play no part.",
            "A track is needed where fewer trains fit without it. Intervals are for 95%.",
        ],
        data={
            # As numbers, in place of the figures' text.
            "fit_interval": list(fits),
            "score_interval": [mean - half, mean + half],
            "scores": scores,
            "tracks": [
                {"track": n, "used": u, "raises_score": h, "needed": x, "needed_interval": rest}
                for n, u, h, x, *rest in shares
            ],
        },
    )


def _at_once(trials: _Trials, trains: Sequence[ScoredTrain], plan: Assignment) -> bool:
    """Whether the trains could all be there together, whatever that costs in points."""
    if len({placement.slot for placement in plan.placed}) == 1:
        return True
    dear = 1000.0 * len(trains) + sum(
        t.suits.options[0].points - t.suits.options[-1].points for t in trains
    )
    if trials.model == "network":
        return len(network.solve(trains, dear, Budget(_SET_LIMIT_S)).slots) == 1
    other = periods.solve(trains, replace(trials.scorer.settings, period_penalty=dear))
    return not any(placement.penalty for placement in other.placed)


def _warnings(inputs: Inputs, kinds: int) -> list[Caveat]:
    matter = f"No track is possible for {counted(kinds, 'kind')} of train."
    found = [Caveat(matter, "The table “Trains with no track” says why.")] if kinds else []
    found += [
        Caveat(
            f'There is no train class "{share.name}", so its trains have none.',
            "Add the class, or take its share away.",
        )
        for share in inputs.settings.get(ScenarioSettings).classes
        if class_named(share.name, inputs.classes) is None
    ]
    return found + inputs.warnings()


def _histogram(scores: Sequence[float], fitting: Sequence[bool]) -> Chart:
    widths = (step * 10**power for power in range(9) for step in (5, 10, 25))
    width = next(width for width in widths if max(scores) - min(scores) <= 24 * width)
    counts = Counter(
        (score // width * width, fits) for score, fits in zip(scores, fitting, strict=True)
    )
    boxes = []
    for (start, fits), number in sorted(counts.items()):
        base = 0 if fits else counts[start, True]
        hint = f"{counted(number, 'set')} from {start:g} to under {start + width:g} points"
        boxes.append(Box((start, start + width), (base, base + number), int(not fits), hint=hint))
    legend = [Category("All trains fit", "good"), Category("Trains left out", "bad")]
    return Chart("Spread of scores", Axis("Score", "points"), Axis("Sets"), legend, boxes)
