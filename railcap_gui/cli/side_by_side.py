"""Analyses several alternatives at once, each in a process of its own."""

import multiprocessing
import os
import signal
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import suppress

from railcap_gui.design.catalogue import named
from railcap_gui.design.comparison.entries import Outcome, outcome_of
from railcap_gui.study.model import Study
from railcap_gui.traffic.inputs import Inputs

Task = tuple[int, str]
"""An alternative's id, and an analysis's key."""


def _outcomes(inputs: Inputs, tasks: Sequence[Task]) -> dict[Task, Outcome]:
    return {task: outcome_of(named(task[1]), inputs) for task in tasks}


def _end_quietly() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def outcomes_of(study: Study, tasks: Sequence[Task], own_process: bool) -> dict[Task, Outcome]:
    """A new process imports the main program again, so a caller of `main` gets none."""
    inputs = {one.id: study.inputs(one) for one in study.alternatives}
    first, *others = inputs
    found: dict[Task, Outcome] = {}

    def work(number: int) -> tuple[Inputs, list[Task]]:
        return inputs[number], [task for task in tasks if task[0] == number and task not in found]

    cores = os.cpu_count() or 1
    if own_process and others and study.traffic and cores > 1:
        spawn = multiprocessing.get_context("spawn")
        # Whatever another process could not do is done here afterwards.
        with (
            suppress(BrokenExecutor, OSError, NotImplementedError),
            ProcessPoolExecutor(min(len(others), cores, 8), spawn, _end_quietly) as pool,
        ):
            futures = [pool.submit(_outcomes, *work(number)) for number in others]
            found |= _outcomes(*work(first))
            for future in futures:
                found |= future.result()
    for number in inputs:
        found |= _outcomes(*work(number))
    return found
