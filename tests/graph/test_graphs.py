"""Distances, shrinking and decompositions, against networkx and the definitions."""

import random
import tracemalloc

import networkx as nx
import numpy as np
import polars as pl
import pytest
from networkx.algorithms.approximation import treewidth_min_degree
from scipy.sparse.csgraph import dijkstra

import msrdc_tab as mt
from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.areas import searched
from msrdc_tab.graph.decomposition import decompose
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.metric import Metric
from msrdc_tab.graph.nearby import Nearby, covered, sorted_together
from msrdc_tab.graph.nice import Kind, make_nice
from msrdc_tab.graph.paths import along_paths
from msrdc_tab.graph.shrink import shrink
from msrdc_tab.graph.sweeps import Sweeps
from msrdc_tab.graph.units import Units
from msrdc_tab.model.instance import indexed
from tests.oracles import (
    MODES,
    Case,
    brute_force,
    by_milp,
    check,
    random_case,
    random_graph,
    weighted,
    with_penalties,
)
from tests.solver.settings import apply


def some_graph(seed):
    rng = random.Random(seed)
    graph = weighted(random_graph(rng, rng.randint(2, 60), 12), lambda: rng.randint(0, 9))
    network = indexed(mt.Instance(graph, 1)).network
    return graph, Edges(network.size, network.tails, network.heads, network.weights)


def all_distances(graph):
    distances = np.full((len(graph), len(graph)), np.inf)
    for source, row in nx.all_pairs_dijkstra_path_length(graph):
        distances[source, list(row)] = list(row.values())
    return distances


@pytest.mark.parametrize("seed", range(30))
def test_shrinking_and_sweeping_keep_distances(seed):
    graph, edges = some_graph(seed)
    expected, protected = all_distances(graph), np.arange(0, len(graph), 7)
    shrunk = shrink(edges, protected, Limits())
    assert set(protected) <= set(shrunk.kept)
    found = dijkstra(shrunk.edges.matrix)
    assert np.array_equal(found, expected[np.ix_(shrunk.kept, shrunk.kept)])
    sweeps = Sweeps(shrink(edges, protected[:0], Limits()), np.float32)
    assert np.array_equal(sweeps(np.arange(len(graph))), expected)


@pytest.mark.parametrize("together", [1, 200])
@pytest.mark.parametrize("seed", range(20))
def test_short_searches_find_all_within_reach(seed, together, monkeypatch):
    monkeypatch.setattr("msrdc_tab.graph.areas.TOGETHER", together)
    (graph, edges), rng = some_graph(seed), np.random.default_rng(seed)
    sources, targets = (rng.permutation(len(graph))[: rng.integers(len(graph)) + 1] for _ in "st")
    radii = rng.choice([-1, 0, 5, 12, np.inf], len(sources))
    far = all_distances(graph)[np.ix_(sources, targets)]
    expected = (far <= radii[:, None]) & (far < np.inf)
    blocks = list(searched(edges, sources, radii, targets, Limits()))
    assert np.array_equal(covered(blocks, radii, len(targets)).toarray(), expected)
    near = Nearby.of(blocks, radii)
    listed = list(zip(near.lists, near.distance, near.target, strict=True))
    assert sorted(listed) == sorted((s, far[s, t], t) for s, t in np.argwhere(expected))
    assert [entry[:2] for entry in listed] == sorted(entry[:2] for entry in listed)
    fewer = along_paths(edges, sources, np.minimum(radii, 1e9), targets, Limits())
    assert np.array_equal(dijkstra(fewer.matrix)[np.ix_(sources, targets)][expected], far[expected])


