"""Nested sets against their definition, and presolve against a MILP."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from msrdc_tab.base.limits import Limits
from msrdc_tab.problem.presolve import presolved
from msrdc_tab.problem.subsets import nested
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
