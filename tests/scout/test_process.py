"""The scout as a second process: what the search takes from it, and that it always ends."""

import sys
import time

import numpy as np
import psutil
import pytest

import msrdc_tab as mt
from msrdc_tab.base.limits import Limits
from msrdc_tab.model.instance import indexed
from msrdc_tab.problem.problem import Problem
from msrdc_tab.search import scouting
from tests.oracles import by_milp, check, check_solution
from tests.scout.test_exploration import TOWNS
from tests.solver.settings import apply


@pytest.fixture
def eager(monkeypatch):
    """The search sends a scout at once, and lets it do much of the work."""
    apply(
        monkeypatch, {"scout_after": 0, "search.scouting._LEAD": 0, "search.scouting._PACE": 0.003}
    )


def scouts():
    return [p for p in psutil.Process().children() if "msrdc_tab.scout" in p.cmdline()]


@pytest.mark.usefixtures("eager")
def test_a_proof_has_the_same_balls_however_fast_the_search_runs(monkeypatch):
    case, taken, checked = TOWNS["masts"](), [], scouting._checked
    monkeypatch.setattr(scouting, "_PACE", 0.05)
    monkeypatch.setattr(scouting, "_checked", lambda *a: taken.append(a[1].tolist()) or checked(*a))
    first = mt.solve(case.instance())
    check(case, first, by_milp(case))
    before, taken[:] = list(taken), []
    second = mt.solve(case.instance(), progress=lambda event: time.sleep(0.02))
    assert before == taken != []
    assert first.balls.equals(second.balls)
    assert not scouts()


@pytest.mark.usefixtures("eager")
def test_ctrl_c_keeps_the_best_that_the_scout_has_seen():
    case, costs = TOWNS["masts"](), []

    def interrupt(event):
        if scouts():
            costs.append(event.cost)
            if event.cost < costs[0]:
                raise KeyboardInterrupt

    result = mt.solve(case.instance(), progress=interrupt, catch_interrupt=True)
    assert result.status == "limit"
    assert result.cost <= costs[-1] < costs[0]
    check_solution(case, result)
    assert not scouts()


@pytest.mark.usefixtures("eager")
def test_a_scout_that_cannot_start_costs_only_a_warning(monkeypatch, tmp_path):
    case = TOWNS["fewest balls"]()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    with pytest.warns(RuntimeWarning, match="search for good solutions failed"):
        result = mt.solve(case.instance())
    check(case, result, by_milp(case))


def test_a_false_solution_is_not_taken():
    case = TOWNS["fewest balls"]()
    problem = Problem.of(indexed(case.instance()), Limits())
    everywhere = np.arange(81)
    assert scouting._checked(problem, everywhere, np.zeros(81)).cost == 81
    assert scouting._checked(problem, everywhere[1:], np.zeros(80)) is None
    assert scouting._checked(problem.with_k(80), everywhere, np.zeros(81)) is None


def test_a_small_instance_sends_no_scout(monkeypatch):
    sent = []
    monkeypatch.setattr(scouting.Scout, "_send", lambda *arguments: sent.append(arguments))
    assert mt.solve(TOWNS["fewest balls"]().instance()).status == "optimal"
    assert not sent
