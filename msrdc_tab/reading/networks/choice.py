"""Which columns hold the ends, the lengths or the vertices: for files and frames alike.

A choice that is plain is made in silence, a likely one with a warning, and an open one is refused.
"""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress

import numpy as np

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.errors import InputError, listing, shown, warn
from msrdc_tab.reading.networks.lengths import HOPS
from msrdc_tab.reading.networks.marks import direction_columns
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables import columns
from msrdc_tab.reading.tables.columns import Rank, find, is_index, is_length, plain
from msrdc_tab.reading.tables.table import Table

_WEIGHT = "--weight (weight=)"


def named_pairs(names: Sequence[str], is_long: bool = False) -> list[tuple[int, int]]:
    """The pairs of columns that are named as the ends of an edge."""
    usual = columns.end_pairs(names, is_long)
    return usual or columns.worded_pairs(names) or columns.numbered_pairs(names)


def choose_ends(table: Table, reading: Reading) -> tuple[int, int]:
    """The places of the two ends: as asked, by their names, or else first in a narrow table."""
    names, column = table.names, table.column
    if len(names) < 2:
        raise InputError(f"an edge needs two columns, but there is only {listing(names) or 'none'}")
    first = None if reading.source is None else find(names, reading.source, "--source")
    second = None if reading.target is None else find(names, reading.target, "--target")
    if first is not None and second is not None:
        if first == second:
            raise InputError(f"--source and --target are both {shown(names[first])}: name two")
        return first, second
    named = named_pairs(names, reading.is_long)
    pairs = named or _leading_pair(names)
    pairs = [(i, j) for i, j in pairs if first in (None, i) and second in (None, j)]
    if len(pairs) == 2:
        # An undirected graph of osmnx has u and v, and the same in their direction as from and to.
        one, other = (zip(column(i), column(j), strict=True) for i, j in pairs)
        if all(ends in (again, again[::-1]) for ends, again in zip(one, other, strict=True)):
            pairs = [max(pairs, key=lambda pair: len(names[pair[0]]))]
    if len(pairs) == 1 and not any(columns.is_degrees(names[i]) for i in pairs[0]):
        source, target = (names[i] for i in pairs[0])
        is_known = named or columns.are_roles(source, target) or source in ("", "column 1")
        if not (is_known or reading.source or reading.target):
            warn(
                f"the edges are taken to lead from {shown(source)} to {shown(target)}, only "
                "because these columns come first: confirm it with --source and --target"
            )
        return pairs[0]
    if len(degrees := [name for name in names if columns.is_degrees(name)]) == 2:
        raise InputError(
            f"with the columns {listing(degrees)} this looks like a table of points, which does "
            "not say how they are joined: give --points for straight lines, or else a table of "
            "edges or a matrix of distances. If its rows are edges, choose their ends with "
            "--source and --target"
        )
    raise InputError(
        f"it is unclear which of the columns {listing(names, 30)} hold the ends of an edge: "
        "choose with --source and --target, or name them source and target"
    )


def _leading_pair(names: Sequence[str]) -> list[tuple[int, int]]:
    """The ends among columns whose names do not tell, if there is little else they could be."""
    if list(names) == columns.numbers_as_names(len(names)):
        return [(0, 1)]
    kept = [i for i, name in enumerate(names) if not is_index(name)]
    if len(kept) < 3:  # Then what looks like row numbers in front may be an end.
        kept = [i for i, name in enumerate(names) if not name.startswith("__index_level_")]
    others = [i for i in kept if not is_length(names[i])]
    narrow = len(kept) == 3 and others[:2] == kept[:2] and not columns.is_no_length(names[kept[0]])
    return [(others[0], others[1])] if narrow or len(others) == 2 else []


def choose_length(table: Table, ends: tuple[int, int], reading: Reading) -> int | None:
    """The place of the lengths. None counts hops: when asked, or if a file has only the ends."""
    names = table.names
    if reading.weight is not None:
        return _named_length(names, ends, reading.weight)
    rest = [i for i, name in enumerate(names) if i not in ends and not is_index(name)]
    told = direction_columns(table, None, reading) + [j for _, j in columns.reverse_pairs(names)]
    rest = [i for i in rest if i not in told and not columns.is_mark(names[i])]
    # A last column with no name is more likely lengths than row numbers.
    rest += [i for i, name in enumerate(names) if i > max(ends) and not name]
    if reading.hops or (reading.guesses and not rest):
        return None
    measures = [i for i in rest if columns.is_measure(names[i])]
    if reading.is_long:  # ArcGIS draws each pair as a straight line, whose length comes last.
        own = [i for i in rest if not columns.is_drawn_length(names[i])]
        others = [i for i in own if table.is_numeric(i) and not columns.is_no_length(names[i])]
        rest = [i for i in own if i in measures] or others or rest
        if len(rest) == 1:
            _doubt_others(names, rest[0], others)
        measures = [i for i in measures if i in rest]
    usual = usual_length([names[i] for i in rest], lambda i: table.numbers(rest[i]), reading)
    if usual is not None:
        return rest[usual]
    # Most pairs of a table of origins and destinations may have no length.
    numeric = [i for i in rest if table.is_numeric(i) or (reading.is_long and i in measures)]
    if not numeric:
        raise InputError(
            f"no column holds a weight, among {listing(names, 30)}: add one with numbers; {HOPS}"
        )
    likely = [i for i in numeric if not columns.is_no_length(names[i])]
    named = [i for i in likely if i in measures]
    if not reading.guesses or len(named) == 1:
        likely = named
    if len(likely) != 1:
        raise _unclear_length([names[i] for i in numeric])
    name = names[likely[0]]
    if not columns.is_measure(name) and not name.removeprefix("column ").isdecimal():
        warn(
            f"the lengths of the edges from {shown(names[ends[0]])} to {shown(names[ends[1]])} are "
            f"taken from {shown(name)}, though its name does not say that it holds lengths: "
            f"confirm it with {_WEIGHT}; {HOPS}"
        )
    return likely[0]


