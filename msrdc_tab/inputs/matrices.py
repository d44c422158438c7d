"""Matrices of distances. Each entry becomes an edge."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, listing, warn
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.columns import Rank, is_index, plain, vertex_rank
from msrdc_tab.inputs.lengths import assemble, number, shown
from msrdc_tab.inputs.reading import Reading

ASK = (
    "If this is a matrix of distances, give --matrix (matrix=) as 'facility-rows' or "
    "'client-rows', to say what its rows are, or as 'square' if they are its columns too"
)
_NO_PLACE = re.compile(
    r"(grand|sub)?totals?|sum|summe|gesamt|all|mean|average|min|max"
    r"|demand|population|people|capacity|weight|fixed|(fixed|opening)?cost|lat(itude)?|lon(gitude)?"
)
_DETOUR_STEPS = 300_000_000
"""How many edges the search for detours may visit: enough for every row of 660 by 660."""


def is_square(rows: Sequence[Hashable], columns: Sequence[Hashable], values: Floats) -> bool:
    """Whether rows and columns are the same vertices, each at no distance from itself."""
    order = _matching(rows, columns)
    return order is not None and not (np.nan_to_num(values[:, order].diagonal(), posinf=0)).any()


def holds_labels(name: str, cells: Sequence[Any]) -> bool:
    """Whether the first column of a matrix labels its rows, rather than holding distances."""
    numbers = np.array([number(cell) for cell in cells if cell not in (None, "")])
    if np.isnan(numbers).any() or is_index(name) or vertex_rank(name, "existing") >= Rank.GENERAL:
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
        order = _matching(rows, columns)
        if order is None:
            odd = sorted(set(map(str, rows)) ^ set(map(str, columns)))
            raise InputError(
                f"the rows and columns of a square matrix have the same labels, but {listing(odd)} "
                "is only among one of them: mend that, or give --matrix (matrix=) as "
                "'facility-rows' or 'client-rows'"
            )
        values, columns = values[:, order], rows
        if reading.travel is None:  # Half a matrix stands for the whole.
            values = np.where(np.isnan(values), values.T, values)
    tails, heads = np.nonzero(~np.isnan(values) & (values != np.inf))
    network = _network(rows, columns, tails, heads, values[tails, heads], reading, directed=True)
    if not reading.hops:
        _doubt_entries(network)
    return network


def sparse_network(matrix: Any, reading: Reading) -> Network:
    """The network of a scipy sparse matrix. The entries that it stores are the edges."""
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise InputError("a sparse matrix must have two dimensions and hold real numbers")
    height, width = matrix.shape
    if height != width and reading.matrix in (None, "square"):
        raise InputError(f"the matrix has {height:,} rows but {width:,} columns. {ASK}")
    entries = matrix.tocsr().tocoo()
    if matrix.format in ("bsr", "dia"):  # These store zeros to fill their blocks and bands.
        entries.eliminate_zeros()
    tails, heads = entries.row.astype(np.int64), entries.col.astype(np.int64)
    is_half = (tails <= heads).all() or (tails >= heads).all()
    lengths = entries.data.astype(np.float64)
    network = _network(range(height), range(width), tails, heads, lengths, reading, not is_half)
    if reading.matrix is not None and not reading.hops:
        _doubt_entries(network)
    return network


def _matching(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> list[int] | None:
    """The column of each row's label. A frame's column names are text even if labels are not."""
    places = {str(label): i for i, label in enumerate(columns)}
    if len(rows) != len(columns) or len(places) < len(rows) or places.keys() != set(map(str, rows)):
        return None
    return [places[str(label)] for label in rows]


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
    origin = {"lengths": "the entries of the matrix"}
    if reading.matrix in (None, "square"):
        network = assemble(
            rows,
            tails,
            heads,
            weights,
            needs_reverses=directed and not reading.undirected,
            travel=reading.travel,
        )
        return replace(network, origin=origin | {"ends": "the rows and columns of a square matrix"})
    _check_labels(rows, columns)
    if odd := [label for label in (*rows, *columns) if _NO_PLACE.fullmatch(plain(str(label)))]:
        warn(
            f"the row or column {listing(odd)} is taken as a vertex, though its name suggests "
            "that it holds no distances: remove or rename it"
        )
    roles = ("facility", "client") if reading.matrix == "facility-rows" else ("client", "facility")
    labels = [*rows, *columns]
    if not set(map(str, rows)).isdisjoint(map(str, columns)):
        labels = [f"{roles[i >= len(rows)]} {label}" for i, label in enumerate(labels)]
    sides = dict(zip(roles, np.split(np.arange(len(labels)), [len(rows)]), strict=True))
    words = dict(zip(roles, ("the rows of the matrix", "the columns of the matrix"), strict=True))
    return replace(
        assemble(labels, tails, heads + len(rows), weights),
        terminals=sides["client"],
        sites=sides["facility"],
        origin=origin | {"clients": words["client"], "facilities": words["facility"]},
    )


def _doubt_entries(network: Network) -> None:
    """Warns where the solver, which goes by shortest paths, will not go by the matrix."""
    from scipy.sparse.csgraph import dijkstra

    def pair(u: int, v: int) -> str:
        return f"from {shown(network.labels[u])} to {shown(network.labels[v])}"

    zeros = np.flatnonzero(network.weights == 0)
    if network.sites is None and len(zeros):
        warn(
            f"the entry {pair(network.tails[zeros[0]], network.heads[zeros[0]])} is 0, which puts "
            "both in one place: if 0 stands for no direct way, leave such entries empty (NaN)"
        )
        return
    graph = network.adjacency()
    everyone = np.arange(network.size)
    starts = everyone if network.sites is None else network.sites
    starts = starts[:: len(starts) * (graph.nnz + network.size) // _DETOUR_STEPS + 1]
    # An empty entry between a facility and a client is meant to keep them apart.
    blank = np.zeros(network.size)
    if network.sites is not None:
        blank[network.terminals] = np.inf
    for block in np.array_split(starts, len(starts) * network.size // 4_000_000 + 1):
        entries = np.tile(blank, (len(block), 1))
        stored = graph[block].tocoo()
        entries[stored.row, stored.col] = stored.data
        shortest = dijkstra(graph, indices=block)
        row, column = np.nonzero(shortest < entries * (1 - 1e-9))
        if len(row):
            worst = np.argmin(shortest[row, column] / entries[row, column])
            i, v = int(row[worst]), int(column[worst])
            entry = f"{entries[i, v]:.12g}" if entries[i, v] < np.inf else "empty"
            warn(
                f"the entry {pair(block[i], v)} is {entry}, but a detour through other entries is "
                f"only {shortest[i, v]:.12g} long. The solver takes the detour wherever one is "
                "shorter: check the entries if that is not meant"
            )
            return
