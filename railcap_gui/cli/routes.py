"""`railcap routes`."""

import argparse

from railcap_gui.analyses.locking.summary import routes_table
from railcap_gui.analyses.result import Column, Figure, Result, Table
from railcap_gui.cli import common
from railcap_gui.errors import InputError

MAX_CONFLICTS = 5_000_000


def configure(parser: common.Parser) -> None:
    common.add_layout(parser)
    common.add_overlap(parser)
    common.add_json(parser)


def run(args: argparse.Namespace) -> None:
    derived = common.load_inputs(args).derived
    counts, routes = derived.net.counts()._asdict(), derived.routes
    if (pairs := (derived.table.locked_cells - len(routes)) // 2) > MAX_CONFLICTS:
        raise InputError(
            f"its {len(routes):,} routes have {pairs:,} conflicts, and at most {MAX_CONFLICTS:,} "
            "can be listed; take a smaller part, or use railcap locking",
            str(args.layout),
        )
    conflicts = [(routes[a].name, routes[b].name, kind) for a, b, kind in derived.table.pairs()]
    if args.json:
        data = {
            "counts": counts,
            "routes": [
                {"name": r.name, "from": r.start, "to": r.end, "length_m": round(r.length_m, 3)}
                for r in routes
            ],
            "conflicts": [{"a": a, "b": b, "kind": kind} for a, b, kind in conflicts],
            "problems": [
                {"message": p.message, "kind": p.kind, "x": p.at[0], "y": p.at[1]}
                for p in derived.problems
            ],
        }
        result = Result("Routes", data=data)
    else:
        result = Result(
            f"Routes of {args.layout.name}",
            [Figure(key, key.capitalize(), value) for key, value in counts.items()],
            [
                routes_table(derived, derived.routes_in(None)),
                Table("Conflicts", [Column("Route"), Column("With"), Column("Kind")], conflicts),
            ],
            warnings=[problem.message for problem in derived.problems],
        )
    common.show(result, args, details=True)


COMMAND = common.Command("routes", "list routes, conflicts and problems", 10, configure, run)
