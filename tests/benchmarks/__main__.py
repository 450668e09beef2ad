"""Prints the table of docs/performance.md. Name some parts to run only those."""

import compileall
import os
import platform
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from tests.benchmarks.measuring import ROOT

PARTS = {
    "edits": "window.edit_rows",
    "drags": "window.drag_rows",
    "schematic": "window.schematic_rows",
    "frames": "window.frame_rows",
    "stalls": "window.stall_rows",
    "start": "window.start_rows",
    "peer": "processes.peer_rows",
    "commands": "processes.command_rows",
    "growth": "processes.growth_rows",
    "junction": "solvers.junction_rows",
    "network": "solvers.network_rows",
    "capacity": "plans.capacity_rows",
    "plans": "plans.plan_rows",
    "delays": "delays.rows",
    "design": "designs.rows",
    "restoring": "designs.restoring_rows",
    "running": "running.run_rows",
    "headways": "headways.rows",
    "foes": "foes.rows",
}


def print_part(part):
    module, function = PARTS[part].split(".")
    if module == "window":
        from railcap_gui.app.start import application

        application()
    for row in getattr(import_module(f"tests.benchmarks.{module}"), function)():
        met = "yes" if row.met else "**no**"
        print(f"| {row.work} | {row.target} | {row.measured} | {met} |", flush=True)


def main(parts):
    if not sys.platform.startswith("linux") or not os.environ.get("RAILCAP_DATA"):
        return "The benchmark runs on Linux, with RAILCAP_DATA naming the folder of real stations."
    if not set(parts) <= set(PARTS):
        return f"The parts are: {', '.join(PARTS)}"
    if not os.environ.get("DISPLAY") and not os.environ.get("WAYLAND_DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    # As pip leaves it; otherwise each process might compile the source again.
    compileall.compile_dir(ROOT / "railcap_gui", quiet=1)
    if len(parts) == 1:
        return print_part(parts[0])
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    chip = next((line.split(": ")[1] for line in lines if "model name" in line), platform.machine())
    screen = os.environ.get("QT_QPA_PLATFORM", "a display")
    cores = len(os.sched_getaffinity(0))
    print(f"{cores} cores of {chip}; Python {platform.python_version()}; {screen}\n")
    print("| work | target | measured | met |\n|---|---|---|---|", flush=True)
    # A process for each part, so that none finds another's caches.
    command = [sys.executable, "-m", "tests.benchmarks"]
    return max(subprocess.call([*command, part], cwd=ROOT) != 0 for part in parts or PARTS)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
