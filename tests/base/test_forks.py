"""A forked child either solves or says at once why it cannot."""

import json
import sys

import pytest

from tests.batch.support import python

SCRIPT = """
import json, multiprocessing
import networkx as nx
import polars as pl

def attempt(name):
    import msrdc_tab as mt

    instance = mt.Instance(nx.path_graph(3), k=1, weight=None)
    try:
        found = getattr(mt, name)([instance] if name == "solve_many" else instance)
    except RuntimeError as error:
        return str(error)
    return found.cost if name == "solve" else found["cost"][0]

def read(name):
    import msrdc_tab as mt

    try:
        mt.Instance(edges, k=1) if name == "frame" else getattr(mt, name)(places[name])
    except RuntimeError as error:
        return str(error)
    return "read"

def after_polars(name):
    pl.LazyFrame({"a": [1, 2]}).sum().collect()
    return attempt(name)

def in_child(function, *names):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.map_async(function, names).get(60)

fresh = in_child(attempt, "solve", "curve") + in_child(after_polars, "solve")
pl.LazyFrame({"a": [1, 2]}).sum().collect()
refused = in_child(attempt, "solve")  # The parent has not even imported the package.
parent = attempt("solve")
refused += in_child(attempt, "solve", "curve", "solve_many")
import msrdc_tab as mt
edges = pl.DataFrame({"u": [0], "v": [1], "weight": [1]})
places = {"read_graph": "e.csv", "read_tables": "t"}
edges.write_csv("e.csv")
mt.solve(mt.Instance(edges, k=1), tables_dir="t")
refused += in_child(read, "frame", *places)
print(json.dumps([fresh, parent, refused]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows a process its threads")
def test_a_fork_is_refused_exactly_if_polars_was_used_before_it(tmp_path):
    with python("-W", "ignore", "-c", SCRIPT, cwd=tmp_path) as script:
        output = script.communicate()[0]
    assert script.returncode == 0, output
    fresh, parent, refused = json.loads(output)
    assert (fresh, parent) == ([1, 1, 1], 1)
    assert ["solve_many" in text and "spawn" in text for text in refused] == [True] * 7
