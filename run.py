"""Runs msrdc-tab from a checkout, with nothing but Python. It makes its own environment in .venv.

python run.py solve examples/tatanld.csv -k 10 --alpha 2    any msrdc-tab command
python run.py test [PYTEST ARGUMENTS]                       the tests
python run.py lint                                          ruff and mypy
python run.py benchmark NAME [ARGUMENTS]                    benchmarks/NAME.py
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Installs the project with these extras, unless that was done for this pyproject.toml."""
    recipe = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = HOME / f"installed-{extras}"
    if stamp.exists() and stamp.read_text() == recipe:
        return
    print(f"Installing into {HOME}. This happens once.", file=sys.stderr)
    if not (PYTHON.exists() and any(HOME.glob("installed-*"))):
        venv.create(HOME, with_pip=True)
    command = [PYTHON, "-m", "pip", "install", "--quiet", "--editable", f"{ROOT}[{extras}]"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}\nThe installation failed.")
    stamp.write_text(recipe)


def run(*arguments: object, folder: Path | None = None) -> int:
    # Ctrl-C is for the child, which prints its best solution so far.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call([PYTHON, *map(str, arguments)], cwd=folder)


def main(arguments: list[str]) -> int:
    match arguments:
        case ["test", *rest]:
            install("test")
            return run("-m", "pytest", "-q", "-n", "2", *rest, folder=ROOT)
        case ["lint"]:
            install("test,lint")
            checks = [("ruff", "check"), ("ruff", "format", "--check"), ("mypy",)]
            return max(run("-m", *check, folder=ROOT) for check in checks)
        case ["benchmark", name, *rest]:
            install("plot,xlsx")
            return run(ROOT / "benchmarks" / f"{name}.py", *rest)
    install("plot,xlsx")
    return run("-m", "msrdc_tab", *arguments)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("msrdc-tab needs Python 3.11 or later.")
    sys.exit(main(sys.argv[1:]))
