"""Imports point down the table of docs/architecture.md, so there is no circle."""

import re

from tests.shared import ROOT


def test_each_package_imports_only_from_those_below_it():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    floors = re.findall(r"^\| (`\w+(?:/|\.py)`.*?) \|", page, re.MULTILINE)
    depth = {name: i for i, floor in enumerate(floors) for name in re.findall(r"`(\w+)", floor)}
    upwards = []
    for path in (ROOT / "msrdc_tab").rglob("*.py"):
        own = path.relative_to(ROOT / "msrdc_tab").parts[0].removesuffix(".py")
        if not own.startswith("__"):
            used = re.findall(
                r"^ *from msrdc_tab\.(\w+)", path.read_text(encoding="utf-8"), re.MULTILINE
            )
            upwards += [(own, name) for name in used if depth[name] < depth[own]]
    assert len(depth) > 15
    assert upwards == []
