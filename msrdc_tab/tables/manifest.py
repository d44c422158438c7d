"""manifest.json, which says what an export is. docs/export-format.md is the specification."""

import json
from pathlib import Path
from typing import Any

from msrdc_tab.base.errors import InputError

Manifest = dict[str, Any]

FORMAT = "msrdc-tab tables"
VERSION = 1
MANIFEST = "manifest.json"
FRAMES = ("nodes", "dropped", "trace", "balls", "vertices", "edges")
"""The small frames, one file each. The rows are in parts."""
_FURTHER = ("pool", "cuts", "sites", "plans")
"""An export has those of these that its manifest lists."""

_SHAPE = {
    "id": str,
    "prune": str,
    "partial": bool,
    "instance": dict,
    "result": dict,
    "parts": list,
}


def part_name(number: int) -> str:
    return f"rows/part-{number:05d}.parquet"


def frame_names(manifest: Manifest) -> list[str]:
    return [*FRAMES, *(name for name in _FURTHER if name in manifest.get("frames", ()))]


def file_names(manifest: Manifest) -> list[str]:
    """Every file of an export, with the manifest last."""
    parts = map(part_name, range(len(manifest["parts"])))
    return [*(f"{name}.parquet" for name in frame_names(manifest)), *parts, MANIFEST]


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        fault = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise InputError(
            f"{folder} is not an export of tables: {fault}. Make one with `solve --tables DIR`"
        )
    try:
        manifest = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON ({error}): export to a new folder") from None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise InputError(f"{path} does not describe an export of tables: choose another folder")
    if manifest.get("version") != VERSION:
        raise InputError(
            f"{folder} has format version {manifest.get('version')!r}, and this release knows "
            f"version {VERSION}: upgrade msrdc-tab"
        )
    for key, kind in _SHAPE.items():
        if not isinstance(manifest.get(key), kind):
            raise InputError(f"{path} is damaged: it lacks a valid {key!r}. Export to a new folder")
    return manifest
