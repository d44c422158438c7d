"""Penalties, gaps and durations in batches."""

import shutil
from pathlib import Path

import polars as pl
import pytest

import msrdc_tab as mt
from msrdc_tab.batch.casefile import read_cases
from msrdc_tab.batch.fingerprint import fingerprint
from msrdc_tab.batch.jobs import Outcome, Settings
from msrdc_tab.batch.journal import Journal
from tests.batch.support import PATH_CSV
from tests.shared import ROOT


def cases_file(folder, text):
    (folder / "path.csv").write_text(PATH_CSV)
    (folder / "cases.csv").write_text(text)
    return folder / "cases.csv"


def test_penalties_and_gaps_reach_the_workers_and_the_folder(tmp_path):
    (tmp_path / "homes.csv").write_text("node,people\na,9\nc,9\nd,0.5\n")
    cases = cases_file(
        tmp_path,
        "name,graph,k,client_penalty,clients,penalty_column,gap_limit,penalty\n"
        "flat,path.csv,1,1.5,,,0,a\ncolumn,path.csv,1,,homes.csv,people,0,b\n"
        f"rough,{ROOT / 'examples/tatanld.csv'},5,,,,,c\n",
    )
    results = mt.solve_many(cases, 1, tmp_path / "out", gap=0.9)
    assert results["cost"][:2].to_list() == [3.5, 2.5]
    assert results["reason"].to_list() == [None, None, "the gap of 90% was reached"]
    assert results["penalty"].to_list() == ["a", "b", "c"]
    left = pl.read_parquet(tmp_path / "out/uncovered.parquet").rows()
    assert left == [("flat", "d", "str", 3, 1.5), ("column", "d", "str", 3, 0.5)]


def test_own_columns_named_penalty_and_gap_set_nothing_and_get_a_hint(tmp_path):
    cases = cases_file(tmp_path, "name,graph,k,penalty,Gap\nown,path.csv,1,0,0.5\n")
    with pytest.warns(mt.InputWarning) as caught:
        results = mt.solve_many(cases, 1)
    assert results.select("status", "cost", "penalty", "Gap").row(0) == ("optimal", 4, 0, 0.5)
    assert [str(hint.message).split()[-1] for hint in caught] == [
        "'client_penalty'.",
        "'gap_limit'.",
    ]


def test_cells_may_have_units(tmp_path):
    rows = ["a;path.csv;1;5m;1%", "b;path.csv;1;1,5;0,02", "c;path.csv;1;soon;1"]
    text = "\n".join(["name;graph;k;time_limit;gap_limit", *rows])
    collection = read_cases(cases_file(tmp_path, text))
    *good, bad = collection.cases()
    found = [case.prepare(Settings())[1].settings for case in good]
    assert found == [Settings(time_limit=300, gap=0.01), Settings(time_limit=1.5, gap=0.02)]
    carried = collection.columns.select("time_limit", "gap_limit").rows()
    assert carried == [(300, 0.01), (1.5, 0.02), (None, None)]
    with pytest.raises(mt.InputError, match=r"time_limit: 'soon' is not.*gap_limit: '1' is not"):
        bad.prepare(Settings())


def test_a_result_that_stopped_at_a_gap_is_kept_for_that_gap_only():
    journal = Journal(None)
    journal.record("a", "key", Settings(gap=0.1), Outcome("limit", 10, 9), None)
    kept = [bool(journal.finished("a", "key", Settings(gap=gap))) for gap in (0.1, 0.01, None)]
    journal.close()
    assert kept == [True, False, False]
    with pytest.raises(mt.InputError, match="gap is 5"):
        mt.solve_many([], gap=5)


def test_the_fingerprint_follows_the_penalties():
    def digest(penalty):
        return fingerprint(mt.Instance([(0, 1, 5)], 1, penalty=penalty))

    assert digest(None) == digest(float("inf"))
    assert digest(2) == digest({0: 2, 1: 2.0})
    assert len({digest(None), digest(2), digest(3), digest({0: 2})}) == 4


@pytest.mark.parametrize(("version", "table"), [(1, "uncovered"), (2, "sites"), (2, "stats")])
def test_an_older_folder_keeps_a_users_file_with_the_name_of_a_later_one(version, table, tmp_path):
    shutil.copytree(Path(__file__).parent / f"format_{version}/out", tmp_path, dirs_exist_ok=True)
    (tmp_path / f"{table}.parquet").write_text("mine")
    assert mt.query(tmp_path, f"SELECT name FROM {table}").height == 5 * (table == "stats")
    with pytest.raises(mt.InputError, match="move it away"):
        mt.solve_many([], out=tmp_path)
    assert (tmp_path / f"{table}.parquet").read_text() == "mine"
