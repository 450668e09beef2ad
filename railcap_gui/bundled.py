"""Where the icons, examples and manual are, in a checkout and once installed."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

RESOURCES = _ROOT / "resources"
DOCS = _ROOT / "docs"
EXAMPLES = RESOURCES / "examples"
EXAMPLE = EXAMPLES / "Through station.railcap"
"""The one that `railcap --example` opens."""
