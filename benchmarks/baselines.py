"""Four exact MILP models on HiGHS: the baselines that speed is measured against.

They take connected graphs with vertices 0 to n - 1, whole weights and g(r) = fixed + r**alpha.
`local` is for cases with a largest radius, and the other three for those without.
"""

import time
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_matrix, csr_matrix
from scipy.sparse.csgraph import dijkstra

Array = NDArray[Any]
Vertices = Array | list[int]
Prices = tuple[Array, Array, float]


class OutOfTime(Exception):
    pass


class Case:
    """One row of a cases file. Distances are computed on first use."""

    def __init__(self, folder: Path, row: dict[str, str], seconds: float) -> None:
        self.deadline = time.perf_counter() + seconds
        u, v, w = np.loadtxt(folder / row["graph"], delimiter=",", skiprows=1, ndmin=2).T
        w = np.ones(len(w)) if row.get("hops") == "true" else w
        self.max_radius = float(row.get("max_radius") or "inf")
        self.penalty = float(row.get("client_penalty") or "inf")
        self.n = int(max(u.max(), v.max())) + 1
        ends = np.r_[u, v].astype(int), np.r_[v, u].astype(int)
        self.graph = csr_matrix((np.r_[w, w], ends), shape=(self.n, self.n))
        self.clients, self.facilities = (
            np.loadtxt(folder / row[role], dtype=int, ndmin=1) if row[role] else np.arange(self.n)
            for role in ("clients", "facilities")
        )
        self.k, self.alpha, self.fixed = int(row["k"]), float(row["alpha"]), float(row["fixed"])
        self.known = {}

    def g(self, radius: ArrayLike) -> Array:
        return self.fixed + np.asarray(radius, float) ** self.alpha

    def left(self) -> float:
        seconds = self.deadline - time.perf_counter()
        if seconds <= 0:
            raise OutOfTime
        return seconds

    def dist(self, sources: Vertices, targets: Vertices) -> Array:
        new = [s for s in dict.fromkeys(map(int, sources)) if s not in self.known]
        if new:
            self.known.update(
                zip(new, dijkstra(self.graph, indices=new).astype(np.int32), strict=True)
            )
        rows = [self.known[int(s)][targets] for s in sources]
        return np.array(rows).reshape(len(sources), len(targets))


def spread(case: Case, count: int) -> list[int]:
    """Clients picked farthest-first."""
    picked = [case.clients[case.dist(case.clients[:1], case.clients)[0].argmax()]]
    far = case.dist(picked, case.clients)[0]
    while len(picked) < count and far.max() > 0:
        picked.append(case.clients[far.argmax()])
        far = np.minimum(far, case.dist(picked[-1:], case.clients)[0])
    return picked


def upper_bound(case: Case) -> float:
    """The better of one ball and k recentred farthest-first clusters."""
    d = case.dist(case.facilities, case.clients)
    best = case.g(d.max(1).min())
    centres = case.dist(spread(case, case.k), case.facilities).argmin(1)
    for _ in range(10):
        owner = d[centres].argmin(0)
        reach = [d[:, owner == i].max(1) for i in np.unique(owner)]
        centres = np.array([r.argmin() for r in reach])
        best = min(best, sum(case.g(r.min()) for r in reach))
    return float(best)


def new_model() -> highspy.Highs:
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("mip_rel_gap", 0.0)
    return model


def binary_program(case: Case, cost: Array, matrix: Any, at_least: Array) -> Array | None:
    """The chosen columns of min cost.x subject to matrix.x >= at_least, or None if infeasible."""
    matrix, lp, model = csc_matrix(matrix, dtype=float), highspy.HighsLp(), new_model()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = cost, np.zeros(len(cost)), np.ones(len(cost))
    lp.row_lower_, lp.row_upper_ = at_least, np.full(len(at_least), np.inf)
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    lp.integrality_ = [highspy.HighsVarType.kInteger] * len(cost)
    model.setOptionValue("time_limit", case.left())
    model.passModel(lp)
    model.run()
    if model.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise OutOfTime
    return np.array(model.getSolution().col_value) > 0.5


def set_cover(case: Case, covers: Array, radii: Array) -> Array | None:
    """The cheapest k columns of the client-by-ball matrix `covers` that cover every row."""
    matrix = np.vstack([covers, np.full((1, len(radii)), -1, np.int8)])
    return binary_program(case, case.g(radii), matrix, np.r_[np.ones(len(covers)), -case.k])


def distinct_rows(bits: Array) -> Array:
    packed = np.ascontiguousarray(np.packbits(bits, axis=1))
    return np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True)[1]


def more_clients(case: Case, urgency: Array, apart: float) -> list[int]:
    """Up to 2k clients of positive urgency, most urgent first, `apart` from each other."""
    picked = []
    while len(picked) < 2 * case.k and urgency.max() > 0:
        picked.append(case.clients[urgency.argmax()])
        urgency = np.where(case.dist(picked[-1:], case.clients)[0] <= apart, 0, urgency)
    return picked


