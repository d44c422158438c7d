"""Runs msrdc-tab from a checkout, with nothing but Python. It makes its own environment in .venv.

python run.py solve examples/tatanld.csv -k 10 --alpha 2    any msrdc-tab command
python run.py test [PYTEST ARGUMENTS]                       the tests
python run.py lint                                          ruff and mypy
python run.py benchmark NAME [ARGUMENTS]                    benchmarks/NAME.py
"""

import hashlib
import os
import re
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
    stamps = [HOME / f"installed-{extra}" for extra in extras.split(",")]
    if all(stamp.exists() and stamp.read_text() == recipe for stamp in stamps):
        return
    say(f"Installing into {HOME}. This happens once, and takes about a minute.")
    if not (PYTHON.exists() and any(HOME.glob("installed-*"))):
        venv.create(HOME, with_pip=True)
    if failure_of_pip("--only-binary=:all:", "--editable", f"{ROOT}[{extras}]"):
        install_piecemeal(extras)
    say("  compiling")  # pip would use one core, and compile every package's tests too.
    compiling = [PYTHON, "-m", "compileall", "-qq", "-j0", "-x", r"[/\\]tests[/\\]", "."]
    warming = [PYTHON, "-m", "msrdc_tab.scout.warming"]
    with subprocess.Popen(warming, cwd=HOME, stderr=subprocess.DEVNULL):
        subprocess.call([*compiling, ROOT / "msrdc_tab"], cwd=HOME, stderr=subprocess.DEVNULL)
    for stamp in stamps:
        stamp.write_text(recipe)


def install_piecemeal(extras: str) -> None:
    """Leaves out each optional package that has no wheel here. No marker can say so for musl."""
    import tomllib  # Not at the top, where a Python that is too old would stumble over it.

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed = [name for name in project["dependencies"] if ";" not in name]
    if failure := failure_of_pip(*needed) or failure_of_pip("--no-deps", "--editable", str(ROOT)):
        sys.exit(f"{failure}\nThe installation failed.")
    optional, pending = [n for n in project["dependencies"] if n not in needed], extras.split(",")
    for extra in pending:
        for name in project["optional-dependencies"][extra]:
            if name.startswith("msrdc-tab["):
                pending += name.removeprefix("msrdc-tab[").removesuffix("]").split(",")
            else:
                optional.append(name)
    for name in optional:
        if failure_of_pip("--only-binary=:all:", name):
            say(f"  going without {name.partition(';')[0]}, which cannot be installed here")


def failure_of_pip(*arguments: str) -> str:
    """Runs `pip install` and says how far it is. Returns its output if it failed."""
    command = [PYTHON, "-u", "-m", "pip", "install", "--no-compile", *arguments]
    output = ""
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    ) as pip:
        for line in pip.stdout:
            output += line
            if package := re.match(r"Collecting ([\w.-]+)", line):
                say(f"  fetching {package[1]}")
            elif line.startswith("Installing collected packages"):
                say("  unpacking")
    return (output or "pip said nothing.") if pip.returncode else ""


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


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
            for path in rest:
                if path.startswith("../shared") and not Path(path).exists():
                    sys.exit(
                        f"{path} is missing. The suites of public networks are not part of this "
                        "repository: name a cases file of your own, or run "
                        "`python run.py benchmark compare`, which makes its own cases."
                    )
            install("plot,geo,xlsx")
            return run(ROOT / "benchmarks" / f"{name}.py", *rest)
    install("plot,geo,xlsx")
    return run("-m", "msrdc_tab", *arguments)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("msrdc-tab needs Python 3.11 or later.")
    sys.exit(main(sys.argv[1:]))
