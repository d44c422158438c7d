"""A full disk, a run with no solution or a job scheduler must not cost a result."""

import json
import signal
from contextlib import contextmanager, nullcontext
from pathlib import Path

import pytest

from tests.cli.test_commands import run

resource = pytest.importorskip("resource", reason="needs POSIX")

PROBLEM = "street.csv --nodes nodes.csv --alpha 2"


@pytest.fixture(autouse=True)
def street(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    edges = "".join(f"{v},{v + 1},{v % 7 + 1}\n" for v in range(30))
    Path("street.csv").write_text("u,v,weight\n" + edges)
    Path("nodes.csv").write_text(
        "node,lon,lat\n" + "".join(f"{v},7.{v:03},50\n" for v in range(31))
    )


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@contextmanager
def files_of_at_most(size):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize(
    ("command", "option", "name", "size"),
    [
        ("solve", "--out", "saved", 500),
        ("solve", "--out", "saved.geojson", 500),
        ("solve", "--out", "saved.gpkg", 50_000),
        ("solve", "--certificate", "saved.json", 50),
        ("solve", "--plot", "saved.svg", 500),
        ("solve", "--tables", "saved", 500),
        ("curve", "--out", "saved.csv", 50),
    ],
)
def test_a_failed_write_changes_nothing_and_the_result_is_printed(command, option, name, size):
    run(f"{command} {PROBLEM} -k 1 {option} {name}")
    before = files()
    with files_of_at_most(size):
        done = run(f"{command} {PROBLEM} -k 2 {option} {name}", code=2)
    assert files() == before
    assert "optimal" in done.stdout
    assert "cannot write to" in done.stderr and name in done.stderr


def test_one_failed_output_does_not_cost_the_next():
    with files_of_at_most(1000):
        run(f"solve {PROBLEM} -k 1 --out saved.geojson --certificate proof.json", code=2)
    assert sorted(map(str, files())) == ["nodes.csv", "proof.json", "street.csv"]


@pytest.mark.filterwarnings("ignore::msrdc_tab.InputWarning")
@pytest.mark.parametrize("out", ["saved", "saved.geojson"])
def test_a_run_with_no_solution_keeps_the_earlier_plan(out):
    run(f"solve {PROBLEM} -k 1 --out {out}")
    Path("saved.svg").write_text("an earlier picture")
    before = files()
    done = run(
        f"solve {PROBLEM} -k 1 --max-radius 1 --start {out} --out {out} --plot saved.svg", code=3
    )
    assert files() == before
    assert "no solution to save" in done.stderr


@pytest.mark.parametrize("command", ["solve", "curve", "center"])
def test_sigterm_ends_a_run_with_its_result_however_often_it_comes(command, monkeypatch):
    def terminate(state):
        if state.cost is not None:
            try:
                signal.raise_signal(signal.SIGTERM)
            finally:
                signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(f"msrdc_tab.cli.{command}.progress_line", lambda: nullcontext(terminate))
    usual = signal.getsignal(signal.SIGTERM)
    words = f"{command} street.csv -k 4 --json {'--alpha 2' * (command != 'center')}"
    answer = json.loads(run(words, code=4).stdout)
    last = answer[-1] if command == "curve" else answer
    assert (last["status"], last["cost"] > 0) == ("limit", True)
    assert signal.getsignal(signal.SIGTERM) == usual
