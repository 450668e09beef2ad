"""Looks for double use of track in a plan, knowing nothing of how the plan was made.

It uses none of the solvers' sections, locks or tables: only the tracknet with its conflict list,
each train's speed profile and raw blocking times, and the rows of the traffic.
"""

from itertools import accumulate, combinations, pairwise, permutations

HAIR_S = 1e-4


def untimed_faults(derived, paths):
    """For trains that are to use the layout at once, as {name: path}."""
    arcs = {name: _arcs(derived, path) for name, path in paths.items()}
    listed = {frozenset((c.first, c.second)) for c in derived.graph.conflict_list}
    # A train that starts or ends at a stop has the whole station track, not just the part it runs.
    covered = {name: {arc.tail >> 1 for arc in own} for name, own in arcs.items()}
    for name, path in paths.items():
        tracks = filter(None, (path.origin.track, path.destination.track))
        covered[name].update(step >> 1 for track in tracks for step in track.steps)
    return [
        f"{a} and {b} share track"
        for a, b in combinations(arcs, 2)
        if covered[a] & covered[b]
        or any(x == y or frozenset((x, y)) in listed for x in arcs[a] for y in arcs[b])
    ]


def _arcs(derived, path):
    """Fails unless the path is one that a train can run."""
    found = []
    for run in path.runs:
        for step, head in pairwise(run.steps):
            found.append(next(arc for arc in derived.graph.onward[step] if arc.head == head))
        last = derived.graph.onward[run.steps[-1]]
        found += [] if derived.net.end_node(run.steps[-1]).is_junction else last
    for before, after in pairwise(path.runs):
        assert before.steps[-1] ^ 1 == after.steps[0]
    assert derived.net.start_node(path.runs[0].steps[0]).index == path.origin.node
    assert derived.net.end_node(path.runs[-1].steps[-1]).index == path.destination.node
    return found


def timed_faults(derived, trains):
    """For trains on the clock, as {name: (length in metres, timing)}."""
    net, faults = derived.net, []
    bodies, blocks = {}, {}
    for name, (length_m, timing) in trains.items():
        for place, start_s, end_s in _under_the_train(net, length_m, timing):
            bodies.setdefault(place, []).append((start_s, end_s, name, None))
        for block in timing.by_stage:
            blocks.setdefault(block.section, []).append((*block[1:3], name, None))
    for what, uses in (("are on", bodies), ("have locked", blocks)):
        for place, spans in uses.items():
            faults += [f"{a[2]} and {b[2]} {what} {place}" for a, b in _overlapping(spans)]
    return faults


def linked_faults(inputs, trains):
    """As `timed_faults`, for {name: (path, timing)} of single trains, some of them linked.

    Those that meet on a track may share it, and nothing else. It is theirs from first to last.
    """
    net, rows, faults = inputs.derived.net, {row.name: row for row in inputs.traffic}, []
    meetings, shared = [], set()
    for name, (path, timing) in trains.items():
        for other in filter(trains.get, rows[name].next.split("|")):
            least_s = 60 * max(rows[name].dwell_min or 0, rows[other].dwell_min or 0)
            if trains[other][1].entry_s < timing.exit_s + least_s - HAIR_S:
                faults.append(f"{other} leaves too soon after {name}")
            if path.destination.track is not trains[other][0].origin.track:
                faults.append(f"{other} does not start where {name} ends")
            if not path.destination.track:  # It is one train, and cannot be in its own way.
                shared |= {(block.section, name, other) for block in timing.by_stage}
            else:
                same = [m for m in meetings if name in m[0] or other in m[1]]
                meetings = [m for m in meetings if m not in same]
                sides = {name}.union(*(m[0] for m in same)), {other}.union(*(m[1] for m in same))
                meetings.append((*sides, path.destination.track))
    uses = {}
    for name, (path, timing) in trains.items():
        for place, *span in _under_the_train(net, path.train.length_m, timing):
            uses.setdefault(place, []).append((*span, name))
        for block in timing.by_stage:
            uses.setdefault(block.section, []).append((*block[1:3], name))
    for arriving, leaving, track in meetings:
        since_s = min(trains[name][1].exit_s for name in arriving)
        until_s = max(trains[name][1].entry_s for name in leaving)
        for side in (arriving, leaving):
            if sum(trains[name][0].train.length_m for name in side) > track.clear_length_m:
                faults.append(f"{sorted(side)} have no room")
        standing = {f"segment {step >> 1}" for step in track.steps}
        standing |= {b.section for n in leaving for b in trains[n][1].by_stage if b.start_leg == 0}
        standing |= {
            b.section
            for n in arriving
            for b in trains[n][1].by_stage
            if b.end_leg == len(trains[n][1].shifts_s) - 1
        }
        for place in standing:
            shared |= {(place, *pair) for pair in permutations(arriving | leaving, 2)}
        for leg in net.nodes[track.node].legs:
            faults += [
                f"{name} is on track {track.name} while {sorted(arriving)} stand there"
                for start_s, end_s, name in uses.get(f"segment {leg >> 1}", ())
                if name not in arriving | leaving and start_s < until_s and since_s < end_s
            ]
    for place, spans in uses.items():
        faults += [
            f"{a[2]} and {b[2]} are both on {place}"
            for a, b in _overlapping(spans)
            if (place, a[2], b[2]) not in shared
        ]
    return faults


