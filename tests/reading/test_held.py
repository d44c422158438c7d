"""What people hold in Python: frames, sparse matrices, lists, Series and arrays."""

from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import msrdc_tab as mt
from tests.reading.support import edges, edges_of

pytestmark = pytest.mark.filterwarnings("error::msrdc_tab.InputWarning")

ROWS = [(0, 1, 2.5), (1, 2, 4.0)]
FRAME = pd.DataFrame(ROWS, columns=["u", "v", "length"])
NAMED = [("a", "b", 1), ("b", "c", 2)]
HALF = sparse.coo_array(([2.5, 4], ([0, 1], [1, 2])), shape=(3, 3))


@pytest.mark.parametrize(
    "graph",
    [
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.assign(osmid=[[1, 2], 3], geometry=[object(), object()]).set_index(["u", "v"]),
        FRAME.set_axis([7, 3]).rename(columns={"u": "from_town", "v": "to_town"}),
        pd.DataFrame(ROWS),
        pa.table(FRAME).append_column("tags", pa.array([["x"], []])),
        SimpleNamespace(__arrow_c_stream__=pa.table(FRAME).__arrow_c_stream__),
        pl.from_pandas(FRAME).with_columns(tags=[1, 2]),
        FRAME.to_dict("records"),
        ROWS,
        np.array(ROWS).tolist(),
        [(u, v, {"length": w}) for u, v, w in ROWS],
        nx.from_pandas_edgelist(FRAME, "u", "v", "length"),
        nx.MultiGraph([(u, v, {"weight": w}) for u, v, w in ROWS]).edges,
        nx.Graph([(u, v, {"weight": w, "Weight": 9}) for u, v, w in ROWS]),
        HALF,
        sparse.csr_matrix(HALF + HALF.T),
        sparse.bsr_array((HALF + HALF.T).toarray(), blocksize=(3, 3)),
    ],
    ids=lambda graph: type(graph).__name__,
)
def test_forms_of_one_path(graph):
    assert edges_of(mt.Instance(graph, 1).graph) == edges(*ROWS)


def test_labels_of_any_type_in_a_pandas_frame():
    rows = [((0, 0), "b", 1), ("b", 3, 2)]
    frame = pd.DataFrame(rows, columns=["from", "to", "weight"])
    assert edges_of(mt.Instance(frame, 1).graph) == edges(*rows)


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        ([(0, 1)], "weight=None"),
        ([(0, 1, 2, 3)], "item 0"),
        ([(0, None, 2)], "None cannot label"),
        (FRAME.assign(v=[1, None]), "row 1: 'v' is empty"),
        (FRAME.convert_dtypes().assign(length=[1, pd.NA]), "row 1.*missing"),
        (sparse.csr_array([[0, 1], [2, 0]]), "undirected=True"),
        (sparse.csr_array([[0, 1, 2]]), "1 rows but 3 columns.*matrix="),
        (nx.Graph([(0, 1, {"length": 1, "cost": 2})]), "'length', 'cost'"),
        ({0: [1]}, "type dict"),
    ],
)
def test_what_is_refused(graph, cause):
    with pytest.raises(mt.InputError, match=cause):
        mt.Instance(graph, 1)


def test_a_weight_of_ones_beside_a_length():
    for graph in (FRAME.assign(weight=1), nx.Graph([(0, 1, {"weight": 1, "length": 2.5})])):
        with pytest.warns(mt.InputWarning, match="always 1, but 'length'") as caught:
            mt.Instance(graph, 1)
        assert caught[0].filename == __file__
        assert mt.Instance(graph, 1, weight="length").graph[0][1]["weight"] == 2.5


def test_x_and_y_are_degrees_if_the_crs_says_so(tmp_path):
    graph = nx.Graph([(0, 1)], crs="EPSG:4326")
    graph.add_nodes_from([(0, {"x": 0.0, "y": 0.0}), (1, {"x": 1.0, "y": 0.0})])
    nx.write_graphml(graph, tmp_path / "graph")
    for given in (graph, mt.read_graph(tmp_path / "graph")):
        assert mt.Instance(given, 1, weight="geo").graph.size("weight") == pytest.approx(
            111.195, 1e-5
        )
    graph.graph["crs"] = "+proj=utm +zone=32 +datum=WGS84"
    with pytest.raises(mt.InputError, match="'crs' is in degrees"):
        mt.Instance(graph, 1, weight="geo")


@pytest.mark.parametrize(
    "kind",
    [
        np.array,
        pd.Series,
        pd.Index,
        pl.Series,
        pa.array,
        lambda values: pa.chunked_array([values]),
        pd.DataFrame,
        pl.DataFrame,
        iter,
    ],
)
def test_collections_of_vertices(kind):
    instance = mt.Instance(ROWS, 2, kind([2, 1]), kind([0]), existing=kind([2]))
    assert (instance.clients, instance.facilities) == ([1, 2], [0, 2])


@pytest.mark.parametrize(
    "kind", [list, np.array, pd.Series, pl.Series, pa.array, lambda mask: dict(enumerate(mask))]
)
@pytest.mark.parametrize("role", ["clients", "facilities", "existing"])
def test_a_mask_is_refused(kind, role):
    with pytest.raises(mt.InputError, match=f"{role} holds True and False"):
        mt.Instance(ROWS, 2, **{role: kind([True, False, True])})


def test_a_frame_or_series_that_leaves_the_vertices_open():
    with pytest.raises(mt.InputError, match="frame with the columns '0', '1'"):
        mt.Instance(ROWS, 1, pd.DataFrame([[2, 2]]))
    with pytest.warns(mt.InputWarning, match="not as a mask"):
        mt.Instance(ROWS, 1, np.array([1, 0, 1]))
    with pytest.warns(mt.InputWarning, match="its index could hold them"):
        mt.Instance(ROWS, 1, pd.Series([1, 1], [0, 2], name="demand"))


def test_a_series_goes_by_its_index_and_an_array_by_position():
    costs = [mt.Power(fixed=5), mt.Power(2)]
    for cost, radii in (
        (pd.Series(costs, ["c", "a"]), pd.Series({"a": np.nan, "c": 3})),
        (np.array(costs), pl.Series([3, None])),
        (costs, np.array([3, np.nan])),
    ):
        instance = mt.Instance(NAMED, 1, None, ["c", "a"], cost, max_radius=radii)
        assert instance.cost == {"c": costs[0], "a": costs[1]}
        assert instance.max_radius == {"c": 3, "a": None}
    assert mt.Instance(ROWS, 1, max_radius=np.arange(3)).max_radius == {0: 0, 1: 1, 2: 2}


@pytest.mark.parametrize(
    ("graph", "options", "cause"),
    [
        (NAMED, {"max_radius": [1, 2, 3]}, "no labels"),
        (NAMED, {"max_radius": [1, 2], "facilities": {"a", "b"}}, "no labels"),
        (NAMED, {"max_radius": [1], "facilities": ["a", "b"]}, "1 values for 2"),
        (NAMED, {"max_radius": pd.Series([1, 2], ["a", "a"])}, "two values for vertex 'a'"),
        (ROWS, {"max_radius": pd.Series([1, 2]), "facilities": [1, 2]}, "only counts its rows"),
        (ROWS, {"cost": pd.Series([7, 8, 9])}, r"Power\(fixed=7\)"),
    ],
)
def test_values_that_cannot_be_matched_with_facilities(graph, options, cause):
    with pytest.raises(mt.InputError, match=cause):
        mt.Instance(graph, 1, **options)
