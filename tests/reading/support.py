"""Helpers for the tests of the readers."""

import msrdc_tab as mt
from msrdc_tab.model.instance import indexed


def edges_of(graph):
    """Each edge's weight, by its two ends in any order."""
    return {frozenset((u, v)): weight for u, v, weight in graph.edges(data="weight")}


def edges(*triples):
    return {frozenset((u, v)): weight for u, v, weight in triples}


def write(folder, content, name="graph.txt"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read(folder, content, name="graph.txt", **options):
    return mt.read_graph(write(folder, content, name), **options)


def read_network(path):
    return indexed(mt.load_instance(path, 1)).network
