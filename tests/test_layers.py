"""Imports point down the tables of docs/architecture.md, and none closes a circle."""

import ast
import re
from functools import cache

import networkx as nx
import pytest

from tests.shared import ROOT


def imports_of(root):
    """Pairs of a module and one that it imports, as paths of names, wherever the import stands."""
    files = {path.relative_to(root).with_suffix("").parts: path for path in root.rglob("*.py")}
    pairs = set()
    for own, path in files.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                named = [alias.name.split(".") for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                above = [root.name, *own][: -node.level] if node.level else []
                module = above + (node.module.split(".") if node.module else [])
                named = [[*module, alias.name] for alias in node.names]
            else:
                continue
            for top, *parts in named:
                ways = [(*parts,), (*parts, "__init__"), (*parts[:-1],), (*parts[:-1], "__init__")]
                if top == root.name:
                    pairs.add((own, next(way for way in ways if way in files)))
    # The root only names what is public, and loads it on first use.
    return {pair for pair in pairs if ("__init__",) not in pair and pair[0] != pair[1]}


def circles(pairs):
    """Each import counts between the two folders or files at which the paths part."""
    graph = nx.DiGraph()
    for own, other in pairs:
        depth = next(i for i, (a, b) in enumerate(zip(own, other, strict=False), 1) if a != b)
        graph.add_edge("/".join(own[:depth]), "/".join(other[:depth]))
    return [sorted(part) for part in nx.strongly_connected_components(graph) if len(part) > 1]


@cache
def our_imports():
    return imports_of(ROOT / "msrdc_tab")


def test_no_packages_floors_or_modules_import_each_other():
    assert circles(our_imports()) == []


@pytest.mark.parametrize(("folder", "above"), [("msrdc_tab", ()), ("reading", ("reading",))])
def test_each_package_imports_only_from_those_below_it(folder, above):
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    table = page.partition(f"| In `{folder}/` |")[2].partition("\n\n")[0]
    floors = re.findall(r"^\| (`.*?) \|", table, re.MULTILINE)
    depth = {name: i for i, floor in enumerate(floors) for name in re.findall(r"`(\w+)", floor)}
    at = len(above)
    inside = {(a[at], b[at]) for a, b in our_imports() if a[:at] == b[:at] == above}
    assert len(inside) > 10
    assert [(a, b) for a, b in inside if a != "__main__" and depth[b] < depth[a]] == []


def test_a_circle_is_found_between_floors_and_inside_functions(tmp_path):
    files = {
        "a/up/one.py": "from pack.a.down import two",
        "a/down/two.py": "",
        "a/down/three.py": "def late():\n    from ..up.four import name",
        "a/up/four.py": "",
    }
    for name, text in files.items():
        (tmp_path / "pack" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "pack" / name).write_text(text, encoding="utf-8")
    assert circles(imports_of(tmp_path / "pack")) == [["a/down", "a/up"]]
