"""Sums over the days. They take the same room however many days there are."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from railcap_gui.analyses.planned_results import stand_text
from railcap_gui.analyses.result import half_interval
from railcap_gui.layout.model import Point
from railcap_gui.operations.late_running.losses import Loss, Outcome
from railcap_gui.traffic.stairways import Stand
from railcap_gui.traffic.train_paths import TrainPath

CLOSED = "the closure"
_HAIR_S = 0.5


@dataclass(slots=True)
class Sums:
    trains: int = 0
    knock_on_s: float = 0.0
    late_in_s: float = 0.0
    late_out_s: float = 0.0
    punctual_in: int = 0
    punctual: int = 0
    changed_track: int = 0

    def mean(self, total: float) -> float:
        return total / self.trains if self.trains else 0.0


def summed(parts: Iterable[Sums]) -> Sums:
    total = Sums()
    for part in parts:
        for name in Sums.__slots__:
            setattr(total, name, getattr(total, name) + getattr(part, name))
    return total


class Tally:
    def __init__(self, punctual_s: float = 0.0) -> None:
        self._punctual_s = punctual_s + _HAIR_S
        self.days = 0
        self._sums: dict[tuple[int, str], Sums] = defaultdict(Sums)
        """By batch of days, and class."""
        self._waits_s: dict[tuple[TrainPath, Stand | None], float] = defaultdict(float)
        self.sections_s: dict[int, float] = defaultdict(float)
        """What trains waited for."""
        self.passed_on_s: dict[int, float] = defaultdict(float)
        """What they took over from the train before, by where they started."""
        self.pairs_s: dict[tuple[str, str], dict[int, float]] = {}
        """By the row that causes and the row that suffers, then by section."""

    def add(self, outcomes: Iterable[Outcome], batch: int = 0) -> None:
        self.days += 1
        for member, path, in_s, out_s, knock_on_s, changed_track, losses, _ in outcomes:
            sums = self._sums[batch, path.train.name]
            sums.trains += 1
            sums.knock_on_s += knock_on_s
            sums.late_in_s += in_s
            sums.late_out_s += out_s
            sums.punctual_in += in_s <= self._punctual_s
            sums.punctual += out_s <= self._punctual_s
            sums.changed_track += changed_track
            for loss in losses:
                self._add_loss(member.movement.name, path, loss)

    def _add_loss(self, name: str, path: TrainPath, loss: Loss) -> None:
        section = path.derived.sections.real(loss.section)
        self._waits_s[path, loss.stand] += loss.seconds
        (self.passed_on_s if loss.linked else self.sections_s)[section] += loss.seconds
        cause = loss.cause.movement.name if loss.cause else CLOSED
        self.pairs_s.setdefault((cause, name), defaultdict(float))[section] += loss.seconds

    @property
    def total(self) -> Sums:
        return summed(self._sums.values())

    def _grouped(self, by: int) -> dict[int | str, Sums]:
        groups = defaultdict(list)
        for key, sums in self._sums.items():
            groups[key[by]].append(sums)
        return {key: summed(own) for key, own in sorted(groups.items())}

    @property
    def by_class(self) -> dict[str, Sums]:
        return {str(name) or "No class": sums for name, sums in self._grouped(1).items()}

    def samples(self, name: str, batches: int) -> list[float]:
        """One for each batch, weighted by its trains so that their mean is the mean per train."""
        total, by_batch = self.total, self._grouped(0)
        mean, size = total.mean(getattr(total, name)), max(total.trains, 1) / batches
        own = (by_batch.get(batch, Sums()) for batch in range(batches))
        return [mean + (getattr(sums, name) - mean * sums.trains) / size for sums in own]

    def waits(self) -> list[tuple[str, Point, float]]:
        """Where trains waited, in words and on the drawing, and for how long. The longest first."""
        found: dict[str, tuple[Point, float]] = {}
        for (path, stand), seconds in self._waits_s.items():
            text = stand_text(path, stand)
            text += f" {path.origin.name}" * (text == "outside")
            at, before_s = found.get(text) or (_point(path, stand), 0.0)
            found[text] = at, before_s + seconds
        return sorted(((text, *own) for text, own in found.items()), key=lambda w: (-w[2], w[0]))


def _point(path: TrainPath, stand: Stand | None) -> Point:
    net = path.derived.net
    if stand is None or stand.kind == "start":
        return net.nodes[path.origin.node].at
    if stand.visit is not None:
        return path.tracks[stand.visit].stop.at
    if stand.kind == "signal":
        return net.start_node(path.stages[stand.stage].steps[0]).at
    return net.end_node(path.runs[stand.run].steps[-1]).at


def interval(samples: Sequence[float]) -> tuple[float, float] | None:
    """At 95%, of a mean that cannot be negative. A single sample has none."""
    if len(samples) < 2:
        return None
    mean, half = sum(samples) / len(samples), half_interval(samples)
    return max(0.0, mean - half), mean + half
