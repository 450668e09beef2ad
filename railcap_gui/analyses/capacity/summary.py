"""Capacity as a result."""

from collections.abc import Callable
from dataclasses import dataclass

from railcap_gui.analyses import planned_results as results
from railcap_gui.analyses.caveats import timed_run_warnings
from railcap_gui.analyses.plan_views import CUT_BY_CLOCK, PlanView, views_of
from railcap_gui.analyses.result import Category, Column, Figure, Overlay, Result, Scale, Table
from railcap_gui.analyses.strokes import section_marks
from railcap_gui.layout.model import Point
from railcap_gui.operations.bottleneck import Usage
from railcap_gui.operations.capacity import Capacity
from railcap_gui.operations.planning import NothingCarriedError, capacity_of
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.operations.sketches import Sketch
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.wording import counted

TITLE = "Capacity"
BOTTLENECK = "Bottleneck"
_LEAST_DOUBT = 0.02
"""The share by which a search that has proved nothing may easily fall short."""
USE = "Use at capacity"
CAPACITY_HINT = "The most trains, in this traffic's proportions, with no buffers"


@dataclass(frozen=True)
class AtCapacity(PlanView):
    """With what the comparison needs beyond the figures."""

    sketch: Sketch
    unused: tuple[tuple[Point, ...], ...]
    """The track that no train runs over."""


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """`Result.extra` is `AtCapacity`, unless nothing is carried."""

    def report(done: float, so_far: Callable[[], Capacity] | None) -> None:
        progress(done, "Searching", (lambda: result_of(so_far())) if so_far else None)

    try:
        return result_of(capacity_of(inputs, report))
    except NothingCarriedError as error:
        figure = Figure("trains_per_hour", TITLE, 0.0, "trains/h", 1, "high", hint=str(error))
        nothing = {"bound_trains_per_hour": 0.0, "optimal": True, "utilisation": None}
        why = {"description": "no train has a path", "sections": []}
        return Result(
            TITLE,
            [figure],
            headline="This layout carries none of the traffic.",
            not_carried=error.not_carried,
            warnings=inputs.warnings(),
            data=nothing | {"cycle_s": None, "trains": [], "bottleneck": why},
        )


def result_of(capacity: Capacity) -> Result:
    plan, inputs = capacity.plan, capacity.plan.inputs
    derived, neck = inputs.derived, capacity.bottleneck
    view, charts = views_of(plan)
    usage, names = Usage(plan), derived.sections.names
    shares = {section: usage.share([section]) for section in usage.used}
    ranked = sorted(shares, key=lambda section: -round(usage.least_share(section), 4))
    rows = [(names[s], shares[s], usage.least_share(s)) for s in ranked]
    columns = [Column("Section"), Column("Held", "%"), Column("Without waiting", "%")]
    run_over = {segment_of(s) for t in plan.trains for run in t.path.runs for s in run.steps}
    held = {derived.sections.of[segment] for segment in run_over}
    unused = (
        s.points for n, s in enumerate(derived.net.segments) if derived.sections.of[n] not in held
    )
    return Result(
        TITLE,
        _figures(capacity),
        headline=_headline(capacity),
        tables=[
            Table("Busiest sections", columns, rows[:10]),
            results.trains_table(plan.trains, {}, delays=False, detail=True),
        ],
        charts=charts,
        overlays=[bottleneck_overlay(capacity), _use(capacity, shares)],
        highlights={train.name: results.highlight(train) for train in plan.trains},
        not_carried=plan.not_carried,
        warnings=[
            *timed_run_warnings(inputs),
            *inputs.warnings(),
            *[CUT_BY_CLOCK] * capacity.cut_by_clock,
        ],
        notes=_notes(capacity),
        data={
            "optimal": capacity.optimal,
            "cycle_s": capacity.cycle_s,
            "trains": [results.train_data(train) for train in plan.trains],
            "bottleneck": {
                "description": neck.description,
                "sections": [names[section] for section in (*neck.sections, *neck.others)],
            },
            "noise": capacity.noise,
            "paths_tried": capacity.paths,
        },
        extra=AtCapacity(**vars(view), sketch=capacity.sketch, unused=tuple(unused)),
    )


