"""The reduction from satisfiability that makes the assignment problem MSR-A NP-hard.

Variable i has the vertices `xi` and `not_xi`, both joined to a vertex `yi`, and clause j has a
vertex `cj`, joined to its literals. Every edge at a literal of variable i has length 2^(i-1).
Every vertex is a client, the literals are open facilities, and a ball costs its radius. The true
literals of a solution are those whose ball has a radius above 0.

Covering `yi` from one of its own literals costs 2^(i-1). Reaching it from another variable costs
2^i on top, more than the variables 1 to i cost together. So no solution is below 2^n - 1, and
one at that cost grows exactly one literal of each variable, just far enough to cover the clauses
that hold it: it is a satisfying assignment. Nothing in this needs three literals a clause.

Source: Drexler, Höckendorff, Könen and Schewior, "Clustering Graphs of Bounded Treewidth to
Minimize the Sum of Radius-Dependent Costs", section "Hardness of MSR-A".
"""

from collections.abc import Iterable
from numbers import Integral

import numpy as np

from msrdc_tab.base.arrays import EXACT
from msrdc_tab.base.errors import InputError
from msrdc_tab.base.network import Network, simple_edges
from msrdc_tab.model.instance import Instance
from msrdc_tab.result import Result

_MOST_VARIABLES = 51
"""With more, even the sparsest formula has edges that add up to 2^53."""


def from_3sat(clauses: Iterable[Iterable[int]]) -> Instance:
    """An instance whose optimum is at most 2^n - 1 exactly if the formula is satisfiable.

    Args:
        clauses: Each a list of any number of literals: i for variable i, -i for its negation.
            n is the largest variable named, and a smaller one that never occurs gets a value too.
            A clause may repeat a literal, or hold a variable together with its negation. An empty
            clause makes the instance infeasible.

    Raises:
        InputError: If a literal is no such number, or n is too large for exact weights.
    """
    formula = _checked(clauses)
    n = max((abs(literal) for clause in formula for literal in clause), default=0)
    if n > _MOST_VARIABLES:
        raise _too_large(n)
    literals = [sign * variable for variable in range(1, n + 1) for sign in (1, -1)]
    vertex = {literal: place for place, literal in enumerate(literals)}
    # A vertex yi is joined just as the clause "xi or not xi" would be.
    groups = [{variable, -variable} for variable in range(1, n + 1)] + formula
    edges = [
        (vertex[literal], 2 * n + place, 2 ** (abs(literal) - 1))
        for place, group in enumerate(groups)
        for literal in group
    ]
    if sum(weight for _, _, weight in edges) >= EXACT:
        raise _too_large(n)
    labels = [_label(literal) for literal in literals]
    labels += [f"y{variable}" for variable in range(1, n + 1)]
    labels += [f"c{number}" for number in range(1, len(formula) + 1)]
    tails, heads, weights = np.array(edges, np.int64).reshape(-1, 3).T
    network = Network(labels, *simple_edges(tails, heads, weights.astype(np.float64)))
    return Instance(network, 2 * n, facilities=labels[: 2 * n], existing=labels[: 2 * n])


def truth_assignment(result: Result) -> dict[int, bool] | None:
    """The value of each variable in the result for a `from_3sat` instance; None if unsatisfiable.

    Raises:
        InputError: If the result is of another instance, or a limit left the question open.
    """
    radii = dict(zip(result.balls["facility"], result.balls["radius"], strict=True))
    n = len(radii) // 2
    variables = range(1, n + 1)
    if set(radii) != {_label(sign * variable) for variable in variables for sign in (1, -1)}:
        raise InputError("the result's facilities are no literals: solve a from_3sat instance")
    if result.cost is not None and result.cost <= 2**n - 1:
        return {variable: radii[_label(variable)] > 0 for variable in variables}
    if result.status != "limit" or (result.cost is not None and result.lower_bound > 2**n - 1):
        return None
    raise InputError(
        f"the run stopped before it settled the formula ({result.reason}): raise the limit"
    )


def _label(literal: int) -> str:
    return f"x{literal}" if literal > 0 else f"not_x{-literal}"


def _checked(clauses: Iterable[Iterable[int]]) -> list[set[int]]:
    if isinstance(clauses, str | bytes) or not isinstance(clauses, Iterable):
        raise InputError(f"clauses is {clauses!r}: give a list of lists, such as [[1, -2, 3]]")
    formula = []
    for number, clause in enumerate(clauses, 1):
        if isinstance(clause, str | bytes) or not isinstance(clause, Iterable):
            raise InputError(f"clause {number} is {clause!r}: give a list, such as [1, -2, 3]")
        literals: list[object] = list(clause)
        distinct = set()
        for literal in literals:
            if isinstance(literal, bool) or not isinstance(literal, Integral) or not literal:
                raise InputError(
                    f"clause {number} holds {literal!r}: a literal is a whole number other "
                    "than 0, negative for a negated variable"
                )
            distinct.add(int(literal))
        formula.append(distinct)
    return formula


def _too_large(n: int) -> InputError:
    return InputError(
        f"with {n:,} variables the weights, up to 2^{n - 1}, add up to 2^53 or more, which floats "
        "cannot hold exactly: use fewer variables, numbered from 1 with no gaps"
    )
