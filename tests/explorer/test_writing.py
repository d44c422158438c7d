"""What goes into the page, and the command that writes it. No browser is needed."""

import json
import re
from pathlib import Path

import networkx as nx
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.cli import main
from msrdc_tab.tables import recording
from tests.tables.support import tables_of, village


def content_of(path):
    return json.loads(re.search(r'application/json">(.*?)</script>', path.read_text("utf-8"))[1])


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


@pytest.mark.parametrize("most", [0, 300])
def test_a_cut_page_keeps_the_result_the_cheapest_and_all_their_origins(
    most, tmp_path, monkeypatch
):
    monkeypatch.setattr(recording, "PART_ROWS", 100)
    tables = tables_of(mt.Instance(nx.grid_2d_graph(3, 3), 3, weight=None), "none")
    tables.write_html(tmp_path / "cut.html", max_rows=most)
    content = content_of(tmp_path / "cut.html")
    rows, cheapest = content["rows"], {tables.show(node).rows["row"][0] for node in tables}
    kept = set(rows["row"])
    assert len(kept) == len(rows["row"]) <= (most or 300) < tables.nodes["rows"].sum()
    origins = {*rows["left_row"], *rows["right_row"]} - {None}
    assert kept >= {*tables.trace()["row"], *cheapest, *origins}
    assert f"It keeps {len(kept)}:" in content["notes"][0]


def test_vertices_stand_on_their_coordinates(tmp_path):
    graph = village().graph
    for x, vertex in enumerate("abcde"):
        graph.nodes[vertex].update(x=10 + x, y=x % 2)
    mt.solve(mt.Instance(graph, 2), tables_dir=tmp_path)
    assert run("view", tmp_path, "--out", tmp_path / "page.html").exit_code == 0
    vertices = content_of(tmp_path / "page.html")["vertices"]
    assert [x / 250_000 for x in vertices["x"] + vertices["y"]] == [0, 1, 2, 3, 4, 0, 1, 0, 1, 0]


def test_the_command_writes_what_python_writes_and_says_what_is_lacking(tmp_path):
    tables = mt.solve(village(), tables_dir=tmp_path / "t").tables
    tables.write_html(tmp_path / "a.html", max_rows=3)
    done = run("view", tmp_path / "t", "--out", tmp_path / "new/b.html", "--max-rows", 3)
    assert done.stderr.splitlines() == tables.notes != []
    assert (tmp_path / "new/b.html").read_bytes() == (tmp_path / "a.html").read_bytes()


@pytest.mark.parametrize(
    ("folder", "out", "message"),
    [
        ("t", "t/manifest.json", "must end in .html"),
        ("t", "t/manifest.json/a.html", "is a file, not a folder"),
        ("nowhere", "a.html", "there is no such folder"),
        (".", "a.html", "it has no manifest.json"),
    ],
)
def test_the_command_names_what_it_cannot_use(folder, out, message, tmp_path):
    mt.solve(village(), tables_dir=tmp_path / "t")
    done = run("view", tmp_path / folder, "--out", tmp_path / out)
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_python_names_what_it_cannot_use(tmp_path):
    tables = tables_of(village())
    with pytest.raises(mt.InputError, match="is a folder"):
        tables.write_html(tmp_path)
    with pytest.raises(mt.InputError, match="max_rows is -1"):
        tables.write_html(tmp_path / "a.html", max_rows=-1)


def test_a_leading_tilde_is_the_home_folder_in_every_path(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    mt.solve(village(), "none", tables_dir="~/a")
    mt.read_tables("~/a").write_parquet(Path("~/b"))
    mt.read_tables("~/b").write_html("~/c.html")
    (tmp_path / "home/my query.sql").write_text("SELECT COUNT(*) AS n FROM other_vertices")
    assert run("query", "~/a", "~/my query.sql", "--other=~/b", "--csv").output == "n\n5\n"
    assert run("view", "~/a", "--out=~/d.html").exit_code == 0
    (tmp_path / "home/e.csv").write_text("u,v,weight\n1,2,3\n")
    assert run("solve", tmp_path / "home/e.csv", "-k", 1, "--plot=~/f.svg").exit_code == 0
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
    made = {path.name for path in tmp_path.glob("home/*")}
    assert made >= {"a", "b", "c.html", "d.html", "f.svg"}
