"""Collecting tables from the engine as it finishes them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Bools, Ints
from msrdc_tab.base.errors import InputError
from msrdc_tab.base.limits import Limits
from msrdc_tab.base.options import Options
from msrdc_tab.base.writing import Draft, WriteError
from msrdc_tab.dp.frames import column, put
from msrdc_tab.dp.subproblem import Rules, Subproblem
from msrdc_tab.duals.rowbound import ReducedCosts
from msrdc_tab.model.outcome import Outcome
from msrdc_tab.problem.problem import Problem
from msrdc_tab.tables import describing
from msrdc_tab.tables.decoding import Decoder, no_nodes, no_rows
from msrdc_tab.tables.folder import commit, exporting, with_paper_rows
from msrdc_tab.tables.labels import Labels
from msrdc_tab.tables.manifest import FRAMES, Manifest, part_name
from msrdc_tab.tables.penalties import Penalties
from msrdc_tab.tables.rows import Part, Rows, packed, rows_in
from msrdc_tab.tables.view import Tables

PART_ROWS = 1 << 16
"""Waves wait until they have this many rows. It bounds the work left when a limit strikes."""
_LARGEST_POOL = 1 << 20
"""A pool of more balls is not stored."""

KeepRows = Callable[[int, pl.DataFrame], Any]


@dataclass(eq=False)
class _Pass:
    """What is stored of a pass, and what waits. Storing replaces the whole object, so that a
    limit or Ctrl-C in the middle of it leaves a true account."""

    decoder: Decoder | None = None
    rules: Rules = field(default_factory=Rules)
    penalties: Penalties = field(default_factory=Penalties)
    parts: tuple[Part, ...] = ()
    sizes: tuple[int, ...] = ()
    accounts: tuple[pl.DataFrame, ...] = ()
    waiting: list[tuple[pl.DataFrame, pl.DataFrame]] = field(default_factory=list)
    waiting_rows: int = 0


class Recording:
    """A `Recorder` that packs rows into parquet parts, for memory or a folder or both."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        draft: Draft | None,
        *,
        keep: bool,
        keep_rows: KeepRows | None = None,
    ) -> None:
        self._problem, self._options, self._draft = problem, options, draft
        self._keep, self._keep_rows = keep, keep_rows
        self.labels, self._limits = Labels.of(problem.instance.network), problem.limits
        self._pass, self._dearest = _Pass(), 0.0
        self._failure: WriteError | None = None
        """A write that failed. The run goes on, so that its result is not lost as well."""

    def start(self, subproblem: Subproblem, rules: Rules) -> None:
        paid = describing.paid_of(self._problem)
        self._pass = _Pass(Decoder(subproblem, self.labels, self._problem.metric, paid), rules)

    def chosen(self, rows: pl.DataFrame, nodes: Ints) -> Bools | None:
        if self._keep_rows is None or self._pass.decoder is None:
            return None
        order = np.lexsort((column(rows, "cost"), column(rows, "node")))
        shown = self._completed(rows[order]).with_columns(row=pl.lit(None, pl.Int64))
        shown = self.labels.restore_all(self._pass.decoder.rows(shown, self._limits))
        starts, stops = column(shown, "node").searchsorted([nodes, nodes + 1]).tolist()
        keep = np.ones(rows.height, np.bool_)
        for node, start, stop in zip(nodes.tolist(), starts, stops, strict=True):
            table = shown[start:stop]
            keep[order[start:stop]] = _mask(self._keep_rows(node, table), node, table)
            self._limits.enforce()
        return keep

    def add(self, rows: pl.DataFrame, nodes: pl.DataFrame) -> None:
        rows = self._completed(rows)
        if "penalties" in rows.columns:
            self._pass.penalties.keep(column(rows, "row"), column(rows, "penalties"))
        self._pass.waiting.append((rows, nodes))
        self._pass.waiting_rows += rows.height
        if self._pass.waiting_rows >= PART_ROWS:
            self._store()

    def lift_limits(self) -> None:
        """The run is over, and what it has found is stored whatever that takes."""
        self._limits = Limits(memory_limit=np.inf)

    def finish(
        self,
        result: Outcome,
        traced: int | None,
        further: Mapping[str, pl.DataFrame] | None = None,
        **about: Any,
    ) -> Tables:
        """Completes the tables. `traced` is the root's row behind the result, if one is.
        The export gets the `further` frames too, and its manifest the keys in `about`."""
        problem, labels, draft = self._problem, self.labels, self._draft
        if self._pass.waiting and self._pass.waiting[-1][0].height >= PART_ROWS:
            self._pass.waiting.pop()  # A limit struck while this large wave was being stored.
        self.lift_limits()
        self._store()
        done, decoder = self._pass, self._pass.decoder
        parts = done.parts or (self._put(0, no_rows(labels)),)
        if self._failure:
            raise self._failure
        sizes = list(done.sizes) or [0]
        manifest = describing.manifest_of(problem, self._options, result, sizes, self._dearest)
        rows = Rows(parts, manifest, None)
        nodes = decoder.nodes(list(done.accounts)) if decoder else no_nodes(labels)
        subproblem = decoder.subproblem if decoder else None
        vertices = describing.vertices_of(problem, subproblem, result, labels)
        frames = {
            "nodes": with_paper_rows(nodes.lazy(), vertices.lazy(), manifest).collect(),
            "dropped": describing.dropped_of(nodes),
            "trace": rows.behind([] if traced is None else [traced]),
            "balls": describing.balls_of(problem, result, labels),
            "vertices": vertices,
            "edges": describing.edges_of(problem, labels),
            **(further or {}),
        }
        manifest["partial"] |= bool(nodes["dropped_own"].sum())
        self._describe_pass(manifest, frames)
        manifest |= {"frames": [name for name in frames if name not in FRAMES], **about}
        if draft:
            commit(draft, manifest, frames)
            if not self._keep:
                rows = rows_in(draft.folder, manifest)
        return Tables(manifest, frames, rows, labels)

    def _describe_pass(self, manifest: Manifest, frames: dict[str, pl.DataFrame]) -> None:
        """Adds what the steps chose from, and what judged their rows."""
        decoder, rules = self._pass.decoder, self._pass.rules
        if decoder is None:
            return
        duals = rules.bound.duals if isinstance(rules.bound, ReducedCosts) else None
        manifest["pass"] = describing.pass_of(self._problem, rules, duals)
        if len(decoder.subproblem.balls.centre) <= _LARGEST_POOL:
            frames["pool"] = decoder.pool(self._limits)
        if duals:
            frames["vertices"] = describing.with_duals(frames["vertices"], duals)
            frames["cuts"] = describing.cuts_of(duals, self.labels)

    def _completed(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows with their penalties if there are any, and with a reduced cost only if so."""
        decoder = self._pass.decoder
        if decoder and len(self._problem.optional):
            own = np.nan_to_num(decoder.penalty(column(rows, "ball")))
            rows = put(rows, penalties=self._pass.penalties.of(rows, own))
        return rows if self._pass.rules.bound else rows.drop("reduced", strict=False)

    def _store(self) -> None:
        now = self._pass
        if now.decoder is None or not now.waiting:
            return
        rows = pl.concat([rows for rows, _ in now.waiting], how="diagonal_relaxed")
        parts, sizes = list(now.parts), list(now.sizes)
        count = max(1, rows.height // PART_ROWS)
        for piece in range(count):
            some = rows[rows.height * piece // count : rows.height * (piece + 1) // count].rechunk()
            decoded = now.decoder.rows(some, self._limits)
            parts.append(self._put(len(parts), decoded))
            self._dearest = max(self._dearest, decoded["cost"].to_numpy().max(initial=0))
            sizes.append(some.height)
        starts = rows.select("node", first_row="row").unique("node", keep="first")
        account = pl.concat([nodes for _, nodes in now.waiting]).join(starts, "node", "left")
        stored = replace(now, parts=tuple(parts), sizes=tuple(sizes), waiting=[], waiting_rows=0)
        self._pass = replace(stored, accounts=(*now.accounts, account))

    def _put(self, number: int, rows: pl.DataFrame) -> Part:
        data = packed(rows)
        if self._draft is None:
            return data
        try:
            path = self._draft.write(part_name(number), data)
        except WriteError as error:
            self._failure = error
            return b""
        return data if self._keep else path


@contextmanager
def draft_in(folder: str | PathLike[str] | None) -> Iterator[Draft | None]:
    """The folder is checked now, and changes only in `Recording.finish`."""
    with nullcontext() if folder is None else exporting(folder) as draft:
        yield draft


def _mask(answer: Any, node: int, table: pl.DataFrame) -> Bools | bool:
    """What the user's rule has returned for a table, as a mask."""
    if answer is None:
        return True
    if isinstance(answer, pl.Expr):
        answer = table.with_columns(keep=answer)["keep"]
    mask = np.asarray(answer)
    if mask.shape not in ((), (table.height,)) or (mask.size and mask.dtype != np.bool_):
        raise InputError(
            f"keep_rows returned {mask.size:,} of type {mask.dtype} for node {node}, which has "
            f"{table.height:,} rows: return True or False for each row, or None. A comparison "
            "with a null gives neither, so use fill_null or ne_missing"
        )
    return mask.astype(np.bool_)
