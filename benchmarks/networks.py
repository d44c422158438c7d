"""Cases that need no outside data: the bundled networks, and generated ones."""

from pathlib import Path

import numpy as np
import polars as pl
from timing import EXAMPLES, Row

from msrdc_tab.base.network import Network
from msrdc_tab.generate import networks


def case(name: str, graph: Path, k: int, alpha: int, **more: object) -> Row:
    row = {"name": name, "graph": graph, "k": k, "alpha": alpha, "fixed": 0} | more
    return {"clients": "", "facilities": ""} | {key: str(value) for key, value in row.items()}


def saved(network: Network, path: Path) -> Path:
    edges = {"u": network.tails, "v": network.heads, "weight": network.weights.astype(int)}
    pl.DataFrame(edges).write_csv(path)
    return path


def streets(size: int, seed: int = 0) -> Network:
    """A square grid of blocks of 40 m to 160 m, with three in ten of its streets missing."""
    grid = networks.grid(side := round(size**0.5), side, max_weight=120, seed=seed)
    kept = np.random.default_rng(seed).random(len(grid.tails)) < 0.7
    return Network(range(grid.size), grid.tails[kept], grid.heads[kept], grid.weights[kept] + 40)


def own_cases(folder: Path) -> list[Row]:
    """A few large balls, many small ones, optional clients, and kinds on which the LP is weak."""

    def graph(name: str, network: Network) -> Path:
        return saved(network, folder / f"{name}.csv")

    loops = graph("loops_1000", networks.spanning_tree(1000, loops=0.04))
    graphs = [
        *(EXAMPLES / f"{name}.csv" for name in ("geant2012", "surfnet", "tatanld")),
        loops,
        graph("tree_3000", networks.spanning_tree(3000, seed=2)),
        graph("loops_300", networks.spanning_tree(300, loops=0.15, seed=3)),
        graph("3_tree_500", networks.partial_k_tree(500, 3)),
    ]
    settings = {"radii": (5, 1), "area": (10, 2), "many": (25, 2)}
    cases = [case(f"{g.stem}-{name}", g, *settings[name]) for g in graphs for name in settings]
    for size in (10_000, 100_000):
        network = networks.spanning_tree(size, loops=0.04)
        path, radius = graph(f"loops_{size}", network), int(4 * np.median(network.weights))
        cases.append(case(f"{path.stem}-cover", path, size, 0, max_radius=radius))
        if size == 10_000:
            cases += [
                case(
                    f"{path.stem}-optional", path, size, 0, max_radius=radius, client_penalty=0.25
                ),
                case(f"{path.stem}-masts", path, size, 2, max_radius=radius, fixed=radius**2 // 4),
                case(f"{path.stem}-budget", path, size // 6, 2, max_radius=radius),
            ]
    large = graph("loops_3000", networks.spanning_tree(3000, loops=0.1, seed=1))
    grid = graph("grid_6x60", networks.grid(6, 60))
    return [
        *cases,
        case("grid_6x60-dominate", grid, 360, 0, max_radius=1, hops="true"),
        case("grid_6x60-steep", grid, 15, 3),
        case("loops_1000-steep", loops, 60, 3),
        case("loops_1000-linear", loops, 100, 1),
        case("tatanld-steep", EXAMPLES / "tatanld.csv", 12, 3),
        case("loops_3000-steep", large, 30, 3),
        case("loops_3000-many", large, 200, 2),
        case("loops_3000-linear", large, 150, 1),
        case("streets_400-area", graph("streets_400", streets(400)), 20, 2),
        case("path_2000-area", graph("path_2000", networks.grid(1, 2000)), 10, 2),
    ]
