"""One problem is one instance with the same warnings, in whatever form its tables come."""

import os
import re
import warnings

import numpy as np
import polars as pl
import pytest

import msrdc_tab as mt
from msrdc_tab.model.instance import indexed

FORMS = ("csv", "parquet", "xlsx", "polars", "pandas", "list", "points")
PATH = pl.DataFrame({"u": ["a", "b"], "v": ["b", "c"], "length": [1, 5]})
PLACES = pl.DataFrame({"node": ["a", "b", "c"], "lon": [7.0, 7.001, 7.002], "lat": 50.0})


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def as_form(frame, form, role, nodes):
    if form == "points" and "node" in frame.columns and role != "nodes":
        return frame.join(nodes, "node", maintain_order="left").drop("node")
    if form == "list" and role == "graph":
        return frame.to_dicts()
    if form == "list" and frame.width == 1:
        return frame.to_series().to_list()
    if form in ("csv", "parquet", "xlsx"):
        getattr(frame, "write_excel" if form == "xlsx" else f"write_{form}")(f"{role}.{form}")
        return f"{role}.{form}"
    return frame.to_pandas() if form == "pandas" else frame


def loaded(form, tables, **options):
    """All that decides the optimum, and the warnings without their file and line."""
    given = {role: as_form(t, form, role, tables.get("nodes")) for role, t in tables.items()}
    with warnings.catch_warnings(record=True, action="always") as caught:
        instance = mt.load_instance(**given, **options)
    places = r"^(the frame of \w+|\w+\.\w+)[:,] |(line|row|item) \d+:? "
    said = [re.sub(places, "", str(w.message)) for w in caught if w.category is mt.InputWarning]
    data = indexed(instance)
    facts = {
        "edges": list(instance.graph.edges(data="weight")),
        "members": (instance.clients, instance.facilities, instance.existing),
        "terms": (instance.cost, instance.max_radius),
        "penalties": None if data.penalties is None else data.penalties.tolist(),
        "warnings": said,
    }
    return instance, facts


def in_every_form(tables, **options):
    instance, facts = loaded(FORMS[0], tables, **options)
    for form in FORMS[1:]:
        assert loaded(form, tables, **options)[1] == facts, form
    return instance, " ".join(facts["warnings"])


def random_problem(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(4, 9))
    labels = np.array([f"v{v}" if seed % 2 else 10 * v for v in range(size)])

    def maybe(share=0.5):
        return random.random() < share

    def some(count):
        return pl.DataFrame({"node": random.choice(labels, count)})

    def figures(count):
        if maybe(0.3):
            return pl.Series(["1.250", *random.choice(["3", "2.500"], count - 2), "7"])
        values = pl.Series(random.integers(0, 40, count) / 4)
        return values.scatter(1, None) if maybe(0.3) else values

    ends = ("p", "q") if maybe(0.3) else ("from", "to")
    edges = {ends[0]: labels[random.integers(0, np.arange(1, size))], ends[1]: labels[1:]}
    graph = pl.DataFrame(edges).with_columns(length=figures(size - 1).fill_null(1))
    options = {"k": 2, "penalty": 3 if maybe() else None}
    if ends[0] == "p" and maybe():
        options |= {"source": "q", "target": "p", "travel": "from-facility"}
    if maybe(0.2):
        options |= {"weight": "geo", "max_radius": 500}
    options["decimal"] = "." if maybe(0.2) else None
    clients, sites = some(7), some(4)
    if maybe():
        clients, options["penalty_column"] = clients.with_columns(people=figures(7)), "people"
    if maybe():
        name = "fixed" if maybe() else "cost"
        sites = sites.with_columns(figures(4).alias(name), id=pl.Series(list("wxyz")))
    nodes = pl.DataFrame({"node": labels, "lon": 7 + np.arange(size) / 1000, "lat": 50.0})
    tables = {"graph": graph, "nodes": nodes, "clients": clients, "facilities": sites}
    return tables | ({"existing": some(2)} if maybe(0.3) else {}), options


@pytest.mark.parametrize("seed", range(int(os.environ.get("MSRDC_SEEDS", "12"))))
def test_every_form_gives_the_same_instance_and_warnings(seed):
    tables, options = random_problem(seed)
    in_every_form(tables, **options)


def test_each_row_of_clients_pays():
    tables = {"graph": PATH, "nodes": PLACES, "clients": pl.DataFrame({"node": list("aaac")})}
    instance, said = in_every_form(tables, k=1, penalty=1, scale=0, max_radius=0)
    assert (mt.Coverage(instance, mt.solve(instance)).covered, said) == (3, "")


def test_every_form_has_the_doubts_about_thousands_costs_and_metres():
    tables = {
        "graph": PATH,
        "nodes": PLACES,
        "clients": pl.DataFrame({"node": ["a", "c"], "people": ["1.250", "3"]}),
        "facilities": pl.DataFrame({"node": ["b"], "cost": [9]}),
    }
    options = {"k": 1, "penalty_column": "people", "weight": "geo", "max_radius": 500}
    said = in_every_form(tables, **options)[1]
    assert all(words in said for words in ("may be 1250", "'cost' is kept", "meant metres"))


def test_a_frame_takes_the_options_of_a_file():
    graph = pl.DataFrame({"p": ["a"], "q": ["b"], "length": ["1.250"]})
    options = {"source": "q", "target": "p", "decimal": ",", "travel": "from-facility"}
    instance, _ = in_every_form({"graph": graph}, k=1, **options)
    assert list(instance.graph.edges(data="weight")) == [("b", "a", 1250)]


def test_a_list_has_no_header():
    with pytest.raises(mt.InputError, match="item 0: the graph has no vertex 'x'"):
        mt.load_instance([(1, 2, 1), (2, 3, 1)], 1, clients=["x", 2])
