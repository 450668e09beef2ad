"""What the locking analysis paints on the drawing."""

from collections.abc import Callable, Sequence

from railcap_gui.analyses.result import Category, Marker, Overlay, Scale, Stroke
from railcap_gui.analyses.strokes import overlap_points, points_between, resource_marks
from railcap_gui.layout.geometry import centre
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.areas import Area
from railcap_gui.tracknet.conflicts import KINDS
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.graph import Arc
from railcap_gui.tracknet.lockouts import bits_of, set_of
from railcap_gui.tracknet.routes import Route
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.tracknet.topology import Topology
from railcap_gui.wording import counted

KIND_LEGEND = (
    Category("compatible", "neutral"),
    Category("same route", "neutral"),
    *(Category(kind) for kind in KINDS[2:]),
)
# Neighbouring elements only need to differ, so colours are reused and have no legend entries.
_COLOURS = 7
_LEG_STUB_M = 12.0


def conflict_density(derived: Derived, area: Area | None = None) -> Overlay:
    net, table = derived.net, derived.table
    chosen = set_of(derived.routes_in(area))

    def pairs(members: int) -> tuple[int, str]:
        routes = (members & chosen).bit_count()
        found = routes * (routes - 1) // 2
        return found, f"{counted(routes, 'route')}, {counted(found, 'conflicting pair')}"

    strokes = []
    for number, segment in enumerate(net.segments):
        members = table.on_step[2 * number] | table.on_step[2 * number + 1]
        if members & chosen:
            value, hint = pairs(members)
            strokes.append(Stroke(segment.points, value=value, hint=hint))
    markers = []
    for index, members in table.on_node.items():
        node = net.nodes[index]
        # At a switch the toe's segment shows the same value already.
        if members & chosen and (node.kind != "switch" or node.switches > 1):
            value, hint = pairs(members)
            markers.append(Marker(node.at, value=value, hint=f"{node.label}: {hint}"))
    values = [stroke.value or 0 for stroke in strokes] + [marker.value or 0 for marker in markers]
    # Or a plain line, with its one pair, would look like the worst of throats.
    scale = Scale("Route pairs that meet here", 0, max([*values, 10]))
    return Overlay("Conflict density", strokes, markers, scale=scale)


def basic_elements(derived: Derived) -> Overlay:
    net = derived.net
    strokes, markers = [], []
    for element in derived.elements.elements:
        colour = (element.number - 1) % _COLOURS
        nodes = [net.nodes[index] for index in element.nodes]
        hint = f"Element {element.number}: {', '.join(node.label for node in nodes)}"
        strokes += [
            Stroke(net.segments[s].points, colour, hint=hint) for s in sorted(element.segments)
        ]
        for leg in (leg for node in nodes for leg in node.legs):
            if segment_of(leg) not in element.segments:
                stub_m = min(_LEG_STUB_M, net.segment(leg).length_m / 3)
                strokes.append(Stroke(points_between(net, [leg], 0, stub_m), colour, hint=hint))
        for number, node in enumerate(nodes):
            label = "" if number else f"Element {element.number}"
            markers.append(Marker(node.at, colour, label=label, hint=hint))
    markers += [
        Marker(net.nodes[index].at, _COLOURS, label=letter)
        for index, letter in derived.elements.letters.items()
    ]
    legend = [*[Category("")] * _COLOURS, Category("line track, with its letter", "neutral")]
    caption = f"{counted(len(derived.elements.elements), 'element')}, each in one colour."
    return Overlay("Basic elements", strokes, markers, legend, caption=caption)


def primitives(derived: Derived) -> Overlay:
    net = derived.net
    found = derived.graph.primitives
    strokes, markers = [], []
    for number, primitive in enumerate(found):
        colour, hint = number % _COLOURS, f"Primitive {number + 1}: {primitive.kind}"
        for step in primitive.steps:
            length_m = net.segment(step).length_m
            half = points_between(net, [step], length_m / 2, length_m)
            strokes.append(Stroke(half, colour, hint=hint))
        at = _middle(net, primitive.steps[0])
        if primitive.nodes:
            at = centre([net.nodes[index].at for index in primitive.nodes])
        markers.append(Marker(at, colour, label=f"P{number + 1}", hint=hint))
    kinds = [primitive.kind for primitive in found]
    parts = ", ".join(counted(kinds.count(kind), kind) for kind in dict.fromkeys(kinds))
    caption = f"{counted(len(found), 'primitive')}, each in one colour: {parts or 'none'}."
    return Overlay("Primitives", strokes, markers, [Category("")] * _COLOURS, caption=caption)


def _middle(net: Topology, step: int) -> Point:
    return points_between(net, [step], 0, net.segment(step).length_m / 2)[-1]


def arc_namer(derived: Derived) -> Callable[[Arc], str]:
    """Gives names such as "upper: switch 1 to switch 3, onto loop"."""
    net = derived.net
    named = {place.node: f"signal {place.name}" for place in net.signals}
    named |= {track.node: f"track {track.name}" for track in net.tracks}

    def name(arc: Arc) -> str:
        line = derived.graph.line_name(arc.tail)
        start, end = (
            node.label if node.name else named.get(node.index, "joint")
            for node in (net.start_node(arc.tail), net.end_node(arc.tail))
        )
        text = f"{line}: reverse behind {start}" if arc.stretch else f"{line}: {start} to {end}"
        if arc.stretch or len(derived.graph.onward[arc.tail]) > 1:
            text += f", onto {derived.graph.line_name(arc.head)}"
        return text

    return name


