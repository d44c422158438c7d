"""The pictures show what the result says, whatever the labels and the size."""

import io
import subprocess
import sys

import networkx as nx
import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy.spatial.distance import pdist

import msrdc_tab as mt
from msrdc_tab.base.network import Network
from msrdc_tab.explorer.layout import positions, tree_positions
from tests.tables.support import tables_of, village


def rendered(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=40)
    return figure.axes[0]


def network_of(graph, places=None):
    tails, heads = np.array(list(graph.edges), np.int64).reshape(-1, 2).T
    return Network(range(len(graph)), tails, heads, np.ones(len(tails)), places)


def test_clients_take_their_centres_colour_on_their_coordinates():
    graph = village().graph
    for x, vertex in enumerate("abcde"):
        graph.nodes[vertex].update(x=x, y=x * x)
    instance = mt.Instance(graph, 2, cost=mt.Power(2))
    ax = rendered(mt.plot.clusters(instance, mt.solve(instance)))
    *dots, stars = ax.collections
    assert stars.get_offsets().tolist() == [[1, 1], [3, 9]]
    members = {tuple(each.get_facecolor()[0]): list(each.get_offsets()[:, 0]) for each in dots}
    assert [members[tuple(colour)] for colour in stars.get_facecolor()] == [[0, 1, 2], [3, 4]]
    assert ax.get_title() == "optimal: cost 5 with 2 balls"


@pytest.mark.parametrize("count", [20, 70])
def test_each_star_of_a_crowd_has_its_own_caption_with_a_line_to_it(count):
    graph = nx.empty_graph(count)
    spread = np.where(np.arange(count) % 2, 1, 8)[:, None]
    places = np.random.default_rng(0).normal(size=(count, 2)) * spread
    for vertex, (x, y) in enumerate(places):
        graph.nodes[vertex].update(x=x, y=y)
    instance = mt.Instance(graph, count)
    ax = rendered(mt.plot.clusters(instance, mt.solve(instance)))
    ax.figure.draw_without_rendering()
    pointed = {int(t.get_text().split()[0]): list(t.xy) for t in ax.texts if t.arrow_patch}
    assert pointed == dict(enumerate(places.tolist()))
    boxes = [Text.get_window_extent(text) for text in ax.texts]
    stars = ax.transData.transform(places)
    for box in boxes:
        assert (box.count_overlaps(boxes), box.count_contains(stars)) == (1, 0)
        assert ax.figure.bbox.count_contains(box.corners()) == 4


def test_labels_stay_text():
    instance = village(["$\\frac$", "$\\oops{$", (1, 2), 0, "x\x1b" * 99])
    result = mt.solve(instance, "dominance", keep_tables=True)
    for figure in (mt.plot.clusters(instance, result), mt.plot.decomposition(result.tables)):
        assert any("$\\oops{$" in text.get_text() for text in rendered(figure).texts)


def test_the_decomposition_has_a_mark_for_each_node_and_a_star_for_each_ball():
    tables = tables_of(village())
    *marks, stars = rendered(mt.plot.decomposition(tables)).collections
    assert len({tuple(point) for each in marks for point in each.get_offsets()}) == len(tables)
    assert len(stars.get_offsets()) == 2


@pytest.mark.parametrize("prune", ["bounds", "dominance"])
@pytest.mark.parametrize(("size", "k"), [(0, 1), (1, 1), (4, 0), (4, 4)])
def test_runs_with_little_to_show_are_drawn(size, k, prune):
    instance = mt.Instance(nx.empty_graph(size), k)
    result = mt.solve(instance, prune, keep_tables=True)
    assert rendered(mt.plot.clusters(instance, result)).get_title().startswith(result.status)
    assert prune in rendered(mt.plot.decomposition(result.tables)).get_title()


def test_the_curve_tells_the_three_statuses_apart_in_given_axes():
    rows = [(1, "infeasible", None, np.inf), (2, "optimal", 9, 9), (3, "limit", 7, 4)]
    rows.append((4, "limit", None, 0))
    schema = {"k": pl.Int64, "status": pl.String, "cost": pl.Float64, "lower_bound": pl.Float64}
    figure = Figure()
    assert mt.plot.curve(pl.DataFrame(rows, schema, orient="row"), ax=figure.subplots()) is figure
    ax = rendered(figure)
    lines = {line.get_label(): line.get_xydata()[0].tolist() for line in ax.lines}
    assert lines == {"optimal": [2, 9], "best found": [3, 7], "lower bound": [3, 4]}
    assert [patch.get_label() for patch in ax.patches] == ["infeasible"]


@pytest.mark.parametrize("side", [7, 45])
def test_a_grid_is_laid_out_as_a_grid(side):
    grid = nx.grid_2d_graph(side, side)
    xy = positions(network_of(nx.convert_node_labels_to_integers(grid)))
    assert np.corrcoef(pdist(xy), pdist(np.array(grid.nodes)))[0, 1] > 0.98


def test_a_tree_is_laid_out_whatever_the_order_of_its_leaves():
    xy = tree_positions(np.array([4, 5, 4, 5, 6, 6, -1]))
    assert xy.tolist() == [[0, -2], [2, -2], [1, -2], [3, -2], [0, -1], [2, -1], [0, 0]]


def test_components_and_twins_stand_apart():
    graph = nx.disjoint_union_all([nx.star_graph(8), nx.cycle_graph(5), nx.empty_graph(3)])
    assert pdist(positions(network_of(graph))).min() > 0.3


def test_a_vertex_without_coordinates_lands_between_its_neighbours():
    places = np.array([[100, 7], [np.nan, np.nan], [100, 27], [np.nan, np.nan], [120, 27]])
    xy = positions(network_of(nx.path_graph(5), places))
    assert xy[::2].tolist() == places[::2].tolist()
    assert xy[1::2] == pytest.approx(np.array([[100, 17], [110, 27]]), abs=2)


def test_wrong_arguments_are_named():
    with pytest.raises(mt.InputError, match="keep_tables=True"):
        mt.plot.decomposition(mt.solve(village()).tables)
    with pytest.raises(mt.InputError, match="the result: the graph has no vertex"):
        mt.plot.clusters(village("vwxyz"), mt.solve(village()))
    with pytest.raises(mt.InputError, match="lower_bound"):
        mt.plot.curve(pl.DataFrame({"k": [1]}))


def test_a_missing_matplotlib_names_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(mt.InputError, match="pip install"):
        mt.plot.curve(mt.curve(village()))


def test_drawing_leaves_pyplot_alone():
    script = """
import sys, networkx as nx, msrdc_tab as mt
draw = mt.plot.decomposition
assert "matplotlib" not in sys.modules
draw(mt.solve(mt.Instance(nx.path_graph(3), 1, weight=None), keep_tables=True).tables)
print("matplotlib.pyplot" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
