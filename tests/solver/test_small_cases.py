"""Tiny instances that break a careless solver, and the paper's recurrences as printed."""

import json

import networkx as nx
import pytest

import msrdc_tab as mt
from tests.oracles import MODES, Case, check
from tests.shared import ROOT

CASES = {row["name"]: row for row in json.loads((ROOT / "tests/data/small_cases.json").read_text())}


def small_case(name):
    row = CASES[name]
    graph = nx.empty_graph(row["vertices"])
    graph.add_weighted_edges_from(row["edges"])
    cost = mt.Power(row["alpha"], row["fixed"])
    return Case(graph, row["k"], row["clients"], row["facilities"], cost)


@pytest.mark.parametrize("keep_tables", [False, True])
@pytest.mark.parametrize("prune", MODES)
@pytest.mark.parametrize("name", CASES)
def test_the_listed_optimum(name, prune, keep_tables):
    case = small_case(name)
    check(case, mt.solve(case.instance(), prune, keep_tables=keep_tables), CASES[name]["optimum"])


@pytest.mark.parametrize("prune", MODES)
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("too-few-for-components", "2 facilities are needed, one for each component"),
        ("unreachable-clients", "no facility reaches clients 2, 3"),
    ],
)
def test_infeasible_says_why(name, words, prune):
    assert words in mt.solve(small_case(name).instance(), prune).reason
