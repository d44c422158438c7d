"""Tables of origins and destinations, with one pair in each row."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError, shown, warn
from msrdc_tab.base.network import Network
from msrdc_tab.reading.networks.lengths import bad_length
from msrdc_tab.reading.networks.sides import two_sided
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables.columns import Rank, are_roles, called, plain, vertex_rank
from msrdc_tab.reading.tables.table import Table

ASK = (
    "If this is a table of origins and destinations, give --matrix (matrix=) as "
    "'facility-origins' or 'client-origins'"
)
_ROUTERS = re.compile(r"destinationrank|traveltimep\d+|aggcost|networkcost")
"""The columns that give away a table of ArcGIS, r5, pgRouting or QNEAT."""
_MOST_STREETS = 6
"""More rows than this for each id are too many for a network of streets."""
Side = tuple[Sequence[Hashable], Ints]
"""The ids in a column, and each row's place among them."""


def pairs_network(
    table: Table, ends: tuple[int, int], sides: Sequence[Side], length: int | None, reading: Reading
) -> Network:
    """The network with an arc for each row that has a length. With no `length`, it counts hops."""
    step = 1 if reading.matrix == "facility-origins" else -1
    (facilities, tails), (clients, heads) = sides[::step]
    places = dict(zip(("facilities", "clients"), ends[::step], strict=True))
    roles = {role: called(table.names, i) for role, i in places.items()}
    lengths = np.ones(len(tails))
    if length is not None:
        lengths = np.where(table.is_missing(length), np.inf, table.numbers(length) + 0.0)
        for row in np.flatnonzero(~(lengths >= 0))[:1].tolist():
            cause = bad_length(table.column(length)[row], table.names[length])
            raise InputError(f"{table.place(row)}the pair {cause}, or leave it empty for no way")
    rows = np.flatnonzero(lengths < np.inf)
    tails, heads, lengths = tails[rows], heads[rows], lengths[rows]
    network = two_sided(facilities, clients, tails, heads, lengths)
    if len(network.tails) < len(rows):
        pairs = tails << 32 | heads
        shortest = network.weights[np.unique(pairs, return_inverse=True)[1]]
        for row in rows[lengths > shortest][:1].tolist():
            warn(
                f"{table.place(row)}this pair is also in another row, and the shortest of them "
                "counts: keep one row for each pair"
            )
    if len(rows) == len(clients) * (len(clients) - 1) > 2 and set(facilities) == set(clients):
        _doubt_diagonal(facilities, clients, tails, heads)
    if reading.travel == ("to-facility", "from-facility")[step < 0]:
        warn(
            f"--travel {reading.travel} is passed over, since with --matrix {reading.matrix} the "
            "lengths run the other way: leave it out, or change --matrix"
        )
    for role, other in zip(places, reversed(places), strict=True):
        if vertex_rank(name := table.names[places[role]], other) == Rank.ROLE:
            warn(f"the column {shown(name)} is taken as the {role}: check --matrix (matrix=)")
    return replace(network.noting(roles=roles), counts_hops=length is None)


def _doubt_diagonal(
    facilities: Sequence[Hashable], clients: Sequence[Hashable], tails: Ints, heads: Ints
) -> None:
    """pgRouting's cost matrix leaves out the way from each place to itself."""
    place = {label: i for i, label in enumerate(clients)}
    if (np.array([place[label] for label in facilities])[tails] != heads).all():
        warn(
            "no row leads from an id to itself, so no facility can serve the client with its own "
            "id: if they are one place, add such rows with the length 0"
        )


def resembles_pairs(names: Sequence[str], ends: tuple[int, int], tails: Ints, heads: Ints) -> bool:
    """Whether a table with these columns and ends looks like origins and destinations."""
    starts, stops = np.flatnonzero(np.bincount(tails)), np.flatnonzero(np.bincount(heads))
    fewer, rows = min(len(starts), len(stops)), len(tails)
    shared = len(np.intersect1d(starts, stops, assume_unique=True))
    has_roles = are_roles(names[ends[0]], names[ends[1]])
    if has_roles or any(_ROUTERS.fullmatch(plain(name)) for name in names):
        return True
    is_named = plain(names[ends[0]]).startswith(("origin", "fromid", "inputid", "startvid"))
    if not shared:
        return rows > 1 if is_named else rows > max(5, len(starts), len(stops))
    # Where both columns have the same ids, such a table leads from each id to itself.
    is_looped = 2 * len(np.unique(tails[tails == heads])) > shared
    if not is_named:
        return is_looped and fewer > 1 and rows > max(3, 0.6 * len(starts) * len(stops))
    is_complete = shared > 2 and rows >= max(6, len(starts) * len(stops) - shared)
    return is_looped or is_complete or rows > _MOST_STREETS * fewer
