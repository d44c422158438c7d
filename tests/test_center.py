"""The least radius, against brute force and published values."""

import itertools
import json
import math
import os
import random
from dataclasses import replace

import networkx as nx
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab import pcenter
from msrdc_tab.cli import main
from msrdc_tab.model.instance import indexed
from tests.oracles import MODES, one_way, random_case, weighted
from tests.shared import ROOT, SHARED, needs_shared

SEEDS = range(int(os.environ.get("MSRDC_SEEDS", "24")))
TATA = ROOT / "examples/tatanld.csv"


def some_case(seed):
    rng, case = random.Random(seed), random_case(seed, 2, 11, 5, family=seed % 2 == 1)
    if seed % 5 == 3:
        weighted(case.graph, lambda: 1 + rng.random() * math.pi)
    if seed % 5 == 4:
        weighted(case.graph, lambda: rng.choice([1, 2.5, 7, 1e-300, 2**63 - 1, 1e300]))
    case = replace(case, cost=mt.Power(), k=max(min(case.k, 3), min(len(case.existing), case.k)))
    return one_way(case, seed) if seed % 3 == 2 else case


def least_radius(case):
    def radius(sites):
        ways = [[(f, case.distance(f, c)) for f in sites] for c in case.clients]
        allowed = [[d for f, d in way if case.price(f, d) < math.inf] for way in ways]
        return max((min(way, default=math.inf) for way in allowed), default=0)

    free, room = set(case.facilities) - set(case.existing), case.k - len(case.existing)
    choices = itertools.combinations(free, min(room, len(free))) if room >= 0 else []
    return min((radius([*case.existing, *new]) for new in choices), default=math.inf)


def check_plan(case, result):
    radius = dict(result.balls["facility", "radius"].rows())
    assert set(case.existing) <= set(radius) <= set(case.facilities)
    assert len(radius) <= case.k
    assert result.cost == max(radius.values(), default=0)
    assert sorted(result.assignment["client"]) == sorted(case.clients)
    for client, facility, distance in result.assignment.rows():
        assert distance == pytest.approx(case.distance(facility, client), rel=1e-12, abs=0)
        assert distance <= radius[facility]
        assert case.price(facility, radius[facility]) < math.inf


@pytest.mark.parametrize("seed", SEEDS)
def test_the_radius_is_that_of_brute_force(seed, monkeypatch):
    if seed % 4 < 2:  # As on a large network.
        monkeypatch.setattr(pcenter, "_SAMPLE", 0)
    case, seen = some_case(seed), []
    result = mt.center(case.instance(), MODES[seed % 7 == 0], progress=seen.append)
    if (least := least_radius(case)) == math.inf:
        assert (result.status, result.cost, result.lower_bound) == ("infeasible", None, math.inf)
        assert "facilit" in result.reason
        return
    assert (result.status, result.lower_bound) == ("optimal", result.cost)
    assert result.cost == pytest.approx(least, rel=1e-12, abs=0)
    assert all(step.lower_bound <= least * (1 + 1e-12) for step in seen)
    check_plan(case, result)


@pytest.mark.parametrize("travel", [None, "from-facility", "to-facility"])
def test_a_few_working_clients_prove_the_radius_of_all(travel, monkeypatch):
    graph, covered = mt.read_graph(TATA), []
    if travel:
        graph = graph.to_directed()
        for u, v, data in graph.edges(data=True):
            data["weight"] *= 1 + (u < v)
    instance = mt.Instance(graph, 4, existing=[0], max_radius={5: 100, 52: 300}, travel=travel)
    least = mt.center(instance).cost

    def solve(counting, *rest, **options):
        covered.append(len(indexed(counting).clients))
        return mt.solve(counting, *rest, **options)

    monkeypatch.setattr(pcenter, "_SAMPLE", 0)
    monkeypatch.setattr(pcenter, "solve", solve)
    result = mt.center(instance)
    assert (result.status, result.cost, result.assignment.height) == ("optimal", least, len(graph))
    assert covered[0] < covered[-1] < len(graph) / 2


