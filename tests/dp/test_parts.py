"""Levels and dominance against their definitions."""

import numpy as np
import pytest

from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.dominance import undominated
from msrdc_tab.dp.levels import Levels
from msrdc_tab.dp.moves import Moves
from msrdc_tab.dp.slots import demand, offer, worth
from msrdc_tab.dp.subproblem import Subproblem
from msrdc_tab.graph.decomposition import decompose
from msrdc_tab.graph.nice import Kind, make_nice
from tests.graph.test_graphs import all_distances, some_graph


@pytest.mark.parametrize("seed", range(10))
def test_carry_and_push_are_containment(seed):
    (graph, edges), rng = some_graph(seed), np.random.default_rng(seed)
    far, clients = all_distances(graph), np.flatnonzero(rng.random(len(graph)) < 0.6)
    reach = rng.choice([0, 6, 15, np.inf], len(graph))
    tree = make_nice(decompose(edges, Limits(), low=True), edges.size, Limits(), fused=True)
    levels = Levels(edges, clients, reach, Limits())
    moves = Moves(Subproblem(np.arange(len(graph)), clients, tree, levels, None, 1), Limits())
    balls = [
        [set(), *(set(clients[row <= d]) for d in sorted(set(row[row <= most]) - {np.inf}))]
        for row, most in zip(far[:, clients], reach, strict=True)
    ]
    for node, column in np.argwhere((tree.bag >= 0) & (tree.kind == Kind.FORGET)[:, None]):
        v, u = tree.vertex[node], tree.bag[node, column]
        for source, target in ((v, u), (u, v)):
            for j, ball in enumerate(balls[source]):
                within = [i for i, other in enumerate(balls[target]) if other <= ball]
                assert moves.carry(source, j, target) == max(within)
        for j, ball in enumerate(balls[v]):
            owed = {c for c in ball if tree.inside(node, c)}
            around = [i for i, other in enumerate(balls[u]) if other >= owed]
            assert moves.push(node, j, column) == min(around, default=levels.beyond)


def test_slots_run_from_large_demands_to_large_offers():
    slots = np.concatenate([demand(np.array([2, 1, 0])), offer(np.array([1, 2]))])
    assert worth(slots).tolist() == [-2, -1, 0, 1, 2]


@pytest.mark.parametrize(("columns", "top"), [(1, 4), (3, 6), (7, 6000)])
@pytest.mark.parametrize("rivals", [4, 512])
def test_dominance_keeps_exactly_the_unbeaten_rows(columns, top, rivals, monkeypatch):
    monkeypatch.setattr("msrdc_tab.dp.dominance._RIVALS", rivals)
    monkeypatch.setattr("msrdc_tab.dp.dominance._LINES_FROM", 2 * rivals)
    rng = np.random.default_rng(columns)
    node, k, cost = rng.integers(0, 3, (3, 900))
    slots = rng.choice([0, *rng.integers(2, top, 3)], (columns, 900))
    keys = np.column_stack([worth(slots).T, -k, -cost])
    rows = {(t, *key) for t, key in zip(node.tolist(), keys.tolist(), strict=True)}
    unbeaten = [
        row
        for row in rows
        if not ((node == row[0]) & (keys >= row[1:]).all(1) & (keys > row[1:]).any(1)).any()
    ]
    kept = undominated(node, np.vstack([-worth(slots), k]), cost.astype(float), Limits())
    assert sorted(map(tuple, np.column_stack([node, keys])[kept].tolist())) == sorted(unbeaten)
