"""Where the facilities can reach. This holds for every k, and whatever a ball costs."""

from functools import cached_property

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.areas import searched
from msrdc_tab.graph.metric import Metric
from msrdc_tab.graph.nearby import Nearby, listed
from msrdc_tab.model.instance import Indexed


class Sites:
    def __init__(self, instance: Indexed, metric: Metric, limits: Limits) -> None:
        self._instance, self._metric, self._limits = instance, metric, limits
        self._cells: dict[int, tuple[Ints, Ints, Floats]] = {}

    @cached_property
    def reach(self) -> Floats:
        """For each vertex, the largest radius allowed there: -1 if none, or if no facility."""
        instance, units, longest = self._instance, self._metric.units, self._metric.longest
        limit = np.broadcast_to(instance.costs.max_radius, instance.network.size)
        probed = instance.facilities[: 1 if instance.costs.is_uniform else None]
        low, middle, high = (np.full(len(probed), end) for end in (-1.0, longest, longest + 1))
        # Bisection, since a cost function may turn infinite anywhere. Mostly one look settles it.
        while (unsettled := np.flatnonzero((low < middle) & (middle < high))).size:
            own, lengths = probed[unsettled], middle[unsettled]
            allowed = np.isfinite(instance.costs(own, units.given(lengths)))
            allowed &= units.within(lengths, limit[own])
            low[unsettled[allowed]] = middle[unsettled[allowed]]
            high[unsettled[~allowed]] = middle[unsettled[~allowed]]
            middle = low + (high - low) // 2
        reach = np.full(instance.network.size, -1.0)
        reach[instance.facilities] = low
        return reach

    @cached_property
    def usable(self) -> Ints:
        """The facilities that may have a ball at all."""
        return np.flatnonzero(self.reach >= 0)

    @property
    def sample(self) -> Ints:
        """A few of those, to judge the size of balls by."""
        return self.usable[:: len(self.usable) // 16 + 1]

    @cached_property
    def is_limited(self) -> bool:
        """Whether some facility may be unable to serve a client of its component."""
        return self.has_largest_radii or not self._metric.is_strong

    @cached_property
    def has_largest_radii(self) -> bool:
        return bool((self.reach[self.usable] < self._metric.longest).any())

    @cached_property
    def home(self) -> tuple[Ints, Floats]:
        """For each vertex a facility that can reach it, or -1; and its distance.

        It is the nearest if all have the same largest radius.
        """
        everyone = np.arange(len(self.reach))
        if len(self.usable) == len(everyone):
            return everyone, np.zeros(len(everyone))
        depth, owner = self._metric.nearest(self.usable, self.reach[self.usable])
        return np.where(depth <= 0, owner, -1), depth + self.reach[owner]

    def cells(self, size: int) -> tuple[Ints, Ints, Floats]:
        """The usable facilities sorted by their nearest *hub*; that hub, or -1; and its distance.

        One facility in `size` is a hub.
        """
        if size not in self._cells:
            away, hub = self._metric.nearest(
                np.random.default_rng(0).permutation(self.usable)[::size]
            )
            sites = self.usable[np.argsort(hub[self.usable], kind="stable")]
            self._cells[size] = sites, hub[sites], away[sites]
        return self._cells[size]

    def lists(self, sites: Ints) -> list[Nearby]:
        """All clients that some facilities can reach, by their places among the clients."""
        reach, edges = self.reach[sites], self._metric.edges
        if self._metric.is_table:
            return list(self._metric.lists(sites, reach, self._instance.clients))
        return list(
            listed(searched(edges, sites, reach, self._instance.clients, self._limits), reach)
        )

    @cached_property
    def sample_lists(self) -> list[Nearby]:
        return self.lists(self.sample)

    @property
    def entries(self) -> float:
        """About how many entries `all_lists` has."""
        seen = sum(len(near.target) for near in self.sample_lists)
        return seen * len(self.usable) / max(len(self.sample), 1)

    @cached_property
    def all_lists(self) -> list[Nearby]:
        return self.lists(self.usable)

    def nearby(self, centres: Ints, radii: Floats) -> Nearby:
        """The clients of each of some balls at distinct sites, from `all_lists` if that is made."""
        if "all_lists" not in vars(self):
            return self._metric.nearby(centres, radii, self._instance.clients)
        names = np.full(len(self.reach), -1)
        names[centres] = np.arange(len(centres))
        names = names[self.usable]
        own = np.append(radii, -1)[names]
        return Nearby.ordered((near.cut(own, names) for near in self.all_lists), radii)
