"""Instances to experiment on: seeded families of graphs, and the reduction from 3-SAT."""

from msrdc_tab.generate.families import grid, partial_k_tree, spanning_tree, tree
from msrdc_tab.generate.sat import from_3sat, truth_assignment

__all__ = ["from_3sat", "grid", "partial_k_tree", "spanning_tree", "tree", "truth_assignment"]
