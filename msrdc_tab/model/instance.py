"""A checked statement of the problem."""

from collections.abc import Hashable, Iterable, KeysView, Mapping, Sequence, Set
from copy import copy
from dataclasses import dataclass
from numbers import Integral, Real
from operator import eq
from typing import TYPE_CHECKING, Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.network import Network, Travel
from msrdc_tab.model.ball_costs import BallCosts, Cost, MaxRadius, ball_costs
from msrdc_tab.model.costs import CostFunction, Power
from msrdc_tab.model.notebook import instance_html
from msrdc_tab.model.penalties import Penalty, checked_penalty, penalties_of
from msrdc_tab.reading.networks.convert import as_network, to_networkx
from msrdc_tab.reading.networks.keyed import by_label, is_column_of, label_list

if TYPE_CHECKING:
    import networkx as nx

_RADIUS = Power()


@dataclass(frozen=True, eq=False)
class Indexed:
    """An instance in vertex numbers, for the package's own use. The arrays are sorted."""

    network: Network
    k: int
    clients: Ints
    facilities: Ints
    existing: Ints
    costs: BallCosts
    penalties: Floats | None = None
    """For each vertex, the cost of leaving it uncovered: infinite for a client that must be
    covered, and for a vertex that is no client. None if all are infinite."""
    has_limit: bool = True
    """Whether the user gave k. If not, it is the number of facilities."""


