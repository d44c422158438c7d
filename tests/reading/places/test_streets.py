"""Streets as they really are: gaps, bridges, their own ids, and points between their vertices."""

import json
from itertools import pairwise

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import shapely

import msrdc_tab as mt
from tests.reading.places.support import STREET, refusal, run, solved, write

pytestmark = pytest.mark.filterwarnings("error::msrdc_tab.InputWarning")

METRE = 1 / 111_195.08
"""In degrees, at the equator."""


def streets(*paths, **columns):
    """Lines through points that are given in metres, with their lengths."""
    lines = [shapely.LineString(path) for path in paths]
    frame = gpd.GeoDataFrame({"length": shapely.length(lines), **columns}, geometry=lines)
    return frame.set_geometry(frame.scale(METRE, METRE, origin=(0, 0)).translate(10), crs=4326)


def points(*places, **columns):
    x, y = np.array(places, float).T * METRE
    return pl.DataFrame({"lon": 10 + x, "lat": y, **columns})


def way(graph, start, end, **options):
    """The distance from a facility at one place to a client at another."""
    ends = {"facilities": points(start), "clients": points(end)}
    cost = mt.solve(mt.load_instance(graph, 1, **ends, **options)).cost
    return cost and round(cost, 1)


def ring(*paths, **columns):
    """These lines, and a way round of 4,000 m from (0, 0) to (1000, 0)."""
    return streets(*paths, [(0, 0), (0, -1500), (1000, -1500), (1000, 0)], **columns)


@pytest.mark.parametrize(
    "paths",
    [
        [[(0, 0), (500, 0)], [(500.05, 0), (1000, 0)]],
        [[(0, 0), (499, 0), (499.9, 0), (500, 0)], [(500.3, 0), (500.4, 0), (1000, 0)]],
        [[(0, 0), (500.1, 0)], [(499.9, 0.1), (1000, 0)]],
        [[(0, 0), (499.8, 0)], [(500, 90), (500, -90)], [(500, 0), (1000, 0)]],
        [[(0, 0), (499.8, 0)], [(499.9, 0), (500.1, 0)], [(500.2, 0), (1000, 0)]],
    ],
)
def test_ends_that_miss_are_named_and_can_be_joined(paths):
    with pytest.warns(mt.InputWarning, match=r"10\.004.*such.*--join"), mt.ignore_warnings("parts"):
        assert way(ring(*paths), (0, 0), (1000, 0)) == 4000
    assert way(ring(*paths), (0, 0), (1000, 0), join=0.5) == pytest.approx(1000, abs=0.5)


def test_join_goes_no_further_than_it_is_told_and_says_what_it_did():
    graph = ring([(0, 0), (497, 0)], [(500, 90), (500, -90)], [(500, 0), (1000, 0)])
    assert [way(graph, (0, 0), (1000, 0), join=join) for join in (0, 2, 4)] == [4000, 4000, 997]
    graph.to_file("a.gpkg")
    assert "2 loose ends joined, over at most 3 m" in run("info a.gpkg --join 4").stdout
    assert "as lines" in refusal("street.csv -k 1 --join 1")


def test_a_short_dead_end_is_no_gap():
    graph = streets([(0, 0), (500, 0)], [(500, 0), (1000, 0)], [(500, 0), (500.1, 0.2)])
    assert len(mt.load_instance(graph, 1).clients) == len(
        mt.load_instance(graph, 1, join=9).clients
    )


def test_an_end_joins_both_directions_of_a_street():
    paths = [(0, 0), (1000, 0)], [(1000, 0), (0, 0)], [(400, 100), (400, 0.1)]
    graph = streets(*paths, oneway=["yes", "yes", "no"])
    options = {"travel": "from-facility", "join": 1}
    assert [way(graph, (400, 100), (x, 0), **options) for x in (0, 1000)] == [499.9, 699.9]


OVER = [(0, 0), (500, 0)], [(500, 0), (1000, 0)]
UNDER = [(500, 200), (500, 0)], [(500, 0), (500, -200)], [(1000, 0), (500, -200)]


