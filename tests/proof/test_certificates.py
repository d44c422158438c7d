"""A certificate proves what the run did, and no certificate proves anything false."""

import ast
import copy
import json
import math
import os
import random
import sys
from dataclasses import replace

import networkx as nx
import pytest

import msrdc_tab as mt
from tests.oracles import Case, brute_force, fractional_case, random_case, with_penalties
from tests.shared import ROOT

SEEDS = range(int(os.environ.get("MSRDC_SEEDS", "24")))


class OneWay(Case):
    def instance(self):
        terms = {"max_radius": self.max_radius, "existing": self.existing}
        terms |= {"penalty": self.penalty or None, "travel": "to-facility"}
        roles = self.k, self.clients, self.facilities, self.cost
        return mt.Instance(self.graph.reverse(), *roles, **terms)


def small_case(seed):
    """Every kind of problem; and odd cycles, which need cuts."""
    rng, case = random.Random(seed), random_case(seed, 4, 9, 4, family=True)
    if seed % 2:
        graph = nx.cycle_graph(rng.choice([7, 9]))
        nx.set_edge_attributes(graph, {e: rng.randint(20, 23) for e in graph.edges}, "weight")
        cost = mt.Power(rng.choice([2, 3]), fixed=rng.choice([0, 500]))
        case = Case(graph, rng.randint(2, 5), list(graph), list(graph), cost)
        case.existing = rng.choice([[], [], [0]])
    case = with_penalties(case, seed) if seed % 3 == 0 else case
    if seed % 5 == 0:
        arcs = case.graph.to_directed()
        arcs.remove_edges_from([arc for arc in arcs.edges if rng.random() < 0.25])
        return OneWay(arcs, *(getattr(case, name) for name in list(Case.__annotations__)[1:]))
    return case


def certified(instance, folder, **options):
    path = folder / "proof.json"
    return mt.solve(instance, certificate=path, **options), path


def damaged(content, size, rng):
    """Some changes that leave the form intact, and a claim that is most likely false."""
    content, vertex = copy.deepcopy(content), lambda: str(rng.randrange(size))
    scale = max(content["target"] or 1, 1)
    content["target"] = rng.choice([None, scale + 1, 1.01 * scale, 1.2 * scale, 10 * scale])
    for _ in range(rng.randint(0, 3)):
        rounds = content["rounds"]
        rows = rng.choice(rounds) if rounds else []
        row = rng.choice(rows) if rows else {"clients": [], "value": 0}
        match rng.randrange(9):
            case 0:
                content["values"][vertex()] = rng.random() * scale
            case 1:
                content["values"] = {v: 1.1 * y for v, y in content["values"].items()}
            case 2:
                row["value"] *= rng.choice([0, 0.9, 1.1, 50])
            case 3:
                row["clients"].append(vertex())
            case 4:
                row["with_k"] = not row.get("with_k")
            case 5:
                rng.shuffle(rounds)
            case 6:
                cut = {"clients": [vertex() for _ in range(size)], "value": rng.random() * scale}
                rounds.append([*rows, cut | {"with_k": rng.random() < 0.5}])
            case 7:
                content["denominator"] = rng.choice([-1, 0, 1, 3, 10**30])
            case 8:
                content["plan"] = (content["plan"] or {}) | {vertex(): rng.choice([0, 1, 22])}
    return content


