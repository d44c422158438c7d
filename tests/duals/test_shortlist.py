"""The shortlist stays within its entries, whatever the first solution was like."""

import networkx as nx
import numpy as np

import msrdc_tab as mt
from msrdc_tab.base.limits import Limits
from msrdc_tab.duals.pricing import Best
from msrdc_tab.duals.shortlist import Shortlist
from msrdc_tab.model.instance import indexed
from msrdc_tab.problem.problem import Problem


def test_a_shortlist_for_small_balls_shrinks_when_large_ones_take_over():
    problem = Problem.of(indexed(mt.Instance(nx.cycle_graph(1000), 5, weight=None)), Limits())
    clients, entries = problem.clients, 20_000
    first = Shortlist.affordable(problem, np.ones(5), clients, entries)
    assert (first.radii >= 0).all()
    best = Best(problem, np.zeros(1000), np.ones(1000))
    renewed = first.renewed(best, 0, np.full(5, 50.0), clients)
    listed = sum(len(balls.members) for balls in renewed.balls(clients, clients[:0], np.zeros(0)))
    assert entries < listed < 3 * entries
