"""Pure edits: each takes a layout and returns a new one."""

from collections.abc import Collection, Iterable
from typing import Any

from msgspec.structs import replace

from railcap_gui.layout.model import (
    End,
    Layout,
    LayoutObject,
    Line,
    Mark,
    Note,
    RouteRule,
    Signal,
    Stop,
)

_FIELD = {
    Line: "lines",
    Signal: "signals",
    Stop: "stops",
    End: "ends",
    Mark: "marks",
    Note: "notes",
}


def added(layout: Layout, *items: LayoutObject) -> Layout:
    changes: dict[str, Any] = {
        field: (*getattr(layout, field), *new)
        for kind, field in _FIELD.items()
        if (new := [item for item in items if isinstance(item, kind)])
    }
    return replace(layout, **changes)


def updated(layout: Layout, *items: LayoutObject) -> Layout:
    """Puts each item in the place of the object with its id."""
    new = {item.id: item for item in items}
    changes: dict[str, Any] = {
        field: tuple(new.get(old.id, old) for old in getattr(layout, field))
        for field in {_FIELD[type(item)] for item in items}
    }
    return replace(layout, **changes)


def without(layout: Layout, ids: Collection[int]) -> Layout:
    """Removes just these objects, and nothing that stands on them."""
    changes: dict[str, Any] = {
        field: tuple(item for item in getattr(layout, field) if item.id not in ids)
        for field in _FIELD.values()
    }
    return replace(layout, **changes)


def with_rule(layout: Layout, rule: RouteRule) -> Layout:
    """Replaces the rule for a route. One that neither bans nor promotes just removes it."""
    kept = [r for r in layout.route_rules if (r.start, r.end) != (rule.start, rule.end)]
    return replace(layout, route_rules=(*kept, *([rule] if rule.banned or rule.turns else [])))


def next_name(prefix: str, items: Iterable[LayoutObject]) -> str:
    """The prefix with a number above all that are in use, such as L7."""
    numbers = (item.name.removeprefix(prefix) for item in items if item.name.startswith(prefix))
    return f"{prefix}{max((int(n) for n in numbers if n.isdecimal()), default=0) + 1}"
