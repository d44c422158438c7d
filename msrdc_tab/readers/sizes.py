"""The old name."""

from msrdc_tab.reading.sizes import parse_gap

__all__ = ["parse_gap"]
