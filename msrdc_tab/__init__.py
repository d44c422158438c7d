"""Exact clustering on networks: cover every client with at most k balls at the least cost.

The names in `__all__` are the public interface, described in docs/api.md. They load on first
use, so that `msrdc-tab --help` and batch workers start without importing polars.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from msrdc_tab import generate, plot
    from msrdc_tab.base.errors import InputError, InputWarning, ignore_warnings
    from msrdc_tab.batch import query, solve_many
    from msrdc_tab.margins.alternatives import Alternatives
    from msrdc_tab.margins.answering import alternatives
    from msrdc_tab.model.costs import Power
    from msrdc_tab.model.instance import Instance
    from msrdc_tab.model.loading import load_instance
    from msrdc_tab.model.outcome import Progress, Stats
    from msrdc_tab.pcenter import center
    from msrdc_tab.plans.checking import check
    from msrdc_tab.reading.graphs import read_graph
    from msrdc_tab.report.coverage import Coverage
    from msrdc_tab.report.options import options
    from msrdc_tab.result import Result
    from msrdc_tab.solver import curve, solve
    from msrdc_tab.tables import Tables, read_tables

__version__ = "0.1.0"

__all__ = [
    "Alternatives",
    "Coverage",
    "InputError",
    "InputWarning",
    "Instance",
    "Power",
    "Progress",
    "Result",
    "Stats",
    "Tables",
    "alternatives",
    "center",
    "check",
    "curve",
    "generate",
    "ignore_warnings",
    "load_instance",
    "options",
    "plot",
    "query",
    "read_graph",
    "read_tables",
    "solve",
    "solve_many",
]

_HOMES = {
    "Alternatives": "margins.alternatives",
    "Coverage": "report.coverage",
    "InputError": "base.errors",
    "InputWarning": "base.errors",
    "Instance": "model.instance",
    "Power": "model.costs",
    "Progress": "model.outcome",
    "Result": "result",
    "Stats": "model.outcome",
    "Tables": "tables",
    "alternatives": "margins.answering",
    "center": "pcenter",
    "check": "plans.checking",
    "curve": "solver",
    "ignore_warnings": "base.errors",
    "load_instance": "model.loading",
    "options": "report.options",
    "query": "batch",
    "read_graph": "reading.graphs",
    "read_tables": "tables",
    "solve": "solver",
    "solve_many": "batch",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        if name in __all__:
            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
