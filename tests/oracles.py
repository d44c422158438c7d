"""Random instances, and two ways to solve them that share no code with the solver."""

import itertools
import math
import random
import warnings
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import msrdc_tab as mt

MODES = ("bounds", "dominance", "none")


@dataclass
class Case:
    graph: nx.Graph
    k: int
    clients: list
    facilities: list
    cost: object
    max_radius: object = None
    existing: list = field(default_factory=list)
    penalty: dict = field(default_factory=dict)
    travel: object = None

    def instance(self):
        return mt.Instance(
            self.graph,
            self.k,
            self.clients,
            self.facilities,
            self.cost,
            max_radius=self.max_radius,
            existing=self.existing,
            penalty=self.penalty or None,
            travel=self.travel,
        )

    @cached_property
    def _distances(self):
        def exact(u, v, data):
            weight = data["weight"]
            return weight if isinstance(weight, int) else Fraction(str(weight))

        graph = self.graph.reverse() if self.travel == "to-facility" else self.graph
        return dict(nx.all_pairs_dijkstra_path_length(graph, weight=exact))

    def distance(self, u, v):
        return float(self._distances[u].get(v, math.inf))

    def price(self, facility, radius):
        limit = self.max_radius
        limit = limit.get(facility) if isinstance(limit, dict) else limit
        if radius == math.inf or (limit is not None and radius > limit):
            return math.inf
        return float((self.cost[facility] if isinstance(self.cost, dict) else self.cost)(radius))

    def fine(self, covered):
        """The penalties of the clients that are not among `covered`."""
        return sum(self.penalty.get(c, math.inf) for c in self.clients if c not in covered)

    def ball(self, centre, radius):
        return frozenset(c for c in self.clients if self.distance(centre, c) <= radius)

    def balls_of(self, facility):
        """Every (radius, cost, clients) that the facility may take."""
        radii = sorted({0.0} | {self.distance(facility, c) for c in self.clients})
        priced = ((radius, self.price(facility, radius)) for radius in radii)
        return [(r, cost, self.ball(facility, r)) for r, cost in priced if cost < math.inf]


def brute_force(case):
    """The optimum, or None: every choice at every facility, merged by the set covered."""
    best = {(frozenset(), 0): 0.0}
    for facility in case.facilities:
        after = {} if facility in case.existing else dict(best)
        for ((covered, used), paid), (_, cost, ball) in itertools.product(
            best.items(), case.balls_of(facility)
        ):
            key = covered | ball, used + 1
            if used < case.k and paid + cost < after.get(key, math.inf):
                after[key] = paid + cost
        best = after
    totals = (cost + case.fine(covered) for (covered, _), cost in best.items())
    return min((total for total in totals if total < math.inf), default=None)


def by_milp(case):
    """The optimum, or None, with one binary for each ball."""
    balls = [(f, cost, ball) for f in case.facilities for _, cost, ball in case.balls_of(f)]
    opened = np.ones(len(balls))
    balls += [(None, cost, {c}) for c, cost in case.penalty.items() if cost < math.inf]
    if not balls:
        return None if case.clients else 0.0
    rows = [[c in ball for _, _, ball in balls] for c in case.clients]
    rows += [[f == site for f, _, _ in balls] for site in case.existing]
    costs = np.array([cost for _, cost, _ in balls])
    constraints = [LinearConstraint(np.pad(opened, (0, len(balls) - len(opened))), 0, case.k)]
    if rows:
        constraints.append(LinearConstraint(np.array(rows, float), 1, np.inf))
    # On such small models HiGHS's heuristics take half the time. scipy warns as it passes these on.
    heuristics = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
    options = {"mip_rel_gap": 0} | {f"mip_heuristic_run_{name}": False for name in heuristics}
    with warnings.catch_warnings(action="ignore"):
        found = milp(costs, constraints=constraints, integrality=1, bounds=(0, 1), options=options)
    assert found.status in (0, 2), found.message
    return None if found.status == 2 else math.fsum(costs[found.x > 0.5])


def check(case, result, optimum):
    """The result is what the definition says, and has the optimum's cost."""
    if optimum is None:
        assert (result.status, result.cost) == ("infeasible", None)
        assert result.reason
        return
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum, rel=1e-12, abs=0)
    assert result.lower_bound == result.cost
    check_solution(case, result)


