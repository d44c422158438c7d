"""--penalty, --penalty-column and --gap, and what the commands then say."""

import json
from datetime import timedelta
from pathlib import Path

import polars as pl
import pytest

import msrdc_tab as mt
from msrdc_tab.cli.output import csv_text, exit_code
from msrdc_tab.reading.sizes import parse_gap
from tests.cli.test_commands import answer, run
from tests.shared import ROOT

TATA = ROOT / "examples/tatanld.csv"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("path.csv").write_text("u,v,weight\n1,2,1\n2,3,1\n3,4,50\n")


def test_the_uncovered_clients_are_shown_and_saved():
    summary = run("solve path.csv -k 1 --penalty 7 --out out").stdout
    assert "1 client, at a penalty of 7" in summary
    assert "7 for every client" in summary
    assert summary.split()[-4:] == ["uncovered", "penalty", "4", "7"]
    assert Path("out/uncovered.csv").read_text() == "client,penalty\n4,7.0\n"
    assert answer("solve path.csv -k 1 --penalty 7")["uncovered"] == [{"client": 4, "penalty": 7}]
    assert [point["cost"] for point in answer("curve path.csv -k 2 --penalty 7")] == [8, 1]
    assert "uncovered" not in run("solve path.csv -k 1 --out out").stdout
    assert Path("out/uncovered.csv").read_text() == "client,penalty\n"


@pytest.mark.parametrize(
    ("table", "flags", "cost"),
    [
        ("node,penalty\n1,9\n3,9\n4,2\n", "", 50),
        ("node,people\n1,9\n3,inf\n4,2\n", "--penalty-column people", 3),
        ("people,place\n4,1\n3,3\n2,4\n", "--penalty-column people", 3),
        ("1,4\n3,3\n4,2\n", "--penalty-column 2", 3),
        ("4,2\n", "--penalty-column 2 --fixed 5", 2),
        ("node;people\n1;9\n3;9\n4;1,25\n4;1,25\n", "--penalty-column people", 3.5),
        ("node,people\n1,60\n3,60\n4,\n", "--penalty-column people", 50),
        ("node,people\n1,9\n3,9\n4,\n", "--penalty-column people --penalty 5", 6),
    ],
)
def test_a_column_gives_penalties_only_if_it_is_named(table, flags, cost):
    Path("clients.csv").write_text(table)
    assert answer(f"solve path.csv -k 1 --clients clients.csv {flags}")["cost"] == cost


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        ("node,people\n1,-9\n", "", "line 2: penalty is '-9'"),
        ("node,people\n1,nan\n", "", "line 2: penalty is 'nan'"),
        ("node,site,people\n2,1,1\n2,3,2\n4,3,1\n", "", "line 3: client 2 is also on line 2"),
        ("node,homes\n1,9\n", "", "--penalty-column: there is no column 'people'"),
        ("people\n1\n", "", "which holds the clients"),
        ("node,people\n1,9\n", "--penalty -1", "penalty is -1"),
    ],
)
def test_a_bad_column_is_named(table, flags, message):
    Path("clients.csv").write_text(table)
    words = f"solve path.csv -k 1 --clients clients.csv --penalty-column people {flags}"
    assert message in run(words, code=2).stderr


def test_the_reason_names_the_empty_cells_that_leave_no_cover():
    Path("clients.csv").write_text("node,people\n1,\n2,9\n4,\n")
    words = "solve path.csv -k 1 --max-radius 5 --clients clients.csv --penalty-column people"
    reason = json.loads(run(f"{words} --json", code=3).stdout)["reason"]
    assert "'people' is empty for client 1, 4, which must then be covered" in reason


def test_a_column_needs_its_table():
    assert "give that too" in run("solve path.csv -k 1 --penalty-column 2", code=2).stderr


def test_a_gap_is_a_share_or_a_percentage():
    assert list(map(parse_gap, ["1%", "0.01", " 0,5 %", "0"])) == [0.01, 0.01, 0.005, 0]
    for text in ("1", "100%", "-1%", "nan", "1%%", "", "close"):
        with pytest.raises(mt.InputError, match="write it like 1%"):
            parse_gap(text)


def test_a_run_that_reaches_its_gap_succeeds():
    found = json.loads(run("solve -k 5 --alpha 2 --gap 50% --json", TATA).stdout)
    assert (found["status"], found["reason"]) == ("limit", "the gap of 50% was reached")
    assert "lies between lower_bound and cost" in run("curve -k 3 --alpha 2 --gap 50%", TATA).stdout
    run("solve -k 5 --alpha 2 --gap 1% --time-limit 0", TATA, code=4)
    run("curve -k 3 --alpha 2 --gap 1% --time-limit 0", TATA, code=4)
    assert exit_code("limit", 100, 99, 0.01) == 0
    assert exit_code("limit", 100, 100, None) == exit_code("limit", None, 0, 0.5) == 4


def test_the_line_of_a_curve_breaks_where_a_cost_is_not_proved():
    status = ["optimal", "limit", "optimal"]
    points = {"k": [1, 2, 3], "status": status, "cost": [9.0, 8, 2], "lower_bound": [9.0, 3, 2]}
    ax = mt.plot.curve(pl.DataFrame(points)).axes[0]
    assert str(ax.lines[0].get_ydata().tolist()) == "[9.0, nan, 2.0]"
    assert ax.collections[0].get_segments()[0].tolist() == [[2, 3], [2, 8]]


def test_solve_says_what_its_tables_lack():
    assert "the bounds could not rule out" in run("solve path.csv -k 1 --tables t").stderr
    assert "There are no tables" in run("solve path.csv -k 0 --tables t", code=3).stderr
    assert run("solve path.csv -k 1 --tables t --prune dominance").stderr == ""


def test_any_frame_is_written_as_harmless_csv():
    frame = pl.DataFrame({"=a": ["=1"], "'=a": [timedelta(seconds=1)], "b": [b"\xff"]})
    assert csv_text(frame) == "'=a,'=a,b\n'=1,PT1S,ff\n"


def test_the_folders_of_a_query_may_start_at_home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    run("solve ~/path.csv -k 1 --tables ~/t/")
    assert run("query ~/t first_difference --other ~/t --json").stdout == "[]\n"
    assert not Path("~").exists()
