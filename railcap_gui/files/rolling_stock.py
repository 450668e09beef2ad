"""Train classes from railtoolkit's rolling-stock YAML (schema 2022.05).

The file is only parsed into a tree of text, so nothing in it is ever constructed or run, and every
complaint can give its line.
"""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import yaml
from msgspec.structs import replace

from railcap_gui.errors import InputError, naming
from railcap_gui.files.study_checks import MAX_CLASSES, MAX_EFFORT_POINTS, check_class
from railcap_gui.files.text import MB, read_text
from railcap_gui.traffic.classes import GRAVITY_MS2, OPERATING_FIELDS, Traction, TrainClass

_MAX_BYTES = 2 * MB
_MAX_VEHICLES = 1000
_POWERED = ("traction unit", "multiple unit")
_KINDS = ("freight", "passenger", *_POWERED)
_HEADWIND_KMH = 15.0
_FREIGHT_BRAKING_MS2 = 0.225
_PASSENGER_BRAKING_MS2 = 0.375
_VEHICLE_FIELDS = {
    *("id", "name", "UUID", "picture", "vehicle_type", "power_type", "length", "speed_limit"),
    *("mass", "mass_traction", "load_limit", "rotation_mass", "a_braking", "tractive_effort"),
    *("base_resistance", "rolling_resistance", "air_resistance"),
}
_NULLS = ("", "~", "null", "Null", "NULL")


class RollingStock(NamedTuple):
    classes: tuple[TrainClass, ...]
    """One for each train, named by its id."""
    notes: tuple[str, ...]
    """What the file leaves out, and what was taken in its place."""


class _Vehicle(NamedTuple):
    kind: str
    length_m: float
    empty_t: float
    top_speed_kmh: float | None
    braking_ms2: float | None
    electric: bool
    traction: Traction
    """Its share of the train's."""
    notes: list[str]


class _Entry:
    """A mapping in the file, whose faults name it, the field and the line."""

    def __init__(self, node: yaml.Node, what: str) -> None:
        self.node, self.what = node, what
        if not isinstance(node, yaml.MappingNode):
            raise self.fault("this must be a set of fields, each written name: value")
        self.fields: dict[str, yaml.Node] = {}
        for key, value in node.value:
            name = key.value if isinstance(key, yaml.ScalarNode) else ""
            if name in self.fields:
                raise self.fault(f"{name:.40} is given twice", key)
            self.fields[name] = value
        if merged := self.fields.pop("<<", None):
            for other in merged.value if isinstance(merged, yaml.SequenceNode) else [merged]:
                self.fields = _Entry(other, what).fields | self.fields
        self.fields = {
            name: value
            for name, value in self.fields.items()
            if not (isinstance(value, yaml.ScalarNode) and value.value in _NULLS)
        }
        if what and "id" in self.fields:
            self.what = f'{what} "{self.text("id"):.60}"'

    def fault(self, cause: str, node: yaml.Node | None = None) -> InputError:
        line = f"line {(node or self.node).start_mark.line + 1}"
        return InputError(cause, place=f"{line}, {self.what}" if self.what else line)

    def field(self, name: str) -> yaml.Node:
        if name not in self.fields:
            raise self.fault(f"the field {name} is missing")
        return self.fields[name]

    def text(self, name: str, node: yaml.Node | None = None) -> str:
        node = node or self.field(name)
        if not isinstance(node, yaml.ScalarNode):
            raise self.fault(f"{name} must be a single value", node)
        return str(node.value).strip()

    def items(self, name: str, most: int) -> list[yaml.Node]:
        node = self.field(name)
        if not isinstance(node, yaml.SequenceNode) or not 0 < len(node.value) <= most:
            raise self.fault(f"{name} must be a list of 1 to {most:,} entries", node)
        return list(node.value)

    def number(self, name: str, least: float, most: float, node: yaml.Node | None = None) -> float:
        node = node or self.field(name)
        text = self.text(name, node)
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not least <= value <= most:
            cause = f'{name} is "{text:.30}", but must be a number from {least:,g} to {most:,.10g}'
            raise self.fault(cause, node)
        return value

    def optional(self, name: str, least: float, most: float) -> float | None:
        return self.number(name, least, most) if name in self.fields else None