def directed_tracknet(derived: Derived) -> Overlay:
    net, graph = derived.net, derived.graph
    strokes = []
    for step in range(graph.step_count):
        if arcs := graph.onward[step]:
            hint = f"{counted(len(arcs), 'arc')} in this direction"
            strokes.append(
                Stroke(net.points([step]), len(arcs) > 1, arrow=True, side=-1, hint=hint)
            )
    markers = [
        Marker(_middle(net, arcs[0].stretch[-1]), 2, hint=f"Reversal, {arcs[0].length_m:,.0f} m")
        for arcs in graph.reversals.values()
        if arcs
    ]
    conflicts = graph.conflict_list
    markers += [
        Marker(node.at, 3, hint=f"The arcs across {node.label} exclude each other")
        for node in net.nodes
        if node.is_junction and node.kind != "switch"
    ]
    legend = [
        Category("one arc"),
        Category("several arcs, which conflict"),
        Category("reversal arc"),
        Category("arcs that conflict at a crossing", "bad"),
    ]
    caption = (
        f"{counted(sum(1 for _ in graph.arcs()), 'arc')} and "
        f"{counted(len(conflicts), 'conflict')}. Opposite arcs always conflict."
    )
    return Overlay("Directed tracknet", strokes, markers, legend, caption=caption)


def arc_pair(derived: Derived, first: Arc, second: Arc) -> Overlay:
    strokes = [
        Stroke(derived.net.points(arc.stretch or [arc.tail]), number, arrow=True, side=number)
        for number, arc in enumerate((first, second))
    ]
    name = arc_namer(derived)
    legend = [Category(name(first), "accent"), Category(name(second))]
    return Overlay("Conflicting arcs", strokes, legend=legend)


def route_alone(derived: Derived, route: Route, label: str = "") -> Overlay:
    stroke = Stroke(derived.net.points(route.steps), arrow=True)
    return Overlay(
        f"Route {route.name}", [stroke], legend=[Category(label or route.name, "accent")]
    )


def route_and_locked(derived: Derived, index: int, among: Sequence[int]) -> Overlay:
    """A route, and beside it the track of the routes that it locks out, by kind."""
    net, table, routes = derived.net, derived.table, derived.routes
    chosen = set_of(among)
    strokes, legend = [], [Category(routes[index].name, "accent")]
    kinds = table.by_kind(index)
    painted = {segment_of(step) for step in routes[index].steps}
    total = 0
    for kind in KINDS[2:]:
        others = bits_of(kinds[kind] & chosen)
        total += len(others)
        segments = {segment_of(step) for other in others for step in routes[other].steps} - painted
        painted |= segments
        strokes += [Stroke(net.segments[s].points, len(legend)) for s in sorted(segments)]
        legend.append(Category(f"{kind}: {len(others)}"))
    if table.overlap(index).steps:
        strokes.append(Stroke(overlap_points(net, table.overlap(index)), len(legend)))
        legend.append(Category("its overlap", "neutral"))
    strokes.append(Stroke(net.points(routes[index].steps), 0, arrow=True))
    title = f"Route {routes[index].name} locks out {counted(total, 'other route')}"
    return Overlay(title, strokes, legend=legend)


def route_pair(derived: Derived, first: int, second: int) -> Overlay:
    """Two routes side by side, and on the track itself exactly what they share."""
    net, table, routes = derived.net, derived.table, derived.routes
    both = table.shared(first, second)
    run_by_both = {segment_of(s) for s in routes[first].steps} & {
        segment_of(s) for s in routes[second].steps
    }
    strokes, markers = resource_marks(net, (r for r in both if r < 0 or r in run_by_both), 2)
    shared_m = net.length_m(2 * segment for segment in run_by_both)
    opposed = any(reverse(step) in routes[second].steps for step in routes[first].steps)
    for number, index in enumerate((first, second)):
        side = 1 if number and not opposed else -1
        strokes.append(Stroke(net.points(routes[index].steps), number, arrow=True, side=side))
        overlap = table.overlap(index)
        if any(segment_of(step) in both for step in overlap.steps):
            strokes.append(Stroke(overlap_points(net, overlap), 2, hint="Overlap"))
    kind = next((k for k, found in table.by_kind(first).items() if found >> second & 1), KINDS[0])
    legend = [Category(routes[first].name, "accent"), Category(routes[second].name, "good")]
    caption = "They share no track, and can be set at the same time."
    if both:
        legend.append(Category("shared", "bad"))
        parts = [f"{shared_m:,.0f} m of track"] if run_by_both else []
        parts += [marker.hint for marker in markers[:6]]
        parts += [f"{len(markers) - 6} more"] if len(markers) > 6 else []
        caption = f"They share {', '.join(parts) or 'an overlap'}."
    title = f"{routes[first].name} and {routes[second].name}: {kind}"
    return Overlay(title, strokes, markers, legend, caption=caption)


def element_highlight(derived: Derived, position: int) -> Overlay:
    element = derived.elements.elements[position]
    marks = resource_marks(derived.net, [*element.segments, *(~node for node in element.nodes)])
    return Overlay(f"Element {element.number}", *marks, legend=[Category("", "accent")])
