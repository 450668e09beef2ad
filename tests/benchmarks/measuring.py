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


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def process(command):
    """Linux only."""
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    child = subprocess.Popen([*map(str, command)], cwd=ROOT, **quiet)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise RuntimeError(f"{command} ended with {child.returncode}")
    cpu_s = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - start, cpu_s, usage.ru_maxrss / 1024)


def in_turns(commands, rounds):
    """The costs of each. They take turns, so that a busy moment does not favour one."""
    return list(zip(*([*map(process, commands)] for _ in range(rounds)), strict=True))


def sumo_program(name):
    """The program itself: the script that pip installs would add Python's start to its time."""
    import sumo

    return Path(sumo.SUMO_HOME, "bin", name)
