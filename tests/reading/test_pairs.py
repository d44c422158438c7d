"""However a table of origins and destinations is given, its optimum is that of brute force."""

import itertools
import math
import random

import pandas as pd
import pytest

import msrdc_tab as mt
from tests.reading.support import read, write

pytestmark = pytest.mark.filterwarnings("error::msrdc_tab.InputWarning")

FORMS = ("long", "turned", "with people", "wide", "wide turned", "frame", "graph", "nested")
DIALECTS = ({}, {"sep": ";", "decimal": ","}, {"sep": "\t", "na_rep": "NA"})


def brute_force(times, k, cost, reach, people):
    """Every choice of a radius, or of none, at every facility. -1 stands for none."""
    choices = ({-1, *(time for time in row if time <= reach)} for row in times)
    return min(
        sum(cost(radius) for radius in radii if radius >= 0)
        + sum(
            penalty
            for penalty, *column in zip(people, *times, strict=True)
            if not any(time <= radius for time, radius in zip(column, radii, strict=True))
        )
        for radii in itertools.product(*choices)
        if sum(radius >= 0 for radius in radii) <= k
    )


def instance_in(form, times, people, dialect, folder, k, flags, reach):
    """Both sides count from 0, and NaN is no way."""
    wide = pd.DataFrame(times)
    long = wide.rename_axis("from_id").reset_index()
    long = long.melt("from_id", var_name="to_id", value_name="time").astype({"to_id": int})
    long["people"] = [people[client] for client in long.to_id]
    terms = {"cost": mt.Power(**flags), "max_radius": reach}
    if form == "nested":
        return mt.Instance(times, k, penalty=people, matrix="facility-rows", **terms)
    if form == "frame":
        terms |= {"penalty": long.people, "matrix": "facility-origins"}
        return mt.Instance(long, k, long.to_id, **terms)
    table, matrix = {
        "turned": (long.rename(columns={"from_id": "to_id", "to_id": "from_id"}), "client-origins"),
        "wide": (wide, "facility-rows"),
        "wide turned": (wide.T, "client-rows"),
    }.get(form, (long, "facility-origins"))
    path = write(folder, table.to_csv(index="wide" in form, **dialect))
    if form == "graph":
        graph = mt.read_graph(path, matrix=matrix)
        return mt.Instance(graph, k, penalty=dict(enumerate(people)), **terms)
    homes = long[["to_id", "people"]].drop_duplicates().to_csv(index=False, **dialect)
    clients = path if form == "with people" else write(folder, homes, "homes.csv")
    columns = {"client_column": "to_id", "penalty_column": "people"}
    return mt.load_instance(
        path, k, matrix=matrix, clients=clients, max_radius=reach, **columns, **flags
    )


@pytest.mark.parametrize("seed", range(96))
def test_against_brute_force(seed, tmp_path):
    rng = random.Random(seed)
    gaps, length = rng.choice([0, 0.3, 0.7]), rng.choice([rng.randint, rng.uniform])
    people = [rng.choice([math.inf, 0, 3, 20, 57, 150]) for _ in range(rng.randint(1, 6))]
    times = [
        [math.nan if rng.random() < gaps else length(rng.choice([0, 30]), 60) for _ in people]
        for _ in range(rng.randint(1, 4))
    ]
    k, reach = rng.randint(1, len(times)), rng.choice([40, 70, math.inf])
    flags = {"alpha": rng.choice([1, 2]), "fixed": rng.choice([0, 7]), "scale": rng.choice([0, 1])}
    form, dialect = FORMS[seed % len(FORMS)], rng.choice(DIALECTS)
    instance = instance_in(form, times, people, dialect, tmp_path, k, flags, reach)
    optimum = brute_force(times, k, mt.Power(**flags), reach, people)
    expected = ("infeasible", None) if optimum == math.inf else ("optimal", pytest.approx(optimum))
    for prune in ("bounds", "dominance", "none"):
        result = mt.solve(instance, prune)
        assert (result.status, result.cost) == expected


def test_penalties_that_repeat_with_the_pairs_do_not_add_up_in_silence(tmp_path):
    rows = [(site, home, 5, 10 * home) for site in "ST" for home in (1, 2, 3)]
    pairs = pd.DataFrame(rows, columns=["origin", "destination", "time", "people"])
    graph = read(tmp_path, pairs.to_csv(index=False), matrix="facility-origins")
    homes = write(tmp_path, pairs[["destination", "people"]].to_csv(index=False), "homes.csv")
    with pytest.warns(mt.InputWarning, match="client 1 and 2 more are listed several times"):
        assert mt.Instance(graph, 1, pairs.destination, penalty=pairs.people).penalty[3] == 60
    with pytest.warns(mt.InputWarning, match="homes.csv.*these add up"):
        assert mt.load_instance(graph, 1, clients=homes, penalty_column="people").penalty[3] == 60


def test_homes_add_up_beside_a_column_of_neighbouring_vertices(tmp_path):
    homes = write(tmp_path, "node,cars,people\n2,1,4\n2,3,4\n4,3,5\n")
    path = [(i, i + 1, 1) for i in range(1, 5)]
    assert mt.load_instance(path, 1, clients=homes, penalty_column="people").penalty == {2: 8, 4: 5}


def test_a_table_with_no_way_from_a_place_to_itself(tmp_path):
    rows = "".join(f"{u},{v},5\n" for u, v in itertools.permutations((1, 2, 3), 2))
    with pytest.warns(mt.InputWarning, match="no row leads from an id to itself"):
        read(tmp_path, "start_vid,end_vid,agg_cost\n" + rows, matrix="facility-origins")