@pytest.mark.parametrize("is_stored", [True, False])
@pytest.mark.parametrize("seed", range(20))
def test_distances_from_the_targets_give_sorted_lists(seed, is_stored, monkeypatch):
    monkeypatch.setattr("msrdc_tab.graph.store._ALL_PAIRS_UP_TO", 0)
    for name, value in {"_SCAN_FROM": 0, "_SPARSE": 2, "_PORTION": 5}.items():
        monkeypatch.setattr(f"msrdc_tab.graph.metric.{name}", value)
    (graph, _), rng = some_graph(seed), np.random.default_rng(seed)
    sources, targets = (rng.permutation(len(graph))[: rng.integers(len(graph)) + 1] for _ in "st")
    radii = rng.choice([-1, 0, 5, 12, np.inf if is_stored else 1e9], len(sources))
    metric = Metric(indexed(mt.Instance(graph, 1)).network, Limits())
    if is_stored:
        metric.expect(targets)
    else:  # Searches start at the targets only if they are few.
        targets = targets[: len(sources) // 4 + 1]
    near = Nearby.joined(list(metric.lists(sources, radii, targets)))
    assert len(set(near.sources)) == len(near.sources)
    far = all_distances(graph)[np.ix_(sources, targets)]
    found = np.full(far.shape, np.inf)
    found[near.sources[near.lists], near.target] = near.distance
    assert np.array_equal(found, np.where(far <= radii[:, None], far, np.inf))
    assert (np.diff(near.distance)[np.diff(near.lists) == 0] >= 0).all()


def test_picking_out_near_pairs_announces_its_memory(monkeypatch):
    limits, everyone, announced = Limits(), np.arange(300), []
    metric = Metric(indexed(mt.Instance(nx.path_graph(300), 1, weight=None)).network, limits)
    metric.expect(everyone)
    monkeypatch.setattr(limits, "blocks", lambda count, breadth: [slice(0, count)])
    monkeypatch.setattr(limits, "enforce", announced.append)
    near = metric._inward.near(everyone, everyone, np.full(300, np.inf))
    assert max(announced) > near.target.nbytes + near.distance.nbytes > 0


@pytest.mark.parametrize("unit", [1, 2**30, 2**50])
def test_columns_sort_together_whether_or_not_they_fit_one_number(unit):
    columns = np.random.default_rng(0).integers(0, 6, (3, 200)) * [[1], [unit], [5000]]
    assert np.transpose(sorted_together(list(columns))).tolist() == sorted(columns.T.tolist())
    far, kept = columns[1].reshape(2, 100), np.arange(7) < [[7], [3]]
    pairs = [sorted(zip(row, range(0, 10**5, 1000), strict=True)) for row in far]
    found = sorted_together([far.astype(float), 1000 * np.arange(100)], kept)
    assert list(zip(*found, strict=True)) == pairs[0][:7] + pairs[1][:3]


def test_a_full_store_replaces_only_rows_that_are_not_asked_for(monkeypatch):
    monkeypatch.setattr("msrdc_tab.graph.store._ROWS", (6, 6))
    monkeypatch.setattr("msrdc_tab.graph.store._ALL_PAIRS_UP_TO", 0)
    graph, rng = weighted(nx.cycle_graph(20), iter(range(1, 21)).__next__), np.random.default_rng(0)
    metric, expected = (
        Metric(indexed(mt.Instance(graph, 1)).network, Limits()),
        all_distances(graph),
    )
    for _ in range(40):
        sources, radii = rng.permutation(20)[:4], np.full(4, 30.0)
        assert metric.expect(sources) and metric._inward.knows(sources)
        covers = metric.covers(sources, radii, np.arange(20))
        assert np.array_equal(covers.toarray(), expected[sources] <= 30)
    assert not metric.expect(np.arange(7))
    assert metric._inward.knows(sources)


@pytest.mark.parametrize("fused", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_a_nice_tree_is_a_nice_tree_decomposition(seed, fused):
    graph, edges = some_graph(seed)
    tree = make_nice(decompose(edges, Limits(), low=fused), edges.size, Limits(), fused=fused)
    bags = [set(row) - {-1} for row in tree.bag.tolist()]
    assert bags[-1] == set()
    assert all(any({u, v} <= bag for bag in bags) for u, v in graph.edges)
    assert sorted(tree.vertex[tree.kind == Kind.FORGET]) == list(graph)
    for node, bag in enumerate(bags):
        children = [child for child in tree.children[node] if child >= 0]
        assert all(tree.step[child] < tree.step[node] for child in children)
        assert all(tree.bag[node, tree.column[v]] == v for v in bag)
        below = [bags[child] for child in children]
        match tree.kind[node]:
            case Kind.LEAF:
                assert (bag, below) == (set(), [])
            case Kind.JOIN:
                assert below == [bag, bag]
            case Kind.FORGET:
                assert below[0] - bag == {tree.vertex[node]}
                assert bag < below[0]
            case Kind.INTRODUCE:
                assert bag > below[0]
                assert fused or bag - below[0] == {tree.vertex[node]}


@pytest.mark.parametrize("graph", [nx.path_graph(5000), nx.star_graph(2000)])
def test_paths_and_stars_get_low_trees(graph):
    network = indexed(mt.Instance(graph, 1, weight=None)).network
    edges = Edges(network.size, network.tails, network.heads, network.weights)
    tree = make_nice(decompose(edges, Limits(), low=True), edges.size, Limits(), fused=True)
    assert tree.width <= 2
    assert len(set(tree.step)) < 60


@pytest.mark.parametrize(
    ("weights", "lengths", "scale"),
    [([0.1, 0.2, 0.3], [1, 2, 3], 10), ([2, 40], [2, 40], 1), ([2.0**51, 1], [2.0**51, 1], 1)],
)
def test_decimal_weights_become_whole_exactly(weights, lengths, scale):
    units = Units.of(np.array(weights, float), len(weights), np.inf)
    assert (units.whole(np.array(weights, float)).tolist(), units.scale) == (lengths, scale)


def test_huge_weights_get_a_tier_that_keeps_the_order_of_sums():
    weights = np.array([0.1, 0.2, 3.4e38, 3.4e38, 1e300])
    units = Units.of(weights, len(weights), np.inf)
    sums = np.cumsum(units.whole(weights))
    assert units.given(sums).tolist() == [0.1, 0.3, 3.4e38, 6.8e38, 1e300]
    assert (np.diff(sums) > 0).all() and sums[-1] == units.longest < 1000


def test_other_weights_round_down_and_fit():
    weights = np.random.default_rng(0).random(1000) * 50
    units = Units.of(weights, len(weights), np.inf)
    lengths = units.whole(weights)
    assert (units.given(lengths) <= weights).all()
    assert 2**53 / 11 < lengths.sum() < 2**53


@pytest.mark.parametrize("seed", range(16))
def test_solving_on_a_given_decomposition(seed):
    case = random_case(seed, 3, 7, 3, family=seed % 2)
    tree = treewidth_min_degree(case.graph)[1]
    for prune in MODES:
        result = mt.solve(case.instance(), prune, decomposition=tree, keep_tables=True)
        check(case, result, brute_force(case))
        assert (result.stats.width or 0) < max(map(len, tree))


@pytest.mark.parametrize(
    ("bags", "links", "words"),
    [
        (["ab", "bc"], [(0, 1)], "holds vertex 'd'"),
        (["ab", "cd"], [(0, 1)], r"the edge \('b', 'c'\)"),
        (["ab", "cd", "bc"], [(0, 1), (1, 2)], "vertex 'b' are not connected"),
        (["ab", "bc", "cd"], [(0, 1)], "not a tree: no path"),
        (["ab", "bc", "cd"], [(0, 1), (1, 2), (0, 2)], "not a tree: it has a cycle"),
        (["ab", "bc", "cde"], [(0, 1), (1, 2)], "no vertex 'e'"),
    ],
)
def test_a_broken_decomposition_is_named(bags, links, words):
    tree = nx.empty_graph(map(frozenset, bags))
    tree.add_edges_from((frozenset(bags[i]), frozenset(bags[j])) for i, j in links)
    with pytest.raises(mt.InputError, match=words):
        mt.solve(mt.Instance(nx.path_graph("abcd"), 1, weight=None), decomposition=tree)


@pytest.mark.parametrize("hops", [1, 2, 3])
def test_a_longer_whole_length_is_never_shorter_in_the_users_unit(hops):
    random = np.random.default_rng(hops)
    weights = np.cumprod(hops + random.uniform(0.01, 0.3, 12))
    units = Units.of(weights, hops, np.inf)
    lengths = np.sort(
        np.append(random.uniform(0, units.longest, 999).round(), units.whole(weights))
    )
    assert (np.diff(units.given(lengths)) >= 0).all()


def table_of(seed, sites, homes, share):
    """Arcs from some sites to some homes, so that no path has two."""
    rng, graph = random.Random(seed), nx.empty_graph(sites + homes, nx.DiGraph)
    pairs = [(s, sites + h) for s in range(sites) for h in range(homes) if rng.random() < share]
    graph.add_weighted_edges_from((*pair, rng.randint(0, 30)) for pair in pairs)
    return graph


@pytest.mark.parametrize("travel", ["from-facility", "to-facility"])
@pytest.mark.parametrize("seed", range(3))
def test_a_table_of_distances_is_read_without_searching(seed, travel, monkeypatch):
    monkeypatch.setattr("msrdc_tab.base.arrays._PIECE", 7)
    monkeypatch.setattr("msrdc_tab.graph.areas._PORTION", 9)
    monkeypatch.setattr("msrdc_tab.graph.metric._TABLE_FROM", 0)
    monkeypatch.setattr("msrdc_tab.graph.metric._SPARSE", 1)
    graph, random = table_of(seed, 12, 20, 0.4), np.random.default_rng(seed)
    metric = Metric(indexed(mt.Instance(graph, 1, travel=travel)).network, Limits())
    far = nx.floyd_warshall_numpy(graph if travel == "from-facility" else graph.reverse())
    sources, targets = random.permutation(32)[:7], random.permutation(32)[:25]
    radii = random.integers(-1, 30, 7).astype(float)
    is_near = far[sources][:, targets] <= radii[:, None]
    assert metric.is_table
    assert np.array_equal(metric.covers(sources, radii, targets).toarray(), is_near)
    near = metric.nearby(sources, radii, targets)
    assert np.array_equal(near.sizes, is_near.sum(axis=1))
    assert np.array_equal(near.distance, far[sources[near.lists], targets[near.target]])
    depth = (far[sources] - radii[:, None]).min(axis=0)
    assert np.array_equal(metric.nearest(sources, radii)[0], depth)


@pytest.mark.parametrize("seed", range(4))
def test_a_table_that_is_read_so_gives_the_optimum(seed, monkeypatch):
    forced = {"graph.metric._TABLE_FROM": 0, "graph.metric._SPARSE": 1, "graph.edges._LARGE": 0}
    apply(monkeypatch, forced | {"graph.edges._FEW": 0.5, "small_ball": seed % 2 * 2000})
    sites, homes = list(range(12)), list(range(12, 42))
    case = Case(
        table_of(seed, 12, 30, 0.6), 6, homes, sites, mt.Power(2), 27, travel="from-facility"
    )
    case = with_penalties(case, seed) if seed > 1 else case
    check(case, mt.solve(case.instance()), by_milp(case))


def test_the_sketch_of_a_dense_graph_has_few_edges_and_holds_together(monkeypatch):
    monkeypatch.setattr("msrdc_tab.graph.edges._LARGE", 0)
    instance = mt.Instance(table_of(0, 150, 150, 0.7), 1, travel="from-facility")
    edges = Edges.of(indexed(instance).network)
    assert 4 * len(edges.sketch.tails) < len(edges.tails)
    assert edges.sketch.component.max() == 0


@pytest.mark.filterwarnings("ignore:the rows are taken")
def test_a_stopped_run_on_a_table_makes_few_copies_of_it(monkeypatch):
    monkeypatch.setattr("msrdc_tab.base.arrays._PIECE", 1000)
    lengths = np.random.default_rng(0).random(200 * 500)
    tails, heads = np.divmod(np.arange(len(lengths)), 500)
    frame = pl.DataFrame({"u": tails, "v": 200 + heads, "weight": lengths})
    instance = mt.Instance(frame, 200, range(200, 700), range(200), travel="from-facility")
    mt.solve(instance, time_limit=0)  # Imports take memory too.
    tracemalloc.start()
    assert mt.solve(instance, time_limit=0).cost is not None
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5 * lengths.nbytes


@pytest.mark.parametrize("digits", [0, 2, 17])
@pytest.mark.parametrize("hops", [1, 7, 500])
def test_many_weights_get_the_same_unit_without_being_sorted(hops, digits, monkeypatch):
    weights = np.random.default_rng(hops).uniform(1, 900, 300).round(digits)
    expected = Units.of(weights, hops, np.inf)
    monkeypatch.setattr("msrdc_tab.graph.units._MANY", 0)
    assert Units.of(weights, hops, np.inf) == expected