def textbook(case: Case) -> float:
    """What a user would write: one binary for 'the radius of f is at least r'."""
    limit, m = upper_bound(case), len(case.clients)
    entries, costs, columns, rows = [], [], 0, m + 1
    for d in case.dist(case.facilities, case.clients):
        radii = np.unique(d[case.g(d) <= limit])
        if not len(radii):
            continue
        near, step = np.flatnonzero(d <= radii[-1]), np.arange(len(radii) - 1)
        entries += [
            (near, columns + np.searchsorted(radii, d[near]), np.ones(len(near))),
            ([m], [columns], [-1]),
            (rows + step, columns + step, np.ones(len(step))),
            (rows + step, columns + step + 1, -np.ones(len(step))),
        ]
        costs.append(np.diff(case.g(radii), prepend=0))
        columns, rows = columns + len(radii), rows + len(step)
    i, j, value = map(np.concatenate, zip(*entries, strict=True))
    cost, at_least = np.concatenate(costs), np.r_[np.ones(m), -case.k, np.zeros(rows - m - 1)]
    matrix = csr_matrix((value, (i, j)), shape=(rows, columns))
    return cost[binary_program(case, cost, matrix, at_least)].sum()


def lazy(case: Case) -> float:
    """The method of the record p-center codes: cover a few clients, add those left out, repeat."""
    limit, some = upper_bound(case), spread(case, 2 * case.k + 1)
    central = case.dist(case.facilities, case.clients).mean(1)
    while True:
        d = case.dist(some, case.facilities).T
        f, c = np.nonzero(case.g(d) <= limit)
        order = np.lexsort((central[f], d[f, c]))
        f, r = f[order], d[f, c][order]
        keep = distinct_rows(d[f] <= r[:, None])
        f, r = f[keep], r[keep]
        chosen = set_cover(case, (d[f] <= r[:, None]).T, r)
        f, r = case.facilities[f[chosen]], r[chosen]
        short = (case.dist(f, case.clients) - r[:, None]).min(0)
        if short.max() <= 0:
            return case.g(r).sum()
        some += more_clients(case, short, r.mean() / 2)


def relaxation(case: Case) -> Prices:
    """The LP by row and column generation: priced clients, their prices, and a ball's price."""
    model, some = new_model(), []
    centres, radii = np.zeros(0, int), np.zeros(0, int)
    model.addRow(-np.inf, case.k, 0, [], [])

    def add_clients(new: Vertices) -> None:
        for row in case.dist(new, centres) <= radii:
            model.addRow(1, np.inf, row.sum(), np.flatnonzero(row), np.ones(row.sum()))
        some.extend(new)

    def add_balls(f: Array, r: Array) -> tuple[Array, Array]:
        a = csr_matrix(np.c_[np.ones(len(f)), (case.dist(some, f) <= r).T])
        free = np.zeros(len(f)), np.full(len(f), np.inf)
        model.addCols(len(f), case.g(r) / unit, *free, a.nnz, a.indptr[:-1], a.indices, a.data)
        return np.r_[centres, f], np.r_[radii, r]

    add_clients(spread(case, 2 * case.k + 1))
    middle = case.facilities[[case.dist(some, case.facilities).max(0).argmin()]]
    everything = case.dist(middle, case.clients).max(1)
    unit = max(case.g(everything)[0] / case.k, 1)
    centres, radii = add_balls(middle, everything)
    while True:
        case.left()
        model.run()
        solution = model.getSolution()
        dual, x = np.array(solution.row_dual) * unit, np.array(solution.col_value)
        paying = dual[1:] > 1e-9 * unit
        prices = np.array(some)[paying], dual[1:][paying], max(0, -dual[0])
        radius, reduced, kind = best_balls(case, prices)
        new = np.argsort(reduced)[: (reduced < -1e-8 * unit).sum()]
        if len(new):
            new = new[np.sort(np.unique(kind[new], return_index=True)[1])[:100]]
            centres, radii = add_balls(case.facilities[new], radius[new])
            continue
        used = x > 1e-9
        cover = x[used] @ (case.dist(centres[used], case.clients) <= radii[used, None])
        if cover.min() > 1 - 1e-7:
            return prices[0], prices[1], prices[2] - min(0, reduced.min())
        urgency = np.where(cover < 1 - 1e-7, case.dist(some, case.clients).min(0) + 1, 0)
        add_clients(more_clients(case, urgency, radii[used].mean() / 2))


def best_balls(case: Case, prices: Prices) -> tuple[Array, Array, Array]:
    """For each facility: its ball of least reduced cost, that cost, and a fingerprint of it."""
    paying, y, per_ball = prices
    d = np.c_[np.zeros(len(case.facilities), np.int32), case.dist(paying, case.facilities).T]
    order = np.argsort(d, 1)
    d, income = np.take_along_axis(d, order, 1), np.cumsum(np.r_[0, y][order], 1)
    reduced = case.g(d) + per_ball - income
    best = np.arange(len(d)), reduced.argmin(1)
    return d[best], reduced[best], income[best].round(5) + 1e-3 * order[best]


