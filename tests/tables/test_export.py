"""Exports come back whole, also in DuckDB and pandas, and harm nothing around them."""

import json
import shutil
from pathlib import Path

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import msrdc_tab as mt
from msrdc_tab.base import writing
from msrdc_tab.base.limits import Stopped
from msrdc_tab.tables import decoding, folder, recording
from msrdc_tab.tables.manifest import FRAMES
from tests.tables.support import MODES, content, snapshot, tables_of, village

LABELS = [
    [5, 4, 3, 2, 1],
    ["007", "7", "", "NA", "é\n'"],
    [0, "0", (1, 2), "(1, 2)", ((), "x", None)],
    [2**70, 0.5, frozenset({1}), b"\xff", "\ud800"],
]


@pytest.mark.parametrize("labels", LABELS)
def test_labels_come_back_whole_and_are_plain_to_other_readers(labels, tmp_path):
    tables = tables_of(village(labels))
    tables.write_parquet(tmp_path)
    back = mt.read_tables(tmp_path)
    assert content(back) == content(tables)
    assert repr(back.clients) == repr(labels)
    assert back.lookup(back.root, [], [], 1).balls["facility"].to_list() == [labels[2]]
    assert back.lookup(1, [labels[2]], ["down"], 0).cost == 0
    assert set(back.dense(1)["c_0"]) == set(labels)
    for name in [*(f"{name}.parquet" for name in FRAMES), "rows"]:
        files = tmp_path / ("rows/*.parquet" if name == "rows" else name)
        assert len(duckdb.read_parquet(str(files)).fetchall()) == len(
            pd.read_parquet(tmp_path / name)
        )
    stored = pd.read_parquet(tmp_path / "vertices.parquet")["label"].tolist()
    assert len(set(stored)) == 5
    assert stored == labels or labels in LABELS[2:]
    assert set(pd.read_parquet(tmp_path / "rows")["c_0"].dropna()) <= set(stored)


def test_a_label_with_no_plain_form_comes_back_as_a_distinct_text(tmp_path):
    class Thing:
        def __repr__(self):
            return "thing"

    labels = [Thing(), Thing(), "thing", (np.int64(1), 2), 3]
    assert mt.solve(village(labels), "none", tables_dir=tmp_path).tables.clients == labels
    assert mt.read_tables(tmp_path).clients == ["thing #0", "thing #1", "thing", (1, 2), 3]


@pytest.mark.parametrize("prune", MODES)
def test_streaming_and_writing_afterwards_give_the_same_files(prune, tmp_path):
    streamed = tmp_path / "k=007 [a]*"
    lazy = mt.solve(village(), prune, tables_dir=streamed).tables
    kept = tables_of(village(), prune)
    kept.write_parquet(tmp_path / "kept")
    assert content(lazy) == content(kept)
    files = [snapshot(streamed), snapshot(tmp_path / "kept")]
    manifests = [json.loads(each.pop("manifest.json")) | {"id": ""} for each in files]
    assert files[0] == files[1]
    assert manifests[0] == manifests[1]


def test_tables_that_span_parts_read_the_same(tmp_path, monkeypatch):
    whole = tables_of(village(), "none")
    monkeypatch.setattr(recording, "PART_ROWS", 5)
    split = mt.solve(village(), "none", tables_dir=tmp_path).tables
    assert len(list(tmp_path.glob("rows/*"))) > 5
    assert content(split) == content(whole)
    assert split.lookup(split.root, [], [], 2).balls.rows() == [("b", 2, 4), ("d", 1, 1)]
    split.write_parquet(tmp_path)
    assert content(split) == content(whole)


def test_twenty_thousand_nodes_make_a_few_files(tmp_path):
    star = mt.Instance(nx.star_graph(4500), 1, clients=[1, 2], facilities=[0], weight=None)
    tables = mt.solve(star, "dominance", tables_dir=tmp_path).tables
    assert len(tables) >= 20_000
    assert len(snapshot(tmp_path)) < 12
    assert tables.trace().height == len(tables)


def test_empty_tables_come_back(tmp_path):
    tables = mt.solve(village(k=0), "dominance", tables_dir=tmp_path).tables
    assert tables[tables.root].shape == (0, 2)
    assert content(mt.read_tables(tmp_path)) == content(tables_of(village(k=0)))


@pytest.mark.parametrize(("k", "limit"), [(0, None), (2, 0)])
def test_a_run_without_a_pass_says_why_it_has_no_tables(k, limit, tmp_path):
    result = mt.solve(village(k=k), time_limit=limit, tables_dir=tmp_path)
    tables = mt.read_tables(tmp_path)
    assert (tables.root, len(tables), tables.partial) == (None, 0, limit == 0)
    assert tables.trace().is_empty()
    with pytest.raises(mt.InputError, match=result.reason):
        tables[0]


