"""The last page of the short report: what its figures assume, and what they cannot say."""

from collections import Counter
from collections.abc import Sequence

from railcap_gui.analyses.delays.settings import DelaySettings
from railcap_gui.analyses.result import format_value
from railcap_gui.design.comparison import CostSettings, summary
from railcap_gui.operations.settings import PLAN_SECTIONS
from railcap_gui.report.basis import settings_said, traffic_listing
from railcap_gui.report.document import Block, Chapter, Part, Text
from railcap_gui.report.material import Material
from railcap_gui.report.verdict import warnings_up_front
from railcap_gui.settings import Section
from railcap_gui.traffic.trains import class_named
from railcap_gui.wording import counted, listed

_MOST_ROWS, _MOST_WARNINGS = 10, 8
_WITH_TRAINS = (
    "Capacity is the most trains an hour, in the traffic's proportions, for which a repeating "
    "operating plan was found. It has no buffer times, so it is not a traffic that could be run "
    "reliably. Utilisation is the traffic over this capacity.",
    "Every plan has been checked: no two trains hold a track section at once. A better plan may "
    "exist. Capacities less than 2% apart count as equal unless both are proved.",
    "Knock-on delay is the time that a train loses to other trains, on random days that are the "
    "same for every alternative. The signaller is taken to make no mistakes.",
    "Only what is drawn is modelled. Lines and stations beyond its boundaries may set lower "
    "limits.",
)
_ALWAYS = (
    "The four methods answer narrower questions than the operating plan, so their figures differ "
    "from its capacity and from each other.",
    "Cost is quantities times unit prices, as if all were built new. It leaves out land, "
    "earthworks and the cost of building under traffic.",
)


def assumptions_chapter(material: Material) -> Chapter:
    study, running = material.study, material.has_traffic
    told = warnings_up_front(material)
    warnings = [one for one in summary.warnings(material.comparison) if one not in told]
    lines: list[str] = list(warnings[:_MOST_WARNINGS])
    if rest := len(warnings) - len(lines):
        lines.append(f"The full report and the workbook have {counted(rest, 'more warning')}.")
    kinds: list[type[Section]] = [*PLAN_SECTIONS, DelaySettings] if running else []
    kinds.append(CostSettings)
    parts: dict[str, Sequence[Block]] = {
        "Warnings, the most important first": [Text(lines, "warning")] * bool(lines),
        "Traffic": _traffic(material) if running else [],
        "Settings": [Text([settings_said(study.settings.get(kind)) for kind in kinds], "note")],
        "What the figures mean": [Text([*_WITH_TRAINS * running, *_ALWAYS], "bullets")],
        "The input": [Text(material.choices.remarks, "note")] * bool(material.choices.remarks),
    }
    return Chapter(
        "Assumptions and limits",
        [Part(name.split(",")[0], name, blocks) for name, blocks in parts.items() if blocks],
    )


def _traffic(material: Material) -> list[Block]:
    timetable = material.first.inputs.timetable
    text = f"{counted(sum(timetable.counts), 'train')} in {timetable.period_s / 60:g} min"
    if any(row.timetabled for row in timetable.rows):
        text += f" from {format_value(timetable.start_s, 'clock')}"
    if len(timetable.rows) <= _MOST_ROWS:
        return [traffic_listing(material.study, text), _classes(material)]
    classes = Counter[str]()
    for row in timetable.rows:
        classes[row.train_class or "without a class"] += row.trains
    mix = listed([f"{count} {name}" for name, count in classes.most_common()])
    return [
        Text([f"{text}: {mix}. The full report and the workbook list them."]),
        _classes(material),
    ]


def _classes(material: Material) -> Text:
    inputs = material.first.inputs
    used = dict.fromkeys(class_named(row.train_class, inputs.classes) for row in inputs.traffic)
    said = [f"{c.name} {c.length_m:.0f} m, {c.top_speed_kmh:.0f} km/h" for c in used if c]
    return Text([f"Train classes: {'; '.join(said)}."] * bool(said), "note")