@pytest.mark.parametrize("stalls", [{1}, {1, 2, 4}, {2, 3, 4, 5, 6, 7}])
def test_a_probe_that_runs_out_of_time_proves_nothing(stalls, monkeypatch):
    calls = itertools.count(1)

    def solve(instance, prune, seconds, *rest, **options):
        if next(calls) not in stalls:
            return mt.solve(instance, prune, seconds, *rest, **options)
        stopped = mt.solve(instance, prune, 0)
        stats = replace(stopped.stats, seconds={"total": seconds})
        return replace(stopped, cost=None, lower_bound=0, stats=stats)

    monkeypatch.setattr(pcenter, "solve", solve)
    result = mt.center(mt.Instance(mt.read_graph(TATA), 5), time_limit=1000)
    assert (result.status, result.cost) == ("optimal", 798)
    assert next(calls) > max(stalls)


def test_a_stopped_run_has_a_plan_and_a_true_bound():
    def interrupt(progress):
        if progress.lower_bound > 0:
            raise KeyboardInterrupt

    instance = mt.Instance(mt.read_graph(TATA), 5)
    for options, reason in [
        ({"time_limit": 0}, "the time limit of 0 s was reached"),
        ({"gap": 0.3}, "the gap of 30% was reached"),
        ({"progress": interrupt, "catch_interrupt": True}, "interrupted"),
    ]:
        result = mt.center(instance, **options)
        assert (result.status, result.reason) == ("limit", reason)
        assert result.lower_bound <= 798 <= result.cost == result.assignment["distance"].max()


def test_penalties_are_refused_and_costs_ignored():
    path = nx.path_graph(5)
    with pytest.raises(mt.InputError, match="no use for penalties"):
        mt.center(mt.Instance(path, 1, weight=None, penalty=3))
    with pytest.warns(mt.InputWarning, match="ignores the instance's costs"):
        assert mt.center(mt.Instance(path, 1, weight=None, cost=mt.Power(3, 5))).cost == 2


def test_the_command_exits_like_solve():
    def center(words):
        return CliRunner().invoke(main, ["center", str(TATA), *words.split()])

    done, stopped = (center(f"-k 5 --json {more}") for more in ("", "--time-limit 0"))
    assert (done.exit_code, json.loads(done.stdout)["cost"]) == (0, 798)
    assert (stopped.exit_code, json.loads(stopped.stdout)["status"]) == (4, "limit")
    assert center("-k 1 --max-radius 10").exit_code == 3
    assert "--alpha has no meaning for center" in center("-k 5 --alpha 2").stderr


def test_a_map_without_coordinates_is_refused_before_the_search(tmp_path, monkeypatch):
    monkeypatch.setattr(mt, "center", pytest.fail)
    done = CliRunner().invoke(main, ["center", str(TATA), "-k5", f"--out={tmp_path}/a.geojson"])
    assert (done.exit_code, "coordinates" in done.stderr) == (2, True)


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_a_table_of_distances_counts_as_it_stands(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(pcenter, "_SAMPLE", 0)
    rng = random.Random(seed)
    table = [[10 * rng.random() for _ in range(7)] for _ in range(5)]
    least = min(max(map(min, *rows)) for rows in itertools.combinations(table, 2))
    result = mt.center(mt.Instance(table, 2, matrix="facility-rows"))
    assert (result.status, result.cost) == ("optimal", least)


@needs_shared
@pytest.mark.parametrize(
    ("number", "k", "radius"), [(1, 5, 127), (2, 10, 98), (3, 10, 93), (4, 20, 74), (5, 33, 48)]
)
def test_the_published_radii_of_the_or_library(number, k, radius):
    result = mt.center(mt.Instance(mt.read_graph(SHARED / f"suite/networks/pmed{number}.csv"), k))
    assert (result.status, result.cost) == ("optimal", radius)
