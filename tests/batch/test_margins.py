"""Margins in batches, and cases that go without a rule."""

import polars as pl
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.batch import solving
from msrdc_tab.batch.jobs import Settings
from msrdc_tab.cli import main
from msrdc_tab.reading.sizes import parse_gap
from tests.batch.support import PATH_CSV, path_instance
from tests.batch.test_resume import solved_again


def sites(out, name):
    frame = pl.read_parquet(out / "sites.parquet").filter(name=name)
    return frame["facility", "cost_if_open", "cost_if_closed"].rows()


def test_each_case_has_its_own_margin_or_the_commands(tmp_path):
    """With one ball, a, b, c and d need the radii 7, 6, 4 and 7."""
    (tmp_path / "path.csv").write_text(PATH_CSV)
    cases, out = tmp_path / "cases.csv", tmp_path / "out"
    cases.write_text(
        "name,graph,k,margin_limit,margin_amount,margin,max_radius\n"
        "share,path.csv,1,50%,,low,\nzero,path.csv,1,0,,9%,\namount,path.csv,1,,1,,\n"
        "usual,path.csv,1,,,,\nshort,path.csv,1,,,,1\nboth,path.csv,1,1%,1,,\n"
    )

    def run(*words):
        CliRunner().invoke(main, ["batch", str(cases), "--out", str(out), "--workers=1", *words])
        return pl.read_parquet(out / "results.parquet")

    first = run("--margin", "3")
    assert first["status"].to_list() == [*["optimal"] * 4, "infeasible", "error"]
    assert first["margin"][:2].to_list() == ["low", "9%"]
    assert sites(out, "share") == [("a", None, 4), ("b", 6, 4), ("c", 4, 6), ("d", None, 4)]
    assert mt.query(out, "batch_sites").rows() == [
        ("amount", 0.25, 5, 1, 1, 4),
        ("share", 0.5, 6, 0, 2, 4),
        ("usual", 0.75, 7, 0, 4, 4),
        ("zero", 0, 4, 1, 1, 4),
    ]
    assert solved_again(first.head(5), run().head(5)) == ["usual", "short"]
    assert sites(out, "usual") == []
    assert solved_again(first, run("--margin", "3")) == []
    assert sites(out, "usual")[0] == ("a", 7, 4)


def test_instances_take_margins_by_name_and_keep_their_tables(tmp_path):
    instances = {"plain": path_instance(), "wide": path_instance()}
    mt.solve_many(instances, 1, tmp_path, margin={"wide": 1}, tables=True)
    assert sites(tmp_path, "plain") == []
    assert sites(tmp_path, "wide") == [("0", 6, 3), ("1", 3, 6), ("2", 6, 3)]
    through = 'SELECT name, MAX(through) FROM "rows" GROUP BY name ORDER BY name'
    assert mt.query(tmp_path, through).rows() == [("plain", None), ("wide", 6)]
    assert mt.query(tmp_path, "margin_sites")["name"].to_list() == ["wide"] * 3


def test_a_margin_that_was_not_completed_is_a_limit_though_the_optimum_is_proved(monkeypatch):
    def stop(*arguments):
        raise MemoryError

    monkeypatch.setattr("msrdc_tab.margins.answering.narrowed", stop)
    outcome = solving.solved(path_instance(), None, Settings(margin=0.5), None)
    assert (outcome.status, outcome.cost, outcome.lower_bound) == ("limit", 3, 3)
    assert outcome.sites == [] and outcome.stats["completed_margin"] is None
    assert "Not even a margin of 0" in outcome.reason


def test_a_percentage_reaches_a_plan_that_is_exactly_so_much_dearer():
    instance = mt.Instance(
        [("a", "c", 1000), ("b", "c", 1007)], 1, clients=["c"], facilities=["a", "b"]
    )
    outcome = solving.solved(instance, None, Settings(margin=parse_gap("0.7%")), None)
    assert [if_open for *_, if_open, _ in outcome.sites] == [1000, 1007]


def test_a_case_without_a_rule_keeps_more_rows_and_has_its_own_key():
    instance = mt.Instance(mt.generate.tree(9), 2)
    settings = [Settings(prune="dominance", without=cell) for cell in ("", "dominance, cap")]
    usual, ablated = (solving.solved(instance, None, each, None) for each in settings)
    assert usual.cost == ablated.cost and usual.stats["rows"] < ablated.stats["rows"]
    assert settings[0].variant == "" != settings[1].variant


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"margin": -1}, "margin is -1"),
        ({"margin": "2%"}, "margin is '2%'"),
        ({"margin": 0.1, "gap": 0.1}, "needs the optimum"),
        ({"margin": 0.1, "out": None}, "needs a folder"),
        ({"without": "luck"}, "luck"),
    ],
)
def test_a_margin_that_cannot_be_used_is_refused(arguments, cause, tmp_path):
    with pytest.raises(mt.InputError, match=cause):
        mt.solve_many([], **{"out": tmp_path, **arguments})


@pytest.mark.parametrize("text", ["-1%", "2%%", "much", "inf", "nan%", "1,5"])
def test_the_command_refuses_what_is_no_margin(text):
    run = CliRunner().invoke(main, ["batch", "cases.csv", "--out=out", f"--margin={text}"])
    assert run.exit_code == 2 and "is no margin" in run.output
