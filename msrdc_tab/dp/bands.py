"""Lays out the two children's rows for `steps.join`, so that it forms few pairs in vain.

The right rows of a node are cut into *bands* of a few similar rows. A left row comes once for
each band that may hold a partner. The query joins on the band, and filters exactly.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints, ranks, slices, spans
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.dominance import upper_half
from msrdc_tab.dp.frames import PAIRS, column, put
from msrdc_tab.dp.pruning import Pruner
from msrdc_tab.dp.runs import count_up_to
from msrdc_tab.dp.slots import demand, slot_matrix
from msrdc_tab.dp.subproblem import Rules

PAIRS_PER_ROW = 64
"""For each row that the cap allows, a join forms at least this many pairs of least reduced cost."""
LARGE = 16
"""From this many pairs for each slot of the children's rows, it pays to compare slots first."""
_BAND, _BOX = 8, 32
"""The most rows in a band by rank, and in one by slots."""

Sides = tuple[pl.DataFrame, pl.DataFrame]


def with_partners(left: pl.DataFrame, right: pl.DataFrame, k: int, pruner: Pruner) -> Sides:
    """Gives each right row its `rank` in its table, by what adds up and is limited: the reduced
    cost, or else k'. A left row can then afford the first few, and `partners` says how many."""
    rules, key = pruner.rules, "reduced" if pruner.rules.bound else "k"
    right = right[np.lexsort((column(right, key), column(right, "node")))]
    node, own, theirs, other = (column(rows, c) for rows in (left, right) for c in ("node", key))
    (first, stop), room = theirs.searchsorted([node, node + 1]), pruner.ledger.room[node]
    partners = count_up_to(other, first, stop, (room if rules.bound else k) - own)
    pruner.expect(node, stop - first)
    pruner.drop("budget", node, stop - first - partners)
    if rules.cap is not None and partners.sum() > PAIRS_PER_ROW * rules.cap:
        # The i-th and the j-th row make a pair that i times j others are as good as.
        order, most = np.lexsort((own, node)), np.empty_like(partners)
        most[order] = PAIRS_PER_ROW * rules.cap // (ranks(node[order]) + 1)
        over = np.flatnonzero(partners > most)
        least = own[over] + other[first[over] + most[over]]
        pruner.ledger.lose(node[over], least, least)
        pruner.drop("cap", node[over], (partners - most)[over])
        partners = np.minimum(partners, most)
    left = put(left, room=room, partners=partners.astype(np.int32))
    return left, put(right, rank=ranks(theirs).astype(np.int32))


def by_rank(left: pl.DataFrame, right: pl.DataFrame) -> Iterator[Sides]:
    """Bands of consecutive ranks, in slices."""
    band = np.cumsum(column(right, "rank") % _BAND == 0)
    first = np.append(band, 0)[column(right, "node").searchsorted(column(left, "node"))]
    count, right = -(-column(left, "partners") // _BAND), put(right, band=band)
    for part in slices(count, PAIRS // _BAND):
        repeated = left[np.repeat(np.arange(part.start, part.stop), count[part])]
        yield put(repeated, band=spans(first[part], count[part])), right


def is_large(left: pl.DataFrame, right: pl.DataFrame, columns: int, rules: Rules) -> bool:
    pairs, slots = int(column(left, "partners").sum()), columns * (left.height + right.height)
    return rules.dominance and pairs > LARGE * slots


def by_slots(
    left: pl.DataFrame, right: pl.DataFrame, columns: int, pruner: Pruner, limits: Limits
) -> Iterator[Sides]:
    """Bands of rows that are alike in their slots too, in slices. They come from halving the right
    rows, and a left row skips each half of which all rows fail one of the query's filters."""
    until, their_until = (_useful_until(rows, columns, pruner) for rows in (left, right))
    node, theirs = column(left, "node"), column(right, "node")
    # The filters, each in the form: what the right row needs is at most what the left one allows.
    filters = [
        (theirs, node),
        (-theirs, -node),
        (column(right, "rank"), column(left, "partners") - 1),
        (slot_matrix(right, columns), until - 1),
        (1 - their_until, -slot_matrix(left, columns)),
    ]
    needs, allows = (np.vstack(side, dtype=np.int32) for side in zip(*filters, strict=True))
    left = put(left, **{f"until_{i}": own for i, own in enumerate(until)})
    right = put(right, **{f"until_{i}": own for i, own in enumerate(their_until)})
    pending, ranges = [(np.arange(left.height), np.arange(right.height))], np.ptp(needs, axis=1)
    bands, pairs = [], 0
    while pending:
        limits.check()
        rows, members = pending.pop()
        box = needs.take(members, axis=1)
        rows = rows.compress((allows.take(rows, axis=1) >= box.min(axis=1)[:, None]).all(axis=0))
        is_narrow = len(members) <= _BOX or len(rows) * len(members) <= 4 * _BOX**2
        if len(rows) and not (is_narrow and theirs[members[0]] == theirs[members[-1]]):
            is_upper = upper_half(list(box), ranges)
            pending += [(rows, members[is_upper]), (rows, members[~is_upper])]
            continue
        bands.append((rows, members))
        if (pairs := pairs + len(rows) * len(members)) > PAIRS or not pending:
            own, other = zip(*bands, strict=True)
            yield _in_bands(left, own), _in_bands(right, other)
            bands, pairs = [], 0


def _in_bands(rows: pl.DataFrame, bands: tuple[Ints, ...]) -> pl.DataFrame:
    band = np.repeat(np.arange(len(bands)), list(map(len, bands)))
    return put(rows[np.concatenate(bands)], band=band)


def _useful_until(rows: pl.DataFrame, columns: int, pruner: Pruner) -> Ints:
    """For each slot of each row, the partner's slot from which on the row is of no use.

    Where two slots merge, the lower is lost. Say the partner's slot swallows that of this row, and
    also any demand there of a rival that is no worse in all else. Then the rival makes a pair that
    is at least as good. Rivals come earlier in one fixed order, so no two give way to each other.
    """
    slots = slot_matrix(rows, columns)
    until = np.full_like(slots, never := np.iinfo(slots.dtype).max)
    for i in np.flatnonzero(slots.any(axis=1)):
        until[i] = np.clip(demand(pruner.least_demand_of_rival(rows, int(i))), slots[i], never)
    return until
