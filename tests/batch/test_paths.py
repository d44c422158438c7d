"""A path means the same to every library that the batch and the generator hand it to."""

import polars as pl
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.cli import main
from tests.batch.support import PATH_CSV


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    for name in ("home", "work"):
        (tmp_path / name).mkdir()
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "home"


def run(words):
    done = CliRunner().invoke(main, words.split())
    assert done.exit_code == 0, done.output


@pytest.mark.parametrize(
    ("written", "meant"), [("~/x", "home/x"), ("file:x?y", "work/file:x?y"), ("~$x", "work/~$x")]
)
def test_the_commands_write_where_the_user_means(written, meant, tmp_path):
    run(f"generate grid 1 3 --max-weight 1 -k 1 --out={written}")
    assert (tmp_path / meant / "grid-0.csv").read_text() == "u,v,weight\n0,1,1\n1,2,1\n"
    (tmp_path / meant / "none.csv").write_text("name,graph,k\n")
    run(f"batch {written}/none.csv --out={written}")
    assert {"results.parquet", "journal.sqlite"} < {f.name for f in (tmp_path / meant).iterdir()}
    assert list(tmp_path.glob("*/*")) == [tmp_path / meant]


def test_the_home_folder_is_known_in_python_and_in_cells(home, tmp_path):
    (home / "path.csv").write_text(PATH_CSV)
    (home / "cases.csv").write_text("name,graph,k\nall,~/path.csv,1\n")
    mt.solve_many("~/cases.csv", out="~/res")
    assert pl.read_parquet(home / "res/results.parquet")["cost"].to_list() == [4]
    assert not any((tmp_path / "work").iterdir())


def test_a_formula_named_like_a_device_gets_files_that_windows_allows(home):
    (home / "aux.cnf").write_text("p cnf 1 1\n1 0\n")
    run("generate sat ~/aux.cnf --out=~/gen")
    names = sorted(file.name for file in (home / "gen").iterdir())
    assert names == ["_aux.edges.csv", "_aux.literals.txt", "cases.csv"]
    assert pl.read_csv(home / "gen/cases.csv").row(0)[:2] == ("aux", "_aux.edges.csv")


def test_a_folder_must_be_a_path():
    with pytest.raises(mt.InputError, match="expected a path, not the int 5"):
        mt.solve_many([], out=5)