def _overlapping(spans):
    spans.sort(key=lambda span: span[0])
    for i, first in enumerate(spans):
        for second in spans[i + 1 :]:
            if second[0] > first[1] - HAIR_S:
                break
            if first[2] != second[2]:
                yield first, second


def _under_the_train(net, length_m, timing):
    """From the motion alone: when some part of the train is on each segment and junction."""
    for run in timing.runs:
        first_m, last_m = run.samples[0].at_m, run.samples[-1].at_m
        ends = [0.0, *accumulate(net.segments[step >> 1].length_m for step in run.steps)]
        for step, (from_m, to_m) in zip(run.steps, pairwise(ends), strict=True):
            node = net.start_node(step)
            places = [(f"segment {step >> 1}", to_m), (node.label, from_m)]
            for place, until_m in places[: 1 + node.is_junction]:
                if from_m + 1e-3 < last_m and until_m + length_m > first_m + 1e-3:
                    start_s = run.leaves_s(from_m) if from_m >= first_m else run.samples[0].time_s
                    gone = until_m + length_m <= last_m + 1e-6
                    end_s = run.reaches_s(until_m + length_m) if gone else run.samples[-1].time_s
                    yield place, start_s, end_s


def plan_faults(solved):
    """For a platforming plan of any model."""
    derived, plan, settings = solved.inputs.derived, solved.plan, solved.scorer.settings
    names = [p.train.name for p in plan.placed] + [train.name for train, _ in solved.unplaced]
    assert len(names) == len(set(names)) == sum(solved.inputs.timetable.counts)
    faults, slots = [], {}
    for placement in plan.placed:
        way, row, timing = placement.option.path, placement.train.row, placement.timing
        slots.setdefault(placement.slot, {})[placement.train.name] = way
        lines = [derived.net.segments[arc.tail >> 1].line for arc in _arcs(derived, way)]
        if way.train.electric and not all(line.electrified for line in lines):
            faults.append(f"{row.name} has no wire")
        if way.train.stops and way.track and way.track.clear_length_m < way.train.length_m:
            faults.append(f"{row.name} has no room")
        if timing and way.train.stops and way.track:
            shifts = [
                real - planned
                for real, planned in (
                    (timing.arrival_s, row.arrival_s),
                    (timing.departure_s, row.departure_s),
                )
                if planned is not None
            ]
            allowed = -60 * settings.earlier_min <= placement.shift_s <= 60 * settings.later_min
            if not allowed or any(abs(shift - placement.shift_s) > HAIR_S for shift in shifts):
                faults.append(f"{row.name} is off its times")
    if solved.model == "timetable":
        trains = {p.train.name: (p.option.path.train.length_m, p.timing) for p in plan.placed}
        return faults + timed_faults(derived, trains)
    for ways in slots.values():
        if solved.model == "network":
            faults += untimed_faults(derived, ways)
        tracks = [way.track.name for way in ways.values() if way.track]
        faults += [f"two trains on track {t}" for t in set(tracks) if tracks.count(t) > 1]
    return faults
