"""The station of the selected tracks: its name, and which tracks belong to it."""

import math
from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from railcap_gui.layout.model import Stop
from railcap_gui.study import renaming
from railcap_gui.study.stations import as_drawn, regrouped
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice, TextField
from railcap_gui.ui.widgets.plain import tooltip
from railcap_gui.wording import listed

Attempt = Callable[[Callable[[], None]], None]


def station_fields(session: Session, stops: Sequence[Stop], attempt: Attempt) -> dict[str, QWidget]:
    """By title. None for stops that stand on no track."""
    stations, ids = session.derived.stations.all, {stop.id for stop in stops}
    own = [one for one in stations if any(track.stop.id in ids for track in one.tracks)]
    if not own:
        return {}
    near = sorted(stations, key=lambda one: math.dist(one.tracks[0].stop.at, stops[0].at))

    def edit(index: int) -> None:
        if index > len(near):
            layout = as_drawn(session.layout, stations, ids)
        else:
            name = near[index].name if index < len(near) else None
            layout = regrouped(session.layout, stations, ids, name)
        study = session.study.with_layout(session.alternative.id, layout)
        study = renaming.with_stations_followed(stations, study, session.alternative.id)
        session.edit("Change station", study)

    def rename(text: str) -> None:
        old, new = own[0].name, " ".join(text.split())
        if new != old:
            renaming.check_name(session.study, session.alternative.id, "station", old, new)
            study = renaming.renamed(session.study, "station", old, new)
            session.edit(f"Rename {old} to {new}", study)

    choice = Choice()
    choice.setPlaceholderText("various")
    choice.addItems([f"{one.name}: {listed([t.name for t in one.tracks], 5)}" for one in near])
    choice.addItems(["a new station", "as found from the drawing"])
    choice.setCurrentIndex(near.index(own[0]) if len(own) == 1 else -1)
    choice.setToolTip(tooltip("Tracks of one station can stand in for each other"))
    choice.activated.connect(lambda index: attempt(lambda: edit(index)))
    if len(own) > 1:
        return {"Belongs to": choice}
    name = TextField()
    name.setText(own[0].name)
    name.setToolTip(tooltip("Renames the whole station, in the traffic and every alternative too"))
    name.entered.connect(lambda text: attempt(lambda: rename(text)))
    return {"Station": name, "Belongs to": choice}
