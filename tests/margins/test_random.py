"""Every figure and every plan against brute force and a MILP.

After a change to the probes or the ways, run more seeds:

    MSRDC_SEEDS=1000 pytest tests/margins/test_random.py -n 2
"""

import math
import os
import random
from dataclasses import replace
from itertools import combinations

import pytest

import msrdc_tab as mt
from tests.oracles import (
    brute_force,
    by_milp,
    check_solution,
    fractional_case,
    gap_case,
    local_case,
    one_way,
    random_case,
    with_penalties,
)

SEEDS = range(int(os.environ.get("MSRDC_SEEDS", "18")))


def within(cost, target):
    is_within = cost is not None and cost <= target * (1 + 1e-12)
    return pytest.approx(cost, rel=1e-9, abs=0) if is_within else None


def check_site(case, found, site, optimum_of):
    opened = replace(case, existing=[*{*case.existing, site}])
    closed = replace(case, facilities=[f for f in case.facilities if f != site])
    _, *figures = found.sites.filter(facility=site).row(0)
    can_open = case.price(site, 0) < math.inf
    assert figures == [
        within(optimum_of(opened) if can_open else None, found.target),
        within(None if site in case.existing else optimum_of(closed), found.target),
    ]
    plans = found.plan_if_open(site), found.plan_if_closed(site)
    for restated, plan, figure in zip((opened, closed), plans, figures, strict=True):
        assert (plan and plan.cost) == within(figure, math.inf)
        if plan:
            check_solution(restated, plan)


def plans_by_brute_force(case, target):
    """The cost of each set of sites that is cheaper than all of its subsets."""
    new, costs = [f for f in case.facilities if f not in case.existing], {}
    for size in range(min(case.k - len(case.existing), len(new)) + 1):
        for chosen in combinations(new, size):
            sites = [*case.existing, *chosen]
            cost = brute_force(replace(case, facilities=sites, existing=sites))
            if within(cost, target) is not None:
                costs[frozenset(sites)] = cost
    return {
        sites: cost
        for sites, cost in costs.items()
        if not any(part < sites and less <= cost * (1 + 1e-12) for part, less in costs.items())
    }


def sites_of(plan):
    return frozenset(plan.balls["facility"])


def force_probes(monkeypatch):
    monkeypatch.setattr("msrdc_tab.margins.narrowing._FEW", 0)
    monkeypatch.setattr("msrdc_tab.margins.narrowing._PROBES", 3)
    monkeypatch.setattr("msrdc_tab.margins.narrowing._STALL", 0.999)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("is_directed", [False, True])
def test_against_brute_force(is_directed, seed, monkeypatch):
    """These cases have ties, lengths of 0, balls that cost nothing, and k to spare."""
    case = random_case(seed, 1, 7, 4, family=seed % 2)
    case = with_penalties(case, seed) if seed % 3 == 0 else case
    case = one_way(case, seed) if is_directed else case
    if seed % 4 < 2:
        force_probes(monkeypatch)
    if seed % 8 in (1, 2):
        for module in ("waves", "bands", "pruning"):
            monkeypatch.setattr(f"msrdc_tab.dp.{module}.PAIRS", 16)
    asked = [{"margin": 0}, {"margin": 0.25}, {"margin": 3}, {"amount": 2}, {"amount": 500}]
    asked = asked[(seed + is_directed) % 5]
    found, optimum = mt.alternatives(case.instance(), **asked), brute_force(case)
    if optimum is None:
        assert (found.result.status, found.margin, found.plans(3)) == ("infeasible", None, [])
        return
    target = optimum * (1 + asked.get("margin", 0)) + asked.get("amount", 0)
    assert (found.target, found.reason) == (pytest.approx(target), None)
    assert found.sites["facility"].to_list() == case.facilities
    for site in case.facilities:
        check_site(case, found, site, brute_force)

    expected, plans = plans_by_brute_force(case, found.target), found.plans(1000)
    assert len(plans) == len(expected)
    assert {sites_of(plan): plan.cost for plan in plans} == pytest.approx(expected)
    assert [plan.cost for plan in plans] == pytest.approx(sorted(expected.values()))
    for plan in plans:
        check_solution(case, plan)
        assert (plan.status == "optimal") == (within(plan.cost, optimum) is not None)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 3])
def test_against_a_milp(seed, monkeypatch):
    case = [local_case, gap_case, fractional_case][seed % 3](seed)
    case = with_penalties(case, seed) if seed % 5 == 4 else case
    case = one_way(case, seed) if seed % 7 == 6 else case
    if seed % 2:
        force_probes(monkeypatch)
    found, optimum = mt.alternatives(case.instance(), [0.03, 0, 0.01, 0.1][seed % 4]), by_milp(case)
    assert found.result.cost == within(optimum, math.inf)
    if optimum is None:
        return
    rng = random.Random(seed)
    best, possible = found.result.balls["facility"], found.sites.drop_nulls()["facility"]
    for some in (best, possible, case.facilities):
        for site in rng.sample(list(some), min(len(some), 1)):
            check_site(case, found, site, by_milp)

    # A plan that is not the first lacks some site of the first.
    first, *others = found.plans(4)
    least = found.sites.filter(found.sites["facility"].is_in(best.implode()))[
        "cost_if_closed"
    ].min()
    assert (others[0].cost if others else None) == within(least, math.inf)
    assert len({sites_of(plan) for plan in (first, *others)}) == 1 + len(others)
    for plan in others:
        check_solution(case, plan)
        assert plan.cost == within(by_milp(replace(case, facilities=sites_of(plan))), found.target)