def check_solution(case, result):
    radius = dict(zip(result.balls["facility"], result.balls["radius"], strict=True))
    assert len(radius) == result.balls.height <= case.k
    assert set(case.existing) <= set(radius) <= set(case.facilities)
    costs = [case.price(facility, r) for facility, r in radius.items()]
    assert result.balls["cost"].to_list() == pytest.approx(costs, rel=1e-12)
    covered = frozenset().union(*(case.ball(*ball) for ball in radius.items()))
    assert result.cost == pytest.approx(sum(costs) + case.fine(covered), rel=1e-12)
    assert sorted(result.assignment["client"], key=repr) == sorted(covered, key=repr)
    left = {c: case.penalty[c] for c in case.clients if c not in covered}
    assert dict(result.uncovered.iter_rows()) == left
    for client, facility, distance in result.assignment.iter_rows():
        assert distance == case.distance(facility, client) <= radius[facility]


def random_graph(rng, size, extra):
    """A sparse graph, sometimes in pieces, with weights that often tie or are 0."""
    weight = rng.choice(
        [
            lambda: 1,
            lambda: rng.randint(0, 2),
            lambda: rng.randint(1, 5),
            lambda: rng.randint(1, 100),
            lambda: rng.randint(1, 100),
            lambda: rng.randint(0, 30) / 10,
        ]
    )
    graph = nx.empty_graph(size)
    window, torn = rng.choice([1, 3, 6, size]), rng.choice([0, 0, 0, 0.1])
    for v in range(1, size):
        if rng.random() >= torn:
            graph.add_edge(v, rng.randrange(max(0, v - window), v), weight=weight())
    for _ in range(rng.randint(0, extra) if size > 1 else 0):
        graph.add_edge(*rng.sample(range(size), 2), weight=weight())
    return graph


def random_cost(rng):
    step, knee = rng.randint(1, 4), rng.randint(2, 150)
    return rng.choice(
        [
            mt.Power(),
            mt.Power(2),
            mt.Power(2),
            mt.Power(rng.choice([1, 2, 3]), fixed=rng.choice([1, 3, 50])),
            mt.Power(rng.choice([0, 0.5, 1.5]), fixed=rng.choice([0, 0.5]), scale=2),
            lambda r: max(r, step),
            lambda r: math.ceil(r / step),
            lambda r: r * r if r <= knee else math.inf,
        ]
    )


