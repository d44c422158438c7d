"""Each ready query answers its question on polars and on DuckDB; and the command runs them."""

import json
import re
from collections import Counter
from pathlib import Path

import duckdb
import networkx as nx
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.cli import main
from msrdc_tab.dp.subproblem import RULES
from msrdc_tab.tables.sql import ready_queries, run_query
from tests.shared import ROOT
from tests.tables.support import MODES, edited_fixture, outlying, village

NAMES = [name for name in ready_queries() if not name.startswith(("batch_", "margin_"))]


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
    """Runs the manual's own lines, so that they are what is tested."""
    manual = (ROOT / "docs/tables.md").read_text("utf-8")
    views = manual.partition("```sql views.sql\n")[2].partition("```")[0]
    with duckdb.connect() as database:
        for prefix, place in (("", folder), ("other_", other or folder)):
            lines = views.replace("'free/", f"'{place}/")
            if (place / "sites.parquet").exists():
                lines += "".join(
                    f"CREATE VIEW {n} AS FROM '{place}/{n}.parquet';"
                    for n in ("sites", "plans", "balls")
                )
            database.execute(re.sub(r"VIEW (\w+)", rf"VIEW {prefix}\1", lines))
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


def test_the_query_for_uncovered_clients(ask, home, tmp_path):
    nodes = mt.solve(outlying(), tables_dir=tmp_path).tables.nodes
    node = nodes.filter(kind="forget", vertex="e")["node"].item()
    assert ask(tmp_path, "uncovered") == [("e", 3, node)]
    assert ask(home / "none", "uncovered") == []


def test_the_queries_over_rows_show_penalties(ask, tmp_path):
    root = mt.solve(outlying(), "dominance", tables_dir=tmp_path).tables.root
    steps = [row[-3:] for row in ask(tmp_path, "trace")]
    assert [sum(step[part] or 0 for step in steps) for part in (0, 1)] == [4, 3]
    assert steps[-1][2] == 3
    cheapest = [row[2:] for row in ask(tmp_path, "cheapest_rows", node=root)]
    assert cheapest == [(2, 7, 3), (1, 19, 3)]


def test_queries_over_rows(ask, home):
    folder = home / "none"
    tables = mt.read_tables(folder)
    assert ask(folder, "cost_by_k") == [(1, 25, True), (2, 5, True)]
    trace = tables.trace().select("node", "kind", "bag", "k", "cost", "facility", "radius")
    assert [row[:3] + row[4:8] for row in ask(folder, "trace")] == trace.rows()
    node = tables.nodes["bag"].list.len().eq(1).arg_true()[-1]
    expected = Counter(
        (f"{d} {c}" if c else d, k, cost) for c, d, k, cost, _ in tables[node].rows()
    )
    found = ask(folder, "cheapest_rows", node=node)
    assert Counter(row[1:4] for row in found) == expected
    assert [row[3] for row in found] == tables[node]["cost"].to_list()


@pytest.mark.parametrize("prune", MODES)
@pytest.mark.parametrize("fixed", [0, 30])
def test_a_proved_cost_is_the_optimum_for_its_k(prune, fixed, tmp_path):
    graph = nx.path_graph(7)
    nx.set_edge_attributes(graph, {(v, v + 1): 1 + v * 5 % 4 for v in range(6)}, "weight")
    instance = mt.Instance(graph, 4, cost=mt.Power(2, fixed))
    optimum = dict(mt.curve(instance)["k", "cost"].rows())
    result = mt.solve(instance, prune, tables_dir=tmp_path)
    answer = on_polars(tmp_path, "cost_by_k")
    assert answer == on_duckdb(tmp_path, "cost_by_k")
    assert (
        sorted(result.tables.show(result.tables.root).rows["k", "cost", "proved"].rows()) == answer
    )
    if prune == "bounds":
        assert [cost for _, cost, proved in answer if proved] == [result.cost]
    else:
        assert [row[2] for row in answer] == [cost == optimum[k] for k, cost, _ in answer]
    if prune == "none" and fixed:
        assert not answer[-1][2]


@pytest.mark.parametrize(
    ("change", "proved"), [({"prune": "bounds"}, [False, True]), ({"partial": True}, [False] * 2)]
)
def test_old_exports_are_judged_by_their_manifest(ask, change, proved, tmp_path):
    edited_fixture(tmp_path, **change)
    assert [row[2] for row in ask(tmp_path, "cost_by_k")] == proved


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
    words = query(home / "none", "cost_by_k").output.split()
    assert " ".join(words) == "k cost proved 1 25 True 2 5 True"
    csv = query(home / "none", "cost-by-k", "--csv").output
    assert csv == "k,cost,proved\n1,25.0,true\n2,5.0,true\n"
    file = tmp_path / "mine.sql"
    file.write_text("-- $no\nSELECT weight, '$no' AS text, $x AS x FROM edges WHERE u = $u")
    answer = query(home / "none", file, "-p", "u=a", "-p", "x=it's", "--json")
    assert json.loads(answer.output) == [{"weight": 2, "text": "$no", "x": "it's"}]


def test_the_command_says_what_the_tables_lack(home):
    answer = query(home / "empty", "trace", "--json")
    assert answer.stdout == "[]\n"
    assert answer.stderr.splitlines() == mt.read_tables(home / "empty").notes
    compared = query(home / "none", "first_difference", "--other", home / "empty")
    assert compared.stderr.startswith(f"{home / 'empty'}: There are no tables")


def test_csv_is_utf_8_with_a_guarded_header_whatever_the_terminal(home):
    sql = """SELECT 'Łódź' AS "=1+1", '@x' AS "a,\nż", 2 AS "-" FROM nodes LIMIT 1"""
    answer = CliRunner(charset="cp1252").invoke(main, ["query", str(home / "none"), sql, "--csv"])
    assert answer.stdout_bytes.decode() == """'=1+1,"a,\nż",'-\nŁódź,'@x,2\n"""


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("INTERVAL '90 minutes'", "PT1H30M"),
        ("CAST('ab' AS BYTEA)", "6162"),
        ("DATE '2020-01-02'", "2020-01-02"),
        ("ARRAY[1, 2]", '"[1, 2]"'),
        ("NULL", ""),
    ],
)
def test_a_column_of_any_type_prints_in_every_form(home, value, text):
    sql = f"SELECT node, {value} AS v FROM nodes LIMIT 1"
    assert query(home / "none", sql, "--csv").output == f"node,v\n0,{text}\n"
    assert list(json.loads(query(home / "none", sql, "--json").output)[0]) == ["node", "v"]
    assert query(home / "none", sql).output.split()[:3] == ["node", "v", "0"]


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
