"""The old names of `reading`, for the tests and benchmarks that still use them."""

from typing import Any

from msrdc_tab.base.network import Network
from msrdc_tab.model.loading import load_instance
from msrdc_tab.reading import graphs
from msrdc_tab.reading.formats.td import read_decomposition
from msrdc_tab.reading.options import Reading

__all__ = ["load_instance", "read_decomposition", "read_network"]


def read_network(path: Any, **options: Any) -> Network:
    return graphs.read_network(path, Reading(**options))
