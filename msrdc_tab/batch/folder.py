"""A batch's folder: whose it is, who may write to it, and what it holds."""

import hashlib
import json
import math
import os
import re
import shutil
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import polars as pl
from filelock import FileLock, Timeout

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.paths import is_device
from msrdc_tab.base.writing import WriteError, drafting, replacing, write_file
from msrdc_tab.batch.journal import RESULTS, Journal
from msrdc_tab.tables.manifest import MANIFEST

_FORMAT = "msrdc-tab batch"
_VERSION = 3
"""The journal upgrades the records of older versions."""
_MARKER = "batch.json"
_JOURNAL = "journal.sqlite"
_LOCK = ".batch-lock"
_STAGING = ".batch-staging"
"""What belongs to one run. If it is there and nobody holds the lock, a run was left unpublished."""
_WANTED = f"{_STAGING}/wanted.sqlite"
_CARRIED = f"{_STAGING}/carried.parquet"
_RESUME = "mend that and run the batch again, which resumes"
_RESULTS = "results.parquet"
_SINCE = {
    **dict.fromkeys((_JOURNAL, _RESULTS, "balls.parquet", "tables"), 1),
    "uncovered.parquet": 2,
    **dict.fromkeys(("stats.parquet", "sites.parquet"), 3),
}
"""What a batch writes, and the version that brought it."""


@dataclass(frozen=True)
class Folder:
    path: Path | None
    """None for a batch that keeps nothing."""
    journal: Journal

    def begin(self, carried: pl.DataFrame | None) -> None:
        """Notes the cases' own columns, so that `wind_up` can publish if the run is killed."""
        if self.path is not None:
            write_file(self.path / _CARRIED, _parquet(pl.DataFrame(carried)))

    def publish(self, carried: pl.DataFrame | None, *, tables: bool | None) -> pl.DataFrame:
        """Writes the parquet files from the journal, and returns the results.

        Where `tables` is None, the results have that column if it names any.
        """
        results = self.journal.results()
        if not (results["tables"].count() if tables is None else tables):
            results = results.drop("tables")
        if carried is not None and carried.width:
            results = _beside(results, carried)
        if self.path is None:
            return results
        frames = {"results": results, **self.journal.details()}
        # All are drafted before the first moves in, and none is missing even for a moment.
        with ExitStack() as stack:
            for name, frame in frames.items():
                draft = stack.enter_context(replacing(self.path / f"{name}.parquet"))
                draft.write_bytes(_parquet(frame))
        return results

    def write_tables(self, name: str, files: Mapping[str, bytes]) -> str:
        """Replaces the instance's export, and returns its path within the folder."""
        assert self.path is not None
        place = f"tables/{_file_name(name)}"
        export = self.path / place
        with drafting(export) as draft:
            for inner, content in files.items():
                draft.write(inner, content)
            earlier = [*export.glob("*.parquet"), *export.glob("rows/*.parquet")]
            obsolete = [path.relative_to(export).as_posix() for path in earlier]
            self.journal.forget_tables(name)
            draft.commit(sorted(files, key=lambda inner: inner == MANIFEST), obsolete)
        return place

    def has(self, place: str | None) -> bool:
        return self.path is not None and place is not None and (self.path / place).is_dir()


def wind_up(path: Path) -> str | None:
    """Publishes the results of a batch that could not do so. Says so, or what stood in the way."""
    if not ((path / _MARKER).is_file() and (path / _STAGING).is_dir()):
        return None
    try:
        with open_folder(path, afresh=False) as folder:
            carried = None
            if (path / _CARRIED).exists():
                carried = pl.read_parquet((path / _CARRIED).read_bytes())
            elif (path / _RESULTS).exists():
                return None  # The run had not begun to solve.
            else:
                folder.journal.want_latest()  # Earlier releases kept no list of a run's cases.
            count = folder.publish(carried, tables=None).height
    except InputError as error:
        if not (path / _RESULTS).exists():
            raise InputError(f"{path} has no {_RESULTS} yet, and {error}") from None
        return f"The latest results may be missing, since {error}."
    return (
        f"The batch failed or was killed with {count:,} of its cases finished. "
        "Run it again for the rest."
    )


