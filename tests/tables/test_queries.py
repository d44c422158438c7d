"""Each ready query answers its question on polars and on DuckDB; and the command runs them."""

import json
from collections import Counter
from pathlib import Path

import duckdb
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.cli import main
from msrdc_tab.dp.subproblem import RULES
from msrdc_tab.tables.manifest import FRAMES
from msrdc_tab.tables.sql import ready_queries, run_query
from tests.tables.support import village

NAMES = [name for name in ready_queries() if not name.startswith("batch_")]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("exports")
    mt.solve(village(), "none", tables_dir=home / "none")
    mt.solve(village(), "dominance", tables_dir=home / "dominance")
    mt.solve(village(last=3), "none", tables_dir=home / "longer")
    mt.solve(village(range(5)), "none", tables_dir=home / "numbers")
    mt.solve(village(k=0), tables_dir=home / "empty")
    return home


def on_polars(folder, name, other=None, **parameters):
    return run_query(folder, name, other, {key: str(v) for key, v in parameters.items()}).rows()


def on_duckdb(folder, name, other=None, **parameters):
    files = {name: f"{name}.parquet" for name in FRAMES} | {"rows": "rows/*.parquet"}
    with duckdb.connect() as database:
        for prefix, place in (("", folder), ("other_", other or folder)):
            for view, file in files.items():
                database.read_parquet(str(place / file)).create_view(prefix + view)
        return database.execute(ready_queries()[name], parameters).fetchall()


@pytest.fixture(params=[on_polars, on_duckdb])
def ask(request):
    return request.param


def test_queries_over_nodes(ask, home):
    folder = home / "dominance"
    nodes = mt.read_tables(folder).nodes
    listed = nodes.select("node", "kind", "vertex", "bag", "rows").rows()
    assert ask(folder, "largest_tables") == sorted(listed, key=lambda node: -node[4])[:20]
    sizes = {kind: [n[4] for n in listed if n[1] == kind] for kind in set(nodes["kind"])}
    by_kind = {(kind, len(rows), sum(rows), max(rows)) for kind, rows in sizes.items()}
    assert set(ask(folder, "rows_by_kind")) == by_kind
    counts = {rule: nodes[f"dropped_{rule}"] for rule in RULES}
    by_rule = {(rule, count.sum(), (count > 0).sum()) for rule, count in counts.items()}
    assert set(ask(folder, "pruned_by_rule")) == by_rule
    assert counts["dominance"].sum() > 0


def test_queries_over_rows(ask, home):
    folder = home / "none"
    tables = mt.read_tables(folder)
    assert ask(folder, "cost_by_k") == [(1, 25), (2, 5)]
    trace = tables.trace().select("node", "kind", "bag", "k", "cost", "facility", "radius")
    assert [row[:3] + row[4:] for row in ask(folder, "trace")] == trace.rows()
    node = tables.nodes["bag"].list.len().eq(1).arg_true()[-1]
    expected = Counter(
        (f"{d} {c}" if c else d, k, cost) for c, d, k, cost, _ in tables[node].rows()
    )
    found = ask(folder, "cheapest_rows", node=node)
    assert Counter(row[1:] for row in found) == expected
    assert [row[3] for row in found] == tables[node]["cost"].to_list()


@pytest.mark.parametrize("other", ["dominance", "longer"])
def test_the_first_difference_is_found(ask, home, other):
    pair = mt.read_tables(home / "none"), mt.read_tables(home / other)
    for node in pair[0]:
        here, there = (set(tables[node].drop("^distance.*$").rows()) for tables in pair)
        if here != there:
            break
    expected = [(node, True, len(here - there), len(there - here))]
    assert ask(home / "none", "first_difference", home / other) == expected


def test_exports_of_other_shapes_can_be_compared(ask, home):
    assert ask(home / "none", "first_difference", home / "none") == []
    assert ask(home / "none", "first_difference", home / "numbers") == [(1, False, 0, 0)]
    assert ask(home / "none", "first_difference", home / "empty") == [(0, False, 1, 0)]


@pytest.mark.parametrize("name", NAMES)
def test_both_engines_agree_on_the_fixture_and_on_an_export_with_no_tables(name, home):
    parameters = {"node": 10} if "$node" in ready_queries()[name] else {}
    for folder in (Path(__file__).parent / "export_v1", home / "empty"):
        arguments = folder, name, home / "none"
        assert on_polars(*arguments, **parameters) == on_duckdb(*arguments, **parameters)


def query(*arguments):
    return CliRunner().invoke(main, ["query", *map(str, arguments)])


def test_the_command_lists_and_runs_queries(home, tmp_path):
    assert [line.split()[0] for line in query().output.splitlines()] == list(ready_queries())
    assert query(home / "none", "cost_by_k").output.split() == ["k", "cost", "1", "25", "2", "5"]
    assert query(home / "none", "cost-by-k", "--csv").output == "k,cost\n1,25.0\n2,5.0\n"
    file = tmp_path / "mine.sql"
    file.write_text("-- $no\nSELECT weight, '$no' AS text, $x AS x FROM edges WHERE u = $u")
    answer = query(home / "none", file, "-p", "u=a", "-p", "x=it's", "--json")
    assert json.loads(answer.output) == [{"weight": 2, "text": "$no", "x": "it's"}]


def test_the_command_reads_a_batch_folder(tmp_path):
    mt.solve_many({"one": village(k=1), "two": village()}, workers=1, out=tmp_path)
    answer = query(tmp_path, "batch_solutions", "--json")
    assert [row["total_cost"] for row in json.loads(answer.output)] == [25, 5]
    assert "The tables are results, balls" in query(tmp_path, "trace").output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["largest"], "largest_tables"),
        (["cheapest_rows"], "--param node=VALUE"),
        (["cheapest_rows", "-p", "3"], "NAME=VALUE"),
        (["trace", "-p", "node=3"], "has no $node"),
        (["first_difference"], "--other DIR"),
        (["SELECT nothing FROM nodes"], "nothing"),
        (["SELEKT 1"], "the query failed"),
    ],
)
def test_a_bad_query_exits_2_with_the_remedy(home, arguments, message):
    answer = query(home / "none", *arguments)
    assert answer.exit_code == 2
    assert message in answer.output
