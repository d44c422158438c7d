"""Settings that push small instances down the paths that otherwise only large ones take."""

_TABLES_ALONE = {
    "bounds.pool.Pool.rounded": lambda pool, by_weight: None,
    "bounds.pool.Pool.thin": lambda pool, enough, work: None,
    "search.bounded.TRIFLE": 0,
    "search.bounded.NARROW": -1,
}

SETTINGS = {
    "default": {},
    "tiny cap": {**_TABLES_ALONE, "search.bounded.FIRST_CAP": 2},
    "tight targets": {
        **_TABLES_ALONE,
        "search.targets.FIRST_GAP": 1e-3,
        "search.targets.ROOMY": 0,
        "search.targets.FIRST_POOL": 0.5,
    },
    "retreating": {
        **_TABLES_ALONE,
        "search.bounded.FIRST_CAP": 2,
        "search.targets.FIRST_GAP": 3e-3,
        "search.targets.ROOMY": 0,
    },
    "hard pools": {"search.targets.HARD": 0, "search.bounded.FIRST_CAP": 2},
    "thinned": {
        "bounds.pool.Pool.rounded": lambda pool, by_weight: None,
        "search.targets.CROWDED": 1.1,
        "search.bounded.TRIFLE": 0,
    },
    "even prices": {
        **_TABLES_ALONE,
        "search.root.EVEN_AFTER": 0,
        "search.root._CLOSE": 1,
        "search.root._HOPELESS": 0,
    },
    "large graph": {
        "bounds.relaxation._SHORTLIST": 2,
        "bounds.subsets._ALL_PAIRS_UP_TO": 0,
        "bounds.subsets._RAREST_FROM": 0,
        "graph.metric._ALL_PAIRS_UP_TO": 0,
        "graph.metric._SWEEPS_FROM": 0,
        "search.targets.FIRST_EFFORT": 100,
        "search.driver._MOST_CLUSTERS": 1,
    },
    "screened": {
        "bounds.relaxation._SHORTLIST": 2,
        "problem.problem.CELL": 3,
        "bounds.screen.FROM": 0,
        "bounds.screen._OVERHEAD": 0,
    },
    "differences": {"bounds.differences.DENSE": -1, "search.targets.CROWDED": 1.1},
    "stale pools": {"search.targets._SECONDS_A_PAIR": 1, "search.root._MANY": 4},
    "in slices": {
        **_TABLES_ALONE,
        "dp.frames.PAIRS": 64,
        "dp.pruning.PAIRS": 8,
        "dp.dominance._RIVALS": 3,
        "base.limits._BLOCK": 256,
    },
}


def apply(monkeypatch, setting):
    for name, value in SETTINGS[setting].items():
        monkeypatch.setattr(f"msrdc_tab.{name}", value)
