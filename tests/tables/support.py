"""Small instances, and what it means for two sets of tables to be the same."""

import json
import shutil
from pathlib import Path

import networkx as nx

import msrdc_tab as mt

MODES = ("none", "dominance", "bounds")


def village(labels="abcde", k=2, last=1):
    a, b, c, d, e = labels
    graph = nx.Graph()
    graph.add_weighted_edges_from([(a, b, 2), (b, c, 1), (c, d, 4), (b, d, 6), (d, e, last)])
    return mt.Instance(graph, k, cost=mt.Power(2))


def outlying():
    """The village with e far off. The optimum leaves it uncovered, for 3, beside balls for 4."""
    return mt.Instance(village(last=9).graph, 2, cost=mt.Power(2), penalty={"e": 3})


def tables_of(instance, prune="dominance", **options):
    return mt.solve(instance, prune, keep_tables=True, **options).tables


def manual_tables():
    """The example of docs/tables.md, whose node ids are fixed."""
    bags = nx.Graph([(frozenset("ab"), frozenset("bcd")), (frozenset("bcd"), frozenset("de"))])
    return tables_of(village(), decomposition=bags)


def edited_fixture(folder, **changes):
    """The export of format 1, copied, with other values in its manifest."""
    shutil.copytree(Path(__file__).parent / "export_v1", folder, dirs_exist_ok=True)
    manifest = folder / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | changes))
    return mt.read_tables(folder)


def content(tables):
    """All that a user can see, as text, so that 0 and "0" and 0.0 differ."""
    frames = [tables.nodes, tables.trace(), *(tables[node] for node in tables)]
    seen = [(frame.schema, frame.rows()) for frame in frames]
    return repr((tables, tables.root, tables.partial, tables.clients, seen))


def snapshot(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }
