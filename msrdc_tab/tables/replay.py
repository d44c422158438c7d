"""From an export back to the engine's own objects, so that a step can be run again."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints, incidence
from msrdc_tab.base.errors import InputError
from msrdc_tab.base.limits import Limits
from msrdc_tab.base.network import Network, directed_network
from msrdc_tab.dp.candidates import Candidates
from msrdc_tab.dp.frames import frame
from msrdc_tab.dp.levels import Levels, reach_of
from msrdc_tab.dp.slots import demand, offer
from msrdc_tab.dp.subproblem import Balls, Rules, Subproblem
from msrdc_tab.dp.suppliers import Suppliers
from msrdc_tab.duals.cuts import Cuts
from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.rowbound import ReducedCosts
from msrdc_tab.graph.decomposition import unshrunk
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.metric import Metric
from msrdc_tab.graph.nice import Kind, NiceTree, bags_of, nice_of
from msrdc_tab.graph.shrink import Shrunk, shrink
from msrdc_tab.problem.pool import PENALTY
from msrdc_tab.tables.decoding import Decoder
from msrdc_tab.tables.entries import Geometry
from msrdc_tab.tables.labels import Labels
from msrdc_tab.tables.manifest import Manifest

if TYPE_CHECKING:
    import networkx as nx

Frames = Mapping[str, pl.DataFrame]
Table = Callable[[int], tuple[Ints, pl.DataFrame]]
"""Gives a node's bag, and its rows as they are stored."""


class Replay:
    def __init__(
        self, manifest: Manifest, frames: Frames, labels: Labels, geometry: Geometry
    ) -> None:
        limits = Limits(memory_limit=np.inf)
        metric = Metric(_network(manifest, frames, labels), limits)
        _check(manifest, frames, metric)
        self._nodes, self._labels, self._geometry = frames["nodes"], labels, geometry
        self._limits, self._is_margin = limits, "margin" in manifest
        shrunk, tree = _tree(metric.edges, frames["nodes"], labels, limits)
        subproblem, self._rules = _pass(manifest, frames, labels, shrunk, tree, limits)
        paid = frames["vertices"]["paid"].to_numpy()
        self._decoder = Decoder(subproblem, labels, metric, paid)
        self._candidates = Candidates(subproblem, self._rules, limits)
        self._has_penalties = bool(frames["vertices"]["penalty"].count())

    def candidates(self, node: int, table: Table, most: int) -> pl.DataFrame:
        children = [child for child in self._decoder.subproblem.tree.children[node] if child >= 0]
        below = [table(child) for child in children]
        entering = [self._encoded(child, *own) for child, own in zip(children, below, strict=True)]
        entering = [rows.drop("left", "right", "ball").rename({"row": "left"}) for rows in entering]
        count, step = self._candidates.step(node, entering)
        if count > most:
            raise InputError(
                f"the step of node {node} can make {count:,} rows, more than max_rows={most:,}: "
                "raise that, or pick a node with smaller children"
            )
        about = self._nodes.row(node, named=True)
        room = np.inf if about["room"] is None else about["room"]
        judged = self._candidates.judged(step, self._encoded(node, *table(node)), room)
        # These rules go by more than the step knows. The cap takes the rows of the highest bound.
        is_missing = (pl.col("row") < 0) & pl.col("dropped_by").is_null()
        is_own = pl.when(is_missing).then("bound").rank("ordinal") <= about["dropped_own"]
        rest = pl.lit("bound" if self._is_margin else "cap")
        rule = pl.when(~is_missing).then("dropped_by").when(is_own).then(pl.lit("own"))
        judged = judged.with_columns(dropped_by=rule.otherwise(rest))
        rows = self._decoder.rows(
            judged if self._rules.bound else judged.drop("reduced"), self._limits
        )
        return self._with_penalties(rows, [own for _, own in below])

    def _encoded(self, node: int, bag: Ints, rows: pl.DataFrame) -> pl.DataFrame:
        """Stored rows in the engine's form."""
        decoder, subproblem = self._decoder, self._decoder.subproblem
        worths = self._geometry.worths(rows, self._geometry.levels(bag))
        slots = np.zeros((subproblem.columns, rows.height), subproblem.levels.dtype)
        slots[decoder.columns[node, : len(bag)]] = np.where(
            worths > 0, offer(worths), demand(-worths)
        )
        return frame(
            slots,
            k=(rows["k"].to_numpy() - decoder.existing[node]).astype(np.int32),
            cost=rows["cost"].to_numpy() - decoder.paid[node],
            reduced=rows["reduced"].to_numpy()
            if "reduced" in rows.columns
            else np.zeros(rows.height),
            row=rows["row"].to_numpy(),
            left=rows["left_row"].fill_null(-1).to_numpy(),
            right=rows["right_row"].fill_null(-1).to_numpy(),
            ball=self._balls(node, rows),
        )

    def _balls(self, node: int, rows: pl.DataFrame) -> Ints:
        """The ball or penalty that each stored row of a node pays for there, or -1."""
        subproblem = self._decoder.subproblem
        own = np.flatnonzero(subproblem.balls.centre == subproblem.tree.vertex[node])
        radii = self._decoder.pool(self._limits, own)["radius"].fill_null(PENALTY)
        chosen = rows.select(pl.when(pl.col("penalty").is_null()).then("radius").otherwise(PENALTY))
        return (
            chosen.to_series()
            .replace_strict(radii, own, default=-1, return_dtype=pl.Int64)
            .to_numpy()
        )

    def _with_penalties(self, rows: pl.DataFrame, children: list[pl.DataFrame]) -> pl.DataFrame:
        total = pl.col("penalty").fill_null(0) if self._has_penalties else pl.lit(None, pl.Float64)
        for side, child in zip(("left_row", "right_row"), children, strict=False):
            total += pl.col(side).replace_strict(
                child["row"], child["penalties"], return_dtype=pl.Float64
            )
        return rows.with_columns(penalties=total)


