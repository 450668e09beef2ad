"""The advice as tables and as JSON."""

from collections.abc import Sequence
from typing import Any

from railcap_gui.analyses.result import Column, Table, Value, format_value
from railcap_gui.design.advice.measures import Amount, Effect, Measures
from railcap_gui.design.advice.parts import Worth
from railcap_gui.design.advice.search import Advice, Rerouting
from railcap_gui.design.advice.suggestions import Suggestion
from railcap_gui.design.proposals import PARTS, ROUTES, SUGGESTIONS
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.wording import listed

_FIGURES = {
    "capacity": Column("Capacity", "trains/h", 1),
    "unplaced": Column("Unplaced"),
    "score": Column("Platforming score"),
    "score_limit": Column("Score limit"),
}
_JSON_KEYS = {
    "trains_per_hour": "capacity",
    "tight_trains_per_hour": "capacity",
    "limit_trains_per_hour": "capacity_limit",
    "unplaced_trains": "unplaced",
    **{key: key for key in ("score", "score_limit", "weighted_rate", "rate")},
}


def suggestion_key(one: Suggestion) -> str:
    """No train's name has a line break, so a key cannot be taken for one."""
    return f"\n{one.name}\n{one.change.points}\n{one.change.variant}"


def part_key(one: Worth) -> str:
    return f"\n{one.part.name}"


def route_key(name: str) -> str:
    return f"\nroute {name}"


def _number(value: Amount | float | None) -> float | None:
    return value.value if isinstance(value, Amount) else value


def _shown(effects: Sequence[Effect]) -> list[str]:
    """The figures that any of these has. A limit stands in only where its figure is not sure."""
    found = []
    for figure in _FIGURES:
        solved = figure.removesuffix("_limit")
        changes = [effect.change(figure) for effect in effects]
        if solved != figure and all(
            getattr(e.before, solved) and e.proved(solved) for e in effects
        ):
            continue
        if any(changes) or (figure == "capacity" and any(c is not None for c in changes)):
            found.append(figure)
    return found


def _from_to(effect: Effect, figure: str) -> str:
    column = _FIGURES[figure]
    old, new = (
        format_value(_number(getattr(measures, figure)), column.unit, column.digits)
        for measures in (effect.before, effect.after)
    )
    text = f"From {old} to {new}"
    text += ", but not for the same trains" * bool(effect.lost_trains or effect.won_trains)
    return text + "\nThe best that was found: not proved" * (not effect.proved(figure))


def _table(
    title: str,
    leading: Sequence[tuple[Column, Sequence[Value]]],
    effects: Sequence[Effect],
    keys: Sequence[str],
    details: Sequence[tuple[str, str]],
) -> Table:
    """The leading columns, the change in each figure, and a detail: short, and in full."""
    hints: dict[tuple[int, int], str] = {}
    columns, cells = [column for column, _ in leading], [values for _, values in leading]
    for figure in _shown(effects):
        column = _FIGURES[figure]
        values: list[Value] = []
        for row, effect in enumerate(effects):
            change = effect.change(figure)
            if change is not None:
                hints[row, len(columns)] = _from_to(effect, figure)
            values.append(change)
        if all(value is None for value in values):
            hints = {cell: hint for cell, hint in hints.items() if cell[1] != len(columns)}
            continue
        columns.append(Column(f"Δ {column.label}", column.unit, column.digits))
        cells.append(values)
    for row, (_, full) in enumerate(details):
        hints[row, 0] = hints[row, len(columns)] = full
    columns.append(Column("In detail"))
    cells.append([short for short, _ in details])
    return Table(title, columns, list(zip(*cells, strict=True)), keys, hints)


def _counts(*columns: tuple[str, Sequence[int]]) -> list[tuple[Column, Sequence[Value]]]:
    return [(Column(label), values) for label, values in columns if any(values)]


def suggestions_table(found: Sequence[Suggestion], currency: str) -> Table:
    effects = [one.effect for one in found]
    leading: list[tuple[Column, Sequence[Value]]] = [
        (Column("Change"), [f"{n}. {one.name}" for n, one in enumerate(found, 1)]),
        *_counts(
            ("Made possible", [effect.won_trains for effect in effects]),
            ("New connections", [effect.connections for effect in effects]),
            ("No longer reverse", [effect.straightened_trains for effect in effects]),
            ("Now fit their platform", [effect.fitted_trains for effect in effects]),
        ),
        (Column("Cost", currency, -4), [one.trial.cost for one in found]),
    ]
    details = [(one.description, one.description) for one in found]
    return _table(SUGGESTIONS, leading, effects, [*map(suggestion_key, found)], details)