def random_case(seed, smallest, largest, extra, *, family=False):
    """With `family`: costs by facility, largest radii and existing facilities, alone and mixed."""
    rng = random.Random(seed)
    size = rng.randint(smallest, largest)
    graph = random_graph(rng, size, extra)

    def some():
        share = rng.choice([1, 1, 0.7, 0.4])
        return [v for v in graph if rng.random() < share]

    k = rng.choice([rng.randint(0, size), rng.randint(1, size // 3 + 1), rng.randint(2, 5)])
    case = Case(graph, k, some(), some(), random_cost(rng))
    if family:
        usual = 1 + 2 * max((w for _, _, w in graph.edges(data="weight")), default=0)
        if rng.random() < 0.5:
            costs = [random_cost(rng) for _ in range(3)]
            case.cost = {f: rng.choice(costs) for f in case.facilities}
        if rng.random() < 0.5:
            by_facility = {f: rng.randint(0, int(usual)) for f in case.facilities}
            case.max_radius = rng.choice([rng.randint(0, int(usual)), by_facility])
        if rng.random() < 0.5:
            count = rng.choice([1, 2, k, size])
            case.existing = rng.sample(case.facilities, min(count, len(case.facilities)))
            case.k = max(k, len(case.existing) - (rng.random() < 0.1))
    return case


def gap_case(seed):
    """An instance of a kind on which the LP bound mostly falls short of the optimum."""
    rng = random.Random(seed)
    size = rng.randint(16, 40)
    graph = random_graph(rng, size, 10)
    if seed % 4:
        for u, v in graph.edges:
            graph[u][v]["weight"] = rng.randint(20, 60) / rng.choice([1, 1, 1, 10][: seed % 4 + 1])
    cost = rng.choice([mt.Power(), mt.Power(2), mt.Power(2), mt.Power(1.5), mt.Power(2, 40)])
    case = Case(graph, rng.randint(size // 6, size // 2), list(graph), list(graph), cost)
    if seed % 5 == 0:
        case.existing = rng.sample(case.facilities, 2)
    if seed % 7 == 0:
        case.cost = {f: mt.Power(2, rng.randint(0, 30), rng.randint(2, 3)) for f in graph}
    return case


def fractional_case(seed):
    """Odd cycles, grids, nearly equal weights and steep costs, which make the LP fractional."""
    rng = random.Random(seed)
    if seed % 3 == 0:
        graph = nx.grid_2d_graph(rng.randint(3, 5), rng.randint(4, 9))
    elif seed % 3 == 1:
        graph = nx.cycle_graph(rng.choice([5, 7, 9]))
        for _ in range(rng.randint(3, 9)):
            ends, new = (
                rng.sample(list(graph), 2),
                range(len(graph), len(graph) + rng.randint(2, 5)),
            )
            nx.add_path(graph, [ends[0], *new, ends[1]])
    else:
        graph = nx.random_regular_graph(3, 2 * rng.randint(8, 14), seed)
    graph = weighted(nx.convert_node_labels_to_integers(graph), lambda: rng.randint(20, 26))
    cost = rng.choice([mt.Power(3), mt.Power(3), mt.Power(2), mt.Power(2, 400), mt.Power(2.5)])
    size = len(graph)
    return Case(graph, rng.randint(size // 8, size // 3), list(graph), list(graph), cost)


def local_case(seed):
    """Many small balls: mixed largest radii, existing facilities, and a k that may bind."""
    rng = random.Random(seed)
    size = rng.randint(20, 70)
    graph = random_graph(rng, size, rng.choice([3, 12, 25]))
    weights = sorted(w for _, _, w in graph.edges(data="weight"))
    usual = rng.choice([1, 1, 2]) * weights[rng.randrange(len(weights) // 2, len(weights))]
    cost = rng.choice(
        [mt.Power(0), mt.Power(0), mt.Power(2), mt.Power(2, usual**2), mt.Power(1, 1)]
    )
    clients = [v for v in graph if rng.random() < rng.choice([1, 1, 0.8])]
    k = rng.choice([size, size, rng.randint(size // 5, size // 2)])
    case = Case(graph, k, clients, list(graph), cost, usual)
    if rng.random() < 0.4:
        case.max_radius = {f: rng.choice([0, usual, usual, 2 * usual]) for f in graph}
    if rng.random() < 0.3:
        case.cost = {f: mt.Power(cost.alpha, rng.randint(0, 3), rng.randint(1, 2)) for f in graph}
    if rng.random() < 0.3:
        case.existing = rng.sample(case.facilities, rng.randint(1, 4))
    return case


def with_penalties(case, seed):
    """Some or all clients become optional, at about what it costs to cover one."""
    rng = random.Random(seed)
    longest = max((w for _, _, w in case.graph.edges(data="weight")), default=1)
    usual = max((min(case.price(f, longest), 1e4) for f in case.facilities[:3]), default=1)
    share, scale = rng.choice([1, 1, 0.5]), rng.choice([0.1, 0.5, 3]) * usual
    whole = rng.choice([math.ceil, float])
    case.penalty = {
        c: whole(rng.choice([0, 1, 1, 1, 1, rng.random(), 5]) * scale)
        for c in case.clients
        if rng.random() < share
    }
    return case


def one_way(case, seed):
    """Some edges become one-way and some differ by direction, which leaves sinks, sources, and
    parts that are connected in one direction only."""
    rng, graph = random.Random(seed), nx.empty_graph(case.graph, nx.DiGraph)
    closed, weights = rng.choice([0.05, 0.3, 0.8]), list(case.graph.edges(data="weight"))
    for u, v, weight in weights:
        u, v = rng.sample([u, v], 2)
        graph.add_edge(u, v, weight=weight)
        if rng.random() >= closed:
            graph.add_edge(v, u, weight=rng.choice([weight, rng.choice(weights)[2]]))
    return replace(case, graph=graph, travel=rng.choice(["from-facility", "to-facility"]))


def weighted(graph, weight):
    for u, v in graph.edges:
        graph[u][v]["weight"] = weight()
    return graph
