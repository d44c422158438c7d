"""The ways to state penalties, and what a result then says."""

import math
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import msrdc_tab as mt
from msrdc_tab import load_instance
from tests.oracles import MODES
from tests.shared import SHARED, needs_shared

EDGES = [("a", "b", 1), ("b", "c", 1), ("c", "far", 50)]
CLIENTS = ["far", "a", "c"]


@pytest.mark.parametrize(
    "penalty",
    [
        7,
        np.float32(7),
        {"far": 7},
        {"far": 7, "a": math.inf},
        pd.Series({"c": 9, "far": 7}),
        pl.Series([7, 9, 9]),
        np.array([7, np.inf, 9]),
        [7, 9, 9],
    ],
    ids=lambda penalty: type(penalty).__name__,
)
def test_each_form_leaves_the_far_client_out(penalty):
    result = mt.solve(mt.Instance(EDGES, 1, iter(CLIENTS), penalty=penalty))
    assert result.uncovered.rows() == [("far", 7)]
    assert result.assignment["client"].to_list() == ["a", "c"]
    assert repr(result).startswith("optimal: cost 8 with 1 ball and 1 uncovered client\n")


@pytest.mark.parametrize(
    ("penalty", "message"),
    [
        (-1, "penalty is -1: give a number of at least 0"),
        (math.nan, "penalty is nan"),
        ("7", "penalty is '7'"),
        (True, "penalty is True"),
        ({"a": -2}, "client 'a' is -2"),
        ({"a": math.nan}, "client 'a' is nan"),
        (pd.Series({"a": 1, "c": math.nan}), r"client 'c' is missing \(NaN"),
        (np.array([1, np.nan, 1]), r"client 'a' is missing \(NaN"),
        ({"b": 1}, "vertex 'b', which is no client"),
        ({"z": 1}, "penalty: the graph has no vertex 'z'"),
        ([1, 2], "2 values for 3 clients"),
        (1e308, "too large for a float"),
    ],
)
def test_a_bad_penalty_is_named(penalty, message):
    with pytest.raises(mt.InputError, match=message):
        mt.Instance(EDGES, 1, CLIENTS, penalty=penalty)


@pytest.mark.parametrize("clients", [None, set(CLIENTS)])
def test_an_array_needs_clients_in_an_order(clients):
    with pytest.raises(mt.InputError, match="give clients as a list"):
        mt.Instance(EDGES, 1, clients, penalty=[1, 2, 3])


def test_an_instance_shows_its_penalties():
    instance = mt.Instance(EDGES, 1, CLIENTS, penalty=[7, 2, math.inf])
    assert instance.penalty == {"far": 7, "a": 2, "c": math.inf}
    assert "2 to 7 for 2 of 3 clients" in instance._repr_html_()
    assert "penalty" not in mt.Instance(EDGES, 1, penalty=math.inf)._repr_html_()


@pytest.mark.parametrize("prune", MODES)
def test_clients_at_one_place_each_pay(prune):
    edges = [*EDGES, ("far", "twin", 0)]
    result = mt.solve(mt.Instance(edges, 1, penalty={"far": 7, "twin": 3}), prune)
    assert (result.cost, result.uncovered.rows()) == (11, [("far", 7), ("twin", 3)])


def test_uncovered_clients_with_any_labels_are_saved():
    instance = mt.Instance(nx.grid_2d_graph(1, 2), 0, weight=None, penalty=2)
    result = pickle.loads(pickle.dumps(mt.solve(instance)))
    assert result.with_text_labels().uncovered.rows() == [("(0, 0)", 2), ("(0, 1)", 2)]


def test_a_result_that_was_pickled_before_penalties_prints():
    state, _ = mt.solve(mt.Instance(EDGES, 1)).__getstate__()
    del state["uncovered"]
    result = mt.Result.__new__(mt.Result)
    result.__setstate__(state)
    assert repr(result).startswith("optimal: cost 50 with 1 ball\n")


@needs_shared
def test_four_stores_cover_the_most_people_of_san_francisco(tmp_path):
    file = SHARED / "suite/sf_stores.csv"
    stores = pl.read_csv(file, infer_schema=False)["name"].unique(maintain_order=True)
    (tmp_path / "stores.txt").write_text("\n".join(stores))
    instance = load_instance(
        *(file, 4),
        **{"source": "name", "target": "DestinationName", "matrix": "facility-origins"},
        **{"clients": file, "client_column": "DestinationName", "penalty_column": "demand"},
        **{"facilities": tmp_path / "stores.txt", "scale": 0, "max_radius": 5000},
    )
    result = mt.solve(instance)
    assert (result.status, result.cost, result.uncovered.height) == ("optimal", 79_866, 21)
