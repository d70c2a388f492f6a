"""Set labrig up in .venv and run it. This needs only Python 3.11 or later.

python run.py demo     a simulated test; any other labrig command works too
python run.py          the window
python run.py test     the tests; further arguments go to pytest
python run.py lint     ruff, mypy and import-linter
python run.py bench    the benchmarks; also: endurance, accuracy
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / ("python.exe" if os.name == "nt" else "python"))
TASKS = {
    "test": [[PYTHON, "-m", "pytest", "-n", "auto", "--maxprocesses", "8"]],
    "lint": [
        [PYTHON, "-m", "ruff", "check"],
        [PYTHON, "-m", "ruff", "format", "--check"],
        [PYTHON, "-m", "mypy"],
        [str(SCRIPTS / "lint-imports")],
    ],
    "bench": [[PYTHON, "-m", "benchmarks.speed"]],
    "endurance": [[PYTHON, "-m", "benchmarks.endurance"]],
    "accuracy": [[PYTHON, "-m", "benchmarks.accuracy"]],
}


def set_up(extra: str) -> None:
    """Install, unless that was done already for this folder and these requirements."""
    stamp = VENV / "labrig-installed.txt"
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if Path(PYTHON).exists() and stamp.exists() and stamp.read_text().startswith(state + extra):
        return
    print("Setting up .venv. The first time, this takes a few minutes.", file=sys.stderr)
    steps = [
        [sys.executable, "-m", "venv", str(VENV)],
        [PYTHON, "-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", f".{extra}"],
    ]
    for step in steps:
        if subprocess.run(step, cwd=ROOT, stdout=sys.stderr, check=False).returncode:
            sys.exit(
                "The set-up failed; the cause is above. It needs a network connection and, on "
                "Debian or Ubuntu, the package python3-venv."
            )
    stamp.write_text(state + extra)


def call(command: list[str], folder: Path | None) -> int:
    process = subprocess.Popen(command, cwd=folder)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:  # the command got Ctrl-C too, and must be left to save its test
            continue


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("labrig needs Python 3.11 or later.")
    if not arguments or arguments[0] not in TASKS:
        set_up("")
        return call([PYTHON, "-m", "labrig", *arguments], None)
    set_up("[dev]")
    return max(abs(call(command + arguments[1:], ROOT)) for command in TASKS[arguments[0]])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
