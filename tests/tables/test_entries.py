"""The entries themselves, against brute force on tiny graphs."""

import itertools
import math
import os
import random

import pytest

import msrdc_tab as mt
from msrdc_tab.tables.sql import run_query
from tests.oracles import brute_force, one_way, random_case
from tests.solver.settings import TINY_SLICES, apply
from tests.tables.support import MODES, tables_of

SEEDS = range(int(os.environ.get("TABLE_SEEDS", "16")))


def varied(case, seed):
    """Of every sixteen cases, the last four are one-way."""
    return one_way(case, seed) if seed % 16 >= 12 else case


def tiny(seed):
    return varied(random_case(seed, 3, 6, 3, family=seed % 2 == 1), seed)


def places(tables):
    """Each node with its bag and the vertices inside it."""
    inside = {node: set() for node in [*tables, None]}
    for node, kind, parent, vertex, bag, *_ in tables.nodes.rows():
        inside[node] |= {vertex} if kind == "forget" else set()
        inside[parent] |= inside[node]
        yield node, bag, inside[node]


def key_of(row, bag):
    return [row[f"c_{i}"] for i in range(len(bag))], [row[f"dir_{i}"] for i in range(len(bag))]


def check_entry(case, bag, inside, c, dirs, k, entry):
    """The balls are inside, cost what is said, and do what the key asks."""
    radius = dict(entry.balls.select("facility", "radius").rows())
    assert len(radius) == entry.balls.height <= k
    assert inside & set(case.existing) <= set(radius) <= inside & set(case.facilities)
    prices = [case.price(f, r) for f, r in radius.items()]
    assert entry.balls["cost"].to_list() == pytest.approx(prices)
    assert entry.cost == pytest.approx(sum(prices))
    covered = set().union(*(case.ball(f, r) for f, r in radius.items()))
    excused = set()
    for v, far, direction in zip(bag, c, dirs, strict=True):
        if direction != "none":
            named = {
                x for x in case.ball(v, case.distance(v, far)) if case.distance(v, x) < math.inf
            }
            assert direction == "down" or named <= covered
            excused |= named if direction == "down" else set()
    assert inside & set(case.clients) <= covered | excused


@pytest.mark.parametrize("prune", ["none", "dominance"])
@pytest.mark.parametrize("seed", SEEDS)
def test_each_rows_balls_do_what_its_key_says(seed, prune, tmp_path):
    case = tiny(seed)
    tables = mt.solve(case.instance(), prune, tables_dir=tmp_path).tables
    stored = run_query(tmp_path, "SELECT * FROM rows").rows(named=True)

    def balls(number):
        if number is None:
            return []
        row = stored[number]
        own = [] if row["facility"] is None else [(row["facility"], row["radius"])]
        return own + balls(row["left_row"]) + balls(row["right_row"])

    where = {node: (bag, inside) for node, bag, inside in places(tables)}
    assert len(stored) == tables.nodes["rows"].sum()
    for row in stored:
        (bag, inside), opened = where[row["node"]], balls(row["row"])
        covered = set().union(*(case.ball(f, r) for f, r in opened))
        assert len(dict(opened)) == len(opened) == row["k"] <= case.k
        assert inside & set(case.existing) <= set(dict(opened)) <= inside & set(case.facilities)
        assert row["cost"] == pytest.approx(sum(case.price(f, r) for f, r in opened))
        owed = inside & set(case.clients) - covered
        for i, (v, c, direction) in enumerate(zip(bag, *key_of(row, bag), strict=True)):
            if direction == "none":
                assert c is row[f"distance_{i}"] is None
                continue
            assert row[f"distance_{i}"] == case.distance(v, c)
            assert c == min(x for x in case.clients if case.distance(v, x) == case.distance(v, c))
            if direction == "up":
                assert case.ball(v, case.distance(v, c)) <= covered
            else:
                owed -= case.ball(v, case.distance(v, c))
        assert not owed


def solutions(case):
    choices = [
        [(f, r, cost, ball) for r, cost, ball in case.balls_of(f)]
        + [None] * (f not in case.existing)
        for f in case.facilities
    ]
    for choice in itertools.product(*choices):
        balls = list(filter(None, choice))
        if len(balls) <= case.k and set(case.clients) <= set().union(*(b[3] for b in balls)):
            yield balls


