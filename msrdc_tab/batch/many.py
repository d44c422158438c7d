"""`solve_many`: the batch as a function."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from os import PathLike
from typing import Any, cast

import polars as pl

from msrdc_tab.base.errors import InputError, warn
from msrdc_tab.base.forks import refuse_broken_fork
from msrdc_tab.base.options import Prune
from msrdc_tab.base.paths import user_path
from msrdc_tab.batch import venues
from msrdc_tab.batch.casefile import hints, read_cases
from msrdc_tab.batch.collection import ByCase, of_instances
from msrdc_tab.batch.folder import open_folder
from msrdc_tab.batch.jobs import Settings
from msrdc_tab.batch.run import Run
from msrdc_tab.model.instance import Instance


def solve_many(
    instances: Iterable[Instance] | Mapping[Any, Instance] | str | PathLike[str],
    workers: int | None = None,
    out: str | PathLike[str] | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    executor: Executor | None = None,
    *,
    prune: Prune = "bounds",
    tables: bool = False,
    gap: float | None = None,
    margin: float | ByCase | None = None,
    without: Collection[str] = (),
    decompositions: ByCase | None = None,
) -> pl.DataFrame:
    """Solves each instance in a separate process. One that fails costs only its own row.

    Args:
        instances: A list or generator of instances, which are named "0", "1" and so on;
            a mapping from name to instance; or the path of a cases file.
        workers: How many to solve at once, by default one a core. With an executor, how many
            it can run at once, by default up to 32.
        out: A folder that gets each result as it arrives, with its solution and statistics.
            A later call on the same folder solves only what is missing, failed or changed.
        time_limit: Seconds for each instance.
        memory_limit: Bytes for each instance. By default the workers share half the machine's.
        executor: Where to run, instead of on this machine. It is left open.
        prune: As for `solve`.
        tables: Export each instance's tables into `out`.
        gap: As for `solve`.
        margin: Find the `alternatives` within this share of the optimum, and save their sites
            into `out`. A list, or a mapping from names, gives each instance its own.
        without: As for `solve`.
        decompositions: A list, or a mapping from names, of what `solve` takes as `decomposition`.

    Returns:
        A row an instance, in input order: `name`, `status` ("optimal", "infeasible", "limit" or
        "error"), `cost`, `lower_bound`, `seconds`, `width`, `reason`, and `warnings` about
        how its files were read.

    Raises:
        InputError: If an argument cannot be used, or another batch is running in `out`.

    Warns:
        InputWarning: If a column of the cases file looks like an option, but sets none.
    """
    refuse_broken_fork()
    is_by_case = isinstance(margin, Mapping | Sequence) and not isinstance(margin, str)
    margins = cast(ByCase, margin) if is_by_case else None
    settings = Settings(
        prune=prune,
        time_limit=time_limit,
        memory_limit=memory_limit,
        gap=gap,
        without=without,
        tables=tables,
        is_kept=out is not None,
        margin=None if is_by_case else cast(float | None, margin),
    )
    if out is None and (tables or margins or settings.has_margin):
        wanted = "tables=True" if tables else "a margin"
        raise InputError(f"{wanted} needs a folder to write to: give out=")
    if isinstance(instances, str | PathLike):
        if margins is not None or decompositions is not None:
            raise InputError(
                "a cases file states each case's margin and decomposition itself: "
                "give it the column margin_limit or td"
            )
        collection = read_cases(user_path(instances))
        for hint in hints(collection):
            warn(hint)
    else:
        collection = of_instances(instances, margins, decompositions)
    if executor is None:
        place = venues.local(workers, collection.count)
    else:
        place = venues.borrowed(executor, workers)
    with place as venue, open_folder(None if out is None else user_path(out)) as folder:
        return Run(collection, settings, folder).complete(venue)
