"""Clients and facilities: their rows, then a vertex by label or by place, then their totals."""
