"""The default mode: LP prices, then passes of the tables until the bounds meet."""

import math

import numpy as np

from msrdc_tab.bounds.candidates import Candidates, candidates
from msrdc_tab.bounds.prices import Prices
from msrdc_tab.bounds.relaxation import Relaxation, scatter
from msrdc_tab.bounds.rowbound import RowBound
from msrdc_tab.dp.pruning import Rules
from msrdc_tab.search.boards import shrunk_board, solution_on
from msrdc_tab.search.heuristics import completed, farthest_first
from msrdc_tab.search.state import State

FIRST_CAP = 100
import os
DEBUG=os.environ.get("DEBUG")

class BoundedSearch:
    """Settles states of one instance, keeping its LP warm from one k to the next."""

    def __init__(self) -> None:
        self._relaxation: Relaxation | None = None

    def settle(self, state: State) -> None:
        problem = state.problem
        with problem.watch.phase("lp"):
            if self._relaxation is None:
                self._relaxation = Relaxation(problem, farthest_first(problem, 2 * problem.k + 1))
            lp = self._relaxation
            prices = None
            for new in lp.improve(problem, state.best):
                if prices is None or new.bound >= prices.bound:
                    prices = new
                state.prove(prices.bound - prices.margin)
                if state.is_settled:
                    break
            top = np.argsort(-lp.shares, kind="stable")[: (lp.shares > 1e-6).sum()]
            top = top[np.cumsum(problem.uses[lp.centres[top]]) <= problem.k]
            state.offer(completed(problem, lp.centres[top], lp.radii[top]))
        clients, cap = np.sort(lp.clients), FIRST_CAP
        gap = 0.01 * prices.bound + 1e-9*state.upper
        recording = state.run.recorder is not None
        while not state.is_settled or (recording and state.traced is None):
            ceiling = state.upper - (state.is_whole and not recording)
            target = min(ceiling, prices.bound + gap)
            margin = prices.margin + 1e-13 * target
            room = target - prices.bound + margin
            with problem.watch.phase("decomposition"):
                pool = candidates(problem, prices, clients, room)
                board, reach = shrunk_board(problem, state.run, pool, room)
            judge = RowBound(board, prices, reach, target + margin, problem.watch)
            filled = state.fill(board, Rules(True, judge, cap))
            found = solution_on(problem, board, filled.ancestry.balls(filled.root[0].row)) if filled.root else None
            value = math.inf if found is None else found.cost
            above = math.floor(target) + 1 if state.is_whole else target
            state.prove(min(value, above, filled.least_capped - margin))
            if DEBUG: print(f"{problem.watch.elapsed:.3f} balls={len(pool)} m={len(clients)} N={len(board.vertices)} w={board.tree.width} steps={len(np.unique(board.tree.step))} cap={cap} rows={filled.ancestry.rows} T={target/prices.bound-1:.4%} val={value/prices.bound-1:.4%} capped={filled.least_capped/prices.bound-1:.4%} UB={state.upper/prices.bound-1:.4%}")
            if found is not None:
                short = problem.metric.nearest(found.centres, found.radii)[0][problem.clients]
                if (short > 0).any():
                    state.offer(completed(problem, found.centres, found.radii))
                    new = scatter(problem, problem.clients[short > 0], short[short > 0], 2*problem.k+2, found.radii.sum() / max(len(found.radii),1) / 4)
                    clients = np.union1d(clients, new)
                    continue
                if value <= state.upper * (1 + (0 if state.is_whole else 1e-12)):
                    state.best, state.traced = found, filled.root[0].row
            if filled.least_capped - margin < min(value, above):
                cap *= 4
            elif value > target:
                gap *= 2
