"""The record of finished instances: a SQLite file, with one transaction a result.

A result is filed under its instance's name and key, a digest of what was solved. Results under
other keys stay, so a file that is missing or changed for one run costs nothing once it is back.
"""

import json
import os
import sqlite3
import threading
from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from typing import Any

import polars as pl

from msrdc_tab.base.labels import storable
from msrdc_tab.batch.jobs import Ball, Outcome, RowStatus, Settings, Site, Uncovered

_TEXT, _WHOLE, _REAL = pl.String(), pl.Int64(), pl.Float64()
RESULTS = pl.Schema(
    {
        "name": _TEXT,
        "status": _TEXT,
        "cost": _REAL,
        "lower_bound": _REAL,
        "seconds": _REAL,
        "width": _WHOLE,
        "reason": _TEXT,
        "warnings": _TEXT,
        "tables": _TEXT,
    }
)
_USED = {
    "prune": _TEXT,
    **dict.fromkeys(("time_limit", "memory_limit", "gap", "margin", "margin_amount"), _REAL),
}
"""The settings that the statistics show as they are."""
STATS = pl.Schema(
    {
        "name": _TEXT,
        **dict.fromkeys(("vertices", "edges", "k", "graph_width", "width"), _WHOLE),
        **dict.fromkeys(("rows", "largest_table", "passes"), _WHOLE),
        **_USED,
        "without": _TEXT,
        **dict.fromkeys(("completed_margin", "target"), _REAL),
        **dict.fromkeys(("seconds_reading", "seconds_total", "seconds_tables"), _REAL),
    }
)
"""Each other phase that some case went through adds a column of seconds."""


def _named(row: type[Ball | Uncovered | Site], *figures: pl.DataType) -> pl.Schema:
    """The schema of a row that begins with a label, its type and its vertex."""
    kinds = (_TEXT, _TEXT, _TEXT, _WHOLE, *figures)
    return pl.Schema(zip(("name", *row._fields), kinds, strict=True))


SOLUTIONS = {
    "balls": _named(Ball, _REAL, _REAL),
    "uncovered": _named(Uncovered, _REAL),
    "sites": _named(Site, _REAL, _REAL),
}
"""The parts of a solution. Each is a list in an `Outcome`, JSON in a record, and a parquet file."""

# With an exclusive lock the write-ahead log needs no shared memory, which network drives lack.
# The small caches keep this process's memory the same for any number of results.
_SETUP = """
PRAGMA main.journal_mode = WAL;
PRAGMA synchronous = FULL;
PRAGMA cache_size = 64;
CREATE TABLE IF NOT EXISTS records (
    name TEXT, key TEXT, time_limit REAL, memory_limit REAL, status TEXT, cost REAL,
    lower_bound REAL, seconds REAL, width INTEGER, reason TEXT, tables TEXT, balls TEXT,
    PRIMARY KEY (name, key)
);
PRAGMA run.journal_mode = WAL;
PRAGMA run.synchronous = NORMAL;
PRAGMA run.cache_size = 64;
CREATE TABLE IF NOT EXISTS run.wanted (position INTEGER PRIMARY KEY, name TEXT, key TEXT);
"""
_ADDED = {"warnings": "TEXT", "gap": "REAL", "uncovered": "TEXT", "sites": "TEXT", "stats": "TEXT"}
"""The columns that came after format 1. A journal gets those that it lacks, null in its rows."""
_WANTED_RECORDS = "FROM wanted JOIN records USING (name, key) ORDER BY position"
_CHUNK = 1000


