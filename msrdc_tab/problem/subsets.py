"""Which of many sets lie within which, in about the time that it takes to read them.

A set can only lie within the sets that hold its rarest member. Those few are sifted by
their last member, and by a *signature*: the members as bits, folded to suit the size of the sets.
"""

import numpy as np
from scipy.sparse import csr_array

from msrdc_tab.base.arrays import Incidence, Ints, Words, earliest, slices, spans
from msrdc_tab.base.limits import Limits


def nested(
    sets: Incidence, most: int, limits: Limits, *, by_outer: bool
) -> tuple[Ints, Ints, bool]:
    """Pairs of a set and an earlier one that contains it: one for each inner set that has any,
    or with `by_outer` for each outer set. No set may be empty.

    A set is compared with at most `most` others. The flag says whether that was enough for all.
    """
    limits.check(40 * sets.nnz)
    holders, count, stop = _earlier_holders(sets, limits)
    is_whole = bool(count.max(initial=0) <= most or count.sum() <= 2 * sets.nnz + (1 << 16))
    count = count if is_whole else np.minimum(count, most)
    signatures, pairs = _signatures(sets, limits), []
    last = np.maximum.reduceat(sets.indices, sets.indptr[:-1])
    for part in slices(count, 1 << 20):
        limits.check(32 * int(count[part].sum()))
        inner = np.repeat(np.arange(len(count))[part], count[part])
        outer = holders[spans((stop - count)[part], count[part])]
        fits = np.flatnonzero(last.take(inner) <= last.take(outer))
        inner, outer = inner.take(fits), outer.take(fits)
        for word in signatures:
            fits = np.flatnonzero(word.take(inner) & ~word.take(outer) == 0)
            inner, outer = inner.take(fits), outer.take(fits)
        fitting, is_exact = np.array([inner, outer]), 64 * len(signatures) >= sets.shape[1]
        pairs.append(_verified(sets, fitting, by_outer, is_exact, limits))
    inner, outer = np.hstack(pairs)
    return inner, outer, is_whole


def first_equal(sets: Incidence) -> Ints:
    """For each set, an equal one that stands for it: the first with the same random checksum."""
    checksum = sets @ np.random.default_rng(0).integers(2**40, size=sets.shape[1])
    _, first, group = np.unique(np.asarray(checksum), return_index=True, return_inverse=True)
    differs = np.diff(csr_array(sets - sets[first[group]]).indptr) > 0
    return np.where(differs, np.arange(len(group)), first[group])


def _earlier_holders(sets: Incidence, limits: Limits) -> tuple[Ints, Ints, Ints]:
    """Each member's list of holders, end to end. For each set: how many earlier sets hold its
    rarest member, and where these stop in that array."""
    numbered = np.arange(sets.nnz, dtype=np.int32), sets.indices, sets.indptr
    holders = csr_array(numbered, sets.shape).tocsc()
    limits.enforce()
    place = np.empty(sets.nnz, np.int32)
    place[holders.data] = numbered[0]
    limits.enforce()
    earlier = place - holders.indptr[sets.indices]
    count = np.minimum.reduceat(earlier, sets.indptr[:-1])
    rarest = np.flatnonzero(earlier == np.repeat(count, np.diff(sets.indptr)))
    first_rarest = rarest[rarest.searchsorted(sets.indptr[:-1])]
    return holders.indices, count.astype(np.int64), place[first_rarest]


def _signatures(sets: Incidence, limits: Limits) -> Words:
    """A row for each word, and a column for each set."""
    sizes = np.diff(sets.indptr).astype(np.int64)
    typical = int((sizes**2).sum()) // max(sets.nnz, 1)
    words = min(-(-sets.shape[1] // 64), typical // 16 + 1)
    limits.check(8 * words * len(sizes))
    signatures = np.empty((words, len(sizes)), np.uint64)
    bit = (np.arange(sets.shape[1]) % (64 * words or 1)).take(sets.indices)
    for block in limits.blocks(len(sizes), 16 * words):
        start, stop, _ = block.indices(len(sizes))
        flags = np.zeros((stop - start, 64 * words), np.bool_)
        cell = np.repeat(np.arange(stop - start) * 64 * words, sizes[block])
        flags.ravel()[cell + bit[sets.indptr[start] : sets.indptr[stop]]] = True
        signatures[:, block] = np.packbits(flags, axis=1).view(np.uint64).T
    return signatures


def _verified(sets: Incidence, pairs: Ints, by_outer: bool, is_exact: bool, limits: Limits) -> Ints:
    """Of pairs whose signatures fit, the first true one for each inner or outer set."""
    found, side = [pairs[:, :0]], int(by_outer)
    while pairs.size:
        tried = earliest(pairs[side])
        if is_exact:
            return pairs[:, tried]
        limits.check(24 * int(np.diff(sets.indptr)[pairs[:, tried]].sum()) + 64 * pairs.size)
        inner = sets[pairs[0, tried]]
        true = np.diff(inner.multiply(sets[pairs[1, tried]]).indptr) == np.diff(inner.indptr)
        found.append(pairs[:, tried[true]])
        is_open = np.ones(sets.shape[0], np.bool_)
        is_open[found[-1][side]] = False
        pairs = np.delete(pairs, tried, axis=1)
        pairs = pairs[:, is_open[pairs[side]]]
    return np.hstack(found)
