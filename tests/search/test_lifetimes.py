"""The large things of a search go as soon as they are done with, without the garbage collector."""

import gc
import weakref

import pytest

import msrdc_tab as mt
from msrdc_tab.duals.relaxation import Relaxation
from msrdc_tab.graph.store import Store
from msrdc_tab.search import bounded
from tests.oracles import fractional_case
from tests.solver.settings import apply


@pytest.fixture(autouse=True)
def no_collector():
    gc.disable()
    yield
    gc.enable()


def watched(kind, monkeypatch):
    made, start = [], kind.__init__
    monkeypatch.setattr(kind, "__init__", lambda *a: made.append(weakref.ref(a[0])) or start(*a))
    return made


def test_stored_distances_go_with_the_run(monkeypatch):
    stores = watched(Store, monkeypatch)
    mt.solve(fractional_case(0).instance())
    assert stores
    assert not any(store() for store in stores)


@pytest.mark.parametrize("stage", ["_presolve", "passed"])
def test_no_earlier_lp_is_alive_during_presolve_or_a_pass(stage, monkeypatch):
    apply(monkeypatch, "tiny cap without cuts")
    lps, alive, run = watched(Relaxation, monkeypatch), [], getattr(bounded, stage)
    monkeypatch.setattr(bounded, stage, lambda *a: alive.extend(lp() for lp in lps) or run(*a))
    for seed in range(4):
        lps.clear()
        mt.solve(fractional_case(seed).instance())
    assert alive
    assert not any(alive)
