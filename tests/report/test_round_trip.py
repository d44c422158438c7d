"""Whatever we write, in any form, reads back as the same plan and the same clients."""

import csv
import json
import math
import os
import random
import shutil
from pathlib import Path

import pytest

import msrdc_tab as mt
from tests.reading.places.support import run, solved

STORED = Path(__file__).parent / "stored_5209c17"
LABELS = [
    ["1", "2", "3", "4", "-5", "60"],
    ["=A1", "+49 30", "-x", "@home", "'=A1", "'plain"],
    ["007", "7", "1.10", "1.1", "1e3", "São João"],
    ["a,b", 'say "x"', "NA", "null", "facility", "a b"],
]
FORMS = ["out", "out.geojson", "out.gpkg"]


def save(name, rows):
    with Path(name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)


def essence(answer):
    balls = [(ball["facility"], ball["radius"]) for ball in answer["balls"]]
    return (
        answer["cost"],
        balls,
        [(left["client"], left["penalty"]) for left in answer["uncovered"]],
    )


@pytest.mark.filterwarnings("error", "ignore:.*taken as two vertices")
@pytest.mark.parametrize("seed", range(int(os.environ.get("MSRDC_SEEDS", 16))))
def test_a_saved_result_reads_back(seed):
    rng, labels, out = random.Random(seed), LABELS[seed % 4], FORMS[seed % 3]
    edges = [(rng.choice(labels[:i]), labels[i], rng.randint(1, 30) / 10) for i in range(1, 6)]
    save("roads.csv", [("u", "v", "km"), *edges])
    save("at.csv", [("node", "lon", "lat"), *((v, 7 + i / 100, 50) for i, v in enumerate(labels))])
    k = seed // 12 % 2 * rng.randint(1, 3)
    homes = [[v, rng.choice([0, 0.5, 3, 40]), f"={v}"] for v in rng.sample(labels, 5)]
    homes[0][1] = "inf" if k else 2
    save("homes.csv", [("node", "people", "note"), *homes])
    save("old.csv", [("node",), (rng.choice(labels),)])
    streets = f"roads.csv --nodes at.csv -k {k} --ignore-warning spell"
    problem = f"{streets} --clients homes.csv --penalty-column people"
    more = "--start old.csv --options 2 --apart 1" if k and seed % 2 else ""
    first = solved(f"{problem} {more} --out {out}")

    checked = run(f"check {problem} --plan {out} --json")
    assert (essence(json.loads(checked.stdout)), checked.stderr) == (essence(first), "")
    assert solved(f"{problem} --start {out}")["start_cost"] == first["cost"]
    sites, clients = (f"out/{n}.csv" if out == "out" else out for n in ("balls", "plan_clients"))
    standing = mt.load_instance("roads.csv", k, nodes="at.csv", existing=sites).existing
    assert standing == [ball["facility"] for ball in first["balls"]]
    given = mt.load_instance("roads.csv", k, clients="homes.csv", penalty_column="people")
    for column in ("people", "penalty"):
        read = mt.load_instance(
            "roads.csv", k, nodes="at.csv", clients=clients, penalty_column=column
        )
        assert read.penalty == given.penalty


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("name", "k", "cost"), [("two", 2, 7), ("none", 0, 5)])
def test_what_an_earlier_release_saved_still_opens(name, k, cost, form):
    """The files are from `solve roads.csv --nodes at.csv --clients NAME.csv --penalty-column people
    -k K --out NAME.FORM`, and are never made anew."""
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    saved, stated = f"{name}.{form}", {"nodes": "at.csv", "penalty_column": "people"}
    instance = mt.load_instance("roads.csv", k, clients=f"{name}.csv", **stated)
    checked = mt.check(instance, saved)
    assert (checked.cost, checked.balls.rows()) == (cost, [("=A1", 2, 2), ("d", 1, 1)][:k])
    if form != "out":
        read = mt.load_instance("roads.csv", k, clients=saved, penalty=99, **stated)
        assert read.penalty == instance.penalty
        assert (math.inf in read.penalty.values()) == (name == "two")
