"""Graphs and frames in Python follow the same rules as files."""

import math
from decimal import Decimal

import networkx as nx
import polars as pl
import pytest

import msrdc_tab as mt
from msrdc_tab.base.extras import require
from msrdc_tab.reading.networks.convert import as_network, to_networkx
from tests.reading.support import edges, edges_of


def through(graph, weight="weight", undirected=False):
    return to_networkx(as_network(graph, weight, undirected))


def test_any_labels_parallels_loops_and_text():
    graph = nx.MultiGraph(clients=["0"])
    graph.add_node("alone", pos=(1, 2))
    graph.add_weighted_edges_from(
        [(0, "0", 5), (0, "0", " 2.5 "), ("0", (1, 2), Decimal("0")), (0, 0, -1)]
    )
    back = through(graph)
    assert list(back) == ["alone", 0, "0", (1, 2)]
    assert edges_of(back) == edges((0, "0", 2.5), ("0", (1, 2), 0))
    assert back.graph == {"clients": ["0"]} and nx.get_node_attributes(back, "pos") == {
        "alone": (1, 2)
    }


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (-1, "negative"),
        (math.nan, "not a number"),
        (math.inf, "infinite"),
        (None, "missing"),
        (True, "not a number"),
        ("1,2,3", "not a number"),
    ],
)
def test_a_bad_weight_names_the_edge_and_the_attributes(value, cause):
    graph = nx.Graph([("a", "b", {"weight": value, "km": 1})])
    for given in (graph, pl.DataFrame({"u": ["a"], "v": ["b"], "weight": [value], "km": [1]})):
        with pytest.raises(mt.InputError, match=rf"\('a', 'b'\).*{cause}.*'km'"):
            through(given)


def test_arcs_need_equal_reverses_among_the_shortest():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([(0, 1, 2), (0, 1, 9), (1, 0, 2), (1, 1, 4)])
    assert edges_of(through(graph)) == edges((0, 1, 2))
    graph.add_edge(1, 0, weight=1)
    with pytest.raises(mt.InputError, match=r"\(0, 1\) has length 2.0.*undirected=True"):
        through(graph)
    assert edges_of(through(graph, undirected=True)) == edges((0, 1, 1))
    assert edges_of(through(graph, None)) == edges((0, 1, 1))


def test_great_circles():
    graph = nx.Graph([("pole", "equator")])
    graph.add_node("pole", LAT="90", lon=0)
    with pytest.raises(mt.InputError, match="no latitude and longitude for vertex 'equator'"):
        through(graph, "geo")
    graph.add_node("equator", Latitude=0, Longitude=30)
    assert through(graph, "geo").size("weight") == pytest.approx(10_007.56, abs=0.01)
    assert through(graph, "geo").nodes["equator"]["pos"] == (30, 0)
    graph.edges["pole", "equator"]["geo"] = 4
    assert through(graph, "geo").size("weight") == 4


@pytest.mark.parametrize(
    ("sources", "targets", "labels"),
    [
        ([3, 1], [2, 2], range(1, 4)),
        ([7, 1], [2.0, 2.0], [1, 2, 7]),
        ([2**62, -(2**62)], [2, 2], [-(2**62), 2, 2**62]),
        (["z", "1"], ["y", "y"], ["z", "y", "1"]),
        ([1.5, 2.5], [0.5, 0.5], [1.5, 0.5, 2.5]),
    ],
)
def test_the_labels_of_a_frame(sources, targets, labels):
    frame = pl.LazyFrame({"Distance": [4, 5], "To": targets, "From": sources})
    assert as_network(frame, "weight", False).labels == labels
    assert edges_of(through(frame)) == edges(*zip(sources, targets, [4, 5], strict=True))


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (pl.DataFrame({"u": [1], "v": [2]}), "weight=None"),
        (pl.DataFrame({"u": [1], "v": [2], "rating": [3]}), "'rating'"),
        (pl.DataFrame({"u": [1], "v": ["2"], "weight": [3]}), "one type"),
        (pl.DataFrame({"u": [1, None], "v": [2, 3], "weight": [3, 4]}), "row 1.*'u' is empty"),
        ("edges.csv", "read_graph"),
    ],
)
def test_what_is_no_graph(graph, cause):
    with pytest.raises(mt.InputError, match=cause):
        through(graph)


def test_a_missing_extra_names_the_install_command():
    assert require("math", "plot") is math
    with pytest.raises(mt.InputError, match=r'pip install "\.\[plot\]".*pip install absent`'):
        require("absent.part", "plot")
