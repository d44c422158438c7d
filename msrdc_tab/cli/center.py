"""`msrdc-tab center`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from msrdc_tab.cli import options, output, results
from msrdc_tab.cli.progress import progress_line
from msrdc_tab.cli.reading import plain_warnings

if TYPE_CHECKING:
    from msrdc_tab.model.outcome import Prune

_PRICES = ("alpha", "fixed", "scale", "penalty", "penalty_column")
"""The options of `solve` that have no meaning here."""


@click.command("center")
@options.instance_options
@options.prune_option
@options.limit_options
@options.json_option
@results.saving_options
@results.report_options
@click.pass_context
def command(
    context: click.Context,
    /,
    prune: "Prune",
    time_limit: float | None,
    memory_limit: int | None,
    gap: float | None,
    as_json: bool,
    out: Path | None,
    plot: Path | None,
    by: str | None,
    unit: str | None,
    **problem: Any,
) -> None:
    """Find the least radius at which K facilities cover everyone.

    This is the p-center problem. The cost that is printed is that radius. Exits like `solve`.
    """
    import msrdc_tab as mt

    for name in _PRICES:
        if context.get_parameter_source(name) != click.core.ParameterSource.DEFAULT:
            raise mt.InputError(
                f"--{name.replace('_', '-')} has no meaning for center, which covers every client "
                "and counts only the largest radius: leave it out, or use solve"
            )
    if problem["k"] is None and problem["new"] is None:
        raise mt.InputError("center needs -k or --new: without a limit, every facility could open")
    results.check_places(out, plot, tuple(problem.values()))
    with plain_warnings(), progress_line() as progress:
        instance = mt.load_instance(**problem)
        results.check_report(instance, out, by)
        result = mt.center(
            instance,
            prune,
            time_limit,
            memory_limit,
            gap=gap,
            progress=progress,
            catch_interrupt=True,
        )
    results.deliver(instance, result, as_json, out, plot, by=by, unit=unit)
    raise SystemExit(output.exit_code(result.status, result.cost, result.lower_bound, gap))


for option in command.params:
    if isinstance(option, click.Option) and option.name in _PRICES:
        option.hidden = True
