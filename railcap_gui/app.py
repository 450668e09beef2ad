"""Internal. Starts the window."""

from collections.abc import Collection
from pathlib import Path


def run(path: Path | None, extra_railways: Collection[str], example: bool) -> int:
    raise SystemExit("The window is not part of this build; see railcap --help for the commands.")
