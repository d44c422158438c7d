"""Tables, exports and pictures of instances whose clients may stay uncovered."""

import itertools
import math
import random

import pytest

import msrdc_tab as mt
from msrdc_tab.tables.sql import run_query
from tests.tables.support import MODES, edited_fixture, outlying, tables_of
from tests.tables.test_entries import SEEDS, places, tiny


def with_penalties(seed):
    case, rng = tiny(seed), random.Random(seed)
    penalty = {c: rng.choice([0, 1, 2.5, 6, 40, math.inf]) for c in case.clients}
    stated = case.graph, case.k, case.clients, case.facilities, case.cost
    options = {"max_radius": case.max_radius, "existing": case.existing, "penalty": penalty}
    return case, penalty, mt.Instance(*stated, **options)


def least_cost(case, penalty, inside, owed, k):
    """Every choice of at most k balls inside, with the penalties of the owed clients left."""
    choices = [
        case.balls_of(f) + [None] * (f not in case.existing) for f in inside & set(case.facilities)
    ]
    most, costs = min(k, case.k - len(set(case.existing) - inside)), [math.inf]
    for choice in itertools.product(*choices):
        if len(balls := list(filter(None, choice))) <= most:
            left = owed.difference(*(ball for *_, ball in balls))
            costs.append(sum(cost for _, cost, _ in balls) + sum(penalty[c] for c in left))
    return min(costs)


@pytest.mark.parametrize("prune", ["none", "dominance"])
@pytest.mark.parametrize("seed", SEEDS)
def test_entries_are_those_of_brute_force(seed, prune):
    (case, penalty, instance), rng = with_penalties(seed), random.Random(seed)
    tables = tables_of(instance, prune)
    for node, bag, inside in places(tables):
        # The key has what a ball from outside, and perhaps a second, brings to each bag vertex.
        outside = [v for v in case.graph if v not in inside]
        helpers = [
            (f, rng.randint(0, 8))
            for f in rng.sample(outside, min(len(outside), rng.randint(0, 2)))
        ]
        c, dirs, owed = {}, dict.fromkeys(bag, "none"), inside & set(case.clients)
        for v in bag:
            reach = max((r - case.distance(f, v) for f, r in helpers), default=-1)
            if served := case.ball(v, reach):
                c[v], dirs[v] = max(served, key=lambda x, v=v: case.distance(v, x)), "down"
                owed -= served
        k = rng.randint(case.k // 2, case.k)
        cost, balls = entry = tables.lookup(node, c, dirs, k)
        assert cost == pytest.approx(least_cost(case, penalty, inside, owed, k))
        if cost < math.inf:
            paid = dict(entry.uncovered.rows())
            assert paid.items() <= penalty.items()
            assert cost == pytest.approx(balls["cost"].sum() + sum(paid.values()))
            assert not owed.difference(paid, *(case.ball(f, r) for f, r, _ in balls.rows()))


@pytest.mark.parametrize("prune", MODES)
@pytest.mark.parametrize("seed", SEEDS[:6])
def test_the_trace_accounts_for_the_balls_and_the_penalties(seed, prune):
    result = mt.solve(with_penalties(seed)[2], prune, keep_tables=True)
    trace = result.tables.trace()
    assert trace.is_empty() == (result.status == "infeasible")
    assert trace["radius"].count() == result.balls.height
    assert trace["penalty"].sum() == pytest.approx(result.uncovered["penalty"].sum())


@pytest.mark.parametrize("prune", MODES)
def test_an_export_says_who_is_uncovered_and_where(prune, tmp_path):
    mt.solve(outlying(), prune, tables_dir=tmp_path)
    tables = mt.read_tables(tmp_path)
    step = tables.trace().drop_nulls("penalty").row(0, named=True)
    assert (step["facility"], step["penalty"]) == (None, 3)
    assert run_query(tmp_path, "uncovered").rows() == [("e", 3, step["node"])]
    assert tables.show(step["node"]).rows.filter(row=step["row"])["penalty"].item() == 3
    assert "penalty" not in tables.show(0).rows


def test_an_export_from_before_penalties_has_none(tmp_path):
    tables = edited_fixture(tmp_path)
    assert tables.trace()["penalty"].null_count() == len(tables)
    assert run_query(tmp_path, "uncovered").is_empty()
    assert run_query(tmp_path, "SELECT COUNT(penalty) FROM rows").item() == 0


def test_the_pictures_mark_who_is_uncovered():
    result = mt.solve(outlying(), keep_tables=True)
    ax = mt.plot.clusters(outlying(), result).axes[0]
    assert ax.get_title().endswith("and 1 uncovered client")
    assert [len(c.get_offsets()) for c in ax.collections if c.get_label() == "uncovered"] == [1]
    legend = mt.plot.decomposition(result.tables).axes[0].get_legend()
    assert legend.get_texts()[-1].get_text() == "pays a penalty"
