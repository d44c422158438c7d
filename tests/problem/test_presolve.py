"""Nested sets against their definition, and presolve against a MILP."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

import msrdc_tab as mt
from msrdc_tab.base.limits import Limits
from msrdc_tab.model.instance import indexed
from msrdc_tab.problem.presolve import presolved
from msrdc_tab.problem.problem import Problem
from msrdc_tab.problem.subsets import first_equal, nested
from tests.duals.problems import SEEDS, problem_of, solvable_case, whole_pool


@pytest.mark.parametrize("by_outer", [False, True])
@pytest.mark.parametrize("universe", [12, 64, 700])
def test_nested_sets_are_all_found(universe, by_outer):
    rng = np.random.default_rng(universe)
    flags = np.zeros((300, universe), np.bool_)
    for own in flags:
        own[
            (rng.integers(6) + rng.choice([0, 1, 2, 64, 65, 128], rng.integers(1, 5))) % universe
        ] = True
    holds = np.tril(~(flags[:, None] & ~flags[None]).any(axis=2), -1)
    inner, outer, is_whole = nested(
        csr_array(flags.astype(np.int8)), 300, Limits(), by_outer=by_outer
    )
    assert is_whole
    assert holds[inner, outer].all()
    assert set(outer if by_outer else inner) == set(
        np.flatnonzero(holds.any(axis=int(not by_outer)))
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_presolve_keeps_the_optimum(seed):
    case, optimum = solvable_case(seed, penalties=seed % 3 == 0)
    problem = problem_of(case)
    pool = presolved(whole_pool(problem), problem.limits)
    columns, rest = pool.columns, 0
    assert pool.is_coverable
    if len(pool.clients):
        rows = LinearConstraint(columns.covers.T, 1), LinearConstraint(columns.uses, 0, pool.k)
        ones = np.ones(len(columns))
        found = milp(
            columns.costs,
            constraints=rows,
            integrality=ones,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )
        rest = columns.costs[found.x > 0.5].sum()
    assert problem.base_cost + pool.paid + rest == pytest.approx(optimum, rel=1e-11)


def test_equal_sets_are_found():
    flags = np.random.default_rng(0).random((200, 6)) < 0.4
    expected = (flags[:, None] == flags[None]).all(axis=2).argmax(axis=1)
    assert first_equal(csr_array(flags.astype(np.int8))).tolist() == expected.tolist()


def test_sets_that_only_share_a_checksum_stay_apart(monkeypatch):
    ones = SimpleNamespace(integers=lambda _, size: np.ones(size, np.int64))
    monkeypatch.setattr(np.random, "default_rng", lambda _: ones)
    assert first_equal(csr_array(np.array([[1, 0], [0, 1], [1, 0]], np.int8))).tolist() == [0, 1, 0]


def stars(k):
    """Two sites with three clients each, and a client that both reach."""
    edges = [("ab"[client // 3], client, 1) for client in range(6)] + [("a", 6, 1), ("b", 6, 1)]
    penalty = dict(enumerate([1, 2, 4, 8, 16, 32, 64]))
    roles = {"clients": list(penalty), "facilities": list("ab")}
    return mt.Instance(edges, k, cost=mt.Power(scale=0), max_radius=1, penalty=penalty, **roles)


def test_twins_become_one_client_with_the_sum_of_their_penalties():
    problem = Problem.of(indexed(stars(1)), Limits())
    pool = presolved(whole_pool(problem), problem.limits)
    assert sorted(pool.columns.costs[pool.columns.radii < 0]) == [7, 56, 64]


def test_the_prices_of_twins_still_prove_the_optimum():
    result = mt.solve(stars(1))
    price = dict(result.prices.rows())
    earned = max(sum(price[client] for client in [*own, 6]) for own in ([0, 1, 2], [3, 4, 5]))
    assert result.cost == 7
    assert sum(price.values()) - earned == pytest.approx(7)
