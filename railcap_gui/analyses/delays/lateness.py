"""Which lateness each row has: the one set for all, else that observed, else that of its class."""

from collections.abc import Sequence

from railcap_gui.analyses.delays.settings import DelaySettings, Observed
from railcap_gui.analyses.result import Column, Table, Value
from railcap_gui.caveat import Caveat
from railcap_gui.operations.late_running.random_days import Lateness, Spread
from railcap_gui.traffic.classes import NO_CLASS, TrainClass
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.trains import class_named
from railcap_gui.wording import listed

_ENOUGH = 10
"""With fewer observations of its own, a train would be as late on every day."""


def _class(row: TrafficRow, inputs: Inputs) -> TrainClass:
    return class_named(row.train_class, inputs.classes) or NO_CLASS


def _is_of(observed: Observed, row: TrafficRow) -> bool:
    if observed.name:
        return observed.name.casefold() == row.name.casefold()
    return observed.train_class.casefold() == row.train_class.casefold()


def _seen(observed: Sequence[Observed], row: TrafficRow) -> tuple[Spread | None, Spread | None]:
    """On entry and at stops. What was seen of the row itself goes before that of its class."""
    own = sorted((one for one in observed if _is_of(one, row)), key=lambda one: not one.name)

    def spread(columns: Sequence[Sequence[float]]) -> Spread | None:
        columns = [times for times in columns if times]
        times = next((t for t in columns if len(t) >= _ENOUGH), columns[-1] if columns else ())
        return Spread(observed_s=tuple(60 * minutes for minutes in times)) if times else None

    return spread([one.late_min for one in own]), spread([one.overstay_min for one in own])


def lateness_of(inputs: Inputs) -> list[Lateness]:
    settings, found = inputs.settings.get(DelaySettings), []
    for_all = settings.late_share, settings.mean_late_min
    for row in inputs.timetable.rows:
        kind = _class(row, inputs)
        late, overstay = _seen(settings.observed, row)
        if late is None or for_all != (None, None):
            stated = zip(for_all, (kind.late_share, kind.mean_late_min), strict=True)
            share, mean_min = (
                next((value for value in values if value is not None), usual)
                for values, usual in zip(stated, kind.usual_lateness, strict=True)
            )
            late = Spread(share, 60 * mean_min)
        found.append(
            Lateness(late, overstay or Spread(kind.overstay_share, 60 * kind.mean_overstay_min))
        )
    return found


def lateness_table(inputs: Inputs) -> Table:
    """What the figures rest on, for the report."""
    whose: dict[tuple[str, Lateness], list[str]] = {}
    timetable, random = inputs.timetable, inputs.settings.get(DelaySettings).random_arrivals
    for name, row, own in zip(
        timetable.row_names, timetable.rows, lateness_of(inputs), strict=True
    ):
        if row.trains:
            own = own._replace(entry=Spread()) if random and not row.timetabled else own
            whose.setdefault((_class(row, inputs).name or "No class", own), []).append(name)
    rows: list[Sequence[Value]] = [
        (kind, *_share_and_mean(own.entry), *_share_and_mean(own.overstay), listed(names, 3))
        for (kind, own), names in sorted(whose.items())
    ]
    columns = [Column("Class"), Column("Late on entry", "%"), Column("Mean lateness", "min", 1)]
    columns += [Column("Overlong dwells", "%"), Column("Mean excess", "min", 1), Column("Trains")]
    return Table("Lateness assumed", columns, rows, detail=True)


def _share_and_mean(spread: Spread) -> tuple[float, float | None]:
    if spread.is_none:
        return 0.0, None
    if late_s := [seconds for seconds in spread.observed_s if seconds]:
        return len(late_s) / len(spread.observed_s), sum(late_s) / len(late_s) / 60
    return spread.share, spread.mean_s / 60


def lateness_warnings(inputs: Inputs) -> list[Caveat]:
    settings, rows = inputs.settings.get(DelaySettings), inputs.timetable.running
    for_all = settings.late_share, settings.mean_late_min
    usual = []
    for row in (row for row in rows if row.timetabled or not settings.random_arrivals):
        kind = _class(row, inputs)
        share = kind.late_share if settings.late_share is None else settings.late_share
        mean_min = kind.mean_late_min if settings.mean_late_min is None else settings.mean_late_min
        observed = for_all == (None, None) and _seen(settings.observed, row)[0]
        if None in (share, mean_min) and 0 not in (share, mean_min) and not observed:
            usual.append(kind.name or "trains without a class")
    found = []
    if usual:
        found.append(
            Caveat(
                f"The lateness of {listed(sorted(set(usual)), 4)} is a default.",
                "Replace it with your own under Traffic, Train classes, or load observed delays.",
            )
        )
    unused = [o for o in settings.observed if not any(_is_of(o, row) for row in rows)]
    if unused:
        names = listed([one.name or one.train_class or "no class" for one in unused], 4)
        found.append(
            Caveat(f"The delays observed of {names} fit no train.", "Check the names in the table.")
        )
    if for_all != (None, None) and any(one.late_min for one in settings.observed):
        found.append(
            Caveat(
                "The observed lateness is not used while one is set for all classes.",
                "Clear that setting.",
            )
        )
    return found
