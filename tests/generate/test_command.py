"""`msrdc-tab generate` writes collections that a batch solves, and changes no file."""

import gzip
from itertools import product

import networkx as nx
import polars as pl
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.batch.casefile import hints, read_cases
from msrdc_tab.batch.jobs import Settings
from msrdc_tab.cli import main
from msrdc_tab.generate.cnf import read_clauses

CNF = "c two clauses\np cnf 3 2\n1 -2 3 0\n-1 2 0\n"


def generate(words, *paths):
    return CliRunner().invoke(main, ["generate", *words.split(), *map(str, paths)])


@pytest.mark.parametrize(
    ("words", "name", "graph"),
    [
        ("tree 1", "tree", mt.generate.tree(1, seed=4)),
        ("tree 9 --max-weight 2", "tree", mt.generate.tree(9, max_weight=2, seed=4)),
        ("partial-k-tree 9 3", "partial_k_tree", mt.generate.partial_k_tree(9, 3, seed=4)),
        ("grid 2 5", "grid", mt.generate.grid(2, 5, seed=4)),
        (
            "spanning-tree 30 --loops 0.1",
            "spanning_tree",
            mt.generate.spanning_tree(30, loops=0.1, seed=4),
        ),
    ],
)
def test_the_files_hold_the_librarys_graphs(words, name, graph, tmp_path):
    assert generate(f"{words} --seed 3 --count 2 --out", tmp_path).exit_code == 0
    read = mt.read_graph(tmp_path / f"{name}-4.csv")
    assert set(read) == set(graph)
    assert nx.utils.edges_equal(read.edges(data="weight"), graph.edges(data="weight"))


def test_each_argument_is_swept_and_has_a_column(tmp_path):
    words = "partial-k-tree 10,20 1,2 --keep 0.5,1 --max-weight 9 --seed 0,7 --count 2 -k 3"
    assert "32 cases" in generate(f"{words} --out", tmp_path).output
    cases = pl.read_csv(tmp_path / "cases.csv")
    shapes = cases.select("n", "width", "keep", "max_weight", "seed")
    assert shapes.rows() == list(product([10, 20], [1, 2], [0.5, 1], [9], [0, 1, 7, 8]))
    assert cases["name"][-1] == "partial_k_tree-n20-width2-keep1.0-8-k3-alpha1"
    for file, shape in zip(cases["graph"], shapes.iter_rows(named=True), strict=True):
        edges = mt.generate.partial_k_tree(**shape).edges(data="weight")
        assert nx.utils.edges_equal(pl.read_csv(tmp_path / file).rows(), edges)


@pytest.mark.parametrize("words", ["partial-k-tree 5 2", "grid 2,3 2", "spanning-tree 5"])
def test_a_batch_takes_no_argument_for_an_option(words, tmp_path):
    generate(f"{words} --out", tmp_path)
    collection = read_cases(tmp_path / "cases.csv")
    assert hints(collection) == []
    assert next(collection.cases()).prepare(Settings())[1].source.options == {"k": 5}


@pytest.mark.parametrize(("words", "cause"), [("tree 5,x", "'x'"), ("grid 2,0 2", "rows is 0")])
def test_one_bad_value_of_a_sweep_writes_nothing(words, cause, tmp_path):
    run = generate(f"{words} --out", tmp_path / "out")
    assert run.exit_code == 2 and cause in run.output
    assert not (tmp_path / "out").exists()


def test_a_command_may_run_again_on_a_cases_file_without_the_arguments(tmp_path):
    earlier = b"name,graph,k,alpha\ntree-0-k5-alpha1,tree-0.csv,5,1\n"
    (tmp_path / "cases.csv").write_bytes(earlier)
    assert generate("tree 5 --out", tmp_path).exit_code == 0
    assert (tmp_path / "cases.csv").read_bytes() == earlier


def test_a_batch_solves_a_family(tmp_path):
    run = generate("tree 12 --count 2 -k 1,3 -k 3 --alpha 2 --out", tmp_path)
    assert "4 cases" in run.output
    expected = [
        mt.solve(mt.Instance(mt.generate.tree(12, seed=seed), k, cost=mt.Power(2))).cost
        for seed in (0, 1)
        for k in (1, 3)
    ]
    assert mt.solve_many(tmp_path / "cases.csv", workers=1)["cost"].to_list() == expected


def test_a_batch_decides_formulas(tmp_path):
    formulas = {"yes": CNF, "no": "p cnf 1 2\n1 0\n-1 0\n", "empty": "p cnf 1 2\n1 0\n0\n"}
    for name, text in formulas.items():
        (tmp_path / f"{name}.cnf").write_text(text)
    generate("sat --out", tmp_path, *(tmp_path / f"{name}.cnf" for name in formulas))
    frame = mt.solve_many(tmp_path / "cases.csv", workers=1)
    assert frame.select("name", "status", pl.col("cost") == pl.col("threshold")).rows() == [
        ("yes", "optimal", True),
        ("no", "optimal", False),
        ("empty", "infeasible", None),
    ]


def test_the_same_command_may_run_again_but_another_changes_nothing(tmp_path):
    assert [generate("tree 5 --out", tmp_path).exit_code for _ in range(2)] == [0, 0]
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    run = generate("grid 2 2 --out", tmp_path)
    assert run.exit_code == 2 and "cases.csv exists" in run.output
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    "content",
    [
        CNF.encode("utf-16"),
        CNF.replace("\n", "\r\n").encode("utf-8-sig"),
        gzip.compress(CNF.encode()),
        pytest.param(b"p cnf 3 2\n1 -2\nc within\n 3 0 -1\t2 0\n", id="clauses across lines"),
        pytest.param(CNF.encode() + b"%\n0\n", id="SATLIB's ending"),
        pytest.param(CNF.removesuffix(" 0\n").encode(), id="no last 0"),
    ],
    ids=lambda content: content[:2].hex(),
)
def test_cnf_is_read_as_it_is_found(content, tmp_path):
    (tmp_path / "f.cnf").write_bytes(content)
    assert read_clauses(tmp_path / "f.cnf") == [[1, -2, 3], [-1, 2]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("c only a comment\n", "p cnf"),
        ("1 2 0\n", "line 1"),
        ("p wcnf 2 1\n5 1 0\n", "line 1"),
        ("p cnf 2 1\n1 x 0\n", "line 2: 'x'"),
        ("p cnf 2 1\n1 3 0\n", "line 2: variable 3"),
        ("p cnf 2 3\n1 2 0\n", "3 clauses"),
        ("p cnf 60 1\n60 0\n", "60 variables"),
    ],
)
def test_a_bad_formula_is_refused_with_its_file_and_cause(text, cause, tmp_path):
    (tmp_path / "f.cnf").write_text(text)
    run = generate("sat --out", tmp_path / "out", tmp_path / "f.cnf")
    assert run.exit_code == 2 and "f.cnf" in run.output and cause in run.output
    assert not (tmp_path / "out").exists()
