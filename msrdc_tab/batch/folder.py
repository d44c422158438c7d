"""A batch's folder: whose it is, who may write to it, and how files get there whole."""

import hashlib
import json
import os
import re
import shutil
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import polars as pl
from filelock import FileLock, Timeout

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.paths import is_device
from msrdc_tab.batch.journal import RESULTS, SOLUTIONS, Journal

_FORMAT = "msrdc-tab batch"
_VERSION = 2
"""Version 2 added warnings, gaps and uncovered clients. The journal upgrades older records."""
_MARKER = "batch.json"
_JOURNAL = "journal.sqlite"
_LOCK = ".batch-lock"
_STAGING = ".batch-staging"
"""Drafts, and what belongs to one run. If it is there and nobody holds the lock, one was killed."""
_WANTED = f"{_STAGING}/wanted.sqlite"
_CARRIED = f"{_STAGING}/carried.parquet"
_RESULTS = "results.parquet"
_UNCOVERED = "uncovered.parquet"
_CONTENTS = (_JOURNAL, _RESULTS, "balls.parquet", _UNCOVERED, "tables")


@dataclass(frozen=True)
class Folder:
    path: Path | None
    """None for a batch that keeps nothing."""
    journal: Journal

    def begin(self, carried: pl.DataFrame | None) -> None:
        """Notes the cases' own columns, so that `wind_up` can publish if the run is killed."""
        self._write_frame(_CARRIED, pl.DataFrame() if carried is None else carried)

    def publish(self, carried: pl.DataFrame | None, *, tables: bool | None) -> pl.DataFrame:
        """Writes the parquet files from the journal, and returns the results.

        Where `tables` is None, the results have that column if it names any.
        """
        results = self.journal.results()
        if not (results["tables"].count() if tables is None else tables):
            results = results.drop("tables")
        if carried is not None and carried.width:
            results = _beside(results, carried)
        for part in SOLUTIONS if self.path else ():
            self._write_frame(f"{part}.parquet", self.journal.solutions(part))
        self._write_frame(_RESULTS, results)
        return results

    def write_tables(self, name: str, files: Mapping[str, bytes]) -> str:
        """Replaces the instance's export, and returns its path within the folder."""
        assert self.path is not None
        place = f"tables/{_file_name(name)}"
        draft, old = self.path / _STAGING / "new", self.path / _STAGING / "old"
        draft.mkdir()
        for inner, content in files.items():
            (draft / inner).parent.mkdir(parents=True, exist_ok=True)
            _write_durably(draft / inner, content)
        self.journal.forget_tables(name)
        (self.path / "tables").mkdir(exist_ok=True)
        if (self.path / place).exists():
            (self.path / place).rename(old)
        draft.rename(self.path / place)
        shutil.rmtree(old, ignore_errors=True)
        return place

    def has(self, place: str | None) -> bool:
        return self.path is not None and place is not None and (self.path / place).is_dir()

    def _write_frame(self, name: str, frame: pl.DataFrame) -> None:
        if self.path is not None:
            draft = self.path / _STAGING / "draft.parquet"
            with draft.open("wb") as file:
                frame.write_parquet(file)
            draft.replace(self.path / name)


def wind_up(path: Path) -> str | None:
    """Publishes the results of a batch that was killed. Says so, or what stood in the way."""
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
    return f"The batch was killed with {count:,} of its cases finished. Run it again for the rest."


@contextmanager
def open_folder(path: Path | None, *, afresh: bool = True) -> Iterator[Folder]:
    """The folder, made if need be, and locked against other runs until the block ends."""
    # SQLite and polars would take a relative path such as "file:x" for an address.
    path = path and path.absolute()
    with ExitStack() as stack:
        try:
            if path is not None:
                _claim(path, stack, afresh)
            journal = Journal(path and path / _JOURNAL, path and path / _WANTED)
            stack.enter_context(closing(journal))
        except Timeout:
            raise InputError(
                f"another batch is running in {path}: wait for it to end, or use another folder"
            ) from None
        except OSError as error:
            raise InputError(f"cannot use {path} as a folder: {error.strerror}") from None
        except sqlite3.Error as error:
            raise InputError(
                f"cannot open {_JOURNAL} in {path} ({error}): "
                "restore it, or delete it to solve everything again"
            ) from None
        yield Folder(path, journal)


def own_files(path: Path) -> tuple[str, ...]:
    """The names that a batch has taken in this folder."""
    return (_MARKER, f"{_JOURNAL}-wal", *_CONTENTS) if (path / _MARKER).exists() else ()


def _claim(path: Path, stack: ExitStack, afresh: bool) -> None:
    path.mkdir(parents=True, exist_ok=True)
    # The marker is written first and looked for last, so a run that is starting is no stranger.
    present = [name for name in _CONTENTS if os.path.lexists(path / name)]
    version = _stated_version(path / _MARKER) if (path / _MARKER).exists() else None
    if version is None and present:
        raise InputError(
            f"{path} holds {present[0]}, but no {_MARKER} to show that a batch wrote it: "
            "use another folder, or move that away"
        )
    if version == 1 and _UNCOVERED in present:
        raise InputError(
            f"{path} holds an {_UNCOVERED} that no batch wrote, and batches now write a file of "
            "that name: move it away"
        )
    stack.enter_context(FileLock(path / _LOCK, timeout=0))
    if afresh:
        shutil.rmtree(path / _STAGING, ignore_errors=True)
    (path / _STAGING).mkdir(exist_ok=True)
    stack.callback(shutil.rmtree, path / _STAGING, ignore_errors=True)
    # The marker changes before the journal, so an older release never meets a newer journal.
    if version != _VERSION:
        draft = path / _STAGING / _MARKER
        _write_durably(draft, json.dumps({"format": _FORMAT, "version": _VERSION}).encode() + b"\n")
        draft.replace(path / _MARKER)


def _stated_version(marker: Path) -> int:
    try:
        stated = json.loads(marker.read_bytes())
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


def _write_durably(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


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
