"""Matrices of distances, from files and from Python."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter
from scipy import sparse

import msrdc_tab as mt
from msrdc_tab import load_instance
from tests.reading.support import edges, edges_of, read, write
from tests.shared import SHARED, needs_shared

pytestmark = pytest.mark.filterwarnings("error::msrdc_tab.InputWarning")

VALUES = [[0, 1.5, 3], [1.5, 0, 2], [3, 2, 0]]
TRIANGLE = edges(("a", "b", 1.5), ("a", "c", 3), ("b", "c", 2))
FRAME = pd.DataFrame(VALUES, list("abc"), list("abc"))


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,1.5,3\nb,1.5,0,2\nc,3,2,0\n",
        "Distances;;;\nfrom/to;c;a;b\na;3;-;1,5\nb;2;1,5;-\nc;-;3;2\n",
        "  a   b c\na 0 1.5 3\nb 1.5 0 2\nc 3 2 0\n",
        "km\ta\tb\tc\na\t0\nb\t1.5\t0\nc\t3\t2\t0\n",
        ",,a,b,c\n,a,,1.5,3\n,b,,,2\n,c,,,\n",
    ],
)
def test_spellings_of_a_square_matrix(text, tmp_path):
    assert edges_of(read(tmp_path, text)) == TRIANGLE


def test_a_square_matrix_in_a_workbook_in_parquet_and_in_frames(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("Read me").write("A1", "Distances in km")
        sheet = book.add_worksheet()
        for i, row in enumerate([["", *FRAME], *FRAME.itertuples()]):
            sheet.write_row(i + 1, 1, row)
    FRAME.to_parquet(tmp_path / "a.parquet")
    for name in ("a.xlsx", "a.parquet"):
        assert edges_of(mt.read_graph(tmp_path / name, decimal=",")) == TRIANGLE
    flat = FRAME.reset_index()
    for frame in (FRAME, flat, pl.from_pandas(flat), pl.from_pandas(FRAME)):
        assert edges_of(mt.Instance(frame, 1).graph) == TRIANGLE


def test_a_matrix_wider_than_any_table_of_edges(tmp_path):
    text = "site," + ",".join(f"c{i}" for i in range(1200)) + "\nf" + ",2" * 1200
    assert len(mt.Instance(read(tmp_path, text, matrix="facility-rows"), 1).clients) == 1200


def test_rows_and_columns_that_both_count_from_1_are_different_vertices(tmp_path):
    path = write(tmp_path, ",1,2,3\n1,4,5,6\n2,6,5,4\n3,7,7,7\n")
    with pytest.raises(mt.InputError, match="--matrix"):
        mt.read_graph(path)
    frame = pd.read_csv(path, index_col=0)
    for instance in (
        load_instance(path, 1, matrix="facility-rows"),
        mt.Instance(mt.read_graph(path, matrix="facility-rows"), 1),
        mt.Instance(frame, 1, matrix="facility-rows"),
        mt.Instance(frame.T, 1, matrix="client-rows"),
        mt.Instance(pd.read_csv(path), 1, matrix="facility-rows"),
    ):
        assert instance.facilities == ["facility 1", "facility 2", "facility 3"]
        assert instance.clients == ["client 1", "client 2", "client 3"]
        assert instance.graph["facility 2"]["client 1"]["weight"] == 6


def test_arrays_count_from_0():
    for values in (np.array(VALUES), VALUES, sparse.csr_array(VALUES)):
        graph = mt.Instance(values, 1, matrix="square").graph
        assert edges_of(graph) == edges((0, 1, 1.5), (0, 2, 3), (1, 2, 2))
    for values in (np.array(VALUES), VALUES):
        with pytest.raises(mt.InputError, match="matrix="):
            mt.Instance(values, 1)
    instance = mt.Instance(
        np.array([[2, 3, 4], [4, 3, 2]]), 1, matrix="facility-rows", max_radius=[1, 4]
    )
    assert mt.solve(instance).balls.rows() == [("facility 1", 4, 4)]


@pytest.mark.parametrize(
    ("text", "kind", "doubt"),
    [
        (",a,b,c\na,0,1,9\nb,1,0,2\nc,9,2,0\n", None, "'a' to 'c' is 9.*only 3"),
        (",a,b,c\na,0,1,0\nb,1,0,2\nc,0,2,0\n", None, "'a' to 'c' is 0"),
        ("0,1,2\n1,0,1\n2,1,0\n", "square", "line 1.*leave the corner empty"),
        (",x,y\nf,1,2\nTotal,1,2\n", "facility-rows", "'Total' is taken as a vertex"),
        ("site,1,2\nf,4,5\ng,6,7\n", None, "line 1.*may be a header.*--matrix"),
        ("x,y\n1,2\n3,2\n", "facility-rows", "first column, 'x', is taken as labels"),
    ],
)
def test_doubts(text, kind, doubt, tmp_path):
    with pytest.warns(mt.InputWarning, match=doubt):
        read(tmp_path, text, matrix=kind)


@pytest.mark.parametrize(("text", "line"), [("5,2\n,\n7,4\n", 2), ("5,\n9,3\n7,4\n", 1)])
def test_an_unlabelled_row_with_empty_entries_is_not_skipped_in_silence(text, line, tmp_path):
    with pytest.warns(mt.InputWarning, match=f"line {line}: this line is skipped"):
        read(tmp_path, text, matrix="client-rows")


@pytest.mark.parametrize("top", [",S", "Times\n,S", "area,S", "DestinationName,S"])
def test_a_single_column_under_labels_that_look_like_numbers(top, tmp_path):
    graph = read(tmp_path, f"{top}\n0479.01,4\n0479.02,7\n", matrix="client-rows")
    assert edges_of(graph) == edges(("S", "0479.01", 4), ("S", "0479.02", 7))


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        (",a,b\na,0,1\nb,2,0\n", None, "reverse has 2.*--undirected"),
        (",a,b,c\na,#REF!,1,2\nb,1,0,2\nc,2,2,0\n", None, "line 2.*under 'a' is '#REF!'"),
        (",a,b\na,0,far\nb,2,0\n", None, "line 2.*under 'b' is 'far'"),
        (",a,b\na,0,1\nc,1,0\n", "square", "rows have 'c' and only its columns have 'b'"),
        (",x,y\nf,1,-2\n", "facility-rows", "line 2.*'-2'"),
        (",x,y\nf,1,2\nf,1,2\n", "facility-rows", "row 2.*repeats"),
        ("p tw 1 0\n", "square", "no matrix"),
        ("", "square", "needs a row"),
        ("a,b,1\n", "round", "matrix is 'round'"),
    ],
)
def test_errors(text, kind, cause, tmp_path):
    with pytest.raises(mt.InputError, match=cause):
        read(tmp_path, text, matrix=kind)


@needs_shared
@pytest.mark.filterwarnings("ignore:.*detour")
def test_san_francisco_needs_8_stores(tmp_path):
    long = pl.read_csv(SHARED / "suite/sf_stores.csv", schema_overrides={"DestinationName": str})
    wide = long.pivot("DestinationName", index="name", values="distance")
    wide.write_csv(tmp_path / "wide.csv")
    options = {"max_radius": 5000, "matrix": "facility-rows"}
    from_file = load_instance(tmp_path / "wide.csv", 16, alpha=0, **options)
    assert edges_of(from_file.graph) == edges_of(mt.Instance(wide, 16, **options).graph)
    assert mt.solve(from_file).cost == 8
