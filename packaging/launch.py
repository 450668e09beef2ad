"""Sets Railcap up in .venv, then runs or tests it. Needs nothing but Python.

python packaging/launch.py run [ARGUMENTS]    the window, on an example if no file is given
python packaging/launch.py test [ARGUMENTS]   the tests; arguments go to pytest
python packaging/launch.py oldest [ARGUMENTS] the tests, at the lowest versions of the libraries
python packaging/launch.py lint               ruff, mypy and import-linter
python packaging/launch.py wheel              builds a wheel and checks it, apart from this folder
python packaging/launch.py freeze             builds the stand-alone application and checks it
python packaging/launch.py bench [PARTS]      the benchmark, on Linux
"""

# Old Pythons must be able to parse this file to reach the message about their age, so annotations
# that they cannot evaluate are quoted.
import hashlib
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
EXTRAS = {
    "run": [],
    "test": ["test"],
    "oldest": ["test"],
    "lint": ["lint", "test"],
    "wheel": [],
    "freeze": ["freeze"],
    "bench": ["bench", "test"],
}
CHECKS = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"])


def program(name: str) -> str:
    return str(VENV / "Scripts" / f"{name}.exe" if os.name == "nt" else VENV / "bin" / name)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def lowest_versions() -> "list[str]":
    """Each library at the release that pyproject.toml names as the least."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    bounds = [re.fullmatch(r"(.+)>=([0-9.]+)", line) for line in project["dependencies"]]
    if not all(bounds):
        sys.exit("Every dependency in pyproject.toml needs a lower bound, as in name>=1.2")
    # OR-Tools has a build number as the third part, so there is no 9.15.0.
    return [f"{b[1]}=={b[2]}{'.*' * (b[1] == 'ortools')}" for b in bounds if b]


def set_up(extras: "list[str]", pins: "list[str]") -> None:
    """Does nothing while the last installation still fits."""
    stamp = VENV / "railcap-installed.txt"
    # An editable installation holds the folder's path, so moving the folder outdates it too.
    recipe = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    digest = hashlib.sha256(recipe).hexdigest()
    installed = stamp.read_text().split() if stamp.is_file() else []
    if installed[:1] == [digest] and starts("-c", ""):
        if set(extras) <= set(installed):
            return
        extras = sorted({*extras, *installed[1:]})
    if not starts("-m", "pip", "--version"):
        say(f"Making a private Python environment in {VENV}")
        if subprocess.call([sys.executable, "-m", "venv", "--clear", str(VENV)], stdout=2):
            sys.exit(
                "The environment could not be made. Check that the folder is writable. "
                "On Debian and Ubuntu, first run: sudo apt-get install python3-venv"
            )
    say("Installing Railcap's libraries. The first time, this takes a few minutes.")
    target = f".[{','.join(extras)}]" if extras else "."
    pip = [program("python"), "-m", "pip", "install", "--disable-pip-version-check", "--quiet"]
    # Standard output is kept for Railcap's own, which may be JSON.
    if subprocess.call([*pip, "--editable", target, *pins], cwd=ROOT, stdout=2):
        sys.exit(
            "The libraries could not be installed; pip's reason is above. Check the internet "
            "connection and run this command again. If no version of a library fits, use a "
            "64-bit Python that is one release older."
        )
    stamp.write_text(" ".join([digest, *extras]))


def starts(*arguments: str) -> bool:
    try:
        done = subprocess.run([program("python"), *arguments], capture_output=True)
    except OSError:
        return False
    return done.returncode == 0


def run(arguments: "list[str]") -> int:
    # In the caller's folder, so that relative file names mean what was typed.
    return subprocess.call([program("python"), "-m", "railcap_gui", *(arguments or ["--example"])])


def test(arguments: "list[str]") -> int:
    environment = dict(os.environ, QT_QPA_PLATFORM="offscreen")
    if environment.get("RAILCAP_DATA"):
        environment["RAILCAP_DATA"] = str(Path(environment["RAILCAP_DATA"]).resolve())
    workers = str(min(os.cpu_count() or 1, 2))
    command = [program("python"), "-m", "pytest", "-n", workers, *arguments]
    return subprocess.call(command, cwd=ROOT, env=environment)


def lint(arguments: "list[str]") -> int:
    failures = [subprocess.call([program(name), *rest], cwd=ROOT) for name, *rest in CHECKS]
    return int(any(failures))


def wheel(arguments: "list[str]") -> int:
    """Installs it, or what the argument names (such as a git URL), over the same libraries."""
    pip = [program("python"), "-m", "pip", "--disable-pip-version-check", "--quiet"]
    with tempfile.TemporaryDirectory() as folder:
        site = Path(folder, "site")
        if subprocess.call([*pip, "wheel", "--no-deps", "-w", folder, *(arguments or [str(ROOT)])]):
            return 1
        built = str(next(Path(folder).glob("*.whl")))
        if subprocess.call([*pip, "install", "--no-deps", "--target", str(site), built]):
            return 1
        # The assertion makes sure that it is not the checkout that is tested.
        script = (
            "import sys, railcap_gui.bundled as b, railcap_gui.cli as c; "
            "assert '_bundled' in b.DOCS.parts and b.DOCS.is_relative_to(sys.argv[1]), b.DOCS; "
            "sys.exit(c.main(['selftest']))"
        )
        command = [program("python"), "-c", script, str(site.resolve())]
        return subprocess.call(command, cwd=folder, env=dict(os.environ, PYTHONPATH=str(site)))


def freeze(arguments: "list[str]") -> int:
    spec = str(ROOT / "packaging" / "railcap.spec")
    built = ROOT / "dist" / "Railcap" / ("railcap.exe" if os.name == "nt" else "railcap")
    failed = subprocess.call([program("pyinstaller"), "--noconfirm", spec, *arguments], cwd=ROOT)
    return failed or subprocess.call([str(built), "selftest"], cwd=tempfile.gettempdir())


def bench(arguments: "list[str]") -> int:
    return subprocess.call([program("python"), "-m", "tests.benchmarks", *arguments], cwd=ROOT)


def main(arguments: "list[str]") -> int:
    global VENV
    if sys.version_info[:2] < OLDEST_PYTHON:
        say(
            "Railcap needs Python {}.{} or later, and this is Python {}.{}. Get a newer one from "
            "https://www.python.org/downloads/ and run this command with it.".format(
                *OLDEST_PYTHON, *sys.version_info[:2]
            )
        )
        return 1
    if not arguments or arguments[0] not in EXTRAS:
        say(__doc__)
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    command = arguments[0]
    if command in ("test", "oldest"):
        sys.path.insert(0, str(ROOT))
        from railcap_gui.qtcheck import missing_libraries_message

        message = missing_libraries_message(need_display=False)
        if message:
            say(message)
            return 1
    if command == "oldest":
        VENV = ROOT / ".venv-oldest"
    set_up(EXTRAS[command], lowest_versions() if command == "oldest" else [])
    commands = {
        "run": run,
        "test": test,
        "oldest": test,
        "lint": lint,
        "wheel": wheel,
        "freeze": freeze,
        "bench": bench,
    }
    return commands[command](arguments[1:])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
