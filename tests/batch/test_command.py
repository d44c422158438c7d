"""`msrdc-tab batch`, and the collections that it reads."""

import polars as pl
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.batch.casefile import read_cases
from msrdc_tab.batch.jobs import Settings
from msrdc_tab.cli import main
from tests.batch.support import PATH_CSV
from tests.shared import SHARED, needs_shared


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "path.csv").write_text(PATH_CSV)
    return tmp_path


def batch(words):
    return CliRunner().invoke(main, ["batch", *words.split(), "--out", "out", "--workers", "1"])


def results(*columns):
    return pl.read_parquet("out/results.parquet").select(columns).rows()


def jobs(path):
    return [(case.name, *case.prepare(Settings())) for case in read_cases(path).cases()]


def test_every_option_of_solve_has_a_column(here):
    (here / "ab.txt").write_text("a\nb\n")
    (here / "a.txt").write_text("a\n")
    (here / "odd.csv").write_text("x,y,p,q\na,b,1,10\nb,c,2,20\n")
    (here / "arcs.gr").write_text("p sp 2 2\na 1 2 3\na 2 1 5\n")
    (here / "pace.gr").write_text("p tw 3 2\n1 2\n2 3\n")
    (here / "one.td").write_text("s td 1 3 3\nb 1 1 2 3\n")
    cases = [
        ({"alpha": "2", "fixed": "1", "scale": "0.5"}, "optimal", 9),
        ({"clients": "ab.txt"}, "optimal", 1),
        ({"facilities": "ab.txt"}, "optimal", 6),
        ({"existing": "a.txt"}, "optimal", 7),
        ({"max_radius": "3"}, "infeasible", None),
        ({"hops": "yes", "memory_limit": "1GB"}, "optimal", 2),
        ({"graph": "odd.csv", "source": "x", "target": "y", "weight": "q"}, "optimal", 20),
        ({"graph": "arcs.gr", "undirected": "TRUE"}, "optimal", 3),
        ({"graph": "pace.gr", "td": "one.td", "prune": "none"}, "optimal", 1),
    ]
    rows = [{"name": i, "graph": "path.csv", "k": 1, **c[0]} for i, c in enumerate(cases)]
    pl.DataFrame(rows).write_parquet("cases.parquet")
    run = batch("cases.parquet")
    assert run.exit_code == 0, run.output
    assert results("status", "cost") == [case[1:] for case in cases]
    assert results("width")[-1] == (2,)


def test_cases_take_the_reading_options_and_show_their_warnings(here):
    (here / "depots.csv").write_text(",x,y\nnorth,1,5\nsouth,4,3\n")
    (here / "two.csv").write_text("p,q\na,c\nb,d\n")
    (here / "split.csv").write_text("u,v,weight\nBonn,b,1\nb,BONN,2\n")
    (here / "cases.csv").write_text(
        "name,graph,k,matrix,clients,client-column,facilities,facility_column\n"
        "matrix,depots.csv,1,facility-rows,,,,\ncolumns,path.csv,1,,two.csv,p,two.csv,q\n"
        "doubt,split.csv,1,,,,,\n"
    )
    run = batch("cases.csv")
    assert run.exit_code == 0, run.output
    assert results("cost") == [(4,), (3,), (2,)]
    *clean, (doubt,) = results("warnings")
    assert clean == [(None,), (None,)]
    assert doubt.startswith("split.csv") and "'BONN'" in doubt
    assert f"warning in doubt: {doubt}" in run.stderr


def test_a_rows_own_limits_replace_the_commands(here):
    (here / "cases.csv").write_text(
        "name,graph,k,time_limit,memory_limit\nown,path.csv,1,0.5,2GB\nusual,path.csv,1,,\n"
    )
    usual = Settings(time_limit=60)
    settings = [case.prepare(usual)[1].settings for case in read_cases(here / "cases.csv").cases()]
    assert settings == [Settings(time_limit=0.5, memory_limit=2e9), usual]


def test_bad_rows_name_their_cause_and_set_the_exit_code(here):
    (here / "broken.csv").write_text("u,v,weight\na,b,1\nb,c,-2\n")
    (here / "cases.csv").write_text(
        "name,graph,k,hops\nbroken,broken.csv,1,\n[bold]missing,gone.csv,1,\nk,path.csv,1.5,\n"
        "flag,path.csv,1,maybe\nblank,,1,\nfolder,.,1,\ngood,path.csv,1,\n"
    )
    run = batch("cases.csv")
    assert run.exit_code == 1
    assert "1 optimal" in run.output and "6 error" in run.output and "[bold]missing" in run.output
    causes = ["broken.csv", "gone.csv", "'1.5'", "'maybe'", "graph is empty", "not a file"]
    for (status, reason), cause in zip(results("status", "reason")[:6], causes, strict=True):
        assert status == "error" and cause in reason
    assert results("reason")[0][0].startswith("broken.csv")
    assert results("k") == [(1,), (1,), (None,), (1,), (1,), (1,), (1,)]
    assert "1 kept" in batch("cases.csv").output


