"""Pictures of a result, of its tables, of a curve and of alternatives. They need the extra `plot`.

Each function returns a matplotlib Figure that pyplot does not know of: save it with `savefig`,
or pass `ax=` to draw into a figure of your own.
"""

from msrdc_tab.report.pictures.costs import curve
from msrdc_tab.report.pictures.extra_costs import alternatives
from msrdc_tab.report.pictures.network import clusters
from msrdc_tab.report.pictures.tree import decomposition

__all__ = ["alternatives", "clusters", "curve", "decomposition"]
