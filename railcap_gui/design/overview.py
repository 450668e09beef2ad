"""One layout's answer: whether the traffic fits, how full it is, why, how it copes, what next."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from msgspec.structs import replace as changed

from railcap_gui.analyses.result import Figure, Overlay, Result, Tone
from railcap_gui.design.comparison.entries import Outcome
from railcap_gui.design.search.settings import DesignSettings
from railcap_gui.design.target import TargetSettings
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.wording import capitalised, listed

DESIGN = "design"
DRAWING, TRAFFIC = "drawing", "traffic"
"""Evidence that is no analysis."""


@dataclass(frozen=True, slots=True)
class Finding:
    question: str
    evidence: str
    """The key of the analysis that it rests on."""
    answer: str = ""
    """Empty while that has not been run."""
    figure: Figure | None = None
    tone: Tone = "neutral"
    place: Overlay | None = None


def findings(outcomes: Mapping[str, Outcome], target: TargetSettings) -> list[Finding]:
    """Four, each with a figure once its analysis has run."""
    found = []
    for question, key, answer in (
        ("Does the traffic fit?", "plan", _fit),
        ("How full is the layout?", "capacity", _fullness),
        ("What limits it?", "capacity", _limit),
        ("How does it cope with delays?", "delays", _delays),
    ):
        asked, outcome = Finding(question, key), outcomes.get(key)
        if isinstance(outcome, Result):
            asked = answer(replace(asked, answer=outcome.headline), outcome, target)
        elif outcome:
            asked = replace(asked, answer=f"{capitalised(outcome.rstrip('.'))}.")
        found.append(asked)
    return found


def _figure(result: Result, key: str) -> Figure | None:
    return next((figure for figure in result.figures if figure.key == key), None)


def _utilisation(capacity: Outcome | None) -> float | None:
    figure = _figure(capacity, "utilisation") if isinstance(capacity, Result) else None
    return float(figure.value or 0) if figure else None


def _fit(asked: Finding, plan: Result, _: TargetSettings) -> Finding:
    fits = plan.figure("fits")
    tone: Tone = "good" if fits.value else "bad"
    return replace(asked, figure=fits, tone=tone, place=next(iter(plan.overlays), None))


def _fullness(asked: Finding, capacity: Result, target: TargetSettings) -> Finding:
    if not (used := _utilisation(capacity)):
        return asked
    most = target.utilisation_percent / 100
    traffic = capacity.figure("traffic_trains_per_hour").value
    trains = f"{traffic:.3g} train{'s' * (f'{traffic:.3g}' != '1')}"
    text = f"The traffic of {trains} an hour uses {used:.0%} of the capacity"
    tone: Tone
    if round(used, 2) > 1:
        text, tone = f"{text}, which is more than the layout can carry.", "bad"
    elif not target.is_met(used):
        text, tone = f"{text}, which is above the target of {most:.0%}.", "warning"
    else:
        text, tone = f"{text}, which is within the target of {most:.0%}.", "good"
    if capacity.not_carried:
        text, tone = f"{text} Trains without a path are not counted.", "warning"
    figure = capacity.figure("utilisation")
    return replace(asked, answer=text, figure=figure, tone=tone, place=capacity.overlays[-1])


def _limit(asked: Finding, capacity: Result, _: TargetSettings) -> Finding:
    if not _utilisation(capacity):
        return replace(asked, answer="No train has a path.")
    text = f"At capacity the bottleneck is {capacity.data['bottleneck']['description']}."
    figure = capacity.figure("trains_per_hour")
    return replace(asked, answer=text, figure=figure, place=capacity.overlays[0])


def _delays(asked: Finding, delays: Result, _: TargetSettings) -> Finding:
    figure = _figure(delays, "knock_on_s")
    tone: Tone = "bad" if figure and figure.value is None else "neutral"
    return replace(asked, figure=figure, tone=tone, place=next(iter(delays.overlays), None))


def track_alone(locking: Result) -> Finding:
    """All that can be said without traffic."""
    return Finding(
        "How much do routes conflict?", "locking", locking.headline, locking.figure("rate")
    )


def first_step(inputs: Inputs) -> Finding | None:
    """What must be done before there is anything to judge."""
    question = "What to do next"
    if not inputs.layout.lines:
        text = "Draw the tracks, or open a map, a drawing or one of the examples."
        return Finding(question, DRAWING, text)
    if not any(row.trains for row in inputs.traffic):
        text = "Add the trains that are to run, to see whether they fit and what limits the layout."
        return Finding(question, TRAFFIC, text)
    return None


def needs_design(outcomes: Mapping[str, Outcome], target: TargetSettings) -> bool:
    """Whether `next_step` would quote a search for designs."""
    capacity = outcomes.get("capacity")
    used = _utilisation(capacity)
    return bool(isinstance(capacity, Result) and used and not target.is_met(used))


def for_design(inputs: Inputs) -> Inputs:
    """With the study's target as the aim of the search."""
    return inputs.with_section(changed(inputs.settings.get(DesignSettings), aim="utilisation"))


def next_step(outcomes: Mapping[str, Outcome], target: TargetSettings) -> Finding:
    asked = Finding("What to try next", DESIGN)
    plan, capacity, designs = (outcomes.get(key) for key in ("plan", "capacity", DESIGN))
    if not isinstance(capacity, Result):
        return replace(asked, answer="See what is said above." * bool(capacity))
    if capacity.not_carried:
        (name, reason), *others = capacity.not_carried
        text = f"Give {name} a path: {reason.rstrip('.')}."
        text += f" {listed([name for name, _ in others], 3)} also lack one." * (len(others) > 1)
        text += "".join(f" {name} also lacks one." for name, _ in others[: len(others) == 1])
        return replace(asked, evidence=TRAFFIC, answer=text, tone="bad")
    if needs_design(outcomes, target):
        return _proposal(asked, designs)
    if isinstance(plan, Result) and not plan.figure("fits").value:
        text = "There is capacity enough, so change the times of the trains that are in conflict."
        if hurried := plan.data["too_little_time"]:
            text = f"Allow {listed(hurried, 3)} more running time in the timetable."
        return replace(asked, evidence="plan", answer=text, place=next(iter(plan.overlays), None))
    room = target.utilisation_percent / 100 / (_utilisation(capacity) or 1) - 1
    text = "Nothing needs to be built"
    text += f": the traffic can grow by {room:.0%} within the target." if room >= 0.02 else "."
    return replace(asked, answer=f"{text} A search for designs shows what more would cost.")


def _proposal(asked: Finding, designs: Outcome | None) -> Finding:
    if not isinstance(designs, Result):
        return replace(asked, answer=f"{capitalised(designs)}." if designs else "")
    return replace(asked, answer=designs.headline, place=next(iter(designs.overlays), None))


def as_result(name: str, outcomes: Mapping[str, Outcome], target: TargetSettings) -> Result:
    found = [*findings(outcomes, target), next_step(outcomes, target)]
    results = [one for one in outcomes.values() if isinstance(one, Result)]
    return Result(
        f"Overview: {name}",
        [one.figure for one in found if one.figure],
        headline="\n".join(dict.fromkeys(one.answer for one in found if one.answer)),
        not_carried=list(dict.fromkeys(lost for one in results for lost in one.not_carried)),
        warnings=[caveat for one in results for caveat in one.warnings],
        data={
            "findings": [
                {"question": one.question, "answer": one.answer, "evidence": one.evidence}
                for one in found
            ]
        },
    )
