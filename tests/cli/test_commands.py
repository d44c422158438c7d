"""solve, info and curve, as a user runs them."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from msrdc_tab import Progress, read_tables
from msrdc_tab.cli import main
from msrdc_tab.cli.progress import describe

INPUTS = Path(__file__).parents[1] / "reading/inputs"
EXPECTED = list(csv.DictReader((INPUTS / "expected.csv").read_text("utf-8").splitlines()))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("path.csv").write_text("u,v,weight\na,b,1\nb,c,5\nc,d,2\n")
    Path("path.gr").write_text("p tw 4 2\n1 2\n2 3\n")


def run(words, *more, code=0):
    result = CliRunner().invoke(main, [*words.split(), *map(str, more)], catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def answer(words, code=0):
    return json.loads(run(words, "--json", code=code).stdout, parse_constant=pytest.fail)


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_files_as_people_save_them(case):
    words = f"solve -k 2 --alpha 2 --json --out out {case['flags']}"
    if case["optimum"]:
        assert json.loads(run(words, INPUTS / case["file"]).stdout)["cost"] == float(
            case["optimum"]
        )
        assert case["a_label"] in Path("out/assignment.csv").read_text("utf-8")
    else:
        message = run(words, INPUTS / case["file"], code=2).stderr
        assert case["message_names"] in message and case["file"] in message


def test_json_and_exit_codes():
    optimal = answer("solve path.csv -k 1 --alpha 2 --scale 2 --fixed 1")
    assert list(optimal) == [
        "status",
        "cost",
        "lower_bound",
        "reason",
        "seconds",
        "balls",
        "uncovered",
    ]
    assert optimal["balls"] == [{"facility": "c", "radius": 6, "cost": 73}]
    infeasible = answer("solve path.csv -k 1 --max-radius 2", code=3)
    assert (infeasible["status"], infeasible["lower_bound"]) == ("infeasible", None)
    assert answer("solve path.csv -k 1 --time-limit 0 --memory-limit 2GB", 4)["status"] == "limit"


def test_lists_and_costs_by_facility():
    Path("sites.csv").write_text("facility,fixed\nb,0\nc,10\n")
    Path("ends.txt").write_text("a\nd\n")
    assert answer("solve path.csv -k 1 --facilities sites.csv")["cost"] == 7
    assert answer("solve path.csv -k 2 --clients ends.txt")["cost"] == 0
    assert answer("solve path.csv -k 2 --existing ends.txt --alpha 2")["cost"] == 5


def test_hops_are_announced():
    assert "hops" in run("solve path.gr -k 2").stdout
    assert "hops" in run("solve path.gr -k 2 --json").stderr
    assert "hops" not in run("solve path.csv -k 2").output


def test_the_summary_says_what_was_read():
    Path("roads.csv").write_text("From,To,km\na,b,1\nc,d,2\n")
    Path("homes.csv").write_text("name,node\nAda,a\nBo,d\n")
    for command in ("solve", "curve"):
        printed = run(f"{command} roads.csv -k 2 --clients homes.csv --facilities homes.csv").stdout
        facts = {" ".join(line.split()) for line in printed.splitlines()}
        assert facts >= {
            "network 4 vertices, 2 edges, 2 components",
            "ends column 'From' and column 'To'",
            "lengths column 'km'",
            "clients column 'node' of homes.csv",
            "facilities column 'node' of homes.csv",
        }
    assert "1 to 2 (column 'km')" in run("info roads.csv").stdout
    assert "components" not in run("solve path.csv -k 1").stdout


@pytest.mark.parametrize("command", ["solve -k 2", "curve -k 2", "info"])
def test_a_doubt_is_one_line_on_stderr(command):
    Path("case.csv").write_text("a,b,1\nB,c,1\n")
    [line] = run(command, "case.csv", "--json").stderr.splitlines()
    assert line.startswith("Warning: case.csv, line 2: 'b' and 'B'")


def test_paths_in_the_home_folder_and_folders_named_like_files(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    run("curve ~/path.csv -k 1 --out=~/c.csv --time-limit 1m")
    run("solve ~/path.csv -k 1 --out=~/res.csv/")
    run("solve ~/path.csv -k 1 --out=~/res.csv")
    assert Path("c.csv").exists() and Path("res.csv/balls.csv").exists() and not Path("~").exists()


@pytest.mark.parametrize("name", ["plan.parquet", "plan.shp", "plan.KML"])
def test_a_folder_named_like_a_format_that_is_not_written_gets_a_note(name):
    assert f"{name} will be a folder" in run(f"solve path.csv -k 1 --out {name}").stderr


def test_labels_stay_text():
    labels = ["=1+1", "[red]x\x1b[2J\u202e", "-5", "@a"]
    Path("odd.csv").write_text("".join(f"{label},{label},0\n" for label in labels), "utf-8")
    assert "[red]x\\x1b[2J\\u202e" in run("solve odd.csv -k 4 --out out").stdout
    with Path("out/balls.csv").open(encoding="utf-8") as file:
        written = {row["facility"] for row in csv.DictReader(file)}
    assert written == {"'=1+1", labels[1], "-5", "'@a"}


def test_a_label_that_the_terminal_cannot_show_is_spelled_out():
    Path("far.csv").write_text("東京,東京,0\n", "utf-8")
    result = CliRunner(charset="cp1252").invoke(main, ["solve", "far.csv", "-k1"])
    assert "\\u6771\\u4eac" in result.stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve absent.csv -k 1", "absent.csv: cannot be read"),
        ("solve path.csv -k -1", "k is -1"),
        ("solve path.csv -k 1 --alpha nan", "alpha is nan"),
        ("solve path.csv -k 1 --memory-limit much", "not a size"),
        ("solve path.csv -k 1 --memory-limit 2", "2MB or 2GB"),
        ("curve path.csv -k 1 --time-limit soon", "not a duration"),
        ("solve path.csv -k 1 --out res.csv", "takes a folder"),
        ("solve path.csv -k 1 --tables t.XLSX", "takes a folder"),
        ("curve path.csv -k 1 --out res/", "takes a file"),
        ("solve path.csv -k 1 --hops --weight weight", "give one"),
        ("solve path.csv -k 1 --weight geo", "latitude"),
        ("solve path.csv -k 1 --out path.gr/out", "path.gr is a file"),
        ("solve path.csv -k 1 --plot picture.doc", ".png"),
        ("curve path.csv -k 1 --out path.csv", "would overwrite"),
        ("curve path.csv -k 0", "at least 1"),
        ("info path.gr --source u", "no columns"),
    ],
)
def test_bad_input_stops_before_solving(words, cause):
    result = run(words, code=2)
    assert cause in result.stderr and not result.stdout


def test_a_missing_extra_stops_before_solving(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install" in run("solve path.csv -k 1 --plot a.png", code=2).stderr


def test_info_and_a_given_decomposition():
    facts = {"vertices": 4, "edges": 2, "components": 2, "clients": 4, "lengths": [1, 1]}
    assert answer("info path.gr") == facts | {"hops": True, "width": 1}
    Path("one.td").write_text("s td 1 4 4\nb 1 1 2 3 4\n")
    assert "3 (of one.td, which is valid; an upper" in run("info path.gr --td one.td").stdout
    assert answer("solve path.gr -k 2 --td one.td --prune none")["cost"] == 1
    Path("bad.td").write_text("s td 2 2 4\nb 1 1 2\nb 2 3 4\n1 2\n")
    assert "edge (2, 3)" in run("solve path.gr -k 2 --td bad.td", code=2).stderr


def test_curve():
    assert [row["cost"] for row in answer("curve path.csv -k 4 --out c.csv")] == [6, 3, 1, 0]
    assert Path("c.csv").read_text().startswith("k,status,cost,lower_bound\n1,optimal,6.0")
    assert "infeasible" in run("curve path.gr -k 2").stdout
    run("curve path.gr -k 1", code=3)
    run("curve path.gr -k 2 --time-limit 0", code=4)


def test_the_progress_line_has_the_bounds_and_the_gap():
    assert describe(Progress("tables", 1, 3, 4)) == "best 4, lower bound 3, gap 25.00% (tables)"


def test_help_needs_no_polars_and_an_edge_list_no_networkx():
    code = (
        "import sys; from msrdc_tab.cli import main\n"
        "main(['--help'], standalone_mode=False); assert 'polars' not in sys.modules\n"
        "main(['info', 'path.csv'], standalone_mode=False); assert 'networkx' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).stderr == b""


def test_pictures_and_tables():
    run("solve path.csv -k 2 --prune none --plot new/a.svg --plot-tables b.svg")
    run("solve path.csv -k 2 --prune none --tables tables --plot-tables c.svg")
    run("curve path.csv -k 2 --plot d.svg")
    assert all("<svg" in Path(f"{name}.svg").read_text("utf-8") for name in ("new/a", *"bcd"))
    tables = read_tables("tables")
    assert tables[tables.root]["cost"].min() == 3
