"""Decompositions with goatd and without it, whatever the clock says."""

import os
import signal
import threading
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import msrdc_tab as mt
from msrdc_tab.base.limits import Limits, Stopped
from msrdc_tab.graph import decomposition
from msrdc_tab.graph.decomposition import decompose
from msrdc_tab.graph.edges import Edges

needs_goatd = pytest.mark.skipif(not decomposition.goatd, reason="goatd is not installed")


def edges_of(graph):
    ends = np.array(list(graph.edges), np.int64).reshape(-1, 2)
    return Edges(len(graph), ends[:, 0], ends[:, 1], np.ones(len(ends)))


def grid(rows, columns):
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))


@pytest.mark.parametrize("low", [False, True])
def test_networkx_alone_finds_narrow_decompositions(monkeypatch, low):
    monkeypatch.setattr(decomposition, "goatd", None)
    known = [(nx.empty_graph(0), 0), (nx.empty_graph(3), 0), (nx.complete_graph(6), 5)]
    known += [(nx.cycle_graph(400), 2), (grid(3, 150), 4), (grid(6, 6), 7)]
    drawn = [(nx.gnm_random_graph(30, 5 * seed, seed), 29) for seed in range(20)]
    for graph, width in known + drawn:
        forest = decompose(edges_of(graph), Limits(), low=low)
        assert forest.width <= width
        assert all(any({u, v} <= bag for bag in forest.bags) for u, v in graph.edges)
        assert all(parent == -1 or parent > place for place, parent in enumerate(forest.parents))
        above = [forest.bags[parent] if parent >= 0 else set() for parent in forest.parents]
        tops = [v for bag, parent in zip(forest.bags, above, strict=True) for v in bag - parent]
        assert sorted(tops) == list(graph)


@pytest.mark.parametrize("prune", ["bounds", "dominance"])
def test_the_optimum_is_the_same_without_goatd(monkeypatch, prune):
    instance = mt.Instance(nx.cycle_graph(11), k=3, cost=mt.Power(2), weight=None)
    monkeypatch.setattr(decomposition, "goatd", None)
    result = mt.solve(instance, prune=prune, keep_tables=True)
    assert (result.status, result.cost) == ("optimal", 6)  # Balls of 5, 3 and 3 vertices.


@pytest.mark.parametrize("seconds", [1e99, 1.7e308, float("inf")])
def test_a_huge_time_limit_is_no_limit(seconds):
    edges = edges_of(grid(40, 40))
    limited, free = (decompose(edges, Limits(limit), low=False) for limit in (seconds, None))
    assert limited.bags == free.bags


@needs_goatd
def test_goatd_is_not_hurried_before_the_time_limit(monkeypatch):
    real, margins, limits = decomposition.goatd.decompose, [], Limits(1000)

    def spy(graph, budget_ms, **options):
        margins.append(budget_ms / 1000 - limits.remaining)
        return real(graph, **options)

    monkeypatch.setattr(decomposition.goatd, "decompose", spy)
    decompose(edges_of(grid(4, 4)), limits, low=False)
    assert min(margins) >= 0


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.parametrize("stop", [KeyboardInterrupt, Stopped])
def test_a_stop_does_not_wait_for_goatd(monkeypatch, stop):
    limits, released, finished = Limits(), threading.Event(), threading.Event()

    def stuck(*_, **__):
        if stop is Stopped:
            limits._time_limit = 0
        else:
            os.kill(os.getpid(), signal.SIGINT)
        released.wait(60)
        finished.set()

    goatd = SimpleNamespace(Graph=lambda *_: None, decompose=stuck)
    monkeypatch.setattr(decomposition, "goatd", goatd)
    with pytest.raises(stop):
        decompose(edges_of(grid(40, 40)), limits, low=False)
    assert not finished.is_set()
    released.set()
