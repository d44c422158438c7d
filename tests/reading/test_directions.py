"""One-way marks and tables of origins and destinations give the arcs that their tools mean."""

import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter
from scipy import sparse

import msrdc_tab as mt
from msrdc_tab import load_instance
from msrdc_tab.batch.fingerprint import fingerprint
from tests.reading.support import edges, edges_of, read, write

pytestmark = pytest.mark.filterwarnings("error::msrdc_tab.InputWarning")

FROM = {"travel": "from-facility"}
LONG = {"matrix": "facility-origins"}
ARCS = {(1, 2): 5, (2, 1): 5, (2, 3): 7, (4, 3): 9}
STREETS = "u,v,length,oneway\n1,2,5,{}\n2,3,7,{}\n3,4,9,{}\n"
PAIRS = "from_id,to_id,travel_time\n0,0,30\n0,1,12\n1,0,8\n1,1,{}\n"
TIMES = {("facility 0", "client 0"): 30, ("facility 0", "client 1"): 12}
TIMES["facility 1", "client 0"] = 8


def arcs_of(graph):
    assert graph.is_directed()
    return {(u, v): weight for u, v, weight in graph.edges(data="weight")}


@pytest.mark.parametrize(
    "text",
    [
        STREETS.format("no", "yes", "-1"),
        STREETS.format("", "1.0", "-1.0"),
        STREETS.format("NA", "true", "reverse"),
        STREETS.format("B", "F", "T"),
        STREETS.format("", "FT", "TF") + "1,4,1,N\n",
        "von;nach;Länge;One way\n1;2;5;FALSCH\n2;3;7;WAHR\n4;3;9;WAHR\n",
        "u,v,length,oneway\n1,2,5,f\n2,3,7,t\n4,3,9,t\n",
        "u,v,length,oneway,junction\n1,2,5,,\n2,3,7,,roundabout\n4,3,9,yes,\n",
        "u,v,from,to,length,oneway\n1,2,2,1,5,False\n2,3,2,3,7,True\n3,4,4,3,9,True\n",
        "id,source,target,cost,reverse_cost\n1,1,2,5,5\n2,2,3,7,-1\n3,3,4,-9,9\n4,1,4,-1,-1\n",
        "source,target,time,time_back\n1,2,5,5\n2,3,7,Infinity\n4,3,9,-1\n",
        "u,v,ft_time,tf_time\n1,2,5,5\n2,3,7,-1\n3,4,-1,9\n",
        "u,v,time_forward,time_backward\n1,2,5,5\n2,3,7,-1\n3,4,-1,9\n",
        "u,v,length,direction\n1,2,5,Both\n2,3,7,forward\n3,4,9,backward\n",
        "u,v,length,two_way\n1,2,5,1\n2,3,7,0\n4,3,9,0\n",
        "from_node_id,to_node_id,directed,length\n1,2,false,5\n2,3,true,7\n4,3,true,9\n",
        "u,v,length,direction\n1,2,5,N\n2,1,5,S\n2,3,7,E\n4,3,9,W\n",
        "1 2 5\n2 1 5\n2 3 7\n2 3 8\n4 3 9\n",
        "1 2 {'weight': 5}\n2 1 {'weight': 5}\n2 3 {'weight': 7}\n4 3 {'weight': 9}\n",
        "p sp 4 4\na 1 2 5\na 2 1 5\na 2 3 7\na 4 3 9\n",
        ",1,2,3,4\n1,0,5,,\n2,5,0,7,NA\n3,,,0,\n4,,,9,0\n",
    ],
)
def test_spellings_of_one_way_streets(text, tmp_path):
    graph = read(tmp_path, text, travel="to-facility")
    assert arcs_of(graph) == ARCS
    assert mt.Instance(graph, 1).travel == "to-facility"
    assert mt.Instance(graph, 1, **FROM).travel == "from-facility"


