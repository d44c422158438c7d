"""The tables as people see them: in Python, as parquet, and through SQL."""

from msrdc_tab.tables.view import Tables, read_tables

__all__ = ["Tables", "read_tables"]