class Instance:
    """Cover the clients with at most k balls around facilities, at the least total cost.

    Args:
        graph: A networkx graph, a frame or list of edges, or a matrix. It is copied.
        k: The most facilities that may open, existing ones included. None is no limit, where a
            largest radius, an opening cost or a penalty makes that a question.
        clients: The vertices to cover. By default all, or the terminals of a Steiner file.
        facilities: The vertices where a ball may have its centre. By default all, or the keys
            of `cost` if that is a mapping. Existing facilities are always among them.
        cost: A non-decreasing function of the radius, or a mapping from facility to one.
            It may return infinity to forbid a radius. A pandas Series serves as a mapping, and
            a list or array has one item for each of `facilities`.
        weight: The edge attribute or column that holds lengths. None counts hops, and "geo"
            takes great-circle kilometres from the vertices' latitude and longitude.
        max_radius: The largest radius allowed: one number, or one for each facility as in `cost`.
        existing: Facilities that are always open. They count towards k and pay at least g(0).
        penalty: What it costs to leave a client uncovered: one number, a mapping or pandas Series
            by client, or a list or array with one item for each of `clients`. A client with
            infinity or no entry must be covered, as all must by default. The penalties of a
            client that is listed several times add up.
        undirected: Accept a directed graph whose arcs lack equal reverses, taking the shorter.
        matrix: Says that the graph is a matrix of distances, and of which kind: "square",
            "facility-rows" (with clients as columns) or "client-rows". A table with a row for
            each origin and destination is "facility-origins" or "client-origins".
        travel: Follow the directions of the edges, and measure each distance "from-facility"
            (as for ambulances) or "to-facility" (as for patients).

    Raises:
        InputError: If any of these cannot be used.

    Warns:
        InputWarning: If one could be read in several ways.
    """

    _penalty: Penalty = None  # For an instance that an earlier release pickled.

    def __init__(
        self,
        graph: Any,
        k: int | None = None,
        clients: Iterable[Hashable] | None = None,
        facilities: Iterable[Hashable] | None = None,
        cost: Cost | Iterable[CostFunction] = _RADIUS,
        weight: str | None = "weight",
        *,
        max_radius: MaxRadius | Iterable[float | None] = None,
        existing: Iterable[Hashable] | None = None,
        penalty: Penalty | Iterable[float] = None,
        undirected: bool = False,
        matrix: str | None = None,
        travel: Travel | None = None,
    ) -> None:
        if k is not None and (isinstance(k, bool) or not isinstance(k, Integral) or k < 0):
            raise InputError(f"k is {k!r}: give a whole number of at least 0")
        network = as_network(graph, weight, undirected, matrix, travel)
        everything = np.arange(network.size)

        def subset(labels: list[Hashable] | None, role: str, default: Ints | None) -> Ints:
            chosen = default if labels is None else network.vertices(labels, role)
            return everything if chosen is None else np.flatnonzero(np.bincount(chosen))

        listed = None if facilities is None else label_list(network, facilities, "facilities")
        owners = _in_order(network, facilities, listed, network.sites)
        self._cost: Cost = by_label(cost, owners, "cost", "facilities", facilities)
        self._max_radius: MaxRadius = by_label(
            max_radius, owners, "max_radius", "facilities", facilities
        )
        priced = network.sites
        if isinstance(self._cost, Mapping):
            priced = network.vertices(self._cost, "cost")
        sites = subset(listed, "facilities", priced)
        always = [] if existing is None else label_list(network, existing, "existing")
        standing = subset(always, "existing", None)
        if len(standing):
            sites = np.union1d(sites, standing)
        costs = ball_costs(network, sites, self._cost, self._max_radius)
        unpayable = standing[np.isinf(costs(standing, np.zeros(len(standing))))]
        if len(unpayable):
            raise InputError(
                f"existing facility {listing(network.names(unpayable))} has an infinite cost at "
                "radius 0: give it a finite cost, or leave it out of existing"
            )
        named = None if clients is None else label_list(network, clients, "clients")
        served = subset(named, "clients", network.terminals)
        payers = None if penalty is None else _in_order(network, clients, named, network.terminals)
        adds = payers is None or not is_column_of(graph, payers)
        if named and adds and len(served) < len(named) and isinstance(penalty, Real):
            penalty = [checked_penalty(penalty, "penalty")] * len(named)
        self._penalty = by_label(penalty, payers, "penalty", "clients", clients, adds=adds)
        penalties = penalties_of(network, served, self._penalty)
        if k is None and self._penalty is None and not _deters(costs, sites):
            raise InputError(
                "with no limit on the facilities, each client would get its own for nothing: "
                "give -k, or else a largest radius, an opening cost or a penalty"
            )
        most = len(sites) if k is None else int(k)
        self._indexed: Indexed = Indexed(
            network, most, served, sites, standing, costs, penalties, k is not None
        )

    @property
    def graph(self) -> "nx.Graph[Any]":
        """A new networkx graph of what is solved, with its lengths under "weight"."""
        return to_networkx(self._indexed.network)

    @property
    def k(self) -> int:
        return self._indexed.k

    @property
    def clients(self) -> list[Hashable]:
        return self._indexed.network.names(self._indexed.clients)

    @property
    def facilities(self) -> list[Hashable]:
        return self._indexed.network.names(self._indexed.facilities)

    @property
    def existing(self) -> list[Hashable]:
        return self._indexed.network.names(self._indexed.existing)

    @property
    def travel(self) -> Travel | None:
        """Which way distances are measured. None if the graph has no directions."""
        network = self._indexed.network
        return None if network.ways is None else network.travel

    @property
    def cost(self) -> Cost:
        return self._cost

    @property
    def max_radius(self) -> MaxRadius:
        return self._max_radius

    @property
    def penalty(self) -> Penalty:
        return self._penalty

    def _repr_html_(self) -> str:
        return instance_html(self._indexed, self._cost, self._max_radius)

    def __repr__(self) -> str:
        data = self._indexed
        return (
            f"Instance({data.network.size:,} vertices, {len(data.network.weights):,} edges, "
            f"{len(data.clients):,} clients, {len(data.facilities):,} facilities, k={data.k})"
        )


def _deters(costs: BallCosts, sites: Ints) -> bool:
    """Whether some facility has a largest radius, or a cost for opening."""
    is_limited = np.any(np.asarray(costs.max_radius) < np.inf)
    return bool(is_limited or costs(sites, np.zeros(len(sites))).any())


def _in_order(
    network: Network, given: object, listed: list[Hashable] | None, default: Ints | None
) -> Sequence[Hashable] | None:
    """The vertices that an array's positions stand for, if that is evident.

    `given` is the user's collection of them, and `listed` its labels.
    """
    if listed is not None:
        return listed if not isinstance(given, Set) or isinstance(given, KeysView) else None
    if default is not None:
        return network.names(default)
    return network.labels if all(map(eq, network.labels, range(network.size))) else None


def indexed(instance: Instance) -> Indexed:
    """The instance in vertex numbers. A function, to keep it out of the public interface."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not a {type(instance).__name__}: "
            "make one with Instance(graph, k=...)"
        )
    return instance._indexed


def with_indexed(instance: Instance, data: Indexed) -> Instance:
    """A copy in which `data` describes the same vertices, costs and penalties."""
    other = copy(instance)
    other._indexed = data
    return other