def test_other_columns_are_carried_as_they_were_written(here):
    (here / "cases.csv").write_text(
        "name,graph,k,zip,optimum,cost\n007,path.csv,1,01234,4.5,high\n7,path.csv,2,99999,,low\n"
    )
    assert batch("cases.csv").exit_code == 0
    assert results("name", "cost", "k", "zip", "optimum", "case_cost") == [
        ("007", 4, 1, "01234", 4.5, "high"),
        ("7", 2, 2, "99999", None, "low"),
    ]


def test_a_column_travel_is_the_users_own_unless_it_names_a_direction(here):
    (here / "arcs.csv").write_text("u,v,weight\na,b,1\nb,c,3\nb,a,5\nc,b,5\n")
    (here / "own.csv").write_text("name,graph,k,travel\nx,arcs.csv,1,by car\n")
    assert batch("own.csv --travel from-facility").exit_code == 0
    assert results("cost", "travel") == [(4, "by car")]
    (here / "meant.csv").write_text(
        "name,graph,k,travel\nx,arcs.csv,1,To facility\ny,arcs.csv,1,by car\n"
    )
    assert "error in y: travel is 'by car'" in batch("meant.csv").stderr
    assert results("status") == [("optimal",), ("error",)]


@pytest.mark.parametrize("file", ["cases.csv", "cases.parquet"])
def test_a_bad_cell_leaves_the_type_of_its_column_alone(file, here):
    text = (
        "name,graph,k,alpha,scale,hops,memory_limit\ngood,path.csv,2,2,0.5,0,2000000000\n"
        "words,path.csv,five,two,half,maybe,lots\nfraction,path.csv,1.5,1,1,1,\n"
    )
    (here / "cases.csv").write_text(text)
    pl.read_csv(text.encode(), infer_schema=False).write_parquet("cases.parquet")
    collection = read_cases(here / file)
    numbers = collection.columns.select("k", "alpha", "scale")
    assert numbers.dtypes == [pl.Int64, pl.Int64, pl.Float64]
    assert numbers.rows() == [(2, 2, 0.5), (None, None, None), (None, 1, 1)]
    if file == "cases.csv":
        others = collection.columns.select("hops", "memory_limit")
        assert others.rows() == [(0, 2 * 10**9), (None, None), (1, None)]
    with pytest.raises(mt.InputError, match=r"'five'.*'two'.*'half'.*'maybe'.*'lots'"):
        list(collection.cases())[1].prepare(Settings())


def test_a_column_that_looks_like_an_option_gets_a_hint(here):
    (here / "cases.csv").write_text("name,graph,k,alhpa,client,optimum\na,path.csv,1,2,x,4\n")
    assert batch("cases.csv").stderr.strip().splitlines() == [
        "The column 'alhpa' sets no option. If it should, name it 'alpha'.",
        "The column 'client' sets no option. If it should, name it 'clients'.",
    ]


def test_a_folder_is_swept(here):
    (here / "short.tsv").write_text("u\tv\tweight\na\tb\t3\n")
    (here / "README.md").write_text("Two networks")
    for _ in range(2):
        assert batch(". -k 1,2 --alpha 1,2").exit_code == 0
    assert results("cost") == [(4,), (16,), (2,), (4,), (3,), (9,), (0,), (0,)]
    assert results("name", "graph", "k", "alpha")[1] == ("path.csv-k1-alpha2", "path.csv", 1, 2)


@pytest.mark.parametrize(
    "content",
    [
        "name,graph,k,max_radius\r\nKöln,path.csv,2,1.5\r\n".encode("utf-16"),
        "Name;Graph;K;Max-Radius\nKöln;path.csv;2;1,5\n;;;\n".encode("utf-8-sig"),
        "My cases\n\nname\tgraph\tk\tmax radius\n Köln \t./path.csv\t2.0\t1.50\n".encode(),
    ],
    ids=["utf-16", "semicolons", "title"],
)
def test_a_cases_file_may_be_saved_in_any_usual_way(content, here):
    (here / "clean.csv").write_bytes("name,graph,k,max_radius\nKöln,path.csv,2,1.5\n".encode())
    (here / "saved.csv").write_bytes(content)
    assert jobs(here / "saved.csv")[0][:2] == jobs(here / "clean.csv")[0][:2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,graph\na,path.csv\n", "name, graph and k"),
        ("name,graph,k,K\na,path.csv,1,2\n", "two columns"),
        ("name,graph,k\na,path.csv,1\na,path.csv,2\n", "two cases have the name 'a'"),
        ("name,graph,k\n,path.csv,1\n", "line 2.*no name"),
    ],
)
def test_a_bad_cases_file_stops_the_batch(text, cause, here):
    (here / "cases.csv").write_text(text)
    with pytest.raises(mt.InputError, match=cause):
        read_cases(here / "cases.csv")


@pytest.mark.parametrize(
    ("words", "cause"),
    [(".", "-k"), ("path.csv -k 2", "folder"), ("gone.csv", "gone.csv"), (". -k 1,x", "'x'")],
)
def test_bad_arguments_write_nothing(words, cause, here):
    run = batch(words)
    assert run.exit_code == 2 and cause in run.output
    assert not (here / "out").exists()


@needs_shared
def test_the_public_suite_is_a_collection():
    prepared = jobs(SHARED / "suite/cases.csv")
    assert len({key for _, key, _ in prepared}) == len(prepared) == 100
