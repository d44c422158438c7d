"""Matrices of distances. Each entry becomes an edge."""

import re
from collections.abc import Hashable, Sequence, Sized
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, listing, shown, warn
from msrdc_tab.base.network import Network
from msrdc_tab.reading.networks.lengths import TRAVEL, assemble, bad_length
from msrdc_tab.reading.networks.sides import two_sided
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables.columns import Rank, is_index, plain, vertex_rank
from msrdc_tab.reading.tables.values import MISSING, number

ASK = (
    "If this is a matrix of distances, give --matrix (matrix=) as 'facility-rows' or "
    "'client-rows', to say what its rows are, or as 'square' if they are its columns too"
)
_NO_PLACE = re.compile(
    r"(grand|sub)?totals?|sum|summe|gesamt|all|mean|average|min|max"
    r"|demand|population|people|capacity|weight|fixed|(fixed|opening)?cost|lat(itude)?|lon(gitude)?"
)
_LABELS = re.compile(
    r"(origin|destination|from|to|fromto|source|depot|station|zone|tract|store|warehouse)?"
    r"(id|no|nr|number|code|key|name)?"
    r"|([fgou]|geo|object)id|(zip|post)code"
)
_DETOUR_STEPS = 300_000_000
"""How many edges the search for detours may visit: enough for every row of 660 by 660."""


def is_square(rows: Sequence[Hashable], columns: Sequence[Hashable], values: Floats) -> bool:
    """Whether rows and columns are meant as the same vertices, each at no distance from itself."""
    order = matching(rows, columns)
    return order is not None and not (np.nan_to_num(values[:, order].diagonal(), posinf=0)).any()


def grid(entries: Any) -> Floats:
    """An array or a nested list as floats, NaN where an entry is masked or missing."""
    with suppress(TypeError, ValueError, OverflowError), np.errstate(over="ignore"):
        masked = np.ma.asarray(entries)
        if masked.ndim == 2 and masked.dtype.kind in "biuf":
            return np.asarray(np.ma.filled(masked.astype(np.float64), np.nan))
    rows = entries.tolist() if isinstance(entries, np.ndarray) else entries
    if (
        not all(isinstance(row, Sized) and not isinstance(row, str) for row in rows)
        or len(set(map(len, rows))) != 1
    ):
        raise InputError("a matrix must have rows of equal length that hold only numbers")
    values = np.array([[number(cell) for cell in row] for row in rows], np.float64)
    for i, j in np.argwhere(np.isnan(values)).tolist():
        if str(cell := list(rows[i])[j]).lower() not in MISSING:
            raise InputError(
                f"entry [{i}][{j}] is {shown(cell)}: give a number, or None for no way"
            )
    return values


def names_labels(name: str) -> bool:
    """Whether the name of a matrix's first column says that it labels the rows."""
    return (
        is_index(name)
        or vertex_rank(name, "existing") >= Rank.GENERAL
        or bool(_LABELS.fullmatch(plain(name)))
    )


def holds_labels(name: str, cells: Sequence[Any]) -> bool:
    """Whether the first column of a matrix labels its rows, rather than holding distances."""
    numbers = np.array([number(cell) for cell in cells if cell not in (None, "")])
    is_padded = any(isinstance(cell, str) and re.match("0[0-9]", cell) for cell in cells)
    if np.isnan(numbers).any() or is_padded or names_labels(name):
        return True
    labels = len(set(numbers)) == len(cells) and bool((numbers == numbers.round()).all())
    warn(
        f"the first column, {shown(name)}, is taken as {'labels' if labels else 'distances'}: "
        "to settle this, put the labels of the rows first, under the name 'id'"
    )
    return labels


def matrix_network(
    rows: Sequence[Hashable], columns: Sequence[Hashable], values: Floats, reading: Reading
) -> Network:
    """The network of a full matrix, in which NaN or infinity stands for no direct way."""
    if reading.matrix in (None, "square"):
        _check_labels(rows, columns)
        lone = [
            [label for label in one if str(label) not in others]
            for one, others in ((rows, set(map(str, columns))), (columns, set(map(str, rows))))
        ]
        if (order := matching(rows, columns)) is None or any(lone):
            found = " and ".join(
                f"only its {side} have {listing(labels)}"
                for side, labels in zip(("rows", "columns"), lone, strict=True)
                if labels
            )
            raise InputError(
                f"a square matrix has the same labels on both sides, but {found}: mend that, "
                "or give --matrix (matrix=) as 'facility-rows' or 'client-rows'"
            )
        values, columns = values[:, order], rows
        values = _completed(rows, values, reading)
    tails, heads = np.nonzero(~np.isnan(values) & (values != np.inf))
    network = _network(rows, columns, tails, heads, values[tails, heads], reading, directed=True)
    if not (reading.hops or network.has_sides):
        _doubt_entries(network)
    return network


def _completed(labels: Sequence[Hashable], values: Floats, reading: Reading) -> Floats:
    """A square matrix in which half stands for the whole, unless directions are followed."""
    is_given = ~np.isnan(values)
    is_half = not (np.triu(is_given, 1).any() and np.tril(is_given, -1).any())
    lone = np.argwhere(~is_given & np.isfinite(values.T))
    if reading.travel is not None:
        if is_half and len(lone) > 2:
            warn(
                "half of the matrix is empty, so every way is taken as one-way: if that half is "
                "the same as the other, leave out --travel (travel=)"
            )
        return values
    if len(lone) and not (is_half or reading.undirected):
        u, v = (shown(labels[i]) for i in lone[0])
        warn(f"the entry from {u} to {v} is empty, and that of the way back is taken: {TRAVEL}")
    return np.where(is_given, values, values.T)


