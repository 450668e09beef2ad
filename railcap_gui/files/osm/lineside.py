"""Signals, boundaries and buffer stops."""

from typing import Literal

from railcap_gui.files.osm.draft import Draft, Names, label
from railcap_gui.files.osm.extract import Tags
from railcap_gui.files.osm.network import Network
from railcap_gui.layout.geometry import centre, heading_deg
from railcap_gui.layout.model import End, Signal
from railcap_gui.tracknet.names import natural_key

_COMPASS = ("E", "N", "W", "S")
_BEHIND_BUFFER_M = 50.0
_MAIN_KEYS = ("railway:signal:main", "railway:signal:combined")


def is_main_signal(tags: Tags) -> bool:
    main, combined = _MAIN_KEYS
    return tags.get(main, "no") != "no" or tags.get(combined, "no") != "no"


def _is_out_of_use(tags: Tags) -> bool:
    return all(tags.get(f"{key}:deactivated") == "yes" for key in _MAIN_KEYS if key in tags)


def make_signals(net: Network, draft: Draft, names: Names) -> list[Signal]:
    signals: list[Signal] = []
    unused = []
    other_names = names.taken - {""}
    found = [(node, tags) for node, tags in net.tagged if is_main_signal(tags)]
    # Those with a number go first, so that no invented name takes it.
    for node, tags in sorted(found, key=lambda item: not label(item[1], "ref")):
        ref, legs = label(tags, "ref"), net.legs[node]
        ref = f"Signal {ref}" if ref in other_names else ref
        towards, leg = min(legs.items(), key=lambda item: not item[1].forward)
        forward_deg = net.heading_deg(node, towards) + (0 if leg.forward else 180)
        direction = tags.get("railway:signal:direction", "")
        turns = {"forward": [0], "backward": [180], "both": [0, 180]}.get(direction)
        for heading in [(forward_deg + turn) % 360 for turn in turns] if turns else [None]:
            name = names.unique(ref) if ref else names.numbered("S")
            signals.append(Signal(draft.new_id(), name, net.at[node], heading))
        if _is_out_of_use(tags):
            unused.append(signals[-1])
        opposed = len(legs) == 2 and len({leg.forward for leg in legs.values()}) == 1
        if opposed and direction in ("forward", "backward"):
            draft.note(
                net.at[node],
                f"Signal {signals[-1].name} stands where two ways of opposite direction meet, "
                "so the direction that it governs is a guess",
            )
    if unused:
        # Mostly those of a new interlocking, so only the planner knows which set is meant.
        listed = ", ".join(sorted((signal.name for signal in unused), key=natural_key))
        cause = "These signals are mapped as out of use, and are taken as working"
        draft.note(unused[0].at, f"{cause}: {listed}")
    return signals


def make_ends(net: Network, draft: Draft, names: Names, end_at_buffers: bool) -> list[End]:
    buffers = _buffers(net, draft, end_at_buffers)
    middle = centre([net.at[node] for node in net.through or net.legs])
    ends = []
    for node in sorted(net.free, key=net.at.__getitem__):
        at = net.at[node]
        (leg,) = net.legs[node].values()
        track = label(leg.way.tags, "railway:track_ref")
        if node in buffers:
            name = names.unique(f"Buffer track {track}") if track else names.numbered("Buffer ")
            ends.append(End(draft.new_id(), name, at, "buffer"))
            continue
        group = group_of(leg.way.tags)
        preferred = leg.way.tags.get("railway:preferred_direction")
        regular: Literal["in", "out"] | None = None
        if preferred in ("forward", "backward"):
            regular = "in" if (preferred == "forward") == leg.forward else "out"
        side = _COMPASS[round(heading_deg(middle, at) / 90) % 4]
        if group or track:
            name = names.unique(f"{group or f'Track {track}'} {side} {regular or ''}".strip())
        else:
            name = names.numbered(f"End {side}")
        ends.append(End(draft.new_id(), name, at, group=group, regular=regular))
    return ends


def group_of(way: Tags) -> str:
    return label(way, "ref").split(";")[0].strip()


def _buffers(net: Network, draft: Draft, end_at_buffers: bool) -> set[int]:
    """Free ends with a buffer stop. It is often mapped a few metres before the rails end."""
    buffers = set()
    for node, tags in net.tagged:
        if tags.get("railway") != "buffer_stop":
            continue
        runs = [net.plain_run(node, leg) for leg in net.legs[node]]
        tails = sorted((net.length_m(run), run[-1]) for run in runs if len(net.legs[run[-1]]) == 1)
        if len(runs) == 1:
            buffers.add(node)
        elif len(runs) > 2 or not tails or tails[0][0] > _BEHIND_BUFFER_M:
            draft.note(
                net.at[node], "A buffer stop is mapped on track that goes on; it is left out"
            )
        elif end_at_buffers:
            buffers.add(tails[0][1])
        elif net.tags(tails[0][1]).get("railway") != "buffer_stop":
            draft.note(
                net.at[tails[0][1]],
                f"A buffer stop is mapped {tails[0][0]:.0f} m before this end, not at it, so the "
                "end is read as a boundary where trains can enter. It is probably a buffer",
            )
    return buffers
