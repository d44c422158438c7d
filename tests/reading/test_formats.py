"""GraphML, GML, JSON, PACE, STP and DIMACS."""

import gzip
import json

import networkx as nx
import pytest

import msrdc_tab as mt
from msrdc_tab import load_instance
from msrdc_tab.graph.given import check_decomposition
from msrdc_tab.reading.formats.td import read_decomposition
from tests.reading.support import edges, edges_of, read, read_network, write
from tests.shared import SHARED, needs_shared

WRITERS = {
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "json": lambda graph, path: path.write_text(
        json.dumps(nx.node_link_data(graph, edges="links"))
    ),
}
STP = (
    "33D32945 STP File\nSECTION Graph\nNodes 4\nEdges 2\nE 1 2 5\nE 2 3 7\nEND\n"
    "Section Terminals\nTerminals 2\nT 3\nT 1\nEnd\nSECTION Coordinates\nDD 1 8 9\nEND\nEOF\n"
)


@pytest.fixture(params=WRITERS)
def saved(request, tmp_path):
    """Saves a graph under a name that does not tell its format."""

    def save(graph):
        WRITERS[request.param](graph, tmp_path / "graph")
        return tmp_path / "graph"

    return save


def test_parallels_loops_isolated_vertices_and_attributes(saved):
    graph = nx.MultiGraph()
    graph.add_node('Köln & "co"', kind="city")
    graph.add_edge("a", "b", length=9.0, minutes=1.0)
    graph.add_edge("a", "b", length=2.0, minutes=5.0)
    graph.add_edge("b", "b")
    with pytest.warns(mt.InputWarning, match="'minutes' could hold them too"):
        back = mt.read_graph(path := saved(graph))
    assert list(back) == list(graph) and back.nodes['Köln & "co"']["kind"] == "city"
    with pytest.warns(mt.InputWarning, match="'minutes' could hold them too"):
        loaded = load_instance(path, 1)
    assert edges_of(back) == edges_of(loaded.graph) == edges(("a", "b", 2))
    assert edges_of(mt.Instance(back, 1, weight="minutes").graph) == edges(("a", "b", 1))


def test_a_missing_weight_is_never_hops_unasked(saved):
    graph = nx.path_graph(2)
    nx.set_node_attributes(graph, {0: 0.0, 1: 1.0}, "Longitude")
    nx.set_node_attributes(graph, 0.0, "Latitude")
    back = mt.read_graph(path := saved(graph))
    for attempt in (lambda: mt.Instance(back, 1), lambda: load_instance(path, 1)):
        with pytest.raises(mt.InputError, match=r"no 'weight'.*--hops"):
            attempt()
    assert edges_of(mt.Instance(back, 1, weight=None).graph) == edges((0, 1, 1))
    for geo in (mt.Instance(back, 1, weight="geo").graph, mt.read_graph(path, weight="geo")):
        assert geo[0][1]["weight"] == pytest.approx(111.195, abs=1e-3)


def test_directed_files(saved):
    graph = nx.DiGraph([(0, 1, {"weight": 3}), (1, 0, {"weight": 2})])
    with pytest.raises(mt.InputError, match="--undirected"):
        mt.read_graph(saved(graph))
    assert edges_of(mt.read_graph(saved(graph), undirected=True)) == edges((0, 1, 2))


def test_graphml_defaults_and_parallel_edges_with_one_id(tmp_path):
    text = """<graphml><key id="w" for="edge" attr.name="weight"><default>4</default></key>
    <graph edgedefault="undirected"><edge id="e" source="a" target="b"><data key="w">1</data></edge>
    <node id="a"/><node id="b"/><node id="c"/><edge id="e" source="a" target="b"/>
    <edge source="b" target="c"/></graph></graphml>"""
    assert edges_of(read(tmp_path, text)) == edges(("a", "b", 1), ("b", "c", 4))


