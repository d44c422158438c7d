"""A table of edges gives the graph of the clean file, or an error with the line and cause."""

import gzip

import polars as pl
import pytest
import xlsxwriter
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.cli import main
from tests.reading.support import edges, edges_of, read

pytestmark = pytest.mark.filterwarnings("ignore::msrdc_tab.InputWarning")

PATH = edges(("a", "b", 1.5), ("b", "c", 2))


@pytest.mark.parametrize(
    "text",
    [
        "u,v,weight\na,b,1.5\nb,c,2",
        "a,b,1.5\rb,c,2\r",
        "Source;Target;Length\r\na;b;1,5\r\nb;c;2\r\n",
        "sep=;\nvon;nach;Länge\na;b;1,5\nb;c;2\n",
        "a|b|1.5\nb|c|2\n",
        "a\tb\t1,5\nb\tc\t2\n",
        "a b 1.5\nb c 2\n",
        "a b 1,5\nb c 2\n",
        "a b\t1.5\nb c\t2\n",
        "% made by hand\n  a   b  1.5 # main\n\n#b d 4 5\nb\tc 2\n",
        "Mains in 2026, north\nu v weight\na b 1.5\nb c 2\n",
        "Mains network 2026\nu v weight\na b 1.5\nb c 2\n",
        "# length from to\n1.5 a b\n2 b c\n",
        "# a comment, with a comma\nu,v,weight\na,b,1.5\n# x,y,1\nb,c,2\n",
        "Title,,\nExported,2026-01-01\n\n FROM , TO , Length (km) \n a , b , 1.5 \n,,\nb,c,2\n\n",
        "A title\na,b,1.5\nb,c,2\n",
        '"","from","to","dist"\n"1","a" ,"b","1,5"\n"2", "b","c",2\n',
        ",u,v,weight\n0,a,b,1.5\n1,b,c,2\n",
        "a,b,1.5,\nb,c,2,\n",
        'id,size,from_node,to_node,length_m,note\n1,5" pipe,a,b,1.5,"x,\ny"\n2,6,b,c,2\n',
        "city1,city2,km\na,b,1.5\nb,c,2\n",
        "here,there,far\na,b,1.5\nb,c,2\n",
        "weight,target,source\n15e-1,b,a\n+2,c,b\n",
        "u,v,weight\na,b,7\nb,a,1.5\nb,b,\nb,c,2\nb,c,3\n",
        "a b {'weight': 1.5, 'name': 'x, y'}\nb c {'weight': np.float64(2.0)}\n",
        "# made by networkx\na,b,{'length': 1.5}\nb,c,{'length': 2}\n",
    ],
)
def test_spellings_of_one_path(text, tmp_path):
    assert edges_of(read(tmp_path, text)) == PATH


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings(encoding, pack, tmp_path):
    data = pack("u,v,weight\nKöln,Gießen,1\nGießen,Málaga,2\n".encode(encoding))
    assert list(read(tmp_path, data)) == ["Köln", "Gießen", "Málaga"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Tromsø", "Ålesund"]),
        ("mac_roman", ["Zürich", "Genève"]),
        ("gbk", ["北京", "上海"]),
        ("cp1250", ["Łódź", "Wrocław"]),
        ("cp1251", ["Москва", "Казань"]),
        ("cp932", ["東京", "名古屋"]),
        ("cp949", ["서울", "부산"]),
        ("big5", ["台北", "高雄"]),
    ],
)
def test_code_pages_are_guessed(encoding, names, tmp_path):
    assert list(read(tmp_path, ",".join([*names, "1"]).encode(encoding))) == names


def test_the_summary_names_a_code_page_however_late_it_shows(tmp_path):
    path = tmp_path / "roads.csv"
    path.write_bytes(("u,v,km\n" + "a,b,1\n" * 40_000 + "Köln,Düren,1\n").encode("cp1252"))
    assert "Windows-1252" in CliRunner().invoke(main, ["info", str(path)]).stdout


@pytest.mark.filterwarnings("error::msrdc_tab.InputWarning")
def test_western_names_raise_no_doubt(tmp_path):
    for names in (["Größe", "Köln"], ["São Paulo", "Conceição"], ["Évry", "Pont-à-Mousson"]):
        assert list(read(tmp_path, ",".join([*names, "1"]).encode("cp1252"))) == names


