"""`Tables`: what a user sees of the dynamic program."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from numbers import Integral
from os import PathLike
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.model.outcome import Prune
from msrdc_tab.tables.entries import SIGNS, Entry, Geometry, all_entries
from msrdc_tab.tables.folder import drafting, existing_export
from msrdc_tab.tables.labels import Labels
from msrdc_tab.tables.manifest import FRAMES, Manifest
from msrdc_tab.tables.rows import Rows, reading, rows_in, scan


class Tables:
    """One table for each node of a nice tree decomposition. docs/tables.md is the manual.

    They come from `solve(..., keep_tables=True).tables` or from `read_tables`.
    """

    def __init__(
        self, manifest: Manifest, frames: Mapping[str, pl.DataFrame], rows: Rows, labels: Labels
    ) -> None:
        self._manifest, self._frames, self._rows, self._labels = manifest, frames, rows, labels

    @property
    def nodes(self) -> pl.DataFrame:
        """`node`, `kind`, `parent`, `vertex`, `bag`, `rows`, and `dropped_<rule>` for each rule.

        Children come before parents. The counts are null where a limit left no table.
        """
        return self._nodes.clone()

    @property
    def root(self) -> int | None:
        """The root's id, or None if the run ended before it had a decomposition."""
        return len(self) - 1 if len(self) else None

    @property
    def prune(self) -> Prune:
        """The mode. With "bounds" these are the last pass's tables, on its shrunk graph."""
        prune: Prune = self._manifest["prune"]
        return prune

    @property
    def partial(self) -> bool:
        """Whether a limit ended the run, so that tables may be missing and prove nothing."""
        return bool(self._manifest["partial"])

    @property
    def clients(self) -> list[Hashable]:
        """The clients that the tables cover: all, or with "bounds" the working clients."""
        return [self._labels.own[v] for v in self._frames["vertices"]["working_client"].arg_true()]

    def __len__(self) -> int:
        return self._frames["nodes"].height

    def __iter__(self) -> Iterator[int]:
        """The nodes that have a table."""
        return iter(self._frames["nodes"]["rows"].is_not_null().arg_true().to_list())

    def __getitem__(self, node: int) -> pl.DataFrame:
        """A node's rows, cheapest first: `c_0`, `dir_0`, ... in the order of its bag, `k`, `cost`,
        and `distance_0`, ... from each bag vertex to its c."""
        bag, rows = self._table(node)
        places = range(len(bag))
        key = [f"{name}_{place}" for place in places for name in ("c", "dir")]
        shown = rows[[*key, "k", "cost", *(f"distance_{place}" for place in places)]]
        return self._labels.restore(shown, *key[::2])

    def trace(self) -> pl.DataFrame:
        """The row that the result uses at each node, with the ball that it opens there, if any.

        It is empty if no row of the root stands for the result.
        """
        trace, nodes = self._frames["trace"], self._frames["nodes"]
        key = [name for name in trace.columns if name.startswith(("c_", "dir_"))]
        rows = trace.join(nodes, on="node", maintain_order="left").select(
            *("node", "kind", "bag", *key, "k", "cost", "facility", "radius", "^distance_.*$")
        )
        return self._labels.restore(rows, "bag", "facility", *key[::2])

    def lookup(self, node: int, c: Sequence[Hashable], dirs: Sequence[str], k: int) -> Entry:
        """The least cost among a node's rows that answer a key, and the balls behind it.

        Args:
            node: The node.
            c: Any vertex for each bag vertex v, in the order of the bag. It stands for the
                clients within d(v, c) of v.
            dirs: For each, "up": the row must offer those clients; "down": it may demand them;
                or "none": it may demand nothing there, and c is ignored.
            k: The most balls.

        Raises:
            InputError: If the key is malformed, or the tables were pruned by bounds.
        """
        self._check_whole("lookup")
        bag, rows = self._table(node)
        vertices, signs = self._key(bag, c, dirs)
        if not _is_within(k, self._most + 1):
            raise InputError(f"k is {k!r}: give a whole number from 0 to the run's k, {self._most}")
        levels = self._geometry.levels(bag)
        wanted = signs * levels[np.arange(len(bag)), vertices]
        fits = (self._geometry.worths(rows, levels) >= wanted[:, None]).all(axis=0)
        found = rows[np.flatnonzero(fits & (rows["k"].to_numpy() <= k))[:1]]
        row, cost = (found["row"][0], found["cost"][0]) if found.height else (None, math.inf)
        opened = self._rows.behind(row).drop_nulls("facility")
        balls = opened.select("facility", "radius", cost="ball_cost")
        balls = balls[np.argsort(self._labels.vertices(balls["facility"]))]
        return Entry(cost, self._labels.restore(balls, "facility"))

    def dense(self, node: int, *, max_entries: int = 2_000_000) -> pl.DataFrame:
        """Every entry of a node in the paper's layout: each c among the clients and facilities,
        each direction up or down, and each k from 0.

        Raises:
            InputError: If there are more than `max_entries`, or the tables were pruned by bounds.
        """
        self._check_whole("dense")
        bag, rows = self._table(node)
        vertices = self._frames["vertices"]
        named = np.flatnonzero((vertices["client"] | vertices["facility"]).to_numpy())
        size = (2 * len(named)) ** len(bag) * (self._most + 1)
        if size > max_entries:
            raise InputError(
                f"node {node} has (2 * {len(named):,})^{len(bag)} * {self._most + 1:,} = {size:,} "
                f"entries, more than max_entries={max_entries:,}: raise that, or use lookup"
            )
        levels = self._geometry.levels(bag)
        c, sign = np.repeat(named, 2), np.tile([1, -1], len(named))
        worths, k, cost = self._geometry.worths(rows, levels), rows["k"], rows["cost"]
        grid = all_entries(worths, k.to_numpy(), cost.to_numpy(), levels[:, c] * sign, self._most)
        *choices, balls = np.indices(grid.shape).reshape(grid.ndim, size)
        columns = []
        for place, choice in enumerate(choices):
            columns.append(self._labels.store(f"c_{place}", c[choice]))
            columns.append(pl.Series(f"dir_{place}", ["up", "down"]).gather(choice % 2))
        entries = pl.DataFrame([*columns, pl.Series("k", balls), pl.Series("cost", grid.ravel())])
        return self._labels.restore(entries, *(column.name for column in columns[::2]))

    def write_parquet(self, folder: str | PathLike[str]) -> None:
        """Exports the tables to a folder that is new, empty or an earlier export."""
        with drafting(folder) as draft:
            for number, data in enumerate(self._rows.files()):
                draft.write_part(number, data)
            draft.commit(self._manifest, self._frames)

    def __repr__(self) -> str:
        nodes, vertices = self._frames["nodes"], self._frames["vertices"]
        text = f"{len(self):,} nodes, {nodes['rows'].sum():,} rows, prune={self.prune!r}"
        if self.prune == "bounds" and len(self):
            kept, working = (nodes["kind"] == "forget").sum(), vertices["working_client"].sum()
            text += (
                f": the last pass, on {working:,} of {vertices['client'].sum():,} clients "
                f"and {kept:,} of {vertices.height:,} vertices"
            )
        if self.partial:
            text += f"; partial, {nodes['rows'].count():,} tables finished"
        return f"Tables({text})"

    @cached_property
    def _nodes(self) -> pl.DataFrame:
        return self._labels.restore(self._frames["nodes"].drop("first_row"), "vertex", "bag")

    @cached_property
    def _geometry(self) -> Geometry:
        return Geometry(self._frames["vertices"], self._frames["edges"], self._labels)

    @property
    def _most(self) -> int:
        return int(self._manifest["instance"]["k"])

    def _table(self, node: int) -> tuple[Ints, pl.DataFrame]:
        """A node's bag, and its rows as they are stored."""
        reason, nodes = self._manifest["result"]["reason"], self._frames["nodes"]
        if not len(self):
            raise InputError(f"there are no tables, since the run ended before any pass: {reason}")
        if not _is_within(node, len(self)):
            raise InputError(f"there is no node {node!r}: the nodes are 0 to {self.root}")
        bag, count, first = (nodes[name][int(node)] for name in ("bag", "rows", "first_row"))
        if count is None:
            raise InputError(f"node {node} has no table, since the run is partial: {reason}")
        return self._labels.vertices(bag), self._rows.between(first or 0, (first or 0) + count)

    def _check_whole(self, method: str) -> None:
        if self.prune == "bounds":
            raise InputError(
                f"{method} needs every entry, but with prune='bounds' the tables hold only the "
                "last pass's promising rows: solve with prune='dominance' or prune='none'"
            )

    def _key(self, bag: Ints, c: Sequence[Hashable], dirs: Sequence[str]) -> tuple[Ints, Ints]:
        """The vertex and the sign of each slot of a key."""
        given: Any
        for name, given in (("c", c), ("dirs", dirs)):
            if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != len(bag):
                members = [self._labels.own[vertex] for vertex in bag]
                raise InputError(f"{name} is {given!r}: give a list as long as the bag, {members}")
        vertices = []
        for label, direction in zip(c, dirs, strict=True):
            if not isinstance(direction, str) or direction not in SIGNS:
                raise InputError(f"dirs holds {direction!r}: use 'up', 'down' or 'none'")
            try:
                vertices.append(self._labels.index[label] if SIGNS[direction] else 0)
            except (KeyError, TypeError):
                raise InputError(
                    f"c: the graph has no vertex {label!r}. "
                    f"Use its own labels: {listing(self._labels.own, 5)}"
                ) from None
        return np.array(vertices, np.int64), np.array([SIGNS[d] for d in dirs], np.int64)


def read_tables(folder: str | PathLike[str]) -> Tables:
    """Opens an export. Rows are read from the folder when they are asked for.

    Raises:
        InputError: If the folder is not an export, is damaged, or is from a later release.
    """
    (place, manifest), frames = existing_export(folder), {}
    for name in FRAMES:
        with reading(path := place / f"{name}.parquet"):
            frames[name] = scan(path).collect(engine="in-memory")
    return Tables(manifest, frames, rows_in(place, manifest), Labels.read(frames["vertices"]))


def _is_within(number: object, stop: int) -> bool:
    return isinstance(number, Integral) and not isinstance(number, bool) and 0 <= int(number) < stop
