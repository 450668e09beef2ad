"""Knock-on delay against traffic, for all alternatives on one chart."""

from collections.abc import Mapping

from railcap_gui.analyses.delays import CURVE
from railcap_gui.analyses.result import Result
from railcap_gui.caveat import Caveat, Weight
from railcap_gui.design.comparison.entries import Outcome
from railcap_gui.wording import listed


def together(outcomes: Mapping[str, Outcome | None]) -> Result:
    """Of `CURVE`, by the alternative's name. None is one that is still being worked out."""
    from railcap_gui.analyses.delays.curve import Level, chart_of, headline_of, table_of

    results = {name: one for name, one in outcomes.items() if isinstance(one, Result)}
    lost = {name: {row for row, _ in one.not_carried} for name, one in results.items()}
    # Fewer trains make less delay, so the line itself must say so.
    short = {name for name, own in lost.items() if any(own - other for other in lost.values())}
    curves: dict[str, list[Level]] = {
        name + " (carries less)" * (name in short): results[name].extra if name in results else []
        for name in outcomes
    }
    warnings = [
        Caveat(f"{name} has no curve: {why}.", "", Weight.DECISIVE)
        for name, why in outcomes.items()
        if isinstance(why, str)
    ]
    for name, result in results.items():
        for one in result.warnings:
            warnings.append(
                one if all(one in r.warnings for r in results.values()) else one.about(name)
            )
    coming = [name for name, one in outcomes.items() if one is None]
    fair = {name: one.extra for name, one in results.items() if name not in short}
    return Result(
        CURVE.title,
        headline=f"Still working on {listed(coming, 3)}." if coming else headline_of(fair),
        tables=[table_of(curves)],
        charts=[chart_of(curves)] if results else [],
        not_carried=[
            (f"{row} on {name}", why)
            for name, one in results.items()
            for row, why in one.not_carried
        ],
        warnings=list(dict.fromkeys(warnings)),
        notes=list(dict.fromkeys(note for one in results.values() for note in one.notes)),
    )
