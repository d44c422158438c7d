"""Collecting tables from the engine as it finishes them."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from os import PathLike

import polars as pl

from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.subproblem import Subproblem
from msrdc_tab.model.outcome import Outcome, Prune
from msrdc_tab.problem.problem import Problem
from msrdc_tab.tables import describing
from msrdc_tab.tables.decoding import Decoder, no_nodes, no_rows
from msrdc_tab.tables.folder import Draft, drafting
from msrdc_tab.tables.labels import Labels
from msrdc_tab.tables.penalties import summed_penalties
from msrdc_tab.tables.rows import Part, Rows, packed, rows_in
from msrdc_tab.tables.view import Tables

PART_ROWS = 1 << 16
"""Waves wait until they have this many rows. It bounds the work left when a limit strikes."""


@dataclass(eq=False)
class _Pass:
    """What is stored of a pass, and what waits. Storing replaces the whole object, so that a
    limit or Ctrl-C in the middle of it leaves a true account."""

    decoder: Decoder | None = None
    parts: tuple[Part, ...] = ()
    sizes: tuple[int, ...] = ()
    accounts: tuple[pl.DataFrame, ...] = ()
    penalties: pl.Series = field(default_factory=lambda: pl.Series(dtype=pl.Float64))
    waiting: list[tuple[pl.DataFrame, pl.DataFrame]] = field(default_factory=list)
    waiting_rows: int = 0


class Recording:
    """A `Recorder` that packs rows into parquet parts, for memory or a folder or both."""

    def __init__(self, problem: Problem, prune: Prune, keep: bool, draft: Draft | None) -> None:
        self._problem, self._prune, self._keep, self._draft = problem, prune, keep, draft
        self._labels = Labels.of(problem.instance.network)
        self._pass, self._dearest = _Pass(), 0.0

    def start(self, subproblem: Subproblem) -> None:
        self._pass = _Pass(Decoder(self._problem, subproblem, self._labels))

    def add(self, rows: pl.DataFrame, nodes: pl.DataFrame) -> None:
        self._pass.waiting.append((rows, nodes))
        self._pass.waiting_rows += rows.height
        if self._pass.waiting_rows >= PART_ROWS:
            self._store(self._problem.limits)

    def finish(self, result: Outcome, traced: int | None) -> Tables:
        """Completes the tables. `traced` is the root's row behind the result, if one is."""
        problem, labels, draft = self._problem, self._labels, self._draft
        if self._pass.waiting and self._pass.waiting[-1][0].height >= PART_ROWS:
            self._pass.waiting.pop()  # A limit struck while this large wave was being stored.
        self._store(Limits(memory_limit=float("inf")))
        done, decoder = self._pass, self._pass.decoder
        parts = done.parts or (self._put(0, no_rows(labels)),)
        sizes = list(done.sizes) or [0]
        manifest = describing.manifest_of(problem, self._prune, result, sizes, self._dearest)
        rows = Rows(parts, manifest, None)
        nodes = decoder.nodes(list(done.accounts)) if decoder else no_nodes(labels)
        frames = {
            "nodes": nodes,
            "dropped": describing.dropped_of(nodes),
            "trace": rows.behind([] if traced is None else [traced]),
            "balls": describing.balls_of(problem, result, labels),
            "vertices": describing.vertices_of(
                problem, decoder.subproblem if decoder else None, result, labels
            ),
            "edges": describing.edges_of(problem, labels),
        }
        if draft:
            draft.commit(manifest, frames)
            if not self._keep:
                rows = rows_in(draft.folder, manifest)
        return Tables(manifest, frames, rows, labels)

    def _store(self, limits: Limits) -> None:
        now = self._pass
        if now.decoder is None or not now.waiting:
            return
        rows = pl.concat([rows for rows, _ in now.waiting], how="vertical_relaxed")
        parts, sizes, penalties = list(now.parts), list(now.sizes), now.penalties
        count = max(1, rows.height // PART_ROWS)
        for piece in range(count):
            some = rows[rows.height * piece // count : rows.height * (piece + 1) // count].rechunk()
            decoded = now.decoder.rows(some, limits)
            if len(self._problem.optional):
                decoded = decoded.with_columns(summed_penalties(decoded, penalties))
                penalties = pl.concat([penalties, decoded["penalties"]], rechunk=False)
            parts.append(self._put(len(parts), decoded))
            self._dearest = max(self._dearest, decoded["cost"].to_numpy().max(initial=0))
            sizes.append(some.height)
        starts = rows.select("node", first_row="row").unique("node", keep="first")
        account = pl.concat([nodes for _, nodes in now.waiting]).join(starts, "node", "left")
        self._pass = _Pass(
            now.decoder, tuple(parts), tuple(sizes), (*now.accounts, account), penalties
        )

    def _put(self, number: int, rows: pl.DataFrame) -> Part:
        data = packed(rows)
        if self._draft is None:
            return data
        path = self._draft.write_part(number, data)
        return data if self._keep else path


@contextmanager
def recording(
    problem: Problem, prune: Prune, *, keep: bool, folder: str | PathLike[str] | None
) -> Iterator[Recording]:
    """A recorder for one run. The folder is checked now, and changes only in `finish`."""
    with nullcontext() if folder is None else drafting(folder) as draft:
        yield Recording(problem, prune, keep, draft)