def read_rolling_stock(path: Path) -> RollingStock:
    text = read_text(path, _MAX_BYTES)
    with naming(path):
        try:
            return _stock(yaml.compose(text, yaml.SafeLoader))
        except yaml.YAMLError as error:
            mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "")
            cause = "this is not valid YAML; it may be damaged or cut short"
            place = f"line {mark.line + 1}" if mark else ""
            raise InputError(f"{cause} ({problem})" if problem else cause, place=place) from None
        except RecursionError:
            raise InputError("the YAML is nested too deeply") from None


def with_classes(
    classes: Sequence[TrainClass], new: Sequence[TrainClass]
) -> tuple[TrainClass, ...]:
    """A new class takes the place of one with its name, but keeps how that one is operated."""
    found = {one.name.casefold(): one for one in classes}
    for one in new:
        old = found.get(one.name.casefold(), one)
        kept = {name: getattr(old, name) for name in OPERATING_FIELDS}
        found[one.name.casefold()] = replace(one, **kept)
    return tuple(found.values())


def _stock(document: yaml.Node | None) -> RollingStock:
    if document is None:
        raise InputError("the file is empty")
    top = _Entry(document, "")
    vehicles, trains = (_by_id(top, what) for what in ("vehicle", "train"))
    read: dict[str, _Vehicle] = {}
    classes, notes = [], []
    for name, train in trains.items():
        formation = []
        for node in train.items("formation", _MAX_VEHICLES):
            wanted = train.text("an entry of formation", node)
            if wanted not in vehicles:
                raise train.fault(f'formation names "{wanted:.60}", which is no vehicle here', node)
            if wanted not in read:
                read[wanted] = _vehicle(vehicles[wanted])
                notes += read[wanted].notes
            formation.append(read[wanted])
        classes.append(_train(name, train, formation, notes))
    return RollingStock(tuple(classes), tuple(notes))


def _by_id(top: _Entry, what: str) -> dict[str, _Entry]:
    found: dict[str, _Entry] = {}
    for node in top.items(f"{what}s", MAX_CLASSES):
        entry = _Entry(node, what)
        if found.setdefault(entry.text("id"), entry) is not entry:
            raise entry.fault(f"another {what} has the same id")
    return found


def _vehicle(entry: _Entry) -> _Vehicle:
    kind, notes = entry.text("vehicle_type").casefold(), []
    if kind not in _KINDS:
        cause = f'vehicle_type is "{kind:.30}", but must be one of: {", ".join(_KINDS)}'
        raise entry.fault(cause, entry.field("vehicle_type"))
    powered = kind in _POWERED
    unused = entry.fields.keys() - _VEHICLE_FIELDS
    if kind == "freight":
        unused |= entry.fields.keys() & {"rolling_resistance"}
    notes += [f"The field {name:.40} of the {entry.what} is not used." for name in sorted(unused)]

    def assumed(name: str, value: float, least: float, most: float) -> float:
        if name not in entry.fields:
            notes.append(f"The {entry.what} has no {name}; {value:g} is taken.")
            return value
        return entry.number(name, least, most)

    empty_t = entry.number("mass", 0.1, 20_000)
    loaded_t = empty_t + (entry.optional("load_limit", 0, 20_000) or 0.0)
    # Each is in per mille of a weight, with speeds in hundreds of km/h.
    base, air = (assumed(name, 0.0, 0, 100) for name in ("base_resistance", "air_resistance"))
    rolling = entry.optional("rolling_resistance", 0, 100) or 0.0
    if powered:
        driven_t = assumed("mass_traction", empty_t, 0.1, empty_t)
        a, b, c = base * driven_t + rolling * (empty_t - driven_t), 0.0, air * empty_t / 100**2
    else:
        b = rolling * loaded_t / 100 if kind == "passenger" else 0.0
        a, c = base * loaded_t, air * loaded_t / 100**2
    if kind != "freight":
        a, b = a + c * _HEADWIND_KMH**2, b + 2 * c * _HEADWIND_KMH
    per_mille = GRAVITY_MS2 / 1000
    traction = Traction(
        loaded_t,
        _effort(entry, loaded_t) if powered else (),
        (a * per_mille, b * per_mille, c * per_mille),
        assumed("rotation_mass", 1.09 if powered else 1.06, 1, 2),
    )
    braking_ms2 = entry.optional("a_braking", -5, 5)
    if braking_ms2 is not None and abs(braking_ms2) < 0.01:
        raise entry.fault("a_braking must be at least 0.01 in size", entry.field("a_braking"))
    if powered and "power_type" not in entry.fields:
        notes.append(f"The {entry.what} has no power_type, and is taken to need no wires.")
    return _Vehicle(
        kind,
        entry.number("length", 1, 5000),
        empty_t,
        entry.optional("speed_limit", 1, 600),
        braking_ms2 and abs(braking_ms2),
        "power_type" in entry.fields and entry.text("power_type").casefold() == "electric",
        traction,
        notes,
    )


