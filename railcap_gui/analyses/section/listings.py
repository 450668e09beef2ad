"""The tables of a result, and the same facts as JSON."""

from typing import Any

import numpy as np

from railcap_gui.analyses.result import Column, Table
from railcap_gui.analyses.section.compression import Compressed


def tables(outcome: Compressed) -> list[Table]:
    found = [_chain(outcome), _sections(outcome), _trains(outcome), _headways(outcome)]
    return [_conflicts(outcome), *found] if outcome.conflicts else found


def _conflicts(outcome: Compressed) -> Table:
    plan = outcome.plan
    rows = [
        (
            plan.trains[c.first].name,
            plan.trains[c.second].name,
            plan.sections[c.section].name
            + (f" and {len(c.sections) - 1} more" if len(c.sections) > 1 else ""),
            c.start_s,
            c.end_s,
            c.end_s - c.start_s,
        )
        for c in outcome.conflicts
    ]
    columns = [Column("Train"), Column("With"), Column("Place")]
    columns += [Column("From", "clock", 1), Column("Until", "clock", 1), Column("Overlap", "s")]
    hints = {
        (row, 2): ", ".join(plan.sections[index].name for index in c.sections)
        for row, c in enumerate(outcome.conflicts)
    }
    return Table("Conflicts", columns, rows, [row[0] for row in rows], hints)


def _pair_columns() -> list[Column]:
    names = [Column("Train"), Column("Next train"), Column("Kind")]
    return [*names, Column("Headway", "min", 2), Column("Bound by")]


def _chain(outcome: Compressed) -> Table:
    plan = outcome.plan
    rows = [
        (
            plan.trains[link.first].name,
            plan.trains[link.second].name + " (next cycle)" * link.closes,
            outcome.whole.kind(link.first, link.second),
            link.headway_s / 60,
            plan.sections[link.section].name,
        )
        for link in outcome.whole.chain
    ]
    return Table("Critical chain", _pair_columns(), rows, [row[0] for row in rows])


def _headways(outcome: Compressed) -> Table:
    plan, net = outcome.plan, outcome.whole.net
    order = np.lexsort((net.second, net.closes, net.first))
    columns = (net.first, net.second, net.closes, net.headway_s(plan) / 60, net.section)
    rows = [
        (
            plan.trains[first].name,
            plan.trains[second].name + " (next cycle)" * closes,
            outcome.whole.kind(first, second),
            headway_min,
            plan.sections[section].name,
        )
        for first, second, closes, headway_min, section in zip(
            *(column[order].tolist() for column in columns), strict=True
        )
    ]
    return Table("Headways", _pair_columns(), rows, [row[0] for row in rows], detail=True)


def _section_rows(outcome: Compressed) -> list[tuple[str, int, float, float, int]]:
    plan = outcome.plan
    size = len(plan.sections)
    # Sorting is many times quicker here than np.unique, which hashes.
    uses = np.sort(plan.train * size + plan.section, kind="stable")
    users = np.bincount(uses[np.diff(uses, prepend=-1) > 0] % size, minlength=size)
    binds = np.bincount([link.section for link in outcome.whole.chain], minlength=size)
    return [
        (part.name, trains, held_s / 60, held_s / outcome.period_s, pairs)
        for part, trains, held_s, pairs in zip(
            plan.sections, users.tolist(), outcome.held_s.tolist(), binds.tolist(), strict=True
        )
    ]


def _sections(outcome: Compressed) -> Table:
    columns = [Column("Section"), Column("Trains"), Column("Blocked", "min", 1)]
    columns += [Column("Occupancy", "%", 1), Column("Critical pairs")]
    return Table("Sections", columns, _section_rows(outcome))


def _trains(outcome: Compressed) -> Table:
    whole = outcome.whole
    rows = [
        (t.name, "basic" if t.basic else "other", t.entry_s, t.entry_s + by_s, i in whole.critical)
        for i, (t, by_s) in enumerate(
            zip(outcome.plan.trains, whole.cycle.shift_s.tolist(), strict=True)
        )
    ]
    columns = [Column("Train"), Column("Kind"), Column("Enters", "clock", 1)]
    columns += [Column("Compressed", "clock", 1), Column("Critical")]
    return Table("Trains", columns, rows, [row[0] for row in rows], detail=True)


def json_data(outcome: Compressed) -> dict[str, Any]:
    plan = outcome.plan
    return {
        "critical": [
            {
                "train": plan.trains[link.first].name,
                "next": plan.trains[link.second].name,
                "headway_min": round(link.headway_s / 60, 8),
                "section": plan.sections[link.section].name,
                "next_cycle": link.closes,
            }
            for link in outcome.whole.chain
        ],
        "conflicts": [
            {
                "a": plan.trains[c.first].name,
                "b": plan.trains[c.second].name,
                "section": plan.sections[c.section].name,
                "start_min": round(c.start_s / 60, 8),
                "end_min": round(c.end_s / 60, 8),
            }
            for c in outcome.conflicts
        ],
        "reordered": [plan.trains[index].name for index in outcome.gave_way],
        "sections": [
            {"name": name, "trains": trains, "occupancy": round(share, 8)}
            for name, trains, _, share, _ in _section_rows(outcome)
        ],
    }
