"""Seeded random instances against brute force and a MILP.

Faults in pruning are rare, so after changing a rule run many more seeds:

    MSRDC_SEEDS=4000 pytest tests/solver/test_random.py -n 2
"""

import math
import os

import pytest

import msrdc_tab as mt
from msrdc_tab.search.targets import Targets
from tests.oracles import MODES, brute_force, by_milp, check, gap_case, random_case
from tests.solver.settings import SETTINGS, apply

SEEDS = range(int(os.environ.get("MSRDC_SEEDS", "96")))


@pytest.mark.parametrize("seed", SEEDS)
def test_every_mode_against_brute_force(seed, monkeypatch):
    case = random_case(seed, 1, 7, 4, family=seed % 2)
    optimum = brute_force(case)
    if seed % 8 < 2:
        apply(monkeypatch, "in slices")
    for prune in MODES:
        check(case, mt.solve(case.instance(), prune), optimum)


@pytest.mark.parametrize("seed", SEEDS)
def test_bounds_against_a_milp(seed, monkeypatch):
    case = gap_case(seed) if seed % 3 else random_case(seed, 8, 40, 10, family=seed % 2)
    optimum = by_milp(case)
    check(case, mt.solve(case.instance()), optimum)
    apply(monkeypatch, list(SETTINGS)[1:][seed // 3 % (len(SETTINGS) - 1)])
    seen = []
    check(case, mt.solve(case.instance(), progress=seen.append), optimum)
    most = math.inf if optimum is None else optimum * (1 + 1e-12)
    assert all(event.lower_bound <= most for event in seen)


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_dominance_against_a_milp(seed):
    case = random_case(seed, 8, 16, 3, family=seed % 8)
    check(case, mt.solve(case.instance(), "dominance"), by_milp(case))


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_the_curve_against_brute_force(seed):
    case = random_case(seed, 3, 8, 3, family=seed % 8)
    case.k = len(case.graph) + 1
    instance, expected = case.instance(), []
    for case.k in range(1, instance.k + 1):
        expected.append(brute_force(case))
    for prune in MODES:
        frame = mt.curve(instance, prune)
        assert frame["k"].to_list() == list(range(1, instance.k + 1))
        assert frame["cost"].to_list() == pytest.approx(expected, abs=1e-9)
        statuses = ["infeasible" if cost is None else "optimal" for cost in expected]
        assert frame["status"].to_list() == statuses


@pytest.mark.parametrize("seed", SEEDS[::16])
def test_the_curve_against_a_milp(seed):
    case = gap_case(seed)
    case.k += 2
    costs = mt.curve(case.instance())["cost"]
    for case.k in range(1, len(costs) + 1):
        assert costs[case.k - 1] == pytest.approx(by_milp(case), abs=1e-7)


def test_the_random_instances_reach_the_tables():
    passes = [mt.solve(gap_case(seed).instance()).stats.passes for seed in range(30)]
    assert sum(map(bool, passes)) >= 6


def test_a_retreat_loses_no_solution(monkeypatch):
    retreats, retreat = [], Targets.retreat
    apply(monkeypatch, "retreating")
    monkeypatch.setattr(Targets, "retreat", lambda *a: retreats.append(retreat(*a)) or retreats[-1])
    for case in map(gap_case, range(30, 40)):
        check(case, mt.solve(case.instance()), by_milp(case))
    assert any(retreats)


@pytest.mark.parametrize("seed", range(12))
def test_the_two_oracles_agree(seed):
    case = random_case(seed, 4, 8, 4, family=True)
    assert by_milp(case) == pytest.approx(brute_force(case))
