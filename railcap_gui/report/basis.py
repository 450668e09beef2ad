"""The last appendix: all that the figures rest on, so that a reader can check or repeat them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import msgspec

from railcap_gui import __version__
from railcap_gui.analyses.base import Analysis, analyses
from railcap_gui.analyses.result import Column, Table, Value
from railcap_gui.analyses.train_curves import traction_table
from railcap_gui.design import comparison
from railcap_gui.design.comparison.entries import Entry, Outcome
from railcap_gui.files.calls import calls_text
from railcap_gui.files.tables import listed
from railcap_gui.report.document import Block, Cell, Chapter, Listing, Part, Text, listing, words
from railcap_gui.report.material import Material
from railcap_gui.settings import InterlockingSettings, Section, titled_settings
from railcap_gui.study.model import Study
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.traffic.classes import NO_CLASS
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import TrafficSettings, class_named, timetable_of
from railcap_gui.wording import capitalised

_TIMING = (
    "A section is blocked for route setting, sighting, the approach, running through it, clearing "
    "the train's length and the overlap, and release. Switches release one by one behind the "
    "train. The headway from one train to the next is the largest, over the sections that they "
    "share, of the first's end less the second's start."
)
_TRAFFIC = {
    "name": Column("Name"),
    "train_class": Column("Class"),
    "origin": Column("From"),
    "via": Column("Via"),
    "destination": Column("To"),
    "trains": Column("Trains"),
    "arrival_s": Column("Arrival", "clock"),
    "departure_s": Column("Departure", "clock"),
    "times_at": Column("Times at"),
    "every_min": Column("Every", "min"),
    "until_s": Column("Until", "clock"),
    "calls": Column("Calls"),
    "dwell_min": Column("Dwell", "min"),
    "next": Column("Next"),
    "priority": Column("Priority"),
    "duration_min": Column("Duration", "min"),
    "length_m": Column("Length", "m"),
    "electric": Column("Electric"),
    "stops": Column("Stops"),
}
_CLASSES = {
    "name": Column("Class"),
    "length_m": Column("Length", "m"),
    "top_speed_kmh": Column("Top speed", "km/h"),
    "acceleration_ms2": Column("Acceleration", "m/s²"),
    "braking_ms2": Column("Braking", "m/s²"),
    "allowance_percent": Column("Allowance (%)"),
    "priority": Column("Priority"),
    "electric": Column("Electric"),
    "stops": Column("Stops"),
}
_UNITS = {"s": "s", "min": "min", "m": "m", "kmh": "km/h"}


def basis_chapter(material: Material) -> Chapter:
    study, entries = material.study, material.comparison.entries
    inputs = [one.inputs for one in material.reported]
    chosen = [analyses()[key] for key in material.choices.appendices]
    used = (kind for one in chosen for kind in one.sections)
    sections: list[type[Section]] = [
        TrafficSettings,
        InterlockingSettings,
        *used,
        comparison.TargetSettings,
        comparison.CostSettings,
    ]
    sections = list(dict.fromkeys(sections))
    methods = [Text([one.method], title=one.title) for one in chosen]
    if TimingSettings in sections:
        methods.append(Text([_TIMING], title=TimingSettings.TITLE))
    methods.append(Text([comparison.METHOD], title="Comparison and cost"))
    credits = dict.fromkeys(one.layout.credit for one in inputs if one.layout.credit)
    made = [f"Made with Railcap {__version__}.", *(f"Map data: {credit}" for credit in credits)]
    blocks: dict[str, Sequence[Block]] = {
        "Traffic": _traffic(study),
        "Settings": _settings([study.settings.get(kind) for kind in sections]),
        "Open problems": [_problems(entries, inputs)],
        "Solver status": [_status(entries, chosen)] if chosen else [],
        "Methods": methods,
        "Program and data": [Text(made)],
    }
    parts = [Part(name, name, found) for name, found in blocks.items() if found]
    return Chapter("Basis", parts, appendix=True)


def _digits(values: Sequence[Value]) -> int:
    """As many as it takes to show what was entered."""
    numbers = [value for value in values if isinstance(value, float)]
    return next((d for d in range(6) if all(round(n, d) == round(n, 6) for n in numbers)), 6)


def _records(title: str, records: Sequence[Any], columns: dict[str, Column]) -> Listing:
    """Without the columns that are blank throughout."""
    values = {name: [getattr(record, name) for record in records] for name in columns}
    kept = {name: found for name, found in values.items() if set(found) - {None, ""}}
    shown = [columns[name]._replace(digits=_digits(found)) for name, found in kept.items()]
    rows = [["" if v is None else v for v in row] for row in zip(*kept.values(), strict=True)]
    return listing(Table(title, shown, rows))


def _traffic(study: Study) -> list[Block]:
    if not study.traffic:
        return [Text(["The study has no traffic."])]
    classes = list(study.classes)
    if any(class_named(row.train_class, classes) in (None, NO_CLASS) for row in study.traffic):
        classes.append(msgspec.structs.replace(NO_CLASS, name="(no class)"))
    # A class with traction does not use its constant acceleration.
    shown = [
        msgspec.structs.replace(c, acceleration_ms2=None) if c.traction else c for c in classes
    ]
    return [
        traffic_listing(study),
        _records("Train classes", shown, _CLASSES),
        *([listing(table)] if (table := traction_table(classes)).rows else []),
    ]


def traffic_listing(study: Study, title: str = "Traffic") -> Listing:
    counted_rows = timetable_of(study.traffic, study.settings.get(TrafficSettings).period_min).rows
    rows = [
        msgspec.structs.replace(
            row, calls=calls_text(row.calls), trains=counted.trains if row.every_min else row.trains
        )
        for row, counted in zip(study.traffic, counted_rows, strict=True)
    ]
    return _records(title, rows, _TRAFFIC)


def _column(name: str) -> Column:
    """For a setting that is chosen on the drawing or in a list, and so has no title."""
    stem, _, unit = name.rpartition("_")
    if unit not in _UNITS:
        return Column(name.replace("_", " ").capitalize())
    clock = unit == "s" and stem.endswith(("start", "end"))
    return Column(stem.replace("_", " ").capitalize(), "clock" if clock else _UNITS[unit])


def _said(value: object) -> str:
    if isinstance(value, msgspec.Struct):
        fields = zip(value.__struct_fields__, msgspec.structs.astuple(value), strict=True)
        return "; ".join(
            f"{_column(name).heading.lower()} {_said(part)}" for name, part in fields if part
        )
    if isinstance(value, tuple | list):
        nested = [not isinstance(part, str | float | int) for part in value]
        return ", ".join(
            f"({_said(p)})" if n else _said(p) for p, n in zip(value, nested, strict=True)
        )
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _settings(sections: Sequence[Section]) -> list[Block]:
    rows: list[list[Cell]] = []
    lists: list[Listing] = []
    for section in sections:
        own = list(_setting_rows(section, lists))
        rows += [[words(section.TITLE, strong=True)], *own] if own else []
    return [Listing("Settings", ["Setting", "Value", "Meaning"], rows), *lists]


def settings_said(section: Section) -> str:
    """In one paragraph, without those that are blank."""
    rows = (row for row in _setting_rows(section, []) if row[1].text not in ("blank", "see below"))
    said = "; ".join(
        f"{name.text[0].lower()}{name.text[1:]}: {value.text}" for name, value, _ in rows
    )
    return f"{section.TITLE}. {capitalised(said)}."


def _setting_rows(section: Section, lists: list[Listing]) -> Iterator[list[Cell]]:
    """Every titled field, and any other that has been set. Lists of records go to `lists`."""
    titled, usual = {s.name: s for s in titled_settings(type(section))}, type(section)()
    for name in section.__struct_fields__:
        value, setting = getattr(section, name), titled.get(name)
        if setting is None and value == getattr(usual, name):
            continue
        column = Column(setting.title) if setting else _column(name)
        if isinstance(value, tuple) and value and all(map(_is_flat_record, value)):
            columns = {field: _column(field) for field in value[0].__struct_fields__}
            title = f"{section.TITLE}: {column.label.lower()}"
            lists.append(replace(_records(title, value, columns), detail=len(value) > 200))
            cell = words("see below")
        elif isinstance(value, bool | int | float):
            column = column._replace(digits=_digits([value]))
            cell = Cell(value, column.text(value), column.unit, column.digits)
        else:
            cell = words("blank" if value in (None, "", ()) else _said(value))
        yield [words(column.heading), cell, words(setting.description if setting else "")]


def _is_flat_record(value: object) -> bool:
    return isinstance(value, msgspec.Struct) and all(
        isinstance(part, str | float | int | None) for part in msgspec.structs.astuple(value)
    )


def _problems(entries: Sequence[Entry], inputs: Sequence[Inputs]) -> Block:
    rows: list[list[Value]] = [
        [entry.name, problem.cause, problem.remedy, *problem.at]
        for entry, one in zip(entries, inputs, strict=True)
        for problem in one.derived.problems
    ]
    if not rows:
        return Text(["There is no open problem in the drawings."])
    columns = [
        *map(Column, ("Alternative", "Problem", "Remedy")),
        Column("x", "m"),
        Column("y", "m"),
    ]
    note = (
        "Rings on the drawings mark their places; a dashed ring is an import's guess or omission."
    )
    return listing(Table("Open problems", columns, rows), note)


def _status(entries: Sequence[Entry], chosen: Sequence[Analysis]) -> Listing:
    def status(outcome: Outcome) -> str:
        if isinstance(outcome, str):
            return f"Could not run: {outcome.rstrip('.')}."
        if unproved := [figure.label for figure in outcome.figures if not figure.proved]:
            return (
                f"Stopped at its limit with the best answer found. Not proved: {listed(unproved)}."
            )
        return "Finished. No figure was cut short by a limit."

    rows = [
        (analysis.title, entry.name, status(entry.outcomes[analysis.key]))
        for analysis in chosen
        for entry in entries
    ]
    columns = [Column("Analysis"), Column("Alternative"), Column("Status")]
    return listing(Table("Solver status", columns, rows), "Bounds are given with each analysis.")
