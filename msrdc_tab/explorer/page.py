"""Putting the page's files and its content together into one HTML file."""

import json
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from string import Template

from msrdc_tab.base.writing import write_file

MAX_ROWS = 200_000
"""The rows that a page holds unless more are asked for."""

_SCRIPTS = ("data", "canvas", "gestures", "pictures", "words", "sites", "filters", "table", "main")


def write_page(path: Path, content: Mapping[str, object]) -> None:
    # With no "<" in it, the JSON cannot end its element, whatever a label holds.
    data = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    script = "\n".join(_source(f"{name}.js") for name in _SCRIPTS)
    template = Template(_source("page.html"))
    page = template.substitute(style=_source("page.css"), data=data, script=script)
    write_file(path, page.encode())


def _source(name: str) -> str:
    return (files("msrdc_tab.explorer") / "web" / name).read_text("utf-8")
