"""Zero-half cuts, after Caprara and Fischetti: sets of clients that whole balls must overpay.

Add up the rows of a set S of clients, halve, and round up. A column with t of those clients then
counts (t / 2) rounded up, and every cover counts at least (|S| / 2) rounded up. A cut *with k*
first subtracts the limit on the number of balls.

For example, three balls with two of three clients each cover them all at a share of a half, which
is 1.5 balls. In the cut of those clients each ball counts 1, and a cover must count 2.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from msrdc_tab.base.arrays import Bools, Incidence, Ints, incidence


@dataclass(frozen=True, eq=False)
class Cuts:
    members: Incidence
    """A row for each cut, with its set S."""
    with_k: Bools

    @staticmethod
    @lru_cache(maxsize=64)
    def none(clients: int) -> "Cuts":
        nothing = np.zeros(0, np.int64)
        return Cuts(incidence(nothing, nothing, clients), np.zeros(0, np.bool_))

    def __len__(self) -> int:
        return len(self.with_k)

    def __getitem__(self, some: Ints | Bools) -> "Cuts":
        return Cuts(self.members[some], self.with_k[some]) if len(self) else self

    def __add__(self, other: "Cuts") -> "Cuts":
        members = vstack([self.members, other.members], format="csr")
        return Cuts(members, np.append(self.with_k, other.with_k))

    @property
    def sizes(self) -> Ints:
        return np.diff(self.members.indptr)

    def are_odd(self, k: int) -> Bools:
        """Which cuts round up their right side. The others say no more than the LP's own rows."""
        return np.asarray((self.sizes - k * self.with_k) % 2 > 0)

    def least(self, k: int) -> Ints:
        """What every cover with at most k balls counts in each cut."""
        return _halved(self.sizes - k * self.with_k)

    def counts(self, holders: "csr_array[np.int32]", uses: Ints) -> "csr_array[np.int32]":
        """What each column counts in each cut. `holders` has a row for each client."""
        counts = csr_array(self.members @ holders)
        if self.with_k.any():
            counts.data -= np.repeat(self.with_k, np.diff(counts.indptr)) * uses[counts.indices]
        counts.data = _halved(counts.data)
        counts.eliminate_zeros()
        return counts

    def renamed(self, names: Ints, clients: int) -> "Cuts":
        """The cuts after each client c becomes `names[c]`, or goes if that is -1. Any set makes
        a valid cut, so this needs no care. A client that comes twice cancels."""
        cut = np.repeat(np.arange(len(self)), self.sizes)
        name = names[self.members.indices]
        keys, times = np.unique((cut * clients + name)[name >= 0], return_counts=True)
        cut, name = np.divmod(keys[times % 2 > 0], clients or 1)
        return Cuts(incidence(np.bincount(cut, minlength=len(self)), name, clients), self.with_k)


def _halved(numbers: NDArray[Any]) -> NDArray[Any]:
    """Half of each, rounded up."""
    return np.asarray((numbers + 1) >> 1)