def worthy_balls(
    case: Case, sites: Array, some: Array, prices: Prices, gap: float
) -> tuple[Array, Array]:
    """Balls through `some` of reduced cost at most `gap`, the smallest for each set covered."""
    paying, y, per_ball = prices
    price = np.zeros(case.n)
    price[paying] = y
    d = case.dist(some, sites).T
    order = np.argsort(d, 1)
    d = np.take_along_axis(d, order, 1)
    reduced = case.g(d) + per_ball - np.cumsum(price[some][order], 1)
    f, j = np.nonzero((reduced <= gap) & (np.diff(d, axis=1, append=-1) != 0))
    covered = np.cumsum(np.random.default_rng(0).integers(1 << 62, size=len(some))[order], 1)[f, j]
    by_radius = np.argsort(d[f, j], kind="stable")
    keep = by_radius[np.unique(covered[by_radius], return_index=True)[1]]
    return sites[f[keep]], d[f, j][keep]


def priced(case: Case) -> float:
    """What an expert would write: LP prices, then a MILP over the balls that they leave."""
    prices = relaxation(case)
    bound, least = prices[1].sum() - prices[2] * case.k, best_balls(case, prices)[1]
    some = np.intersect1d(list(case.known), case.clients)
    gap, best = 1e-6 * bound + 1e-9, np.inf
    while True:
        case.left()
        f, r = worthy_balls(case, case.facilities[least <= gap], some, prices, gap)
        chosen = set_cover(case, case.dist(some, f) <= r, r) if len(r) else None
        value = np.inf if chosen is None else case.g(r[chosen]).sum()
        if chosen is not None:
            short = (case.dist(f[chosen], case.clients) - r[chosen, None]).min(0)
            if short.max() <= 0:
                best = min(best, value)
            some = np.union1d(some, more_clients(case, short, r[chosen].mean() / 4)).astype(int)
        if best <= min(value, bound + gap) * (1 + 1e-12):
            return best
        if value > bound + gap:
            gap = min(max(2 * gap, 0.002 * bound), (best - bound) * (1 + 1e-9) + 1e-9)


def near_pairs(case: Case) -> list[Array]:
    """Facility, client and distance of all pairs within the largest radius.

    scipy returns a dense row for each source, even with a limit. So the facilities are taken a
    cell at a time, on the part of the graph that the cell can reach.
    """
    graph, sites, limit = case.graph, case.facilities, case.max_radius
    hubs = np.random.default_rng(0).choice(sites, len(sites) // 200 + 1, replace=False)
    cell = dijkstra(graph, indices=hubs, min_only=True, return_predecessors=True)[2][sites]
    is_client, parts = np.isin(np.arange(case.n), case.clients), []
    for hub in np.unique(cell):
        own = sites[cell == hub]
        case.left()
        area = np.flatnonzero(dijkstra(graph, indices=own, min_only=True, limit=limit) < np.inf)
        d = dijkstra(graph[area][:, area], indices=np.searchsorted(area, own), limit=limit)
        f, c = np.nonzero((d < np.inf) & is_client[area])
        parts.append((own[f], area[c], d[f, c]))
    return [np.concatenate(values) for values in zip(*parts, strict=True)]


def local(case: Case) -> float:
    """The textbook model on sparse distances. With a constant cost it is plain set cover.

    With a penalty, each client has one more binary, which covers it at that cost.
    """
    f, c, d = near_pairs(case)
    d = d if case.alpha else np.zeros(len(d))
    balls, ball = np.unique(f * (int(d.max()) + 1) + d.astype(np.int64), return_inverse=True)
    centre, radius = np.divmod(balls, int(d.max()) + 1)
    first = np.r_[True, centre[1:] != centre[:-1]]
    m, later = len(case.clients), np.flatnonzero(~first)
    chain, fined = m + 1 + np.arange(len(later)), np.arange(m if case.penalty < np.inf else 0)
    cost = case.g(radius) - np.where(first, 0, np.roll(case.g(radius), 1))
    cost = np.r_[cost, np.full(len(fined), case.penalty)]
    entries = [
        (np.searchsorted(np.sort(case.clients), c), ball, 1),
        (np.full(first.sum(), m), np.flatnonzero(first), -1),
        (chain, later - 1, 1),
        (chain, later, -1),
        (fined, len(balls) + fined, 1),
    ]
    i, j, value = np.hstack([np.broadcast_arrays(*entry) for entry in entries])
    at_least = np.r_[np.ones(m), -case.k, np.zeros(len(later))]
    matrix = csr_matrix((value, (i, j)), shape=(len(at_least), len(cost)))
    return cost[binary_program(case, cost, matrix, at_least)].sum()


SOLVERS = {"textbook": textbook, "lazy": lazy, "priced": priced, "local": local}