def test_another_code_page_can_be_named(tmp_path):
    assert list(read(tmp_path, "Plzeň,Třebíč,1".encode("cp1250"), encoding="cp1250")) == [
        "Plzeň",
        "Třebíč",
    ]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("007,7,1\n7,NA,1\n", ["007", "7", "NA"]),
        ("10,-3,1\n-3,2,1\n", [-3, 2, 10]),
        ("1,+2,1\n", ["1", "+2"]),
        ("1,2.0,1\n", ["1", "2.0"]),
        (f"1,{2**64},1\n", ["1", str(2**64)]),
        ("#1,#2,1\n#2,Pump #3,1\n", ["#1", "#2", "Pump #3"]),
        ("u,v,3\nv,w,4\n", ["u", "v", "w"]),
        ("x,y,1\nstart,end,4\n", ["x", "y", "start", "end"]),
        ("n1,n2\nn3,n4\n", ["n1", "n2", "n3", "n4"]),
        ("node1,node2\na,b\n", ["a", "b"]),
        ("Pump 1,Pump 2\nPump 2,Pump 3\n", ["Pump 1", "Pump 2", "Pump 3"]),
        ('"Bad Ems" Bonn 3\n', ["Bad Ems", "Bonn"]),
        ("a,b,1\nalone,alone,0\n", ["a", "b", "alone"]),
        ("u,v,weight\nu,v,1\n", ["u", "v"]),
    ],
)
def test_labels_stay_as_written(text, labels, tmp_path):
    assert list(read(tmp_path, text)) == labels


@pytest.mark.parametrize(
    ("values", "options", "lengths"),
    [
        (["1.234,5", "2"], {}, [1234.5, 2]),
        (["1,234.5", "1,000"], {}, [1234.5, 1000]),
        (["1 234,5", "1'000"], {}, [1234.5, 1000]),
        (["1,234", "2"], {}, [1.234, 2]),
        (["1.234", "2.500"], {}, [1.234, 2.5]),
        (["1.234", "950"], {"decimal": ","}, [1234, 950]),
        (["1.234", "950"], {"decimal": "."}, [1.234, 950]),
    ],
)
def test_decimal_marks(values, options, lengths, tmp_path):
    graph = read(tmp_path, f"a;b;{values[0]}\nb;c;{values[1]}\n", **options)
    assert list(edges_of(graph).values()) == lengths


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no edges"),
        ("u,v,weight\n", "no edges"),
        ("a,b,\nb,c,2\n", "line 1.*missing"),
        ("a,b,NA\nc,d,2\n", "line 1.*not a number"),
        ("a,b,x\nb,c,2\nc,d,3\n", "line 1.*not a number"),
        ("u,v,weight\n\na,b,1\n\nb,c,inf\n", "line 5.*infinite"),
        ('u,v,weight,note\na,b,1,"x\ny"\nb,c,-1\n', "line 4.*negative"),
        ("u,v,weight\na,b,1\nb,c,2,5\n", "line 3.*4 fields"),
        ("u,v,weight\na,b,1\nTotal,,1\n", "line 3.*'v' is empty"),
        ('u,v,weight,note\na,b,1,"open\nb,c,2,x\n', "line 2.*quotation"),
        ("a;b;1.5\nb;c;2,5\n", "line 2.*decimal mark"),
        ("a;b;1.234\nb;c;950\n", "line 1.*--decimal"),
        ('a,b,"1,234"\n', "line 1.*--decimal"),
        ("a,b,2,5\nb,c,3\n", "'column 3', 'column 4'"),
        ("u,v,length,cost\na,b,1,2\n", "'length', 'cost'"),
        ("u,v,capacity\na,b,1\n", "'capacity'"),
        ("u,v,name\na,b,x\n", "--hops"),
        ("p,q,r,s\na,b,c,1\n", "--source"),
        ("u,weight\na,1.5\n", "ends of an edge"),
        ("a,b,1\nu,v,weight\nb,c,2\n", "line 2.*not a number"),
        ("u v\nv w\n", "line 1.*header or an edge"),
        ("source,target\na,b\nsource,target\n", "line 3.*again"),
        ("a b {'weight': __import__('os').getpid()}\n", "line 1.*not a dictionary"),
        ("Köln,a,1\n".encode() + "Köln,b,1\n".encode("cp1252"), "line 2.*not UTF-8"),
    ],
)
def test_errors_name_file_line_and_cause(text, cause, tmp_path):
    with pytest.raises(mt.InputError, match=rf"graph\.txt.*{cause}"):
        read(tmp_path, text)


