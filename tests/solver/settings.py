"""Settings that push small instances down the paths that otherwise only large ones take."""

from dataclasses import replace

import numpy as np

from msrdc_tab.base import settings

_NO_DIVE = {"duals.relaxation.Relaxation.dive": lambda lp, ceiling: None}
_NO_PROBES = {"heavy": 1e9}
_TABLES = {**_NO_DIVE, **_NO_PROBES, "few_rows": 0}
_NO_CUTS = {"duals.relaxation.Relaxation.cut": lambda lp: None}
_NO_PRESOLVE = {"search.bounded.presolved": lambda pool, limits: pool}
_NO_SHORTCUTS = {"problem.working._FEW": 0}
"""Part of every setting but the default, which alone treats a small instance as small."""
_ROUGH = {
    "small_ball": 0,
    "rough_penalties": 2,
    "rough_rows": 0,
    "first_rough_rows": 2,
    "patience": (0, 0),
    "estimate_from": 1,
    "duals.program._LONG": (1, 1),
}


def _nonsense(lp, x, y, balance):
    random, odd = np.random.default_rng(len(x)), [0, 0.5, 1, 3, -2, 1e30, np.inf, np.nan]
    return *(random.choice(odd, len(side)).astype(np.float32) for side in (x, y)), balance


def _slices(pairs):
    return {
        **_TABLES,
        "dp.waves.PAIRS": pairs,
        "dp.pruning.PAIRS": pairs // 8,
        "dp.bands.PAIRS": pairs,
        "dp.bands.LARGE": 0,
        "dp.bands._BOX": 4,
        "duals.rowbound._ENTRIES": pairs,
        "dp.dominance._RIVALS": 8,
        "dp.dominance._LINES_FROM": 8,
        "base.limits._BLOCK": 4 * pairs,
    }


SETTINGS = {
    "default": {},
    "tables alone": {**_TABLES, **_NO_CUTS},
    "tables with cuts": {**_TABLES, "stall": 1e-9, "first_pool": 1000},
    "tiny cap": {**_TABLES, "stall": 1e-9, "first_cap": 1, "dp.bands.PAIRS_PER_ROW": 2},
    "tiny cap without cuts": {**_TABLES, **_NO_CUTS, **_NO_PRESOLVE, "first_cap": 2},
    "tight pools": {"first_pool": 1, "growth": 2, "few_rows": 0},
    "probes": {**_NO_DIVE, "heavy": 0, "stall": 0.99},
    "large graph": {
        "shortlist": 3,
        "duals.shortlist._VERY_BEST": 3,
        "rows_per_ball": 1,
        "sites_per_ball": 1,
        "cell": 2,
        "screen_from": 10,
        "small_ball": 0,
        "graph.store._ALL_PAIRS_UP_TO": 0,
        "graph.store._SWEEPS_FROM": 0,
        "graph.metric._SCAN_FROM": 0,
        "graph.metric._SPARSE": 2,
        "graph.metric._PORTION": 150,
    },
    "no store": {
        "shortlist": 3,
        "duals.shortlist._VERY_BEST": 3,
        "cell": 2,
        "screen_from": 10,
        "graph.store._ALL_PAIRS_UP_TO": 0,
        "graph.store._ROWS": (4, 4),
        "graph.areas.TOGETHER": 2,
    },
    "too many balls to list": {
        "small_ball": 0,
        "entries": 200,
        "list_entries": 200,
        "search.root._SLOW": 200,
        "listed": 200,
        "shortlist": 2,
        "duals.shortlist._VERY_BEST": 2,
        "screen_from": 4,
        "graph.store._ALL_PAIRS_UP_TO": 0,
        "graph.store._ROWS": (4, 4),
    },
    "thin": {
        "problem.problem.Problem.is_thin": True,
        "small_ball": 0,
        "ascent_steps": 5,
        "duals.program.SPARSER": 0,
        "duals.program._MANY": 1,
    },
    "first order": _ROUGH,
    "first order after the simplex": {**_ROUGH, "rough_rows": 99, "rough_penalties": 99},
    "first order with a shortlist": {
        **_ROUGH,
        "entries": 300,
        "list_entries": 300,
        "graph.store._ALL_PAIRS_UP_TO": 0,
    },
    "first order gone wrong": {**_ROUGH, "duals.pdhg.Covering._stepped": _nonsense},
    "estimates": {"estimate_from": 1, **_NO_PRESOLVE, "duals.program._DENSE": 3},
    "priced in every round": {
        "shortlist": 3,
        "duals.shortlist._VERY_BEST": 3,
        "duals.simplex._FIRST_BOUND": 0,
        "small_ball": 0,
    },
    "few columns": {"duals.simplex._ROOM": 0.2, "duals.simplex._BATCH": 2, "small_ball": 0},
    "repeated passes": {**_TABLES, **_NO_CUTS, "first_cap": 2, "search.passes._CLOSE": 1e9},
    "in slices": _slices(2048),
    "tiny cap in slices": {
        **_slices(128),
        **_NO_CUTS,
        **_NO_PRESOLVE,
        "first_cap": 1,
        "dp.pruning.RIVALS_PER_ROW": 1,
    },
}
PATHS = {
    "tables alone": "steps.join",
    "tables with cuts": "rowbound.ReducedCosts._parities",
    "tiny cap": "plan.Plan._after_overflow",
    "tiny cap without cuts": "plan.Plan._after_overflow",
    "tight pools": "plan._more_entries",
    "probes": "relaxation.Relaxation.probe",
    "large graph": "store.Store.near",
    "no store": "areas._groups",
    "too many balls to list": "shortlist._fitting",
    "thin": "generation._ascended, sweep.swept",
    "first order": "firstorder.RoughMaster.add_clients",
    "first order after the simplex": "generation._rough_start",
    "first order with a shortlist": "shortlist.Shortlist.renewed",
    "first order gone wrong": "settings._nonsense",
    "estimates": "program.Program._hasten",
    "priced in every round": "pricing.repriced",
    "few columns": "simplex.SimplexMaster._drop_dear_columns > master.Master._keep",
    "repeated passes": "passes.widened",
    "in slices": "bands._in_bands",
    "tiny cap in slices": "pruning.Pruner._thinned > frame.DataFrame.__getitem__",
}
"""For each setting, functions on the path that it is there to force. In "a > b", a calls b."""
TINY_SLICES = _slices(256)
"""These suit only instances of a few vertices."""


def apply(monkeypatch, setting):
    changes = SETTINGS[setting] if isinstance(setting, str) else setting
    changes = changes and _NO_SHORTCUTS | changes
    own = {name: value for name, value in changes.items() if "." not in name}
    monkeypatch.setattr(settings, "SETTINGS", replace(settings.Settings(), **own))
    for name in changes.keys() - own:
        monkeypatch.setattr(f"msrdc_tab.{name}", changes[name])
