"""Every figure of a report, against distances from a plain Dijkstra."""

import itertools
import json
import math
import os
import random
from dataclasses import replace
from pathlib import Path

import networkx as nx
import polars as pl
import pyogrio
import pytest

import msrdc_tab as mt
from msrdc_tab.report.coverage import write_map
from msrdc_tab.report.options import options
from tests.oracles import brute_force, random_case, with_penalties
from tests.reading.places.support import MOST, STREET, great_circle, refusal, run, solved, write

SEEDS = range(int(os.environ.get("MSRDC_SEEDS", 18)))
pytestmark = pytest.mark.filterwarnings("ignore::msrdc_tab.InputWarning")


def some_case(seed):
    """With every kind of cost and largest radius, and one-way edges for every third seed."""
    rng, case = random.Random(seed), random_case(seed, 6, 16, 6, family=True)
    if seed % 3 == 0:
        arcs = nx.DiGraph(case.graph)
        arcs.remove_edges_from(rng.sample(list(arcs.edges), len(arcs.edges) // 5))
        case = replace(case, graph=arcs, travel=rng.choice(["from-facility", "to-facility"]))
    return with_penalties(case, seed)


def people_of(case):
    finite = {c: penalty for c, penalty in case.penalty.items() if penalty < math.inf}
    return {c: finite.get(c, 0) if finite else 1 for c in case.clients}


def check_figures(case, result, coverage):
    radius, people = dict(result.balls.select("facility", "radius").rows()), people_of(case)
    for row in coverage.clients.iter_rows(named=True):
        far = {site: case.distance(site, row["client"]) for site in radius}
        covering = [far[site] for site in radius if far[site] <= radius[site]]
        assert row["distance"] == min(covering, default=None) == far.get(row["facility"])
        reaching = [distance for distance in far.values() if distance < math.inf]
        assert row["nearest_distance"] == min(reaching, default=None) == far.get(row["nearest"])
    served = dict(result.assignment.select("client", "facility").rows())
    for site, own, only in coverage.facilities.select("facility", "people", "people_only").rows():
        rest = [other for other in radius if other != site]
        lost = [
            c for c in served if all(case.price(f, case.distance(f, c)) == math.inf for f in rest)
        ]
        assert only == pytest.approx(sum(people[c] for c in lost))
        assert own == pytest.approx(sum(people[c] for c in served if served[c] == site))
    nearest = {c: min((case.distance(f, c) for f in radius), default=math.inf) for c in people}
    reached = {c: far for c, far in nearest.items() if far < math.inf}
    weight = sum(people[c] for c in reached)
    matters = [far for c, far in reached.items() if case.penalty.get(c, math.inf) > 0]
    expected = {
        "covered": sum(people[c] for c in served),
        "mean_distance": sum(people[c] * reached[c] for c in reached) / weight if weight else None,
        "worst_distance": max(matters, default=None),
        "unreached": sum(people.values()) - weight,
    }
    if result.cost is not None:
        expected["ball_cost"] = sum(case.price(*ball) for ball in radius.items())
        expected["penalties"] = case.fine(served)
    totals = coverage.totals.row(-1, named=True)
    assert {name: totals[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_figures_of_solved_and_of_checked_plans(seed):
    case, rng = some_case(seed), random.Random(seed)
    instance = case.instance()
    plan = {f: case.distance(f, rng.choice(list(case.graph))) for f in case.facilities[::2]}
    plan = {f: r if case.price(f, r) < math.inf else None for f, r in plan.items()}
    plan = {f: r for f, r in plan.items() if case.price(f, 0) < math.inf}
    result, checked = mt.solve(instance), mt.check(instance, plan)
    check_figures(case, checked, mt.Coverage(instance, checked))
    if result.cost is None:
        return
    check_figures(case, result, coverage := mt.Coverage(instance, result, today=checked))
    stood, now = set(checked.balls["facility"]), set(result.balls["facility"])
    changes = [("opens", now - stood), ("stays", now & stood), ("closes", stood - now)]
    assert dict(coverage.sites.select("facility", "change").rows()) == {
        site: change for change, sites in changes for site in sites
    }
    assert [coverage.totals[change][1] for change, _ in changes] == [len(s) for _, s in changes]
    covered = set().union(*(case.ball(f, r) for f, r, _ in checked.balls.rows()))
    assert set(coverage.clients.filter("covered_before")["client"]) == covered
    assert coverage.before.covered == pytest.approx(sum(map(people_of(case).get, covered)))


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_each_option_is_the_best_whose_new_sites_keep_away(seed):
    case = with_penalties(random_case(seed, 5, 9, 4, family=True), seed)
    if seed % 3 == 0:
        case = replace(some_case(seed), k=min(case.k, 2))
    distances = [case.distance(*pair) for pair in itertools.combinations(case.graph, 2)]
    apart = sorted([0, *distances])[len(distances) // 5]
    found = options(instance := case.instance(), 3, apart)
    for result in found:
        assert result.cost == pytest.approx(brute_force(case))
        assert result.cost is None or mt.check(instance, result).cost == pytest.approx(result.cost)
        new = set(result.balls["facility"]) - set(case.existing)
        allowed = [
            f
            for f in case.facilities
            if f in case.existing
            or all(f != g and min(case.distance(f, g), case.distance(g, f)) >= apart for g in new)
        ]
        case = replace(case, facilities=allowed)
    if len(found) < 3 and new:  # Then no further plan needs a new site.
        assert brute_force(case) == brute_force(replace(case, facilities=case.existing))


VILLAGES = {
    "Ash": (7.00, 50.00, 900, "West"),
    "Birch": (7.05, 50.01, 400, "West"),
    "Cedar": (7.11, 50.00, 700, ""),
    "Dale": (7.30, 50.10, 300, "East"),
    "Elm": (7.34, 50.12, 250, "East"),
    "Fir": (7.90, 50.50, 0, "East"),
}
POINTS = "villages.csv --points --scale 0 --penalty-column people"


@pytest.fixture
def villages():
    rows = "".join(f"{name},{','.join(map(str, row))}\n" for name, row in VILLAGES.items())
    write(villages_csv="id,lon,lat,people,district\n" + rows)


def between(one, other):
    return great_circle(VILLAGES[one][:2], VILLAGES[other][:2])


def test_a_village_goes_to_its_own_clinic(villages):
    write(clinics_csv="id,radius\nAsh,9\nBirch,0\n")
    sites = json.loads(run(f"check {POINTS} --max-radius 9 --plan clinics.csv --json").stdout)
    assert [(s["people"], s["people_only"]) for s in sites["balls"]] == [(1600, 0), (400, 0)]


def test_districts_count_those_beyond_every_radius_too(villages):
    write(clinics_txt="Ash\n")
    found = solved(f"{POINTS} --max-radius 3.7 --existing clinics.txt --new 1 --by District")
    assert [(ball["id"], ball["change"]) for ball in found["balls"]] == [
        ("Ash", "stays"),
        ("Cedar", "opens"),
    ]
    east, west, none = found["plan_districts"]
    far = between("Cedar", "Dale"), between("Cedar", "Elm")
    assert east.pop("district") == "East"
    assert east == pytest.approx(
        {"clients": 3, "people": 550, "covered": 0, "share": 0}
        | {"mean_distance": (300 * far[0] + 250 * far[1]) / 550, "worst_distance": far[1]}
        | {"unreached": 0, "covered_before": 0},
        rel=1e-5,
    )
    assert (west["covered"], west["covered_before"], west["share"]) == (900, 900, 9 / 13)
    assert (none["district"], none["covered"], none["covered_before"]) == (None, 700, 0)
    assert "'district'" in refusal(f"{POINTS} -k 1 --by borough")


def test_the_table_and_the_map_hold_today_and_every_option(villages):
    write(clinics_txt="Fir\n")
    words = f"solve {POINTS} --max-radius 5 -k 1 --start clinics.txt --options 4 --apart 4"
    done = run(f"{words} --out plans.geojson")
    table = [line.split() for line in done.stdout.splitlines()[-4:]]
    assert [(row[-1], row[-3]) for row in table[1:3]] == [
        ("Birch", f"{between('Birch', 'Elm'):.4g}"),
        ("Cedar", f"{between('Cedar', 'Elm'):.4g}"),
    ]
    assert (table[0][0], "after 3 of 4 options" in done.stderr) == ("today", True)
    assert "1 to open, 0 to stay, 1 to close" in done.stdout
    features = [f["properties"] for f in json.loads(Path("plans.geojson").read_text())["features"]]
    assert [(f["role"], f["id"], f["change"], f["option"]) for f in features if "change" in f][
        :3
    ] == [
        ("facility", "Birch", "opens", 1),
        ("closed", "Fir", "closes", None),
        ("option", "Cedar", "opens", 2),
    ]
    again = run(f"check {POINTS} --max-radius 5 --plan plans.geojson --json")
    assert (json.loads(again.stdout)["covered"], again.stderr) == (2000, "")
    assert "--apart" in refusal(f"{POINTS} -k 1 --options 2")


def test_options_share_the_time_limit_and_end_at_an_interrupt(monkeypatch):
    instance, limits = mt.Instance(nx.path_graph(40), 2, cost=mt.Power(2), weight=None), []

    def solve(instance, time_limit, **how):
        limits.append(time_limit)
        if len(limits) == 3:
            raise KeyboardInterrupt
        return mt.solve(instance)

    monkeypatch.setattr("msrdc_tab.report.options.solve", solve)
    with pytest.warns(mt.InputWarning, match="after 2 of 4 options: interrupted"):
        assert len(options(instance, 4, 3, time_limit=12_000, catch_interrupt=True)) == 2
    assert limits == pytest.approx([3000, 4000, 6000], rel=0.01)


@pytest.mark.parametrize("today", [[5], {5: 9000}, [4, 5]])
def test_today_is_held_to_the_same_standard_though_its_sites_are_not_on_offer(today):
    stated = {"facilities": [2], "scale": 0, "max_radius": 700, "penalty": 1}
    instance = mt.load_instance("street.csv", 1, **stated)
    before = mt.Coverage(instance, mt.solve(instance), today=today).totals.row(0, named=True)
    assert (before["covered"], before["cost"]) == (1 + len(today), 4 - len(today))


@pytest.mark.parametrize("name", ["plan.geojson", "plan.gpkg"])
def test_further_sites_on_a_map_are_no_part_of_its_plan_and_go_with_the_next(name):
    instance = mt.load_instance("street.csv", 1, nodes="nodes.csv")
    coverage = mt.Coverage(instance, mt.solve(instance))
    write_map(coverage, Path(name), pl.DataFrame({"facility": [1], "lon": [7.01], "lat": [50.0]}))

    def roles():
        layers = [pyogrio.read_dataframe(name, layer=n) for n, _ in pyogrio.list_layers(name)]
        return {role for layer in layers for role in layer["role"]}

    assert roles() == {"facility", "client", "site"}
    assert mt.check(instance, name).balls.rows() == [(3, 1400, 1400)]
    coverage.write(name)
    assert roles() == {"facility", "client"}


def test_a_checked_site_may_stand_in_the_middle_of_a_street():
    write(plan_csv="lon,lat\n7.015,50\n")
    done = run(f"check {STREET} --snap street --plan plan.csv --json")
    assert json.loads(done.stdout)["cost"] == pytest.approx(350 + 3 * 700, abs=1)


def test_a_column_of_the_user_keeps_a_name_that_we_use_too():
    write(sites_csv="node,change,people_only\n2,rebuild,yes\n", old_txt="5\n")
    words = f"{STREET} {MOST} --facilities sites.csv --existing old.txt --new 1"
    ball = solved(words)["balls"][0]
    assert (ball["change"], ball["plan_change"], ball["plan_people_only"]) == (
        "rebuild",
        "opens",
        65,
    )
    assert "opens" in run(f"solve {words}").stdout


def test_the_files_of_a_folder_are_those_of_the_last_run(villages):
    run(f"solve {POINTS} -k 1 --max-radius 5 --fixed 7 --by district --out out")
    totals = pl.read_csv("out/plan_totals.csv").select("cost", "ball_cost", "penalties")
    assert totals.rows() == [(557, 7, 550)]
    assert pl.read_csv("out/plan_clients.csv")["nearest"].to_list() == ["Birch"] * 6
    assert Path("out/plan_districts.csv").exists()
    run("solve street.csv -k 1 --out out")
    assert {path.stem for path in Path("out").iterdir()} == {"assignment", "balls", "uncovered"}


def test_the_picture_says_the_standard_the_names_and_what_is_new():
    write(
        times_csv=Path("street.csv").read_text().replace("weight", "seconds"),
        old_csv="id,name,lon,lat\n7,Harbour,7.05,50\n",
    )
    stated = {"clients": "people.csv", "penalty_column": "people", "scale": 0, "max_radius": 700}
    instance = mt.load_instance("times.csv", 2, nodes="nodes.csv", existing="old.csv", **stated)
    [before], [after] = (
        mt.plot.clusters(instance, result).axes
        for result in (mt.check(instance, [5]), mt.solve(instance))
    )
    assert "gap" not in before.get_title()
    assert after.get_title().splitlines()[:2] == [
        "2 facilities cover 105 of 105 people (100.0%) within 700 seconds",
        "before: 40 of 105 people (38.1%)",
    ]
    assert [text.get_text() for text in after.texts] == ["at 2", "Harbour"]
    words = [text.get_text() for text in after.get_legend().texts]
    assert words[:2] == ["new facility", "existing facility"]
    squares = [ax.collections[-2].get_facecolor().tolist() for ax in (before, after)]
    assert squares[0] == squares[1] != after.collections[-1].get_facecolor().tolist()


def test_a_curve_with_penalties_shows_the_share_from_the_first_k_that_can_work():
    write(old_txt="3\n4\n")
    stated = {"clients": "people.csv", "penalty_column": "people", "scale": 0, "max_radius": 1}
    instance = mt.load_instance(
        "street.csv", new=2, nodes="nodes.csv", existing="old.txt", **stated
    )
    [ax] = mt.plot.curve(mt.curve(instance, parts=True)).axes
    assert ax.lines[0].get_xydata().ravel() == pytest.approx([2, 5 / 105, 3, 65 / 105, 4, 1])
    assert (ax.get_ylabel(), ax.get_xlim()[0] > 1, list(ax.patches)) == ("share covered", True, [])
