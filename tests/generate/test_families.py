"""Each family has the shape that it promises, and depends on its seed alone."""

import math
from functools import partial
from itertools import combinations

import networkx as nx
import pytest

import msrdc_tab as mt
from msrdc_tab import generate

FAMILIES = {
    "tree": generate.tree,
    "partial_k_tree": partial(generate.partial_k_tree, width=3),
    "grid": partial(generate.grid, columns=1),
    "spanning_tree": generate.spanning_tree,
    "loops": partial(generate.spanning_tree, loops=0.2),
}
each_family = pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)


@each_family
@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 300])
def test_a_graph_is_connected_with_whole_positive_weights(family, n):
    graph = family(n, seed=n)
    assert list(graph) == list(range(n))
    assert nx.is_connected(graph)
    assert all(type(w) is int and w >= 1 for _, _, w in graph.edges(data="weight"))


@each_family
def test_the_seed_decides_the_graph(family):
    assert nx.utils.graphs_equal(family(40, seed=1), family(40, seed=1))
    assert not nx.utils.graphs_equal(family(40, seed=1), family(40, seed=2))


def test_a_tree_uses_every_weight_up_to_the_largest():
    graph = generate.tree(200, max_weight=3)
    assert nx.is_tree(graph)
    assert {w for _, _, w in graph.edges(data="weight")} == {1, 2, 3}


@pytest.mark.parametrize("width", [1, 2, 4])
def test_a_partial_k_tree_lies_within_a_k_tree(width):
    full = generate.partial_k_tree(40, width, keep=1, seed=5)
    assert nx.chordal_graph_treewidth(full) == width
    assert full.number_of_edges() == 40 * width - width * (width + 1) // 2
    assert all(full.has_edge(*e) for e in generate.partial_k_tree(40, width, seed=5).edges)
    assert nx.is_tree(generate.partial_k_tree(40, width, keep=0, seed=5))


def test_a_grid_joins_the_neighbouring_positions():
    graph = generate.grid(3, 5)
    placed = nx.relabel_nodes(graph, dict(graph.nodes(data="pos")))
    assert nx.utils.edges_equal(placed.edges, nx.grid_2d_graph(5, 3).edges)


def test_a_spanning_tree_is_the_shortest_on_its_points():
    graph = generate.spanning_tree(120, seed=3)
    points = dict(graph.nodes(data="pos"))
    complete = nx.Graph()
    for u, v in combinations(points, 2):
        complete.add_edge(u, v, weight=math.dist(points[u], points[v]))
    assert nx.utils.edges_equal(graph.edges, nx.minimum_spanning_tree(complete).edges)
    assert all(w == math.ceil(complete[u][v]["weight"]) for u, v, w in graph.edges(data="weight"))


def test_loops_are_short_and_as_many_as_asked():
    tree = generate.spanning_tree(500, seed=4)
    extra = nx.difference(generate.spanning_tree(500, loops=0.1, seed=4), tree).edges
    assert len(extra) == 50
    assert all(nx.shortest_path_length(tree, u, v) + 1 <= 8 for u, v in extra)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: generate.tree(0), "n is 0"),
        (lambda: generate.tree(2.5), "n is 2.5"),
        (lambda: generate.tree(10**12), "at most"),
        (lambda: generate.tree(5, seed=-1), "seed is -1"),
        (lambda: generate.grid(2, 2, max_weight=0), "max_weight is 0"),
        (lambda: generate.partial_k_tree(5, 0), "width is 0"),
        (lambda: generate.spanning_tree(5, loops=3), "loops is 3"),
    ],
)
def test_a_bad_argument_is_named(make, cause):
    with pytest.raises(mt.InputError, match=cause):
        make()