@pytest.mark.parametrize(
    "columns",
    [
        {"F_ZLEV": [0, 1, 0, 0, 0], "T_ZLEV": [1, 0, 0, 0, 0]},
        {"FromElev": [80, 86.5, 80, 80.4, 80], "ToElev": [86.5, 80, 80, 80, 80]},
        {"startGradeSeparation": [0, 1, 0, 0, 0], "endGradeSeparation": [1, 0, 0, 0, 0]},
        {"source": [1, 2, 4, 5, 3], "target": [2, 3, 5, 6, 6]},
    ],
)
@pytest.mark.parametrize("join", [None, 5])
def test_a_bridge_does_not_join_the_road_beneath_it(columns, join):
    assert way(streets(*OVER, *UNDER), (0, 0), (500, 200)) == 700
    assert way(streets(*OVER, *UNDER, **columns), (0, 0), (500, 200), join=join) == 1938.5


def test_a_line_on_another_layer_joins_only_at_its_ends():
    paths = [(0, 0), (500, 0), (1000, 0)], [(500, 200), (500, 0), (500, -200)], UNDER[2]
    for columns in ({"layer": ["1", None, None]}, {"bridge": ["yes", "no", None]}):
        assert way(streets(*paths, **columns), (0, 0), (500, 200)) == 1938.5
    assert way(streets(paths[0], *UNDER, layer=[1, 0, 0, 0]), (0, 0), (500, 200)) == 1938.5
    with pytest.warns(mt.InputWarning, match="in spite of their heights or levels"):
        assert way(streets(*OVER, *UNDER, layer=[1, 1, 0, 0, 0]), (0, 0), (500, 200)) == 700


def test_an_end_is_not_joined_to_a_bridge_above_it():
    for height, expected in ((0, 700), (8, None)):
        graph = streets([(0, 0, height), (1000, 0, height)], [(500, 200, 0), (500, 0, 0)])
        with mt.ignore_warnings("parts", "small part"):
            assert way(graph, (0, 0), (500, 200), join=1) == expected


def test_a_bridge_is_joined_at_its_ends_but_not_in_its_middle():
    paths = [(0, 0), (399.8, 0)], [(400, 0), (1000, 0)], [(500, 200), (500, 0.1)]
    graph = streets(*paths, layer=[0, 1, 0])
    with mt.ignore_warnings("parts", "small part"):
        assert [way(graph, (0, 0), end, join=1) for end in ((1000, 0), (500, 200))] == [999.8, None]


def test_heights_that_are_merely_rough_part_no_street():
    graph = streets([(0, 0, 90), (500, 0, 90)], [(500, 0, 0), (1000, 0, 0)])
    with pytest.warns(mt.InputWarning, match="in spite of their heights"):
        assert way(graph, (0, 0), (1000, 0)) == 1000


def test_own_ids_are_the_labels_whichever_way_a_line_is_drawn():
    paths = [(0, 0), (50, 0), (100, 0)], [(300, 0), (100, 0)], [(300, 0), (700, 0)]
    graph = mt.load_instance(streets(*paths, u=[9, 7, 8], v=[7, 8, 3]), 1).graph
    assert nx.shortest_path(graph, 9, 3) == [9, 10, 7, 8, 3]
    house_numbers = streets(*paths, **{"from": [1, 21, 41], "to": [19, 39, 59]})
    assert way(house_numbers, (0, 0), (700, 0)) == 700
    with pytest.warns(mt.InputWarning, match="'u' and 'v' do not fit the lines"):
        assert way(streets(*paths, u=[1, 2, 1], v=[2, 3, 2]), (0, 0), (700, 0)) == 700


def test_shapes_beside_the_ends_of_edges_count_once_points_need_them():
    streets([(0, 0), (50, 0), (100, 0)], u=["a"], v=["b"]).to_wkt(rounding_precision=-1).to_csv(
        "a.csv"
    )
    assert mt.load_instance("a.csv", 1).clients == ["a", "b"]
    assert way("a.csv", (0, 0), (70, 0), snap="street") == 70


def test_coordinates_prevail_over_numbers_that_we_gave():
    graph, homes = streets([(0, 0), (90, 0), (300, 0)]), points((300, 0), node_id=[0])
    with pytest.warns(mt.InputWarning, match="so the coordinates are used"):
        assert mt.load_instance(graph, 1, clients=homes).clients == [2]


