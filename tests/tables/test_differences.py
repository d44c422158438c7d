"""Comparing two runs, and handing the decomposition of one to the other."""

import os
from dataclasses import replace

import networkx as nx
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.cli import main
from tests.oracles import one_way, random_case, weighted
from tests.shared import ROOT
from tests.tables.support import manual_tables, tables_of, village

SHAPE = ["kind", "parent", "vertex", "bag"]


def costs(tables, node):
    rows = tables[node].drop("^distance_.*$")
    return {row[:-1]: row[-1] for row in rows.rows()}


def test_a_diff_has_exactly_the_rows_that_differ():
    one = manual_tables()
    other = tables_of(village(last=5), decomposition=one)
    diff, expected = one.diff(other), []
    for node in one:
        old, new = costs(one, node), costs(other, node)
        changed = sum(old[key] != new[key] for key in old.keys() & new.keys())
        expected.append((node, len(new.keys() - old.keys()), len(old.keys() - new.keys()), changed))
    expected = [counts for counts in expected if any(counts[1:])]
    assert diff.same_decomposition
    assert diff.tables["node", "added", "lost", "changed"].rows() == expected
    assert set(diff.rows["change"]) == {"added", "lost", "changed"}
    assert diff.rows.height == sum(sum(counts[1:]) for counts in expected)
    assert repr(one.diff(one)) == "0 of 15 tables differ. Rows: 0 added, 0 lost, 0 changed."


def test_other_decompositions_are_said_first_and_compared_where_they_agree():
    bags = nx.Graph([(frozenset("ab"), frozenset("bcde"))])
    diff = manual_tables().diff(tables_of(village(), decomposition=bags))
    assert repr(diff).startswith("The decompositions differ")
    assert (diff.compared > 0, diff.tables.height) == (True, 0)


@pytest.mark.parametrize("seed", range(int(os.environ.get("TABLE_SEEDS", "8"))))
def test_the_decomposition_of_a_run_gives_the_same_nodes_again(seed):
    case = random_case(seed, 8, 12, 3) if seed % 2 else random_case(seed, 20, 40, 5)
    case = one_way(case, seed) if seed % 3 == 2 else case
    if seed % 4 == 1:  # A star has many equal nodes to join.
        case = replace(case, graph=weighted(nx.star_graph(3 + seed % 11), lambda: 1), travel=None)
    case.clients = list(case.graph)
    case.k, case.facilities = len(case.graph), list(case.graph)
    case.cost, prune = mt.Power(1, 3), "dominance" if seed % 2 else "bounds"
    first = tables_of(case.instance(), prune)
    second = tables_of(case.instance(), prune, decomposition=first)
    assert second.nodes[SHAPE].rows() == first.nodes[SHAPE].rows()


def test_the_command_compares_two_exports(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(words):
        done = CliRunner().invoke(main, words.split())
        assert done.exit_code == 0, done.output
        return done.stdout

    (tmp_path / "net.csv").write_bytes((ROOT / "examples/geant2012.csv").read_bytes())
    run("solve net.csv -k 2 --alpha 2 --prune dominance --tables two")
    run("solve net.csv -k 1 --alpha 2 --prune dominance --tables one --td two")
    lost = mt.query("two", "SELECT * FROM rows WHERE k = 2").height
    assert f"Rows: 0 added, {lost:,} lost, 0 changed." in run("diff two one").splitlines()[0]
    assert run("diff two one --csv").count(",lost,") == lost
