"""Tables, exports and pictures of instances whose clients may stay uncovered."""

import itertools
import math
import random
from dataclasses import replace

import polars as pl
import pytest

import msrdc_tab as mt
from msrdc_tab.tables import recording
from msrdc_tab.tables.sql import run_query
from tests.tables.support import MODES, edited_fixture, outlying, tables_of, village
from tests.tables.test_entries import SEEDS, places, tiny


def with_penalties(seed):
    case, rng = tiny(seed), random.Random(seed)
    penalty = {c: rng.choice([0, 1, 2.5, 6, 40, math.inf]) for c in case.clients}
    return case, penalty, replace(case, penalty=penalty).instance()


def least_cost(case, penalty, inside, owed, k, accepts=lambda balls: True):
    """Every choice of at most k balls inside, with the penalties of the owed clients left."""
    choices = [
        [(f, cost, ball) for _, cost, ball in case.balls_of(f)] + [None] * (f not in case.existing)
        for f in inside & set(case.facilities)
    ]
    most, costs = min(k, case.k - len(set(case.existing) - inside)), [math.inf]
    for choice in itertools.product(*choices):
        if len(balls := list(filter(None, choice))) <= most and accepts(balls):
            left = owed.difference(*(ball for *_, ball in balls))
            costs.append(sum(cost for _, cost, _ in balls) + sum(penalty[c] for c in left))
    return min(costs)


def demands(case, rng, bag, inside):
    """A key with what a ball from outside, and perhaps a second, brings to each bag vertex;
    and the inside clients that it leaves."""
    outside = [v for v in case.graph if v not in inside]
    helpers = [
        (f, rng.randint(0, 8)) for f in rng.sample(outside, min(len(outside), rng.randint(0, 2)))
    ]
    c, dirs, owed = {}, dict.fromkeys(bag, "none"), inside & set(case.clients)
    for v in bag:
        reach = max((r - case.distance(f, v) for f, r in helpers), default=-1)
        if served := case.ball(v, round(reach, 9)):
            c[v], dirs[v] = max(served, key=lambda x, v=v: case.distance(v, x)), "down"
            owed -= served
    return c, dirs, owed


def check_entry(case, penalty, entry, owed, offered=frozenset()):
    if entry.cost < math.inf:
        paid = dict(entry.uncovered.rows())
        covered = set().union(*(case.ball(f, r) for f, r, _ in entry.balls.rows()))
        assert paid.items() <= penalty.items()
        assert entry.cost == pytest.approx(entry.balls["cost"].sum() + sum(paid.values()))
        assert (owed - paid.keys()) | offered <= covered


def check_offer(case, penalty, tables, rng, node, bag, inside):
    """The entry is at least the cost of covering the clients offered at v in any way, and at most
    that of one ball that reaches them through v. Says whether these two meet above 0."""
    (c, dirs, owed), v = demands(case, rng, bag, inside), rng.choice(bag)
    least = case.distance(v, c[v]) if v in c else 0
    far = [x for x in case.clients if least <= case.distance(v, x) < math.inf]
    if not far:
        return False
    c[v], dirs[v] = rng.choice(far), "up"
    reach = case.distance(v, c[v])
    offered = case.ball(v, reach)

    def cover(balls):
        return not offered.difference(*(ball for *_, ball in balls))

    def pass_through(balls):
        radii = ((f, round(case.distance(f, v) + reach, 9), ball) for f, _, ball in balls)
        return any(r < math.inf and case.ball(f, r) <= ball for f, r, ball in radii)

    entry = tables.lookup(node, c, dirs, case.k)
    low, high = (least_cost(case, penalty, inside, owed, case.k, a) for a in (cover, pass_through))
    assert low - 1e-9 <= entry.cost <= high + 1e-9
    check_entry(case, penalty, entry, owed, offered)
    return 0 < low == high < math.inf