@pytest.mark.parametrize("stop", [Stopped("the limit"), KeyboardInterrupt()])
@pytest.mark.parametrize("after", [0, 1, 3])
def test_a_run_stopped_while_storing_leaves_only_whole_tables(stop, after, tmp_path, monkeypatch):
    whole, decode, calls = tables_of(village(), "none"), decoding.Decoder.rows, iter(range(99))

    def stopping(*arguments):
        if next(calls) == after:
            raise stop
        return decode(*arguments)

    monkeypatch.setattr(recording, "PART_ROWS", 5)
    monkeypatch.setattr(decoding.Decoder, "rows", stopping)
    assert mt.solve(village(), "none", tables_dir=tmp_path, catch_interrupt=True).status == "limit"
    tables = mt.read_tables(tmp_path)
    assert tables.partial
    assert "partial" in repr(tables)
    assert 0 < len(list(tables)) < len(whole)
    assert all(tables[node].equals(whole[node]) for node in tables)
    assert len(pd.read_parquet(tmp_path / "rows")) == tables.nodes["rows"].sum()
    with pytest.raises(mt.InputError, match="partial"):
        tables[tables.root]


@pytest.mark.parametrize("name", ["notes.txt", "nodes.parquet", "manifest.json", "rows/a.parquet"])
def test_a_folder_of_other_things_is_refused_before_solving(name, tmp_path):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("{}")
    before, events = snapshot(tmp_path), []
    for place in (tmp_path, tmp_path / name, tmp_path / name / "below"):
        with pytest.raises(mt.InputError, match=tmp_path.name):
            mt.solve(village(), tables_dir=place, progress=events.append)
    assert (snapshot(tmp_path), events) == (before, [])


def test_a_new_export_replaces_only_the_old_one(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(recording, "PART_ROWS", 5)
        old = mt.solve(village(), "none", tables_dir=tmp_path).tables
    (tmp_path / "notes.txt").write_text("mine")
    new = tables_of(village(k=1))
    new.write_parquet(tmp_path)
    assert content(mt.read_tables(tmp_path)) == content(new)
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert len(list(tmp_path.glob("rows/*"))) == 1
    with pytest.raises(mt.InputError, match="another export has replaced"):
        old[0]


@pytest.mark.parametrize("killed", [False, True])
def test_a_write_that_fails_at_any_step_leaves_the_earlier_export(killed, tmp_path, monkeypatch):
    tables_of(village()).write_parquet(tmp_path)
    before, later, move = snapshot(tmp_path), tables_of(village(k=1)), writing._move
    for failing in range(2 * (len(FRAMES) + 3)):
        steps = iter(range(999))

        def faulty(*arguments, steps=steps, failing=failing):
            step = next(steps)
            if step == failing or (killed and step > failing):  # The dead do not tidy up.
                raise OSError("no space left")
            move(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(writing, "_move", faulty)
            with pytest.raises(OSError, match="no space"):
                later.write_parquet(tmp_path)
        if killed:
            assert mt.read_tables(tmp_path).trace()["cost"][-1] == 5
            with folder.exporting(tmp_path):
                pass
        assert snapshot(tmp_path) == before


def test_a_run_that_raises_leaves_nothing(tmp_path):
    def fail(progress):
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        mt.solve(village(), tables_dir=tmp_path / "out", progress=fail)
    assert snapshot(tmp_path) == {}


def test_two_writers_do_not_share_a_folder(tmp_path):
    with folder.exporting(tmp_path), pytest.raises(mt.InputError, match="another run"):
        mt.solve(village(), tables_dir=tmp_path)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("manifest.json", None, "no manifest.json"),
        ("manifest.json", "{", "not valid JSON"),
        ("manifest.json", '{"format": "msrdc-tab tables", "version": 2}', "upgrade"),
        ("manifest.json", '{"format": "msrdc-tab tables", "version": 1}', "damaged"),
        ("nodes.parquet", "junk", "nodes.parquet cannot be read"),
        ("edges.parquet", None, "edges.parquet cannot be read"),
        ("rows/part-00000.parquet", None, "is missing"),
        ("rows/part-00000.parquet", "junk", "cannot be read"),
    ],
)
def test_damage_is_named(name, text, message, tmp_path):
    shutil.copytree(Path(__file__).parent / "export_v1", tmp_path, dirs_exist_ok=True)
    (tmp_path / name).unlink() if text is None else (tmp_path / name).write_text(text)
    with pytest.raises(mt.InputError, match=message):
        mt.read_tables(tmp_path)[0]


def test_an_export_of_format_1_opens():
    """Every release must open this fixture. Never write it again: add one for a new format."""
    tables = mt.read_tables(Path(__file__).parent / "export_v1")
    assert tables.clients == ["007", 7, (1, 2), "d", "e"]
    assert (tables.prune, tables.partial, tables.root) == ("dominance", False, 13)
    assert [tables[node].height for node in tables] == tables.nodes["rows"].to_list()
    assert tables[13].rows() == [(2, 5), (1, 25)]
    assert tables.lookup(13, [], [], 1).balls.rows() == [((1, 2), 5, 25)]
    assert tables.lookup(10, ["007", None], ["up", "none"], 1).balls.rows() == [(7, 2, 4)]
    assert tables.dense(13)["cost"].to_list() == [float("inf"), 25, 5]
    assert tables.trace()["facility"].drop_nulls().to_list() == [7, "d"]
