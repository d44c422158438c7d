"""The edge list of `networkx.write_edgelist`, such as `a b {'weight': 2.5}`."""

import ast
import re
import warnings
from typing import Any

from msrdc_tab.base.errors import InputError, shown
from msrdc_tab.reading.formats.builder import Builder
from msrdc_tab.reading.networks.attributed import Attributed
from msrdc_tab.reading.tables.delimited import lines_of
from msrdc_tab.reading.tables.values import plain_labels

START = re.compile(r"(?:\s*+#.*+)*+\s*+[^{\n]+[ \t,;|]\{(?:['\"].*:.*)?\}[ \t]*(?:\n|\Z)")

_LONGEST = 100_000
_NUMPY = re.compile(r"\bnp\.(?:float|u?int)[0-9]+\(([^()]{1,40})\)")
_ONE_NUMBER = re.compile(r"\{'(\w+)': ([0-9]+(?:\.[0-9]+)?)\}")
_END = r"\([^()]*\)|\S+"
_ENDS = re.compile(rf"({_END}) +({_END})")


def read_nxlist(text: str) -> Attributed:
    builder = Builder()
    for line, content in enumerate(lines_of(text), 1):
        content = content.strip()
        if not content or (content.startswith("#") and not content.endswith("}")):
            continue
        head, brace, rest = content.partition("{")
        ends = _ends(head) if brace and len(content) <= _LONGEST else []
        if len(ends) != 2:
            raise InputError(
                f"line {line}: expected two ends and a dictionary, not {shown(content)}: "
                "if labels hold blanks, write the file with another delimiter"
            )
        for end in ends:
            if end not in builder.index:
                builder.add_node(line, end, {})
        builder.add_edge(line, ends[0], ends[1], _attributes(line, brace + rest))
    return builder.build(plain_labels([str(key) for key in builder.index]), directed=None)


def _ends(head: str) -> list[str]:
    if head.endswith(" "):
        match = _ENDS.fullmatch(head.strip())
        return list(match.groups()) if match else []
    return [end.strip() for end in head[:-1].split(head[-1])] if head else []


def _attributes(line: int, text: str) -> dict[str, Any]:
    """A dictionary of literals. Nothing in it is called or looked up."""
    if simple := _ONE_NUMBER.fullmatch(text):
        return {simple[1]: float(simple[2])}
    try:
        with warnings.catch_warnings(action="ignore"):
            value = ast.literal_eval(_NUMPY.sub(r"\1", text))
    except (SyntaxError, ValueError, TypeError, OverflowError, RecursionError, MemoryError):
        value = None
    if not isinstance(value, dict):
        raise InputError(f"line {line}: {shown(text)} is not a dictionary of numbers and text")
    return {str(key): item for key, item in value.items()}
