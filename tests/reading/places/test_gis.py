"""GIS files and GeoDataFrames give what plain tables give, in any coordinate system."""

import json
import shutil
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
from shapely import LineString, MultiLineString, box

import msrdc_tab as mt
from msrdc_tab.reading.tables import limits
from tests.reading.places.support import STREET, great_circle, refusal, run, solved, write

STEP = great_circle((7.01, 50), (7.02, 50))


def lines(*paths, **columns):
    shapes = [LineString([(7 + x / 100, 50) for x in path]) for path in paths]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=4326)


def people():
    frame = pd.read_csv("people.csv", dtype={"code": str})
    shapes = gpd.points_from_xy(frame.pop("lon"), frame.pop("lat"))
    return gpd.GeoDataFrame(frame, geometry=shapes, crs=4326)


def saved(frame, name, kind):
    if kind == "frame":
        return frame
    if kind != "zip":
        frame.to_file(f"{name}.{kind}")
        return f"{name}.{kind}"
    Path(name, "inner").mkdir(parents=True)
    frame.to_file(f"{name}/inner/{name}.shp")
    return shutil.make_archive(name, "zip", name)


@pytest.mark.parametrize("crs", [4326, 25832])
@pytest.mark.parametrize("kind", ["geojson", "gpkg", "shp", "zip", "frame"])
@pytest.mark.filterwarnings("error::msrdc_tab.InputWarning")
def test_streets_and_people_in_every_form(kind, crs):
    streets = saved(lines([1, 2, 3], [5, 4, 3]).to_crs(crs), "streets", kind)
    homes = saved(people().to_crs(3857 if crs != 4326 else crs), "homes", kind)
    instance = mt.load_instance(
        streets, 1, clients=homes, penalty_column="people", scale=0, max_radius=0.72
    )
    coverage = mt.Coverage(instance, mt.solve(instance))
    assert (coverage.covered, coverage.people) == (65, 105)
    assert coverage.clients.select("id", "code").rows() == list(
        people()[["id", "code"]].itertuples(False)
    )
    assert coverage.clients["distance"][0] == pytest.approx(STEP)
    assert coverage.clients["lon"][0] == pytest.approx(7.0101)


def test_lines_join_where_points_coincide_and_not_where_they_cross():
    streets = lines([1, 2, 3])
    side = MultiLineString([[(7.02 + 1e-10, 50, 9), (7.02, 50.01, 9)]])
    streets.loc[1, "geometry"] = side
    assert mt.load_instance(streets, 1).graph.degree[1] == 3
    streets.loc[2, "geometry"] = LineString([(7.015, 49.9), (7.015, 50.1)])
    with pytest.warns(mt.InputWarning, match="2 parts"):
        mt.load_instance(streets, 1)


def test_an_attribute_is_shared_among_the_pieces_of_its_line_without_loss():
    write(ends_txt="0\n3\n", start_txt="0\n")
    lines([1, 1.7, 2.1, 4], minutes=[0.7], Shape_Length=[0.03]).to_file("a.gpkg")
    ends = "a.gpkg -k 1 --clients ends.txt --facilities start.txt"
    assert solved(f"{ends} --weight minutes --max-radius 0.7")["cost"] == 0.7
    assert solved(ends)["cost"] == pytest.approx(3 * STEP)
    graph = mt.read_graph("a.gpkg")
    with pytest.warns(mt.InputWarning, match="1 of 3 points lie far nearer to a street"):
        assert mt.load_instance(graph, 1, clients=people()[:3]).clients == [0, 2]


def test_one_way_lines_are_followed():
    streets = lines([1, 2], [2, 3], length=[5, 5], oneway=["yes", "no"])
    for travel, cost in (("from-facility", 10), ("to-facility", 5)):
        assert mt.solve(mt.load_instance(streets, 1, travel=travel)).cost == cost
    with pytest.warns(mt.InputWarning, match="every line is taken as one-way"):
        mt.load_instance(streets.drop(columns="oneway"), 1, travel="to-facility")


def test_each_role_finds_its_layer():
    lines([1, 2, 3, 4, 5]).to_file("all.gpkg", layer="roads")
    people().to_file("all.gpkg", layer="clients", FID="id")
    people()[3:].to_file("all.gpkg", layer="shops")
    result = solved("all.gpkg --clients all.gpkg -k 0 --penalty 1")
    assert sorted(row["id"] for row in result["uncovered"]) == [2, 3, 4, 5]
    assert "unclear which layer" in refusal("all.gpkg --facilities all.gpkg -k 1")


def test_polygons_are_their_centroids():
    blocks = gpd.GeoDataFrame(geometry=[box(7.03, 49.99, 7.05, 50.01)], crs=4326)
    with pytest.warns(mt.InputWarning, match="centroids"):
        assert mt.load_instance("street.csv", 1, nodes="nodes.csv", clients=blocks).clients == [4]


def feature(geometry, **more):
    return json.dumps({"type": "FeatureCollection", "features": [{"geometry": geometry}], **more})


POINT = {"type": "Point", "coordinates": [357000, 5540000]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (feature(POINT), "feature 1: the longitude is 357000 and the latitude 5540000: these look"),
        (feature(POINT, crs={"properties": {"name": "Mars"}}), "'Mars' is unknown"),
        (feature(None), "feature 1: the coordinates are missing"),
        (feature({"type": "Point", "coordinates": "here"}), "feature 1: the coordinates are"),
        ('{"type": "FeatureCollection", "features": [7]}', "GeoJSON is damaged"),
        (feature({"type": "LineString", "coordinates": [[7, 50], [8, 50]]}), "has a LineString"),
        (feature(POINT)[:-9], "line 1: the JSON is malformed"),
        (feature(POINT)[:-1] + ', "a": ' + "[" * 99 + "]" * 99 + "}", "levels of nesting"),
    ],
)
def test_faulty_geojson_is_named(text, words):
    write(a_geojson=text)
    assert words in refusal(f"{STREET} -k 1 --clients a.geojson")


def test_missing_parts_and_limits_are_named(monkeypatch):
    archive = saved(people().to_crs(25832), "homes", "zip")
    shp = Path("homes/inner/homes.shp")
    shp.with_suffix(".prj").unlink()
    assert "projected" in refusal(f"{shp} --points -k 1")
    shp.with_suffix(".shx").unlink()
    assert "homes.shx is missing" in refusal(f"{shp} --points -k 1")
    assert "--points" in refusal(f"{archive} -k 1")
    monkeypatch.setattr(limits, "MAX_VERTICES", 3)
    assert "4 features are more than the limit" in refusal(f"{archive} --points -k 1")
    monkeypatch.setattr(limits, "MAX_BYTES", Path(archive).stat().st_size)
    assert "expands to more than" in refusal(f"{archive} --points -k 1")


def test_a_cases_file_takes_nodes_points_and_shapefiles_and_keeps_its_own_columns():
    people().to_file("homes.shp")
    write(
        cases_csv="name,graph,nodes,points,clients,k,scale,max_radius,penalty_column\n"
        "streets,street.csv,nodes.csv,,homes.shp,1,0,700,people\n"
        "straight,people.csv,,true,,1,0,1,people\n"
        "free,people.csv,,yes,,,0,1,people\n",
        own_csv="name,graph,fixed,nodes,points\nwithout k,street.csv,9,5,1\n",
    )
    for name, costs in (("cases", [40, 45, 0]), ("own", [45])):
        assert run(f"batch {name}.csv --out {name} --workers 1").exit_code == 0
        assert pd.read_parquet(f"{name}/results.parquet")["cost"].tolist() == costs
