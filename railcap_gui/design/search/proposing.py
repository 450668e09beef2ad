"""Where to look: the moves for one design, led by its bottleneck and its trains without a path."""

from collections.abc import Collection, Iterator
from itertools import chain, zip_longest

from railcap_gui.design.changes import alterations, crossings, links, signals, tracks
from railcap_gui.design.changes.limits import Limits
from railcap_gui.design.changes.model import Kind, Move
from railcap_gui.design.changes.site import Site
from railcap_gui.design.search.trials import Trial

_FULL = 0.85


def site_of(trial: Trial, limits: Limits) -> Site:
    plan, real, shares = trial.plan, trial.inputs.derived.sections.real, trial.loads.shares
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


def moves_for(
    site: Site, kinds: Collection[Kind], widest_m: float, for_paths: bool
) -> Iterator[Move]:
    """Each kind in turn, its most promising first. `for_paths`: only what can give a train one."""
    sources = [links.moves(site, kinds, widest_m), alterations.platforms(site, kinds)]
    own = {
        "extension": [alterations.extensions],
        "signal": [signals.moves],
        "loop": [tracks.loops],
        "track": [tracks.platform_tracks],
        "bridge": [crossings.bridges, crossings.flyovers],
        "second_track": [tracks.second_tracks],
        "speed": [alterations.faster_turnouts],
    }
    wanted = (kind for kind in own if kind in kinds and (kind == "extension" or not for_paths))
    sources += [source(site) for kind in wanted for source in own[kind]]
    return filter(None, chain.from_iterable(zip_longest(*sources)))
