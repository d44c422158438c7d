"""A folder keeps what had finished, and a later run solves only the rest."""

import errno
import json
import shutil
import signal
import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path

import polars as pl
import psutil
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.batch.folder import open_folder
from msrdc_tab.batch.jobs import Outcome, Settings
from msrdc_tab.cli import main
from tests.batch.support import (
    PATH_CSV,
    acting,
    hang,
    is_gone,
    path_instance,
    python,
    signatures,
    wait_for,
)
from tests.shared import ROOT

SCRIPT = """
import ctypes, os, pathlib
import networkx as nx
import msrdc_tab as mt

def cost(radius):
    if radius == 6 and os.path.exists("stall"):
        pathlib.Path(str(os.getpid())).touch()
        ctypes.PyDLL(None).sleep(600)  # It holds the interpreter's lock, as compiled code may.
    return radius

def instance(length):
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, length, "weight")
    return mt.Instance(graph, k=1, facilities=[0], cost=cost)

def instances():
    yield from map(instance, [1, 2, 3])
    pathlib.Path("fed").touch()  # With one worker, this comes after the second result is filed.
    yield instance(4)

mt.solve_many(instances(), workers=1, out="out")
"""


def query(folder, sql):
    return CliRunner().invoke(main, ["query", str(folder), sql, "--csv"])


def solved_again(before, after):
    """The names whose row is new. No two solves take the very same time."""
    return after.join(before, on=["name", "seconds"], how="anti")["name"].to_list()


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT], ids=lambda stop: stop.name)
def test_a_stopped_run_leaves_no_worker_and_resumes(stop, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "stall").touch()
    with python("script.py", cwd=tmp_path) as first:
        (worker,) = wait_for(lambda: signatures(tmp_path))
        wait_for((tmp_path / "fed").exists)
        with pytest.raises(mt.InputError, match="another batch is running"):
            mt.solve_many([], out=tmp_path / "out")
        assert "another batch is running" in query(tmp_path / "out", "batch_statuses").stderr
        first.send_signal(stop)
        first.wait()
    assert wait_for(lambda: is_gone(worker))
    shutil.copytree(tmp_path / "out", tmp_path / "copy")
    with closing(sqlite3.connect(tmp_path / "copy/journal.sqlite")) as journal:
        seconds = [row[0] for row in journal.execute("SELECT seconds FROM records ORDER BY name")]
    assert len(seconds) == 2
    if stop == signal.SIGINT:
        assert pl.read_parquet(tmp_path / "out/results.parquet")["cost"].to_list() == [2, 4]
    asked = query(tmp_path / "out", "SELECT name, cost FROM results")
    assert asked.stdout.split() == ["name,cost", "0,2.0", "1,4.0"]
    assert ("was killed with 2 of" in asked.stderr) == (stop == signal.SIGKILL)
    (tmp_path / "stall").unlink()
    with python("script.py", cwd=tmp_path) as second:
        assert second.wait() == 0
    results = pl.read_parquet(tmp_path / "out/results.parquet")
    assert results["cost"].to_list() == [2, 4, 6, 8]
    assert results["seconds"].to_list()[:2] == seconds


def test_sigterm_to_every_process_of_a_job_stops_the_command_like_ctrl_c(tmp_path):
    (tmp_path / "path.csv").write_text(PATH_CSV)
    shutil.copy(ROOT / "examples/tatanld.csv", tmp_path)
    (tmp_path / "cases.csv").write_text(
        "name,graph,k,prune\nquick,path.csv,1,\nendless,tatanld.csv,9,none\n"
    )
    journal = tmp_path / "out/journal.sqlite-wal"
    words = "-m msrdc_tab batch cases.csv --out out --workers 1"
    with python(*words.split(), cwd=tmp_path) as run:
        wait_for(lambda: journal.exists() and b"optimal" in journal.read_bytes())
        (worker,) = psutil.Process(run.pid).children()
        worker.terminate()
        with pytest.raises(psutil.TimeoutExpired):
            worker.wait(0.2)
        run.terminate()
        assert run.wait() == 130 and "the same command resumes" in run.stdout.read()
    assert is_gone(worker.pid)
    results = pl.read_parquet(tmp_path / "out/results.parquet")
    assert results["name", "status"].rows() == [("quick", "optimal")]


def test_a_killed_run_shows_its_own_cases_with_their_columns(tmp_path):
    shutil.copytree(Path(__file__).parent / "format_2", tmp_path, dirs_exist_ok=True)
    carried = pl.DataFrame({"name": ["old", "new"], "note": ["kept", "added"]})
    with open_folder(tmp_path / "out") as folder:
        folder.journal.record("old", "before", Settings(), Outcome("optimal", 1), None)
        folder.begin(carried)
        folder.journal.want(0, "old", "its file has changed")
        folder.journal.want(1, "new", "key")
        folder.journal.record("new", "key", Settings(), Outcome("optimal", 7), None)
        shutil.copytree(tmp_path / "out", tmp_path / "killed")
    asked = query(tmp_path / "killed", "SELECT name, cost, note FROM results")
    assert asked.stdout.split() == ["name,cost,note", "new,7.0,added"]
    assert query(tmp_path / "killed", "batch_statuses").stderr == ""


