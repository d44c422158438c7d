"""A user's own rule, and a run without one of the built-in ones, claim only what is true."""

import os
import random

import networkx as nx
import polars as pl
import pytest

import msrdc_tab as mt
from tests.oracles import (
    MODES,
    brute_force,
    by_milp,
    check,
    check_solution,
    fractional_case,
    gap_case,
    random_case,
    with_penalties,
)
from tests.shared import ROOT
from tests.solver.settings import apply
from tests.tables.support import outlying, village

SEEDS = range(int(os.environ.get("MSRDC_SEEDS", "12")))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rule_that_drops_rows_at_random_leaves_true_bounds(seed, monkeypatch):
    prune, rng = MODES[seed % 3], random.Random(seed)
    case = gap_case(seed) if prune == "bounds" else random_case(seed, 3, 7, 3, family=seed % 2)
    case = with_penalties(case, seed) if seed % 4 == 0 else case
    optimum, share = (by_milp if prune == "bounds" else brute_force)(case), rng.choice([0.01, 0.2])
    apply(monkeypatch, ["tables alone", "tiny cap"][seed % 2])
    result = mt.solve(
        case.instance(),
        prune,
        keep_rows=lambda _, table: [rng.random() > share for _ in table["k"]],
    )
    if result.status == "limit":
        assert result.reason.startswith("keep_rows dropped rows")
        assert result.lower_bound <= optimum * (1 + 1e-12) <= result.cost * (1 + 2e-12)
        check_solution(case, result)
    else:
        check(case, result, optimum)


@pytest.mark.parametrize("prune", MODES)
def test_a_hook_sees_every_table_as_it_is_exported(prune, tmp_path):
    seen = {}
    result = mt.solve(outlying(), prune, keep_rows=seen.__setitem__, tables_dir=tmp_path)
    assert (result.status, result.cost, result.tables.partial) == ("optimal", 7, False)
    stored = mt.query(tmp_path, "SELECT * FROM rows")
    for node in result.tables:
        assert seen[node].drop("row").equals(stored.filter(node=node).drop("row"))
    assert mt.solve(outlying(), prune, keep_rows=seen.__setitem__).tables is None


def test_a_rule_that_drops_the_optimum_says_so():
    def no_ball_at_b(node, table):
        return pl.col("facility").ne_missing("b")

    result = mt.solve(village(), "dominance", keep_rows=no_ball_at_b, keep_tables=True)
    tables = result.tables
    assert (result.status, result.lower_bound < 5, tables.partial) == ("limit", True, True)
    assert tables[tables.root]["cost"][0] > 5
    assert "keep_rows dropped" in tables.notes[0]
    node = tables.nodes.filter(kind="forget", vertex="b").row(0, named=True)
    dropped = tables.candidates(node["node"]).filter(dropped_by="own")
    assert dropped["facility"].to_list() == ["b"] * node["dropped_own"] != []


def test_a_rule_that_drops_only_dear_rows_leaves_the_proof():
    result = mt.solve(village(), "none", keep_rows=lambda _, table: table["cost"] < 6)
    assert (result.status, result.cost) == ("optimal", 5)


@pytest.mark.parametrize("rule", [lambda _, t: [True] * 99, lambda _, t: t["cost"], "cost < 5"])
def test_a_rule_that_gives_no_mask_is_refused(rule):
    with pytest.raises(mt.InputError, match="keep_rows"):
        mt.solve(village(), keep_rows=rule)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_the_optimum_is_the_same_without_any_one_rule(seed, monkeypatch):
    rule = ["supplier", "bound", "dominance", "cap"][seed % 4]
    case = [gap_case, fractional_case][seed // 4 % 2](seed)
    apply(monkeypatch, ["tables with cuts", "tiny cap"][seed % 3 == 2])
    result = mt.solve(case.instance(), without=[rule], keep_tables=True)
    check(case, result, by_milp(case))
    assert not result.tables.nodes[f"dropped_{rule}"].sum()


def test_only_some_rules_can_be_switched_off():
    with pytest.raises(mt.InputError, match=r"without is \['budget'\]: name some of 'supplier'"):
        mt.solve(village(), without=["budget"])


@pytest.mark.parametrize("existing", [[], [7]])
def test_the_prices_add_up_to_a_bound_that_no_ball_breaks(existing):
    graph, cost = mt.read_graph(ROOT / "examples/surfnet.csv"), mt.Power(2, fixed=9)
    result = mt.solve(mt.Instance(graph, 5, cost=cost, existing=existing))
    price, rebate = dict(result.prices.rows()), dict(result.rebates.rows())
    bound = sum(price.values()) - result.ball_price * (5 - len(existing)) - sum(rebate.values())
    assert 0.95 * result.cost < bound + 9 * len(existing) <= result.cost * (1 + 1e-12)
    for site, far in nx.all_pairs_dijkstra_path_length(graph):
        due = -9 if site in existing else result.ball_price
        for radius in far.values():
            earned = sum(price[client] for client in far if far[client] <= radius)
            assert earned <= cost(radius) + due + rebate.get(site, 0) + 1e-6


@pytest.mark.parametrize("prune", MODES)
def test_an_infeasible_instance_stays_so_under_a_rule(prune):
    instance = mt.Instance(nx.path_graph(7), 1, weight=None, max_radius=1)
    result = mt.solve(instance, prune, keep_rows=lambda _, table: table["cost"] == 0)
    assert (result.status, result.cost) == ("infeasible", None)