def changed(case, rng):
    """Another problem on the same vertices, mostly a cheaper one."""
    graph = case.graph.copy()
    for _, _, data in graph.edges(data=True):
        data["weight"] = rng.choice([data["weight"], data["weight"], data["weight"] // 2])
    fewer = [c for c in case.clients if c in case.penalty or rng.random() < 0.7]
    changes = [{"graph": graph}, {"k": case.k + 1}, {"k": max(case.k - 1, 0)}, {"clients": fewer}]
    changes += [{"max_radius": None}, {"existing": []}, {"penalty": dict.fromkeys(case.clients, 2)}]
    return replace(case, **rng.choice(changes))


def assert_true(result, optimum):
    optimum = math.inf if optimum is None else optimum
    assert result.lower_bound <= optimum * (1 + 1e-14)
    assert result.cost is None or result.cost >= optimum * (1 - 1e-14)
    assert result.status != "optimal" or result.cost == pytest.approx(optimum, rel=1e-12)
    assert result.status != "infeasible" or optimum == math.inf


@pytest.mark.parametrize("seed", SEEDS)
def test_a_certificate_checks_and_no_change_makes_it_prove_a_falsehood(seed, tmp_path):
    rng, case = random.Random(seed), small_case(seed)
    result, path = certified(case.instance(), tmp_path)
    checked = mt.check(case.instance(), certificate=path)
    assert checked.status == result.status
    assert (checked.cost or 0) == pytest.approx(result.cost or 0, rel=1e-14)
    assert checked.balls.equals(result.balls)
    content = json.loads(path.read_text())
    for other in (case, changed(case, rng), changed(case, rng)):
        instance, optimum = other.instance(), brute_force(other)
        for version in (content, *(damaged(content, len(case.graph), rng) for _ in range(5))):
            path.write_text(json.dumps(version))
            assert_true(mt.check(instance, certificate=path), optimum)


@pytest.mark.parametrize("existing", [[], ["f"], ["f", "g"]])
@pytest.mark.parametrize("values", [{}, {"a": 5}, {"b": 7}, {"a": 9, "b": 90}, {"a": 90, "b": 2}])
def test_a_ball_with_no_room_to_spare_is_not_struck_out(existing, values, tmp_path):
    """The only cover costs 12. Without one of its balls, the round would prove the claim of 13."""
    graph = [("f", "a", 5), ("g", "b", 7)]
    instance = mt.Instance(graph, 2, ["a", "b"], ["f", "g"], existing=existing)
    _, path = certified(instance, tmp_path)
    rounds = [[{"clients": [client], "value": 50} for client in "ab"]]
    claim = {"target": 13, "values": values, "rounds": rounds}
    path.write_text(json.dumps(json.loads(path.read_text()) | claim | {"plan": None}))
    assert mt.check(instance, certificate=path).lower_bound == 12


@pytest.mark.parametrize("seed", range(3))
def test_rounds_prove_what_the_first_values_cannot(seed, tmp_path):
    instance = fractional_case(seed).instance()
    result, path = certified(instance, tmp_path)
    assert mt.check(instance, certificate=path).status == "optimal"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"rounds": []}))
    weaker = mt.check(instance, certificate=path)
    assert (weaker.status, weaker.cost) == ("limit", pytest.approx(result.cost))
    assert 0.7 * result.cost < weaker.lower_bound < result.cost


def test_the_first_version_of_the_format_stays_readable(tmp_path):
    """Five clients on a cycle need three balls of two, which only a cut shows."""
    graph = [(f"c{i}", f"f{(i + step) % 5}", 0.1) for i in range(5) for step in (0, 1)]
    clients, sites = ([f"{side}{i}" for i in range(5)] for side in "cf")
    instance = mt.Instance(graph, 5, clients, sites, mt.Power(0, scale=0.7), max_radius=0.1)
    content = {"format": "msrdc-tab certificate", "version": 1, "target": 2.1, "denominator": 10}
    content |= {"plan": {"f0": 0.1, "f2": 0.1, "f4": 0.1}, "values": dict.fromkeys(clients, 0.35)}
    for rounds, bound in (([], 1.8), ([[{"clients": clients, "value": 0.7}]], 2.1)):
        (tmp_path / "proof.json").write_text(json.dumps(content | {"rounds": rounds}))
        checked = mt.check(instance, certificate=tmp_path / "proof.json")
        assert (checked.cost, checked.lower_bound) == (2.1, bound)


