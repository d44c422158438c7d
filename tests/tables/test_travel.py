"""Tables of one-way networks, of origins and destinations, and of lengths that lie far apart.

test_entries.py compares the entries of one-way networks with brute force as well.
"""

import math
import random
import sys
from dataclasses import replace

import networkx as nx
import polars as pl
import pytest

import msrdc_tab as mt
from msrdc_tab.tables.sql import ready_queries, run_query
from tests.oracles import Case, brute_force
from tests.tables.support import MODES, content, tables_of
from tests.tables.test_entries import SEEDS
from tests.tables.test_penalties import check_entries

ARCS = [("a", "b", 1.5), ("b", "a", 4.0), ("b", "c", 2.0), ("c", "a", 0.25)]


def exported(instance, prune, folder):
    """The result, once its export is known to open whole, to answer and to make a page."""
    result = mt.solve(instance, prune, keep_tables=True, tables_dir=folder)
    tables = mt.read_tables(folder)
    assert content(tables) == content(result.tables)
    for name in ready_queries():
        if not name.startswith(("batch_", "margin_")):
            run_query(folder, name, folder, {"node": "0"} if name == "cheapest_rows" else {})
    tables.write_html(folder / "page.html")
    return result


@pytest.mark.parametrize(
    ("travel", "ball"), [("from-facility", ("c", 1.75)), ("to-facility", ("b", 1.75))]
)
def test_an_export_has_the_arcs_as_they_were_given(travel, ball, tmp_path):
    exported(mt.Instance(ARCS, 1, travel=travel), "dominance", tmp_path)
    arcs = run_query(tmp_path, "SELECT * FROM edges ORDER BY u, v").rows()
    assert arcs == [(u, v, weight, 100 * weight) for u, v, weight in ARCS]
    assert run_query(tmp_path, "SELECT instance FROM manifest").item()["travel"] == travel
    assert run_query(tmp_path, "trace").drop_nulls("radius")["facility", "radius"].rows() == [ball]


@pytest.mark.parametrize("seed", SEEDS[:4])
@pytest.mark.filterwarnings("ignore:no row leads from an id to itself")
def test_origins_and_destinations_with_the_same_ids_stay_apart(seed, tmp_path):
    rng = random.Random(seed)
    pairs = [(f, c, rng.randint(0, 6)) for f in range(3) for c in range(3) if (f - c) % 3 != seed]
    fines = {c: rng.choice([1, 4, 9]) for c in range(3)}
    frame = pl.DataFrame(pairs, ["origin", "destination", "weight"], orient="row")
    instance = mt.Instance(frame, 2, cost=mt.Power(2, 1), penalty=fines, matrix="facility-origins")
    graph = nx.DiGraph([(f"facility {f}", f"client {c}", {"weight": w}) for f, c, w in pairs])
    penalty = {f"client {c}": fine for c, fine in fines.items()}
    case = Case(graph, 2, list(penalty), [f"facility {f}" for f in range(3)], mt.Power(2, 1))
    result = exported(instance, MODES[seed % 3], tmp_path)
    assert result.cost == result.tables.trace()["cost"][-1]
    assert result.cost == brute_force(replace(case, penalty=penalty))
    ids = "SELECT id FROM balls JOIN vertices ON balls.facility = vertices.label ORDER BY id"
    assert run_query(tmp_path, ids)["id"].to_list() == sorted(result.balls["facility"])
    left = {f"client {c}" for c in result.uncovered["client"]}
    assert set(run_query(tmp_path, "uncovered")["client"]) == left
    check_entries(case, penalty, tables_of(instance), rng)


@pytest.mark.parametrize("prune", MODES)
@pytest.mark.parametrize("no_way", [2**63 - 1, sys.float_info.max])
def test_a_marker_for_no_way_is_shown_as_it_was_given(no_way, prune, tmp_path):
    edges = [("a", "b", 900), ("a", "c", 700), ("b", "c", 200), *((v, "d", no_way) for v in "abc")]
    tables = exported(mt.Instance(edges, 2), prune, tmp_path).tables
    opened = tables.trace().drop_nulls("radius")["facility", "radius"].rows()
    assert sorted(opened) == [("c", 700), ("d", 0)]
    assert sorted(run_query(tmp_path, "SELECT weight FROM edges")["weight"])[-1] == float(no_way)
    if prune != "bounds":
        proved = run_query(tmp_path, "cost_by_k").filter("proved")["k", "cost"].rows()
        assert proved == [(1, float(no_way))] * (no_way < 1e300) + [(2, 700)]
        assert tables.lookup(tables.root, [], [], 2).cost == 700


def test_lengths_that_the_solver_shortened_are_shown_as_given_and_prove_less(tmp_path):
    weights = [math.pi * 1e-9, math.e * 1e-9, math.pi * 1e9, math.e * 1e9, math.sqrt(2) * 1e9]
    edges = [(v, v + 1, weight) for v, weight in enumerate(weights)]
    result = exported(mt.Instance(edges, 5), "dominance", tmp_path)
    assert (result.status, result.cost) == ("optimal", pytest.approx(weights[1], abs=0))
    tables = result.tables
    assert "solver lowered" in tables.notes[0]
    assert run_query(tmp_path, "cost_by_k").filter("proved")["k"].to_list() == [5]
    for node, bag in tables.nodes["node", "bag"].rows():
        for place, v in enumerate(bag):
            for c, distance in tables[node][f"c_{place}", f"distance_{place}"].drop_nulls().rows():
                assert distance == pytest.approx(sum(weights[min(v, c) : max(v, c)]), abs=0)


def test_a_batch_follows_each_cases_direction(tmp_path):
    pl.DataFrame(ARCS, ["u", "v", "weight"], orient="row").write_csv(tmp_path / "arcs.csv")
    cases = tmp_path / "cases.csv"
    cases.write_text(
        "name,graph,k,travel\nout,arcs.csv,1,from-facility\nin,arcs.csv,1,to-facility\n"
    )
    results = mt.solve_many(cases, 1, tmp_path / "out", tables=True)
    balls = mt.query(tmp_path / "out", "SELECT name, facility, radius FROM balls").rows()
    assert balls == [("out", "c", 1.75), ("in", "b", 1.75)]
    for travel, folder in results["travel", "tables"].rows():
        manifest = run_query(tmp_path / "out" / folder, "SELECT instance FROM manifest")
        assert manifest.item()["travel"] == travel
