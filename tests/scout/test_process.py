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
from msrdc_tab.search import link, scouting
from tests.oracles import by_milp, check, check_solution, gap_case, with_penalties
from tests.scout.test_exploration import TOWNS
from tests.solver.settings import apply
from tests.solver.test_random import SEEDS, fractional_case, local_case, mixed_case, one_way_case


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


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", SEEDS[::7])
def test_random_instances_with_a_scout_from_the_start(seed, monkeypatch):
    case = [fractional_case, mixed_case, local_case, one_way_case][seed % 4](seed)
    case = with_penalties(case, seed) if seed % 3 == 2 else case
    early = {"scout_after": 0, "search.scouting._LEAD": 0, "search.scouting._PACE": 0.05}
    apply(monkeypatch, early | {"search.scouting._LEAST": 1, "compiled_from": seed % 3 and 1000})
    verdicts, checked = [], scouting._checked
    monkeypatch.setattr(
        scouting, "_checked", lambda *a: verdicts.append(checked(*a)) or verdicts[-1]
    )
    check(case, mt.solve(case.instance()), by_milp(case))
    assert all(verdicts)
    assert verdicts or seed  # In the first case the scout is known to find something.


FAULTY = {
    "missing": (None, "No such file"),
    "dead at once": ("exit 3", "ended with the code 3"),
    "silent": ("exec sleep 60", "gave no answer"),
    "silent after its greeting": ('echo "$4"; exec sleep 60', "gave no answer"),
    "babbling": ('echo "$4"; echo nonsense; exec sleep 60', "Error"),
}


def check_one_warning(words):
    """Along a whole curve, whose every k wants a scout."""
    case = gap_case(1)
    case.k = 3
    with pytest.warns(RuntimeWarning, match=f"good solutions failed.*{words}") as caught:
        frame = mt.curve(case.instance())
    assert len(caught) == 1
    assert frame.row(-1)[1:3] == ("optimal", pytest.approx(by_milp(case)))


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins for Python are shell scripts")
@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("fault", FAULTY)
def test_a_scout_that_fails_costs_only_one_warning(fault, monkeypatch, tmp_path):
    (script, words), python = FAULTY[fault], tmp_path / "python"
    if script:
        python.write_text(f"#!/bin/sh\n{script}\n")
        python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    if "silent" in fault:
        monkeypatch.setattr(link, "_PATIENCE", (0.1, 0.2))
    check_one_warning(words)
    assert not [p for p in psutil.Process().children() if p.name() == "sleep"]


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("executable", [None, "", "/Applications/QGIS"])
def test_what_is_not_python_is_not_started(executable, monkeypatch):
    monkeypatch.setattr(sys, "executable", executable)
    check_one_warning("is not Python")


@pytest.mark.usefixtures("eager")
@pytest.mark.filterwarnings("error")
def test_what_a_site_prints_at_start_up_does_no_harm(monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome\\nto the cluster', end='')")
    monkeypatch.syspath_prepend(tmp_path)
    case = gap_case(1)
    check(case, mt.solve(case.instance()), by_milp(case))


@pytest.mark.parametrize("kept", ["*.nbi", "*.nbc"])
def test_an_emptied_file_of_the_compiler_is_made_anew(kept, monkeypatch, tmp_path):
    numba = pytest.importorskip("numba")
    from msrdc_tab.heuristics.local.compiled import compiled

    def doubled(number):
        return 2 * number

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert compiled(doubled)(2) == 4
    (file,) = tmp_path.rglob(kept)
    file.write_bytes(b"")
    assert compiled(doubled)(3) == 6
    assert file.read_bytes()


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
