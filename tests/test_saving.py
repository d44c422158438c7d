"""Any result can be saved, whatever its labels."""

import ast
import pickle

import networkx as nx
import numpy as np
import polars as pl
import pytest

import msrdc_tab as mt


class Anonymous:
    def __repr__(self):
        return "site"


def solved(labels, k=1):
    return mt.solve(mt.Instance(nx.path_graph(labels), k=k, weight=None))


@pytest.mark.parametrize(
    "labels", [[(0, 0), (np.int64(0), 1), (0, "é")], [7, "7", 2.5], ["(1,)", (1,), 2**70]]
)
@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_text_labels_are_written_and_read_back(labels, kind, tmp_path):
    result = solved(labels)
    copy = result.with_text_labels()
    for name, column in (("balls", "facility"), ("assignment", "client")):
        getattr(getattr(copy, name), f"write_{kind}")(tmp_path / name)
        texts = getattr(pl, f"read_{kind}")(tmp_path / name)[column].cast(pl.String)
        assert list(map(ast.literal_eval, texts)) == getattr(result, name)[column].to_list()
    assert (copy.status, copy.cost) == ("optimal", 1)
    assert result.assignment["client"].to_list() == labels


def test_labels_that_print_alike_stay_apart_and_agree_between_frames():
    copy = solved([Anonymous() for _ in range(3)]).with_text_labels()
    assert copy.balls["facility"].to_list() == ["site"]
    assert copy.assignment["client"].to_list() == ["site #2", "site", "site #3"]


@pytest.mark.parametrize("labels", [[1, 2, 3], ["a", "b", "c"]])
def test_plain_labels_stay_as_they_are(labels):
    result = solved(labels)
    assert result.with_text_labels().assignment.equals(result.assignment)


def test_a_result_with_no_solution_is_written_too():
    assert (
        solved([(0,), (1,)], k=0).with_text_labels().balls.write_csv() == "facility,radius,cost\n"
    )


@pytest.mark.parametrize("labels", [[1, 2, 3], [(0, 0), (0, 1), (0, 2)]])
def test_a_result_survives_pickling_as_it_does_on_its_way_out_of_a_pool(labels):
    result = solved(labels)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.cost, copy.stats) == (result.cost, result.stats)
    assert copy.assignment.schema == result.assignment.schema
    assert copy.assignment.rows() == result.assignment.rows()
    assert copy.balls.rows() == [(labels[1], 1, 1)]
