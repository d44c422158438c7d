"""Networks with facilities on one side and clients on the other, and no detours."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.network import Aliases, Network, directed_network


def two_sided(
    facilities: Sequence[Hashable],
    clients: Sequence[Hashable],
    tails: Ints,
    heads: Ints,
    lengths: Floats,
    *,
    clients_first: bool = False,
    shows_ids: bool = True,
) -> Network:
    """The network with an arc from `facilities[tails[i]]` to `clients[heads[i]]` for each i.

    No path has two arcs, so each length counts as it stands. The lengths must be finite and at
    least 0. A facility and a client are two vertices even if they have the same id.
    """
    sides = [("facility", facilities), ("client", clients)][:: -1 if clients_first else 1]
    ids = labels = [label for _, side in sides for label in side]
    if not set(map(str, facilities)).isdisjoint(map(str, clients)) or len(set(ids)) < len(ids):
        labels = [f"{role} {label}" for role, side in sides for label in side]
    sites = np.arange(len(facilities)) + (len(clients) if clients_first else 0)
    terminals = np.arange(len(clients)) + (0 if clients_first else len(facilities))
    network = directed_network(labels, sites[tails], terminals[heads], lengths, "from-facility")
    return replace(
        network, sites=sites, terminals=terminals, has_sides=True, aliases=Aliases(ids, shows_ids)
    )


def with_sides(network: Network, ids: Mapping[Hashable, Hashable], are_shown: bool) -> Network:
    """The network as `two_sided` gives it, if every edge joins one of its sites and a terminal.

    `ids` has the id of each label that differs from it.
    """
    if network.sites is None or network.terminals is None:
        return network
    side = np.zeros(network.size, np.int64)
    side[network.sites] += 1
    side[network.terminals] += 2
    if (side == 3).any() or (side[network.tails] * side[network.heads] != 2).any():
        return network
    ways = np.where(side[network.tails] == [[1], [2]], network.weights, np.inf)
    own = [ids.get(label, label) for label in network.labels]
    return replace(
        network, ways=ways, travel="from-facility", has_sides=True, aliases=Aliases(own, are_shown)
    )