def _doubt_others(names: Sequence[str], chosen: int, others: list[int]) -> None:
    """Beside origins and destinations, a column of numbers that we do not know is often a time."""
    unknown = [i for i in others if columns.vertex_rank(names[i], "clients") == Rank.UNKNOWN]
    places = {i for pair in columns.coordinate_pairs(names) for i in pair}
    if like := [names[i] for i in unknown if i != chosen and i not in places]:
        warn(
            f"the lengths are taken from {shown(names[chosen])}, but {listing(like)} could hold "
            f"them too: choose with {_WEIGHT}"
        )


def usual_length(
    names: Sequence[str], numbers: Callable[[int], Floats], reading: Reading
) -> int | None:
    """The place of the column or attribute with a usual name for a length, if there is one."""
    usual = columns.length_names(names)
    if len(usual) > 1:
        raise _unclear_length([names[i] for i in usual])
    if not usual:
        return None
    chosen = usual[0]
    settled = {chosen, *(j for _, j in columns.reverse_pairs(names))}
    rivals = [i for i, name in enumerate(names) if i not in settled and columns.is_measure(name)]
    own = numbers(chosen) if rivals else np.zeros(0)
    all_ones = bool((own == 1).all())
    for i in rivals:
        # In Python "weight" is an argument's stated default, so only ones are reason for doubt.
        if (
            all_ones
            or reading.is_long
            or (reading.guesses and not columns.is_drawn_length(names[i]))
        ):
            other = own + 1
            with suppress(InputError):
                other = numbers(i)
            if np.isfinite(other).any() and not np.array_equal(own, other, equal_nan=True):
                ones, hops = (", which is always 1", f"; {HOPS}") if all_ones else ("", "")
                warn(
                    f"the lengths are taken from {shown(names[chosen])}{ones}, but "
                    f"{shown(names[i])} could hold them too: choose with {_WEIGHT}{hops}"
                )
                break
    return chosen


def _unclear_length(candidates: Sequence[str]) -> InputError:
    return InputError(
        "it is unclear what holds the lengths; the candidates are "
        f"{listing(candidates, 30)}: choose with {_WEIGHT}; {HOPS}"
    )


def _named_length(names: Sequence[str], ends: tuple[int, int], weight: str) -> int:
    if weight == "geo" and "geo" not in names:
        raise InputError(
            "weight 'geo' needs the latitude and longitude of each vertex, and a table of edges "
            f"has none: use GraphML, GML or JSON, or choose among {listing(names, 30)}; {HOPS}"
        )
    length = find(names, weight, "--weight")
    if length in ends:
        raise InputError(f"--weight {shown(weight)} holds an end of the edges: choose another")
    return length


def choose_vertices(
    names: Sequence[str], found: Sequence[Sequence[Hashable | None]], role: str, option: str
) -> int:
    """The place of the vertices in a table of clients or facilities.

    Args:
        found: For each column, the vertex that each cell names, or None.
        role: A key of `columns.ROLES`.
        option: The option that names the column.
    """
    ranks = [columns.vertex_rank(name, role) for name in names]
    hits = [sum(vertex is not None for vertex in column) / len(column) for column in found]
    least = min(max(ranks), Rank.GENERAL)
    pool = [i for i, rank in enumerate(ranks) if rank >= least]
    likely = [i for i in pool if hits[i] > 0.5] or [max(pool, key=lambda i: (hits[i], ranks[i]))]
    chosen = max(likely, key=ranks.__getitem__)
    others = [i for i in range(len(names)) if found[i] != found[chosen]]
    if any(i in likely and ranks[i] == ranks[chosen] for i in others):
        raise InputError(
            f"it is unclear which of the columns {listing(names)} holds the vertices: "
            f"choose with {option}, or give it the header 'vertex'"
        )

    def is_rival(i: int) -> bool:
        if ranks[i] == Rank.VERTEX:
            return True
        if hits[i] < 1 or any(plain(names[i]) in words for words in columns.ROLES.values()):
            return hits[i] == 1 and ranks[i] == Rank.ROLE
        if ranks[i] == Rank.INDEX:
            counts = [str(row) for row in range(len(found[i]) + 1)]
            is_count = list(map(str, found[i])) in (counts[:-1], counts[1:])
            return ranks[chosen] == Rank.UNKNOWN and not is_count
        return ranks[i] >= (Rank.GENERAL if ranks[chosen] == Rank.VERTEX else Rank.UNKNOWN)

    if hits[chosen] == 1 and (rivals := [names[i] for i in others if is_rival(i)]):
        warn(
            f"the vertices are taken from the column {shown(names[chosen])}, but "
            f"{listing(rivals)} could hold them too: choose with {option}"
        )
    return chosen