def decomposition_of(manifest: Manifest, frames: Frames, labels: Labels) -> "nx.Graph[int]":
    """A decomposition of the whole network, from which the export's nodes come again."""
    import networkx as nx

    edges, limits = Edges.of(_network(manifest, frames, labels)), Limits(memory_limit=np.inf)
    shrunk, tree = _tree(edges, frames["nodes"], labels, limits)
    forest = unshrunk(bags_of(tree), shrunk)
    graph: nx.Graph[int] = nx.Graph(root=-1)
    graph.add_node(-1, bag=frozenset())
    for node in reversed(range(len(forest.bags))):  # A given tree is read from the root, backwards.
        graph.add_node(node, bag=frozenset(labels.own[vertex] for vertex in forest.bags[node]))
        graph.add_edge(node, forest.parents[node])
    return graph


def _network(manifest: Manifest, frames: Frames, labels: Labels) -> Network:
    edges, travel = frames["edges"], manifest["instance"].get("travel")
    arcs = labels.vertices(edges["u"]), labels.vertices(edges["v"]), edges["weight"].to_numpy()
    everyone = range(frames["vertices"].height)
    return Network(everyone, *arcs) if travel is None else directed_network(everyone, *arcs, travel)


def _check(manifest: Manifest, frames: Frames, metric: Metric) -> None:
    if "pool" not in frames:
        why = "there were too many" if "pass" in manifest else "it is from an earlier release"
        raise InputError(
            f"this export lacks the balls that its steps chose from, since {why}: solve again"
            + (", on a smaller network" if "pass" in manifest else "")
        )
    if manifest.get("rounded") or metric.scale != manifest["instance"]["units_per_length"]:
        raise InputError(
            "some lengths or costs of this run were too large to be added exactly, so its steps "
            "cannot be run again from the tables: leave out the longest edges"
        )


def _tree(
    edges: Edges, nodes: pl.DataFrame, labels: Labels, limits: Limits
) -> tuple[Shrunk, NiceTree]:
    """The graph that the tables were filled on, and their tree in its vertex numbers."""
    vertex = labels.vertices(nodes["vertex"])
    shrunk = shrink(edges, vertex[vertex >= 0], limits, fully=True)
    kinds = [Kind[kind.upper()] for kind in nodes["kind"]]
    vertex = np.where(vertex < 0, -1, shrunk.kept.searchsorted(vertex))
    return shrunk, nice_of(kinds, vertex.tolist(), nodes["parent"].fill_null(-1).to_list(), limits)


def _pass(
    manifest: Manifest,
    frames: Frames,
    labels: Labels,
    shrunk: Shrunk,
    tree: NiceTree,
    limits: Limits,
) -> tuple[Subproblem, Rules]:
    about, pool, vertices = manifest["pass"], frames["pool"], frames["vertices"][shrunk.kept]
    edges, clients = shrunk.edges, np.flatnonzero(vertices["working_client"].to_numpy())
    centre = shrunk.kept.searchsorted(labels.vertices(pool["vertex"]))
    radii = pool["units"].cast(pl.Float64).fill_null(PENALTY).to_numpy()
    has_bound = "cuts" in frames
    reach = reach_of(edges, centre, radii) if has_bound else np.full(edges.size, np.inf)
    levels = Levels(edges, clients, reach, limits)
    uses = (~vertices["existing"].to_numpy()[centre] & (radii != PENALTY)).astype(np.int32)
    costs, reduced = pool["cost"].to_numpy(), pool["reduced"].to_numpy()
    balls = Balls(centre, levels.within(centre, radii), costs, uses, reduced)
    subproblem = Subproblem(shrunk.kept, clients, tree, levels, balls, about["k"])
    rules = Rules(about["dominance"], about["k_binds"])
    if not has_bound:
        return subproblem, rules
    suppliers = None
    if "supplier" not in manifest["without"]:
        suppliers = Suppliers(subproblem, edges, radii, limits)
    duals = _duals(frames, labels, shrunk.kept[clients], about["ball_price"])
    bound = ReducedCosts(subproblem, duals, suppliers, limits)
    return subproblem, replace(
        rules, bound=bound, gap=np.inf if about["gap"] is None else about["gap"]
    )


def _duals(frames: Frames, labels: Labels, clients: Ints, per_ball: float) -> Duals:
    """Their bound is left at 0, since rows are judged against the gap."""
    price, rebate = frames["vertices"]["price", "rebate"].to_numpy().T
    members = clients.searchsorted(labels.vertices(frames["cuts"]["client"]))
    each = frames["cuts"].group_by("cut", "price", "with_k", maintain_order=True).len()
    cuts = Cuts(incidence(each["len"].to_numpy(), members, len(clients)), each["with_k"].to_numpy())
    sites = np.flatnonzero(rebate)
    values = each["price"].to_numpy()
    return Duals(clients, price[clients], per_ball, sites, rebate[sites], cuts, values, 0, 0)
