"""Writing an export so that it replaces an earlier one whole or not at all, and nothing else."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

import polars as pl
from filelock import FileLock, Timeout

from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.paths import user_path
from msrdc_tab.tables.manifest import MANIFEST, Manifest, file_names, part_name, read_manifest

_WORKSHOP = ".msrdc-tab-writing"


class Draft:
    """An export in the making. It lies inside its folder, so that moving it in only renames."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._new, self._old = folder / _WORKSHOP / "new", folder / _WORKSHOP / "old"

    def write_part(self, number: int, data: bytes) -> Path:
        path = self._new / part_name(number)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        return path

    def commit(self, manifest: Manifest, frames: Mapping[str, pl.DataFrame]) -> None:
        """Completes the export and moves it in. The manifest leaves first and arrives last, so
        a folder that has one is never a mix of two exports."""
        for name, frame in frames.items():
            if name == "trace" and not frame["penalties"].count():
                frame = frame.drop("penalties")  # As in the rows of a run without penalties.
            with (self._new / f"{name}.parquet").open("wb") as file:
                frame.write_parquet(file)
        (self._new / MANIFEST).write_text(json.dumps(manifest, indent=2, allow_nan=False) + "\n")
        earlier = _replaceable(self.folder)
        self._old.mkdir()
        for name in reversed(earlier):
            _move(name, self.folder, self._old)
        for name in file_names(manifest):
            _move(name, self._new, self.folder)

    def clear(self) -> None:
        """Undoes a commit that stopped half way, also a killed process's, and drops the draft."""
        if self._old.exists() and (self._new / MANIFEST).exists():
            for name in file_names(read_manifest(self._new)):
                if not (self._new / name).exists():
                    _move(name, self.folder, self._new)
            if (self._old / MANIFEST).exists():
                for name in file_names(read_manifest(self._old)):
                    _move(name, self._old, self.folder)
        for place in (self._old, self._new):
            shutil.rmtree(place, ignore_errors=True)


@contextmanager
def drafting(place: str | PathLike[str]) -> Iterator[Draft]:
    """Checks and locks a folder. Unless the draft is committed, the folder stays as it was."""
    folder = user_path(place).absolute()
    workshop, existed = folder / _WORKSHOP, folder.exists()
    lock, draft = FileLock(workshop / "lock", timeout=0), Draft(folder)
    if not workshop.exists():
        _replaceable(folder)
    try:
        workshop.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"another run is writing to {folder}: wait, or choose another") from None
    except OSError as error:
        raise InputError(f"cannot write to {folder} ({error.strerror}): choose another") from None
    try:
        draft.clear()
        _replaceable(folder)
        yield draft
    finally:
        try:
            draft.clear()
        finally:
            lock.release()
        with suppress(OSError):
            (workshop / "lock").unlink(missing_ok=True)
            workshop.rmdir()
            if not existed:
                folder.rmdir()  # Only an empty one goes.


def existing_export(place: str | PathLike[str]) -> tuple[Path, Manifest]:
    """An export's folder and manifest, after undoing a commit whose process was killed."""
    folder = user_path(place).absolute()
    if not (folder / MANIFEST).exists() and (folder / _WORKSHOP / "old").exists():
        with drafting(folder):
            pass
    return folder, read_manifest(folder)


def _replaceable(folder: Path) -> list[str]:
    """The files of the export in a folder. Refuses a folder that holds something else instead."""
    if not folder.exists():
        return []
    if not folder.is_dir():
        raise InputError(f"{folder} is a file: the tables need a new or empty folder")
    if (folder / MANIFEST).exists():
        own = file_names(read_manifest(folder))
        parts = {f"rows/{path.name}" for path in folder.glob("rows/*.parquet")}
        foreign = parts.difference(own).union(name for name in own if (folder / name).is_dir())
    else:
        own, foreign = [], {path.name for path in folder.iterdir() if path.name[0] != "."}
        if (folder / "rows").is_dir() and not any((folder / "rows").iterdir()):
            foreign.remove("rows")
    if foreign:
        raise InputError(
            f"{folder} holds {listing(sorted(foreign), 3)}, which no export of tables put there: "
            "choose a new or empty folder"
        )
    return own


def _move(name: str, source: Path, target: Path) -> None:
    if (source / name).exists():
        (target / name).parent.mkdir(exist_ok=True)
        (source / name).rename(target / name)
