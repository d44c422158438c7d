"""The page in real Chromium, used as a person would."""

import json
import re
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl
import pytest

import msrdc_tab as mt
from msrdc_tab.base.limits import Stopped
from msrdc_tab.tables import recording
from tests.browser import painted
from tests.tables.support import edited_fixture, outlying, tables_of, village

pytestmark = pytest.mark.xdist_group("one_browser")
BAG, INSIDE, BALL = [255, 196, 0], [33, 102, 196], [138, 43, 184]


def test_a_click_lights_up_a_node_and_explains_its_row(page, tables):
    page.open(tables).tab.click("#tree", position=page.spot("tree", 12))
    assert page.text("node-title") == "Node 12: forget b, bag {c, d}"
    assert [page.colour(vertex) for vertex in range(5)] == [INSIDE, BALL, BAG, BAG, INSIDE]
    assert page.text("meaning") == (
        "This row pays 4 for 1 ball inside: b with radius 2. It opens b here. "
        "It offers to cover the clients within 3 of vertex c. "
        "It demands that balls from outside cover the clients within 1 of vertex d."
    )
    assert re.findall(r"\d+", page.text("network-key")) == ["2", "3", "1", "3", "2", "5"]
    dropped = tables.nodes.select("^dropped_.*$").row(12, named=True)
    shown = re.findall(r"(\d+) by (\w+):", page.text("dropped"))
    assert {f"dropped_{r}": int(n) for n, r in shown} == {r: n for r, n in dropped.items() if n}
    assert "by budget" in page.text("dropped")
    assert "target" not in page.text("dropped")
    page.tab.click("#network", position=page.spot("network", 0))
    assert page.text("node-title") == "Node 3: forget a, bag {b}"


def test_a_table_is_sorted_and_filtered_under_its_bags_names(page, tables):
    page.open(tables).go(3)
    names = page.tab.locator("th button")
    assert names.all_text_contents() == ["row", "k", "cost", "result", "at b"]
    assert [row[4] for row in page.cells()] == tables.show(3).rows["at b"].to_list()
    names.nth(4).click()
    assert [row[4] for row in page.cells()][:3] == ["down a (2)", "none", "up b (0)"]
    names.nth(2).dblclick()
    assert [row[2] for row in page.cells()] == ["64", "49", "9", "4", "0", "0"]
    for typed, costs in [("<= 2", "9 4 0"), ("up <=2", "9 4"), ("=5", "49"), ("a", "9 0")]:
        page.tab.get_by_label("Filter at b").fill(typed)
        assert [row[2] for row in page.cells()] == costs.split()
    page.tab.get_by_label("Filter at b").fill("up")
    page.tab.get_by_label("Filter cost").fill("<= 49")
    assert [row[2] for row in page.cells()] == ["49", "9", "4"]
    page.tab.click("#body tr")
    page.press("ArrowDown")
    assert page.text("meaning").startswith("This row pays 9 for 1 ball inside: a with radius 3")
    assert page.text("count") == "6 rows. The filters leave 3."
    page.tab.get_by_label("Filter k").fill("many")
    assert 'Filter k is off: "many" is not a number' in page.text("count")


def test_keys_walk_along_the_optimum_and_down_to_a_rows_origins(page, tables):
    steps = tables.trace()["node", "row"].rows()
    page.open(tables).press("Home")
    for step in steps:
        assert page.place() == step
        page.press("ArrowRight")
    assert "That is proved to be the least cost with at most 2 balls" in page.text("meaning")
    page.press("Home", "n", "ArrowLeft", "ArrowLeft", "ArrowDown")
    node, row = page.place()
    assert (node, row) == (10, steps[10][1] + 1)
    for key, origin in zip("12", tables.origins(row)["node", "row"].rows(), strict=True):
        page.press(key)
        assert page.place() == origin
        page.press("b")
    page.press("p")
    assert page.place() == steps[11]


def test_the_wheel_zooms_about_the_pointer_and_a_drag_moves(page, tables):
    before = [page.open(tables).spot("network", vertex) for vertex in (1, 2)]
    page.tab.hover("#network", position=before[0])
    page.tab.mouse.wheel(0, -277)
    page.tab.mouse.down()
    page.tab.hover("#network", position={"x": before[0]["x"], "y": before[0]["y"] + 40})
    page.tab.mouse.up()
    b, c = (page.spot("network", vertex) for vertex in (1, 2))
    assert (b["x"], b["y"] - 40) == pytest.approx(tuple(before[0].values()), abs=3)
    assert c["x"] - b["x"] == pytest.approx(2 * (before[1]["x"] - before[0]["x"]), rel=0.01)
    assert page.place()[0] == tables.root


