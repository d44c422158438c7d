"""Seeded random instances against brute force and a MILP.

Faults in pruning are rare, so after changing a rule run many more seeds:

    MSRDC_SEEDS=4000 pytest tests/solver/test_random.py -n 2
"""

import itertools
import math
import os
import sys
from functools import cache
from pathlib import Path

import pytest

import msrdc_tab as mt
from msrdc_tab.duals.program import Program
from msrdc_tab.duals.rowbound import ReducedCosts
from tests.oracles import (
    MODES,
    brute_force,
    by_milp,
    check,
    check_solution,
    fractional_case,
    gap_case,
    local_case,
    one_way,
    random_case,
    with_penalties,
)
from tests.solver.settings import PATHS, SETTINGS, TINY_SLICES, apply

SEEDS = range(int(os.environ.get("MSRDC_SEEDS", "20")))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("is_directed", [False, True])
def test_every_mode_against_brute_force(is_directed, seed, monkeypatch):
    case = random_case(seed, 1, 7, 4, family=seed % 2)
    case = with_penalties(case, seed) if seed % 3 == 0 else case
    case = one_way(case, seed) if is_directed else case
    optimum = brute_force(case)
    if seed % 8 < 2:
        apply(monkeypatch, TINY_SLICES)
    for prune in MODES:
        check(case, mt.solve(case.instance(), prune), optimum)


def mixed_case(seed):
    return gap_case(seed) if seed % 3 else random_case(seed, 8, 40, 10, family=seed % 2)


def one_way_case(seed):
    return one_way([mixed_case, local_case, fractional_case][seed // 2 % 3](seed), seed)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", [mixed_case, local_case, fractional_case, one_way_case])
def test_bounds_against_a_milp(kind, seed, monkeypatch):
    case = with_penalties(kind(seed), seed) if seed % 5 == 4 else kind(seed)
    optimum = by_milp(case)
    check(case, mt.solve(case.instance()), optimum)
    apply(monkeypatch, list(SETTINGS)[1:][seed % (len(SETTINGS) - 1)])
    seen = []
    check(case, mt.solve(case.instance(), progress=seen.append, keep_tables=seed % 7 == 6), optimum)
    most = math.inf if optimum is None else optimum * (1 + 1e-12)
    assert all(event.lower_bound <= most for event in seen)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_first_order_method_against_a_milp(seed, monkeypatch):
    case = [mixed_case, local_case, fractional_case, one_way_case][seed // 4 % 4](seed)
    case = with_penalties(case, seed) if seed % 3 == 2 else case
    apply(monkeypatch, [name for name in SETTINGS if name.startswith("first order")][seed % 4])
    seen, optimum = [], by_milp(case)
    check(case, mt.solve(case.instance(), progress=seen.append), optimum)
    most = math.inf if optimum is None else optimum * (1 + 1e-12)
    assert all(event.lower_bound <= most for event in seen)


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_a_gap_is_kept_and_proved(seed):
    case, gap = fractional_case(seed), [0.002, 0.02, 0.3][seed % 3]
    result, optimum = mt.solve(case.instance(), gap=gap), by_milp(case)
    check_solution(case, result)
    assert result.lower_bound <= optimum * (1 + 1e-12) <= result.cost * (1 + 2e-12)
    assert result.gap <= gap
    if result.status == "optimal":
        check(case, result, optimum)
    else:
        assert (result.status, result.reason) == ("limit", f"the gap of {100 * gap:g}% was reached")


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_dominance_against_a_milp(seed):
    case = random_case(seed, 8, 16, 3, family=seed % 8)
    check(case, mt.solve(case.instance(), "dominance"), by_milp(case))


def called_for(kind, seed):
    """The functions that solving a case calls, each as "module.name" and after its caller."""
    calls, instance = set(), kind(seed).instance()
    sys.setprofile(lambda frame, event, argument: calls.add((frame.f_back.f_code, frame.f_code)))
    try:
        mt.solve(instance)
    finally:
        sys.setprofile(None)
    named = [
        [f"{Path(code.co_filename).stem}.{code.co_qualname}" for code in call] for call in calls
    ]
    return {callee for _, callee in named} | set(map(" > ".join, named))


called_by_default = cache(called_for)


@pytest.mark.parametrize("setting", list(SETTINGS)[1:])
def test_each_setting_forces_its_path(setting, monkeypatch):
    path = set(PATHS[setting].split(", "))
    for seed, kind in itertools.product(range(8), [fractional_case, local_case]):
        if path.isdisjoint(called_by_default(kind, seed)):
            with monkeypatch.context() as patch:
                apply(patch, setting)
                if path <= called_for(kind, seed):
                    return
    pytest.fail(f"it never led to {PATHS[setting]}")


@pytest.mark.parametrize("setting", ["default", "tables with cuts"])
def test_the_random_instances_make_passes_with_cuts(setting, monkeypatch):
    passes, start = [], ReducedCosts.__init__
    apply(monkeypatch, setting)
    monkeypatch.setattr(ReducedCosts, "__init__", lambda *a: passes.append(a[2].cuts) or start(*a))
    for seed in range(24):
        mt.solve(fractional_case(seed).instance())
        if sum(bool(len(cuts)) for cuts in passes) >= 3 and any(c.with_k.any() for c in passes):
            return
    pytest.fail("fewer than three passes had cuts, or no cut involved k")


def test_the_dual_of_k_does_not_grow_from_pool_to_pool(monkeypatch):
    apply(monkeypatch, SETTINGS["first order with a shortlist"] | {"scout_after": math.inf})
    case, prices, reset = fractional_case(32), [], Program.reset
    monkeypatch.setattr(Program, "reset", lambda *a: prices.extend(a[3:]) or reset(*a))
    result = mt.solve(case.instance(), time_limit=20)
    check(case, result, by_milp(case))
    assert max(prices) < 1e5 * result.cost


@pytest.mark.parametrize("seed", range(12))
def test_the_two_oracles_agree(seed):
    case = random_case(seed, 4, 8, 4, family=True)
    case = with_penalties(case, seed) if seed % 2 else case
    assert by_milp(case) == pytest.approx(brute_force(case))
