"""Each ready query over results gives the answer worked out here, on polars and on DuckDB."""

import duckdb
import polars as pl
import pytest

from msrdc_tab.batch.folder import open_folder
from msrdc_tab.batch.jobs import Outcome, Settings
from msrdc_tab.batch.journal import SOLUTIONS
from tests.shared import ROOT

OUTCOMES = {
    "a": Outcome("optimal", 5, 5, 1, 2, None, [("7", "int", 0, 1, 1), ("7", "str", 1, 2, 4)]),
    "b": Outcome("optimal", 9, 9, 3, 2, None, [("7", "int", 0, 3, 9)]),
    "c": Outcome("optimal", 3, 3, 0.5, uncovered=[(c, "str", 0, 1.5) for c in "xy"]),
    "d": Outcome("limit", 16, 12, 10, 5, "time", [("x", "str", 2, 4, 16)]),
    "e": Outcome("limit", None, 0, 12, None, "memory"),
    "f": Outcome("error", reason="no file"),
}
_SIZES = ("vertices", "graph_width", "k", "rows", "largest_table")
_SITES = [("7", "int", 0, 5, None), ("7", "str", 1, 5, 5.5), ("8", "int", 2, None, 5)]
OUTCOMES["g"] = Outcome("optimal", 1, 1, 0.25, 4)  # It has no statistics, as in an older folder.
for name, sizes in {"a": (9, 3, 2, 10, 4), "b": (9, 3, 2, 30, 7), "c": (9, 1, 2, 0, 0)}.items():
    OUTCOMES[name].stats.update(zip(_SIZES, sizes, strict=True))
OUTCOMES["d"].stats.update(OUTCOMES["a"].stats)
OUTCOMES["a"].stats.update(completed_margin=0.1, target=5.5)
OUTCOMES["a"].sites.extend(_SITES)
ANSWERS = {
    "batch_statuses": [("optimal", 4, 4.75, 3), ("limit", 2, 22, 12), ("error", 1, 0, 0)],
    "batch_slowest": [
        (name, OUTCOMES[name].status, OUTCOMES[name].seconds, OUTCOMES[name].width)
        for name in "edbacgf"
    ],
    "batch_uncovered": [("c", 2, 3)],
    "batch_errors": [("f", "no file")],
    "batch_gaps": [("e", None, 0, None, "memory"), ("d", 16, 12, 0.25, "time")],
    "batch_time_by_width": [(None, 1, 0.25, 0.25, 4), (1, 1, 0.5, 0.5, None), (3, 2, 2, 3, 2)],
    "batch_table_sizes": [(9, 1, 2, 1, 0, 0), (9, 3, 2, 2, 20, 7)],
    "batch_sites": [("a", 0.1, 5.5, 1, 2, 3)],
    "batch_solutions": [("a", 2, 1, 2, 5), ("b", 1, 3, 3, 9), ("d", 1, 4, 4, 16)],
    "batch_facilities": [("7", "int", 2, 2), ("7", "str", 1, 2), ("x", "str", 1, 4)],
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    path = tmp_path_factory.mktemp("batch")
    with open_folder(path) as folder:
        for position, (name, outcome) in enumerate(OUTCOMES.items()):
            folder.journal.want(position, name, "key")
            folder.journal.record(name, "key", Settings(), outcome, None)
        folder.publish(None, tables=True)
    return {name: path / f"{name}.parquet" for name in ("results", "stats", *SOLUTIONS)}


@pytest.mark.parametrize("query", sorted(ROOT.glob("queries/batch_*.sql")), ids=lambda p: p.stem)
def test_a_query_answers_its_question_on_both_engines(query, files):
    sql = query.read_text()
    assert sql.startswith("-- ")
    context = pl.SQLContext({name: pl.scan_parquet(file) for name, file in files.items()})
    assert context.execute(sql, eager=True).rows() == ANSWERS[query.stem]
    with duckdb.connect() as database:
        for name, file in files.items():
            database.read_parquet(str(file)).create_view(name)
        assert database.sql(sql).fetchall() == ANSWERS[query.stem]