def test_saved_numbers_name_the_same_places():
    """Vertices count from west to east by their rounded places, as plans have them."""
    paths = [(0, 0, 0), (500, 0, 8), (1000, 0, 0)], [(500, 200, 0), (500, 0, 0), (500, -200, 0)]
    graph = streets(*paths, [(1000, 0.009, 0), (500, -200, 0)], [(1000, 0, 0), (1200, 0, 0)])
    places = dict(mt.load_instance(graph, 1).graph.nodes(data="x"))
    assert {v: round((x - 10) / METRE) for v, x in places.items()} == {
        **{0: 0, 1: 500, 2: 500, 3: 500, 4: 1000, 6: 1200},
        7: 500,
    }


def test_a_plan_in_our_numbers_keeps_its_places_on_a_layer_with_own_ids():
    instance = mt.load_instance(
        streets([(0, 0), (90, 0)], [(90, 0), (300, 0)], u=[1, 2], v=[2, 3]), 1
    )
    plan = pl.DataFrame({"facility": [1], "radius": [210], "cost": [210]}).hstack(points((90, 0)))
    plan.write_csv("balls.csv")
    for given in (plan, "balls.csv"):
        with pytest.warns(mt.InputWarning, match="the coordinates are used"):
            result = mt.check(instance, given)
        assert (result.status, result.balls["facility"].to_list()) == ("valid", [2])


@pytest.mark.parametrize("seed", range(6))
def test_snapping_to_streets_agrees_with_plane_geometry(seed):
    random = np.random.default_rng(seed)
    corners = random.random((12, 2)) * random.choice([50, 2000], (12, 1))
    lengths, homes = random.integers(1, 900, (2, 11)), random.random((40, 2)) * 2400 - 200
    edges = pl.DataFrame(
        {"u": range(11), "v": range(1, 12), "time": lengths[0], "time_back": lengths[1]}
    )
    travel = ("from-facility", "to-facility")[seed % 2]
    options = {"nodes": points(*corners, node=range(12)), "travel": travel, "max_snap": 9000}
    instance = mt.load_instance(
        edges, 1, clients=points(*homes), facilities=[0], snap="street", **options
    )
    clients = mt.Coverage(instance, mt.solve(instance)).clients
    path, spots = shapely.LineString(corners), shapely.points(homes)
    marks = np.cumsum([0, *(np.hypot(*(b - a)) for a, b in pairwise(corners))])
    times = np.interp(path.project(spots), marks, np.cumsum([0, *lengths[seed % 2]]))
    assert clients["snap_metres"].to_numpy() == pytest.approx(path.distance(spots), abs=0.06)
    assert clients["distance"].to_numpy() == pytest.approx(times, abs=0.2)
    assert nx.shortest_path_length(instance.graph, 0, 11, "weight") == pytest.approx(
        lengths[0].sum()
    )


def test_a_split_street_keeps_its_direction_and_its_own_vertices_as_clients():
    graph = streets([(1000, 0), (0, 0)], oneway=["yes"])
    options = {"travel": "from-facility", "snap": "street"}
    assert way(graph, (700, 9), (200, -9), **options) == 500
    assert way(graph, (200, 9), (700, -9), **options) is None
    assert mt.load_instance(graph, 1, facilities=points((700, 9)), **options).clients == [0, 1]


def test_the_way_to_the_street_counts_in_the_unit_of_the_lengths():
    graph = streets([(0, 0), (1000, 0)], feet=[3281], minutes=[1])
    options = {"snap": "street", "count_snap": True}
    for weight, expected in (("length", 570), ("feet", 1870.2), ("geo", 0.6)):
        assert way(graph, (200, 30), (700, 40), weight=weight, **options) == expected
    with pytest.raises(mt.InputError, match="not distances"):
        way(graph, (200, 30), (700, 40), weight="minutes", **options)
    homes = points((700, 40))
    assert (
        mt.solve(mt.load_instance(graph, 1, clients=homes, weight="length", **options)).cost == 40
    )


