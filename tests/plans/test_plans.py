"""Checking a plan, starting from it, and the prices of a result."""

import json
import math
import pickle
import random
import warnings

import networkx as nx
import pandas as pd
import polars as pl
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.cli import main
from tests.oracles import brute_force, check, check_solution, random_case, with_penalties

ROAD = [("a", "b", 2), ("b", "c", 1), ("c", "d", 4), ("d", "e", 1)]


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def road(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pl.DataFrame(ROAD, ["u", "v", "weight"], orient="row").write_csv("road.csv")
    return "road.csv", "-k", 2


@pytest.mark.filterwarnings("ignore:the start is not valid", "ignore:the plan.s radii")
@pytest.mark.parametrize("seed", range(36))
def test_any_plan_is_judged_by_the_definition_and_serves_as_a_start(seed):
    rng, case = random.Random(seed), random_case(seed, 3, 9, 4, family=True)
    case = with_penalties(case, seed) if seed % 2 else case
    sites = rng.sample(case.facilities, min(len(case.facilities), case.k + (seed % 7 == 0)))
    plan = {f: rng.choice([0, *(case.distance(f, c) for c in case.clients)]) for f in sites}
    plan = {f: r + rng.choice([0, 0, 0.5]) for f, r in plan.items() if r < math.inf}
    balls = dict.fromkeys(case.existing, 0) | plan
    covered = set().union(*(case.ball(*ball) for ball in balls.items()))
    cost = sum(case.price(*ball) for ball in balls.items()) + case.fine(covered)
    instance = case.instance()
    checked = mt.check(instance, plan)
    assert set(checked.uncovered["client"]) == set(case.clients) - covered
    if cost < math.inf and len(balls) <= case.k:
        assert checked.status == "valid"
        check_solution(case, checked)
        hurried = mt.solve(instance, time_limit=0, start=plan)
        assert hurried.cost <= hurried.start_cost == checked.cost
    else:
        assert (checked.status, checked.cost) == ("invalid", None)
    check(case, result := mt.solve(instance, start=plan), brute_force(case))
    assert result.cost is None or mt.check(instance, result).cost == result.cost


@pytest.mark.parametrize("seed", range(30))
def test_bare_sites_serve_the_nearest_clients_that_they_may(seed):
    case = random_case(seed, 5, 12, 4, family=True)
    sites = case.facilities[::2] or case.existing
    checked = mt.check(case.instance(), sites)
    ways = {
        c: [
            d
            for f in {*sites, *case.existing}
            if case.price(f, d := case.distance(f, c)) < math.inf
        ]
        for c in case.clients
    }
    nearest = {client: min(far) for client, far in ways.items() if far}
    assert dict(checked.assignment.drop("facility").iter_rows()) == nearest
    for site, radius, _ in checked.balls.iter_rows():
        assert radius == max(checked.assignment.filter(facility=site)["distance"], default=0)


@pytest.mark.parametrize(
    "plan",
    [
        ["b", "d"],
        {"b": 2, "d": None},
        [("b", 2.0, 2.0), ("d", 1), ("b", 1)],
        pd.DataFrame({"Facility": ["b", "d"], "radius": [2, None]}),
        pl.DataFrame({"site": ["b", "d"]}),
        pl.Series(["d", "b"]),
    ],
)
def test_the_forms_of_a_plan(plan):
    assert mt.check(mt.Instance(ROAD, 2), plan).balls.rows() == [("b", 2, 2), ("d", 1, 1)]


def test_a_label_may_be_a_pair():
    instance = mt.Instance(nx.grid_2d_graph(3, 3), 1, weight=None)
    assert [mt.check(instance, plan).cost for plan in ([(1, 1)], [((1, 1), 3)])] == [2, 3]


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ({"b": -1}, "radius of site 'b'"),
        (["z"], "no vertex 'z'"),
        (3, "list of sites"),
        (None, "no"),
    ],
)
def test_what_is_no_plan_is_refused(plan, words):
    with pytest.raises(mt.InputError, match=words):
        mt.check(mt.Instance(ROAD, 2), plan)


def test_a_broken_plan_is_told_each_rule_and_is_repaired():
    instance = mt.Instance(ROAD, 2, facilities=["a", "b", "d"], max_radius=2)
    plan = {"a": 0, "b": 3, "c": 0}
    assert mt.check(instance, plan).reason.split("; ") == [
        "it opens 3 facilities, but k is 2",
        "it opens sites that are not among the facilities: 'c'",
        "it exceeds the largest radius at: 'b'",
        "it misses 2 clients that must be covered: 'd', 'e'",
    ]
    with pytest.warns(mt.InputWarning, match="was repaired: it misses 2 clients"):
        assert mt.solve(instance, time_limit=0, start={"b": 2}).start_cost == 3
    with pytest.warns(mt.InputWarning, match="was repaired: it opens 3"):
        assert mt.solve(instance, time_limit=0, start=plan).start_cost == 3


def test_a_site_that_is_no_facility_has_no_cost_function():
    checked = mt.check(mt.Instance(ROAD, 1, facilities=[], cost={}), ["b"])
    assert checked.reason == "it opens sites that are not among the facilities: 'b'"


def test_a_start_is_kept_where_rounding_hides_which_plan_is_cheaper():
    graph = [("a", "b", 1e-9), ("b", "c", 3e-9), ("c", "d", 1e-9), ("d", "far", 1e30 / 7)]
    instance = mt.Instance(graph, 1, clients=list("abcd"))
    for start in "abcd":
        result = mt.solve(instance, time_limit=0, start=[start])
        assert result.cost <= result.start_cost == mt.check(instance, [start]).cost


