"""The account of reduced costs in a pass: what the finished tables have used up of the gap.

A row is a column of the covering problem like any ball, and rows of nodes that do not lie above
each other add up. So each finished subtree costs every solution its least reduced cost, and
leaves that much less *room* for the rows of all others.
"""

import math

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.graph.nice import NiceTree


class Ledger:
    def __init__(self, tree: NiceTree, gap: float) -> None:
        """Only solutions whose reduced costs add up to at most `gap` are of interest."""
        self.gap, self._children = gap, tree.children
        size = len(tree.kind) + 1  # The last entries stand for a child that is absent.
        self._least, self._lost = np.zeros(size), np.full(size, np.inf)
        self.room = np.full(size, gap)
        """For each node being filled, the largest reduced cost that a row may have."""
        self._doubt = math.inf
        self.spent = 0.0
        """What every solution within the gap has at least, by the tables so far."""

    def begin(self, nodes: Ints) -> None:
        """The nodes' children are done. What was lost below them stays lost."""
        least, lost = self._least[self._children[nodes]], self._lost[self._children[nodes]]
        self._least[nodes] = least.sum(axis=1)
        self._lost[nodes] = (lost + least[:, ::-1]).min(axis=1)
        self.room[nodes] = self.gap - self.spent + self._least[nodes]

    def lose(self, node: Ints, reduced: Floats, bound: Floats) -> None:
        """Notes rows that go only because a table is full. `bound` is what each is known to cost
        a solution on its own, with the balls that meet its demands."""
        elsewhere = reduced + self.spent - self._least[node]
        self._doubt = min(self._doubt, np.maximum(bound, elsewhere).min(initial=np.inf))
        np.minimum.at(self._lost, node, reduced)

    def end(self, nodes: Ints, node: Ints, reduced: Floats) -> None:
        """Takes the rows of finished tables."""
        below, lost = self._least[nodes], self._lost[nodes]
        self._least[nodes] = self._lost[nodes] = np.where(lost <= self.room[nodes], lost, np.inf)
        np.minimum.at(self._least, node, reduced)
        self._least[nodes] = np.minimum(np.maximum(self._least[nodes], below), self.ceiling)
        self.spent += math.fsum(self._least[nodes] - below)

    @property
    def ceiling(self) -> float:
        """A finite stand-in for the reduced cost of an empty table."""
        return 2 * abs(self.gap) + 1 if self.gap < math.inf else 0

    def lost(self, node: int) -> float:
        """The least that the reduced costs add up to in a solution within the gap that the
        tables have lost, once `node` is done: the root, or a node whose table is empty."""
        return float(max(self._lost[node] + self.spent - self._least[node], self._doubt))
