"""From columns of edges to a network, without a loop over the rows."""

from collections.abc import Hashable, Sequence

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.columns import choose_ends, choose_length, find
from msrdc_tab.inputs.lengths import HOPS, Place, assemble, bad_length, number, shown


def frame_network(frame: pl.DataFrame, weight: str | None) -> Network:
    """The network of a frame of edges. Under the name "weight", any usual length column serves."""
    names = frame.columns
    ends = choose_ends(names, None, None)
    if weight is None:
        length = None
    elif weight == "weight":
        length = choose_length(names, ends, lambda i: is_numeric(frame[:, i]), any_name=False)
    else:
        length = named_length(names, ends, weight)
    return columns_network(frame, ends, length, lambda row: f"row {row}: ")


def named_length(names: Sequence[str], ends: tuple[int, int], weight: str) -> int:
    """The place of the length column that the user names."""
    if weight == "geo" and "geo" not in names:
        raise InputError(
            "weight 'geo' needs the latitude and longitude of each vertex, and a table of edges "
            f"has none: use GraphML, GML or JSON, or choose among {listing(names, 30)}; {HOPS}"
        )
    length = find(names, weight, "--weight")
    if length in ends:
        raise InputError(f"--weight {shown(weight)} holds an end of the edges: choose another")
    return length


def is_numeric(column: pl.Series) -> bool:
    """Whether a column holds mostly numbers, going by its first rows."""
    values = [value for value in column.head(200).to_list() if value is not None]
    return 2 * sum(not np.isnan(number(value)) for value in values) >= max(len(values), 1)


def columns_network(
    frame: pl.DataFrame,
    ends: tuple[int, int],
    length: int | None,
    place: Place,
    lengths: Floats | None = None,
) -> Network:
    """The network in these columns. `lengths` is the length column, if it is already parsed."""
    sources, targets = (frame.to_series(i) for i in ends)
    for column in (sources, targets):
        gaps = column.is_null() if column.has_nulls() else None
        if column.dtype.is_float():
            gaps = column.fill_nan(None).is_null()
        if gaps is not None and gaps.any():
            raise InputError(
                f"{place(gaps.arg_true()[0])}{shown(column.name)} is empty, and an edge needs two "
                "ends: fill it in or remove the row. An isolated vertex is an edge to itself"
            )
    labels, tails, heads = _numbered(sources, targets)
    if length is None:
        return assemble(labels, tails, heads, None)
    values = frame.to_series(length)

    def fault(i: int) -> str:
        return f"{bad_length(values[i], values.name)}. The columns are {listing(frame.columns)}"

    lengths = _floats(values) if lengths is None else lengths
    return assemble(labels, tails, heads, lengths, fault=fault, place=place)


def _floats(column: pl.Series) -> Floats:
    if column.dtype.is_numeric() or column.dtype == pl.String:
        values = column.cast(pl.Float64, strict=False)
        if values.null_count() == column.null_count():
            return values.to_numpy()
    return np.array([number(value) for value in column.to_list()], np.float64)


def _numbered(sources: pl.Series, targets: pl.Series) -> tuple[Sequence[Hashable], Ints, Ints]:
    """The labels, and the ends as places among them."""
    count = len(sources)
    if not count:
        return [], np.zeros(0, np.int64), np.zeros(0, np.int64)
    sources, targets = _simplest(sources), _simplest(targets)
    if sources.dtype == targets.dtype == pl.Int64:
        labels, vertices = _number_integers(np.append(sources.to_numpy(), targets.to_numpy()))
        return labels, vertices[:count], vertices[count:]
    if (sources.dtype == pl.String) != (targets.dtype == pl.String):
        raise InputError(
            f"{shown(sources.name)} holds {sources.dtype} but {shown(targets.name)} holds "
            f"{targets.dtype}, so no label could be in both: cast them to one type"
        )
    if sources.dtype == pl.String:
        by_row = np.arange(2 * count).reshape(2, count).T.ravel()
        both = sources.clone().append(targets).gather(by_row)
        distinct = both.unique(maintain_order=True)
        vertices = both.cast(pl.Enum(distinct)).to_physical().to_numpy().astype(np.int64)
        return distinct.to_list(), vertices[0::2], vertices[1::2]
    index: dict[Hashable, int] = {}
    try:
        rows = zip(sources.to_list(), targets.to_list(), strict=True)
        pairs = np.array([[index.setdefault(end, len(index)) for end in row] for row in rows])
    except TypeError:
        raise InputError(
            f"{shown(sources.name)} holds {sources.dtype}, which cannot label a vertex: "
            "use integers or text"
        ) from None
    return list(index), pairs[:, 0], pairs[:, 1]


def _simplest(column: pl.Series) -> pl.Series:
    """The labels as Int64 or String, where that loses nothing."""
    if isinstance(column.dtype, pl.Categorical | pl.Enum):
        return column.cast(pl.String)
    if column.dtype != pl.Int64 and (column.dtype.is_integer() or column.dtype.is_float()):
        whole = column.cast(pl.Int64, strict=False)
        if not whole.has_nulls() and (whole.cast(column.dtype) == column).all():
            return whole
    return column


def _number_integers(ends: Ints) -> tuple[Sequence[Hashable], Ints]:
    low, high = int(ends.min()), int(ends.max())
    if high - low > 4 * len(ends):
        labels, vertices = np.unique(ends, return_inverse=True)
        return labels.tolist(), vertices
    ends = ends - low
    present = np.zeros(high - low + 1, np.bool_)
    present[ends] = True
    if present.all():
        return range(low, high + 1), ends
    return (np.flatnonzero(present) + low).tolist(), (np.cumsum(present) - 1)[ends]
