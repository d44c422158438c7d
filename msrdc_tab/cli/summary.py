"""The summary of a result: some lines of facts, and then tables."""

import click
import polars as pl

from msrdc_tab import Coverage, Instance, Result
from msrdc_tab.cli import output, saving
from msrdc_tab.cli.reading import instance_facts
from msrdc_tab.report.columns import appended_column, site_names
from msrdc_tab.report.coverage import has_plan, share_text
from msrdc_tab.report.places import id_column

_MOST_ROWS, _MOST_LETTERS = 30, 60


def print_summary(instance: Instance, result: Result, coverage: Coverage, by: str | None) -> None:
    stats, stopped = result.stats, result.status == "limit"
    passes = f"{stats.passes} {'pass' if stats.passes == 1 else 'passes'}"
    tables = f"width {stats.width}, {stats.rows:,} rows in {passes}"
    output.print_facts(
        {
            "status": result.status,
            "reason": result.reason,
            "cost": "no solution found" if stopped and result.cost is None else result.cost,
            "lower bound": result.lower_bound if stopped else None,
            "gap": f"{result.gap:.2%}" if stopped and result.gap is not None else None,
            "start": _gain(result),
            **(_plan_facts(instance, result, coverage) if has_plan(result) else {}),
            **instance_facts(instance),
            "tables": None if stats.width is None else tables,
            "time": f"{stats.seconds['total']:.3f} s",
        }
    )
    if not has_plan(result):
        return
    _print_rows(_sites(instance, coverage), "sites")
    _print_rows(_left_out(instance, result, coverage), "uncovered clients")
    if by is not None:
        click.echo()
        output.print_frame(readable(coverage.by(by)))
    if coverage.totals["plan"][-1] != "plan":
        click.echo()
        output.print_frame(_comparison(coverage.totals))


def readable(totals: pl.DataFrame) -> pl.DataFrame:
    """Totals with shares in per cent and short distances, and no column of nobody unreached."""
    shown = totals.with_columns(
        *map(_rounded, totals.select("^(plan_)*(mean|worst)_distance$")),
        *(
            pl.Series(c.name, [None if share is None else share_text(share) for share in c])
            for c in totals.select(pl.selectors.float() & pl.selectors.matches("^(plan_)*share$"))
        ),
    )
    is_idle = "unreached" in shown[:, 1:] and not shown["unreached"].sum()
    return shown.drop("unreached") if is_idle else shown


def _plan_facts(instance: Instance, result: Result, coverage: Coverage) -> dict[str, object]:
    before = coverage.before
    totals = coverage.totals.row(before is not None, named=True)
    has_penalties = instance.penalty is not None and result.cost is not None
    count, paid = (~coverage.clients["covered"]).sum(), output.cell(totals["penalties"])
    left = f"{count:,} client{'s' * (count != 1)}, at a penalty of {paid}" if count else "none"
    parts = f"{output.cell(totals['ball_cost'])} for facilities + {paid} in penalties"
    changes = "{opens:,} to open, {stays:,} to stay, {closes:,} to close".format(**totals)
    return {
        "uncovered": left if has_penalties else None,
        "covered": coverage if has_penalties or before else None,
        "before": before,
        "sites": changes if before else None,
        "cost parts": parts if has_penalties else None,
        "distance": _distance(totals, coverage.totals.row(0, named=True) if before else None),
    }


def _distance(now: dict[str, float], before: dict[str, float] | None) -> str | None:
    def figures(totals: dict[str, float]) -> str:
        both = pl.Series([totals["mean_distance"], totals["worst_distance"]], dtype=pl.Float64)
        mean, worst = map(output.cell, _rounded(both))
        unreached = f", no way for {count:,.12g}" if (count := totals["unreached"]) else ""
        return f"mean {mean}, worst {worst}{unreached}"

    if now["worst_distance"] is None:
        return None
    earlier = f" (before: {figures(before)})" if before else ""
    return f"to the nearest facility: {figures(now)}{earlier}"


def _rounded(distances: pl.Series) -> pl.Series:
    """With four digits, or more where they stand before the point."""
    return distances.round_sig_figs(4).zip_with(distances < 1000, distances.round())


def _sites(instance: Instance, coverage: Coverage) -> pl.DataFrame:
    """The open sites, and those that close. What changes comes first."""
    sites = coverage.sites.filter(pl.col("role") != "option")
    if coverage.before is not None:
        sites = sites.sort(appended_column(sites, "change") == "stays", maintain_order=True)
    columns, names = [sites["facility"]], site_names(sites)
    if any(name not in (f"{v}", f"at {v}") for name, v in zip(names, columns[0], strict=True)):
        columns.append(pl.Series("name", names))
    columns += [sites["radius"], sites["cost"]]
    if instance.penalty is not None:
        columns += [sites["people"], appended_column(sites, "people_only")]
    if coverage.before is not None:
        columns.append(appended_column(sites, "change"))
    return pl.DataFrame([*columns, *_places(instance, sites)])


def _left_out(instance: Instance, result: Result, coverage: Coverage) -> pl.DataFrame:
    """The uncovered clients, the dearest first."""
    if not result.uncovered.height:
        return pl.DataFrame()
    left = saving.left_out(coverage).sort("penalty", descending=True, maintain_order=True)
    columns = [left["client"].alias("uncovered")]
    if (ids := id_column(left)) is not None and ids.to_list() != left["client"].to_list():
        columns.append(ids)
    columns.append(left["penalty"])
    if saving.has_own_rows(instance):
        columns.append(_rounded(appended_column(left, "nearest_distance")))
    return pl.DataFrame([*columns, *_places(instance, left)])


def _places(instance: Instance, rows: pl.DataFrame) -> list[pl.Series]:
    if not saving.has_own_rows(instance):
        return []
    return [rows[name].round(6) for name in ("lon", "lat") if rows.schema.get(name) == pl.Float64]


def _comparison(totals: pl.DataFrame) -> pl.DataFrame:
    """The table of today and the options, without what is the same for all."""
    names = pl.col("new_sites")
    is_long = names.str.len_chars() > _MOST_LETTERS
    shown = readable(totals).with_columns(
        gap=pl.Series([None if gap is None else f"{gap:.2%}" for gap in totals["gap"]]),
        new_sites=pl.when(is_long).then(names.str.head(_MOST_LETTERS) + "...").otherwise(names),
    )
    idle = [name for name in ("closes", "ball_cost", "penalties", "gap") if not totals[name].sum()]
    if "ball_cost" in idle or "penalties" in idle:  # Then the cost has only one part.
        idle += ["ball_cost", "penalties"]
    return shown.drop("people", "stays", *set(idle))


def _print_rows(frame: pl.DataFrame, what: str) -> None:
    if frame.height:
        click.echo()
        output.print_frame(frame.head(_MOST_ROWS))
    if frame.height > _MOST_ROWS:
        click.echo(f"... {_MOST_ROWS} of {frame.height:,} {what} are shown: --out saves them all")


def _gain(result: Result) -> str | None:
    if (start := result.start_cost) is None or result.cost is None:
        return None
    if (saved := start - result.cost) <= 1e-12 * start:
        return f"{output.cell(start)}, and nothing cheaper was found"
    return f"{output.cell(start)}, so this saves {output.cell(saved)} ({saved / start:.2%})"
