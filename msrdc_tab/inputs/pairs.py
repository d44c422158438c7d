"""Tables of origins and destinations, with one pair in each row."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError, warn
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.columns import Rank, called, plain, vertex_rank
from msrdc_tab.inputs.lengths import bad_length, shown
from msrdc_tab.inputs.reading import Reading
from msrdc_tab.inputs.sides import two_sided
from msrdc_tab.inputs.table import Table

ASK = (
    "If this is a table of origins and destinations, give --matrix (matrix=) as "
    "'facility-origins' or 'client-origins'"
)
Side = tuple[Sequence[Hashable], Ints]
"""The ids in a column, and each row's place among them."""


def pairs_network(
    table: Table, ends: tuple[int, int], sides: Sequence[Side], length: int | None, reading: Reading
) -> Network:
    """The network with an arc for each row that has a length. With no `length`, it counts hops."""
    step = 1 if reading.matrix == "facility-origins" else -1
    (facilities, tails), (clients, heads) = sides[::step]
    places = dict(zip(("facilities", "clients"), ends[::step], strict=True))
    origin = {role: called(table.names, i) for role, i in places.items()}
    lengths = np.ones(len(tails))
    if length is not None:
        origin["lengths"] = called(table.names, length)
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
    if reading.travel == ("to-facility", "from-facility")[step < 0]:
        warn(
            f"--travel {reading.travel} is passed over, since with --matrix {reading.matrix} the "
            "lengths run the other way: leave it out, or change --matrix"
        )
    for role, other in zip(places, reversed(places), strict=True):
        if vertex_rank(name := table.names[places[role]], other) == Rank.ROLE:
            warn(f"the column {shown(name)} is taken as the {role}: check --matrix (matrix=)")
    return replace(network, origin=origin, counts_hops=length is None)


def resembles_pairs(names: Sequence[str], tails: Ints, heads: Ints) -> bool:
    """Whether rows with these ends look like origins and destinations, and not like edges.

    `names` are those of the two columns.
    """
    starts, stops = np.bincount(tails) > 0, np.bincount(heads) > 0
    is_named = plain(names[0]).startswith(("origin", "fromid", "inputid", "startvid"))
    is_dense = len(tails) > 0.6 * starts.sum() * stops.sum()
    if not (is_named or is_dense):
        return False
    is_wide = min(starts.sum(), stops.sum()) > 1
    shared = np.intersect1d(np.flatnonzero(starts), np.flatnonzero(stops))
    if not len(shared):
        return len(tails) > 1 if is_named else bool(is_wide and len(tails) > 5)
    # Where both columns have the same ids, such a table leads from each id to itself.
    is_looped = 2 * len(np.unique(tails[tails == heads])) > len(shared)
    is_complete = len(shared) > 2 and len(tails) >= starts.sum() * stops.sum() - len(shared)
    return bool(is_looped and (is_named or (is_wide and len(tails) > 3))) or bool(
        is_named and is_complete and len(tails) > 5
    )
