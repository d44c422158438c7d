"""Cases that need no outside data: the bundled networks, and generated ones."""

from pathlib import Path

import polars as pl
from timing import EXAMPLES, Row

from msrdc_tab.base.network import Network
from msrdc_tab.generate import networks


def case(name: str, graph: Path, k: int, alpha: int) -> Row:
    numbers = {"k": str(k), "alpha": str(alpha), "fixed": "0"}
    return {"name": name, "graph": str(graph), **numbers, "clients": "", "facilities": ""}


def saved(network: Network, path: Path) -> Path:
    edges = {"u": network.tails, "v": network.heads, "weight": network.weights.astype(int)}
    pl.DataFrame(edges).write_csv(path)
    return path


def own_cases(folder: Path) -> list[Row]:
    graphs = sorted(EXAMPLES.glob("*.csv"))
    graphs += [
        saved(networks.spanning_tree(1000, loops=0.04), folder / "loops_1000.csv"),
        saved(networks.partial_k_tree(500, 3), folder / "3_tree_500.csv"),
        saved(networks.grid(4, 60), folder / "grid_4x60.csv"),
    ]
    settings = {"radii": (5, 1), "area": (10, 2), "many": (25, 2)}
    return [case(f"{g.stem}-{name}", g, *settings[name]) for g in graphs for name in settings]