def test_columns_can_be_chosen_by_name_or_number(tmp_path):
    text = "p,q,r,s\n9,a,1.5,b\n9,b,2,c\n"
    assert edges_of(read(tmp_path, text, source="Q", target="s", weight="3")) == PATH
    with pytest.raises(mt.InputError, match="no column 'x', only 'p', 'q'"):
        read(tmp_path, text, source="x")


def test_bare_pairs_count_hops_and_say_so(tmp_path):
    for text in ("1 2\n2 3\n", "1 2 {}\n2 3 {}\n", "left,right\n1,2\n2,3\n"):
        graph = read(tmp_path, text)
        assert edges_of(graph) == edges((1, 2, 1), (2, 3, 1)) and graph.graph["counts_hops"]


def test_parquet(tmp_path):
    frame = pl.DataFrame({"id": [1, 2], "from": ["a", "b"], "to": ["b", "c"], "km": [1.5, 2]})
    frame.write_parquet(tmp_path / "edges.data")
    assert edges_of(mt.read_graph(tmp_path / "edges.data")) == PATH
    with pytest.raises(mt.InputError, match="damaged"):
        read(tmp_path, (tmp_path / "edges.data").read_bytes()[:-9])


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i, 1, row)
    return path


@pytest.mark.parametrize(
    ("cells", "decimal", "lengths"),
    [
        ([1.234, 2.125], ",", [1.234, 2.125]),
        ([1.234, "1,5"], None, [1.234, 1.5]),
        ([1.25, "1.234"], ",", [1.25, 1234]),
        ([1.25, "1,234"], ".", [1.25, 1234]),
    ],
)
def test_the_decimal_mark_is_for_text_cells_only(cells, decimal, lengths, tmp_path):
    rows = [["From", "To", "Length"], [1, 2, cells[0]], [2, 3, cells[1]]]
    graph = mt.read_graph(workbook(tmp_path / "a.xlsx", pipes=rows), decimal=decimal)
    assert edges_of(graph) == edges((1, 2, lengths[0]), (2, 3, lengths[1]))


@pytest.mark.parametrize(("cell", "cause"), [("1,234", "--decimal"), ("=1+1", "never been calc")])
def test_xlsx_cells_in_doubt(cell, cause, tmp_path):
    rows = [["From", "To", "Length"], [1, 2, 1.25], [2, 3, cell]]
    with pytest.raises(mt.InputError, match=cause):
        mt.read_graph(workbook(tmp_path / "a.xlsx", pipes=rows))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("u;v;length\n1;2;1.000\n2;3;2.500\n", {}, "line 2.*may be 1 or 1000"),
        ("u\tv\tlength\tdiameter\n1\t2\t1.234\t0,5\n", {}, "line 2.*may be 1.234 or 1234"),
        ("u;v;length\n1;2;1.25\n", {"decimal": ","}, "does not fit the decimal mark"),
        ("u,v,length\n1,2,2.125\n2,3,n/a\n", {}, "line 3.*'n/a', which is not a number"),
        ("u,v,length\n1,2.0,3\n2,3.0,4\n", {}, "'v' writes 2.0 where 'u' writes 2"),
    ],
)
def test_numbers_in_doubt(text, options, cause, tmp_path):
    with pytest.raises(mt.InputError, match=cause):
        read(tmp_path, text, **options)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,1,2\na,b,3\nb,c,4\n", [("a", "b", 3), ("b", "c", 4)]),
        (",0,1,2\n0,5,6,3\n1,6,7,4\n", [(5, 6, 3), (6, 7, 4)]),
        ("0,1,2\n1,b,3\n", [("0", "1", 2), ("1", "b", 3)]),
    ],
)
def test_the_header_of_an_unnamed_pandas_frame(text, expected, tmp_path):
    assert edges_of(read(tmp_path, text)) == edges(*expected)


def test_xlsx_keeps_labels_digits_and_row_numbers(tmp_path):
    rows = [[], ["Title"], ["From", "To", "Length"], ["007", 7, 1 / 3e6], [7, "1.50", "2"]]
    path = workbook(tmp_path / "a.xlsx", notes=[["hello"]], pipes=rows)
    assert edges_of(mt.read_graph(path)) == pytest.approx(
        edges(("007", "7", 1 / 3e6), ("7", "1.50", 2)), rel=1e-15, abs=0
    )
    with pytest.raises(mt.InputError, match=r"line 6.*negative"):
        mt.read_graph(workbook(tmp_path / "b.xlsx", pipes=[*rows, [1, 2, -1]]))
    with pytest.raises(mt.InputError, match="among 'old', 'new'"):
        mt.read_graph(workbook(tmp_path / "c.xlsx", old=rows, new=rows))