@pytest.mark.parametrize("cost", [mt.Power(2), mt.Power(1.5), lambda r: math.ceil(3 * r)])
def test_lengths_with_all_their_digits_and_labels_of_any_kind(cost, tmp_path):
    rng, graph = random.Random(1), nx.grid_2d_graph(4, 5)
    nx.set_edge_attributes(graph, {edge: 1 + rng.random() for edge in graph.edges}, "weight")
    instance = mt.Instance(nx.relabel_nodes(graph, {(0, 0): 1, (0, 1): "1"}), 3, cost=cost)
    result, path = certified(instance, tmp_path)
    checked = mt.check(instance, certificate=path)
    assert (checked.status, checked.cost) == ("optimal", pytest.approx(result.cost, rel=1e-13))
    assert mt.check(instance, result).cost == result.cost


@pytest.mark.parametrize(
    "options", [{"time_limit": 0}, {"gap": 0.3}, {"prune": "dominance"}, {"keep_tables": True}]
)
def test_any_run_can_be_certified(options, tmp_path):
    instance = small_case(1).instance()
    result, path = certified(instance, tmp_path, **options)
    checked = mt.check(instance, certificate=path)
    assert (checked.cost, checked.lower_bound) == (result.cost, result.lower_bound)


def test_what_counting_proved_is_checked_as_far_as_duals_go(tmp_path):
    instance = mt.Instance(nx.cycle_graph(500), 7, weight=None)
    result, path = certified(instance, tmp_path)
    assert mt.check(instance, certificate=path).lower_bound >= 0.99 * result.cost


def test_a_place_that_cannot_hold_a_certificate_is_refused(tmp_path):
    instance = mt.Instance([("a", "b", 2)], 1)
    _, path = certified(instance, tmp_path)
    for place in (tmp_path, path / "proof.json"):
        with pytest.raises(mt.InputError, match="cannot be written"):
            mt.solve(instance, certificate=place)
        with pytest.raises(mt.InputError, match="cannot be read"):
            mt.check(instance, certificate=place)


def test_a_certificate_bounds_another_plan(tmp_path):
    instance = mt.Instance([("a", "b", 2), ("b", "c", 1)], 1)
    _, path = certified(instance, tmp_path)
    checked = mt.check(instance, ["c"], certificate=path)
    assert (checked.status, checked.cost, checked.lower_bound) == ("limit", 3, 2)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": "other"}, "no certificate"),
        ({"version": 2}, "version 2"),
        ({"values": {"a": -1}}, "'a' in values must be a number of at least 0"),
        ({"values": {"a": math.nan}}, "must be a number"),
        ({"values": {"z": 1}}, "no vertex 'z'"),
        ({"plan": []}, "plan must be an object"),
        ({"rounds": [[{"clients": [["a"]], "value": 1}]]}, "no vertex"),
        ({"rounds": [3]}, "a round must be a list"),
        ({"denominator": 0.5}, "denominator must be a whole number"),
        (None, "damaged"),
    ],
)
def test_a_malformed_certificate_is_refused(change, words, tmp_path):
    instance = mt.Instance([("a", "b", 2)], 1)
    _, path = certified(instance, tmp_path)
    text = path.read_text()
    path.write_text(text[:50] if change is None else json.dumps(json.loads(text) | change))
    with pytest.raises(mt.InputError, match=words):
        mt.check(instance, certificate=path)


def test_the_core_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse((ROOT / "msrdc_tab/proof/checker/core.py").read_text())))
    names = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    names |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names


def test_a_stored_certificate_names_the_same_places_of_a_layer_with_its_own_ids(tmp_path):
    """The release that wrote it numbered the vertices from west to east, whatever their ids."""
    stored = ROOT / "tests/proof/stored_5209c17"
    instance = mt.load_instance(stored / "streets.geojson", 2, alpha=2)
    result = mt.solve(instance, certificate=tmp_path / "proof.json")
    for folder in (stored, tmp_path):
        checked = mt.check(instance, certificate=folder / "proof.json")
        assert (checked.status, checked.cost) == ("optimal", result.cost)
        assert sorted(checked.balls["facility"]) == sorted(result.balls["facility"])