@contextmanager
def open_folder(path: Path | None, *, afresh: bool = True) -> Iterator[Folder]:
    """The folder, made if need be, and locked against other runs until the block ends."""
    # SQLite and polars would take a relative path such as "file:x" for an address.
    path = path and path.absolute()
    with ExitStack() as stack:
        try:
            if path is not None:
                _claim(path, stack)
            tidying = stack.enter_context(ExitStack())
            journal = stack.enter_context(closing(Journal(path and path / _JOURNAL)))
            if path is not None:
                if afresh:
                    shutil.rmtree(path / _STAGING, ignore_errors=True)
                (path / _STAGING).mkdir(exist_ok=True)
                tidying.callback(shutil.rmtree, path / _STAGING, ignore_errors=True)
            journal.attach(path and path / _WANTED)
        except Timeout:
            raise InputError(
                f"another batch is running in {path}: wait for it to end, or use another folder"
            ) from None
        except OSError as error:
            raise InputError(f"cannot use {path} as a folder: {error.strerror}") from None
        except sqlite3.Error as error:
            raise _journal_error("open", path, error) from None
        try:
            yield Folder(path, journal)
        except WriteError as error:
            tidying.pop_all()  # The staging folder stays, so that `wind_up` publishes later.
            error.strerror = f"{error.strerror}. {_JOURNAL} keeps the results: {_RESUME}"
            raise
        except sqlite3.Error as error:
            tidying.pop_all()
            raise _journal_error("keep results in", path, error) from error


def own_files(path: Path) -> tuple[str, ...]:
    """The names that a batch has taken in this folder."""
    return (_MARKER, f"{_JOURNAL}-wal", *_SINCE) if (path / _MARKER).exists() else ()


def own_frames(path: Path) -> list[Path]:
    """The batch's parquet files. An older folder may hold a user's under a later one's name."""
    version = _stated_version(path / _MARKER) or _VERSION
    return [file for file in path.glob("*.parquet") if _SINCE.get(file.name, math.inf) <= version]


def _journal_error(action: str, path: Path | None, error: sqlite3.Error) -> InputError:
    """Only a journal that is damaged is worth deleting."""
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
            remedy = "another program has it open. Close that, and try again. No result is lost"
        case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_NOTADB:
            remedy = "restore it, or delete it to solve everything again"
        case _:
            remedy = f"see if the disk is full or read-only, {_RESUME}"
    place = f"{_JOURNAL} in {path}" if path else "a temporary file"
    return InputError(f"cannot {action} {place} ({error}): {remedy}")


def _claim(path: Path, stack: ExitStack) -> None:
    path.mkdir(parents=True, exist_ok=True)
    # The marker is written first and looked for last, so a run that is starting is no stranger.
    present = [name for name in _SINCE if os.path.lexists(path / name)]
    version = _stated_version(path / _MARKER)
    if foreign := [name for name in present if _SINCE[name] > version]:
        raise InputError(
            f"{path} holds {foreign[0]}, and no {_MARKER} shows that a batch wrote it. "
            "Batches write to that name: use another folder, or move it away"
        )
    stack.enter_context(FileLock(path / _LOCK, timeout=0))
    # The marker changes before the journal, so an older release never meets a newer journal.
    if version != _VERSION:
        marker = json.dumps({"format": _FORMAT, "version": _VERSION})
        write_file(path / _MARKER, f"{marker}\n".encode())


def _stated_version(marker: Path) -> int:
    """0 where there is no marker."""
    try:
        stated = json.loads(marker.read_bytes())
    except FileNotFoundError:
        return 0
    except ValueError:
        stated = None
    if not isinstance(stated, dict) or stated.get("format") != _FORMAT:
        raise InputError(f"{marker} was not written by a batch: use another folder")
    if stated.get("version") not in range(1, _VERSION + 1):
        raise InputError(
            f"{marker.parent} has format version {stated.get('version')}, and this msrdc-tab "
            f"knows those up to {_VERSION}: upgrade it, or use another folder"
        )
    return int(stated["version"])


def _parquet(frame: pl.DataFrame) -> bytes:
    file = BytesIO()
    frame.write_parquet(file)
    return file.getvalue()


def _file_name(name: str) -> str:
    """A name that is valid on any system, stays inside the folder, and is unique in any case."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_.-]{0,99}(?<!\.)", name) and not is_device(name):
        return name
    digest = hashlib.sha256(name.encode()).hexdigest()[:12]
    return f"{re.sub(r'[^A-Za-z0-9_-]', '_', name)[:80]}+{digest}"


def _beside(results: pl.DataFrame, carried: pl.DataFrame) -> pl.DataFrame:
    """The results with the cases' own columns, of which any with a result's name gets a prefix."""
    for column in RESULTS.names()[1:]:
        if column in carried.columns:
            free = column
            while free in carried.columns:
                free = f"case_{free}"
            carried = carried.rename({column: free})
    return results.join(carried, on="name", how="left", maintain_order="left")