@pytest.mark.parametrize("travel", [None, "from-facility", "to-facility"])
def test_the_sets_on_the_network_are_those_of_exact_distances(page, travel):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(2, 5))
    if travel:
        graph = graph.to_directed()
        graph.remove_edges_from([(1, 0), (2, 7), (8, 3), (9, 8), (4, 3)])
    for place, (u, v) in enumerate(graph.edges):
        graph.edges[u, v].update(tenths=place * 7 % 4, weight=place * 7 % 4 / 10)
    outward = graph.reverse() if travel == "to-facility" else graph
    clients, far = {0, 2, 3, 5, 8, 9}, dict(nx.shortest_path_length(outward, weight="tenths"))
    tables = tables_of(mt.Instance(graph, 2, clients, cost=mt.Power(2), travel=travel))
    node = tables.nodes["rows"].arg_max()
    scenes = page.open(tables).tab.evaluate(f"rowsOf[{node}].map(row => sceneOf({node}, row))")
    for row, scene in zip(tables[node].iter_rows(named=True), scenes, strict=True):
        expected = {"up": set(), "down": set(), "none": set()}
        for place, v in enumerate(tables.nodes["bag"][node]):
            reach = far[v].get(row[f"c_{place}"], -1)
            expected[row[f"dir_{place}"]] |= {c for c in clients if far[v].get(c, 99) <= reach}
        assert (set(scene["offered"]), set(scene["demanded"])) == (expected["up"], expected["down"])
        assert sum(ball["distance"] ** 2 for ball in scene["balls"]) == pytest.approx(row["cost"])
    held = page.tab.evaluate(f"rowsOf[{node}].map(r => [...sceneOf({node}, r).covered.keys()])")
    for scene, covered in zip(scenes, held, strict=True):
        balls = [(far[ball["vertex"]], round(10 * ball["distance"])) for ball in scene["balls"]]
        assert set(covered) == {v for near, radius in balls for v in near if near[v] <= radius}
    assert page.tab.evaluate("oneWay.length") == (5 if travel else 0)


@pytest.mark.parametrize(
    "labels",
    [
        ["</script><b id=x>", "<!--<script>", "$data ${script}", "<img src=x> &amp;", "Łódź\u2028"],
        [2**62 + 1, 2**62 + 2, 0, -1, 4],
    ],
)
def test_labels_stay_text(page, labels):
    tables = tables_of(village(labels))
    page.open(tables)
    for node, vertex in tables.nodes.filter(kind="forget")["node", "vertex"].rows():
        page.go(node)
        assert page.text("node-title").startswith(f"Node {node}: forget {vertex}, bag")
    assert f"{labels[1]} with radius 2" in page.text("meaning")
    assert page.tab.locator("#x, img").count() == 0


def test_an_export_of_format_1_opens_and_an_unproved_row_says_so(page, tmp_path):
    old = edited_fixture(tmp_path / "old", prune="bounds")
    page.open(old).press("ArrowDown")
    assert page.text("notes") == old.notes[0]
    assert [row[1:4] for row in page.cells()] == [["2", "5", "yes"], ["1", "25", "no"]]
    assert "(1, 2) with radius 5. That is not proved" in page.text("meaning")


def test_a_partial_export_opens_at_its_last_table(page, monkeypatch):
    add, calls = recording.Recording.add, iter(range(99))

    def stopping(*arguments):
        if next(calls) == 4:
            raise Stopped("the limit")
        add(*arguments)

    monkeypatch.setattr(recording.Recording, "add", stopping)
    tables = tables_of(village())
    assert page.open(tables).place()[0] == max(tables)
    assert "partial, since the run stopped early (the limit)" in page.text("notes")
    page.press("End")
    assert page.cells() == []
    assert "no table" in page.text("count")


def test_runs_without_a_solution_or_tables_say_why(page):
    tables = tables_of(village(k=0))
    page.open(tables)
    assert page.text("node-title").startswith(f"Node {tables.nodes['rows'].arg_min()}:")
    assert "there is no solution" in page.text("notes")
    page.open(tables_of(village(k=0), "bounds")).press("ArrowDown", "End")
    assert page.text("notes").startswith("There are no tables")
    assert (page.tab.is_visible("#network"), page.tab.is_visible("#tree")) == (True, False)
    assert page.tab.locator("button:visible, input:visible, select:visible").count() == 0
    assert page.open(tables_of(mt.Instance(nx.Graph(), 1))).cells()[0][1:3] == ["0", "0"]


