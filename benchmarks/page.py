"""How long the explorer's page takes to open: `python benchmarks/page.py [ROWS]`.

It needs the extra `test`, and Chromium. Each export is grown until it has ROWS rows, by default
100,000. The time runs from asking for the file until the first picture is on the screen.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter

import msrdc_tab as mt
from msrdc_tab.generate import networks

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.browser import browser_tab, painted


def large_tables(size: int) -> mt.Instance:
    return mt.Instance(networks.grid(3, size), 5, cost=mt.Power(2))


def many_nodes(size: int) -> mt.Instance:
    network = networks.spanning_tree(50 * size)
    few = list(network.labels[:: 3 * size])
    return mt.Instance(network, 3, clients=few, facilities=few, cost=mt.Power(2))


def grown(family: Callable[[int], mt.Instance], rows: int) -> mt.Tables:
    size = 3
    while True:
        tables = mt.solve(family(size), "dominance", keep_tables=True).tables
        if tables.nodes["rows"].sum() >= rows:
            return tables
        size += 1 + size // 6


def main(rows: int) -> None:
    with tempfile.TemporaryDirectory() as folder, browser_tab() as tab:
        for family in (large_tables, many_nodes):
            tables, page = grown(family, rows), Path(folder, f"{family.__name__}.html")
            tables.write_html(page, max_rows=tables.nodes["rows"].sum())
            times = []
            for _ in range(5):
                tab.goto("about:blank")
                start = perf_counter()
                tab.goto(page.as_uri())
                tab.wait_for_selector("#body tr")
                painted(tab)
                times.append(perf_counter() - start)
            print(
                f"{tables}, {page.stat().st_size / 1e6:.1f} MB: "
                f"opens in {median(times):.2f} s (median of 5; slowest {max(times):.2f} s)"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
