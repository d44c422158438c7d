"""Draws the pictures of the README and of docs/tables.md: python docs/images/make.py"""

from pathlib import Path

import networkx as nx

import msrdc_tab as mt

HERE = Path(__file__).parent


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
