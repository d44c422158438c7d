"""The numbers that steer a pass."""

import networkx as nx
import pytest

import msrdc_tab as mt
from msrdc_tab.search.passes import widened


@pytest.mark.parametrize(("crowded", "cap"), [(1, 400), (0.5, 700), (0.01, 3200), (0, 3200)])
def test_the_cap_grows_the_more_the_fewer_rows_it_touches(crowded, cap):
    assert widened(100, crowded, 4) == cap


@pytest.mark.parametrize("prune", ["bounds", "dominance"])
def test_a_tree_has_the_width_1_in_every_mode(prune):
    instance = mt.Instance(nx.balanced_tree(2, 3), 3, cost=mt.Power(2), weight=None)
    result = mt.solve(instance, prune, keep_tables=True)
    assert (result.stats.width, result.tables.nodes["bag"].list.len().max()) == (1, 2)


def test_a_long_path_has_the_width_1_though_its_bags_are_larger():
    instance = mt.Instance(nx.path_graph(90), 30, cost=mt.Power(0), max_radius=1, weight=None)
    result = mt.solve(instance, keep_tables=True)
    assert (result.stats.width, result.tables.nodes["bag"].list.len().max()) == (1, 3)