def test_a_client_beyond_the_largest_snap_is_not_covered():
    homes = points((0, 20), (100, 290), (100, 310), people=[1, 10, 100])
    options = {"clients": homes, "scale": 0, "max_snap": 300, "penalty_column": "people"}
    instance = mt.load_instance(streets([(0, 0), (100, 0)]), 3, **options)
    assert mt.Coverage(instance, mt.solve(instance)).covered == 11
    instance = mt.load_instance(streets([(0, 0), (100, 0)]), 3, clients=homes, max_snap=300)
    assert "--max-snap leaves 1 " in mt.solve(instance).reason


def test_a_point_can_be_kept_off_a_loose_part():
    graph = streets([(x, 0) for x in range(0, 5001, 100)], [(500, 20), (520, 20)])
    with pytest.warns(mt.InputWarning, match="1 of 1 points land on a small part"):
        assert way(graph, (0, 0), (500, 18)) is None
    assert way(graph, (0, 0), (500, 18), snap_main_part=True) == 500


def test_lengths_from_before_a_split_are_named_even_if_their_column_is():
    graph = streets(*([(x, 0), (x + 100, 0)] for x in range(0, 3000, 100)))
    graph.loc[[4, 5], "length"] = 200
    with pytest.warns(mt.InputWarning, match=r"row [45].*2 such.*split"):
        mt.load_instance(graph, 1, weight="length")


def test_a_plan_on_split_streets_reads_back():
    write(sites_csv="id,lon,lat\nmid,7.025,50.0001\n")
    problem = f"{STREET} -k 1 --facilities sites.csv --snap street --count-snap"
    cost = solved(f"{problem} --out plan")["cost"]
    assert cost == pytest.approx(1750 + 11.12, abs=0.01)
    done = run(f"check {problem} --plan plan")
    assert (done.exit_code, done.stderr) == (0, "")


def test_the_points_of_a_plan_split_the_streets_too():
    write(plan_csv="id,lon,lat\nmid,7.025,50.0001\n")
    assert json.loads(run(f"check {STREET} --snap street --plan plan.csv --json").stdout)[
        "cost"
    ] == pytest.approx(1750, abs=0.01)


def test_a_cases_file_takes_the_options_and_keeps_columns_of_its_own():
    ring([(0, 0), (497, 0)], [(500, 0), (1000, 0)]).to_file("a.gpkg", layer="one")
    streets([(0, 0), (9, 0)]).to_file("a.gpkg", layer="other")
    points((100, 5)).write_csv("site.csv")
    points((900, 5)).write_csv("home.csv")
    write(
        cases_csv="name,graph,k,facilities,clients,read_layer,join_metres,snap,join,layer,new\n"
        "mended,a.gpkg,1,site.csv,home.csv,one,4,street,inner,top,yes\n"
    )
    assert run("batch cases.csv --out out --workers 1").exit_code == 0
    [row] = pd.read_parquet("out/results.parquet").to_dict("records")
    assert (row["cost"], row["join"], row["layer"]) == (pytest.approx(797, abs=1), "inner", "top")


CROSSING = [[(-100, 0), (0, 0), (100, 0)], [(0, -100), (0, 0), (0, 100)], [(100, 0), (0, 100)]]
"""Two streets that cross, and a link that makes a way round of 541.4 m."""


@pytest.mark.parametrize(
    ("columns", "options", "metres"),
    [
        ({"tunnel": [None, "yes", None]}, {}, 541.4),
        ({"bridge": [None, "yes", None], "layer": [0, 0, 1]}, {}, 541.4),
        ({"layer": [-1, 1, 1]}, {}, 541.4),
        ({"level": [0, 1, 2]}, {}, 200),
        ({"pos_sol": [0, 1, 0]}, {"level_columns": "pos_sol"}, 541.4),
        ({"layer": [0, 1, 0]}, {"level_columns": "none"}, 200),
    ],
)
def test_levels_of_whole_lines_are_found_or_stated(columns, options, metres):
    assert way(streets(*CROSSING, **columns), (-100, 0), (0, -100), **options) == metres


HALVES = [[(0, 0), (500, 0)], [(500, 0), (1000, 0)]]


