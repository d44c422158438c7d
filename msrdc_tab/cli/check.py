"""`msrdc-tab check`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from msrdc_tab.cli import options, output, results
from msrdc_tab.cli.reading import plain_warnings, with_plan_sites

if TYPE_CHECKING:
    from msrdc_tab import Instance


@click.command("check")
@options.instance_options
@click.option("--plan", type=results.PLAN, help="A list of sites, or a table with their radii.")
@results.sites_only_option
@click.option("--certificate", type=options.FILE, help="A file from `solve --certificate`.")
@click.option("--gap", type=options.GAP, help="Exit with 0 if the bound is this close, such as 1%.")
@options.json_option
@results.saving_options
@results.report_options
def command(
    plan: Path | None,
    sites_only: bool,
    certificate: Path | None,
    gap: float | None,
    as_json: bool,
    out: Path | None,
    plot: Path | None,
    by: str | None,
    unit: str | None,
    **problem: Any,
) -> None:
    """Check a plan, or the proof of a solution.

    Works out the cost of --plan, or the cost and the lower bound of --certificate. Exits with 0 if
    the plan is valid or the certificate proves it optimal, 2 on bad input, 3 if the plan breaks a
    rule or there is no cover, and 4 if the certificate proves less.
    """
    import msrdc_tab as mt

    if plan is None and certificate is None:
        raise click.UsageError("There is nothing to check: give --plan, --certificate or both.")
    results.check_places(out, plot, (*problem.values(), plan, certificate))
    with plain_warnings():
        stated = problem if certificate else with_plan_sites(problem, plan)
        instance, balls = _instance(stated), None
        results.check_report(instance, out, by)
        if plan:
            balls, instance = results.plan_in(plan, instance, problem)
        result = mt.check(instance, balls, certificate=certificate, sites_only=sites_only)
    results.deliver(instance, result, as_json, out, plot, by=by, unit=unit)
    if result.status in ("valid", "invalid"):
        raise SystemExit(0 if result.status == "valid" else 3)
    raise SystemExit(output.exit_code(result.status, result.cost, result.lower_bound, gap))


def _instance(problem: dict[str, Any]) -> "Instance":
    """A plan can be costed with no -k, even where solving would be pointless without one."""
    import msrdc_tab as mt
    from msrdc_tab.model.instance import indexed, with_indexed

    if problem["k"] is not None or problem["new"] is not None:
        return mt.load_instance(**problem)
    problem = problem | {"k": sys.maxsize}
    data = indexed(instance := mt.load_instance(**problem))
    return with_indexed(instance, replace(data, k=len(data.facilities), has_limit=False))
