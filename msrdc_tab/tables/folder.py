"""An export's folder. Writing one replaces an earlier export, and nothing else."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

import polars as pl

from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.paths import user_path
from msrdc_tab.base.writing import Draft, drafting, recover
from msrdc_tab.tables.manifest import MANIFEST, Manifest, file_names, frame_names, read_manifest
from msrdc_tab.tables.rows import packed, scan_export


@contextmanager
def exporting(place: str | PathLike[str]) -> Iterator[Draft]:
    """Checks and locks a folder. Unless the draft is committed, the folder stays as it was."""
    folder = user_path(place).absolute()
    recover(folder)
    _replaceable(folder)
    with drafting(folder) as draft:
        yield draft


def commit(draft: Draft, manifest: Manifest, frames: Mapping[str, pl.DataFrame]) -> None:
    """Completes an export whose rows are in the draft, and moves it in."""
    for name, frame in frames.items():
        if name == "trace" and not frame["penalties"].count():
            frame = frame.drop("penalties")  # As in the rows of a run without penalties.
        draft.write(f"{name}.parquet", packed(frame))
    draft.write(MANIFEST, (json.dumps(manifest, indent=2, allow_nan=False) + "\n").encode())
    draft.commit(file_names(manifest), obsolete=_replaceable(draft.folder))


def existing_export(place: str | PathLike[str]) -> tuple[Path, Manifest]:
    """An export's folder and manifest, after undoing a commit whose process was killed."""
    folder = user_path(place).absolute()
    if not (folder / MANIFEST).exists():
        recover(folder)
    return folder, read_manifest(folder)


def small_frames(folder: Path, manifest: Manifest) -> dict[str, pl.LazyFrame]:
    """All frames of an export but its rows."""
    frames = {n: scan_export(folder / f"{n}.parquet", n) for n in frame_names(manifest)}
    if "paper_rows" not in frames["nodes"].collect_schema():
        frames["nodes"] = with_paper_rows(frames["nodes"], frames["vertices"], manifest)
    return frames


def with_paper_rows(
    nodes: pl.LazyFrame, vertices: pl.LazyFrame, manifest: Manifest
) -> pl.LazyFrame:
    """The paper's table has each client or facility as c, in both directions, and each k from 0."""
    named = vertices.select(slots=2.0 * (pl.col("client") | pl.col("facility")).sum())
    size = pl.col("slots") ** pl.col("bag").list.len() * (manifest["instance"]["k"] + 1.0)
    nodes = nodes.join(named, how="cross", maintain_order="left")
    return nodes.with_columns(paper_rows=size).drop("slots")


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
