"""`solve_many` gives each instance its own row, whatever the others do."""

import ast
import os
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import highspy
import networkx as nx
import numpy as np
import polars as pl
import pytest

import msrdc_tab as mt
from tests.batch.support import (
    acting,
    die,
    hang,
    is_gone,
    path_instance,
    python,
    sign,
    signatures,
    wait_for,
)

COLUMNS = ["name", "status", "cost", "lower_bound", "seconds", "width", "reason", "warnings"]


def test_rows_and_balls_are_those_of_solve_in_input_order(tmp_path):
    instances = [
        mt.Instance(mt.generate.partial_k_tree(20, 2, seed=seed), k=3, cost=lambda r, s=seed: r + s)
        for seed in range(12)
    ]
    instances.append(mt.Instance(nx.empty_graph(2), k=1))
    frame = mt.solve_many(iter(instances), workers=2, out=tmp_path)
    assert frame.columns == COLUMNS
    assert frame["name"].to_list() == [str(i) for i in range(13)]
    assert frame.equals(pl.read_parquet(tmp_path / "results.parquet"))
    balls = pl.read_parquet(tmp_path / "balls.parquet")
    for row, result in zip(frame.iter_rows(named=True), map(mt.solve, instances), strict=True):
        for column in ("status", "cost", "lower_bound", "reason"):
            assert row[column] == getattr(result, column)
        assert row["width"] == result.stats.width
        own = balls.filter(name=row["name"]).select(pl.col("facility").cast(int), "radius", "cost")
        assert own.rows() == result.balls.rows()


def test_no_instances_give_empty_files(tmp_path):
    assert mt.solve_many([], out=tmp_path).columns == COLUMNS
    assert pl.read_parquet(tmp_path / "balls.parquet").is_empty()


def test_a_bad_instance_costs_one_row_with_its_cause():
    lock = threading.Lock()
    frame = mt.solve_many(
        {
            "killed": acting(die),
            "raises": acting(lambda: 1 / 0),
            "exits": acting(lambda: (print("last words", flush=True), os._exit(7))),
            "refused memory": acting(lambda: bytearray(2**60)),
            "no instance": "graph.csv",
            "unsendable": acting(lock.locked),
            "prints": acting(lambda: print("noise", flush=True)),
        },
        workers=2,
    )
    assert frame["status"].to_list() == ["error"] * 6 + ["optimal"]
    causes = ["SIGKILL", "ZeroDivision", "code 7.*last words", "out of memory", "str", "be sent"]
    assert frame["reason"][:6].str.contains(pl.Series(causes)).all()


def test_each_row_has_its_own_warnings_even_if_its_worker_dies():
    def warn(*messages):
        for message in messages:
            warnings.warn(message, mt.InputWarning, stacklevel=1)
        warnings.warn("not about the input", stacklevel=1)

    class Doubtful:
        """A cost that warns while the worker loads it, and later kills the worker."""

        def __init__(self):
            self.has_travelled = False

        def __setstate__(self, state):
            warn("early")
            self.has_travelled = True

        def __call__(self, radius):
            return die() if self.has_travelled else radius

    twice = acting(lambda: warn("one", "two", "one"))
    instances = [twice, twice, path_instance(), path_instance(cost=Doubtful())]
    frame = mt.solve_many(instances, workers=1)
    assert frame["status"].to_list() == ["optimal"] * 3 + ["error"]
    assert frame["warnings"].to_list() == ["one\ntwo", "one\ntwo", None, "early"]


def test_limits_hold_against_code_that_never_checks_them():
    def hoard():
        held = b"x" * 400_000_000
        hang()
        return held

    frame = mt.solve_many([acting(hang)], time_limit=0.1)
    assert frame.select("status", "cost", "lower_bound").rows() == [("limit", None, 0)]
    assert "time limit of 0.1 s" in frame["reason"][0]
    frame = mt.solve_many([acting(hoard), path_instance()], workers=1, memory_limit=150e6)
    assert frame["status"].to_list() == ["limit", "optimal"]
    assert "memory limit of 150 MB" in frame["reason"][0]


def test_workers_are_reused_share_the_threads_and_end_with_the_call(tmp_path):
    def note():
        (tmp_path / str(os.getpid())).write_text(str(pl.thread_pool_size()))
        wait_for(lambda: len(signatures(tmp_path)) == 2)

    assert set(mt.solve_many([acting(note)] * 8, workers=2)["status"]) == {"optimal"}
    pids = signatures(tmp_path)
    assert len(pids) == 2 and os.getpid() not in pids
    assert {int(file.read_text()) for file in tmp_path.iterdir()} == {
        max(1, pl.thread_pool_size() // 2)
    }
    assert all(map(is_gone, pids))


def test_memory_is_counted_behind_a_launcher_and_all_processes_end(tmp_path, monkeypatch):
    """As in a virtual environment on Windows, the process started is not the interpreter."""
    launcher = tmp_path / "launcher"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))

    def hoard_with_a_helper():
        (tmp_path / str(subprocess.Popen(["sleep", "600"]).pid)).touch()
        sign(tmp_path)
        held = b"x" * 250_000_000
        hang()
        return held

    frame = mt.solve_many([acting(hoard_with_a_helper)], memory_limit=50e6, time_limit=60)
    assert "memory limit of 50 MB" in frame["reason"][0]
    assert [is_gone(pid) for pid in signatures(tmp_path)] == [True, True]


