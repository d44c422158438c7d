"""How the time to read a network grows: `python benchmarks/reading.py [LARGEST_EDGE_COUNT]`.

To measure another checkout, put it first in PYTHONPATH.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from time import perf_counter

import numpy as np

from msrdc_tab import load_instance

Edges = list[tuple[int, int, float]]


def table(row: str) -> Callable[[Edges], str]:
    return lambda edges: "u,v,weight\n" + "".join(row.format(*edge) for edge in edges)


def stp(edges: Edges) -> str:
    lines = "".join("E {} {} {}\n".format(*edge) for edge in edges)
    return f"SECTION Graph\nNodes {len(edges) + 1}\nEdges {len(edges)}\n{lines}END\nEOF\n"


def gml(edges: Edges) -> str:
    nodes = "".join(f"node [ id {v} ]\n" for v in range(1, len(edges) + 2))
    links = "".join("edge [ source {} target {} weight {} ]\n".format(*edge) for edge in edges)
    return f"graph [\n{nodes}{links}]\n"


FORMATS = {
    "CSV, integer labels": table("{},{},{}\n"),
    "CSV, text labels": table("v{},v{},{}\n"),
    "CSV, quoted": table('"v{}","v{}",{}\n'),
    "STP": stp,
    "GML": gml,
}


def random_tree(count: int) -> Edges:
    random = np.random.default_rng(0)
    children = np.arange(2, count + 2)
    parents, lengths = random.integers(1, children), random.integers(1, 10_000, count) / 100
    return list(zip(parents.tolist(), children.tolist(), lengths.tolist(), strict=True))


def seconds(path: Path, repeats: int) -> float:
    """The least time from the file to an `Instance`."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        load_instance(path, 5)
        times.append(perf_counter() - start)
    return min(times)


def main(largest: int) -> None:
    counts = [count for count in (100, 10_000, 100_000, 1_000_000) if count <= largest]
    trees = [random_tree(count) for count in counts]
    print(f"{'ms, by edges':20}" + "".join(f"{count:>12,}" for count in counts))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph")
        for name, text in FORMATS.items():
            print(f"{name:20}", end="")
            for edges in trees:
                path.write_text(text(edges))
                repeats = max(1, min(20, 200_000 // len(edges)))
                print(f"{1000 * seconds(path, repeats):12.1f}", end="", flush=True)
            print()


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
