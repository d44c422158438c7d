"""`query`: SQL over a folder, which is a batch with the exports of its cases, or one export."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import polars as pl

from msrdc_tab.base.errors import InputError, warn
from msrdc_tab.base.paths import user_path
from msrdc_tab.batch.folder import own_frames, wind_up
from msrdc_tab.batch.journal import SOLUTIONS, STATS
from msrdc_tab.tables.manifest import MANIFEST
from msrdc_tab.tables.rows import scan
from msrdc_tab.tables.sql import NoSuchTable, export_frames, ready_queries, run_query, sql_of


def query(
    folder: str | PathLike[str],
    sql: str,
    *,
    other: str | PathLike[str] | None = None,
    parameters: Mapping[str, object] | None = None,
) -> pl.DataFrame:
    """Runs SQL over the folder of a batch, or over an export of tables.

    Args:
        folder: A batch has `results`, `stats`, `balls`, `uncovered` and `sites`. If it kept its
            tables, it also has those of an export, for all cases together and with their `name`.
        sql: SQL text, the name of a ready query, or the path of a .sql file.
        other: A second folder, whose tables have the prefix `other_`.
        parameters: The value of each `$name` in the query.

    Warns:
        InputWarning: If the batch is still running, or did not run to its end.
    """
    first = user_path(folder)
    second = None if other is None else user_path(other)
    for place in filter(None, (first, second)):
        if note := wind_up(place):
            warn(note)
    return answer(first, sql, second, parameters or {})


def answer(
    folder: Path, sql: str, other: Path | None, parameters: Mapping[str, object]
) -> pl.DataFrame:
    ready = {text: name for name, text in ready_queries().items()}.get(sql_of(sql))
    if is_batch(folder) and ready and not ready.startswith("batch_") and _exports(folder):
        return _case_by_case(folder, ready, other, parameters)
    try:
        return run_query(folder, sql, other, parameters, _frames)
    except NoSuchTable as error:  # A batch may have thousands of exports: they open on demand.
        if is_batch(folder) and other is None and not _exports(folder):
            raise InputError(f"{error}. A batch with --tables has those of an export too") from None
        return run_query(folder, sql, other, parameters, _spanning_frames)


def is_batch(folder: Path) -> bool:
    """Whether a folder holds a batch's results rather than tables."""
    return (folder / "results.parquet").is_file() and not (folder / MANIFEST).exists()


def _frames(folder: Path) -> dict[str, pl.LazyFrame]:
    if not is_batch(folder):
        return export_frames(folder)
    stored = {file.stem: scan(file) for file in own_frames(folder.absolute())}
    # What an older folder lacks is as empty as it will be after the folder's next run.
    empty = {name: pl.LazyFrame(schema=schema) for name, schema in SOLUTIONS.items()}
    names = stored["results"].select("name")
    stats = pl.concat([pl.LazyFrame(schema=STATS), names], how="diagonal")
    return {"results": stored["results"], **empty, "stats": stats} | stored


def _spanning_frames(folder: Path) -> dict[str, pl.LazyFrame]:
    own = _frames(folder)
    if not is_batch(folder):
        return own
    pieces: dict[str, list[pl.LazyFrame]] = {}
    for name, export in _exports(folder).items():
        for table, frame in export_frames(export).items():
            pieces.setdefault(table, []).append(_with_name(name, frame))
    return own | {table: _stacked(each) for table, each in pieces.items() if table not in own}


def _case_by_case(
    folder: Path, ready: str, other: Path | None, parameters: Mapping[str, object]
) -> pl.DataFrame:
    """A ready query that is written for one export would join the rows of different cases."""
    exports = _exports(folder)
    if ready.startswith("margin_"):
        with_sites = {name: at for name, at in exports.items() if (at / "sites.parquet").exists()}
        exports = with_sites or exports  # If no case has a margin, the query's error says so.
    partners = _exports(other) if other and is_batch(other) else dict.fromkeys(exports, other)
    answers = [
        _with_name(name, run_query(export, ready, partners[name], parameters).lazy())
        for name, export in exports.items()
        if name in partners
    ]
    if not answers:
        raise InputError(
            f"no case has tables in both {folder} and {other}: "
            "run both batches with --tables, on cases of the same names"
        )
    return _stacked(answers).collect()


def _exports(folder: Path) -> dict[str, Path]:
    results = _frames(folder)["results"]
    if "tables" not in results.collect_schema():
        return {}
    places = results.select("name", "tables").drop_nulls().collect()
    return {name: folder / place for name, place in places.iter_rows()}


def _with_name(name: str, frame: pl.LazyFrame) -> pl.LazyFrame:
    return frame.select(pl.lit(name).alias("name"), pl.all())


def _stacked(frames: list[pl.LazyFrame]) -> pl.LazyFrame:
    """Cases differ in the size of their bags, and in the type of their labels."""
    return pl.concat(frames, how="diagonal_relaxed")