@pytest.mark.parametrize("prune", ["bounds", "dominance"])
@pytest.mark.parametrize("existing", [None, ["b"]])
@pytest.mark.parametrize("start", [list("abc"), dict.fromkeys("abc", 0), dict.fromkeys("abc", 2)])
def test_a_start_may_have_more_sites_than_there_are_clients(start, existing, prune):
    instance = mt.Instance(ROAD[:2], 3, clients=["a", "c"], existing=existing)
    result = mt.solve(instance, prune, start=start)
    assert (result.status, result.cost) == ("optimal", 0)
    assert mt.solve(instance, prune, 0, start=start).cost <= mt.check(instance, start).cost


def test_free_radii_that_leave_clients_out_are_doubted_and_can_be_ignored():
    free = mt.Instance(ROAD, 2, cost=mt.Power(scale=0), max_radius=2, penalty=1, existing=["e"])
    with pytest.warns(mt.InputWarning, match="at 'b', 'e', and leave out 2 clients.*--sites-only"):
        assert mt.check(free, {"b": 1}).cost == 2
    with warnings.catch_warnings(action="error"):
        assert mt.check(free, {"b": 1}, sites_only=True).cost == 0
        assert mt.check(free, {"b": 2, "e": 1}).cost == 0
        assert mt.check(mt.Instance(ROAD, 1, max_radius=2, penalty=1), {"b": 1}).cost == 4


def test_prices_are_duals():
    instance = mt.Instance(ROAD, 5, cost=mt.Power(1, fixed=3))
    result = mt.solve(instance)
    assert result.prices.columns == ["client", "price"]
    assert 0 < result.prices["price"].sum() <= result.cost + 1e-9
    price = dict(result.prices.iter_rows())
    assert price["d"] + price["e"] <= 4 + 1e-9
    assert pickle.loads(pickle.dumps(result)).prices.equals(result.prices)


def test_a_run_goes_on_from_its_own_files_and_is_checked(road, tmp_path):
    (tmp_path / "sites.txt").write_text("a\ne\n")
    assert run("check", *road, "--plan", "sites.txt", "--out", "out").exit_code == 0
    done = run(
        "solve", *road, "--start", "out/balls.csv", "--out", "out", "--certificate", "p.json"
    )
    assert "4, so this saves 1 (25.00%)" in done.stdout
    solved = json.loads(run("solve", *road, "--json").stdout)
    for given, status in ((("--plan", "out"), "valid"), (("--certificate", "p.json"), "optimal")):
        done = run("check", *road, *given, "--json")
        checked = json.loads(done.stdout)
        assert (done.exit_code, checked["status"], checked["cost"]) == (0, status, 3)
        assert checked.keys() == solved.keys()


def test_the_exit_codes_of_check(road, tmp_path):
    (tmp_path / "plan.csv").write_text("facility,radius\nb,2\n")
    done = run("check", *road, "--plan", "plan.csv")
    assert done.exit_code == 3
    assert "it misses 2 clients that must be covered: 'd', 'e'" in done.stdout
    run("solve", *road, "--certificate", "proof.json")
    assert run("check", *road, "--certificate", "proof.json", "-k", 3).exit_code == 4
    assert run("solve", *road, "--max-radius", 1, "--certificate", "none.json").exit_code == 3
    assert run("check", *road, "--max-radius", 1, "--certificate", "none.json").exit_code == 3
    assert run("check", *road).exit_code == 2
    assert run("solve", *road, "--certificate", "road.csv").exit_code == 2


def test_stations_by_coordinates_keep_their_names_and_show_whom_they_miss(road, tmp_path):
    nodes = {"node": list("abcde"), "lon": [7.0, 7.002, 7.003, 7.007, 7.008], "lat": 51.0}
    pl.DataFrame(nodes).write_csv("nodes.csv")
    stations = pl.DataFrame({"id": ["West", "East"], "lon": [7.0021, 7.0079], "lat": 51.0})
    stations.write_csv("stations.csv")
    given = "check", "road.csv", "--nodes", "nodes.csv", "--plan", "stations.csv", "--out", "out"
    done = run(*given)
    assert (done.exit_code, "2 points of stations.csv" in done.stdout) == (0, True)
    balls = pl.read_csv("out/balls.csv").select("facility", "radius", "id")
    assert balls.rows() == [("b", 2, "West"), ("e", 1, "East")]
    assert run(*given, "--max-radius", 1).exit_code == 3
    assert pl.read_csv("out/uncovered.csv")["client"].to_list() == ["a"]
    instance = mt.load_instance("road.csv", 2, nodes="nodes.csv")
    assert mt.check(instance, stations).cost == 3
    assert mt.check(instance, stations.with_columns(radius=5)).cost == 10


@pytest.mark.parametrize("seed", range(10))
def test_the_prices_of_a_covering_are_the_duals_of_its_whole_lp(seed):
    """On a tree, where presolve does most of the work, that LP has no gap."""
    tree = nx.random_labeled_tree(60, seed=seed)
    result = mt.solve(mt.Instance(tree, cost=mt.Power(0), max_radius=2, weight=None))
    price = dict(result.prices.iter_rows())
    assert sum(price.values()) == pytest.approx(result.cost)
    assert max(sum(map(price.get, nx.ego_graph(tree, site, 2))) for site in tree) < 1 + 1e-9