def test_where_the_rows_end_it_says_why_and_leads_to_the_child(page):
    islands = nx.Graph(["ab", "cd", "ef"])
    tables = tables_of(mt.Instance(islands, 2, facilities=["a"], weight=None))
    end = tables.nodes["rows"].arg_min()
    page.open(tables)
    vertex = tables.nodes["vertex"][end]
    assert f"end here. Each row of the child leaves a demand at {vertex} " in page.text("meaning")
    assert not page.tab.is_visible("#losses")
    page.tab.get_by_text("Go to its child").click()
    assert tables.nodes["parent"][page.place()[0]] == end < tables.root
    page.press("End")
    named = int(re.search(r"they end at node (\d+) below", page.text("meaning"))[1])
    assert tables.nodes["rows"][named] == 0 < tables.nodes.filter(parent=named)["rows"].min()
    page.open(tables_of(mt.Instance(village().graph, 2, max_radius=1)))
    assert "rows that were dropped" in page.text("meaning")
    assert "by budget" in page.text("dropped")


def test_a_pass_shows_its_target_its_reduced_costs_and_the_papers_size(page, tmp_path):
    tables = tables_of(mt.Instance(nx.cycle_graph(9), 2, weight=None), "bounds")
    tables.write_parquet(tmp_path / "export")
    target = json.loads((tmp_path / "export/manifest.json").read_text())["pass"]["target"]
    node = tables.nodes.filter(pl.col("dropped_bound") > 0).row(0, named=True)
    page.open(tables).go(node["node"])
    assert f"more than the target of {target:g}" in page.text("dropped")
    assert ("under another rule" in page.text("dropped")) != node["counts_exact"]
    assert f"would have {node['paper_rows']:,.0f} entries" in page.text("paper")
    reduced = tables.show(node["node"]).rows["reduced"].to_list()
    assert list(map(float, page.column("reduced"))) == pytest.approx(reduced, abs=1e-8)


def test_a_table_of_distances_has_no_direction_of_travel(page):
    pairs = pl.DataFrame({"from_id": [0, 0, 1], "to_id": [0, 1, 0], "time": [3, 1, 2]})
    page.open(tables_of(mt.Instance(pairs, 2, matrix="client-origins", weight="time"))).press("l")
    assert not re.search("from-facility|one way|on the way", page.tab.inner_text("body"))
    page.open(tables_of(mt.Instance(nx.DiGraph([(0, 1)]), 1, weight=None, travel="from-facility")))
    assert "travel from-facility" in page.text("headline")


def test_a_long_table_comes_in_pages_and_a_cut_one_says_so(page):
    tables = tables_of(mt.Instance(nx.grid_2d_graph(3, 3), 3, weight=None), "none")
    node = tables.nodes["rows"].arg_max()
    numbers = [str(row) for row in tables.show(node).rows["row"]]
    page.open(tables).go(node)
    page.tab.click("th button")
    page.tab.click("#later")
    assert [row[0] for row in page.cells()] == numbers[100:200] != []
    page.press("ArrowDown")
    assert page.place() == (node, int(numbers[100]))
    page.open(tables, max_rows=200).go(node)
    assert "more than this page's limit of 200" in page.text("notes")
    assert f"{len(numbers):,} rows. This page keeps {len(page.cells())}." == page.text("count")
    assert page.cells()[0][0] == numbers[0]


def test_a_row_can_be_zoomed_to(page):
    instance = mt.Instance(nx.path_graph(30), 1, clients=[0, 1], facilities=[0], weight=None)
    before = [page.open(tables_of(instance)).spot("network", vertex)["x"] for vertex in (0, 1)]
    page.press("z")
    after = [page.spot("network", vertex)["x"] for vertex in (0, 1)]
    assert (after[1] - after[0]) / (before[1] - before[0]) > 4
    assert page.colour(0) == BALL


def test_a_row_names_the_clients_whose_penalties_it_pays(page):
    tables = tables_of(outlying())
    page.open(tables)
    assert "pays 7. That is 4 for 2 balls" in page.text("meaning")
    assert "and 3 for 1 uncovered client: e at 3." in page.text("meaning")
    assert page.tab.locator("th button").all_text_contents()[2:4] == ["cost", "penalties"]
    assert [row[2:4] for row in page.cells()] == [["7", "3"], ["19", "3"]]
    assert "uncovered: 1" in page.text("network-key")
    page.go(tables.trace().drop_nulls("penalty")["node"].item())
    assert "It pays the penalty of e here." in page.text("meaning")
    assert "pays penalty" in page.text("head")