@pytest.mark.parametrize("version", [1, 2])
def test_a_run_of_an_earlier_release_that_was_killed_can_be_queried(version, tmp_path):
    shutil.copytree(Path(__file__).parent / f"format_{version}/out", tmp_path, dirs_exist_ok=True)
    questions = [f"SELECT name, cost FROM {name} ORDER BY 1, 2" for name in ("results", "balls")]
    before = [query(tmp_path, sql).stdout for sql in questions]
    for path in tmp_path.glob("*.parquet"):
        path.unlink()
    (tmp_path / ".batch-staging").mkdir()
    assert [query(tmp_path, sql).stdout for sql in questions] == before != ["", ""]


def test_only_failed_and_changed_cases_are_solved_again(tmp_path):
    for name in ("same.csv", "edited.csv", "moved.csv"):
        (tmp_path / name).write_text(PATH_CSV)
    cases = tmp_path / "cases.csv"
    cases.write_text(
        "name,graph,k,note\ndropped,same.csv,1,\nsame,same.csv,1,old\nedited,edited.csv,1,\n"
        "option,same.csv,1,\nfailed,late.csv,1,\n"
    )
    before = mt.solve_many(cases, workers=1, out=tmp_path / "out")
    assert before["cost"].to_list() == [4, 4, 4, 4, None]

    (tmp_path / "edited.csv").write_text(PATH_CSV.replace("4", "5"))
    (tmp_path / "late.csv").write_text(PATH_CSV)
    cases.write_text(
        "name,graph,k,note\nedited,edited.csv,1,\noption,same.csv,2,\nfailed,late.csv,1,\n"
        "same,moved.csv,1,new\n"
    )
    after = mt.solve_many(cases, workers=1, out=tmp_path / "out", time_limit=600)
    assert solved_again(before, after) == ["edited", "option", "failed"]
    assert after["cost"].to_list() == [5, 2, 4, 4]
    assert after["note"][-1] == "new"
    balls = pl.read_parquet(tmp_path / "out/balls.parquet")
    totals = balls.group_by("name", maintain_order=True).agg(pl.sum("cost"))
    assert totals.equals(after.select("name", "cost"))


def test_a_limit_is_tried_again_only_under_other_limits(tmp_path):
    stall = tmp_path / "stall"
    stall.touch()
    name = str(stall)
    instances = [acting(lambda: Path(name).exists() and hang())]
    first = mt.solve_many(instances, out=tmp_path, time_limit=0.1)
    assert first["status"][0] == "limit"
    stall.unlink()
    assert mt.solve_many(instances, out=tmp_path, time_limit=0.1).equals(first)
    assert mt.solve_many(instances, out=tmp_path, time_limit=600)["status"][0] == "optimal"


def test_a_failing_source_of_instances_keeps_the_finished_rows(tmp_path):
    def instances():
        yield from map(path_instance, [1, 2, 3])
        raise LookupError

    with pytest.raises(LookupError):
        mt.solve_many(instances(), workers=1, out=tmp_path)
    assert pl.read_parquet(tmp_path / "results.parquet")["cost"].to_list()[:2] == [1, 2]


def test_tables_are_exported_inside_the_folder_whatever_the_name(tmp_path):
    instances = {"plain": path_instance(1), "Plain": path_instance(2), "../up": path_instance(3)}
    instances |= {name: path_instance(4) for name in ("aux", "nul.txt", "com1")}
    out = tmp_path / "out"
    first = mt.solve_many(instances, workers=1, out=out, prune="dominance", tables=True)
    assert first["tables"][0] == "tables/plain"
    assert len({place.lower() for place in first["tables"]}) == 6
    assert not {Path(place).stem for place in first["tables"]} & {"aux", "nul", "com1"}
    for place, cost in first.select("tables", "cost").rows():
        assert (out / place).resolve().parent == (out / "tables").resolve()
        tables = mt.read_tables(out / place)
        assert tables[tables.root]["cost"].min() == cost
    shutil.rmtree(out / "tables/plain")
    second = mt.solve_many(instances, workers=1, out=out, prune="dominance", tables=True)
    assert solved_again(first, second) == ["plain"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("results.parquet", "mine", "no batch.json"),
        ("batch.json", "[]", "not written by a batch"),
        ("batch.json", json.dumps({"format": "msrdc-tab batch", "version": 99}), "version 99"),
    ],
)
def test_a_foreign_folder_is_left_as_it_is(name, content, cause, tmp_path):
    (tmp_path / name).write_text(content)
    with pytest.raises(mt.InputError, match=cause):
        mt.solve_many([], out=tmp_path)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {name: content}


