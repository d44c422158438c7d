"""`msrdc-tab alternatives`, and what it saves."""

import json

import polars as pl
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.cli import main

STREET = "u,v,metres\na,b,100\nb,c,100\nc,d,110\n"
NODES = "node,lon,lat\na,0,0\nb,0.001,0\nc,0.002,0\nd,0.003,0\n"
HOMES = "id,lon,lat,people\nwest,0,0,5\neast,0.003,0,7\n"
SITES = "name,lon,lat\n=school,0.001,0\nchurch,0.002,0\n"
POINTS = "street.csv --nodes nodes.csv --clients homes.csv --facilities sites.csv -k 1"


@pytest.fixture(autouse=True)
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"street": STREET, "nodes": NODES, "homes": HOMES, "sites": SITES}.items():
        (tmp_path / f"{name}.csv").write_text(text)


def run(words, code=0):
    done = CliRunner().invoke(main, words.split())
    assert done.exit_code == code, done.output
    return done


def test_the_summary_names_needed_sites_and_stand_ins():
    assert "needed site c" in " ".join(run("alternatives street.csv -k 1").stdout.split())
    lines = [
        line.split() for line in run("alternatives street.csv -k 1 --margin 10").stdout.splitlines()
    ]
    for expected in ("needed none", "unique yes", "c 10 b", "b 10 c", "2 210 10 b c"):
        assert expected.split() in lines


def test_json_has_the_result_the_sites_and_the_plans():
    found = json.loads(run("alternatives street.csv -k 1 --margin 5% --json").stdout)
    assert (found["status"], found["cost"], found["margin"], found["target"]) == (
        "optimal",
        200,
        0.05,
        210,
    )
    assert found["sites"][1] == {"facility": "b", "cost_if_open": 210, "cost_if_closed": 200}
    assert [plan["cost"] for plan in found["plans"]] == [200, 210]


@pytest.mark.parametrize("out", ["plan.geojson", "plan.gpkg", "plan"])
def test_what_is_saved_has_the_extra_costs_and_reads_back_as_the_optimum(out, tmp_path):
    run(f"alternatives {POINTS} --margin 5% --out {out} --plot plan.svg --tables tables")
    assert json.loads(run(f"check {POINTS} --plan {out} --json").stdout)["cost"] == 200
    assert "church" in (tmp_path / "plan.svg").read_text()
    assert "10" in run("query tables margin_sites").stdout
    if out == "plan":
        saved = pl.read_csv("plan/site_costs.csv")["name", "chosen", "extra_cost"]
        assert saved.rows() == [("'=school", False, 10), ("church", True, 10)]
        assert pl.read_csv("plan/plans_within.csv")["plan_cost"].to_list() == [200, 210]
    elif out == "plan.geojson":
        features = [f["properties"] for f in json.loads((tmp_path / out).read_text())["features"]]
        assert [f["extra_cost"] for f in features if f["role"] == "site"] == [10, 10]


def test_a_run_without_a_margin_gives_its_plan_and_says_why():
    done = run("alternatives street.csv -k 1 --time-limit 0 --json", 4)
    assert json.loads(done.stdout)["margin"] is None
    assert "Not even a margin of 0" in done.stderr
    assert "there is no plan" in run("alternatives street.csv -k 1 --max-radius 5", 3).stderr


def test_a_list_of_plans_that_is_interrupted_is_still_delivered(monkeypatch):
    plans = mt.Alternatives.plans

    def interrupted(found, n):
        if n > 2:
            raise KeyboardInterrupt
        return plans(found, n)

    monkeypatch.setattr(mt.Alternatives, "plans", interrupted)
    done = run("alternatives street.csv -k 1 --margin 99% --out plan", 4)
    assert "interrupted after 2 plans" in done.stderr
    assert pl.read_csv("plan/plans_within.csv")["plan"].to_list() == [1, 2]


@pytest.mark.parametrize("name", ["site_costs", "plans_within"])
def test_a_file_of_several_plans_is_not_taken_for_one(name):
    run("alternatives street.csv -k 1 --margin 5% --out plan")
    assert "balls.csv" in run(f"check street.csv --plan plan/{name}.csv", 2).stderr


def test_the_sites_of_a_report_read_back_without_those_that_close(tmp_path):
    (tmp_path / "today.txt").write_text("a\n")
    run("solve street.csv -k 1 --start today.txt --options 2 --apart 0 --out plan")
    checked = json.loads(run("check street.csv --plan plan/plan_sites.csv --json").stdout)
    assert [ball["facility"] for ball in checked["balls"]] == ["c"]
