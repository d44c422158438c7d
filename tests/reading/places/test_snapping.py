"""Points go to the nearest vertex, keep their rows, and get a word where they cannot be right."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from pyproj import Transformer

import msrdc_tab as mt
from tests.reading.places.support import MOST, STREET, great_circle, refusal, run, solved, write
from tests.shared import ROOT

pytestmark = pytest.mark.filterwarnings("error::msrdc_tab.InputWarning")


@pytest.mark.parametrize("centre", [(7, 50), (180, -17), (0, 89.9)])
def test_each_point_goes_to_the_nearest_vertex_by_great_circles(centre):
    places = centre + np.random.default_rng(0).uniform(-1, 1, (70, 2)) * (3, 0.1)
    nodes = pl.DataFrame(places[:30], ["lon", "lat"]).with_row_index("node")
    edges = pl.DataFrame({"u": range(29), "v": range(1, 30), "weight": 1})
    points = pl.DataFrame(places[30:], ["lon", "lat"])
    with mt.ignore_warnings("far from any street", "far nearer to a street"):
        instance = mt.load_instance(edges, 1, nodes=nodes, clients=points)
    clients = mt.Coverage(instance, mt.solve(instance)).clients
    far = np.array([[great_circle(point, node) for node in places[:30]] for point in places[30:]])
    assert clients["client"].to_list() == far.argmin(axis=1).tolist()
    assert clients["snap_metres"].to_numpy() == pytest.approx(1000 * far.min(axis=1), abs=0.06)
    assert clients["lon"].abs().max() <= 180


def test_points_on_one_vertex_add_up_and_an_id_is_no_vertex():
    result = solved(f"{STREET} {MOST} -k 1")
    assert (result["cost"], result["covered"], result["people"]) == (40, 65, 105)
    assert [(row["client"], row["id"]) for row in result["uncovered"]] == [(5, 2)]
    assert solved(f"{STREET} --clients people.csv --penalty 3 -k 0")["cost"] == 12


def test_a_column_of_vertices_counts_before_coordinates():
    write(both_csv="node,lon,lat\n5,7.01,50\n", named_csv="id,lon,lat\n5,7.01,50\n")
    write(osm_csv="osm_id,lon,lat\n987654,7.01,50\n")
    for words, vertex in [("both.csv", 5), ("named.csv --client-column id", 5), ("osm.csv", 1)]:
        assert solved(f"{STREET} -k 1 --clients {words}")["balls"][0]["facility"] == vertex


def test_without_coordinates_in_the_graph_ids_are_vertices_as_before_but_with_a_warning():
    done = run("solve street.csv -k 1 --clients people.csv")
    assert done.exit_code == 0 and "--nodes" in done.stderr
    write(people_csv="id,lon,lat\nAsh,7.01,50\n")
    assert "--nodes" in refusal("street.csv -k 1 --clients people.csv")


@pytest.mark.parametrize("crs", ["epsg:4326", "epsg:32632", None])
def test_a_graph_with_its_own_coordinates_needs_no_nodes(crs):
    graph = nx.path_graph(range(1, 6))
    nx.set_edge_attributes(graph, 700, "length")
    for v in graph:
        place = 7 + v / 100, 50
        if crs:
            graph.graph["crs"] = crs
            place = Transformer.from_crs(4326, crs, always_xy=True).transform(*place)
        graph.nodes[v].update(zip(("x", "y") if crs else ("lon", "lat"), place, strict=True))
    nx.write_graphml(graph, "town.graphml")
    assert solved(f"town.graphml {MOST} -k 1")["cost"] == 40
    assert mt.load_instance(graph, 1, clients=pd.read_csv("people.csv")).clients == [1, 3, 5]


@pytest.mark.parametrize(
    "text",
    [
        "Our town\n\nName;Latitude;Longitude;People\nAsh;50,0001;7,0101;1.200,5\n",
        "stop_lat\tstop_lon\tpeople\r\n50\t7.01\t1200.5\r\n",
        'X,Y,people,note\n7.01,50,1200.5,"a, b"\n',
        "geometry,people\nPOINT (7.01 50),1200.5\n",
        "INTPTLAT20,INTPTLON20,people\n+50.0,+007.01,1200.5\n",
    ],
)
def test_points_as_people_save_them(text):
    write(people_csv=text)
    [row] = solved(f"{STREET} {MOST} -k 0")["uncovered"]
    assert (row["client"], row["penalty"]) == (1, 1200.5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lon,lat\n50,7.01\n50,7.03", "look swapped, here or in the graph"),
        ("lon,lat\n-36.9,174.8", "line 2: the longitude is -36.9 .* swapped"),
        ("x,y\n357000,5540000", "line 2: .* projected"),
        ("easting,northing\n357000,5540000", "projected"),
        ("lon,lat\n7.01,50\n7.02,\n", "line 3: the coordinates are missing"),
        ("lon,lat\n7.01,50\n7.02,50°N\n", "line 3: .* no numbers, 7.02 and '50°N'"),
        ("lon,lat\n7.01,50\n7.02,50\n-999,-999\n", "line 4: .* no place on the earth"),
        ("lon,lat\n7.01,50\n7.02,50\n14.03,100\n", "line 4: .* no place on the earth"),
        ("id,lat\nAsh,50\n", "'lat', but the other coordinate is missing"),
        ("a_lon,a_lat,b_lon,b_lat\n7,50,7,50\n", "unclear which"),
        ("lon,lat\n", "no points"),
    ],
)
def test_faulty_coordinates_are_named(text, words):
    write(people_csv=text)
    with pytest.raises(mt.InputError, match=f"people.csv.*{words}"):
        mt.load_instance("street.csv", 1, nodes="nodes.csv", clients="people.csv")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("people", "id,lon,lat\nAsh,7.01,50\nFar,7.01,50.1", r"1 of 2 .*'Far'\) is 11 km"),
        ("nodes", "node,lon,lat\n1,7.01,50\n2,,\n3,7.03,50\n4,7.04,50\n5,7.05,50", "vertex 2:"),
    ],
)
def test_doubtful_coordinates_are_warned_of(name, text, words):
    write(**{f"{name}_csv": text})
    with pytest.warns(mt.InputWarning, match=words):
        mt.load_instance("street.csv", 1, nodes="nodes.csv", clients="people.csv")


def test_faulty_nodes_are_named():
    write(other_csv="node,lon,lat\na,7,50\n", twice_csv="node,lon,lat\n1,7,50\n1,8,50\n")
    assert "for any vertex" in refusal("street.csv -k 1 --nodes other.csv")
    assert "line 2: vertex 1 has other coordinates" in refusal("street.csv -k 1 --nodes twice.csv")
    assert "lon and lat" in refusal("street.csv -k 1 --nodes street.csv")


def test_of_the_sites_on_one_vertex_the_cheapest_opens():
    write(sites_csv="id,lon,lat,fixed\ndear,7.03,50,9\ncheap,7.031,50,2\nend,7.05,50,0\n")
    [ball] = solved(f"{STREET} -k 1 --facilities sites.csv")["balls"]
    assert (ball["id"], ball["facility"], ball["cost"], ball["lon"]) == ("cheap", 3, 1402, 7.031)
    write(sites_csv="id,lon,lat,fixed,max_radius\nfar,7.03,50,9,2000\nnear,7.031,50,2,10\n")
    assert "neither is the better" in refusal(f"{STREET} -k 1 --facilities sites.csv")


def test_existing_facilities_on_one_vertex_keep_their_rows_and_count_once():
    write(old_csv="id,lon,lat\nA,7.031,50\nB,7.03,50\n")
    with pytest.warns(mt.InputWarning, match="count as one"):
        instance = mt.load_instance("street.csv", 2, nodes="nodes.csv", existing="old.csv", fixed=1)
    coverage = mt.Coverage(instance, result := mt.solve(instance))
    old = coverage.facilities.filter("existing")
    assert old.select("id", "clients").rows() == [("B", 5), ("A", 0)]
    assert coverage.facilities["cost"].sum() == result.cost


def test_nodes_give_an_edge_list_great_circles():
    cost = solved(f"{STREET} --weight geo -k 1")["cost"]
    assert cost == pytest.approx(2 * great_circle((7.01, 50), (7.02, 50)))


def test_a_table_of_origins_and_destinations_snaps_each_point_to_its_own_side():
    write(pairs_csv="origin,destination,minutes\n1,2,5\n1,5,9\n4,2,7\n4,5,6\n")
    write(people_csv="id,lon,lat\nAsh,7.011,50\n")
    result = solved(
        "pairs.csv --matrix facility-origins --nodes nodes.csv --clients people.csv -k 1"
    )
    assert (result["cost"], result["balls"][0]["facility"]) == (5, 1)


def test_porto_alegre_loses_nobody():
    edges, nodes, people = (
        ROOT / f"examples/portoalegre.{end}" for end in ("csv.gz", "nodes.csv.gz", "people.csv")
    )
    with pytest.warns(mt.InputWarning, match="13 of 1,227 points lie far"):
        instance = mt.load_instance(
            edges, 0, nodes=nodes, clients=people, penalty_column="population"
        )
    assert sum(instance.penalty.values()) == pd.read_csv(people)["population"].sum()
