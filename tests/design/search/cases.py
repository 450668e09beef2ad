"""Small layouts for which an engineer knows what to build."""

import dataclasses

from msgspec.structs import replace

from railcap_gui.design.changes.model import KINDS
from railcap_gui.design.search.settings import DesignSettings
from railcap_gui.study.model import Study
from railcap_gui.traffic.model import TrafficRow
from tests.drawings import draw, end, line, signal
from tests.operations.plans import hurried, on, planning


def wanting(inputs, growth_percent=None, **more):
    aim = {"aim": "growth", "growth_percent": growth_percent} if growth_percent else {}
    return inputs.with_section(replace(inputs.settings.get(DesignSettings), **aim, **more))


def only(*kinds):
    """The kinds to leave out."""
    return tuple(kind for kind in KINDS if kind not in kinds)


def study_of(inputs):
    study = Study.of(inputs.layout, "Line")
    return hurried(dataclasses.replace(study, traffic=inputs.traffic, settings=inputs.settings))


def three_tracks():
    """The only train must get from the first track to the third."""
    items = []
    for row, y in enumerate((0, 4.5, 9)):
        items.append(line(f"t{row}", (0, y), (2000, y)))
        items += [end(f"W{row}", (0, y)), end(f"E{row}", (2000, y))]
    return on(draw(*items), [TrafficRow("R", "W0", "E2", train_class="Regio", trains=4)])


def long_block():
    """Blocks of 2 km, but for one of 6 km from km 4."""
    signals = [signal(f"S{km}", (1000 * km, 0)) for km in (2, 4, 10, 12)]
    main = line("main", (0, 0), (14_000, 0), direction="forward")
    layout = draw(main, end("A", (0, 0)), end("B", (14_000, 0)), *signals)
    return on(layout, [TrafficRow("R", "A", "B", train_class="Regio", trains=10)])


KNOWN = {
    "loop": (lambda: wanting(planning("single-uneven", "single"), 40), ["loop"]),
    "platform track": (lambda: wanting(planning("platform-one", "platform"), 50), ["track"]),
    "bridge": (lambda: wanting(planning("flat", "crossing-flows"), 30), ["bridge"]),
    "two crossovers": (lambda: wanting(three_tracks(), aim="utilisation"), ["crossover"] * 2),
    "signal": (lambda: wanting(long_block(), 30), ["signal"]),
}
"""The inputs with their target, and the kinds of change in the cheapest design."""
