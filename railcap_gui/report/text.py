"""A result as plain text, for the command line."""

from collections.abc import Sequence

from railcap_gui.analyses.result import Result, Table


def result_text(result: Result, details: bool = False) -> str:
    blocks = list(filter(None, [result.title, result.headline]))
    if result.not_carried:
        lines = (f"  {name}: {reason}" for name, reason in result.not_carried)
        blocks.append("\n".join(["NOT CARRIED, and not in the figures:", *lines]))
    if result.warnings:
        blocks.append("\n".join(f"Warning: {warning}" for warning in result.warnings))
    if result.figures:
        blocks.append(_aligned([[f.label, f.text] for f in result.figures], [False, False]))
    blocks += [table_text(t) for t in result.tables if t.rows and (details or not t.detail)]
    if result.notes:
        blocks.append("\n".join(result.notes))
    return "\n\n".join(blocks)


def table_text(table: Table) -> str:
    rows = [
        [c.text(value) for c, value in zip(table.columns, row, strict=True)] for row in table.rows
    ]
    numeric = [
        not any(isinstance(row[i], str) for row in table.rows) for i in range(len(table.columns))
    ]
    return f"{table.title}\n{_aligned([[c.heading for c in table.columns], *rows], numeric)}"


def _aligned(rows: Sequence[Sequence[str]], to_right: Sequence[bool]) -> str:
    # One very long cell must not push its column out for every row.
    widths = [min(60, max(map(len, column))) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  "
        + "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, to_right, strict=True)
        ).rstrip()
        for row in rows
    )