@pytest.mark.parametrize(
    ("columns", "remedy"),
    [
        ({"FELEV": [0, 1, None], "TELEV": [0, 0, 0]}, {"level_columns": "none"}),
        ({"ANODE": [1, 3, 1], "BNODE": [2, 4, 4]}, {"join": 0.5}),
    ],
)
def test_levels_or_ids_that_leave_a_dead_end_are_named_with_a_remedy(columns, remedy):
    with pytest.warns(mt.InputWarning, match="--levels none|--join"):
        assert way(ring(*HALVES, **columns), (0, 0), (1000, 0)) == 4000
    assert way(ring(*HALVES, **columns), (0, 0), (1000, 0), **remedy) == 1000


def test_cross_streets_in_two_spellings_cut_no_street():
    names = {"FROM": ["A St", "ASH ST", "A St"], "TO": ["Ash St", "B St", "B St"]}
    assert way(ring(*HALVES, **names), (0, 0), (1000, 0)) == 1000


def test_several_streets_that_end_on_another_are_named_and_joined():
    spokes = [[(x, 300), (500, 0)] for x in (100, 500, 900)]
    layer = streets([(0, 0), (1000, 0)], *spokes, [(0, 0), (100, 300)])
    with pytest.warns(mt.InputWarning, match="--join"):
        assert way(layer, (1000, 0), (500, 300)) > 2000
    assert way(layer, (1000, 0), (500, 300), join=1) == 800


def test_a_street_that_ends_on_a_long_straight_one_of_a_projection_is_joined():
    lines = [[(0, 0), (6000, 0)], [(3000, 0), (3000, 300)]]
    shapes = [shapely.LineString(np.add(line, (500_000, 5_500_000))) for line in lines]
    layer = gpd.GeoDataFrame({"length": [6000, 300]}, geometry=shapes, crs=32632)
    assert mt.solve(mt.load_instance(layer, 1, join=0.1)).cost == pytest.approx(3000, abs=1)


@pytest.mark.parametrize(
    ("columns", "vertices"),
    [
        ({"from_house": [1, 21], "to_house": [19, 39]}, [0, 1, 2]),
        ({"F_ZLEV": [0, 0], "T_ZLEV": [0, 0]}, [0, 1, 2]),
        ({"city_a": ["x", "y"], "city_b": ["y", "z"]}, ["x", "y", "z"]),
    ],
)
def test_paired_columns_beside_wkt_are_ends_only_if_they_name_places(columns, vertices):
    streets(*HALVES, **columns).to_csv("lines.csv", index=False)
    assert sorted(mt.read_graph("lines.csv")) == vertices


@pytest.mark.parametrize("prefix", ["", "\\x", "0x"])
def test_hexadecimal_wkb_with_heights(prefix):
    lines = shapely.force_3d(streets(*HALVES).geometry.to_numpy())
    cells = [prefix + cell for cell in shapely.to_wkb(lines, hex=True, flavor="iso")]
    pl.DataFrame({"length": [500, 500], "geom": cells}).write_csv("lines.csv")
    assert way("lines.csv", (0, 0), (1000, 0)) == 1000


def test_degrees_stay_degrees_beside_projected_shapes():
    places = points((0, 0), (300, 0)).to_pandas()
    shapes = gpd.points_from_xy(places["lon"], places["lat"], crs=4326).to_crs(32632)
    gpd.GeoDataFrame(places, geometry=shapes).to_parquet("points.parquet")
    instance = mt.load_instance("points.parquet", 1, points=True)
    assert mt.solve(instance).cost == pytest.approx(0.3, rel=1e-3)


@pytest.mark.parametrize(
    ("columns", "weight", "back"),
    [
        ({"TT_AB_AM": [1, 1], "TT_BA_AM": [3, 4]}, "TT_AB_AM", 7),
        ({"oneway": ["no", "no"], "ab_delay": [1, 1], "ba_delay": [None, 1]}, "length", 1000),
    ],
)
def test_only_the_partner_of_the_lengths_is_the_way_back(columns, weight, back):
    options = {"weight": weight, "travel": "from-facility"}
    with mt.ignore_warnings("could tell the directions"):
        assert way(streets(*HALVES, **columns), (1000, 0), (0, 0), **options) == back
