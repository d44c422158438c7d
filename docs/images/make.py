"""Draws the pictures of the README and of docs/: python docs/images/make.py

The screenshot needs the extra `test`, and Chromium.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx

import msrdc_tab as mt

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parents[1]))

from tests.browser import browser_tab, painted  # noqa: E402


def screenshot() -> None:
    """The explorer at the result's row that has most to show."""
    network = mt.read_graph(HERE.parents[1] / "examples" / "surfnet.csv")
    instance = mt.Instance(network, k=3, cost=mt.Power(alpha=2))
    tables = mt.solve(instance, "dominance", keep_tables=True).tables

    def interest(row: dict[str, object]) -> tuple[int, object]:
        return len({"up", "down"}.intersection(map(str, row.values()))), row["k"]

    node = max(tables.trace().iter_rows(named=True), key=interest)["node"]
    with TemporaryDirectory() as folder, browser_tab(1400, 900) as tab:
        tables.write_html(page := Path(folder, "tables.html"))
        tab.goto(page.as_uri())
        tab.fill("#node-number", str(node))
        tab.keyboard.press("Enter")
        painted(tab)
        tab.screenshot(path=HERE / "explorer.png")


def plan() -> None:
    streets, nodes, people, clinics = (
        HERE.parents[1] / "examples" / f"portoalegre.{end}"
        for end in ("csv.gz", "nodes.csv.gz", "people.csv", "clinics.csv")
    )
    instance = mt.load_instance(
        streets,
        new=3,
        nodes=nodes,
        clients=people,
        existing=clinics,
        penalty_column="population",
        scale=0,
        max_radius=1500,
    )
    best, *others = mt.options(instance, 3, apart=1000, time_limit=60)
    figure = mt.plot.clusters(instance, best, others=others, unit="m")
    figure.text(0.01, 0.01, "Streets © OpenStreetMap contributors", size=8)
    figure.savefig(HERE / "plan.png", dpi=90)


def main() -> None:
    network = mt.read_graph(HERE.parents[1] / "examples" / "tatanld.csv")
    instance = mt.Instance(network, k=10, cost=mt.Power(alpha=2))
    mt.plot.clusters(instance, mt.solve(instance)).savefig(HERE / "clusters.png", dpi=90)

    edges = [("a", "b", 2), ("b", "c", 1), ("c", "d", 4), ("b", "d", 6), ("d", "e", 1)]
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    bags = nx.Graph([(frozenset("ab"), frozenset("bcd")), (frozenset("bcd"), frozenset("de"))])
    instance = mt.Instance(graph, k=2, cost=mt.Power(alpha=2))
    result = mt.solve(instance, "dominance", decomposition=bags, keep_tables=True)
    mt.plot.decomposition(result.tables).savefig(HERE / "decomposition.png", dpi=90)


if __name__ == "__main__":
    main()
    plan()
    screenshot()
