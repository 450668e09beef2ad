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


_STARTER = """
import os, sys, time
quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
start = time.perf_counter()
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet)
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def process(command):
    """Linux counts a parent's memory into its child's peak, so a small process starts it."""
    command = [sys.executable, "-S", "-c", _STARTER, *map(str, command)]
    done = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE)
    return Cost(*map(float, done.stdout.split()))


def in_turns(commands, rounds):
    """The costs of each. They take turns, so that a busy moment does not favour one."""
    return list(zip(*([*map(process, commands)] for _ in range(rounds)), strict=True))


def sumo_program(name):
    """The program itself: the script that pip installs would add Python's start to its time."""
    import sumo

    return Path(sumo.SUMO_HOME, "bin", name)
