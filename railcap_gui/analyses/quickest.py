"""The quickest path between two places, with reversals."""

from railcap_gui.analyses.result import Figure, Result
from railcap_gui.analyses.strokes import path_highlight
from railcap_gui.errors import InputError
from railcap_gui.tracknet.paths import PathRules, find_path
from railcap_gui.tracknet.places import names_in
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.train_paths import stages_of


def quickest_path(inputs: Inputs, start: str, end: str, train_length_m: float | None) -> Result:
    derived = inputs.derived
    for cell in (start, end):
        for name in names_in(cell) or [cell]:
            if not derived.places.find(name):
                raise InputError(derived.places.unknown(name))
    origins, destinations = derived.places.of(start), derived.places.of(end)
    # The paper reverses only behind switches. A station track serves where that finds no way.
    for at_platform in (False, True):
        rules = PathRules(True, train_length_m, platform_reversal=at_platform)
        if path := find_path(derived.route_set, origins, destinations, (), rules):
            break
    else:
        train = f" for a train of {train_length_m:g} m" if train_length_m else ""
        raise InputError(f"there is no path from {start} to {end}{train}, even with reversals")
    title = f"Quickest path from {path.origin.name} to {path.destination.name}"
    routes = [stage.name for stage in stages_of(derived, path)]
    return Result(
        title,
        [
            Figure("length_m", "Length", round(path.length_m, 3), "m"),
            Figure("reversals", "Reversals", path.reversals),
        ],
        overlays=[path_highlight(derived.net, path, f"{start} to {end}")],
        warnings=inputs.warnings(),
        notes=[f"By {', '.join(routes)}."],
        data={"routes": routes},
    )
