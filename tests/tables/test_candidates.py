"""A step that is run again from an export tells the same story as the run."""

import os
from collections import Counter
from pathlib import Path

import polars as pl
import pytest

import msrdc_tab as mt
from msrdc_tab.dp.subproblem import RULES
from tests.oracles import gap_case, one_way, random_case, with_penalties
from tests.shared import ROOT
from tests.solver.settings import TINY_SLICES, apply
from tests.tables.support import manual_tables, tables_of, village

SEEDS = range(int(os.environ.get("TABLE_SEEDS", "12")))
SAME = ["row", "slots", "k", "left_row", "right_row", "facility", "radius", "penalty"]


def worth(row, place):
    """Orders slots from a large demand to a large offer."""
    sign = {"up": 1, "down": -1}.get(row[f"dir_{place}"], 0)
    return sign and sign * (1 + row[f"distance_{place}"])


def check_node(tables, stored, node):
    """Returns the rules that dropped rows there."""
    found, about = tables.candidates(node), tables.nodes.row(node, named=True)
    kept = found.filter(pl.col("dropped_by").is_null()).sort("row")
    table = stored.filter(node=node)
    assert kept[SAME].rows() == table[SAME].rows()
    for name in {"cost", "reduced", "penalties"} & set(found.columns):
        assert kept[name].to_list() == pytest.approx(table[name].to_list(), abs=1e-6)

    counts = Counter(found["dropped_by"].drop_nulls())
    booked = Counter({rule: about[f"dropped_{rule}"] for rule in RULES})
    assert counts == booked if about["counts_exact"] else counts.total() == booked.total()

    by_number = {row["row"]: row for row in found.iter_rows(named=True)}
    assert len(by_number) == found.height
    for row in by_number.values():
        assert (row["beaten_by"] is not None) == (row["dropped_by"] in ("duplicate", "dominance"))
        if rival := by_number.get(row["beaten_by"]):
            assert rival["cost"] <= row["cost"] * (1 + 1e-12)
            assert all(worth(rival, i) >= worth(row, i) for i in range(len(about["bag"])))
            has_same_key = (rival["slots"], rival["k"]) == (row["slots"], row["k"])
            assert has_same_key == (row["dropped_by"] == "duplicate")
    return set(counts)


def check_export(folder, every=1):
    tables, stored = mt.read_tables(folder), mt.query(folder, "SELECT * FROM rows")
    return set().union(*(check_node(tables, stored, node) for node in list(tables)[::-every]))


@pytest.mark.parametrize("seed", SEEDS)
def test_full_tables_and_their_counts_come_again(seed, tmp_path, monkeypatch):
    case = random_case(seed, 4, 7, 3, family=seed % 2)
    case = with_penalties(case, seed) if seed % 3 == 0 else case
    case = one_way(case, seed) if seed % 5 == 4 else case
    if seed % 4 < 2:
        apply(monkeypatch, TINY_SLICES)
    tables = mt.solve(
        case.instance(), ["dominance", "none"][seed % 3 == 1], tables_dir=tmp_path
    ).tables
    assert tables.nodes["counts_exact"].all()
    assert check_export(tmp_path) <= {"budget", "duplicate", "dominance"}


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 3])
def test_tables_with_bounds_and_their_counts_come_again(seed, tmp_path, monkeypatch):
    case = with_penalties(gap_case(seed), seed) if seed % 4 == 3 else gap_case(seed)
    apply(monkeypatch, ["tables alone", "in slices", "tables with cuts"][seed % 3])
    tables = mt.solve(case.instance(), tables_dir=tmp_path, without=["cap"] * (seed % 2)).tables
    assert "reduced" in tables.show(0).rows.columns
    assert "own" not in check_export(tmp_path, every=3)


def test_every_rule_of_the_bounds_is_met_and_named(tmp_path, monkeypatch):
    apply(monkeypatch, "tables alone")
    instance = mt.load_instance(ROOT / "examples/surfnet.csv", 10, alpha=2)
    mt.solve(instance, tables_dir=tmp_path)
    assert check_export(tmp_path, every=2) == {
        "budget",
        "duplicate",
        "supplier",
        "bound",
        "dominance",
    }


def test_tables_within_a_margin_come_again(tmp_path):
    found = mt.alternatives(gap_case(1).instance(), 0.05, tables_dir=tmp_path)
    stored = mt.query(tmp_path, "SELECT * FROM rows")
    for node in found.tables.nodes.sort("rows").tail(4)["node"]:
        kept = found.tables.candidates(node).filter(pl.col("dropped_by").is_null()).sort("row")
        assert kept[SAME].rows() == stored.filter(node=node)[SAME].rows()


def test_a_large_step_says_that_its_counts_are_not_exact(tmp_path, monkeypatch):
    monkeypatch.setattr("msrdc_tab.dp.pruning.COUNTED", 40)
    apply(monkeypatch, TINY_SLICES)
    tables = mt.solve(village(), "dominance", tables_dir=tmp_path).tables
    assert set(tables.nodes["counts_exact"]) == {False, True}
    assert "dominance" in check_export(tmp_path)


def test_what_cannot_be_run_again_is_refused():
    with pytest.raises(mt.InputError, match=r"node 13 can make \d+ rows, more than max_rows=5"):
        manual_tables().candidates(13, max_rows=5)
    with pytest.raises(mt.InputError, match="there is no node 99"):
        manual_tables().candidates(99)
    with pytest.raises(mt.InputError, match=r"lacks the balls.*earlier release"):
        mt.read_tables(Path(__file__).parent / "export_v1").candidates(3)
    edges = [(0, 1, 1e300), (1, 2, 1e-9 / 3), (2, 3, 1)]
    with pytest.raises(mt.InputError, match="too large to be added exactly"):
        tables_of(mt.Instance(edges, 2, cost=mt.Power(2))).candidates(3)


def test_each_node_has_the_size_of_the_papers_table():
    for tables in manual_tables(), mt.read_tables(Path(__file__).parent / "export_v1"):
        assert tables.nodes["paper_rows"].to_list() == [tables.dense(n).height for n in tables]
