"""Where to look: the moves for one design, led by its bottleneck and its trains without a path."""

from collections.abc import Collection, Iterator, Sequence

from railcap_gui.design.changes import (
    alterations,
    crossings,
    links,
    platform_tracks,
    signals,
    tracks,
)
from railcap_gui.design.changes.limits import Limits
from railcap_gui.design.changes.model import Kind, Move
from railcap_gui.design.changes.site import Site
from railcap_gui.design.search.trials import Trial

_FULL = 0.85
_FAVOUR = 3


def site_of(trial: Trial, limits: Limits) -> Site:
    plan, real, shares = trial.plan, trial.inputs.derived.sections.real, trial.loads.shares
    top = max(shares.values(), default=1.0)
    shares = {section: share / top for section, share in shares.items()}
    if not plan:
        return Site(trial.inputs, limits, [], [], {})
    # The plan may run on an earlier copy of the inputs, whose numbers are the same.
    neck = plan.bottleneck
    tight = dict.fromkeys(map(real, (*neck.sections, *neck.others, *plan.critical)))
    fullest = sorted(shares, key=lambda section: -round(shares[section], 4))
    hot = [*neck.sections, *(s for s in fullest if s in tight or shares[s] > _FULL), *tight]
    prices = {section: share**4 for section, share in shares.items()}
    prices |= {section: prices.get(section, 0.0) + 0.5 for section in tight}
    paths = (choice.path for slot in plan.plan.slots for choice in slot.variant.choices)
    return Site(trial.inputs, limits, [*dict.fromkeys(paths)], [*dict.fromkeys(hot)], prices)


class Moves:
    """Takes a few of each sort, and then more of the sorts that have done best."""

    def __init__(self, sources: Sequence[Iterator[Move]]) -> None:
        self._taken = dict.fromkeys(sources, 0)
        self._best = dict.fromkeys(sources, 0.0)
        self._last: Iterator[Move] | None = None

    def __bool__(self) -> bool:
        """Whether there may be more."""
        return bool(self._taken)

    def take(self) -> Move | None:
        top = max(self._best.values(), default=0.0) or 1.0
        while self._taken:
            self._last = source = min(
                self._taken, key=lambda s: self._taken[s] / (1 + _FAVOUR * self._best[s] / top)
            )
            self._taken[source] += 1
            if move := next(source, None):
                return move
            del self._taken[source]
        return None

    def rate(self, merit: float) -> None:
        """The last one taken."""
        assert self._last
        self._best[self._last] = max(self._best[self._last], merit)


def moves_for(site: Site, kinds: Collection[Kind], widest_m: float, for_paths: bool) -> Moves:
    """`for_paths`: only what can give a train one."""
    sources = [links.moves(site, kinds, widest_m), alterations.platforms(site, kinds)]
    own = {
        "extension": [alterations.extensions],
        "signal": [signals.moves],
        "loop": [tracks.loops],
        "track": [platform_tracks.through_tracks, platform_tracks.bays],
        "bridge": [crossings.bridges, crossings.flyovers],
        "second_track": [tracks.second_tracks],
        "speed": [alterations.faster_turnouts],
    }
    wanted = (kind for kind in own if kind in kinds and (kind == "extension" or not for_paths))
    sources += [source(site) for kind in wanted for source in own[kind]]
    return Moves(sources)
