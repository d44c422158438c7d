"""What an export says about its instance and its result."""

import math
from uuid import uuid4

import numpy as np
import polars as pl

from msrdc_tab import __version__
from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.labels import storable
from msrdc_tab.base.network import Network
from msrdc_tab.base.options import Options
from msrdc_tab.dp.subproblem import RULES, Rules, Subproblem
from msrdc_tab.duals.duals import Duals
from msrdc_tab.graph.metric import Metric
from msrdc_tab.model.outcome import Outcome
from msrdc_tab.problem.problem import DEAREST, Problem
from msrdc_tab.tables.labels import Labels
from msrdc_tab.tables.manifest import FORMAT, VERSION, Manifest


def is_rounded(metric: Metric) -> bool:
    """Whether the solver's whole lengths fall short of some edge by more than its last digits."""
    return bool(metric.loss.max(initial=0) > 1e-7)


def manifest_of(
    problem: Problem, options: Options, result: Outcome, parts: list[int], dearest: float
) -> Manifest:
    """`dearest` is the highest cost of a row. The solver caps costs, so that sums stay finite."""
    network = problem.instance.network
    travel = {} if network.ways is None else {"travel": network.travel}
    return {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"msrdc-tab {__version__}",
        "id": uuid4().hex,
        "prune": options.prune,
        "without": list(options.without),
        "partial": result.status == "limit",
        **({"rounded": True} if is_rounded(problem.metric) or dearest >= DEAREST else {}),
        "instance": {
            "k": problem.instance.k,
            "units_per_length": float(problem.metric.scale),
            **travel,
        },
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
    left = instance.network.vertices(result.uncovered["client"].to_list(), "clients")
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
            pl.Series("paid", paid_of(problem), nan_to_null=True),
            *_own_ids(instance.network),
        ]
    )


def paid_of(problem: Problem) -> Floats:
    """For each vertex, g(0) if it is an existing facility, and otherwise NaN."""
    return np.where(problem.uses == 0, problem.paid, np.nan)


def pass_of(problem: Problem, rules: Rules, duals: Duals | None) -> Manifest:
    """What a step needs to be run again, besides the frames."""
    return {
        "target": None if rules.target is None else rules.target + problem.base_cost,
        "k": problem.k,
        "dominance": rules.dominance,
        "k_binds": rules.k_binds,
        "gap": float(rules.gap) if rules.gap < math.inf else None,
        "cap": rules.cap,
        "ball_price": duals and duals.per_ball,
    }


def with_duals(vertices: pl.DataFrame, duals: Duals) -> pl.DataFrame:
    price, rebate = np.zeros((2, vertices.height))
    price[duals.clients], rebate[duals.sites] = duals.values, duals.rebates
    return vertices.with_columns(price=price, rebate=rebate)


def cuts_of(duals: Duals, labels: Labels) -> pl.DataFrame:
    """A row for each client of each cut."""
    cuts = duals.cuts
    cut = np.repeat(np.arange(len(cuts)), cuts.sizes)
    client = labels.store("client", duals.clients[cuts.members.indices])
    return pl.DataFrame(
        {"cut": cut, "price": duals.cut_values[cut], "with_k": cuts.with_k[cut], "client": client}
    )


def _own_ids(network: Network) -> list[pl.Series]:
    """What results call each vertex, if that is not its label."""
    if network.shown_labels == network.labels:
        return []
    ids = network.column("id", np.arange(network.size))
    return [ids if ids.dtype != pl.Object else pl.Series("id", [storable(str(i)) for i in ids])]


def edges_of(problem: Problem, labels: Labels) -> pl.DataFrame:
    """A row for each edge, or in a directed network for each arc as the user gave it."""
    network, whole = problem.instance.network, problem.metric.edges
    tails, heads, weights, units = network.tails, network.heads, network.weights, whole.lengths
    if network.ways is not None:
        tails, heads, weights = network.arcs
        units = (whole if network.travel == "from-facility" else whole.reverse).ways
        units = units[network.ways < np.inf]
    return pl.DataFrame(
        [
            labels.store("u", tails),
            labels.store("v", heads),
            pl.Series("weight", weights, pl.Float64),
            pl.Series("units", units).cast(pl.Int64),
        ]
    )


def dropped_of(nodes: pl.DataFrame) -> pl.DataFrame:
    """The counts of dropped rows in long form, which a query can sum without naming the rules."""
    by_rule = nodes.select("node", **{rule: f"dropped_{rule}" for rule in RULES})
    return by_rule.drop_nulls().unpivot(index="node", variable_name="rule", value_name="rows")


def balls_of(problem: Problem, result: Outcome, labels: Labels) -> pl.DataFrame:
    centres = problem.instance.network.vertices(result.balls["facility"].to_list(), "facilities")
    return result.balls.with_columns(labels.store("facility", centres))
