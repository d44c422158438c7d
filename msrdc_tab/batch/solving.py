"""What a worker does with an instance: it solves it, and puts the result into plain values."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import polars as pl

from msrdc_tab.base.labels import spell
from msrdc_tab.base.limits import Limits
from msrdc_tab.batch.jobs import Outcome, Rows, RowStatus, Settings
from msrdc_tab.graph.summary import summarise
from msrdc_tab.margins.answering import alternatives
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.result import Result
from msrdc_tab.solver import solve

_GRACE_SECONDS = 1.0
"""What the search for the graph's width gets in any case. A city's streets take a tenth of it."""


def solved(instance: Instance, decomposition: Any, settings: Settings, tables: Path) -> Outcome:
    """`tables` is the folder for the export, if the settings ask for one."""
    shared = {
        "time_limit": settings.time_limit,
        "memory_limit": settings.memory_limit,
        "decomposition": decomposition,
        "tables_dir": tables if settings.tables else None,
    }
    if settings.has_margin:
        return _with_sites(instance, settings, shared)
    result = solve(instance, settings.prune, gap=settings.gap, without=settings.without, **shared)
    return _outcome(instance, result)


def graph_width(
    instance: Instance, decomposition: Any, settings: Settings, outcome: Outcome
) -> int | None:
    """None if finding it takes much longer than the case did, or than its time limit has left."""
    limit = math.inf if settings.time_limit is None else settings.time_limit
    left = max(0.0, limit - outcome.stats["seconds_total"])
    limits = Limits(min(outcome.seconds, left) + _GRACE_SECONDS, settings.memory_limit)
    return summarise(indexed(instance).network, decomposition, limits).width


def _with_sites(instance: Instance, settings: Settings, shared: dict[str, Any]) -> Outcome:
    found = alternatives(instance, settings.margin or 0, amount=settings.margin_amount, **shared)
    outcome = _outcome(instance, found.result)
    if found.reason and outcome.status != "infeasible":  # Under other limits it is tried again.
        outcome = replace(outcome, status="limit", reason=found.reason)
    vertex_of = indexed(instance).network.index_of("facilities")
    sites = _rows(found.sites.select("facility", "cost_if_open", "cost_if_closed"), vertex_of)
    stats = outcome.stats | {"completed_margin": found.margin, "target": found.target}
    return replace(outcome, sites=sites, stats=stats)


def _outcome(instance: Instance, result: Result) -> Outcome:
    network, stats = indexed(instance).network, result.stats
    balls = result.balls.select("facility", "radius", "cost")
    return Outcome(
        cast(RowStatus, result.status),
        result.cost,
        result.lower_bound,
        width=stats.width,
        reason=result.reason,
        balls=_rows(balls, network.index_of("facilities")),
        uncovered=_rows(result.uncovered, network.index_of("clients")),
        stats={
            "vertices": network.size,
            "edges": len(network.tails),
            "k": instance.k,
            "width": stats.width,
            "rows": stats.rows,
            "largest_table": stats.largest_table,
            "passes": stats.passes,
            **{f"seconds_{phase}": seconds for phase, seconds in stats.seconds.items()},
        },
    )


def _rows(frame: pl.DataFrame, vertex_of: Mapping[Hashable, int]) -> Rows:
    """The frame's rows, with the label in its first column spelled out for the journal."""
    return [(*spell(label), vertex_of[label], *figures) for label, *figures in frame.iter_rows()]
