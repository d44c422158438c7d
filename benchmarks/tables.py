"""Full tables against those of an earlier release: the time, the memory, and every row.

    python benchmarks/tables.py CHECKOUT [--only surfnet]

Both run in processes of their own, on the same decomposition. Keys and costs must be the same in
each table. Back-pointers may differ where rows tie.
"""

import argparse
import multiprocessing
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from unittest.mock import patch

import networkx as nx
import polars as pl
from networks import case, saved
from timing import EXAMPLES, Row, instance_of, peak

from msrdc_tab.generate import networks


def cases(folder: Path) -> list[Row]:
    def graph(name: str, *arguments: int, **more: float) -> Path:
        network = getattr(networks, name)(*arguments, **more)
        return saved(network, folder / f"{name}_{network.size}.csv")

    rows = [
        (graph("partial_k_tree", 12, 3), 4, 2, "none"),
        (graph("grid", 2, 8), 4, 1, "none"),
        (graph("spanning_tree", 24, loops=0.1), 5, 2, "none"),
        (graph("partial_k_tree", 40, 3), 6, 2, "dominance"),
        (graph("grid", 3, 10), 6, 1, "dominance"),
        (graph("spanning_tree", 70, loops=0.15), 10, 2, "dominance"),
        (EXAMPLES / "surfnet.csv", 10, 2, "dominance"),
    ]
    return [case(f"{g.stem}-{mode}", g, k, alpha, prune=mode) for g, k, alpha, mode in rows]


def filled(row: Row, bags: nx.Graph, export: Path) -> tuple[float, float]:
    """The seconds and megabytes of a run that keeps its tables."""
    import msrdc_tab as mt

    instance, start = instance_of(Path(), row), perf_counter()
    result = mt.solve(instance, row["prune"], decomposition=bags, keep_tables=True)
    taken = perf_counter() - start, peak()
    result.tables.write_parquet(export)
    return taken


def run(checkout: list[str], *task: object) -> tuple[float, float]:
    context = multiprocessing.get_context("spawn")
    with patch("sys.path", checkout + sys.path), ProcessPoolExecutor(1, context) as process:
        return process.submit(filled, *task).result()


def entries(export: Path) -> pl.DataFrame:
    rows = pl.read_parquet(export / "rows", columns=["node", "slots", "k", "cost"])
    return rows.sort(pl.all())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--only", default="", help="take the cases whose name has this pattern")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for row in (row for row in cases(folder) if re.search(options.only, row["name"])):
            graph = nx.Graph(pl.read_csv(row["graph"])[:, :2].rows())
            bags = nx.approximation.treewidth_min_fill_in(graph)[1]
            now = run([], row, bags, folder / "now")
            earlier = run([str(options.checkout.resolve())], row, bags, folder / "earlier")
            if not (rows := entries(folder / "now")).equals(entries(folder / "earlier")):
                raise SystemExit(f"{row['name']}: the tables differ")
            print(
                f"{row['name']:30}{rows.height:10,} equal rows;",
                "now {:.1f} s, {:.0f} MB; earlier {:.1f} s, {:.0f} MB".format(*now, *earlier),
                flush=True,
            )


if __name__ == "__main__":
    main()
