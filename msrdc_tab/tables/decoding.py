"""From the engine's numbers to the frames of an export."""

import numpy as np
import polars as pl
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import LARGEST, Floats, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.slots import demanded, offered, slot_matrix
from msrdc_tab.dp.subproblem import RULES, Balls, Subproblem
from msrdc_tab.graph.metric import Metric
from msrdc_tab.graph.nice import Kind
from msrdc_tab.tables.describing import is_rounded
from msrdc_tab.tables.labels import Labels

_DIRECTIONS = pl.Series([None, "none", "down", "up"])
_CARRIED = ("penalties", "reduced", "through", "dropped_by", "beaten_by")
"""Columns that only some rows have, and which need no decoding."""
_KINDS = pl.Series("kind", [kind.name.lower() for kind in sorted(Kind)])


class Decoder:
    """Decodes the rows of one pass.

    The engine keeps a vertex in one slot column throughout. Here a bag is in the order of the
    network's vertices, and its slots are the first columns.
    """

    def __init__(
        self, subproblem: Subproblem, labels: Labels, metric: Metric, paid: Floats
    ) -> None:
        """`paid` has g(0) for each existing facility of the network, and NaN for other vertices."""
        self.subproblem, self._labels, self._metric = subproblem, labels, metric
        self._standing = np.append(paid, np.nan)
        bag = subproblem.tree.bag
        self.columns = np.argsort(np.where(bag < 0, len(subproblem.vertices), bag), axis=1)
        """For each node and place in its bag, the engine's column."""
        self._bag = np.take_along_axis(bag, self.columns, axis=1)
        self._in_network = np.append(subproblem.vertices, -1)
        self.existing, self.paid = _existing_inside(subproblem, paid)
        self._is_penalty = np.append(subproblem.balls.level == 0, False)  # The last is for no ball.

    def rows(self, rows: pl.DataFrame, limits: Limits) -> pl.DataFrame:
        subproblem = self.subproblem
        limits.check(rows.height * (100 + 100 * subproblem.columns))
        node, each = rows["node"].to_numpy(), np.arange(rows.height)
        matrix = slot_matrix(rows, subproblem.columns)
        slots = []
        for place in range(subproblem.columns):
            slot = matrix[self.columns[node, place], each]
            slots += self._slot(place, self._bag[node, place], slot, limits)
        decoded = pl.DataFrame(
            [
                rows["node"].cast(pl.Int64),
                rows["row"].cast(pl.Int64),
                *slots,
                pl.Series("k", rows["k"].to_numpy() + self.existing[node], pl.Int64),
                pl.Series("cost", rows["cost"].to_numpy() + self.paid[node]),
                *self._opened(node, rows["ball"].to_numpy(), limits),
                _or_null("left_row", rows["left"].to_numpy()),
                _or_null("right_row", rows["right"].to_numpy()),
                pl.Series("penalty", self.penalty(rows["ball"].to_numpy()), nan_to_null=True),
                *(column for column in rows if column.name in _CARRIED),
            ]
        )
        words = [
            pl.concat_str(f"dir_{i}", f"c_{i}", separator=" ").fill_null(pl.col(f"dir_{i}"))
            for i in range(subproblem.columns)
        ]
        text = pl.concat_str(words, separator=", ", ignore_nulls=True) if words else pl.lit("")
        return decoded.lazy().with_columns(slots=text).collect(engine="in-memory")

    def nodes(self, accounts: list[pl.DataFrame]) -> pl.DataFrame:
        """Every node, with null counts unless it is in `accounts`."""
        tree, labels = self.subproblem.tree, self._labels
        node, place = np.nonzero(self._bag >= 0)
        members = labels.store("bag", self._in_network[self._bag[node, place]])
        bags = pl.DataFrame([pl.Series("node", node), members]).group_by("node").agg("bag")
        nodes = pl.DataFrame(
            [
                pl.Series("node", np.arange(len(tree.kind))),
                _KINDS.gather(tree.kind),
                _or_null("parent", tree.parent),
                labels.store("vertex", self._in_network[tree.vertex]),
            ]
        )
        return (
            nodes.join(bags, on="node", how="left")
            .with_columns(pl.col("bag").fill_null([]))
            .join(_counts(accounts), on="node", how="left")
            .sort("node")
        )

    def pool(self, limits: Limits, some: Ints | slice = slice(None)) -> pl.DataFrame:
        """The balls and penalties that the pass could choose from."""
        balls = Balls(*(values[some] for values in vars(self.subproblem.balls).values()))
        levels = self.subproblem.levels
        is_penalty = pl.Series(balls.level == 0)
        radius = pl.Series("radius", self._length(balls.centre, balls.level, limits))
        units = pl.Series("units", levels.distance(balls.centre, balls.level)).cast(pl.Int64)
        return pl.DataFrame(
            [
                self._labels.store("vertex", self._in_network[balls.centre]),
                radius.set(is_penalty, None),
                units.set(is_penalty, None),
                pl.Series("cost", balls.cost),
                pl.Series("reduced", balls.reduced),
            ]
        )

    def _slot(self, place: int, vertex: Ints, slot: Ints, limits: Limits) -> list[pl.Series]:
        levels, clients = self.subproblem.levels, self.subproblem.clients
        level = np.maximum(offered(slot), demanded(slot))
        held = np.flatnonzero(level)
        c, distance = np.full(len(slot), -1), np.full(len(slot), np.nan)
        c[held] = self._in_network[clients[levels.first_client(vertex[held], level[held])]]
        distance[held] = self._length(vertex[held], level[held], limits)
        direction = (vertex >= 0).astype(np.uint32) + (level > 0) + (offered(slot) > 0)
        return [
            self._labels.store(f"c_{place}", c),
            _DIRECTIONS.gather(direction).alias(f"dir_{place}"),
            pl.Series(f"distance_{place}", distance, nan_to_null=True),
        ]

    def _opened(self, node: Ints, ball: Ints, limits: Limits) -> list[pl.Series]:
        """The ball of each row at a forget node. An existing facility has one in any case."""
        tree, balls = self.subproblem.tree, self.subproblem.balls
        vertex = self._in_network[np.where(tree.kind[node] == Kind.FORGET, tree.vertex[node], -1)]
        chosen = np.flatnonzero((ball >= 0) & ~self._is_penalty[ball])
        radius = np.where(np.isnan(self._standing[vertex]), np.nan, 0.0)
        cost = radius.copy()
        radius[chosen] = self._length(balls.centre[ball[chosen]], balls.level[ball[chosen]], limits)
        cost[chosen] = balls.cost[ball[chosen]]
        opens = ~np.isnan(radius)
        cost[opens] += np.nan_to_num(self._standing[vertex[opens]])
        return [
            self._labels.store("facility", np.where(opens, vertex, -1)),
            pl.Series("radius", radius, nan_to_null=True),
            pl.Series("ball_cost", cost, nan_to_null=True),
        ]

    def penalty(self, ball: Ints) -> Floats:
        """What each row pays to leave the vertex that its node forgets uncovered, or NaN."""
        penalty, pays = np.full(len(ball), np.nan), self._is_penalty[ball]
        penalty[pays] = self.subproblem.balls.cost[ball[pays]]
        return penalty

    def _length(self, vertex: Ints, level: Ints, limits: Limits) -> Floats:
        """The distance at each level, on the lengths as they were given."""
        levels, metric = self.subproblem.levels, self._metric
        length = metric.units.given(np.maximum(levels.distance(vertex, level), 0))
        if is_rounded(metric):
            held = np.flatnonzero(level)
            client = self.subproblem.clients[levels.first_client(vertex[held], level[held])]
            for source in np.unique(vertex[held]):
                limits.check()
                far = dijkstra(metric.given.matrix, indices=self._in_network[source])
                own = vertex[held] == source
                length[held[own]] = np.minimum(far[self._in_network[client[own]]], LARGEST)
        return length