def test_highs_has_one_thread_in_a_worker(tmp_path):
    """HiGHS refuses a model that asks for another number than it has. 0 is the default."""

    def note():
        accepted = []
        for threads in (2, 0, 1, 2):
            model = highspy.Highs()
            model.setOptionValue("threads", threads)
            accepted.append(model.run() == highspy.HighsStatus.kOk)
        (tmp_path / "accepted").write_text(str(accepted))

    # With no bounds, the solver runs no model of its own that could fix the number.
    assert mt.solve_many([acting(note)], prune="dominance")["status"][0] == "optimal"
    assert (tmp_path / "accepted").read_text() == "[False, True, True, False]"


def test_a_worker_killed_between_jobs_costs_no_row(tmp_path):
    def instances():
        yield acting(lambda: sign(tmp_path))
        (pid,) = signatures(tmp_path)
        os.kill(pid, signal.SIGKILL)
        yield path_instance()

    class OneAtATime(ThreadPoolExecutor):
        def submit(self, *arguments):
            future = super().submit(*arguments)
            future.result()
            return future

    with OneAtATime() as executor:
        assert mt.solve_many(instances(), executor=executor)["cost"].to_list() == [3, 3]


def test_labels_of_every_type_come_back_whole(tmp_path):
    labels = ["007", 7, "7", (1, "a"), "(1, 'a')", 2.5, 2**70, "", (np.int64(3), 4), frozenset([1])]
    groups = [labels, ["007", "NA"], [7, 8]]
    instances = [mt.Instance(nx.empty_graph(group), k=len(group)) for group in groups]
    mt.solve_many(instances, workers=1, out=tmp_path)
    read = {"str": str, "int": int, "literal": ast.literal_eval}
    balls = pl.read_parquet(tmp_path / "balls.parquet")
    assert balls.height == 14
    for name, text, kind, vertex, *_ in balls.iter_rows():
        label = list(instances[int(name)].graph)[vertex]
        assert label in groups[int(name)]
        if isinstance(label, frozenset):
            assert (text, kind) == ("frozenset({1})", "repr")
        else:
            assert read[kind](text) == label and type(read[kind](text)) is type(label)


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "helpers.py").write_text("def double(r):\n    return 2 * r\n")
    (tmp_path / "script.py").write_text(
        "import msrdc_tab as mt\n"
        "from helpers import double\n"
        "print('began')\n"
        "graph = mt.generate.grid(1, 3, max_weight=1)\n"
        "costs = [double, lambda r: r + 4]\n"
        "print(*mt.solve_many([mt.Instance(graph, 1, cost=g) for g in costs], workers=1)['cost'])\n"
    )
    with python(tmp_path / "script.py", cwd=tmp_path.parent) as script:
        assert script.communicate()[0] == "began\n2.0 5.0\n"


@pytest.mark.parametrize(
    "make",
    [lambda: ThreadPoolExecutor(1), lambda: ProcessPoolExecutor(1, get_context("spawn"))],
    ids=["threads", "processes"],
)
def test_an_executor_survives_a_crash_and_stays_open(make, tmp_path):
    with make() as executor:
        frame = mt.solve_many([acting(die), acting(lambda: sign(tmp_path))], executor=executor)
        assert executor.submit(abs, -1).result() == 1
    assert frame.select("status", "cost").rows() == [("error", None), ("optimal", 3)]
    assert wait_for(lambda: all(map(is_gone, signatures(tmp_path))))


def test_a_closed_executor_is_named_in_the_rows():
    executor = ThreadPoolExecutor()
    executor.shutdown()
    assert "executor failed" in mt.solve_many([path_instance()], executor=executor)["reason"][0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"instances": path_instance()}, "give a list"),
        ({"instances": {1: None, "1": None}}, "two cases have the name '1'"),
        ({"workers": 0}, "workers is 0"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"memory_limit": "2GB"}, "memory_limit is '2GB'"),
        ({"prune": "all"}, "prune is 'all'"),
        ({"tables": True}, "give out="),
        ({"executor": 4}, "concurrent.futures.Executor"),
    ],
)
def test_a_bad_argument_stops_the_call(arguments, cause):
    with pytest.raises(mt.InputError, match=cause):
        mt.solve_many(**{"instances": [], **arguments})
