"""Main signals, and the distant signals that announce them."""

import math
import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from railcap_gui.files.map_tags import NOT_IN_USE, Tags, is_marked_unused, label
from railcap_gui.files.osm.draft import Draft, Names
from railcap_gui.files.osm.extract import LIFECYCLE_KEYS
from railcap_gui.files.osm.network import Network
from railcap_gui.layout.model import Signal
from railcap_gui.wording import counted

_PREFIX = "railway:signal:"
_MAIN = frozenset(("main", "combined", "stop_marker"))
_TYPED_KEYS = frozenset(_PREFIX + kind for kind in ("main", "combined", "train_protection"))
_NOT_A_TYPE = ("direction", "position", "catenary_mast", "regime")
# Each country has its own word for the board at which a train under cab signalling must stop.
_STOP_MARKER = re.compile(
    r"stop.?marker|etcs.?halt|:(?:ne14|227b|rep_etcs|rep_tvm)\b", re.IGNORECASE
)
_DISTANT_M = (200.0, 2000.0)
# Well-mapped stations have about one signal for each switch on their running lines.
_FEW_PER_JUNCTION = 0.5


class Mapped(NamedTuple):
    """A signal in one direction that it governs."""

    node: int
    heading_deg: float | None
    distant_m: float | None = None


@lru_cache(maxsize=1024)
def _type_in(key: str) -> str:
    kind = key.removeprefix(_PREFIX).replace("train_protection:main", "train_protection")
    return kind if kind != key and ":" not in kind and kind not in _NOT_A_TYPE else ""


def _types(tags: Tags) -> dict[str, bool]:
    """What the signal shows, each with whether it is in use."""
    retired = (
        tags.get("railway") in NOT_IN_USE
        or ("railway" not in tags and not LIFECYCLE_KEYS.isdisjoint(tags))
        or is_marked_unused(tags)
    )
    types = {}
    for key, value in tags.items():
        if (kind := _type_in(key)) and value != "no":
            if kind == "train_protection" and _STOP_MARKER.search(value):
                kind = "stop_marker"
            types[kind] = not retired and tags.get(f"{key}:deactivated") != "yes"
    return types or {"": not retired}


def _is_signal(tags: Tags) -> bool:
    if not _TYPED_KEYS.isdisjoint(tags):
        return True
    return "signal" in tags.values() and "signal" in map(tags.get, ("railway", *LIFECYCLE_KEYS))


def working_signals(net: Network, draft: Draft) -> list[Mapped]:
    """Those at which routes begin. All the others are accounted for."""
    found = {}
    for node, tags in net.tagged(_is_signal):
        draft.count("signal")
        if net.on_track(node) is None:
            net.leave_off_track("signal", node, draft)
        else:
            found[node] = _types(tags)
    working = {node: {kind for kind in types if types[kind]} for node, types in found.items()}
    typed = any(not _MAIN.isdisjoint(kinds) for kinds in working.values())
    mains = [node for node, kinds in working.items() if kinds & (_MAIN if typed else {""})]
    if mains and not typed:
        cause = (
            f"The map does not say what its signals are. {counted(len(mains), 'signal')} without "
            f"a type {'is' if len(mains) == 1 else 'are'} taken as main signals"
        )
        draft.note(net.at[mains[0]], cause)
    distants = {
        node
        for node, kinds in working.items()
        if kinds & {"distant", "combined"}
        and net.own_tags(node).get(f"{_PREFIX}distant:repeated") != "yes"
    }
    signals, announcing = _announced(net, set(mains), distants)
    for node in sorted(found.keys() - mains - announcing):
        if not working[node] or not _MAIN.isdisjoint(found[node]):
            reason = "they are mapped as out of use"
        elif "" in working[node]:
            reason = "they have no type, in a map that tells its main signals"
        elif "distant" in working[node]:
            reason = "they are distant signals that repeat another, or have no main signal ahead"
        else:
            reason = "they are shunting signals, signs and the like, at which no route begins"
        draft.leave_out(
            "signal", reason, label(net.own_tags(node), "ref") or f"node {node}", net.at[node]
        )
    return signals


def _directions(net: Network, node: int) -> list[bool]:
    """For each direction that the signal governs, whether it is that of its strand."""
    tags = net.own_tags(node)
    stated = tags.get(f"{_PREFIX}direction") or tags.get("direction", "")
    along = net.way_runs_along_strand(node)
    return {"forward": [along], "backward": [not along], "both": [along, not along]}.get(stated, [])


def _announced(net: Network, mains: set[int], distants: set[int]) -> tuple[list[Mapped], set[int]]:
    """The main signals, each with the distant next before it straight on, and those distants."""
    rows: dict[tuple[int, bool], list[tuple[float, int]]] = {}
    signals = []
    for node in sorted(mains | distants):
        strand, index = net.place_of(node)
        directions = _directions(net, node)
        for along in directions:
            offset_m = strand.shape.offsets_m[index] * (1 if along else -1)
            rows.setdefault((strand.number, along), []).append((offset_m, node))
        if not directions and node in mains:
            signals.append(Mapped(node, None))
    announcing = set()
    for (_, along), row in rows.items():
        for (before_m, before), (offset_m, node) in pairwise([(math.inf, 0), *sorted(row)]):
            if node not in mains:
                continue
            distant_m = None
            if before in distants and _DISTANT_M[0] <= offset_m - before_m <= _DISTANT_M[1]:
                distant_m = float(round(offset_m - before_m))
                announcing.add(before)
            strand, index = net.place_of(node)
            heading = strand.shape.heading_at(strand.shape.offsets_m[index]) + (0 if along else 180)
            signals.append(Mapped(node, heading % 360, distant_m))
    return sorted(signals, key=lambda signal: signal.node), announcing


def make_signals(net: Network, working: list[Mapped], draft: Draft, names: Names) -> list[Signal]:
    signals = []
    other_names = names.taken - {""}
    refs = {mapped.node: label(net.own_tags(mapped.node), "ref") for mapped in working}
    # Those with a number go first, so that no invented name takes it.
    for node, heading, distant_m in sorted(working, key=lambda mapped: not refs[mapped.node]):
        ref = f"Signal {refs[node]}" if refs[node] in other_names else refs[node]
        name = names.unique(ref) if ref else names.numbered("S")
        signals.append(Signal(draft.new_id(), name, net.at[node], heading, distant_m))
        legs = net.legs.get(node, {})
        opposed = len(legs) == 2 and len({leg.forward for leg in legs.values()}) == 1
        if opposed and len(_directions(net, node)) == 1:
            draft.note(
                net.at[node],
                f"Signal {name} stands where two ways of opposite direction meet, "
                "so the direction that it governs is a guess",
            )
    return signals


def note_few_signals(net: Network, signals: list[Signal], draft: Draft) -> None:
    running = [
        node
        for node in net.through
        if sum("service" not in leg.way.tags for leg in net.legs[node].values()) > 1
    ]
    count = sum(signal.heading_deg is not None for signal in signals)
    if count < _FEW_PER_JUNCTION * len(running):
        has = f"only {counted(count, 'main signal')}" if count else "no main signals"
        cause = (
            f"The map has {has} for {counted(len(running), 'switch', 'switches and crossings')} "
            "on running lines, so routes are longer and capacity is lower than on the real railway"
        )
        draft.note(draft.nearest([net.at[node] for node in running]), cause, "few_signals")
