"""What the parts of the benchmark share."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
KOELN, LARGE, REGION = "koeln_hbf.osm", "koeln_node_large.osm", "cologne-railway.osm.pbf"
RAILCAP = [sys.executable, "-m", "railcap_gui"]


class Row(NamedTuple):
    work: str
    target: str
    measured: str
    met: bool


def data(name):
    return Path(os.environ["RAILCAP_DATA"]).resolve() / name


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def ms_row(work, target_ms, times_s):
    median_ms, worst_ms = 1000 * statistics.median(times_s), 1000 * max(times_s)
    text = f"{median_ms:,.0f} ms (worst {worst_ms:,.0f})"
    return Row(work, f"{target_ms:,} ms", text, median_ms <= target_ms)


def process(command):
    """Wall seconds and peak megabytes of a whole process. Linux only."""
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    child = subprocess.Popen([*map(str, command)], cwd=ROOT, **quiet)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise RuntimeError(f"{command} ended with {child.returncode}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def in_turns(commands, rounds):
    """The median of each. They take turns, so that a busy moment does not favour one."""
    runs = [[process(command) for command in commands] for _ in range(rounds)]
    return [
        tuple(map(statistics.median, zip(*own, strict=True))) for own in zip(*runs, strict=True)
    ]


def sumo_program(name):
    """The program itself: the script that pip installs would add Python's start to its time."""
    import sumo

    return Path(sumo.SUMO_HOME, "bin", name)