def test_directed_graphs_and_objects_stand_as_they_are(tmp_path):
    rows = [(u, v, length) for (u, v), length in ARCS.items()]
    graph = nx.DiGraph([(u, v, {"weight": w, "oneway": False}) for u, v, w in rows])
    nx.write_graphml(graph, tmp_path / "a")
    nx.write_gml(graph, tmp_path / "b")
    marked = pd.DataFrame({"u": [1, 2, 4], "v": [2, 3, 3], "length": [5, 7, 9]})
    marked["oneway"] = [False, True, [False, True]]
    as_osmnx = nx.MultiGraph()
    as_osmnx.add_edges_from(
        (e["u"], e["v"], e | {"from": e["u"]}) for e in marked.to_dict("records")
    )
    files = [mt.read_graph(tmp_path / name, **FROM) for name in "ab"]
    for given in (graph, rows, marked, as_osmnx, *files):
        assert arcs_of(mt.Instance(given, 1, **FROM).graph) == ARCS
    half = sparse.coo_array(([3, 4], ([0, 1], [1, 2])), shape=(3, 3))
    assert arcs_of(mt.Instance(half, 1, **FROM).graph) == {(0, 1): 3, (1, 2): 4}
    assert mt.Instance(nx.path_graph(3), 1, weight=None, **FROM).travel is None
    with pytest.raises(mt.InputError, match=r"directed.*--travel"):
        mt.Instance(graph, 1)
    with pytest.raises(mt.InputError, match="which end comes first"):
        mt.Instance(nx.Graph([(1, 2, {"weight": 1, "oneway": True})]), 1, **FROM)


def test_travel_comes_too_late_for_a_graph_that_was_read_without_it(tmp_path):
    with pytest.warns(mt.InputWarning, match="give it to read_graph"):
        mt.Instance(read(tmp_path, "1,2,3\n2,3,4\n"), 1, **FROM)
    marked = read(tmp_path, "1 2 {'weight': 5, 'oneway': True}", undirected=True)
    assert marked.graph == {}


def test_a_two_way_street_that_is_listed_twice_keeps_both_lengths(tmp_path):
    hill = "u,v,time,oneway\n1,2,9,no\n2,1,4,no\n"
    assert arcs_of(read(tmp_path, hill, **FROM)) == {(1, 2): 9, (2, 1): 4}
    # Where streets are listed once, those are two streets.
    assert arcs_of(read(tmp_path, hill + "2,3,1,no\n", **FROM))[1, 2] == 4


def test_the_signs_of_pgrouting_close_a_way_whatever_the_lengths(tmp_path):
    text = "source,target,length_m,cost,reverse_cost,cost_s,reverse_cost_s\n1,2,80,1,-1,6,-6\n"
    text += "2,3,50,1,1,4,5\n"
    for weight, lengths in (("length_m", (80, 50, 50)), ("cost_s", (6, 4, 5)), (None, (1, 1, 1))):
        graph = read(tmp_path, text, weight=weight, **FROM)
        assert arcs_of(graph) == dict(zip([(1, 2), (2, 3), (3, 2)], lengths, strict=True))


def test_marks_in_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        rows = [["u", "v", "length", "oneway"], [1, 2, 5, False], [2, 3, 7, True], [3, 4, 9, -1]]
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)
    assert arcs_of(mt.read_graph(tmp_path / "a.xlsx", **FROM)) == ARCS


def test_a_failed_formula_is_not_taken_for_no_way_in_silence(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for i, row in enumerate([["from", "to", "time"], [0, 0, 30], [0, 1, 12], [1, 0, 8]]):
            sheet.write_row(i, 0, row)
        for i, error in ((4, "#N/A"), (5, "#DIV/0!")):
            sheet.write_row(i, 0, [i, 1])
            sheet.write_formula(i, 2, "=1/0", None, error)
    with pytest.warns(mt.InputWarning, match="C6 of a sheet holds #DIV/0!"):
        assert arcs_of(mt.read_graph(tmp_path / "a.xlsx", **LONG)) == TIMES


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (STREETS.format("no", "yes", "no"), "line 3.*one-way"),
        (STREETS.format("?", "?", "?"), "one-way marks"),
        ("source,target,cost,reverse_cost\n1,2,5,5\n2,3,7,8\n3,4,9,9\n", "line 3.*'reverse_cost'"),
        ("1 2 5\n2 3 8\n3 2 7\n3 4 9\n", "from 2 to 3 is 8, and back it is 7"),
        ("1 2 {'weight': 5}\n2 3 {'weight': 7}\n3 4 {'weight': 9, 'oneway': True}\n", "one-way"),
        (",1,2,3,4\n1,0,5,,\n2,5,0,7,\n3,,,0,9\n4,,,9,0\n", "from 3 to 2 is empty"),
    ],
)
def test_directions_are_not_dropped_in_silence(text, doubt, tmp_path):
    path = edges((1, 2, 5), (2, 3, 7), (3, 4, 9))
    with pytest.warns(mt.InputWarning, match=f"{doubt}.*--travel"):
        assert edges_of(read(tmp_path, text)) == path
    assert edges_of(mt.Instance(read(tmp_path, text, undirected=True), 1).graph) == path
    with mt.ignore_warnings("nothing", "--TRAVEL"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (STREETS.format("no", "maybe", "no"), FROM, "line 3.*'maybe'"),
        (STREETS.format("F", "T", "F"), FROM, "line 2.*'F'"),
        ("u,v,cost,reverse_cost\n1,2,5,far\n", FROM, "line 2.*'reverse_cost' = 'far'"),
        ("u,v,cost,reverse_cost\n1,2,-1,5\n", {}, "negative.*--travel"),
        ("u,v,cost,rcost\n1,2,4,5\n", {"weight": "rcost", **FROM}, "way back: give 'cost'"),
        ("u,v,length\n1,2,-1\n", FROM, "negative"),
        ("1,2,3\n", {"travel": "there"}, "travel is 'there'"),
        ("1,2,3\n", {"undirected": True, **FROM}, "contradict"),
        (PAIRS.format("far"), {"matrix": "client-origins"}, "line 5.*'far'"),
        (PAIRS.format("-1"), {"matrix": "client-origins"}, "line 5.*negative"),
        (PAIRS.format("3") + "2,0,\n", {}, "missing.*--matrix"),
        ('{"nodes": [{"id": "a\\ud800"}], "links": []}', {}, "half of a surrogate pair"),
        ('{"code": "NoTable"}', {}, "OSRM's error 'NoTable'"),
        ('{"code": "Ok", "durations": [[1, 2]]}', {}, "--matrix"),
        ('{"durations": [[1, 2], [3]]}', {"matrix": "facility-rows"}, "equal length"),
    ],
)
def test_errors(text, options, cause, tmp_path):
    with pytest.raises(mt.InputError, match=cause):
        read(tmp_path, text, **options)


