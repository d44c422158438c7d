"""The LP stage: the best prices that can be had, and the solutions that come with them."""

from msrdc_tab.bounds.counting import counted_bound
from msrdc_tab.bounds.even import EvenRelaxation
from msrdc_tab.bounds.pricing import Quote
from msrdc_tab.bounds.relaxation import Relaxation
from msrdc_tab.search.carving import carved
from msrdc_tab.search.heuristics import farthest_first, rounded
from msrdc_tab.search.state import State

EVEN_AFTER = 12
"""Rounds of the LP before even prices are tried; fewer if it has more than `_MANY` rows."""
_MANY = 600
_ALL_PAIRS = 10**8
"""Even prices need every distance between a client and a facility: at most this many."""
_HOPELESS = 0.98
_CLOSE = 0.01
"""Even prices that leave at most this relative gap are good enough to end the LP."""


def relax(state: State, lp: Relaxation) -> Quote:
    """Solves the LP, or as much of it as the state needs. The state must have a solution."""
    problem, start, best = state.problem, state.best, None
    assert start is not None
    may_even = 0 < len(problem.clients) * len(problem.facilities) <= _ALL_PAIRS
    spread = farthest_first(problem, 2 * min(len(start.centres), _MANY // 4) + 1)
    for round_, quote in enumerate(lp.improve(problem, start, spread)):
        best = _better(state, best, quote)
        if round_ >= EVEN_AFTER and best is quote is not None:
            state.offer(rounded(problem, *lp.support(), lp.working.clients))
        if may_even and (round_ >= EVEN_AFTER or len(lp.working.clients) > _MANY):
            may_even, even = False, _even_prices(state, lp.value)
            best = _better(state, best, even)
            if even and even.prices.bound >= state.upper * (1 - _CLOSE):
                break
        if best and state.is_settled:
            break
    assert best is not None
    state.offer(rounded(problem, *lp.support(), lp.working.clients))
    nearly_all_pay = len(best.prices.clients) > max(0.4 * len(problem.clients), 100)
    if may_even and nearly_all_pay and not state.is_settled:
        _even_prices(state, lp.value)  # For the solution that comes with them.
    return best


def _even_prices(state: State, to_beat: float) -> Quote | None:
    """Gives up, cheaply, as soon as they are sure to prove clearly less than `to_beat`."""
    problem, start, best = state.problem, state.best, None
    assert start is not None
    lp = EvenRelaxation(problem)
    for quote in lp.improve(problem, start, farthest_first(problem, 8)):
        if lp.value < _HOPELESS * to_beat:
            return best
        best = _better(state, best, quote)
    if best and not state.is_settled:
        with problem.limits.phase("heuristics"):
            state.offer(carved(problem, best.prices, 1.5 * lp.support()[1].max(initial=0) + 1))
    lengths = problem.metric.edges.lengths
    if not state.is_settled and (lengths == lengths[:1]).all():
        state.prove(counted_bound(problem, state.upper))
    return best


def _better(state: State, best: Quote | None, new: Quote | None) -> Quote | None:
    if new is None or (best is not None and new.prices.bound < best.prices.bound):
        return best
    state.prove(new.prices.bound - new.prices.margin)
    return new
