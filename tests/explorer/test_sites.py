"""The page of the tables within a margin."""

import re

import networkx as nx
import pytest

import msrdc_tab as mt

pytestmark = pytest.mark.xdist_group("one_browser")


def road(**options):
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip("abcdef", "bcdefg", [4, 1, 4, 30, 5, 5], strict=True))
    return mt.Instance(graph, 2, cost=mt.Power(1), **options)


def test_sites_are_coloured_and_lead_to_the_plans_with_and_without_them(page, tmp_path):
    """The optimum has f and either b or c. With a or d it costs 14, with e or g 15."""
    mt.alternatives(road(), margin=0.45).tables.write_parquet(tmp_path / "export")
    page.open(mt.read_tables(tmp_path / "export"))
    none, most, beyond, needed = [255, 225, 77], [92, 26, 142], [196, 199, 204], [33, 102, 196]
    assert list(map(page.colour, range(7))) == [most, none, none, most, beyond, needed, beyond]
    page.tab.click("#network", position=page.spot("network", 0))
    assert page.text("figures") == "With a the best plan costs 14 (+4), and without it 10 (+0)."
    assert "with a costs 14, and has these balls: a with radius 9; f with" in page.text("plan")
    page.tab.reload()
    assert page.tab.evaluate("centresOf(scene)") == [0, 5]
    page.tab.click("#without")
    assert page.text("plan").startswith("The best plan without a costs 10,")
    page.tab.select_option("#site", label="f: above the target if closed")
    assert page.text("figures").endswith("without it more than the target of 14.5.")
    assert page.text("plan").startswith("No plan without f is within the target")


def test_rows_come_in_the_order_of_the_cheapest_plan_through_them(page):
    tables = mt.alternatives(road(), margin=1).tables
    node = next(node for node in tables if not tables.show(node).rows["through"].is_sorted())
    page.open(tables).go(node)
    expected = tables.show(node).rows["through"].sort().to_list()
    assert list(map(float, page.column("through"))) == expected
    assert "The cheapest whole plan through it costs 10 (+0)." in page.text("meaning")
    assert re.search(r"bag: \d", page.text("network-key"))


def test_an_existing_site_and_a_plan_without_balls(page):
    page.open(mt.alternatives(road(existing=["a"]), margin=0).tables)
    page.tab.click("#network", position=page.spot("network", 0))
    assert page.text("figures") == "a is an existing site, so it is always open."
    lone = mt.Instance(nx.empty_graph([(0, 0)]), 1, cost=mt.Power(1, fixed=2), penalty=3)
    page.open(mt.alternatives(lone, margin=1).tables).tab.select_option("#site", index=1)
    assert page.text("plan").startswith("The best plan without (0, 0) costs 3, and has no balls.")
