"""The optimum of the reduction tells whether the formula is satisfiable, as brute force does."""

import random
from dataclasses import replace
from itertools import product

import pytest

import msrdc_tab as mt
from msrdc_tab.generate import from_3sat, truth_assignment


def satisfies(values, clauses):
    return all(any(values[abs(x)] == (x > 0) for x in clause) for clause in clauses)


def check(clauses, prune="bounds"):
    """Holds the solver's verdict against brute force, and returns it."""
    n = max((abs(x) for clause in clauses for x in clause), default=0)
    assignments = (dict(enumerate(bits, 1)) for bits in product([False, True], repeat=n))
    satisfiable = any(satisfies(values, clauses) for values in assignments)
    result = mt.solve(from_3sat(clauses), prune=prune)
    assert result.status == ("infeasible" if [] in clauses else "optimal")
    values = truth_assignment(result)
    if satisfiable:
        assert result.cost == 2**n - 1
        assert list(values) == list(range(1, n + 1)) and satisfies(values, clauses)
    else:
        assert result.lower_bound > 2**n - 1 and values is None
    return satisfiable


def test_the_instance_is_the_papers():
    instance = from_3sat([[1, -2, 3], [-1, 2]])
    literals = ["x1", "not_x1", "x2", "not_x2", "x3", "not_x3"]
    assert instance.facilities == instance.existing == literals
    assert (instance.k, instance.cost) == (6, mt.Power())
    assert instance.clients == [*literals, "y1", "y2", "y3", "c1", "c2"]
    lengths = {v: {u: e["weight"] for u, e in instance.graph[v].items()} for v in instance.clients}
    assert lengths["c1"] == {"x1": 1, "not_x2": 2, "x3": 4}
    assert lengths["c2"] == {"not_x1": 1, "x2": 2}
    assert lengths["y3"] == {"x3": 4, "not_x3": 4}
    assert instance.graph.number_of_edges() == 11


def test_random_formulas_of_both_kinds():
    rng = random.Random(0)
    verdicts = []
    for _ in range(30):
        literals = [sign * v for v in range(1, rng.randint(2, 4) + 1) for sign in (1, -1)]
        clauses = [rng.choices(literals, k=rng.randint(1, 3)) for _ in range(rng.randint(2, 7))]
        verdicts.append(check(clauses))
    assert 5 <= sum(verdicts) <= 25


def test_all_eight_clauses_on_three_variables_and_any_seven():
    clauses = [list(clause) for clause in product([1, -1], [2, -2], [3, -3])]
    assert not check(clauses)
    assert all(check(clauses[:i] + clauses[i + 1 :]) for i in range(8))


@pytest.mark.parametrize("prune", ["bounds", "dominance", "none"])
@pytest.mark.parametrize(
    ("clauses", "satisfiable"),
    [
        pytest.param([], True, id="no clauses"),
        pytest.param([[]], False, id="only an empty clause"),
        pytest.param([[1], []], False, id="an empty clause"),
        pytest.param([[1, 1, 1], [-1, -1]], False, id="repeated literals"),
        pytest.param([[1, -1], [-1]], True, id="a tautology"),
        pytest.param([[-4]], True, id="unused variables"),
        pytest.param([[1, 2, 3, 4], [-1], [-2], [-4]], True, id="a long clause"),
    ],
)
def test_unusual_formulas(clauses, satisfiable, prune):
    assert check(clauses, prune) == satisfiable


def test_the_largest_weights_are_still_exact():
    assert mt.solve(from_3sat([[1], [-51]])).cost == 2**51 - 1
    assert mt.solve(from_3sat([[1], [-1], [-51]])).cost == 2**51


@pytest.mark.parametrize("clauses", [[[53]], [[10**12]], [[52]], [[50]] * 13])
def test_weights_that_floats_cannot_hold_are_refused(clauses):
    with pytest.raises(mt.InputError, match="cannot hold exactly"):
        from_3sat(clauses)


@pytest.mark.parametrize("clauses", [[[1, 0]], [[1.5]], [["1"]], [[True]], [1, 2], "1 2 0"])
def test_what_is_no_formula_is_refused(clauses):
    with pytest.raises(mt.InputError, match="clause"):
        from_3sat(clauses)


def test_no_verdict_comes_from_a_stopped_run_or_another_instance():
    stopped = replace(mt.solve(from_3sat([[1], [-1]])), status="limit")
    assert truth_assignment(stopped) is None
    with pytest.raises(mt.InputError, match="stopped before"):
        truth_assignment(replace(stopped, lower_bound=1))
    with pytest.raises(mt.InputError, match="no literals"):
        truth_assignment(mt.solve(mt.Instance(mt.generate.tree(4), k=2)))
