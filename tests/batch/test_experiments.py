"""A batch's statistics, its decompositions, and queries over the tables of all its cases."""

import networkx as nx
import polars as pl
import pytest
from networkx.algorithms.approximation import treewidth_min_degree

import msrdc_tab as mt
from msrdc_tab.batch.collection import of_instances
from msrdc_tab.batch.jobs import Outcome, Settings
from msrdc_tab.batch.solving import graph_width
from tests.batch.support import die, path_instance

NAMED = nx.relabel_nodes(mt.generate.partial_k_tree(7, 2, keep=1), "v{}".format)
INSTANCES = {
    "tree": mt.Instance(mt.generate.tree(9), 2),
    "named": mt.Instance(NAMED, 3, penalty=40),
    "one bag": path_instance(),
}
TREES = {"one bag": nx.empty_graph([frozenset(range(3))])}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    path = tmp_path_factory.mktemp("batch")
    instances = INSTANCES | {"broken": None}
    mt.solve_many(instances, 1, path, 600, prune="dominance", tables=True, decompositions=TREES)
    return path


def test_the_statistics_are_those_of_the_tables(out):
    stats = mt.query(out, "SELECT * FROM stats")
    assert stats.equals(pl.read_parquet(out / "stats.parquet"))
    assert stats.select("name", "vertices", "edges", "k", "graph_width").rows() == [
        ("tree", 9, 8, 2, 1),
        ("named", 7, 11, 3, 2),
        ("one bag", 3, 2, 1, 2),
        ("broken", None, None, None, None),
    ]
    assert set(stats.select("prune", "time_limit", "gap").rows()) == {("dominance", 600, None)}
    counted = 'SELECT name, SUM("rows") AS total, MAX("rows") AS most FROM nodes GROUP BY name'
    solved = stats.head(3)
    assert set(solved["name", "rows", "largest_table"].rows()) == set(mt.query(out, counted).rows())
    phases = solved.select(pl.col("^seconds_.*$")).drop("seconds_reading", "seconds_total")
    assert phases.sum_horizontal().to_list() == pytest.approx(solved["seconds_total"], abs=0.05)
    assert solved["seconds_tables"].min() > 0


def test_a_tree_has_width_1_in_the_default_mode_too(tmp_path):
    mt.solve_many(INSTANCES, 1, tmp_path)
    widths = mt.query(tmp_path, "batch_time_by_width")
    assert widths["graph_width", "instances"].rows() == [(1, 2), (2, 1)]
    with pytest.raises(mt.InputError, match="with --tables"):
        mt.query(tmp_path, "largest_tables")


class Fragile(nx.Graph):
    """A decomposition that kills the process which looks at it for the second time."""

    def to_undirected(self, as_view):
        if self.graph.get("seen"):
            die()
        self.graph["seen"] = True
        return nx.Graph(self)


def test_a_result_outlives_a_worker_that_dies_over_the_width(tmp_path):
    trees = [Fragile(TREES["one bag"])]
    results = mt.solve_many([path_instance()], 1, tmp_path, decompositions=trees)
    assert results["status", "cost"].row(0) == ("optimal", 3)
    assert mt.query(tmp_path, "SELECT vertices, graph_width FROM stats").row(0) == (3, None)


def test_the_search_for_a_width_keeps_the_memory_limit():
    instance = mt.Instance(mt.generate.grid(30, 30), 1)
    outcome = Outcome("optimal", seconds=600, stats={"seconds_total": 0})
    assert graph_width(instance, None, Settings(), outcome) >= 30
    assert graph_width(instance, None, Settings(memory_limit=0), outcome) is None


@pytest.mark.parametrize("table", ["rows", "nodes", "trace", "dropped", "vertices", "manifest"])
def test_a_table_spans_the_exports_of_all_cases(table, out):
    spanned = mt.query(out, f'SELECT * FROM "{table}"')
    places = mt.query(out, "SELECT name, tables FROM results WHERE tables IS NOT NULL")
    assert spanned["name"].unique(maintain_order=True).to_list() == list(INSTANCES)
    for name, place in places.rows():
        own = mt.query(out / place, f'SELECT * FROM "{table}"')
        kept = spanned.filter(name=name).select(own.columns)
        assert kept.equals(own.cast(kept.schema))


def test_a_ready_query_about_one_export_is_answered_for_each_case(out):
    costs = dict(mt.query(out, "SELECT name, cost FROM results").drop_nulls().rows())
    paid = pl.sum("ball_cost") + pl.sum("penalty")
    assert dict(mt.query(out, "trace").group_by("name").agg(paid).rows()) == costs
    assert mt.query(out, "cheapest_rows", parameters={"node": 0})["name"].n_unique() == 3
    assert mt.query(out, "first_difference", other=out).is_empty()
    differing = mt.query(out, "first_difference", other=out / "tables/tree")
    assert differing["name"].to_list() == ["named", "one bag"]


def test_the_key_follows_the_decomposition(out, tmp_path):
    def key(tree):
        (case,) = of_instances([path_instance()], None, [tree]).cases()
        return case.prepare(Settings())[0]

    (tmp_path / "path.td").write_text("s td 2 2 3\nb 1 2 3\nb 2 1 2\n1 2\n")
    pair = treewidth_min_degree(nx.path_graph(3))
    assert key(pair) == key(nx.Graph([(frozenset({1, 2}), frozenset({0, 1}))]))
    assert key(pair) == key(tmp_path / "path.td")
    export = next(out.glob("tables/one_bag*"))
    assert key(export) == key(mt.read_tables(export)) != key(None)
    assert len({key(None), key(pair), key(TREES["one bag"])}) == 3


@pytest.mark.parametrize(
    ("given", "cause"),
    [({"Tree": None}, "names 'Tree'"), ([None], "1 items for 3"), (nx.Graph(), "type Graph")],
)
def test_decompositions_that_fit_no_instance_are_refused(given, cause):
    with pytest.raises(mt.InputError, match=cause):
        mt.solve_many(INSTANCES, decompositions=given)
