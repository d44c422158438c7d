"""What `--out` writes: a folder of CSV files, or a map."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from msrdc_tab.base.writing import drafting
from msrdc_tab.cli.output import check_writable, csv_text

if TYPE_CHECKING:
    import polars as pl

    from msrdc_tab import Instance, Result

MAPS = (".geojson", ".gpkg")
_FRAMES = ("balls", "assignment", "uncovered")


def _is_map(out: Path) -> bool:
    return out.suffix.lower() in MAPS and not out.is_dir()


def check_out(out: Path, inputs: tuple[object, ...]) -> None:
    """Refuses, before any work, a place that cannot be written to."""
    for file in [out] if _is_map(out) else [out / f"{name}.csv" for name in _FRAMES]:
        check_writable(file, "--out", inputs)


def check_mappable(out: Path | None, instance: "Instance") -> None:
    """Refuses, before a long run, a map of an instance that has no coordinates."""
    from msrdc_tab.report.coverage import check_map

    if out and _is_map(out):
        check_map(out, instance)


def save_result(instance: "Instance", result: "Result", out: Path) -> None:
    from msrdc_tab.report.coverage import Coverage

    if _is_map(out):
        Coverage(instance, result).write(out)
    else:
        write_folder(result_frames(instance, result), out)


def write_folder(frames: "Mapping[str, pl.DataFrame]", out: Path) -> None:
    """A CSV file for each frame. The first is the last to arrive."""
    with drafting(out) as draft:
        for name, frame in frames.items():
            draft.write(f"{name}.csv", csv_text(frame).encode())
        draft.commit([f"{name}.csv" for name in frames][::-1])


def has_own_rows(instance: "Instance") -> bool:
    """Whether the user gave coordinates or columns that a result's own frames would drop."""
    from msrdc_tab.model.instance import indexed
    from msrdc_tab.report.places import is_located

    network = indexed(instance).network
    return is_located(network) or any(rows.says_more for rows in (network.rows or {}).values())


def result_frames(instance: "Instance", result: "Result") -> "dict[str, pl.DataFrame]":
    """The frames of a result, with a row for each of the user's and their columns at the end."""
    import polars as pl

    from msrdc_tab.report.coverage import Coverage

    if not has_own_rows(instance):
        return {name: getattr(result, name) for name in _FRAMES}
    coverage = Coverage(instance, result)
    clients, is_solved = coverage.clients, result.cost is not None or result.uncovered.height > 0
    left = clients.filter(~pl.col("covered") & is_solved).drop("covered", "facility", "distance")
    if "penalty" not in left:
        left = left.insert_column(1, pl.Series("penalty", [math.inf] * left.height, pl.Float64))
    return {
        "balls": coverage.facilities,
        "assignment": clients.filter("covered").drop("covered"),
        "uncovered": left.drop("facility_id", strict=False),
    }