def check_entries(case, penalty, tables, rng):
    """Returns how many entries for offers brute force has pinned down."""
    for node, bag, inside in places(tables):
        (c, dirs, owed), k = demands(case, rng, bag, inside), rng.randint(case.k // 2, case.k)
        entry = tables.lookup(node, c, dirs, k)
        assert entry.cost == pytest.approx(least_cost(case, penalty, inside, owed, k))
        check_entry(case, penalty, entry, owed)
    offering = [place for place in places(tables) if place[1] and place[2]]
    return sum(check_offer(case, penalty, tables, rng, *place) for place in offering)


@pytest.mark.parametrize("prune", ["none", "dominance"])
def test_entries_are_those_of_brute_force(prune):
    pinned = 0
    for seed in SEEDS:
        case, penalty, instance = with_penalties(seed)
        pinned += check_entries(case, penalty, tables_of(instance, prune), random.Random(seed))
    assert pinned >= len(SEEDS)


@pytest.mark.parametrize("early", [False, True])
def test_each_rows_cost_is_its_balls_and_its_penalties(early, tmp_path, monkeypatch):
    monkeypatch.setattr(recording, "PART_ROWS", 16)
    graph = village().graph
    instance = mt.Instance(graph, 2, cost=mt.Power(2), penalty={"a": 1, "c": 0.5, "e": 7})
    mt.solve(instance, "none", tables_dir=tmp_path)
    for path in [tmp_path / "trace.parquet", *tmp_path.glob("rows/*")] if early else []:
        pl.read_parquet(path.read_bytes()).drop("penalties").write_parquet(path)
    for_balls, rows = {None: 0}, run_query(tmp_path, "SELECT * FROM rows")
    for row, own, left, right in rows["row", "ball_cost", "left_row", "right_row"].rows():
        for_balls[row] = (own or 0) + for_balls[left] + for_balls[right]
    expected = {row: cost - for_balls[row] for row, cost in rows["row", "cost"].rows()}
    assert set(expected.values()) >= {0, 1, 1.5, 7, 8.5}
    tables = mt.read_tables(tmp_path)
    node = tables.nodes.filter(kind="forget")["node"][-2]
    asked = run_query(tmp_path, "cheapest_rows", None, {"node": str(node)})
    origins = tables.origins(rows["row"][-1])
    for frame in (rows, asked, tables.trace(), tables.show(node).rows, origins):
        assert frame["penalties"].to_list() == [expected[row] for row in frame["row"]] != []
    assert run_query(tmp_path, "trace")["penalties"].equals(tables.trace()["penalties"])


@pytest.mark.parametrize("prune", MODES)
@pytest.mark.parametrize("seed", SEEDS[:6])
def test_the_trace_accounts_for_the_balls_and_the_penalties(seed, prune):
    result = mt.solve(with_penalties(seed)[2], prune, keep_tables=True)
    trace = result.tables.trace()
    assert trace.is_empty() == (result.status == "infeasible")
    assert trace["radius"].count() == result.balls.height
    assert trace["penalty"].sum() == pytest.approx(result.uncovered["penalty"].sum())


@pytest.mark.parametrize("prune", MODES)
def test_an_export_says_who_is_uncovered_and_where(prune, tmp_path):
    mt.solve(outlying(), prune, tables_dir=tmp_path)
    tables = mt.read_tables(tmp_path)
    step = tables.trace().drop_nulls("penalty").row(0, named=True)
    assert (step["facility"], step["penalty"]) == (None, 3)
    assert run_query(tmp_path, "uncovered").rows() == [("e", 3, step["node"])]
    assert tables.show(step["node"]).rows.filter(row=step["row"])["penalty"].item() == 3
    assert "penalty" not in tables.show(0).rows


def test_an_export_from_before_penalties_has_none(tmp_path):
    tables = edited_fixture(tmp_path)
    assert tables.trace()["penalty"].null_count() == len(tables)
    assert run_query(tmp_path, "uncovered").is_empty()
    assert run_query(tmp_path, "SELECT COUNT(penalty) FROM rows").item() == 0


def test_the_pictures_mark_who_is_uncovered():
    result = mt.solve(outlying(), keep_tables=True)
    ax = mt.plot.clusters(outlying(), result).axes[0]
    assert ax.get_title().splitlines()[0].endswith("and 1 uncovered client")
    assert [len(c.get_offsets()) for c in ax.collections if c.get_label() == "uncovered"] == [1]
    legend = mt.plot.decomposition(result.tables).axes[0].get_legend()
    assert legend.get_texts()[-1].get_text() == "pays a penalty"
