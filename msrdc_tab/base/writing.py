"""How every output is written: as a draft, which then replaces the old one whole or not at all.

`replacing` does that for one file, and `drafting` for several that belong together in a folder.
"""

import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from msrdc_tab.base.errors import InputError

WORKSHOP = ".msrdc-tab-writing"
"""The hidden folder for drafts. It lies beside their places, so that they are only renamed."""


class WriteError(OSError, InputError):
    """An output could not be written. What was there before is unchanged."""

    result: Any = None
    """The result of the run, if it got so far."""

    def __str__(self) -> str:
        return f"cannot write to {self.filename}: {self.strerror}"


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Turns an `OSError` from inside into a `WriteError` that names this path, and not a draft."""
    try:
        yield
    except WriteError:
        raise
    except OSError as error:
        raise WriteError(error.errno, error.strerror or str(error), str(path)) from None


def write_file(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Where to write a file that takes the place of `path` if the block ends without an error."""
    with blaming(path):
        if (
            path.exists() and not path.is_file()
        ):  # Such as /dev/stdout, which holds nothing to lose.
            yield path
            return
        target = path.resolve()  # A link stays a link.
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=f"{WORKSHOP}-", dir=target.parent) as workshop:
            draft = Path(workshop, target.name)
            yield draft
            _finish(draft, target)
            draft.replace(target)


class Draft:
    """Files that are to enter a folder together. Their names are relative to it, with slashes."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._new, self._old, self._list = (folder / WORKSHOP / n for n in ("new", "old", "list"))

    def write(self, name: str, content: bytes) -> Path:
        """Adds a file, and returns where it lies until the commit."""
        path = self._new / name
        with blaming(self.folder / name):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            _finish(path, self.folder / name)
        return path

    def commit(self, names: Sequence[str], obsolete: Sequence[str] = ()) -> None:
        """Moves these files in, and the obsolete ones out. The last of the names leaves first
        and arrives last, so a folder that has it is never a mix of old and new."""
        with blaming(self.folder):
            for unwanted in set(_files(self._new)).difference(names):
                (self._new / unwanted).unlink()
            write_file(self._list, json.dumps(list(names)).encode())
            self._old.mkdir()
            for name in dict.fromkeys([*reversed(names), *obsolete]):
                if not (self.folder / name).is_dir():  # A folder in the way is not ours to drop.
                    _move(name, self.folder, self._old)
            for name in names:
                _move(name, self._new, self.folder)

    def clear(self) -> None:
        """Undoes a commit that stopped half way, also a killed process's, and drops the draft."""
        if self._old.exists() and _files(self._new):
            names = json.loads(self._list.read_bytes()) if self._list.exists() else []
            for name in names:
                if not (self._new / name).exists():
                    _move(name, self.folder, self._new)
            for name in sorted(_files(self._old), key=lambda name: [name] == names[-1:]):
                _move(name, self._old, self.folder)
        for place in (self._old, self._new):
            shutil.rmtree(place, ignore_errors=True)
        self._list.unlink(missing_ok=True)


@contextmanager
def drafting(folder: Path) -> Iterator[Draft]:
    """Makes and locks a folder. Unless the draft is committed, the folder stays as it was."""
    from filelock import FileLock, Timeout

    workshop, existed = folder / WORKSHOP, folder.exists()
    lock, draft = FileLock(workshop / "lock", timeout=0), Draft(folder)
    with blaming(folder):
        workshop.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise OSError("another run is writing there: wait, or choose another") from None
    try:
        draft.clear()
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


def recover(folder: Path) -> None:
    """Before a folder is read: undoes a commit whose process was killed."""
    if (folder / WORKSHOP / "old").exists():
        with drafting(folder):
            pass


def _finish(draft: Path, target: Path) -> None:
    """Brings the draft to the disk, which may only now turn out to be full."""
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    with suppress(OSError):  # There may be no old file, or no permissions on this disk.
        shutil.copymode(target, draft)


def _files(folder: Path) -> list[str]:
    return [path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir()]


def _move(name: str, source: Path, target: Path) -> None:
    if (source / name).exists():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).replace(target / name)