class Journal:
    """The results on file, and which of them this run wants. Any thread may use it."""

    def __init__(self, path: Path | None, wanted: Path | None = None) -> None:
        """`wanted` is a second database, which lasts for one run, or until that is wound up."""
        self._lock = threading.Lock()
        # For the empty name SQLite makes a temporary file.
        self._database = sqlite3.connect(path or "", isolation_level=None, check_same_thread=False)
        try:
            self._database.execute("PRAGMA locking_mode = EXCLUSIVE")
            self._database.execute("ATTACH CAST(? AS TEXT) AS run", [os.fsencode(wanted or "")])
            self._database.executescript(_SETUP)
            present = {row[1] for row in self._database.execute("PRAGMA table_info(records)")}
            for column, kind in _ADDED.items():
                if column not in present:
                    self._database.execute(f"ALTER TABLE records ADD COLUMN {column} {kind}")
        except sqlite3.Error:
            self._database.close()
            raise

    def close(self) -> None:
        self._database.close()

    @property
    def is_empty(self) -> bool:
        return self._execute("SELECT 1 FROM records LIMIT 1") is None

    def want(self, position: int, name: str, key: str) -> None:
        """Gives a result its place in this run's frames, for when it is on file."""
        self._execute("REPLACE INTO wanted VALUES (?, ?, ?)", position, name, key)

    def want_none(self) -> None:
        self._execute("DELETE FROM wanted")

    def want_latest(self) -> None:
        """Wants the latest result of each name."""
        self._execute("REPLACE INTO wanted SELECT MAX(rowid), name, key FROM records GROUP BY name")

    def finished(
        self, name: str, key: str, settings: Settings
    ) -> tuple[RowStatus, str | None] | None:
        """The status and the tables' folder of a result that another try would not improve."""
        found: tuple[RowStatus, str | None] | None = self._execute(
            """SELECT status, tables FROM records WHERE name = ? AND key = ? AND (
                status IN ('optimal', 'infeasible')
                OR status = 'limit' AND time_limit IS ? AND memory_limit IS ? AND gap IS ?
            )""",
            *(name, key, settings.time_limit, settings.memory_limit, settings.gap),
        )
        return found

    def record(
        self, name: str, key: str, settings: Settings, outcome: Outcome, tables: str | None
    ) -> None:
        used = {option: getattr(settings, option) for option in _USED}
        used["without"] = ",".join(settings.without) or None
        row = {
            **vars(outcome),
            "name": name,
            "key": key,
            "time_limit": settings.time_limit,
            "memory_limit": settings.memory_limit,
            "gap": settings.gap,
            "tables": tables,
            "stats": json.dumps(used | outcome.stats),
            **{part: json.dumps(getattr(outcome, part)) for part in SOLUTIONS},
        }
        self._execute(
            f"REPLACE INTO records ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})",
            *(storable(value) if isinstance(value, str) else value for value in row.values()),
        )

    def forget_tables(self, name: str) -> None:
        self._execute("UPDATE records SET tables = NULL WHERE name = ?", name)

    def results(self) -> pl.DataFrame:
        return self._frame(RESULTS, ", ".join(RESULTS), lambda row: [row])

    def solutions(self, part: str) -> pl.DataFrame:
        """One of `SOLUTIONS`, for all wanted results."""
        return self._frame(
            SOLUTIONS[part],
            f"name, COALESCE({part}, '[]')",
            lambda row: ((row[0], *item) for item in json.loads(row[1])),
        )

    def stats(self) -> pl.DataFrame:
        """A row for each wanted result. One from before format 3 has only its name."""
        measured: dict[str, None] = {}
        with self._lock:
            for (stats,) in self._database.execute(f"SELECT stats {_WANTED_RECORDS}"):
                measured |= dict.fromkeys(json.loads(stats or "{}"))
        schema = pl.Schema(STATS | dict.fromkeys(sorted(measured.keys() - STATS), _REAL))
        frame = self._frame(
            schema,
            "name, COALESCE(stats, '{}')",
            lambda row: [(row[0], *map(json.loads(row[1]).get, list(schema)[1:]))],
        )
        phases = pl.col("^seconds_.*$")
        was_solved = pl.col("seconds_total").is_not_null()
        return frame.with_columns(phases.fill_null(pl.when(was_solved).then(0.0)))

    def _execute(self, statement: str, *values: object) -> Any:
        with self._lock:
            found = self._database.execute(statement, values).fetchall()
        return found[0] if found else None

    def _frame(
        self, schema: pl.Schema, columns: str, expand: Callable[[Any], Iterable[Any]]
    ) -> pl.DataFrame:
        """The wanted records in order, built in pieces, as rows take far more room in Python."""
        pieces = [pl.DataFrame(schema=schema)]
        with self._lock:
            records = self._database.execute(f"SELECT {columns} {_WANTED_RECORDS}")
            rows = (row for record in records for row in expand(record))
            while chunk := list(islice(rows, _CHUNK)):
                pieces.append(pl.DataFrame(chunk, schema, orient="row"))
        return pl.concat(pieces)