@pytest.mark.parametrize(
    "text",
    [
        *(PAIRS.format(no_way) for no_way in ("", "NA", "NaN", "Inf", "<Null>", "#N/A")),
        "0\t0\t30\n0\t1\t12\n1\t0\t8\n",
        '"","fromId","toId","travel_time_p50"\n"1","0","0",30\n"2","0","1",12\n"3","1","0",8\n',
        "start_vid;end_vid;agg_cost\n0;0;30,0\n0;1;12,0\n1;0;8,0\n",
        "OriginOID,DestinationOID,DestinationRank,Total_Time\n0,0,2,30\n0,1,1,12\n1,0,1,8\n",
        "OriginID,DestinationID,Total_Time,Shape_Length\n0,0,30,1\n0,1,12,2\n1,0,8,3\n",
        "OriginOID,DestinationOID,Total_Time,OriginName,DestinationName\n"
        "0,0,30,Depot,Home\n0,1,12,Depot,Home\n1,0,8,Depot,Home\n",
        "from_name,from_id,to_name,to_id,time\na,0,b,0,30\na,0,b,1,12\na,1,b,0,8\n",
        "InputID,TargetID,Distance\n0,0,30\n0,1,12\n1,0,8\n",
        '{"code": "Ok", "durations": [[30, 12], [8, null]]}',
        "[[0, 0, 30], [0, 1, 12], [1, 0, 8], [1, 1, null]]",
    ],
)
def test_spellings_of_origins_and_destinations(text, tmp_path):
    graph = read(tmp_path, text, matrix="facility-origins")
    assert arcs_of(graph) == TIMES
    instance = mt.Instance(graph, 1)
    assert (instance.facilities, instance.clients) == ([0, 1], [0, 1])
    turned = load_instance(write(tmp_path, text), 1, matrix="client-origins").graph
    assert turned["facility 1"]["client 0"]["weight"] == 12


def test_tables_and_matrices_in_python():
    rows = [(0, 0, 30), (0, 1, 12), (1, 0, 8), (1, 1, None)]
    frame = pd.DataFrame(rows, columns=["from_id", "to_id", "travel_time"])
    for given in (rows, frame, pl.from_pandas(frame), frame.to_numpy(), frame.to_dict("records")):
        assert arcs_of(mt.Instance(given, 1, matrix="facility-origins").graph) == TIMES
    masked = np.ma.masked_equal([[30, 12], [8, 1]], 1)
    worded = pd.DataFrame([[30, 12], [8, "NA"]])
    for given in ([[30, 12], [8, None]], [[30, 12], [8, pd.NA]], masked, list(masked), worded):
        assert arcs_of(mt.Instance(given, 1, matrix="facility-rows").graph) == TIMES


