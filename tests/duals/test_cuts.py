"""Each cut against all covers of a small pool, and the forms of the LP against each other."""

import itertools

import numpy as np
import pytest

from msrdc_tab.duals.cuts import Cuts
from msrdc_tab.duals.program import Program, chained
from msrdc_tab.duals.relaxation import Relaxation
from msrdc_tab.duals.separation import violated
from tests.duals.problems import SEEDS, problem_of, whole_pool
from tests.oracles import fractional_case
from tests.solver.settings import apply


def found_cuts(seed):
    """The cuts that the LP violates, what some columns count in them, and those columns."""
    problem = problem_of(fractional_case(seed))
    pool = whole_pool(problem, 1e9)
    lp = Relaxation(problem, pool, Cuts.none(len(pool.clients)), 0)
    used = np.flatnonzero(lp.shares > 1e-6)
    columns, shares = pool.columns[used], lp.shares[used]
    return pool, columns, shares, violated(problem, columns.covers, columns.uses, shares, pool.k, 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_cut_is_violated_and_holds_for_every_cover(seed):
    pool, support, shares, cuts = found_cuts(seed)
    holders = pool.columns.covers.T.tocsr().astype(np.int32)
    counts, least = cuts.counts(holders, pool.columns.uses).toarray(), cuts.least(pool.k)
    own = cuts.counts(support.covers.T.tocsr().astype(np.int32), support.uses)
    assert (own @ shares < least - 1e-3).all()
    covers = pool.columns.covers.toarray()
    for i in itertools.islice(np.flatnonzero(np.diff(cuts.members.indptr) <= 13), 3):
        # Brute force: the least count with which j balls cover each subset of the cut's clients.
        members = cuts.members[[i]].indices
        options = set(
            zip(covers[:, members] @ (1 << np.arange(len(members))), counts[i], strict=True)
        )
        subsets = np.arange(1 << len(members))
        best = np.where(subsets == 0, 0, 10**6)
        for _ in range(pool.k):
            best = np.min(
                [best, *(best[subsets & ~held] + count for held, count in options)], axis=0
            )
        assert best[-1] >= least[i]


def test_those_instances_have_cuts_of_both_kinds():
    kinds = [found_cuts(seed)[-1].with_k for seed in range(12)]
    assert sum(bool(len(own)) for own in kinds) >= 8
    assert set(np.concatenate(kinds)) == {False, True}


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_every_form_of_the_lp_has_the_same_value(seed, monkeypatch):
    apply(monkeypatch, "thin")
    problem = problem_of(fractional_case(seed))
    columns, rows, values = whole_pool(problem, 1e9).columns, len(problem.clients), []
    differences = chained(problem, columns.covers, problem.clients)
    assert differences is not None
    for form, price, many in [(None, 0, 999), (differences, 0, 999), (None, 5e4, 1)]:
        program = Program(problem, problem.k, columns.costs.mean(), price, rows, form)
        monkeypatch.setattr("msrdc_tab.duals.program._MANY", many)
        program.add_columns(columns.costs, columns.uses, columns.covers)
        _, duals, per_ball = program.solve()
        values += [program.value, duals.sum() - per_ball * problem.k]
    assert values == pytest.approx([values[0]] * 6, rel=1e-7)
