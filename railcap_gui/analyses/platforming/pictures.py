"""A plan as a track occupation chart, and on the drawing."""

from collections import Counter
from collections.abc import Sequence

from railcap_gui.analyses.platforming.placements import Assignment, Placement
from railcap_gui.analyses.platforming.scores import FULL_POINTS, NO_TRACK, ScoredTrain
from railcap_gui.analyses.playback import train_strokes
from railcap_gui.analyses.result import (
    Axis,
    Box,
    Category,
    Chart,
    Overlay,
    Scale,
    Stroke,
    format_value,
)
from railcap_gui.analyses.strokes import path_highlight, path_strokes
from railcap_gui.analyses.train_charts import HALF_ROW, OCCUPATION, Shown, stay_boxes
from railcap_gui.tracknet.topology import StationTrack, Topology
from railcap_gui.traffic.train_paths import TrainPath
from railcap_gui.wording import capitalised

_LEGEND = (
    Category("Full points", "good"),
    Category("Fewer points", "warning"),
    Category("Pinned", "accent"),
    Category("Left out", "bad"),
)
_LEAST_BOX_S = 60.0
"""So that a train with one time can be seen and dragged."""


def occupation_chart(plan: Assignment, tracks: Sequence[StationTrack], timed: bool) -> Chart:
    """Row n is `tracks[n]`. Below them come trains that run past, and those left out."""
    rows = {track.name: number for number, track in enumerate(tracks)}
    ticks = [(float(number), name) for name, number in rows.items()]
    if any(placement.option.track == NO_TRACK for placement in plan.placed):
        rows[NO_TRACK] = len(ticks)
        ticks.append((len(ticks), "past"))
    boxes = []
    crowds = Counter((p.slot, p.option.track) for p in plan.placed)
    seen: Counter[tuple[int, str]] = Counter()
    for placement in plan.placed:
        name, row = placement.train.name, rows[placement.option.track]
        category = 2 if placement.train.choice.pinned else int(placement.points < FULL_POINTS)
        y, hint = (row - HALF_ROW, row + HALF_ROW), _hint(placement, plan)
        if placement.timing:
            mark = Box((0, 0), y, category, name, name, hint)
            path, timing = placement.option.path, placement.timing
            boxes += stay_boxes(
                Shown(name, path, timing, timing.blocking_times, category, hint), path.track, mark
            )
        else:
            place = (placement.slot, placement.option.track)
            x = _part(placement.slot, seen[place], crowds[place])
            seen[place] += 1
            boxes.append(Box(x, y, category, name, name, hint))
    if plan.left_out:
        y = (len(ticks) - HALF_ROW, len(ticks) + HALF_ROW)
        ticks.append((len(ticks), "left out"))
        for number, (train, reason) in enumerate(plan.left_out):
            width = len(plan.slots) / max(len(plan.left_out), len(plan.slots), 1)
            x = _wanted(train) if timed else ((number + 0.04) * width, (number + 0.96) * width)
            boxes.append(Box(x, y, 3, train.name, train.name, f"{train.name}: {reason}"))
    slots = [(number + 0.5, name) for number, name in enumerate(plan.slots)]
    if len(slots) > 3 and plan.slots[1].endswith(" planned"):  # Room to name each meeting once.
        slots = [(at, name.removesuffix(" planned")) for at, name in slots[1::3]]
    x_axis = Axis(unit="clock") if timed else Axis(ticks=slots)
    return Chart(OCCUPATION, x_axis, Axis("Track", ticks=ticks, inverted=True), _LEGEND, boxes)


def _part(slot: int, number: int, count: int) -> tuple[float, float]:
    return slot + 0.04 + 0.92 * number / count, slot + 0.04 + 0.92 * (number + 1) / count


def _wanted(train: ScoredTrain) -> tuple[float, float]:
    times = train.row.times_s
    return min(times), max(*times, min(times) + _LEAST_BOX_S)


def _hint(placement: Placement, plan: Assignment) -> str:
    train, timing = placement.train, placement.timing
    when = plan.slots[placement.slot] if plan.slots else ""
    if timing:
        stay = (timing.entry_s, timing.exit_s) if timing.arrival_s is None else None
        times = stay or (timing.arrival_s, timing.departure_s)
        when = " to ".join(dict.fromkeys(format_value(t, "clock") for t in times))
        when += f", shifted by {placement.shift_s / 60:+g} min" if placement.shift_s else ""
    return f"{train.name}, {when}: {placement.points:g} points"


def _standing(net: Topology, way: TrainPath, category: int, name: str) -> list[Stroke]:
    if way.track is None:
        return []
    steps, length_m = way.track.steps, way.train.length_m
    nodes = [*(net.start_node(step).index for step in steps), way.track.node]
    stop_m = net.length_m(steps[: nodes.index(way.track.node)])
    start_m = max(0.0, min(stop_m - length_m / 2, way.track.length_m - length_m))
    like = Stroke((), category, label=name, hint=f"{name} on track {way.track.name}")
    return train_strokes(net, steps, start_m, start_m + length_m, like)


def slot_overlay(net: Topology, title: str, slot: str, placed: Sequence[Placement]) -> Overlay:
    """Trains on their tracks, with their routes beside the track."""
    strokes = []
    for number, placement in enumerate(placed):
        way, name = placement.option.path, placement.train.name
        routes = path_strokes(net, way, number, "" if way.track else name)
        strokes += [stroke._replace(side=-1, hint=name) for stroke in routes]
        strokes += _standing(net, way, number, name)
    legend = [Category(placement.train.name) for placement in placed]
    return Overlay(title, strokes, legend=legend, caption=capitalised(slot))


def train_highlights(net: Topology, placed: Sequence[Placement]) -> dict[str, Overlay]:
    found = {}
    for placement in placed:
        way, name = placement.option.path, placement.train.name
        route = path_highlight(net, way, name)
        strokes = [*route.strokes, *_standing(net, way, 1, name)]
        found[name] = route._replace(
            strokes=strokes, legend=[*route.legend, Category("", "warning")]
        )
    return found


def use_overlay(
    net: Topology,
    title: str,
    scale: Scale,
    values: dict[str, float],
    tracks: Sequence[StationTrack],
) -> Overlay:
    strokes = []
    for track in tracks:
        value = values.get(track.name, 0)
        text = format_value(value, scale.unit)
        hint = f"Track {track.name}: {text}"
        strokes.append(Stroke(net.points(track.steps), value=value, label=text, hint=hint))
    return Overlay(title, strokes, scale=scale)
