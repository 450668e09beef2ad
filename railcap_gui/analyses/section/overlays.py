"""A result on the drawing: each section's occupancy, and what binds the critical pairs."""

from collections.abc import Iterable

import numpy as np

from railcap_gui.analyses.result import Category, Marker, Overlay, Scale, Stroke, format_value
from railcap_gui.analyses.section.compression import Compressed
from railcap_gui.analyses.section.line import BrokenLineError
from railcap_gui.analyses.section.observed import Observed
from railcap_gui.analyses.strokes import resource_marks, section_marks
from railcap_gui.tracknet.topology import Topology


def _joined(
    marks: Iterable[tuple[list[Stroke], list[Marker]]],
) -> tuple[list[Stroke], list[Marker]]:
    parts = list(marks)
    return [s for part in parts for s in part[0]], [m for part in parts for m in part[1]]


def extent(net: Topology, seen: Observed) -> Overlay:
    marks = resource_marks(net, (r for resources in seen.resources for r in resources))
    return Overlay("Observed", *marks, legend=[Category(f"Observed: {seen.name}", "accent")])


def gap(error: BrokenLineError) -> Overlay:
    start, end = error.gap
    marks = [Marker(start, label="Broken here", hint=error.cause), Marker(end, hint=error.cause)]
    strokes = [Stroke(error.gap)] if start != end else []
    return Overlay("Broken line", strokes, marks, [Category("No train can pass", "bad")])


def overlays(net: Topology, seen: Observed, outcome: Compressed) -> list[Overlay]:
    return [_occupancy(net, seen, outcome), _binding(net, seen, outcome)]


def _occupancy(net: Topology, seen: Observed, outcome: Compressed) -> Overlay:
    shares = (outcome.held_s / outcome.period_s).tolist()
    marks = []
    # The fullest come first, to be labelled where there is no room for all.
    rows = zip(seen.sections, seen.resources, shares, strict=True)
    for part, resources, share in sorted(rows, key=lambda row: -row[2]):
        text = format_value(share, "%")
        # A line is labelled on its track and an area on its switches; both would be too many.
        labelled = (resources[0] < 0) != (bool(seen.steps) or len(shares) == 1)
        label = text if labelled or share == max(shares) else ""
        marks.append(section_marks(net, resources, 0, share, label, f"{part.name}: blocked {text}"))
    return Overlay(
        "Occupancy of sections",
        *_joined(marks),
        scale=Scale("Share of the period blocked", 0.0, max(1.0, *shares), "%"),
    )


def _binding(net: Topology, seen: Observed, outcome: Compressed) -> Overlay:
    trains = outcome.plan.trains
    pairs: dict[int, list[str]] = {}
    for link in outcome.whole.chain:
        pair = f"{trains[link.first].name} → {trains[link.second].name}"
        pairs.setdefault(link.section, []).append(pair)
    marks = [section_marks(net, held) for i, held in enumerate(seen.resources) if i not in pairs]
    for section, names in pairs.items():
        label = names[0] if len(names) == 1 else f"{len(names)} pairs"
        hint = f"{seen.sections[section].name} binds {', '.join(names)}"
        marks.append(section_marks(net, seen.resources[section], 1, None, label, hint))
    legend = [Category("Observed", "neutral"), Category("Binds a critical pair", "warning")]
    return Overlay("Critical sections", *_joined(marks), legend=legend)


def highlights(net: Topology, seen: Observed, outcome: Compressed) -> dict[str, Overlay]:
    """For each train the sections that it blocks, and those that tie it into the critical chain."""
    plan = outcome.plan
    binds: dict[int, dict[int, list[str]]] = {}
    for link in outcome.whole.chain:
        first, second = plan.trains[link.first].name, plan.trains[link.second].name
        binds.setdefault(link.first, {}).setdefault(link.section, []).append(f"before {second}")
        binds.setdefault(link.second, {}).setdefault(link.section, []).append(f"after {first}")
    plain = [section_marks(net, held) for held in seen.resources]
    order = np.argsort(plan.train, kind="stable")
    used = np.split(plan.section[order], np.flatnonzero(np.diff(plan.train[order])) + 1)
    found = {}
    for index, (train, sections) in enumerate(zip(plan.trains, used, strict=True)):
        bound = binds.get(index, {})
        marks = [plain[i] for i in sorted(set(sections.tolist()) - set(bound))]
        marks += [
            section_marks(net, seen.resources[i], 1, label=", ".join(texts))
            for i, texts in bound.items()
        ]
        legend = [Category("Blocks", "accent"), Category("Critical" * bool(bound), "warning")]
        found[train.name] = Overlay(train.name, *_joined(marks), legend=legend)
    return found
