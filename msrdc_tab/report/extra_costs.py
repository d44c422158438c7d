"""What `alternatives` has found, as frames for people: sites and plans by their extra cost."""

from collections.abc import Hashable

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints
from msrdc_tab.margins.alternatives import Alternatives
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.report.columns import OwnRows, gathered
from msrdc_tab.result import Result


def extra_costs(instance: Instance, found: Alternatives) -> pl.DataFrame:
    """`found.sites`, with two more columns. `chosen` says whether the optimum has the site, and
    `extra_cost` is what the other choice there adds to it: null if that is above the target."""
    is_chosen = np.isin(
        site_vertices(instance, found.sites), site_vertices(instance, found.result.balls)
    )
    other = pl.when("chosen").then("cost_if_closed").otherwise("cost_if_open")
    sites = found.sites.with_columns(chosen=is_chosen)
    return sites.with_columns(extra_cost=other - (found.result.cost or 0))


def with_own_rows(instance: Instance, sites: pl.DataFrame) -> pl.DataFrame:
    """A frame of sites with their coordinates and the user's own columns, where there are such."""
    own, vertices = OwnRows(indexed(instance).network), site_vertices(instance, sites)
    rows = own.of_sites(vertices)
    places = vertices.searchsorted(rows.vertices)
    return own.table([gathered(column, places) for column in sites], rows)


def changes(optimum: Result, plan: Result) -> dict[str, list[Hashable]]:
    """The sites that a plan `opens` and `closes`, if it takes the place of the optimum."""
    old, new = (own.balls["facility"].to_list() for own in (optimum, plan))
    return {
        "opens": [site for site in new if site not in old],
        "closes": [site for site in old if site not in new],
    }


def balls_of(plans: list[Result], optimum: Result) -> pl.DataFrame:
    """A row for each ball of each plan, under the plan's number from 1 and its cost."""
    frames = [
        plan.with_text_labels().balls.select(
            pl.lit(number, pl.Int64).alias("plan"),
            pl.lit(plan.cost, pl.Float64).alias("plan_cost"),
            pl.all(),
        )
        for number, plan in enumerate(plans or [optimum], 1)
    ]
    return pl.concat(frames, how="vertical_relaxed") if plans else frames[0].clear()


def site_vertices(instance: Instance, frame: pl.DataFrame) -> Ints:
    return indexed(instance).network.vertices(frame["facility"], "facilities")
