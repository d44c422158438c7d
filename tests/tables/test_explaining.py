"""Tables explain themselves: names, origins, plans, keys as mappings, and notes."""

import re
from xml.etree import ElementTree

import networkx as nx
import polars as pl
import pytest

import msrdc_tab as mt
from msrdc_tab.dp import steps
from tests.tables.support import edited_fixture, manual_tables, tables_of, village


@pytest.fixture(scope="module")
def tables():
    return manual_tables()


def test_a_shown_table_names_its_bag_and_hides_no_column():
    labels = ["k", "cost", "^.*$", "*", "<b>", "x" * 50, "row", "g"]
    instance = mt.Instance(nx.complete_graph(labels), 1, weight=None)
    tables = tables_of(instance)
    node = tables.nodes["bag"].list.len().arg_max()
    sheet, names = tables.show(node), ["row", *(f"at {v}" for v in labels), "k", "cost"]
    assert sheet.rows.columns == names
    title, header, *_ = repr(sheet).splitlines()
    assert f"bag {{{', '.join(labels)}}}" in title
    assert [cell.strip() for cell in header.strip("|").split("|")] == names
    html = ElementTree.fromstring(f"<div>{sheet._repr_html_()}</div>")
    assert [cell.text for cell in html.iter("th")] == names


def test_the_notebook_view_has_the_notes_and_the_largest_tables():
    tables = tables_of(village(["<a>", "&", "c", "d", "e"]), "bounds")
    html = ElementTree.fromstring(f"<div>{tables._repr_html_()}</div>")
    assert tables.notes[0] in [p.text for p in html.iter("p")]
    assert html.findall("table/tr")[1][-1].text == str(tables.nodes["rows"].max())
    assert "There are no tables" in tables_of(village(k=0), "bounds")._repr_html_()


def test_a_row_is_the_sum_of_its_origins_and_its_own_ball(tables):
    children = {node: tables.nodes.filter(parent=node)["node"].to_list() for node in tables}
    for node in (0, 3, 10, 11):
        for row, k, cost in tables.show(node).rows["row", "k", "cost"].rows():
            origins = tables.origins(row)
            assert origins.columns == tables.trace().columns
            assert sorted(origins["node"]) == children[node]
            if node != 3:
                assert (origins["k"].sum(), origins["cost"].sum()) == (k, cost)
    assert tables.origins(tables.trace()["row"][-1]).equals(tables.trace()[-2:-1])
    for row in (-1, 10**6, "1"):
        with pytest.raises(mt.InputError, match=f"there is no row {row!r}"):
            tables.origins(row)


@pytest.mark.parametrize("kind", ["leaf", "introduce", "forget", "join"])
def test_the_plan_is_that_of_the_query_that_ran(kind, monkeypatch):
    step, ran = getattr(steps, kind), []

    def spy(*arguments, **options):
        ran.append(step(*arguments, **options))
        return ran[-1]

    def operations(plan):
        """Without the inputs' own columns, whose order is of no account."""
        return [line for line in plan.splitlines() if not re.match(r"\s*DF \[", line)]

    with monkeypatch.context() as patch:
        patch.setattr(steps, kind, spy)
        tables = manual_tables()
    node = tables.nodes.filter(kind=kind)["node"][0]
    real = ran[0].explain(optimized=False)
    assert operations(tables.explain(node, optimized=False)) == operations(real)
    assert ("JOIN" in tables.explain(node)) == (kind != "leaf")
    with pytest.raises(mt.InputError, match="no node 99"):
        tables.explain(99)


def test_a_key_may_be_given_by_bag_vertex(tables):
    assert tables.lookup(3, {"b": "e"}, ["up"], 1).cost == 64
    assert tables.lookup(3, ["e"], {"b": "up"}, 1).cost == 64
    assert tables.lookup(12, {"d": "e", "c": "a"}, {"d": "down", "c": "up"}, 1).cost == 4
    assert tables.lookup(12, {"c": "a"}, {"d": "none", "c": "up"}, 2).cost == 4


@pytest.mark.parametrize(
    ("c", "dirs", "message"),
    [
        ({"a": "c", "d": "e"}, ["up", "up"], r"c has the key 'a', but the bag is \['c', 'd'\]"),
        ({"c": "a"}, ["up", "up"], "c has nothing for the bag vertex 'd'"),
        (["a", "e"], {"c": "up"}, "dirs has nothing for the bag vertex 'd'"),
        ({"a", "e"}, ["up", "up"], "give a list as long as the bag"),
    ],
)
def test_a_key_that_does_not_fit_the_bag_is_refused(tables, c, dirs, message):
    with pytest.raises(mt.InputError, match=message):
        tables.lookup(12, c, dirs, 1)


def test_whole_tables_need_no_note(tables):
    assert tables.notes == []


def test_the_notes_count_the_working_clients_only_if_some_are_missing(tmp_path):
    (whole,) = edited_fixture(tmp_path, prune="bounds").notes
    vertices = pl.read_parquet(tmp_path / "vertices.parquet")
    vertices = vertices.with_columns(working_client=pl.int_range(5) < 2)
    vertices.write_parquet(tmp_path / "vertices.parquet")
    (some,) = mt.read_tables(tmp_path).notes
    assert "working clients" not in whole
    assert "cover only 2 of the 5 clients (the working clients)" in some
    assert all("--prune dominance" in note for note in (whole, some))


def test_the_notes_say_why_there_are_no_tables_or_no_trace():
    instance = mt.Instance(village().graph, 2, max_radius=1)
    (none,) = tables_of(instance, "bounds").notes
    assert re.match("There are no tables.*3 facilities are needed.*--prune dominance", none)
    assert tables_of(instance).notes == [
        "The trace is empty, since there is no solution: 3 facilities are needed, but k is 2."
    ]
    (stopped,) = tables_of(village(), "bounds", time_limit=0).notes
    assert re.match("There are no tables.*time limit", stopped)
