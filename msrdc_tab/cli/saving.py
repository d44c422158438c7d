"""What `--out` writes: a folder of CSV files, or a map."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from msrdc_tab.base.writing import drafting
from msrdc_tab.cli.output import check_writable, csv_text

if TYPE_CHECKING:
    import polars as pl

    from msrdc_tab import Coverage, Instance, Result

MAPS = (".geojson", ".gpkg")
_FRAMES = ("balls", "assignment", "uncovered")
_REPORT = (
    *("plan_sites", "plan_clients", "plan_totals", "plan_districts"),
    *("site_costs", "plans_within"),
)
"""The files that only some runs write. Any other run removes them, as they would mislead."""


def is_map(out: Path) -> bool:
    return out.suffix.lower() in MAPS and not out.is_dir()


def check_out(out: Path, inputs: tuple[object, ...]) -> None:
    """Refuses, before any work, a place that cannot be written to."""
    for file in [out] if is_map(out) else [out / f"{name}.csv" for name in _FRAMES + _REPORT]:
        check_writable(file, "--out", inputs)


def check_mappable(out: Path | None, instance: "Instance") -> None:
    """Refuses, before a long run, a map of an instance that has no coordinates."""
    from msrdc_tab.report.coverage import check_map

    if out and is_map(out):
        check_map(out, instance)


def save_result(
    instance: "Instance",
    result: "Result",
    coverage: "Coverage",
    out: Path,
    by: str | None,
    more: "Mapping[str, pl.DataFrame] | None" = None,
) -> None:
    """`more` are further files for a folder. A map takes the one called "site_costs"."""
    from msrdc_tab.report.coverage import write_map

    more = dict(more or {})
    if is_map(out):
        write_map(coverage, out, more.get("site_costs"))
    else:
        frames = result_frames(instance, result, coverage) | report_frames(instance, coverage, by)
        write_folder(frames | more, out, _REPORT)


def write_folder(
    frames: "Mapping[str, pl.DataFrame]", out: Path, obsolete: Sequence[str] = ()
) -> None:
    """A CSV file for each frame, of which the first arrives last. The files of the obsolete
    names, which an earlier run may have written, go."""
    with drafting(out) as draft:
        for name, frame in frames.items():
            draft.write(f"{name}.csv", csv_text(frame, is_read_back=True).encode())
        names = [f"{name}.csv" for name in frames]
        draft.commit(names[::-1], [f"{name}.csv" for name in obsolete])


def has_own_rows(instance: "Instance") -> bool:
    """Whether the user gave coordinates or columns that a result's own frames would drop."""
    from msrdc_tab.model.instance import indexed
    from msrdc_tab.report.places import is_located

    network = indexed(instance).network
    return is_located(network) or any(rows.says_more for rows in (network.rows or {}).values())


def result_frames(
    instance: "Instance", result: "Result", coverage: "Coverage"
) -> "dict[str, pl.DataFrame]":
    """The frames of a result, with a row for each of the user's and their columns at the end."""
    from msrdc_tab.report.coverage import has_plan

    if not has_own_rows(instance):
        return {name: getattr(result, name) for name in _FRAMES}
    left = left_out(coverage)
    return {
        "balls": coverage.facilities,
        "assignment": coverage.clients.filter("covered").drop("covered"),
        "uncovered": left if has_plan(result) else left.clear(),
    }


def left_out(coverage: "Coverage") -> "pl.DataFrame":
    """The rows of the uncovered clients, each with its penalty."""
    import polars as pl

    left = coverage.clients.filter(~pl.col("covered"))
    left = left.drop("covered", "facility", "distance", "facility_id", strict=False)
    if "penalty" not in left:
        left = left.insert_column(1, pl.Series("penalty", [math.inf] * left.height, pl.Float64))
    return left


def report_frames(
    instance: "Instance", coverage: "Coverage", by: str | None
) -> "dict[str, pl.DataFrame]":
    """What a planner gets besides. Nothing, if there are no people, rows or plans to tell of."""
    is_plain = instance.penalty is None and not has_own_rows(instance) and by is None
    if is_plain and coverage.totals.height == 1:
        return {}
    frames = {
        "plan_sites": coverage.sites,
        "plan_clients": coverage.clients,
        "plan_totals": coverage.totals,
    }
    return frames if by is None else frames | {"plan_districts": coverage.by(by)}
