"""A **step** is a segment in one direction. Only this module knows how steps are numbered."""

from collections.abc import Sequence
from typing import TypeAlias

Step: TypeAlias = int
"""A plain number, so that it can index the tracknet's lists."""


def steps_on(segment: int) -> tuple[Step, Step]:
    """Along the segment's line, and against it."""
    return 2 * segment, 2 * segment + 1


def segment_of(step: Step) -> int:
    return step >> 1


def reverse(step: Step) -> Step:
    return step ^ 1


def reversed_steps(steps: Sequence[Step]) -> tuple[Step, ...]:
    """The same track, run from its other end."""
    return tuple(step ^ 1 for step in reversed(steps))


def is_backward(step: Step) -> bool:
    """Whether it runs against the order of its line's points."""
    return step & 1 == 1
