"""What a planner gets: the summary, the map, the CSV files and the picture."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pyogrio
import pytest

import msrdc_tab as mt
from tests.reading.places.support import MOST, STREET, great_circle, refusal, run, solved, write
from tests.shared import ROOT

SITES = "id,lon,lat,cost centre,Radius,fid\n5,7.0201,50,Nord,wide,x\n9,7.05,50,Süd,,y\n"


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ["plan.geojson", "maps/plan.gpkg"])
def test_gdal_opens_the_map(name):
    write(sites_csv=SITES)
    for _ in range(2):  # The second replaces the first.
        solved(f"{STREET} {MOST} -k 1 --facilities sites.csv --out {name}")
    layers = [pyogrio.read_dataframe(name, layer=layer) for layer, _ in pyogrio.list_layers(name)]
    assert {layer.crs.to_epsg() for layer in layers} == {4326}
    sites, homes = (
        f[f.role == role] for f, role in ((layers[0], "facility"), (layers[-1], "client"))
    )
    columns = ["id", "facility", "radius", "cost", "clients", "people", "own_Radius", "fid"]
    assert sites[columns].to_numpy().tolist() == [[5, 2, 700, 0, 3, 65, "wide", "x"]]
    assert (sites.geometry.x.tolist(), sites.geometry.y.tolist()) == ([7.0201], [50])
    assert homes["id"].tolist() == [5, 4, 3, 2]
    assert homes["code"].tolist() == ["007", "1.10", "=A1", "São João"]
    assert homes["covered"].tolist() == [True, True, True, False]
    served = homes[["facility", "facility_id", "distance"]].fillna(-1).to_numpy().tolist()
    assert served == [[2, 5, 700]] * 3 + [[-1, -1, -1]]


def test_the_geojson_is_strict_and_needs_no_extra():
    write(people_csv="id,lon,lat,people\nAsh,7.01,50,inf\n")
    hidden = "import sys; sys.modules.update(pyogrio=None, pyproj=None, shapely=None)"
    program = f"{hidden}; sys.path.insert(0, {str(ROOT)!r}); from msrdc_tab.cli import main; main()"
    words = f"solve {STREET} {MOST} -k 0 --out plan.geojson".split()
    assert (
        subprocess.run([sys.executable, "-c", program, *words], capture_output=True).returncode == 3
    )
    plan = json.loads(Path("plan.geojson").read_bytes(), parse_constant=pytest.fail)
    assert plan.keys() == {"type", "features"}
    [feature] = plan["features"]
    assert feature["geometry"] == {"type": "Point", "coordinates": [7.01, 50]}
    assert (feature["properties"]["id"], feature["properties"]["covered"]) == ("Ash", False)


def test_a_map_that_cannot_be_is_refused_and_a_folder_stays_a_folder(monkeypatch):
    assert "--nodes" in refusal("street.csv -k 1 --out plan.geojson")
    Path("plan.geojson").mkdir()
    for out in ("plan.geojson", "new.gpkg/"):
        solved(f"street.csv -k 1 --out {out}")
        assert rows_of(f"{out}/balls.csv") == [
            {"facility": "3", "radius": "1400.0", "cost": "1400.0"}
        ]
    solved("people.csv --points -k 1 --out in.geojson")
    assert "overwrite the input" in refusal("in.geojson --points -k 1 --out in.geojson")
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert '".[geo]"' in refusal(f"{STREET} -k 1 --out plan.gpkg")


def test_the_csv_files_keep_every_row_and_column_and_serve_as_input():
    write(sites_csv=SITES)
    solved(f"{STREET} {MOST} -k 1 --facilities sites.csv --out plan")
    served, [left] = rows_of("plan/assignment.csv"), rows_of("plan/uncovered.csv")
    assert list(served[0])[:3] == ["client", "facility", "distance"]
    assert [(row["id"], row["code"]) for row in served] == [
        ("5", "007"),
        ("4", "1.10"),
        ("3", "'=A1"),
    ]
    assert list(left.items())[:3] == [("client", "5"), ("penalty", "40.0"), ("lon", "7.05")]
    again = run(f"solve {STREET} {MOST} -k 1 --existing plan/balls.csv --json")
    assert (json.loads(again.stdout)["cost"], again.stderr) == (40, "")


@pytest.mark.parametrize(("out", "plan"), [("plan.geojson",) * 2, ("plan", "plan/balls.csv")])
def test_an_earlier_plan_keeps_its_places_when_the_vertices_get_other_numbers(out, plan):
    solved(f"{STREET} {MOST} -k 1 --out {out}")
    same = run(f"solve --json {STREET} {MOST} -k 1 --existing {plan}")
    write(nodes_csv="node,lon,lat\n" + "".join(f"{6 - v},7.0{v},50\n" for v in range(1, 6)))
    turned = run(f"solve --json {STREET} {MOST} -k 1 --existing {plan}")
    for done, vertex in ((same, 2), (turned, 4)):
        [ball] = json.loads(done.stdout)["balls"]
        assert (ball["facility"], ball["lon"], ball.get("id")) == (vertex, 7.02, None)
    assert not same.stderr and "coordinates are used" in turned.stderr
    assert json.loads(run(f"check --json {STREET} {MOST} --plan {plan} -k 1").stdout)["cost"] == 40


def test_a_map_serves_as_clients_without_its_facilities():
    solved(f"{STREET} {MOST} -k 1 --out plan.geojson")
    assert solved(f"{STREET} {MOST} -k 1 --clients plan.geojson")["people"] == 105


def test_a_map_is_refused_before_any_work_where_none_can_be_made():
    for words in ("center street.csv", f"curve {STREET}"):
        done = run(f"{words} -k 1 --out plan.geojson")
        assert (done.exit_code, done.stdout) == (2, "") and "map" in done.stderr


def test_a_curve_counts_people_apart_from_the_cost_of_facilities():
    assert "40       65  61.9%" in run(f"curve {STREET} {MOST} -k 1").stdout
    printed = run(f"curve {STREET} {MOST} -k 1 --fixed 1 --out curve.csv").stdout
    assert printed.split()[-7:] == ["1", "optimal", "41", "65", "61.9%", "1", "40"]
    [point] = rows_of("curve.csv")
    assert (point["ball_cost"], point["penalties"]) == ("1.0", "40.0")


def test_a_table_of_vertices_keeps_its_own_columns_too():
    write(people_csv="node,people,name\n1,3,Ash\n1,4,Birch\n5,2,007\n")
    solved(f"street.csv {MOST} -k 1 --out plan")
    assert [row["name"] for row in rows_of("plan/assignment.csv")] == ["Ash", "Birch"]
    assert rows_of("plan/uncovered.csv") == [
        {"client": "5", "penalty": "2.0", "node": "5", "people": "2", "name": "007"}
        | {"nearest": "1", "nearest_distance": "2800.0"}
    ]


def test_the_summary_counts_people_and_says_what_it_leaves_out():
    assert "65 of 105 people (61.9%)" in run(f"solve {STREET} {MOST} -k 1").stdout
    assert (
        "3 of 5 clients (60.0%)"
        in run("solve street.csv -k 1 --penalty 1 --scale 0 --max-radius 700").stdout
    )
    write(many_csv="lon,lat\n" + "".join(f"{7 + i / 10},50\n" for i in range(35)))
    assert "30 of 35 sites are shown: --out" in run("solve many.csv --points --max-radius 1").stdout


@pytest.mark.parametrize(
    ("flags", "cost"), [("--alpha 0 --max-radius 700", 2), ("--fixed 9", 45), ("--penalty 1", 0)]
)
def test_k_may_be_left_out_where_that_is_a_question(flags, cost):
    assert solved(f"street.csv {flags}")["cost"] == cost
    done = run(f"solve street.csv {flags}")
    assert "k = no limit" in done.stdout
    assert ("--fixed 1" in done.stderr) == (cost == 0)


def test_k_is_needed_elsewhere():
    assert "-k" in refusal("street.csv")
    assert "-k" in run("curve street.csv --fixed 9").stderr
    points = json.loads(run(f"curve {STREET} {MOST} -k 2 --json").stdout)
    assert [point["cost"] for point in points] == [40, 0]


def coloured_lines(ax):
    grey = "#cfcfcf"
    return sum(len(line.get_xydata()) // 3 for line in ax.lines if line.get_color() != grey)


def test_the_picture_is_true_to_scale_and_shows_the_area_and_those_left_out():
    instance = mt.load_instance(
        "street.csv",
        1,
        nodes="nodes.csv",
        clients="people.csv",
        penalty_column="people",
        scale=0,
        max_radius=700,
    )
    [ax] = mt.plot.clusters(instance, mt.solve(instance)).axes
    served, left, _, stars = (marks.get_offsets() for marks in ax.collections)
    assert (len(served), len(left), len(stars), coloured_lines(ax)) == (3, 1, 1, 2)
    east, north = np.abs(left[0] - stars[0])
    assert east == pytest.approx(great_circle((7.02, 50), (7.05, 50)), rel=1e-3)
    assert north == pytest.approx(great_circle((7.05, 50), (7.05, 50.001)), rel=1e-2)
    assert ax.get_aspect() == 1 and "65 of 105 people" in ax.get_title()


@pytest.mark.parametrize(("travel", "edges"), [("from-facility", 3), ("to-facility", 1)])
def test_the_area_follows_one_way_streets(travel, edges):
    instance = mt.load_instance(
        "street.csv", 1, nodes="nodes.csv", facilities=[2], travel=travel, scale=0, penalty=1
    )
    assert coloured_lines(mt.plot.clusters(instance, mt.solve(instance)).axes[0]) == edges


def test_one_way_edges_have_arrows_and_a_table_only_the_pairs_that_serve():
    graph = nx.DiGraph([(0, 1), (1, 2), (2, 1)])
    nx.set_node_attributes(graph, {v: (-v, 0) for v in graph}, "pos")
    instance = mt.Instance(graph, 1, weight=None, travel="from-facility")
    [ax] = mt.plot.clusters(instance, mt.solve(instance)).axes
    assert [list(marks.U) for marks in ax.collections if hasattr(marks, "U")] == [[-1]]
    write(pairs_csv="origin,destination,minutes\n1,1,5\n1,2,9\n2,1,7\n2,2,6\n")
    for nodes in (None, "nodes.csv"):
        instance = mt.load_instance("pairs.csv", 1, matrix="facility-origins", nodes=nodes)
        assert coloured_lines(mt.plot.clusters(instance, mt.solve(instance)).axes[0]) == 2


@pytest.mark.parametrize("flags", ["-k 0", "-k 0 --penalty 1", "-k 4", "-k 1 --clients one.txt"])
def test_runs_with_little_to_show_are_saved_and_drawn(flags):
    write(one_txt="2\n")
    for graph, out in ((STREET, "a.gpkg"), ("people.csv --points", "b")):
        done = run(f"solve {graph} {flags} --out {out} --plot a.svg")
        assert done.exit_code == (3 if flags == "-k 0" else 0) and Path(out).exists()
