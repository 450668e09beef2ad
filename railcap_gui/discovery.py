"""Finds the modules of a package, so that a new command or analysis needs no list."""

import importlib
import pkgutil
from collections.abc import Container
from typing import TypeVar

T = TypeVar("T")


def discover(
    package: str, attribute: str, kind: type[T], only: Container[str] | None = None
) -> list[T]:
    """The values called `attribute` in the package's modules and sub-packages."""
    found = []
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        if only is not None and module.name not in only:
            continue
        value = getattr(importlib.import_module(f"{package}.{module.name}"), attribute, None)
        if isinstance(value, kind):
            found.append(value)
    return found
