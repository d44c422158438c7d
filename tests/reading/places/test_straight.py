"""With --points each pair counts as the great circle between them, and only those in reach."""

from itertools import combinations

import numpy as np
import polars as pl
import pytest

import msrdc_tab as mt
from msrdc_tab.reading.members import straight
from tests.reading.places.support import great_circle, refusal, run, solved, write

POINTS = "people.csv --points --penalty-column people --scale 0"


def scattered(seed, count):
    random = np.random.default_rng(seed)
    places = random.uniform((179.97, 60), (180.03, 60.06), (count, 2)).round(2)  # Some coincide.
    return places, pl.DataFrame(places, ["lon", "lat"]).with_columns(n=random.integers(0, 9, count))


@pytest.mark.parametrize("seed", range(12))
def test_the_most_people_are_those_of_brute_force(seed):
    places, frame = scattered(seed, 12)
    near = np.array([[great_circle(a, b) <= 2 for b in places] for a in places])
    left = [
        frame["n"].to_numpy()[~near[list(c)].any(axis=0)].sum() for c in combinations(range(12), 2)
    ]
    instance = mt.load_instance(frame, 2, points=True, scale=0, max_radius=2, penalty_column="n")
    result = mt.solve(instance)
    assert (result.status, result.cost) == ("optimal", min(left))
    assert mt.Coverage(instance, result).covered == frame["n"].sum() - min(left)
    assert instance.graph.number_of_edges() == near.sum()


def test_with_no_radius_one_ball_reaches_the_farthest_point():
    places, frame = scattered(0, 9)
    least = min(max(great_circle(a, b) for b in places) for a in places)
    assert mt.solve(mt.load_instance(frame, 1, points=True)).cost == pytest.approx(least)


def test_the_lengths_are_those_of_weight_geo_to_the_last_bit():
    write(pair_csv="id,lon,lat\n1,7.01,50\n2,7.02,50\n", edge_csv="u,v\n1,2\n")
    length = solved("edge.csv --nodes nodes.csv --weight geo -k 1")["cost"]
    assert solved(f"pair.csv --points -k 1 --max-radius {length!r}")["cost"] == length
    assert (
        run(f"solve pair.csv --points -k 1 --max-radius {np.nextafter(length, 0)}").exit_code == 3
    )


def test_sites_may_be_ids_or_other_points_with_their_own_reach():
    write(some_txt="2\n", sites_csv="id,lon,lat,max_radius\n5,7.03,50,2\n4,7.01,50,\n")
    assert solved(f"{POINTS} -k 1 --max-radius 1 --facilities some.txt")["cost"] == 65
    result = solved(f"{POINTS} -k 1 --max-radius 1 --facilities sites.csv")
    assert (result["cost"], result["balls"][0]["facility"]) == (0, 5)
    assert solved(f"{POINTS} -k 0 --clients some.txt")["cost"] == 40


def test_an_existing_facility_with_the_id_of_another_place_stays_apart():
    write(old_csv="id,lon,lat\n5,7.05,50\n", same_txt="2\n")
    result = solved(f"{POINTS} -k 2 --max-radius 1 --existing old.csv")
    assert result["cost"] == 5
    assert [(b["facility"], b["people"]) for b in result["balls"] if b["existing"]] == [
        ("existing 5", 40)
    ]
    assert solved(f"{POINTS} -k 1 --max-radius 1 --existing same.txt")["cost"] == 65


def test_too_many_pairs_are_refused_with_the_limit(monkeypatch):
    monkeypatch.setattr(straight, "MAX_PAIRS", 10)
    assert "limit of 10 pairs: give --max-radius" in refusal(f"{POINTS} -k 1")
    assert "within 9 km" in refusal(f"{POINTS} -k 1 --max-radius 9")
    assert solved(f"{POINTS} -k 1 --max-radius 1")["cost"] == 45


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("lon,lat\n7,50\n7.1,50\n", "--max-radius 400", "--max-radius 0.4"),
        ("id,lon,lat\na,7,50\na,7.1,50\n", "", "line 3: the id is missing or repeated"),
        ("x,y\n7,50\n", "", "taken as longitude"),
        ("lon,lat\n40.7,-74\n", "", "near a pole: if the two are swapped"),
        ("lon,lat\n7,50\n0,0\n", "", "line 3 lies at longitude 0"),
        ("lon,lat,n\n7,50,1\n7.1,50,\n", "--penalty-column n", "line 3: 'n' is empty"),
    ],
)
def test_doubts_are_told(text, flags, words):
    write(doubt_csv=text)
    done = run(f"solve doubt.csv --points -k 1 {flags}")
    assert done.exit_code == 0 and words in done.stderr


def test_options_that_cannot_hold_are_refused():
    assert "--points" in refusal("people.csv -k 1")
    assert "lon and lat" in refusal("street.csv --points -k 1")
    for option in ("--hops", "--weight people", "--nodes nodes.csv", "--travel to-facility"):
        assert option.split()[0] in refusal(f"{POINTS} -k 1 {option}")
    assert "line 4: penalty is '=A1'" in refusal("people.csv --points -k 1 --penalty-column code")
