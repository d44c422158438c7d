"""The shape of what `Tables` shows, and what it refuses."""

import math

import networkx as nx
import pytest

import msrdc_tab as mt
from msrdc_tab.dp.subproblem import RULES
from tests.tables.support import MODES, tables_of, village


@pytest.fixture(scope="module")
def tables():
    return tables_of(village())


@pytest.mark.parametrize("prune", MODES)
def test_the_nodes_are_a_nice_decomposition_with_a_table_each(prune):
    tables = tables_of(village(), prune)
    columns = ["node", "kind", "parent", "vertex", "bag", "rows"]
    assert tables.nodes.columns == [
        *columns,
        *(f"dropped_{rule}" for rule in RULES),
        "counts_exact",
        "room",
        "paper_rows",
    ]
    nodes = tables.nodes.select(columns).rows()
    assert (nodes[tables.root][2], nodes[tables.root][4]) == (None, [])
    for node, kind, _, vertex, bag, rows in nodes:
        below = [set(child[4]) for child in nodes if child[2] == node]
        expected = {
            "leaf": [],
            "introduce": [set(bag) - {vertex}],
            "forget": [{*bag, vertex}],
            "join": [set(bag)] * 2,
        }
        assert below == expected[kind]
        key = [f"{name}_{i}" for i in range(len(bag)) for name in ("c", "dir")]
        assert tables[node].columns[: len(key) + 2] == [*key, "k", "cost"]
        assert tables[node].height == rows
        assert tables[node]["cost"].is_sorted()


def test_the_root_answers_for_each_k(tables):
    assert [tables.lookup(tables.root, [], [], k).cost for k in range(3)] == [math.inf, 25, 5]
    assert tables.lookup(tables.root, (), (), 1).balls.rows() == [("c", 5, 25)]


def test_bounded_tables_say_what_they_are_and_name_the_mode_that_answers():
    tables = tables_of(mt.Instance(nx.path_graph(40), 2, weight=None), "bounds")
    assert f"the last pass, on {len(tables.clients)} of 40 clients" in repr(tables)
    with pytest.raises(mt.InputError, match="prune='dominance'"):
        tables.lookup(tables.root, [], [], 1)
    with pytest.raises(mt.InputError, match="prune='dominance'"):
        tables.dense(tables.root)


def test_dense_refuses_with_the_size(tables):
    node = tables.nodes["bag"].list.len().arg_max()
    with pytest.raises(mt.InputError, match="3,000 entries"):
        tables.dense(node, max_entries=2999)
    assert tables.dense(node, max_entries=3000).height == 3000


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ((-1, [], [], 1), "no node -1"),
        (("1", [], [], 1), "no node '1'"),
        ((1, [], ["up"], 1), "as long as the bag"),
        ((1, ["a"], "up", 1), "dirs is 'up'"),
        ((1, ["a"], ["left"], 1), "dirs holds 'left'"),
        ((1, ["z"], ["up"], 1), "no vertex 'z'"),
        ((1, [["a"]], ["up"], 1), "no vertex"),
        ((1, ["a"], ["up"], 3), "from 0 to the run's k, 2"),
    ],
)
def test_a_bad_key_is_named(tables, key, message):
    with pytest.raises(mt.InputError, match=message):
        tables.lookup(*key)


@pytest.mark.parametrize("prune", MODES)
@pytest.mark.parametrize("size", [0, 3])
def test_an_instance_without_clients_has_a_root_that_costs_nothing(prune, size):
    tables = tables_of(mt.Instance(nx.path_graph(size), 1, clients=[], weight=None), prune)
    assert tables[tables.root].rows()[0] == (0, 0)
    assert tables.trace().height == len(tables)
