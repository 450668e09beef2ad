"""Edits made through properties and the context menu, each as one undo step."""

from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.edits import added, updated
from railcap_gui.layout.model import End, LayoutObject, Signal, Stop
from railcap_gui.study import renaming
from railcap_gui.tracknet import marking
from railcap_gui.tracknet.topology import Meeting, Node
from railcap_gui.ui.inspector.properties import Property
from railcap_gui.ui.session import Session
from railcap_gui.wording import counted


def set_property(
    session: Session, items: Sequence[LayoutObject], what: Property, value: object
) -> None:
    """An item that is not in the layout yet, as that of an unmarked end, is added."""
    layout, known = session.layout, session.layout.by_id()
    changed = [replace(item, **{what.field: value}) for item in items]
    layout = added(updated(layout, *changed), *(item for item in changed if item.id not in known))
    study = session.study.with_layout(session.alternative.id, layout)
    if what.field == "group":
        new, old = str(value), {item.group for item in items if isinstance(item, End)}
        renaming.check_name(study, session.alternative.id, "group", "", new)
        gone = old - set(renaming.names_of(layout, "group")) - {""}
        if new and len(gone) == 1 and new not in renaming.names_of(session.layout, "group"):
            study = renaming.renamed(study, "group", gone.pop(), new)
    aliases = value if what.field == "aliases" and isinstance(value, tuple) else ()
    if taken := set(aliases) & set(renaming.names_of(layout, "track")):
        raise InputError(f'"{min(taken)}" is the name of a station track')
    session.edit(f"Change {what.title.lower()}", study)


def rename(session: Session, thing: LayoutObject | Node, new: str) -> None:
    old, study, layout = thing.name, session.study, session.layout
    if isinstance(thing, Node):
        what: renaming.What = "junction" if thing.is_junction else "place"
    elif isinstance(thing, Signal | End | Stop):
        what = "track" if isinstance(thing, Stop) else "place"
    else:
        session.edit_layout("Rename", updated(layout, replace(thing, name=new or old)))
        return
    if new == old:
        return
    renaming.check_name(study, session.alternative.id, what, old, new)
    if isinstance(thing, Node) and what == "place":
        end = replace(marking.end_of(layout, thing), name=new)
        layout = updated(layout, end) if thing.end else added(layout, end)
    elif not isinstance(thing, Node):
        layout = updated(layout, replace(thing, name=new))
    study = study.with_layout(session.alternative.id, layout)
    # Where two things had one name, the traffic goes on meaning the other.
    if old and renaming.names_of(session.layout, what).count(old) == 1:
        study = renaming.renamed(study, what, old, new)
    if isinstance(thing, Stop) and not thing.station:
        stations = session.derived.stations.all
        study = renaming.with_stations_followed(stations, study, session.alternative.id)
    rows = sum(a != b for a, b in zip(study.traffic, session.study.traffic, strict=True))
    others = sum(
        a != b for a, b in zip(study.alternatives, session.study.alternatives, strict=True)
    )
    session.edit(f"Rename {old} to {new}", study)
    where = [f"{counted(rows, 'row')} of the traffic"] * bool(rows)
    where += [counted(others - 1, "other alternative")] * (others > 1)
    if where:
        session.say(f"Also renamed in {' and '.join(where)}.")


def crossing_choices(
    session: Session, meeting: Meeting, up_deg: float
) -> list[tuple[str, bool, partial[None]]]:
    """Text, whether it is what is there now, and the edit. `up_deg` is upwards in the window."""
    now = marking.crossing_now(session.derived.net, meeting)

    def change(text: str, crossing: marking.Crossing) -> None:
        layout = marking.with_crossing(session.layout, meeting, crossing)
        session.edit_layout(f"Make a {text.lower()}", layout)

    found = []
    for crossing in marking.crossings(meeting):
        text = crossing.kind.replace("_", " ").capitalize()
        if crossing.side_deg is not None:
            quarter = round((crossing.side_deg - up_deg) / 90) % 4
            text += f", curve {('above', 'on the left', 'below', 'on the right')[quarter]}"
        found.append((text, crossing == now, partial(change, text, crossing)))
    return found


def turn_round(session: Session, signals: Sequence[Signal]) -> None:
    turned = (
        replace(signal, heading_deg=(signal.heading_deg + 180) % 360)
        for signal in signals
        if signal.heading_deg is not None
    )
    session.edit_layout("Turn signal round", updated(session.layout, *turned))
