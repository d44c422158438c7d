"""Files past the limits are refused in little memory, and any bytes give a graph or an error."""

import csv
import gzip
import io
import tracemalloc

import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import msrdc_tab as mt
from msrdc_tab import load_instance
from msrdc_tab.reading.sizes import parse_duration, parse_size
from msrdc_tab.reading.tables import limits
from tests.reading.support import edges, edges_of, read, write

pytestmark = pytest.mark.filterwarnings("ignore::msrdc_tab.InputWarning")

seeded = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)

SAMPLES = [
    b'Title\nu;v;weight\na;"b";1,5\nb;c;2\n',
    b"u,v,length,note\n1,2,1.5,x\n2,3,2,y\n",
    b"# u v weight\na b 1\nb c 2\n",
    b"a b {'weight': 1}\nb c {'weight': 2.5, 'x': [1]}\n",
    b"c x\np tw 3 2\n1 2\n2 3\n",
    b"p sp 2 2\na 1 2 4\na 2 1 4\n",
    b"s td 2 2 3\nb 1 1 2\nb 2 2 3\n1 2\n",
    b"SECTION Graph\nNodes 2\nEdges 1\nE 1 2 5\nEND\nSECTION Terminals\nTerminals 1\nT 1\nEND\n",
    b'graph [ node [ id 0 label "a" x 1 y 2 ] node [ id 1 ] edge [ source 0 target 1 weight 2 ] ]',
    b'<graphml><key id="w" attr.name="weight" attr.type="double"><default>1</default></key><graph>'
    b'<node id="a"/><node id="b"/><edge source="a" target="b"><data key="w">2</data></edge>'
    b"</graph></graphml>",
    b'{"graph": {"clients": [1]}, "nodes": [{"id": 1, "pos": [1, 2]}, {"id": [2]}], '
    b'"links": [{"source": 1, "target": [2], "weight": 2}]}',
]
PIECES = st.sampled_from([bytes([c]) for c in b'\n\r\t ,;"#[]{}<>-.019e\x00\xff\xe4']) | st.binary(
    max_size=3
)


@st.composite
def damaged(draw, samples):
    data = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        data = data[:start] + draw(PIECES) + data[start + draw(st.integers(0, 6)) :]
    return data


@settings(seeded, max_examples=300)
@given(data=damaged(SAMPLES) | st.binary(max_size=60))
def test_any_bytes_give_a_graph_or_an_input_error(data, tmp_path):
    try:
        graph = read(tmp_path, data)
    except mt.InputError as error:
        assert "graph.txt" in str(error)
    else:
        assert all(u != v and w >= 0 for u, v, w in graph.edges(data="weight", default=0))


@settings(seeded, max_examples=100)
@given(data=damaged([b"a\nb\n", b"site;fixed;max_radius\na;1,5;\nb;2;3\n"]) | st.binary(max_size=9))
def test_any_bytes_give_facilities_or_an_input_error(data, tmp_path):
    graph = write(tmp_path, "a,b,1\n")
    try:
        instance = load_instance(graph, 1, facilities=write(tmp_path, data, "sites.txt"))
    except mt.InputError as error:
        assert "sites.txt" in str(error)
    else:
        assert set(instance.facilities) <= {"a", "b"}


LABELS = st.text("ab ,;\t|\"'#ü07", max_size=4).map(lambda text: f"x{text}x")


@settings(seeded, max_examples=100)
@given(
    rows=st.lists(st.tuples(LABELS, LABELS, st.integers(0, 10**6)), min_size=1, max_size=6),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-16"]),
)
def test_what_the_csv_module_writes_comes_back(rows, separator, encoding, tmp_path):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([("from", "to", "length"), *rows])
    proper = sorted((row for row in rows if row[0] != row[1]), key=lambda row: -row[2])
    assert edges_of(read(tmp_path, text.getvalue().encode(encoding))) == edges(*proper)


def far_cell():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    return file.getvalue()


PAST_A_LIMIT = {
    "pace": lambda: f"p tw {10**12} 0\n",
    "stp": lambda: f"SECTION Graph\nNodes {10**12}\nEND\n",
    "td": lambda: f"s td {10**12} 1 1\n",
    "digits": lambda: f"p tw {'9' * 5000} 0\n",
    "gzip": lambda: gzip.compress(b"0" * (1 << 20)) * 2000,
    "entities": lambda: '<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>',
    "xml": lambda: "<graphml>" + "<a>" * 10_000,
    "gml": lambda: "graph [ " * 10_000,
    "json": lambda: "[" * 10_000,
    "columns": lambda: "1," * 2000,
    "sheet": far_cell,
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_past_a_limit(case, tmp_path):
    path, read_graph = write(tmp_path, PAST_A_LIMIT[case]()), mt.read_graph
    tracemalloc.start()
    try:
        with pytest.raises(mt.InputError, match="limit"):
            read_graph(path)
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()


def test_a_large_file_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 5)
    with pytest.raises(mt.InputError, match="6 bytes"):
        read(tmp_path, "a,b,1\n")


def test_sizes():
    assert [*map(parse_size, ["2GB", "1.5 KiB", "500m", "12B", "1e9"])] == [2e9, 1536, 5e8, 12, 1e9]
    with pytest.raises(mt.InputError, match="not a size"):
        parse_size("-1GB")


def test_durations():
    texts = ["90", "1e2", "1m", "1.5 Hours", "1h30m", "500ms", "2 min 5 s", "1-01:30:00", "inf"]
    assert [*map(parse_duration, texts)] == [90, 100, 60, 5400, 5400, 0.5, 125, 91800, float("inf")]
    for text in ("", "-1", "nan", "1:30", "1h30", "m"):
        with pytest.raises(mt.InputError, match="not a duration"):
            parse_duration(text)