def test_the_headline_has_every_digit_of_a_large_cost(page):
    costs = {0: mt.Power(0, fixed=2**53, scale=0), 1: mt.Power(0, fixed=1, scale=0)}
    page.open(tables_of(mt.Instance(nx.empty_graph(2), 2, cost=costs, weight=None)))
    assert "cost 9,007,199,254,740,993 with" in page.text("headline")
    assert page.cells()[0][2] == "9,007,199,254,740,992"


@pytest.mark.parametrize("width", [800, 420])
def test_picking_a_row_leaves_it_and_the_network_in_sight(page, tables, width):
    on_top = """selector => {
        const wanted = document.querySelector(selector), box = wanted.getBoundingClientRect();
        return wanted.contains(document.elementFromPoint(200, box.y + box.height / 2));
    }"""
    page.resize(width, 700).open(tables).press("Home", "n", "ArrowLeft")
    page.tab.click("#body tr")
    page.tab.evaluate("byId('table').scrollIntoView({block: 'end'})")
    page.press(*["ArrowDown"] * 22)
    assert page.tab.evaluate(on_top, "#network")
    assert page.tab.evaluate(on_top, "[aria-selected=true]")


def test_captions_of_many_balls_cover_neither_each_other_nor_a_ball(page):
    graph = nx.relabel_nodes(nx.random_labeled_tree(90, seed=1), "j{}".format)
    result = mt.solve(mt.Instance(graph, 25, cost=mt.Power(2), weight=None), keep_tables=True)
    painted(page.open(result.tables).tab)
    boxes = page.tab.evaluate("network.taken.filter(box => box.text)")
    stars = page.tab.evaluate("scene.balls.map(b => [network.x[b.vertex], network.y[b.vertex]])")
    spans = [(b["x"], b["x"] + b["width"], b["y"], b["y"] + b["height"]) for b in boxes]
    assert len(spans) >= 10
    for place, (left, right, top, bottom) in enumerate(spans):
        for a, b, c, d in spans[:place] + [(x - 3, x + 3, y - 3, y + 3) for x, y in stars]:
            assert b <= left or right <= a or d <= top or bottom <= c


def test_a_caption_in_the_tree_is_level_with_its_node(page, tables):
    painted(page.open(tables).tab)
    boxes = page.tab.evaluate("tree.taken.filter(box => box.text)")
    heights = page.tab.evaluate("tree.y")
    assert len(boxes) == tables.nodes.height
    for box in boxes:
        node = int(box["text"].partition(":")[0])
        assert box["y"] + box["height"] / 2 == pytest.approx(heights[node])


def test_the_caption_of_the_picked_node_covers_no_other_node(page):
    graph = nx.relabel_nodes(nx.balanced_tree(2, 3), "a long name {}".format)
    tables = tables_of(mt.Instance(graph, 1, weight=None))
    assert page.open(tables).tab.evaluate("root < NAMED_UP_TO")
    covered = """tree.taken.filter(box => box.text).flatMap(box => tree.visible.filter(
        node => overlap(box, {x: tree.x[node], y: tree.y[node], width: 0, height: 0})))"""
    for node in range(0, tables.root, 5):
        page.go(node)
        painted(page.tab)
        assert page.tab.evaluate(covered) == []


@pytest.mark.parametrize("width", [1280, 400])
def test_each_name_is_nearest_to_its_own_vertex_and_each_one_way_edge_has_an_arrow(page, width):
    edges = pl.read_csv(Path(__file__).parents[2] / "examples" / "surfnet.csv").rows()
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(edges + [(v, u, w) for u, v, w in edges[::2]])
    instance = mt.Instance(graph, 5, clients=[0, 16, 28], travel="from-facility")
    painted(page.resize(width).open(tables_of(instance, "bounds")).tab)
    names, *xy = page.tab.evaluate("[vertices.label, network.x, network.y]")
    spots = np.transpose(xy)
    boxes = page.tab.evaluate("network.taken.filter(box => box.text)")
    assert len(boxes) >= 20
    for box in boxes:
        low = np.array([box["x"], box["y"]])
        high = low + np.array([box["width"], box["height"]])
        for anchor in ((low + high) / 2, spots.clip(low, high)):
            assert names[np.hypot(*(spots - anchor).T).argmin()] == box["text"].split()[0]
    darkest = """oneWay.map(([u, v]) => {
        const [x, y] = [network.x, network.y].map(at => (at[u] + at[v]) / 2 - 1.5);
        const pixels = network.pen.getImageData(x, y, 4, 4).data;
        const brightest = i => Math.max(...pixels.slice(4 * i, 4 * i + 3));
        return Math.min(...[...Array(16).keys()].map(brightest));
    })"""
    shades = page.tab.evaluate(darkest)
    assert len(shades) == len(edges) // 2
    assert max(shades) < 60
