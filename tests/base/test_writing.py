"""An output replaces the old one whole or not at all."""

import os
import shutil
from pathlib import Path

import pytest

from msrdc_tab.base.writing import WriteError, drafting, recover, replacing, write_file

OLD = {"a": b"old a", "rows/gone": b"old rows", "last": b"old last", "notes": b"the user's"}
NEW = {"a": b"new a", "rows/more": b"new rows", "last": b"new last"}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def commit(folder, files, obsolete=()):
    with drafting(folder) as draft:
        for name, content in files.items():
            draft.write(name, content)
        draft.commit(list(files), obsolete)


def test_a_failed_write_leaves_the_old_file_and_names_it(tmp_path):
    write_file(file := tmp_path / "new" / "plan.csv", b"old")
    with (
        pytest.raises(WriteError, match=r"new.plan\.csv: No space") as caught,
        replacing(file) as draft,
    ):
        draft.write_bytes(b"ne")
        raise OSError(28, "No space left on device", str(draft))
    assert caught.value.errno == 28
    assert (list(file.parent.iterdir()), file.read_bytes()) == ([file], b"old")


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_a_link_stays_a_link_and_a_private_file_private(tmp_path):
    write_file(file := tmp_path / "file", b"old")
    file.chmod(0o600)
    (link := tmp_path / "link").symlink_to(file)
    write_file(link, b"new")
    assert (link.is_symlink(), file.read_bytes()) == (True, b"new")
    assert file.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("step", range(7))
def test_a_commit_that_fails_or_is_killed_at_any_step_is_undone(step, tmp_path, monkeypatch):
    folder, killed, moves, move = tmp_path / "out", tmp_path / "killed", [], Path.replace
    commit(folder, OLD)

    def failing(source, target):
        moves.append(source)
        if len(moves) == step + 1:
            shutil.copytree(folder, killed, ignore=shutil.ignore_patterns("lock", "*writing-*"))
            raise OSError(5, "Input/output error")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(WriteError):
        commit(folder, NEW, ["rows/gone"])
    assert contents(folder) == OLD
    recover(killed)
    assert {name: data for name, data in contents(killed).items() if name[0] != "."} == OLD
    commit(killed, NEW, ["rows/gone"])
    assert contents(killed) == NEW | {"notes": OLD["notes"]}


def test_two_runs_cannot_write_to_one_folder(tmp_path):
    with drafting(tmp_path / "out"), pytest.raises(WriteError, match="another run"):
        commit(tmp_path / "out", NEW)
    assert list(tmp_path.iterdir()) == []
