"""`Tables`: what a user sees of the dynamic program."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from numbers import Integral
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError
from msrdc_tab.base.paths import user_path
from msrdc_tab.explorer.page import MAX_ROWS, write_page
from msrdc_tab.model.outcome import Prune
from msrdc_tab.tables.browsing import page_content
from msrdc_tab.tables.differences import Diff, diff_of
from msrdc_tab.tables.entries import Entry, Geometry, all_entries
from msrdc_tab.tables.folder import commit, existing_export, exporting, small_frames
from msrdc_tab.tables.keys import read_key
from msrdc_tab.tables.labels import Labels
from msrdc_tab.tables.manifest import Manifest, part_name
from msrdc_tab.tables.notes import notes_on
from msrdc_tab.tables.plans import step_query
from msrdc_tab.tables.replay import Replay, decomposition_of
from msrdc_tab.tables.rows import Rows, reading, rows_in
from msrdc_tab.tables.sheets import Sheet, overview_html, sheet_of
from msrdc_tab.tables.sql import proved_counts

if TYPE_CHECKING:
    import networkx as nx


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
        """`node`, `kind`, `parent`, `vertex`, `bag`, `rows`, `dropped_<rule>` for each rule, and
        the other columns of nodes.parquet.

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

    @property
    def notes(self) -> list[str]:
        """Sentences on what these tables lack, why, and how to get it. Empty if they are whole."""
        return notes_on(self._manifest, self._frames)

    def __len__(self) -> int:
        return self._frames["nodes"].height

    def __iter__(self) -> Iterator[int]:
        """The nodes that have a table."""
        return iter(self._frames["nodes"]["rows"].is_not_null().arg_true().to_list())

    def __getitem__(self, node: int) -> pl.DataFrame:
        """A node's rows, cheapest first: `c_0`, `dir_0`, ... in the order of its bag, `k`, `cost`,
        and `distance_0`, ... from each bag vertex to its c. In tables within a margin,
        `through` follows."""
        bag, rows = self._table(node)
        places = range(len(bag))
        key = [f"{name}_{place}" for place in places for name in ("c", "dir")]
        through = ["through"] * ("through" in rows.columns)
        shown = rows[[*key, "k", "cost", *(f"distance_{place}" for place in places), *through]]
        return self._labels.restore(shown, *key[::2])

    def show(self, node: int) -> Sheet:
        """A node's table for reading: a column for each bag vertex, under its name.

        It prints in a terminal and in a notebook, and its `rows` is the frame.
        """
        rows = self._table(node)[1]
        about = self._frames["nodes"].row(int(node), named=True)
        return sheet_of(about, rows, self._proved if node == self.root else None, self.notes)

    def trace(self) -> pl.DataFrame:
        """The row that the result uses at each node, with the ball or penalty that it pays there.

        A row's `cost` is the `ball_cost` and `penalty` of all steps up to it, and `penalties` is
        the latter's share. It is empty if no row of the root stands for the result.
        """
        return self._with_bags(self._rows.completed(self._frames["trace"].lazy()).collect())

    def origins(self, row: int) -> pl.DataFrame:
        """The children's rows that a row came from, with the columns of `trace`.

        `row` is a number from the column `row` of `show`, `trace` or `origins`. A leaf's row
        came from none, a join's from two, and any other from one.
        """
        count = sum(self._manifest["parts"])
        if not _is_within(row, count):
            known = f"the rows are 0 to {count - 1}" if count else "the tables have no rows"
            raise InputError(f"there is no row {row!r}: {known}")
        own = self._rows.between(int(row), int(row) + 1)
        children = [child for child in own["left_row", "right_row"].row(0) if child is not None]
        found = [self._rows.between(child, child + 1) for child in children]
        return self._with_bags(pl.concat([own.clear(), *found]))

    def explain(self, node: int, *, optimized: bool = True) -> str:
        """The polars plan of the query that makes a node's rows from its children's. In tables
        within a margin, that of the way down follows."""
        self._check_node(node)
        nodes, existing = self._frames["nodes"], self._frames["vertices"]["existing"]
        columns = max(1, *nodes["bag"].list.len())
        k, target = self._most - int(existing.sum()), self._manifest.get("margin", {}).get("target")
        kinds = [nodes["kind"][int(node)]] + ["down"] * (target is not None)
        queries = (step_query(kind, columns, k, target) for kind in kinds)
        plans = (query.explain(optimized=optimized, engine="in-memory") for query in queries)
        return "\n\nThe way down:\n".join(plans)

    def candidates(self, node: int, *, max_rows: int = 2_000_000) -> pl.DataFrame:
        """Every row that a node's step can make from its children's tables, cheapest first.

        They have the columns of an export, and two more. `dropped_by` is null for a row of the
        node's table, and else the rule. `beaten_by` is the `row` that a duplicate or dominated
        row has lost to. The rows that were dropped are numbered from -1 downwards.

        Raises:
            InputError: If there are more than `max_rows`, or the export lacks what the step needs.
        """
        self._table(node)
        rows = self._replay.candidates(int(node), self._table, max_rows)
        return self._labels.restore_all(rows)

    def diff(self, other: "Tables | str | PathLike[str]") -> Diff:
        """What changes from these tables to those of another run, or of an export's folder."""
        other = other if isinstance(other, Tables) else read_tables(other)
        sides = [(own._frames["nodes"], own._rows.keys()) for own in (self, other)]
        return diff_of(*sides[0], *sides[1])

    def decomposition(self) -> "nx.Graph[int]":
        """A decomposition of the whole network that gives these nodes again: a networkx tree in
        which each node has a "bag", and whose "root" is stated."""
        self._check_node(0)
        return decomposition_of(self._manifest, self._frames, self._labels)

    def lookup(
        self,
        node: int,
        c: Sequence[Hashable] | Mapping[Any, Hashable],
        dirs: Sequence[str] | Mapping[Any, str],
        k: int,
    ) -> Entry:
        """The least cost among a node's rows that answer a key, and what that cost pays for.

        Args:
            node: The node.
            c: Any vertex for each bag vertex v, as a mapping from v or as a list in the order
                of the bag. It stands for the clients within d(v, c) of v.
            dirs: For each, "up": the row must offer those clients; "down": it may demand them;
                or "none": it may demand nothing there, and c is ignored.
            k: The most balls.

        Raises:
            InputError: If the key is malformed, or the tables were pruned by bounds.
        """
        self._check_whole("lookup")
        bag, rows = self._table(node)
        vertices, signs = read_key(self._labels, bag, c, dirs)
        if not _is_within(k, self._most + 1):
            raise InputError(f"k is {k!r}: give a whole number from 0 to the run's k, {self._most}")
        levels = self._geometry.levels(bag)
        wanted = signs * levels[np.arange(len(bag)), vertices]
        fits = (self._geometry.worths(rows, levels) >= wanted[:, None]).all(axis=0)
        found = rows[np.flatnonzero(fits & (rows["k"].to_numpy() <= k))[:1]]
        cost = found["cost"][0] if found.height else math.inf
        behind = self._rows.behind(found["row"])
        balls = behind.drop_nulls("facility").select("facility", "radius", cost="ball_cost")
        paying = behind.drop_nulls("penalty").join(self._frames["nodes"], on="node")
        entry = Entry(cost, self._by_vertex(balls))
        entry.uncovered = self._by_vertex(
            paying.select(pl.col("vertex").alias("client"), "penalty")
        )
        return entry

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
        with exporting(folder) as draft:
            for number, data in enumerate(self._rows.files()):
                draft.write(part_name(number), data)
            commit(draft, self._manifest, self._frames)

    def write_html(self, path: str | PathLike[str], *, max_rows: int = MAX_ROWS) -> None:
        """Writes a page for exploring the tables in a browser. It needs no server or network.

        Of tables with more than `max_rows` rows it keeps the result's rows, each node's
        cheapest, and the rows that those came from.
        """
        if not _is_within(max_rows, math.inf):
            raise InputError(f"max_rows is {max_rows!r}: give a whole number of at least 0")
        if (place := user_path(path)).is_dir():
            raise InputError(f"{place} is a folder: name a file, such as {place / 'tables.html'}")
        content = page_content(self._manifest, self._frames, self._rows, self._labels, max_rows)
        write_page(place, content | {"proved": self._proved})

    def _repr_html_(self) -> str:
        return overview_html(repr(self), self.notes, self._frames["nodes"])

    def __repr__(self) -> str:
        nodes, vertices = self._frames["nodes"], self._frames["vertices"]
        text = f"{len(self):,} nodes, {nodes['rows'].sum():,} rows, prune={self.prune!r}"
        if "margin" in self._manifest:
            text += f": those on a plan within {self._manifest['margin']['target']:.15g}"
        elif self.prune == "bounds" and len(self):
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
        travel = self._manifest["instance"].get("travel")
        return Geometry(self._frames["vertices"], self._frames["edges"], self._labels, travel)

    @cached_property
    def _replay(self) -> Replay:
        return Replay(self._manifest, self._frames, self._labels, self._geometry)

    @cached_property
    def _proved(self) -> list[int]:
        if self.root is None or self._frames["nodes"]["rows"][-1] is None:
            return []
        return proved_counts(self._manifest, self._frames, self._table(self.root)[1])

    @property
    def _most(self) -> int:
        return int(self._manifest["instance"]["k"])

    def _by_vertex(self, frame: pl.DataFrame) -> pl.DataFrame:
        """A frame whose first column has stored labels, in the graph's order and its labels."""
        first = frame.to_series()
        return self._labels.restore(frame[np.argsort(self._labels.vertices(first))], first.name)

    def _with_bags(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Stored rows of any nodes, with each one's kind and bag, in the user's labels."""
        key = [name for name in rows.columns if name.startswith(("c_", "dir_"))]
        rows = rows.join(self._frames["nodes"], on="node", maintain_order="left").select(
            *("node", "kind", "bag", *key, "k", "cost", "facility", "radius", "^distance_.*$"),
            *("row", "penalty", "ball_cost", "penalties", *_bounds_of(rows)),
        )
        return self._labels.restore(rows, "bag", "facility", *key[::2])

    def _check_node(self, node: int) -> None:
        if not len(self):
            raise InputError(" ".join(self.notes))
        if not _is_within(node, len(self)):
            raise InputError(f"there is no node {node!r}: the nodes are 0 to {self.root}")

    def _table(self, node: int) -> tuple[Ints, pl.DataFrame]:
        """A node's bag, and its rows as they are stored."""
        self._check_node(node)
        reason, nodes = self._manifest["result"]["reason"], self._frames["nodes"]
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


def read_tables(folder: str | PathLike[str]) -> Tables:
    """Opens an export. Rows are read from the folder when they are asked for.

    Raises:
        InputError: If the folder is not an export, is damaged, or is from a later release.
    """
    (place, manifest), frames = existing_export(folder), {}
    for name, frame in small_frames(place, manifest).items():
        with reading(place / f"{name}.parquet"):
            frames[name] = frame.collect(engine="in-memory")
    return Tables(manifest, frames, rows_in(place, manifest), Labels.read(frames["vertices"]))


def _bounds_of(rows: pl.DataFrame) -> list[str]:
    return [name for name in ("through", "reduced") if name in rows.columns]


def _is_within(number: object, stop: float) -> bool:
    return isinstance(number, Integral) and not isinstance(number, bool) and 0 <= int(number) < stop