def no_nodes(labels: Labels) -> pl.DataFrame:
    """The nodes of a run that made no pass."""
    label = labels.stored.dtype
    types = [pl.Int64(), pl.String(), pl.Int64(), label, pl.List(label)]
    schema = dict(zip(("node", "kind", "parent", "vertex", "bag"), types, strict=True))
    return pl.DataFrame(schema=schema).hstack(_counts([]).drop("node"))


def no_rows(labels: Labels) -> pl.DataFrame:
    """The rows of a run that finished no table."""
    whole, real = pl.Int64(), pl.Float64()
    return pl.DataFrame(
        schema={"node": whole, "row": whole, "k": whole, "cost": real}
        | {"facility": labels.stored.dtype, "radius": real, "ball_cost": real}
        | {"left_row": whole, "right_row": whole, "penalty": real, "slots": pl.String()}
    )


def _counts(accounts: list[pl.DataFrame]) -> pl.DataFrame:
    types = dict.fromkeys(("node", "rows", *RULES, "first_row"), pl.Int64())
    blank = pl.DataFrame(schema={**types, "counts_exact": pl.Boolean(), "room": pl.Float64()})
    return pl.concat([blank, *accounts], how="diagonal_relaxed").select(
        "node",
        "rows",
        pl.col(RULES).name.prefix("dropped_"),
        "first_row",
        "counts_exact",
        pl.col("room").replace(np.inf, None),
    )


def _existing_inside(subproblem: Subproblem, paid: Floats) -> tuple[Ints, Floats]:
    """For each node, the count and the g(0) of the existing facilities inside it."""
    tree = subproblem.tree
    sums = np.zeros((len(tree.kind) + 1, 2))
    existing = np.flatnonzero(~np.isnan(paid[subproblem.vertices]))
    sums[tree.forgotten_at[existing], 0] = 1
    sums[tree.forgotten_at[existing], 1] = paid[subproblem.vertices[existing]]
    if len(existing):
        # Differences of a running sum would lose a small cost that follows a large one.
        for node, parent in enumerate(tree.parent.tolist()):
            sums[parent] += sums[node]
    return sums[:-1, 0].astype(np.int64), sums[:-1, 1]


def _or_null(name: str, numbers: Ints) -> pl.Series:
    return pl.Series(name, numbers, pl.Int64).set(pl.Series(numbers < 0), None)
