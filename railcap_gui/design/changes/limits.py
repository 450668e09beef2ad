"""What the user forbids: areas where nothing may be built, and parts that must stay."""

from collections.abc import Hashable, Sequence

import shapely

from railcap_gui.layout.model import Point
from railcap_gui.tracknet.derived import Derived

Outline = tuple[Point, ...]


def lockable(derived: Derived) -> dict[str, Hashable]:
    """By a name such as "signal A", all that must be the same for the part to have stayed."""
    net = derived.net
    found: dict[str, Hashable] = {f"signal {one.name}": one.signal for one in net.signals}
    found |= {f"track {t.name}": (t.stop, round(t.length_m, 1)) for t in net.tracks}
    found |= {n.label: (n.at, n.branch_speed_kmh) for n in net.nodes if n.is_junction}
    for line in derived.layout.lines:
        found[f"line {line.name}"] = found.get(f"line {line.name}"), line
    return found


def places_of(derived: Derived, name: str) -> list[Sequence[Point]]:
    """The track of a part that can be locked, or its one place."""
    net = derived.net
    found: list[Sequence[Point]] = [
        (s.signal.at,) for s in net.signals if name == f"signal {s.name}"
    ]
    found += [net.points(track.steps) for track in net.tracks if name == f"track {track.name}"]
    found += [(node.at,) for node in net.nodes if node.is_junction and name == node.label]
    return found + [line.points for line in derived.layout.lines if name == f"line {line.name}"]


class Limits:
    def __init__(self, derived: Derived, areas: Sequence[Outline], locked: Sequence[str]) -> None:
        self.derived = derived
        shapes = (shapely.MultiPoint(outline).convex_hull for outline in areas)
        self._areas = shapely.union_all(list(shapes)) if areas else None
        parts = lockable(derived) if locked else {}
        self._locked = {name: parts[name] for name in locked if name in parts}
        self.unknown = [name for name in locked if name not in parts]

    def allows(self, points: Sequence[Point]) -> bool:
        """Whether anything may be built along these points, or at this one."""
        if self._areas is None:
            return True
        shape = shapely.LineString(points) if points[1:] else shapely.Point(points[0])
        return not self._areas.intersects(shape)

    def broken_lock(self, derived: Derived) -> str | None:
        parts = lockable(derived) if self._locked else {}
        return next((name for name, was in self._locked.items() if parts.get(name) != was), None)
