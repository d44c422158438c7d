"""Graphs as arrays: distances, shrinking and tree decompositions."""
