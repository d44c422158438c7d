"""The record of finished instances: a SQLite file, with one transaction a result.

A result is filed under its instance's name and key, a digest of what was solved. Results under
other keys stay, so a file that is missing or changed for one run costs nothing once it is back.
"""

import json
import os
import sqlite3
import threading
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import polars as pl

from msrdc_tab.base.labels import storable
from msrdc_tab.batch.jobs import Outcome, RowStatus, Settings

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
_FACILITY = {"name": _TEXT, "facility": _TEXT, "facility_type": _TEXT, "vertex": _WHOLE}
_CLIENT = {"name": _TEXT, "client": _TEXT, "client_type": _TEXT, "vertex": _WHOLE}
SOLUTIONS = {
    "balls": pl.Schema(_FACILITY | {"radius": _REAL, "cost": _REAL}),
    "uncovered": pl.Schema(_CLIENT | {"penalty": _REAL}),
    "sites": pl.Schema(_FACILITY | {"cost_if_open": _REAL, "cost_if_closed": _REAL}),
}
"""The parts of a solution. Each is a list in an `Outcome`, JSON in a record, and a parquet file."""

# With an exclusive lock the write-ahead log needs no shared memory, which network drives lack.
# The small caches keep this process's memory the same for any number of results.
_SETUP = """
PRAGMA locking_mode = EXCLUSIVE;
PRAGMA main.journal_mode = WAL;
PRAGMA synchronous = FULL;
PRAGMA cache_size = 64;
CREATE TABLE IF NOT EXISTS records (
    name TEXT, key TEXT, time_limit REAL, memory_limit REAL, status TEXT, cost REAL,
    lower_bound REAL, seconds REAL, width INTEGER, reason TEXT, tables TEXT, balls TEXT,
    PRIMARY KEY (name, key)
);
"""
_RUN_SETUP = """
PRAGMA run.journal_mode = WAL;
PRAGMA run.synchronous = NORMAL;
PRAGMA run.cache_size = 64;
CREATE TABLE IF NOT EXISTS run.wanted (position INTEGER PRIMARY KEY, name TEXT, key TEXT);
"""
_ADDED = {"warnings": "TEXT", "gap": "REAL", "uncovered": "TEXT", "sites": "TEXT", "stats": "TEXT"}
"""The columns that came after format 1. A journal gets those that it lacks, null in its rows."""
_CHUNK = 1000
"""Frames are built in pieces of so many rows, which take far more room in Python."""


class Journal:
    """The results on file, and which of them this run wants. Any thread may use it."""

    def __init__(self, path: Path | None) -> None:
        self._lock = threading.Lock()
        # For the empty name SQLite makes a temporary file.
        self._database = sqlite3.connect(path or "", isolation_level=None, check_same_thread=False)
        try:
            self._database.executescript(_SETUP)
            present = {row[1] for row in self._database.execute("PRAGMA table_info(records)")}
            for column, kind in _ADDED.items():
                if column not in present:
                    self._database.execute(f"ALTER TABLE records ADD COLUMN {column} {kind}")
        except sqlite3.Error:
            self._database.close()
            raise

    def attach(self, wanted: Path | None) -> None:
        """Opens a second database, which lasts for one run, or until that is wound up."""
        self._execute("ATTACH CAST(? AS TEXT) AS run", os.fsencode(wanted or ""))
        self._database.executescript(_RUN_SETUP)

    def close(self) -> None:
        self._database.close()

    @property
    def is_empty(self) -> bool:
        return self._execute("SELECT 1 FROM records LIMIT 1") is None

    def want(self, position: int, name: str, key: str) -> None:
        """Gives a result its place in this run's frames, for when it is on file."""
        self._execute("REPLACE INTO wanted VALUES (?, ?, ?)", position, name, key)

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
        with self._lock:
            return _frame(RESULTS, self._wanted(", ".join(RESULTS)))

    def details(self) -> dict[str, pl.DataFrame]:
        """The statistics and the `SOLUTIONS` of all wanted results."""
        with self._lock:
            return {"stats": self._stats()} | {part: self._solutions(part) for part in SOLUTIONS}

    def _solutions(self, part: str) -> pl.DataFrame:
        records = self._wanted(f"name, COALESCE({part}, '[]')")
        rows = ((name, *item) for name, items in records for item in json.loads(items))
        return _frame(SOLUTIONS[part], rows)

    def _stats(self) -> pl.DataFrame:
        """A row for each wanted result. One from before format 3 has only its name."""
        records = self._wanted("name, COALESCE(stats, '{}')")
        rows = ({"name": name, **json.loads(stats)} for name, stats in records)
        pieces = [pl.DataFrame(schema=STATS)]
        while chunk := list(islice(rows, _CHUNK)):
            pieces.append(pl.from_dicts(chunk, infer_schema_length=None))
        no_time = pl.when(pl.col("seconds_total").is_not_null()).then(0.0)
        stats = pl.concat(pieces, how="diagonal_relaxed")
        return stats.with_columns(pl.col("^seconds_.*$").fill_null(no_time))

    def _execute(self, statement: str, *values: object) -> Any:
        with self._lock:
            found = self._database.execute(statement, values).fetchall()
        return found[0] if found else None

    def _wanted(self, columns: str) -> Iterator[Any]:
        """The wanted records in order. Hold the lock while reading them."""
        return self._database.execute(
            f"SELECT {columns} FROM wanted JOIN records USING (name, key) ORDER BY position"
        )


def _frame(schema: pl.Schema, rows: Iterator[Any]) -> pl.DataFrame:
    pieces = [pl.DataFrame(schema=schema)]
    while chunk := list(islice(rows, _CHUNK)):
        pieces.append(pl.DataFrame(chunk, schema, orient="row"))
    return pl.concat(pieces)
