"""Putting the page's files and its content together into one HTML file."""

import json
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from string import Template

MAX_ROWS = 200_000
"""The rows that a page holds unless more are asked for."""

_SCRIPTS = ("data.js", "canvas.js", "pictures.js", "words.js", "table.js", "main.js")


def write_page(path: Path, content: Mapping[str, object]) -> None:
    # With no "<" in it, the JSON cannot end its element, whatever a label holds.
    data = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    page = Template(_source("page.html")).substitute(
        style=_source("page.css"), data=data, script="\n".join(map(_source, _SCRIPTS))
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(page.encode())


def _source(name: str) -> str:
    return (files("msrdc_tab.explorer") / "web" / name).read_text("utf-8")
