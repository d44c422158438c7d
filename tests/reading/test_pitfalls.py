"""Python objects that are easily misread: each is read rightly, or with a word."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import msrdc_tab as mt
from tests.reading.support import edges, edges_of

pytestmark = pytest.mark.filterwarnings("error::msrdc_tab.InputWarning")

PATH = [(i, i + 1, 10) for i in range(5)]
HOMES = pd.DataFrame({"node": [2, 0, 1], "people": [1, 20, 300]})
"""Its row numbers are its vertices too, in another order."""


@pytest.mark.parametrize(
    "homes",
    [
        HOMES,
        HOMES.sort_values("node"),
        HOMES[HOMES.people > 1],
        HOMES.set_axis(["a", "b", "c"]),
        HOMES.rename_axis("home"),
        pl.from_pandas(HOMES),
    ],
)
def test_two_columns_of_one_frame_go_row_by_row(homes):
    nodes, people = homes["node"], homes["people"]
    expected = dict(zip(nodes, people, strict=True))
    assert mt.Instance(PATH, 1, nodes, penalty=people).penalty == expected
    assert mt.Instance(PATH, 1, nodes, penalty=people * nodes**0).penalty == expected
    assert mt.Instance(PATH, 1, None, nodes, max_radius=people).max_radius == expected


def test_costs_from_the_rows_of_a_frame():
    costs = HOMES.apply(lambda row: mt.Power(fixed=row.people), axis=1)
    instance = mt.Instance(PATH, 1, [2], HOMES.node, costs)
    assert mt.solve(instance).balls.rows() == [(2, 0, 1)]


def test_only_the_vertices_are_filtered():
    homes = HOMES.assign(node=[5, 4, 3])
    for frame in (homes, homes.set_axis(["a", "b", "c"]), homes.rename_axis("home")):
        instance = mt.Instance(PATH, 1, frame.node[frame.people > 1], penalty=frame.people)
        assert instance.penalty == {4: 20, 3: 300}


def test_homes_on_one_vertex_add_up():
    homes = pd.concat([HOMES, HOMES[:1]])
    for people in (homes.people, homes.people.to_numpy(), homes.groupby("node").people.sum()):
        assert mt.Instance(PATH, 1, homes.node, penalty=people).penalty == {2: 2, 0: 20, 1: 300}


@pytest.mark.parametrize(
    ("clients", "penalty"),
    [
        (HOMES.node.tolist(), HOMES.people),
        (HOMES.node.to_numpy(), HOMES.people * HOMES.node**0),
        (set(HOMES.node), HOMES.people),
        (HOMES.node, pd.Series([1, 20, 300])),
        (None, HOMES[HOMES.people > 1].people),
    ],
)
def test_an_index_that_may_be_rows_or_vertices(clients, penalty):
    with pytest.warns(mt.InputWarning, match="by the vertices in its index"):
        instance = mt.Instance(PATH, 1, clients, penalty=penalty)
    assert (instance.penalty[1], instance.penalty[2]) == (20, 300)


@pytest.mark.parametrize("name", ["id", "site", "FID", "store_no"])
def test_a_matrix_keeps_its_column_of_ids_when_sorted_or_filtered(name):
    matrix = pd.DataFrame({name: [10, 20, 30], "a": [5, 3, 4], "b": [1, 2, 9]})
    for frame in (matrix, matrix.sort_values("a"), matrix[matrix.b > 1]):
        instance = mt.Instance(frame, 1, matrix="facility-rows")
        assert (instance.facilities, instance.clients) == (frame[name].tolist(), ["a", "b"])
    with pytest.warns(mt.InputWarning, match="'shop', is taken as distances"):
        mt.Instance(matrix.rename(columns={name: "shop"})[::-1], 1, matrix="facility-rows")


@pytest.mark.parametrize(
    "graph",
    [
        sparse.coo_array(([3, 4, 1, 2], ([0, 0, 1, 2], [1, 1, 2, 3])), shape=(4, 4)),
        np.ma.masked_equal([[0, 3, 9, 9], [3, 0, 1, 9], [9, 1, 0, 2], [9, 9, 2, 0]], 9),
        pd.DataFrame({"u": [0, 1, 2], "v": [1, 2, 3], "travel_time": [3, 1, 2], "speed_kph": 30}),
        pd.DataFrame(
            {
                "u": [0, 1, 2],
                "v": [1, 2, 3],
                "from": [1, 1, 3],
                "to": [0, 2, 2],
                "length": [3, 1, 2],
            }
        ).set_index(["u", "v"]),
    ],
    ids=["stored twice", "masked", "travel_time", "undirected osmnx"],
)
def test_forms_of_one_path(graph):
    assert edges_of(mt.Instance(graph, 1).graph) == edges((0, 1, 3), (1, 2, 1), (2, 3, 2))


LONE = "a\udc80"


@pytest.mark.parametrize(
    ("graph", "matrix"),
    [
        ([(LONE, "b", 1)], None),
        ([{"u": LONE, "v": "b", "weight": 1}], None),
        (nx.Graph([(LONE, "b", {"weight": 1, "oneway": False, LONE: LONE})]), None),
        (pd.DataFrame([(LONE, "b", 1)], dtype=object), None),
        ([(LONE, "b", 1)], "facility-origins"),
    ],
    ids=["list", "records", "networkx", "pandas", "origins"],
)
def test_a_label_with_a_lone_surrogate(graph, matrix):
    result = mt.solve(mt.Instance(graph, 1, ["b"], [LONE], matrix=matrix))
    assert result.balls.rows() == [(LONE, 1, 1)]
    assert "udc80" in result.with_text_labels().balls.write_csv()
    assert b"optimal" in result._repr_html_().encode()
    assert mt.load_instance(graph, 1, facilities=[LONE], matrix=matrix).facilities == [LONE]
