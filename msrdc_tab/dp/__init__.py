"""The dynamic program over a nice tree decomposition. It knows no LP.

A row of node t stands for `k` balls of total `cost`, centred *inside*: on vertices forgotten at
or below t. Its slots say what it offers to, and demands from, the rest of the graph. Every
inside client is covered by the row's balls or lies in a demanded ball. docs/algorithm.md has the
invariant that makes this exact.
"""