def _effort(entry: _Entry, mass_t: float) -> tuple[tuple[float, float], ...]:
    points: list[tuple[float, float]] = []
    weight_n = round(mass_t * GRAVITY_MS2 * 1000)
    for node in entry.items("tractive_effort", MAX_EFFORT_POINTS):
        if not isinstance(node, yaml.SequenceNode) or len(node.value) != 2:
            raise entry.fault("each entry of tractive_effort must be [km/h, newtons]", node)
        speed_kmh = entry.number("a speed in tractive_effort", 0, 1000, node.value[0])
        if points and speed_kmh <= points[-1][0]:
            raise entry.fault("the speeds in tractive_effort must rise", node)
        force_n = entry.number("a force in tractive_effort", 0, weight_n, node.value[1])
        points.append((speed_kmh, force_n / 1000))
    return tuple(points)


def _train(name: str, entry: _Entry, formation: list[_Vehicle], notes: list[str]) -> TrainClass:
    engines = [vehicle for vehicle in formation if vehicle.kind in _POWERED]
    if not engines:
        raise entry.fault("formation has no traction unit or multiple unit")
    top_kmh = min((v.top_speed_kmh for v in formation if v.top_speed_kmh), default=None)
    if top_kmh is None:
        raise entry.fault("none of its vehicles has the field speed_limit")
    passengers = any(vehicle.kind in ("passenger", "multiple unit") for vehicle in formation)
    braking_ms2 = min((v.braking_ms2 for v in formation if v.braking_ms2), default=None)
    if braking_ms2 is None:
        braking_ms2 = _PASSENGER_BRAKING_MS2 if passengers else _FREIGHT_BRAKING_MS2
        notes.append(f"The {entry.what} has no a_braking; {braking_ms2:g} m/s² is taken.")
    speeds = sorted({speed_kmh for one in engines for speed_kmh, _ in one.traction.effort})
    shares = [vehicle.traction for vehicle in formation]
    a, b, c = (float(f"{sum(share.resistance[i] for share in shares):.6g}") for i in range(3))
    turning_t = sum(vehicle.empty_t * vehicle.traction.rotation_factor for vehicle in formation)
    traction = Traction(
        round(sum(share.mass_t for share in shares), 3),
        tuple((v, round(sum(one.traction.effort_kn(v) for one in engines), 3)) for v in speeds),
        (a, b, c),
        round(turning_t / sum(vehicle.empty_t for vehicle in formation), 4),
    )
    length_m = round(sum(vehicle.length_m for vehicle in formation), 2)
    electric = any(engine.electric for engine in engines)
    made = TrainClass(name, length_m, top_kmh, 1.0, braking_ms2, electric, stops=passengers)
    made = made.with_traction(traction)
    try:
        check_class(made)
    except InputError as error:
        raise entry.fault(f"from mass and tractive_effort, {error.cause}") from None
    return made
