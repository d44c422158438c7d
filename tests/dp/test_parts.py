"""Levels and dominance against their definitions."""

import itertools

import numpy as np
import pytest

from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.dominance import undominated
from msrdc_tab.dp.levels import Levels
from msrdc_tab.dp.slots import demand, offer, worth


@pytest.mark.parametrize("seed", range(10))
def test_carry_and_push_are_containment(seed):
    distances = np.random.default_rng(seed).choice([0, 1, 2, 3, np.inf], (4, 6))
    levels = Levels(distances, Limits())
    balls = [
        [set(), *(set(np.flatnonzero(row <= d)) for d in sorted(set(row) - {np.inf}))]
        for row in distances
    ]
    for u, w in itertools.product(range(4), repeat=2):
        for j, ball in enumerate(balls[u]):
            source, level, target = np.array([[u], [j], [w]])
            within = [i for i, other in enumerate(balls[w]) if other <= ball]
            around = [i for i, other in enumerate(balls[w]) if other >= ball]
            assert levels.carry(source, level, target) == max(within)
            pushed = levels.push(levels.members(source, level), target)
            assert pushed == min(around, default=levels.beyond)


def test_slots_run_from_large_demands_to_large_offers():
    slots = np.concatenate([demand(np.array([2, 1, 0])), offer(np.array([1, 2]))])
    assert worth(slots).tolist() == [-2, -1, 0, 1, 2]


@pytest.mark.parametrize(("columns", "top"), [(1, 4), (3, 6), (7, 6000)])
def test_dominance_keeps_exactly_the_unbeaten_rows(columns, top):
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
    kept = undominated(node, slots, k, cost.astype(float), Limits())
    assert sorted(map(tuple, np.column_stack([node, keys])[kept].tolist())) == sorted(unbeaten)
