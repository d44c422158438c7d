"""What `alternatives` takes and returns: margins, tables, limits and exports."""

import math

import networkx as nx
import polars as pl
import pytest

import msrdc_tab as mt
from msrdc_tab.base.limits import Stopped
from msrdc_tab.margins import answering
from tests.oracles import check_solution, gap_case
from tests.shared import ROOT
from tests.tables.support import content, village
from tests.tables.test_queries import on_duckdb, on_polars


@pytest.fixture(scope="module")
def case():
    case = gap_case(5)
    case.penalty = dict.fromkeys(case.clients[::4], 300.5)
    assert case.existing
    return case


@pytest.fixture(scope="module")
def export(case, tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    return mt.alternatives(case.instance(), 0.15, tables_dir=folder), folder


def test_a_plan_at_exactly_the_margin_is_within_it():
    """As floats, 1.15 times 100 is below 115."""
    edges = [("near", "client", 100), ("far", "client", 115), ("farther", "client", 116)]
    instance = mt.Instance(edges, 1, ["client"], ["near", "far", "farther"])
    for asked in ({"margin": 0.15}, {"amount": 15}):
        found = mt.alternatives(instance, **asked)
        assert (found.margin, found.target) == (0.15, 115)
        assert found.sites.rows() == [("near", 100, 115), ("far", 115, 100), ("farther", None, 100)]
    assert "2 of the 3 sites can be open, and 0 must be" in repr(found)


@pytest.mark.parametrize(("lengths", "amount"), [((0.1, 0.25, 0.3), 1e11), ((1, 2, 4), 1e16)])
def test_a_huge_margin_does_not_blur_small_differences(lengths, amount):
    instance = mt.Instance([(v, v + 1, length) for v, length in enumerate(lengths)], 2)
    found, narrow = mt.alternatives(instance, amount=amount), mt.alternatives(instance, 9)
    assert found.result.cost == mt.solve(instance).cost
    assert found.sites.equals(narrow.sites)
    assert [p.status for p in found.plans(99)] == [p.status for p in narrow.plans(99)]


@pytest.mark.parametrize(("size", "count"), [(3, 1), (4, 2)])
def test_two_plans_at_margin_0_say_whether_the_optimum_is_unique(size, count):
    found = mt.alternatives(mt.Instance(nx.path_graph(size), 1, weight=None), 0)
    assert len(found.plans(2)) == count


def test_each_row_has_the_cheapest_plan_that_uses_it(case, export):
    found, folder = export
    tables, rows = found.tables, mt.query(folder, "SELECT * FROM rows")
    assert tables.clients == case.clients
    assert rows["through"].is_between(found.result.cost * (1 - 1e-12), found.target).all()
    least = rows.group_by("node").agg(pl.col("through").min())["through"]
    assert least.to_list() == pytest.approx([found.result.cost] * len(tables))
    assert tables[tables.root]["through"].to_list() == pytest.approx(
        tables[tables.root]["cost"].to_list()
    )
    assert (
        sorted(tables.trace().drop_nulls("facility")["facility"])
        == found.result.balls["facility"].to_list()
    )
    for site, through in (
        rows.drop_nulls("facility").group_by("facility").agg(pl.min("through")).rows()
    ):
        assert through >= found.sites.filter(facility=site)["cost_if_open"].item() * (1 - 1e-12)
    plan = tables.explain(tables.root)
    assert "through" in plan.partition("The way down")[2]


def test_an_export_holds_the_figures_and_their_plans(case, export):
    found, folder = export
    assert content(mt.read_tables(folder)) == content(mt.alternatives(case.instance(), 0.15).tables)
    sites, plans = (mt.query(folder, f"SELECT * FROM {name}") for name in ("sites", "plans"))
    assert sites[found.sites.columns].equals(found.sites)
    for choice in ("open", "closed"):
        for site, cost, plan in (
            sites["facility", f"cost_if_{choice}", f"plan_if_{choice}"].drop_nulls().rows()[::5]
        ):
            balls = plans.filter(plan=plan)
            assert (site in balls["facility"]) == (choice == "open")
            assert mt.check(case.instance(), balls["facility", "radius"]).cost == pytest.approx(
                cost
            )


@pytest.mark.parametrize("ask", [on_polars, on_duckdb])
def test_the_ready_queries(ask, export):
    found, folder = export
    best, possible = found.result, found.sites.drop_nulls("cost_if_open")
    extras = {site: pytest.approx(cost - best.cost, abs=1e-6) for site, cost, _ in possible.rows()}
    assert {site: extra for site, extra, _ in ask(folder, "margin_sites")} == extras
    stand_ins = {
        (site, other)
        for site in best.balls["facility"]
        if (plan := found.plan_if_closed(site))
        for other in set(plan.balls["facility"]) - set(best.balls["facility"])
    }
    assert {(row[0], row[2]) for row in ask(folder, "margin_stand_ins")} == stand_ins != set()
    node, optimal, count = ask(folder, "margin_rows")[0]
    assert 1 <= optimal <= count == found.tables[node].height == found.tables.nodes["rows"].max()


def test_a_given_decomposition_is_used_and_progress_is_told():
    bags = nx.Graph([(frozenset("ab"), frozenset("abcde"))])
    seen = []
    found = mt.alternatives(village(), 1, decomposition=bags, progress=seen.append)
    assert found.tables.nodes["bag"].list.len().max() == 5
    assert found.sites.equals(mt.alternatives(village(), 1).sites)
    assert {"probes", "tables", "down"} <= {event.phase for event in seen}


@pytest.mark.parametrize(
    ("most", "completed"), [(1.06, 0.05), (1.03, 0.025), (1.001, 0), (0.9, None)]
)
def test_a_limit_leaves_the_largest_margin_that_was_completed(most, completed, monkeypatch):
    case, narrowed = gap_case(1), answering.narrowed
    optimum = mt.solve(case.instance()).cost

    def limited(problem, duals, target):
        if target > most * optimum:
            raise Stopped("the memory limit of 1 MB was reached")
        return narrowed(problem, duals, target)

    monkeypatch.setattr(answering, "narrowed", limited)
    found = mt.alternatives(case.instance(), 0.1)
    assert (found.margin, found.result.status, found.result.cost) == (completed, "optimal", optimum)
    assert "the memory limit of 1 MB" in found.reason
    if completed is None:
        assert (found.target, found.tables, found.plans(2), found.sites.height) == (
            None,
            None,
            [],
            0,
        )
    else:
        assert found.sites.equals(mt.alternatives(case.instance(), completed).sites)


def test_with_no_time_there_is_still_a_plan_and_advice(tmp_path):
    case = gap_case(1)
    found = mt.alternatives(case.instance(), time_limit=0, tables_dir=tmp_path / "tables")
    assert (found.margin, found.result.status) == (None, "limit")
    check_solution(case, found.result)
    with pytest.raises(mt.InputError, match="--options N --apart"):
        found.plan_if_open(0)
    assert "stopped before it began" in mt.read_tables(tmp_path / "tables").notes[0]


def test_answers_outlast_the_time_limit():
    found = mt.alternatives(village(), 1, time_limit=1000)
    with found._answers._problem.limits.allowing(-1):
        assert (len(found.plans(3)), found.tables.partial) == (3, False)


def test_no_figure_rests_on_rounded_lengths():
    """In the solver's units both edges are as long as the largest radius. One is longer."""
    edges = [("a", "c", 1 / 3), ("b", "c", math.nextafter(1 / 3, 1)), ("c", "d", 1e6 / 7)]
    instance = mt.Instance(edges, 1, ["c"], ["a", "b"], mt.Power(0), max_radius=1 / 3)
    found = mt.alternatives(instance, 0)
    assert found.sites.rows() in ([], [("a", 1, None), ("b", None, 1)])
    assert found.sites.height or "digits" in found.reason


def test_lengths_of_full_precision_and_labels_of_any_type():
    graph = nx.grid_2d_graph(3, 4)
    nx.set_edge_attributes(
        graph, {e: math.sqrt(2 + i % 5) for i, e in enumerate(graph.edges)}, "weight"
    )
    found = mt.alternatives(mt.Instance(graph, 2, cost=mt.Power(2)), 0.5)
    for site, cost, _ in found.sites.rows()[::3]:
        again = mt.solve(mt.Instance(graph, 2, cost=mt.Power(2), existing=[site])).cost
        assert cost == (pytest.approx(again) if again <= found.target else None)
    assert found.tables.clients == list(graph)


@pytest.mark.parametrize(
    "asked", [{"margin": -1}, {"margin": "2%"}, {"margin": None}, {"amount": math.inf}]
)
def test_a_margin_that_cannot_be_used_is_refused(asked):
    with pytest.raises(mt.InputError, match=f"{next(iter(asked))} is"):
        mt.alternatives(village(), **asked)


def test_only_sites_and_counts_can_be_asked_for():
    found = mt.alternatives(mt.Instance(village().graph, 2, facilities=["b", "d"]))
    with pytest.raises(mt.InputError, match="'a' is no site"):
        found.plan_if_open("a")
    with pytest.raises(mt.InputError, match="n is -1"):
        found.plans(-1)


def test_probes_leave_far_fewer_columns_than_the_first_duals(monkeypatch):
    instance = mt.load_instance(ROOT / "examples/tatanld.csv", 10, alpha=2)
    found = mt.alternatives(instance, 0.01)
    monkeypatch.setattr("msrdc_tab.margins.narrowing._FEW", math.inf)
    plain = mt.alternatives(instance, 0.01)
    assert found.sites.equals(plain.sites)
    assert 2 * len(found._answers._within.pool.columns) < len(plain._answers._within.pool.columns)
