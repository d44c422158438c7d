"""Files as other tools write them: each gives the right optimum, or says what is in doubt."""

import csv
import json
import shutil
import zipfile
from pathlib import Path

import networkx as nx
import pytest
import scipy.io
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab import load_instance
from msrdc_tab.cli import main
from tests.reading.support import edges, edges_of, read, write

FIELD = Path(__file__).parent / "inputs/field"
EXPECTED = list(csv.DictReader((FIELD / "expected.csv").read_text("utf-8").splitlines()))
pytestmark = pytest.mark.filterwarnings("error::msrdc_tab.InputWarning")
TOWN = edges_of(mt.read_graph(FIELD / "base.csv"))


@pytest.fixture
def solve(monkeypatch):
    monkeypatch.chdir(FIELD)

    def run(words):
        arguments = f"solve -k 2 --alpha 2 --json {words}".split()
        done = CliRunner().invoke(main, arguments, catch_exceptions=False)
        return json.loads(done.stdout)["cost"] if done.stdout else None, done.stderr

    return run


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: f"{case['file']} {case['flags']}")
def test_the_right_optimum_or_a_word(case, solve):
    cost, said = solve(f"{case['file']} {case['flags']}")
    if not case["or_says"]:
        assert cost == float(case["optimum"]) and "Warning" not in said
    elif said:
        assert case["or_says"] in said.splitlines()[0]
    else:
        assert cost == float(case["optimum"])


@pytest.mark.parametrize(
    ("words", "optimum"),
    [
        ("base.csv --clients clients_customer_id_and_node_id.csv --client-column node_id", 49),
        ("base.csv --clients clients_id_and_nearest_node.csv --client-column 1", 9),
        ("base.csv --facilities sites_site_id_and_node.csv --facility-column node", 277),
        ("gephi_weight_all_1.csv --weight length", 162),
        ("branch_rating_as_length.csv --weight rateA", 250_000),
        ("town_net.tntp --source init_node --target term_node --weight length", 162),
    ],
)
def test_the_option_that_is_named_settles_the_doubt(words, optimum, solve):
    assert solve(words) == (optimum, "")


def test_the_remedies_for_other_formats_work(tmp_path):
    nx.write_graphml(nx.read_pajek(FIELD / "pajek.net"), tmp_path / "graph.graphml")
    assert edges_of(mt.read_graph(tmp_path / "graph.graphml")) == TOWN

    scipy.io.mmwrite(file := tmp_path / "a.mtx", nx.to_scipy_sparse_array(nx.path_graph(3)) * 2)
    with pytest.raises(mt.InputError, match=r"Matrix Market.*mmread"):
        mt.read_graph(file)
    nx.write_weighted_edgelist(nx.from_scipy_sparse_array(scipy.io.mmread(file)), tmp_path / "e")
    assert edges_of(mt.read_graph(tmp_path / "e")) == edges((0, 1, 2), (1, 2, 2))

    rows = (FIELD / "tsplib_full_matrix.tsp").read_text().splitlines()[6:-1]
    assert read(tmp_path, "\n".join(rows), matrix="square")[1][8]["weight"] == 29


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("% a triangle and a lone vertex\n4 3 001\n2 5 3 6\n1 5 3 7\n1 6 2 7\n\n", "METIS"),
        ("2 1 011 2\n7 7 2 5\n8 8 1 5\n", "METIS"),
        ("% by hand\r\n*Network town\r\n*Vertices 2\r\n*Arcs\r\n1 2 3\r\n", "Pajek"),
        ("NAME: a\nTYPE: TSP\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n", "TSPLIB"),
        ('{"features": [], "type": "FeatureCollection"}', "GeoJSON has no lines"),
        (b"SQLite format 3\0".ljust(68, b"\0") + b"GPKG", "GeoPackage"),
    ],
)
def test_other_formats_are_named(content, name, tmp_path):
    with pytest.raises(mt.InputError, match=name) as error:
        read(tmp_path, content)
    assert "--weight" not in str(error.value) and "--encoding" not in str(error.value)


def test_a_zipped_shapefile_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "roads.zip", "w") as archive:
        archive.write(FIELD / "edges.shp", "roads/edges.SHP")
    with pytest.raises(mt.InputError, match="shapefile"):
        mt.read_graph(tmp_path / "roads.zip")


def test_epanet(tmp_path):
    text = (
        '; saved by hand\n[junctions]\nJ1 5\n"Old town" 6 ;note\n[RESERVOIRS]\nR 90\n[TANKS]\nT 1\n'
        '[PIPES]\np1 J1 "Old town" 120.5 8 100 0 CV\n[PUMPS]\nq R J1 HEAD 1\n'
        "[VALVES]\nv J1 T 12 PRV 50\n[STATUS]\nq Closed\n[COORDINATES]\nR 3 4\n[END]\n[PIPES]\nx\n"
    )
    graph = read(tmp_path, text)
    assert edges_of(graph) == edges(("J1", "Old town", 120.5), ("R", "J1", 0), ("J1", "T", 0))
    assert graph.nodes["R"] == {"kind": "reservoir", "pos": (3, 4)}
    with pytest.warns(mt.InputWarning, match="line 10: 'status' is 'CLOSED'"):
        read(tmp_path, text.replace("q Closed", "p1 CLOSED"))
    with pytest.raises(mt.InputError, match=r"line 10.*'long', which is not a number"):
        read(tmp_path, text.replace("120.5", "long"))
    with pytest.raises(mt.InputError, match="SWMM"):
        read(tmp_path, "[JUNCTIONS]\na 1\n[CONDUITS]\nc a a 3\n")


def test_a_declared_encoding_wins_over_a_guess():
    assert list(mt.read_graph(FIELD / "declared_encoding.graphml")) == ["Plzeň", "Győr"]


def test_a_group_with_an_edge_is_a_vertex_but_no_client(tmp_path):
    assert list(mt.read_graph(FIELD / "yed_group.graphml")) == ["a", "b"]
    edge = '<edge source="G" target="a"><data key="w">1</data></edge></graph></graphml>'
    text = (FIELD / "yed_group.graphml").read_text().replace("</graph></graphml>", edge)
    instance = mt.Instance(read(tmp_path, text), 1)
    assert (instance.facilities, instance.clients) == (["G", "a", "b"], ["a", "b"])


def test_results_call_vertices_as_the_lists_do(tmp_path):
    graph = FIELD / "igraph_names.graphml"
    for listed in (["A", "D"], ["n0", "n3"]):
        clients = write(tmp_path, "\n".join(listed))
        assert load_instance(graph, 1, clients=clients).clients == listed


def test_links_by_position_among_integer_ids_are_a_guess(tmp_path):
    links = [{"source": 0, "target": 1.0, "weight": 3}]
    with pytest.warns(mt.InputWarning, match="positions"):
        graph = read(tmp_path, json.dumps({"nodes": [{"id": 1}, {"id": 2}], "links": links}))
    assert edges_of(graph) == edges((1, 2, 3))


def test_gml_as_networkx_writes_it(tmp_path):
    graph = nx.Graph([("a\x96\x01", "b", {"weight": 1})], clients="b")
    nx.write_gml(graph, tmp_path / "graph")
    back = mt.read_graph(tmp_path / "graph")
    assert list(back) == list(graph) and back.graph["clients"] == ["b"]


def test_the_home_folder(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    shutil.copy(FIELD / "base.csv", tmp_path)
    assert edges_of(mt.read_graph("~/base.csv")) == TOWN
    with pytest.raises(mt.InputError, match="cannot be read"):
        mt.read_graph("~$book.xlsx")
