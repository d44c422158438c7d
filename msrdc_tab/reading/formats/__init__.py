"""The files that hold a graph, with a module for each format."""
