"""SQL over frames, the frames of an export, and the ready queries."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.paths import user_path
from msrdc_tab.tables.folder import existing_export, small_frames
from msrdc_tab.tables.manifest import Manifest
from msrdc_tab.tables.rows import part_paths, rows_in, scan_export

_PARAMETER = re.compile(r"""--[^\n]*|/\*.*?\*/|'[^']*'|"[^"]*"|\$([A-Za-z_]\w*)""", re.DOTALL)
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?")


def ready_queries() -> dict[str, str]:
    """The SQL of each ready query. A wheel has them in the package, a checkout beside it."""
    package = Path(__file__).parents[1]
    home = package / "queries" if (package / "queries").is_dir() else package.parent / "queries"
    return {path.stem: path.read_text("utf-8") for path in sorted(home.glob("*.sql"))}


class NoSuchTable(InputError):
    """A query names a table that its folder lacks."""


def run_query(
    folder: Path,
    query: str,
    other: Path | None = None,
    parameters: Mapping[str, object] | None = None,
    frames_of: Callable[[Path], dict[str, pl.LazyFrame]] | None = None,
) -> pl.DataFrame:
    """Runs a ready query, a .sql file or SQL text. The frames of `other` are `other_<name>`."""
    frames_of = frames_of or export_frames
    sql, frames = _bound(sql_of(query), parameters or {}), frames_of(folder)
    if other is not None:
        frames |= {f"other_{name}": frame for name, frame in frames_of(other).items()}
    try:
        return pl.SQLContext(frames).execute(sql, eager=True)
    except pl.exceptions.PolarsError as error:
        cause = str(error).partition("\n")[0]
        if other is None and "'other_" in cause:
            raise InputError("this query compares two folders: give --other DIR") from None
        if "sites" not in frames and re.search(r'column "through"|relation .(sites|plans)', cause):
            cause += ". Only an export of `alternatives` has that"
        fault = NoSuchTable if cause.startswith("relation ") else InputError
        raise fault(f"the query failed: {cause}. The tables are {', '.join(frames)}") from None


def proved_counts(
    manifest: Manifest, frames: Mapping[str, pl.DataFrame], root: pl.DataFrame
) -> list[int]:
    """The k of each proved row in the root's table. The query `cost_by_k` is the one judge."""
    tables = {**frames, "rows": root, "manifest": _manifest_frame(manifest)}
    answer = pl.SQLContext(tables).execute(ready_queries()["cost_by_k"], eager=True)
    return answer.filter("proved")["k"].to_list()


def _manifest_frame(manifest: Manifest) -> pl.DataFrame:
    return pl.DataFrame([manifest])


def export_frames(folder: Path) -> dict[str, pl.LazyFrame]:
    folder, manifest = existing_export(folder)
    rows = rows_in(folder, manifest)
    small = small_frames(folder, manifest)
    return {
        "rows": rows.completed(scan_export(part_paths(folder, manifest))),
        **small,
        "trace": rows.completed(small["trace"]),
        "manifest": _manifest_frame(manifest).lazy(),
    }


def sql_of(query: str) -> str:
    """The text of a ready query, of a .sql file, or of SQL that is given as such."""
    ready = ready_queries()
    if query.endswith(".sql") and user_path(query).is_file():
        try:
            return user_path(query).read_text("utf-8-sig")
        except UnicodeDecodeError:
            raise InputError(f"{query} is not UTF-8 text: save it as that") from None
    if len(query.split()) > 1:
        return query
    name = query.removesuffix(".sql").replace("-", "_")
    if name not in ready:
        raise InputError(f"there is no query {query!r}: give SQL, or one of {', '.join(ready)}")
    return ready[name]


def _bound(sql: str, parameters: Mapping[str, object]) -> str:
    """The SQL with a literal for each `$name` outside its comments and quotes."""
    unused = set(parameters)

    def literal(match: re.Match[str]) -> str:
        if (name := match[1]) is None:
            return match[0]
        if name not in parameters:
            raise InputError(f"this query needs ${name}: give --param {name}=VALUE")
        unused.discard(name)
        value = str(parameters[name])
        return f" {value}" if _NUMBER.fullmatch(value) else "'" + value.replace("'", "''") + "'"

    bound = _PARAMETER.sub(literal, sql)
    if unused:
        raise InputError(f"this query has no ${min(unused)}: leave that --param out")
    return bound