def _figures(capacity: Capacity) -> list[Figure]:
    per_hour = capacity.trains_per_hour
    doubt = 0.003 if capacity.optimal else max(_LEAST_DOUBT, capacity.noise)
    return [
        Figure(
            "trains_per_hour",
            TITLE,
            per_hour,
            "trains/h",
            1,
            "high",
            hint=CAPACITY_HINT,
            margin=doubt * per_hour,
        ),
        Figure(
            "utilisation",
            "Utilisation",
            capacity.utilisation,
            "%",
            better="low",
            hint="The traffic as a share of the capacity. The rest is left for buffers",
            margin=doubt * capacity.utilisation,
        ),
        Figure(
            "traffic_trains_per_hour",
            "Traffic",
            per_hour * capacity.utilisation,
            "trains/h",
            1,
            hint="The trains that are carried, over the period of the traffic",
        ),
        Figure(
            "bound_trains_per_hour",
            "No plan exceeds",
            capacity.bound_trains_per_hour,
            "trains/h",
            1,
            hint="What the busiest section would allow if the order of the trains did not matter",
        ),
        Figure(
            "bottleneck_place", BOTTLENECK, capacity.bottleneck.place, hint="What sets the capacity"
        ),
    ]


def _headline(capacity: Capacity) -> str:
    these = "of the trains that have a path" if capacity.plan.not_carried else "trains"
    return (
        f"The layout can carry {capacity.trains_per_hour:.1f} {these} an hour, and the traffic "
        f"uses {capacity.utilisation:.0%} of that. The bottleneck is "
        f"{capacity.bottleneck.description}."
    )


def _notes(capacity: Capacity) -> list[str]:
    settings = capacity.plan.inputs.settings.get(PlanSettings)
    paths = f"the {counted(capacity.paths, 'path')} tried"
    paths += ", which are all that the rows allow" if capacity.all_paths else ", of more that exist"
    found = [f"{'Proved best' if capacity.optimal else 'The bound holds'} over {paths}."]
    cycle = f"{counted(capacity.trains, 'train')} every {capacity.cycle_s / 60:.1f} min"
    if not capacity.runs:
        return [
            f"The timetable's plan compressed, with its stands kept: {cycle}. As entered "
            f"they take {capacity.needed_s / 60:.0f} min.",
            *found,
        ]
    even = f"within {settings.regularity:.0%} of its interval of an even spacing"
    found.insert(0, f"The plan at capacity runs {cycle}, each {even}.")
    if (most := max(capacity.plan.trains, key=lambda train: train.held_s)).held_s >= 30:
        lost = f"{most.member.movement.name}, with {most.held_s / 60:.1f} min"
        found.append(f"In that plan trains give way to each other. The most is lost by {lost}.")
    if capacity.noise >= 0.0005:
        found.append(f"The two best runs of the search differed by {capacity.noise:.1%}.")
    return found


def bottleneck_overlay(capacity: Capacity) -> Overlay:
    derived, neck = capacity.plan.inputs.derived, capacity.bottleneck
    strokes, markers = [], []
    for category, sections in enumerate((neck.sections, neck.others)):
        resources = [r for section in sections for r in derived.sections.resources[section]]
        label = "" if category else f"{neck.share:.0%}"
        own = section_marks(derived.net, resources, category, None, label, neck.description)
        strokes += own[0]
        markers += own[1]
    legend = [Category(BOTTLENECK, "bad"), Category("Also limits" * bool(neck.others), "warning")]
    caption = f"At capacity: {neck.description}"
    return Overlay(BOTTLENECK, strokes, markers, legend, caption=caption)


def _use(capacity: Capacity, shares: dict[int, float]) -> Overlay:
    derived = capacity.plan.inputs.derived
    strokes, markers = [], []
    for section, share in shares.items():
        hint = f"{derived.sections.names[section]}: held {share:.0%} of the time"
        own = section_marks(derived.net, derived.sections.resources[section], 0, share, "", hint)
        strokes += own[0]
        markers += own[1]
    return Overlay(USE, strokes, markers, scale=Scale("Held", 0, 1, "%"))
