"""Files as people have them, one module a format. docs/formats.md is the reference.

The names load on first use, so that the command line can parse a size without polars.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from msrdc_tab.readers.graphs import read_graph, read_network
    from msrdc_tab.readers.instance import load_instance
    from msrdc_tab.readers.td import read_decomposition

__all__ = ["load_instance", "read_decomposition", "read_graph", "read_network"]

_HOMES = {
    "load_instance": "instance",
    "read_decomposition": "td",
    "read_graph": "graphs",
    "read_network": "graphs",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