def sparse_network(matrix: Any, reading: Reading) -> Network:
    """The network of a scipy sparse matrix. The entries that it stores are the edges."""
    if reading.is_long:
        raise InputError(f"a sparse matrix has no column of origins. {ASK}")
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise InputError("a sparse matrix must have two dimensions and hold real numbers")
    height, width = matrix.shape
    if height != width and reading.matrix in (None, "square"):
        raise InputError(f"the matrix has {height:,} rows but {width:,} columns. {ASK}")
    entries = matrix.tocoo(copy=True)  # By way of CSR, an entry stored twice would be summed.
    if matrix.format in ("bsr", "dia"):  # These store zeros to fill their blocks and bands.
        entries.eliminate_zeros()
    tails, heads = entries.row.astype(np.int64), entries.col.astype(np.int64)
    is_half = (tails <= heads).all() or (tails >= heads).all()
    lengths = entries.data.astype(np.float64)
    network = _network(range(height), range(width), tails, heads, lengths, reading, not is_half)
    if reading.matrix == "square" and not reading.hops:
        _doubt_entries(network)
    return network


def matching(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> list[int] | None:
    """The column of each row's label. If a few are misspelt, those go by their order.

    A frame's column names are text even if labels are not.
    """
    if len(rows) != len(columns):
        return None
    for spelling in (str, lambda label: str(label).casefold()):
        places = {spelling(label): i for i, label in reversed(list(enumerate(columns)))}
        found = [places.pop(spelling(label), None) for label in rows]
        if 2 * found.count(None) < len(rows):
            rest = iter(sorted(set(range(len(rows))).difference(found)))
            return [next(rest) if place is None else place for place in found]
    return None


def _check_labels(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> None:
    for labels, kind in ((rows, "row"), (columns, "column")):
        seen = set()
        for i, label in enumerate(labels, 1):
            if label in (None, "") or label in seen:
                cause = f"repeats the label {shown(label)}" if label in seen else "has no label"
                raise InputError(f"{kind} {i} of the matrix {cause}: give each its own")
            seen.add(label)


def _network(
    rows: Sequence[Hashable],
    columns: Sequence[Hashable],
    tails: Ints,
    heads: Ints,
    lengths: Floats,
    reading: Reading,
    directed: bool,
) -> Network:
    reading.refuse_columns("a matrix")
    if reading.weight is not None:
        raise InputError("the entries of a matrix are its lengths: leave out --weight (weight=)")
    weights = None if reading.hops else lengths
    words = "the entries of the matrix"
    if reading.matrix in (None, "square"):
        network = assemble(
            rows,
            tails,
            heads,
            weights,
            needs_reverses=directed and not reading.undirected,
            travel=reading.travel,
        )
        return network.noting(lengths=words, ends="the rows and columns of a square matrix")
    _check_labels(rows, columns)
    if odd := [label for label in (*rows, *columns) if _NO_PLACE.fullmatch(plain(str(label)))]:
        warn(
            f"the row or column {listing(odd)} is taken as a vertex, though its name suggests "
            "that it holds no distances: remove or rename it"
        )
    for i in np.flatnonzero(~(lengths >= 0))[:1]:
        raise InputError(
            f"the entry in row {shown(rows[tails[i]])} under {shown(columns[heads[i]])} "
            + bad_length(lengths[i], "length")
        )
    is_turned = reading.matrix == "client-rows"
    step = -1 if is_turned else 1
    weights = np.ones(len(tails)) if reading.hops else lengths + 0.0
    (facilities, tails), (clients, heads) = ((rows, tails), (columns, heads))[::step]
    kept = lengths < np.inf
    sides = ("the rows of the matrix", "the columns of the matrix")[::step]
    arcs = tails[kept], heads[kept], weights[kept]
    network = two_sided(facilities, clients, *arcs, clients_first=is_turned, shows_ids=False)
    roles = dict(zip(("facilities", "clients"), sides, strict=True))
    return replace(network.noting(lengths=words, roles=roles), counts_hops=reading.hops)


def _doubt_entries(network: Network) -> None:
    """Warns where the solver, which goes by shortest paths, will not go by the matrix."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    def pair(u: int, v: int) -> str:
        return f"from {shown(network.labels[u])} to {shown(network.labels[v])}"

    tails, heads, lengths = network.arcs
    for i in np.flatnonzero(lengths == 0)[:1]:
        warn(
            f"the entry {pair(tails[i], heads[i])} is 0, which puts both in one place: "
            "if 0 stands for no direct way, leave such entries empty (NaN)"
        )
        return
    graph = csr_array((lengths, (tails, heads)), shape=(network.size, network.size))
    starts = np.arange(
        0, network.size, network.size * (graph.nnz + network.size) // _DETOUR_STEPS + 1
    )
    for block in np.array_split(starts, len(starts) * network.size // 4_000_000 + 1):
        entries, shortest = graph[block].toarray(), dijkstra(graph, indices=block)
        row, column = np.nonzero(shortest < entries * (1 - 1e-9))
        if len(row):
            worst = np.argmin(shortest[row, column] / entries[row, column])
            i, v = int(row[worst]), int(column[worst])
            warn(
                f"the entry {pair(block[i], v)} is {entries[i, v]:.12g}, but a detour through "
                f"other entries is only {shortest[i, v]:.12g} long. The solver takes the detour "
                "wherever one is shorter: to take each entry as it stands, give --matrix (matrix=) "
                "as 'facility-rows' or 'client-rows'"
            )
            return