def test_each_side_has_its_own_ids(tmp_path):
    rows = [(7, 7, 30), (7, 8, 12), (8, 7, 8), (8, 9, 1)]
    options = {"matrix": "facility-origins", "penalty": {7: 50, 9: 2}, "max_radius": {8: 5}}
    instance = mt.Instance(rows, 2, [7, 9], existing=[7], **options)
    for copy in (instance, pickle.loads(pickle.dumps(instance))):
        result = mt.solve(copy)
        assert (result.cost, result.balls.rows()) == (31, [(7, 30, 30), (8, 1, 1)])
        assert result.assignment.rows() == [(7, 7, 30), (9, 8, 1)]
    with pytest.raises(mt.InputError, match=r"no vertex 9 on that side.*7, 8$"):
        mt.Instance(rows, 1, facilities=[9], matrix="facility-origins")
    named = mt.solve(mt.Instance([("North", 1, 4)], 1, matrix="facility-origins"))
    assert named.assignment.dtypes[:2] == [pl.Int64, pl.String]
    named = load_instance(write(tmp_path, "North,1,4\n"), 1, matrix="facility-origins")
    assert (named.facilities, named.clients) == (["North"], [1])
    files = {
        "clients": write(tmp_path, "id,people\n1,4\n", "clients"),
        "facilities": write(tmp_path, "site,fixed\n1,100\n0,3\n", "sites"),
    }
    table = write(tmp_path, PAIRS.format(2))
    loaded = load_instance(table, 1, matrix="facility-origins", **files)
    assert mt.solve(loaded).balls.rows() == [(0, 12, 15)]


def test_osrm(tmp_path):
    places = [{"location": [7.1, 50.7]}, {"location": [7.2, 50.7]}]
    answer = {"durations": [[0, 3], [4, 0]], "distances": [[0, 30], [40, 0]]}
    answer |= {"code": "Ok", "sources": places, "destinations": places}
    graph = read(tmp_path, json.dumps(answer), weight="distances", **FROM)
    assert arcs_of(graph) == {(0, 1): 30, (1, 0): 40}
    assert graph.nodes[1]["pos"] == (7.2, 50.7)
    with pytest.warns(mt.InputWarning, match="'durations', but could be 'distances'"):
        assert mt.Instance(answer, 1, matrix="client-rows").clients == [0, 1]


@pytest.mark.parametrize(
    ("text", "options", "doubt"),
    [
        (PAIRS.format(8), FROM, "--matrix"),
        ("origin,destination,time\nS,a,1\nS,b,2\nT,b,3\n", {}, "--matrix"),
        ("".join(f"S{i},h{j},5\n" for i in (1, 2) for j in (1, 2, 3)), {}, "--matrix"),
        ("from_id,to_id,time\nS,a,1\nT,a,2\n", FROM, "--matrix"),
        ("site,customer,time\n1,2,4\n2,3,5\n", {}, "--matrix"),
        ("from_id,to_id,travel_time_p50\n1,2,4\n2,3,5\n", {}, "--matrix"),
        ("".join(f"S{i},h{i + j},5\n" for i in range(9) for j in (0, 1)), {}, "--matrix"),
        ("from_id,to_id,dist,hours\n1,1,60,1\n", LONG, "'hours' could"),
        ('{"durations": [[1]], "fallback_speed_cells": [[0, 0]]}', LONG, "estimates"),
        ("source,target,cost\n1,2,5\n2,3,-1\n", FROM, "line 3.*taken as closed"),
        (PAIRS.format("1\n0,1,13"), {"matrix": "client-origins"}, "line 6.*another row"),
        (PAIRS.format(1), {"matrix": "client-origins", **FROM}, "passed over"),
        ("client,site,time\n1,1,5\n", {"matrix": "facility-origins"}, "is taken as the"),
        ("u,v,cost,reverse_cost\n1,2,5,\n", FROM, "line 2.*taken as closed"),
        (",a,b,c\na,0,1,2\nb,,0,1\nc,,,0\n", FROM, "half of the matrix"),
        (",a,b,c\na,0,1,2\nb,1,0,1\nc,9,1,0\n", FROM, "'c' to 'a' is 9.*only 2"),
    ],
)
def test_doubts(text, options, doubt, tmp_path):
    with pytest.warns(mt.InputWarning, match=doubt):
        read(tmp_path, text, **options)


def test_the_direction_of_travel_changes_the_fingerprint():
    rows = [(1, 2, 3), (2, 3, 4)]
    ways = (None, "from-facility", "to-facility")
    assert len({fingerprint(mt.Instance(rows, 1, travel=way)) for way in ways}) == 3
