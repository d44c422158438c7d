"""What an export says about its instance and its result."""

import math
from uuid import uuid4

import numpy as np
import polars as pl

from msrdc_tab import __version__
from msrdc_tab.dp.subproblem import RULES, Subproblem
from msrdc_tab.model.outcome import Outcome, Prune
from msrdc_tab.problem.problem import Problem
from msrdc_tab.tables.labels import Labels
from msrdc_tab.tables.manifest import FORMAT, VERSION, Manifest


def manifest_of(problem: Problem, prune: Prune, result: Outcome, parts: list[int]) -> Manifest:
    return {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"msrdc-tab {__version__}",
        "id": uuid4().hex,
        "prune": prune,
        "partial": result.status == "limit",
        "instance": {"k": problem.instance.k, "units_per_length": float(problem.metric.scale)},
        "result": {
            "status": result.status,
            "cost": result.cost,
            "lower_bound": result.lower_bound if math.isfinite(result.lower_bound) else None,
            "reason": result.reason,
            "passes": result.stats.passes,
        },
        "parts": parts,
    }


def vertices_of(
    problem: Problem, subproblem: Subproblem | None, result: Outcome, labels: Labels
) -> pl.DataFrame:
    instance, costs = problem.instance, problem.instance.costs
    vertex = np.arange(instance.network.size)
    roles = {
        "client": instance.clients,
        "facility": instance.facilities,
        "existing": instance.existing,
        "working_client": vertex[:0]
        if subproblem is None
        else subproblem.vertices[subproblem.clients],
    }
    left = [labels.index[label] for label in result.uncovered["client"]]
    penalty = np.full(len(vertex), np.inf) if instance.penalties is None else instance.penalties
    terms = np.full((4, len(vertex)), np.nan)
    sites = instance.facilities
    if costs.powers is not None:
        kinds = np.zeros_like(sites) if costs.kinds is None else costs.kinds[sites]
        terms[:3, sites] = costs.powers[:, kinds]
    terms[3, sites] = np.broadcast_to(costs.max_radius, len(vertex))[sites]
    terms[np.isinf(terms)] = np.nan
    names = ("alpha", "fixed", "scale", "max_radius", "x", "y")
    known = instance.network.positions
    xy = np.full((len(vertex), 2), np.nan) if known is None else known
    return pl.DataFrame(
        [
            labels.stored,
            *([] if labels.spelled is None else [labels.spelled]),
            *(pl.Series(role, np.isin(vertex, members)) for role, members in roles.items()),
            *(
                pl.Series(name, values, nan_to_null=True)
                for name, values in zip(names, (*terms, *xy.T), strict=True)
            ),
            pl.Series("penalty", np.where(penalty < np.inf, penalty, np.nan), nan_to_null=True),
            pl.Series("uncovered", np.isin(vertex, left)),
        ]
    )


def edges_of(problem: Problem, labels: Labels) -> pl.DataFrame:
    network = problem.instance.network
    return pl.DataFrame(
        [
            labels.store("u", network.tails),
            labels.store("v", network.heads),
            pl.Series("weight", network.weights, pl.Float64),
            pl.Series("units", problem.metric.edges.lengths).cast(pl.Int64),
        ]
    )


def dropped_of(nodes: pl.DataFrame) -> pl.DataFrame:
    """The counts of dropped rows in long form, which a query can sum without naming the rules."""
    by_rule = nodes.select("node", **{rule: f"dropped_{rule}" for rule in RULES})
    return by_rule.drop_nulls().unpivot(index="node", variable_name="rule", value_name="rows")


def balls_of(result: Outcome, labels: Labels) -> pl.DataFrame:
    if labels.spelled is None:
        return result.balls
    centres = np.array([labels.index[label] for label in result.balls["facility"]], np.int64)
    return result.balls.with_columns(labels.store("facility", centres))