def test_a_journal_that_another_program_holds_is_not_called_damaged(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, timeout=0))
    with open_folder(tmp_path / "out") as folder:
        folder.begin(None)
        folder.journal.want(0, "new", "key")
        folder.journal.record("new", "key", Settings(), Outcome("optimal", 7), None)
        folder.journal.record("dropped", "key", Settings(), Outcome("optimal", 8), None)
        killed = shutil.copytree(tmp_path / "out", tmp_path / "killed")
    with closing(sqlite3.connect(killed / "journal.sqlite")) as viewer:
        viewer.execute("SELECT * FROM records").fetchall()
        with pytest.raises(mt.InputError, match="another program has it open") as refusal:
            mt.solve_many([], out=killed)
        assert "delete" not in str(refusal.value)
        assert "another program" in query(killed, "batch_statuses").stderr
    assert query(killed, "SELECT name FROM results").stdout.split() == ["name", "new"]


def test_a_write_that_fails_leaves_the_old_files_and_loses_no_result(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / "format_2", tmp_path, dirs_exist_ok=True)
    shutil.copy(tmp_path / "path.csv", tmp_path / "late.csv")
    out, write = tmp_path / "out", Path.write_bytes
    before = {path: path.read_bytes() for path in out.glob("*.parquet")}

    def write_until_full(path, content):
        if path.name == "uncovered.parquet":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", write_until_full)
        with pytest.raises(mt.InputError, match=r"uncovered\.parquet: No space.*resumes"):
            mt.solve_many(tmp_path / "cases.csv", out=out)
    assert {path: path.read_bytes() for path in out.glob("*.parquet")} == before
    with pytest.warns(mt.InputWarning, match="5 of its cases finished"):
        assert mt.query(out, "SELECT cost FROM results WHERE name = 'late'").item() == 4


def test_a_damaged_journal_is_named(tmp_path):
    mt.solve_many([], out=tmp_path)
    (tmp_path / "journal.sqlite").write_text("damaged" * 1000)
    with pytest.raises(mt.InputError, match=r"cannot open journal\.sqlite.*delete it"):
        mt.solve_many([], out=tmp_path)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_folder_of_each_format_opens_and_resumes(version, tmp_path):
    """Each fixture was written once, when late.csv was missing. Never write one again."""
    shutil.copytree(Path(__file__).parent / f"format_{version}", tmp_path, dirs_exist_ok=True)
    cases, out = tmp_path / "cases.csv", tmp_path / "out"
    before = pl.read_parquet(out / "results.parquet")
    balls = pl.read_parquet(out / "balls.parquet")
    assert json.loads((out / "batch.json").read_text())["version"] == version
    assert before["status"].to_list() == ["optimal", "optimal", "infeasible", "limit", "error"]
    unmeasured = mt.query(out, "SELECT name, vertices FROM stats")
    # The command passes its own defaults, none of which may count as a change.
    assert "4 kept" in CliRunner().invoke(main, ["batch", str(cases), "--out", str(out)]).output
    shutil.copy(tmp_path / "path.csv", tmp_path / "late.csv")
    after = mt.solve_many(cases, out=out)
    assert after.select(before.columns).head(4).equals(before.head(4))
    assert after["warnings"].is_not_null().to_list() == [version > 1, version > 2, *[False] * 3]
    assert after.row(4)[:3] == ("late", "optimal", 4)
    assert pl.read_parquet(out / "balls.parquet").head(balls.height).equals(balls)
    measured = mt.query(out, "SELECT name, vertices FROM stats")
    assert measured.rows() == [*unmeasured.rows()[:4], ("late", 4)]
    assert measured["vertices"].count() == (5 if version > 2 else 1)
    possible = mt.query(out, "SELECT facility, cost_if_open FROM sites").drop_nulls().rows()
    assert possible == [("a", 2.5), ("b", 3.5)] * (version > 2)
    left = pl.read_parquet(out / "uncovered.parquet").rows()
    assert left == [("ends", "d", "str", 3, 2.5)] * (version > 1)
    assert json.loads((out / "batch.json").read_text())["version"] == 3


def test_an_upgrade_that_was_cut_short_after_the_marker_is_completed(tmp_path):
    shutil.copytree(Path(__file__).parent / "format_1", tmp_path, dirs_exist_ok=True)
    (tmp_path / "out/batch.json").write_text('{"format": "msrdc-tab batch", "version": 2}')
    before = pl.read_parquet(tmp_path / "out/results.parquet")
    after = mt.solve_many(tmp_path / "cases.csv", out=tmp_path / "out")
    assert solved_again(before, after) == []
    assert after["warnings"].null_count() == 5
