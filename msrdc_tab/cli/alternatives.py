"""`msrdc-tab alternatives`."""

import math
from collections.abc import Hashable
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

import click

from msrdc_tab.base.writing import WriteError
from msrdc_tab.cli import options, output, results, saving
from msrdc_tab.cli.pictures import save_picture
from msrdc_tab.cli.progress import progress_line
from msrdc_tab.cli.reading import instance_facts, plain_warnings
from msrdc_tab.cli.sweep import margin_option

if TYPE_CHECKING:
    from msrdc_tab import Alternatives, Instance, Result

_MOST_SITES, _MOST_NAMES = 20, 6
"""What a summary shows: the rows of a table of sites, and the sites in one of its cells."""


@click.command("alternatives")
@options.instance_options
@margin_option
@click.option(
    "--plans",
    "count",
    type=click.IntRange(min=0),
    default=5,
    metavar="N",
    show_default=True,
    help="List this many of the cheapest plans.",
)
@options.time_and_memory_options
@options.td_option
@options.json_option
@results.saving_options
@click.option("--tables", type=options.FOLDER, help="Write the tables here, as parquet.")
def command(
    margin: dict[str, float],
    count: int,
    time_limit: float | None,
    memory_limit: int | None,
    td: Path | None,
    as_json: bool,
    out: Path | None,
    plot: Path | None,
    tables: Path | None,
    **problem: Any,
) -> None:
    """Say what other choices of sites would cost.

    Looks at every plan within a margin of the optimum, by default 2%. Exits with 0 if that margin
    was completed, 2 on bad input, 3 if there is no cover, and 4 at a limit or Ctrl-C.
    """
    import msrdc_tab as mt

    results.check_places(out, plot, tuple(problem.values()))
    failure = None
    with plain_warnings(), progress_line() as progress:
        instance = mt.load_instance(**problem)
        saving.check_mappable(out, instance)
        try:
            found = mt.alternatives(
                instance,
                time_limit=time_limit,
                memory_limit=memory_limit,
                decomposition=td,
                tables_dir=tables,
                progress=progress,
                catch_interrupt=True,
                **margin,
            )
        except WriteError as error:
            if error.result is None:
                raise
            found, failure = error.result, error
    if found.margin is None:  # All that there is to tell is the result of a plain solve.
        click.echo(output.printable(str(found.reason)), err=True)
        results.deliver(instance, found.result, as_json, out, plot, more=_as_json(found, []))
        raise SystemExit(3 if found.result.status == "infeasible" else 4)

    plans, cut_short = _plans(found, max(count, 2), time_limit)
    if cut_short:
        click.echo(cut_short, err=True)

    def show() -> None:
        if as_json:
            more = _as_json(found, plans[:count])
            results.deliver(instance, found.result, as_json, None, None, more=more)
        else:
            _print_summary(instance, found, plans, count)

    def save() -> None:
        if out:
            _save(instance, found, plans[:count], out)

    def draw() -> None:
        if plot:
            save_picture(mt.plot.alternatives(instance, found), plot)

    results.each([show, save, draw], failure)
    raise SystemExit(4 if found.reason or cut_short else 0)


def _plans(
    found: "Alternatives", count: int, time_limit: float | None
) -> tuple[list["Result"], str | None]:
    """As many plans as the time that is left allows, and why that is fewer. The first two say
    whether the optimum is unique, and come in any case."""
    left = math.inf if time_limit is None else time_limit - found.result.stats.seconds["total"]
    end, plans = perf_counter() + left, found.plans(2)
    try:
        while len(plans) < count and len(more := found.plans(len(plans) + 1)) > len(plans):
            plans = more
            if perf_counter() > end and len(plans) < count:
                return plans, f"The time limit was reached after {len(plans):,} plans."
    except KeyboardInterrupt:
        return plans, f"The run was interrupted after {len(plans):,} plans."
    return plans, None


def _as_json(found: "Alternatives", plans: list["Result"]) -> dict[str, object]:
    return {
        "margin": found.margin,
        "target": found.target,
        "reason": found.reason,
        "sites": found.sites.to_dicts(),
        "plans": [{"cost": plan.cost, "balls": plan.balls.to_dicts()} for plan in plans],
    }


def _save(instance: "Instance", found: "Alternatives", plans: list["Result"], out: Path) -> None:
    """The optimum is saved as `solve` would, so that it reads back as a plan."""
    import msrdc_tab as mt
    from msrdc_tab.report.extra_costs import balls_of, extra_costs, with_own_rows

    more = {
        "site_costs": with_own_rows(instance, extra_costs(instance, found)),
        "plans_within": balls_of(plans, found.result),
    }
    saving.save_result(instance, found.result, mt.Coverage(instance, found.result), out, None, more)


def _print_summary(
    instance: "Instance", found: "Alternatives", plans: list["Result"], count: int
) -> None:
    import polars as pl

    from msrdc_tab.report.columns import site_names
    from msrdc_tab.report.extra_costs import changes, extra_costs, with_own_rows

    best, sites = found.result, extra_costs(instance, found)
    own = with_own_rows(instance, found.sites.drop_nulls("cost_if_open"))
    name_of = dict(zip(own["facility"], site_names(own), strict=True))

    def names(some: list[Hashable], most: int = _MOST_NAMES) -> str:
        rest = f" and {len(some) - most:,} more" if len(some) > most else ""
        return ", ".join(name_of[site] for site in some[:most]) + rest

    is_unique = all(plan.status != "optimal" for plan in plans[1:])
    needed = sites.filter("chosen", pl.col("extra_cost").is_null())["facility"].to_list()
    share = f"{100 * found.margin:.6g}%, " if found.margin and best.cost else ""
    output.print_facts(
        {
            "status": best.status,
            "cost": best.cost,
            "unique": "yes" if is_unique else "no, another set of sites is as cheap",
            "margin": f"{share}up to a cost of {output.cell(found.target)}",
            "reason": found.reason,
            "sites": f"{len(name_of):,} of {sites.height:,} can be open within it",
            "needed": f"site{'s' * (len(needed) > 1)} {names(needed, 30)}" if needed else "none",
            **instance_facts(instance),
            "time": f"{best.stats.seconds['total']:.3f} s",
        }
    )
    within = sites.drop_nulls("extra_cost").sort("extra_cost", maintain_order=True)
    closing, opening = within.filter("chosen").reverse(), within.filter(~pl.col("chosen"))
    for header, some, plan_of, change in (
        (["if closed", "extra", "stand-ins"], closing, found.plan_if_closed, "opens"),
        (["if open", "extra", "in place of"], opening, found.plan_if_open, "closes"),
    ):
        rows: list[Any] = [
            (name_of[site], extra, names(changes(best, plan_of(site) or best)[change]))
            for site, extra in some.head(_MOST_SITES)["facility", "extra_cost"].iter_rows()
        ]
        _print_table(header, rows)
        if some.height > _MOST_SITES:
            click.echo(f"... and {some.height - _MOST_SITES:,} more sites: --out saves them all")
    rows = [
        (number, plan.cost, plan.cost - plan.lower_bound, *map(names, changes(best, plan).values()))
        for number, plan in enumerate(plans[:count], 1)
        if plan.cost is not None
    ]
    _print_table(["plan", "cost", "extra", "opens", "closes"], rows)


def _print_table(header: list[str], rows: list[Any]) -> None:
    import polars as pl

    if rows:
        click.echo()
        output.print_frame(pl.DataFrame(rows, header, orient="row"))