@pytest.mark.parametrize("prune", ["none", "dominance"])
@pytest.mark.parametrize("seed", SEEDS)
def test_no_solution_breaks_the_invariant(seed, prune):
    """Some row is no dearer than the solution's inside part, demands only what the outside part
    brings, and offers what the inside part reaches wherever the outside reaches no further."""
    case = varied(random_case(seed, 3, 5, 3, family=seed % 2 == 1), seed)
    tables, every = tables_of(case.instance(), prune), list(solutions(case))
    assert bool(every) == (brute_force(case) is not None)

    def excess(balls, v):
        return round(max((r - case.distance(f, v) for f, r, *_ in balls), default=-math.inf), 9)

    def serves(row, i, v, inner, outer):
        direction, distance = row[f"dir_{i}"], row[f"distance_{i}"]
        if direction == "down" and distance > outer:
            return False
        if outer > inner:
            return True
        offered = case.ball(v, distance) if direction == "up" else frozenset()
        return direction != "down" and case.ball(v, inner) <= offered

    for node, bag, inside in places(tables):
        rows, needs = tables[node].rows(named=True), {}
        for balls in every:
            mine = [ball for ball in balls if ball[0] in inside]
            rest = [ball for ball in balls if ball[0] not in inside]
            key = len(mine), tuple((v, excess(mine, v), excess(rest, v)) for v in bag)
            needs[key] = min(needs.get(key, math.inf), sum(ball[2] for ball in mine))
        for (k, slots), cost in needs.items():
            assert any(
                all(serves(row, i, *slot) for i, slot in enumerate(slots))
                for row in rows
                if row["k"] <= k and row["cost"] <= cost + 1e-9
            ), (node, k, slots, cost)


@pytest.mark.parametrize("seed", SEEDS)
def test_lookup_answers_any_key_alike_in_both_modes_and_from_parquet(seed, tmp_path):
    case, rng = tiny(seed), random.Random(seed)
    full = tables_of(case.instance(), "none")
    tables_of(case.instance(), "dominance").write_parquet(tmp_path)
    lean = mt.read_tables(tmp_path)

    def worth(v, c, direction):
        reached = {case.distance(v, x) for x in case.clients} - {math.inf}
        level = 0 if direction == "none" else sum(d <= case.distance(v, c) for d in reached)
        return -level if direction == "down" else level

    for node, bag, inside in places(full):
        if len(bag) <= 3:
            assert full.dense(node)["cost"].to_list() == pytest.approx(
                list(lean.dense(node)["cost"])
            )
        c, k = rng.choices(list(case.graph), k=len(bag)), rng.randint(case.k // 2, case.k)
        dirs = rng.choices(["up", "down", "down", "none"], k=len(bag))
        wanted = list(map(worth, bag, c, dirs))
        fitting = [
            row["cost"]
            for row in full[node].rows(named=True)
            if row["k"] <= k
            and all(a >= b for a, b in zip(map(worth, bag, *key_of(row, bag)), wanted, strict=True))
        ]
        for tables in (full, lean):
            entry = tables.lookup(node, c, dirs, k)
            assert entry.cost == pytest.approx(min(fitting, default=math.inf))
            if fitting:
                check_entry(case, bag, inside, c, dirs, k, entry)
            else:
                assert entry.balls.is_empty()


@pytest.mark.parametrize("seed", [*SEEDS[:4], 12, 13])
def test_dense_holds_the_lookup_of_each_key_of_the_paper(seed):
    case = tiny(seed)
    tables, named = tables_of(case.instance()), set(case.clients) | set(case.facilities)
    for node, bag, _ in places(tables):
        dense = tables.dense(node)
        assert dense.drop("cost").n_unique() == (2 * len(named)) ** len(bag) * (case.k + 1)
        for row in dense.sample(min(3, dense.height), seed=seed).rows(named=True):
            assert tables.lookup(node, *key_of(row, bag), row["k"]).cost == row["cost"]


@pytest.mark.parametrize("prune", MODES)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_trace_is_a_row_of_each_table_and_ends_in_the_optimum(seed, prune):
    case = varied(random_case(seed, 1, 8, 3, family=True), seed)
    result, optimum = mt.solve(case.instance(), prune, keep_tables=True), brute_force(case)
    tables, trace = result.tables, result.tables.trace()
    if optimum is None:
        assert trace.is_empty()
        assert tables.root is None or tables[tables.root].is_empty()
        return
    assert trace["node"].to_list() == list(tables) == list(range(tables.root + 1))
    for step, count in zip(trace.rows(named=True), tables.nodes["rows"], strict=True):
        table = tables[step["node"]]
        assert len({row[: 2 * len(step["bag"]) + 1] for row in table.rows()}) == count == len(table)
        assert tuple(step[name] for name in table.columns) in table.rows()
    assert trace["cost"][-1] == pytest.approx(optimum) == result.cost
    assert trace["k"][-1] == result.balls.height
    opened = trace.drop_nulls("radius").sort("facility")
    assert opened["facility"].to_list() == result.balls["facility"].to_list()
    prices = [case.price(f, r) for f, r in opened.select("facility", "radius").rows()]
    assert prices == pytest.approx(result.balls["cost"].to_list())


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_shortcuts_for_large_tables_change_no_row(seed, monkeypatch):
    instance = varied(random_case(seed, 8, 11, 3, family=seed % 4 == 2), seed).instance()

    def rows():
        tables = tables_of(instance, "dominance")
        keys = "^(c_.*|dir_.*|k|cost)$"
        return [set(tables[node].select(keys).rows()) for node in tables]

    plain = rows()
    apply(monkeypatch, TINY_SLICES)
    assert rows() == plain