def test_json_keeps_the_types_of_labels(tmp_path):
    graph = nx.path_graph([0, "0", (1, 2)])
    assert list(read(tmp_path, json.dumps(nx.node_link_data(graph, edges="edges")))) == list(graph)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_three_formats_share_an_extension(pack, tmp_path):
    pace, stp, dimacs = (
        read(tmp_path, pack(text.encode()), "graph.gr")
        for text in ("c hi\np tw 3 1\n1 2\n", STP, "p sp 2 2\na 1 2 4\na 2 1 4\n")
    )
    assert list(pace) == [1, 2, 3] and pace.graph["counts_hops"]
    assert edges_of(stp) == edges((1, 2, 5), (2, 3, 7)) and stp.nodes[1]["pos"] == (8, 9)
    assert mt.Instance(stp, 1).clients == [1, 3]
    assert edges_of(dimacs) == edges((1, 2, 4))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p tw 2 2\n1 2\n", "line 1.*2 edges, but the file has 1"),
        ("p tw 2 1\n1 3\n", "line 2.*vertex is 3"),
        ("p sp 2 1\na 1 2 4\n", "line 2.*no reverse.*--undirected"),
        ("p sp 2 1\na 1 2 -4\n", "line 2.*negative"),
        (STP[: STP.index("E 2 3")], "line 2.*no 'END'"),
        (STP.replace("T 3\n", ""), "line 9.*2 terminals"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ]\n]", "line 3.*repeats"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", "line 3.*'2'"),
        ("graph [\nnode [ id 1 ]\n", "line 1.*never closed"),
        ("<graphml><graph>\n<node></graph>", "line 2"),
        ("<?xml version='1.0'?><gexf/>", "only GraphML"),
        ('{"nodes": [],\n"links": [}', "line 2.*malformed"),
        ('{"a": 1}', '"nodes"'),
    ],
)
def test_errors_name_file_line_and_cause(text, cause, tmp_path):
    with pytest.raises(mt.InputError, match=rf"graph\.txt.*{cause}"):
        read(tmp_path, text)


@pytest.mark.parametrize(("graph", "bag"), [("1 2\n", {1}), ("1 0\n", {0}), ("y x\n", {"y"})])
def test_a_decomposition_is_in_the_labels_of_the_graph(graph, bag, tmp_path):
    td = write(tmp_path, "s td 2 2 2\nb 1 1\nb 2 1 2\n1 2\n", "tree.td")
    tree = read_decomposition(td, read_network(write(tmp_path, graph)))
    assert tree.nodes[1]["bag"] == bag and list(tree.edges) == [(1, 2)]


def validate(graph):
    network, td = read_network(graph), graph.with_suffix(".td")
    return check_decomposition(network, td) if td.exists() else network


@needs_shared
def test_the_cases_of_td_validate():
    folder = SHARED / "formats/td-validate"
    for graph in [*folder.glob("valid/*.gr"), *SHARED.glob("formats/pace2017/*.gr")]:
        validate(graph)
    passed = set()
    for graph in folder.glob("invalid/*.gr"):
        try:
            validate(graph)
        except mt.InputError:
            continue
        passed.add(graph.stem)
    assert passed == {"empty-line-in-gr", "empty-line-in-td", "td-bag-edges-mixed"}


@needs_shared
def test_public_files_open():
    folder = SHARED / "formats"
    assert len(mt.read_graph(folder / "topologyzoo/Kdl.gml")) == 754
    gml, xml = (mt.read_graph(folder / f"topologyzoo/Cogentco.{end}") for end in ("gml", "graphml"))
    assert edges_of(gml) == edges_of(xml) and len(gml) == 197
    assert len(mt.read_graph(folder / "dimacs/rome99.gr", undirected=True)) == 3353
    steiner = folder / "pace2018/instance001.gr"
    assert len(load_instance(steiner, 2).clients) == 25
    assert check_decomposition(read_network(steiner), steiner).width == 5
