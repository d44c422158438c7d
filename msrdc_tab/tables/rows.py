"""The rows of all tables, as parquet parts in memory or in a folder."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from io import BytesIO
from itertools import accumulate
from pathlib import Path

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.forks import refuse_broken_fork
from msrdc_tab.tables.manifest import Manifest, part_name, read_manifest
from msrdc_tab.tables.penalties import summed_penalties

Part = bytes | Path

_UNKNOWN = pl.lit(None, pl.Float64)
_OF_ROWS = dict.fromkeys(("penalty", "penalties"), _UNKNOWN)
_ADDED = {
    "rows": _OF_ROWS,
    "trace": _OF_ROWS,
    "vertices": {"penalty": _UNKNOWN, "uncovered": pl.lit(False)},
}
"""The columns that an export may lack, and what they would hold."""


def packed(rows: pl.DataFrame) -> bytes:
    """A frame as a parquet file, in groups small enough that one table is quick to read."""
    buffer = BytesIO()
    rows.write_parquet(buffer, compression_level=1, row_group_size=1 << 14)
    return buffer.getvalue()


def scan(source: Part | list[Path]) -> pl.LazyFrame:
    """Scans parquet, whatever `*` or `=` a folder's name has."""
    refuse_broken_fork()
    return pl.scan_parquet(source, glob=False, hive_partitioning=False)


def scan_export(source: Part | list[Path], name: str = "rows") -> pl.LazyFrame:
    """Scans a frame of an export, which has the same columns whichever release wrote it."""
    frame = scan(source)
    with reading(source[0] if isinstance(source, list) else source):
        present = frame.collect_schema()
    added = _ADDED.get(name, {})
    return frame.with_columns(**{c: value for c, value in added.items() if c not in present})


@contextmanager
def reading(source: Part) -> Iterator[None]:
    """Names a file that turns out to be missing or damaged."""
    try:
        yield
    except (OSError, pl.exceptions.PolarsError) as error:
        if isinstance(source, bytes):
            raise
        cause = str(error).partition("\n")[0]
        raise InputError(f"{source} cannot be read ({cause}): export the tables again") from None


class Rows:
    """Rows are numbered from 0 through all parts, and a row's children come before it."""

    def __init__(self, parts: Sequence[Part], manifest: Manifest, folder: Path | None) -> None:
        self._parts, self._id, self._folder = parts, manifest["id"], folder
        self._starts = [0, *accumulate(manifest["parts"])]

    def between(self, start: int, stop: int) -> pl.DataFrame:
        refuse_broken_fork()
        self._check_unchanged()
        if len(self._parts) == 1:
            return self._only_part[start:stop]
        pieces = []
        for part, first, end in zip(self._parts, self._starts, self._starts[1:], strict=False):
            low, high = max(start, first), min(stop, end)
            if low < high:
                pieces.append(self._read(part, low - first, high - low))
        return pl.concat(pieces or [self._read(self._parts[0], 0, 0)])

    def behind(self, wanted: Iterable[int]) -> pl.DataFrame:
        """Some rows and all that they came from, by node. Each part is read at most once."""
        seen = set(wanted)
        pieces, pending = [self.between(0, 0)], sorted(-row for row in seen)
        for part, first in reversed(list(zip(self._parts, self._starts, strict=False))):
            if not pending or -pending[0] < first:
                continue
            rows = self._only_part if len(self._parts) == 1 else self._read(part)
            children = [rows[side].fill_null(-1).to_numpy() for side in ("left_row", "right_row")]
            found = []
            while pending and -pending[0] >= first:
                found.append(-heapq.heappop(pending) - first)
                for child in (int(side[found[-1]]) for side in children):
                    if 0 <= child < first + found[-1] and child not in seen:
                        seen.add(child)
                        heapq.heappush(pending, -child)
            pieces.append(rows[found])
        return pl.concat(pieces).sort("node", "row")

    def keys(self) -> pl.DataFrame:
        """Every row, with no more than tells it from others."""
        self._check_unchanged()
        with reading(self._folder or b""):
            rows = pl.concat(scan(part) for part in self._parts)
            return rows.select("node", "row", "slots", "k", "cost").collect()

    def completed(self, rows: pl.LazyFrame) -> pl.LazyFrame:
        """Some of these rows, with `penalties` also if the export lacks that column."""
        if (sums := self._unstored_penalties) is None:
            return rows
        return rows.with_columns(penalties=pl.lit(sums).gather(pl.col("row")))

    def files(self) -> Iterator[bytes]:
        for part in self._parts:
            self._check_unchanged()
            with reading(part):
                data = part if isinstance(part, bytes) else part.read_bytes()
            yield data

    @cached_property
    def _only_part(self) -> pl.DataFrame:
        return self._read(self._parts[0])

    @cached_property
    def _unstored_penalties(self) -> pl.Series | None:
        """The column `penalties` for an early export of a run with penalties, which lacks it."""
        if self._folder is None:
            return None
        with reading(self._folder):
            vertices = scan_export(self._folder / "vertices.parquet", "vertices")
            are_stored = "penalties" in scan(self._parts[0]).collect_schema()
            if are_stored or not vertices.select(pl.col("penalty").count()).collect().item():
                return None
            rows = pl.concat(map(scan, self._parts))
            return summed_penalties(rows.select("row", "penalty", "^.*_row$").collect())

    def _read(self, part: Part, start: int = 0, count: int | None = None) -> pl.DataFrame:
        with reading(part):
            rows = self.completed(scan_export(part).slice(start, count))
            return rows.collect(engine="in-memory")

    def _check_unchanged(self) -> None:
        if self._folder is not None and read_manifest(self._folder)["id"] != self._id:
            raise InputError(
                f"another export has replaced these tables in {self._folder}: "
                "open it with read_tables, or solve with keep_tables=True to hold on to tables"
            )


def part_paths(folder: Path, manifest: Manifest) -> list[Path]:
    paths = [folder / part_name(number) for number in range(len(manifest["parts"]))]
    for path in paths:
        if not path.is_file():
            raise InputError(f"{path} is missing: export the tables again")
    return paths


def rows_in(folder: Path, manifest: Manifest) -> Rows:
    return Rows(part_paths(folder, manifest), manifest, folder)