def names_of(inputs: Inputs, rows: Sequence[tuple[int, object]]) -> list[str]:
    return [inputs.traffic[row].name for row, _ in rows]


def lost_connections(one: Worth) -> list[str]:
    gone = one.effect.before.connections - one.effect.after.connections
    return [f"{first} to {last}" for first, last in sorted(gone)]


def consequence(inputs: Inputs, one: Worth, most: int = 4) -> str:
    said = {
        "lost": names_of(inputs, one.lost) or lost_connections(one),
        "rerouted": names_of(inputs, one.rerouted),
    }
    text = "; ".join(f"{word}: {listed(names, most)}" for word, names in said.items() if names)
    if text or not one.needed:
        return text or "not needed"
    if one.planned_trains:
        return "the plan at capacity uses it"
    if one.lets_trains_cross:
        return "late trains can cross there"
    return "platforming or a better choice of routes uses it"


def parts_table(inputs: Inputs, worths: Sequence[Worth]) -> Table:
    effects = [one.effect for one in worths]
    leading: list[tuple[Column, Sequence[Value]]] = [
        (Column("Without"), [one.part.name for one in worths]),
        *_counts(
            ("Trains lost", [effect.lost_trains for effect in effects]),
            ("Connections lost", [-effect.connections for effect in effects]),
            ("Rerouted", [one.rerouted_trains for one in worths]),
            ("More reversals", [0 if e.lost_trains else e.reversals for e in effects]),
        ),
    ]
    details = [(consequence(inputs, one), consequence(inputs, one, 40)) for one in worths]
    return _table(PARTS, leading, effects, [*map(part_key, worths)], details)


def unneeded_table(worths: Sequence[Worth], has_traffic: bool) -> Table:
    title = "Not needed for this traffic" if has_traffic else "No connection depends on"
    columns = [Column("Part"), Column("Δ Locking without it", "pt", 1)]
    rows = [(one.part.name, 100 * (one.effect.change("rate") or 0)) for one in worths]
    return Table(title, columns, rows, [*map(part_key, worths)])


def routes_table(inputs: Inputs, rerouting: Rerouting) -> Table:
    derived = inputs.derived
    columns = [Column("Route"), Column("Δ Length", "m"), Column("Δ Branch legs"), Column("Now by")]
    rows = []
    for route in rerouting.routes:
        old = derived.route_between[route.steps[0], route.end_vertex]
        nodes = (derived.net.end_node(step) for step in route.steps if step not in old.steps)
        by = ", ".join(node.name for node in nodes if node.is_junction)
        rows.append((route.name, route.length_m - old.length_m, route.branches - old.branches, by))
    return Table(ROUTES, columns, rows, [route_key(route.name) for route in rerouting.routes])


def figures_json(measures: Measures) -> dict[str, float | None]:
    return {key: _number(getattr(measures, figure)) for key, figure in _JSON_KEYS.items()}


def _effect_json(effect: Effect) -> dict[str, Any]:
    keys = _JSON_KEYS.items()
    return {
        "figures": figures_json(effect.after),
        "changes": {key: effect.change(figure) for key, figure in keys},
        "not_proved": [key for key, figure in keys if not effect.proved(figure)],
    }


def as_json(inputs: Inputs, advice: Advice, worths: Sequence[Worth]) -> dict[str, Any]:
    rerouting = advice.rerouting
    return {
        "suggestions": [
            {
                "kind": one.kind,
                "description": one.description,
                "points": [list(point) for point in one.change.points],
                "cost": one.trial.cost,
                "trains_made_possible": one.effect.won_trains,
                "trains_no_longer_reversing": one.effect.straightened_trains,
                "trains_fitting_their_platform": one.effect.fitted_trains,
                "track_choices": one.track_choices,
                "promoted_routes": [],  # The plan takes the new track by itself.
                **_effect_json(one.effect),
            }
            for one in advice.suggestions
        ],
        "critical": [
            {
                "name": one.part.name,
                "kind": one.part.kind,
                "lost": names_of(inputs, one.lost),
                "rerouted": names_of(inputs, one.rerouted),
                "lost_connections": lost_connections(one),
                **_effect_json(one.effect),
            }
            for one in worths
            if one.needed
        ],
        "unneeded": [
            {"name": one.part.name, "kind": one.part.kind} for one in worths if not one.needed
        ],
        "route_choice": rerouting
        and {
            "promoted_routes": [route.name for route in rerouting.routes],
            "optimal": advice.routes_proved,
            **_effect_json(rerouting.effect),
        },
    }
