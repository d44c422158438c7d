"""What is left unused is named, and whatever is guessed can be stated."""

import json
from pathlib import Path

import geopandas as gpd
import pandas as pd
import polars as pl
import pyogrio
import pytest
import shapely

import msrdc_tab as mt
from tests.reading.places.support import refusal, run, write
from tests.reading.support import read

pytestmark = pytest.mark.filterwarnings("error::msrdc_tab.InputWarning")

LINES = [shapely.LineString([(7 + x / 100, 50), (7.01 + x / 100, 50)]) for x in range(2)]


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def arcs(text, **options):
    graph = read(Path(), text, travel="from-facility", **options)
    return " ".join(sorted(f"{u}{v}{length:g}" for u, v, length in graph.edges(data="weight")))


@pytest.mark.parametrize(
    ("column", "cells", "options"),
    [
        ("code", "0 1", {"direction_column": "code", "direction_marks": "both=0,forward=1"}),
        ("Direction", "0 1", {"direction_marks": "both=0,forward=1"}),
        (
            "Richtung",
            "beide hin",
            {"direction_column": "4", "direction_marks": "both=beide,forward=hin"},
        ),
        ("km_2", "5 -1", {"reverse_weight": "km_2", "weight": "km"}),
        ("length_opp", "5 -1", {"reverse_weight": "length_opp", "weight": "length"}),
    ],
)
def test_directions_that_are_not_known_are_named_and_can_be_stated(column, cells, options):
    weight = options.get("weight", "km")
    text = f"u,v,{weight},{column}\n" + "a,b,5,{}\nb,c,7,{}\n".format(*cells.split())
    with pytest.warns(mt.InputWarning, match=f"one-way, but '{column}' could tell"):
        assert arcs(text, weight=weight) == "ab5 bc7"
    assert arcs(text, weight=weight, direction_column="none") == "ab5 bc7"
    assert arcs(text, **options) == "ab5 ba5 bc7"


def test_an_option_that_can_play_no_part_is_refused():
    with pytest.raises(mt.InputError, match="directions of its own"):
        arcs("p sp 2 1\na 1 2 5\n", reverse_weight="back")


def test_ordinary_arcs_raise_no_doubt():
    text = "id,u,v,metres,seconds,name,highway,lanes\n1,a,b,5,1,A1,primary,2\n2,b,c,7,2,B,path,1\n"
    assert arcs(text, weight="seconds") == "ab1 bc2"


@pytest.mark.parametrize(
    "names", ["AB_Time,BA_Time", "minutes,minutes_re", "traveltime,reverse_tr", "cost_ft,cost_tf"]
)
def test_the_way_back_is_found_by_its_name(names):
    assert arcs(f"u,v,{names}\na,b,5,9\n") == "ab5 ba9"


def test_n_is_closed_only_beside_the_marks_of_arcgis():
    assert arcs("u,v,km,oneway\na,b,5,N\nb,c,7,Y\n") == "ab5 ba5 bc7"
    with pytest.warns(mt.InputWarning, match="to ArcGIS it is closed"):
        assert arcs("u,v,km,oneway\na,b,5,N\nb,c,7,\n") == "ab5 ba5 bc7 cb7"
    assert arcs("u,v,km,oneway\na,b,5,N\nb,c,7,\n", direction_marks="closed=N") == "bc7 cb7"


def test_layers_are_named_and_can_be_chosen():
    for name in ("car", "foot"):
        frame = gpd.GeoDataFrame({"length": [5, 5], "surface": name}, geometry=LINES, crs=4326)
        frame.to_file("a.gpkg", layer=name)
    frame.set_geometry(frame.boundary.apply(lambda ends: ends.geoms[0])).to_file(
        "a.gpkg", layer="x"
    )
    pyogrio.write_dataframe(pd.DataFrame({"node": [2], "age": [9]}), "a.gpkg", layer="homes")
    assert "among 'car', 'foot': choose with --layer" in refusal("a.gpkg -k 1")
    words = "info a.gpkg --layer clients=homes --layer foot --clients a.gpkg --json"
    facts = json.loads(run(words).stdout)
    assert (facts["clients"], facts["layer"]) == (1, "'foot'; 'homes' (clients)")
    assert facts["unused"] == "'surface'; 'age' (clients)"


def test_large_integers_beside_nulls_keep_their_digits():
    ids = pd.array([2**60 + 1, None], "Int64")
    homes = gpd.GeoDataFrame({"cell": ids}, geometry=shapely.centroid(LINES), crs=4326)
    homes.to_file("homes.gpkg")
    instance = mt.load_instance("homes.gpkg", 1, points=True)
    assert mt.Coverage(instance, mt.solve(instance)).clients["cell"].to_list() == [2**60 + 1, None]


@pytest.mark.parametrize("form", ["wkt", "ewkt", "hex", "parquet"])
def test_shapes_in_a_column_are_read_in_their_coordinate_system(form):
    layer = gpd.GeoDataFrame({"name": ["a", "b"]}, geometry=LINES, crs=4326)
    shapes = shapely.set_srid(layer.to_crs(25832).geometry.to_numpy(), 25832)
    if form == "parquet":
        layer.to_crs(25832).to_parquet("a")
    else:
        cells = {
            "wkt": shapely.to_wkt(LINES),
            "ewkt": "SRID=25832;" + shapely.to_wkt(shapes),
            "hex": shapely.to_wkb(shapes, hex=True, include_srid=True),
        }
        pd.DataFrame({"name": ["a", "b"], "course": cells[form]}).to_csv("a", index=False)
    assert mt.solve(mt.load_instance("a", 1)).cost == pytest.approx(0.714748)


def test_new_facilities_come_on_top_of_the_existing_ones():
    write(a_csv="u,v,km\na,b,1\nb,c,1\n")
    assert mt.load_instance("a.csv", existing=["a", "c"], new=1).k == 3
    assert "give one" in refusal("a.csv -k 1 --new 1")


def test_an_unknown_column_of_numbers_beside_a_distance_is_named():
    pairs = pl.DataFrame({"origin": [1], "destination": [2], "minutos": [5], "distance": [775]})
    with pytest.warns(mt.InputWarning, match="'minutos' could hold them too"):
        mt.load_instance(pairs, 1, matrix="facility-origins")


def test_a_second_column_of_directions_is_named():
    streets = pl.DataFrame(
        {"u": [1], "v": [2], "length": [5], "oneway": ["Y"], "oneway_dir": ["TF"]}
    )
    with pytest.warns(mt.InputWarning, match="'oneway_dir' could tell the directions"):
        mt.load_instance(streets, 1, travel="from-facility")


@pytest.mark.parametrize("label", ["Tromsø", "ÖSTRA", "CONCEIÇÃO"])
def test_one_western_name_is_read_as_windows_1252(label, tmp_path):
    (tmp_path / "edges.csv").write_bytes(f"u,v,length\n{label},b,1\n".encode("cp1252"))
    assert label in mt.read_graph(tmp_path / "edges.csv")
