"""What reports need to know of places."""

from msrdc_tab.geo.layer import whole
from msrdc_tab.geo.nodes import is_located, vertex_degrees
from msrdc_tab.geo.points import id_column
from msrdc_tab.geo.sphere import STRAIGHT, flattened, middle

__all__ = ["STRAIGHT", "flattened", "id_column", "is_located", "middle", "vertex_degrees", "whole"]
