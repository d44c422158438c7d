"""A reading that is a guess gives one warning, and a clean file gives none."""

import pytest
import xlsxwriter

import msrdc_tab as mt
from msrdc_tab import load_instance
from tests.reading.support import edges, edges_of, read, read_network, write
from tests.shared import ROOT, SHARED, needs_shared

pytestmark = pytest.mark.filterwarnings("error::msrdc_tab.InputWarning")

PATH = "".join(f"{i},{i + 1},1\n" for i in range(9))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("u,v,weight,Distance\na,b,2,3\n", "'weight', but 'Distance'.*--weight"),
        ("u,v,weight,km\na,b,1.0,3\n", "always 1, but 'km'"),
        ("a b {'weight': 1, 'length': 4}\n", "always 1, but 'length'"),
        ("u,v,y\na,1,2\nb,3,4\n", "from 'u' to 'v' are taken from 'y'"),
        ("u,v,length,minutes\na,b,2,3\n", "'length', but 'minutes'"),
        ("town,other,km\na,b,2\n", "from 'town' to 'other', only because.*--source"),
        ("4 3\n0 1\n1 2\n2 3\n", "line 1: '4 3'.*counts"),
        ("4 4 3\n1 2 5\n2 3 5\n3 4 5\n", "line 1.*counts"),
        ("Town roads 2024\n1 2 4\n2 3 3\n", "line 1.*comment or a header"),
        ("town,neighbour\na,b\nb,c\n", "line 1.*comment or a header"),
        ("a b 1\n%part two 2\nb c 1\n", "line 2.*may be a comment"),
        ("u,v,weight\na,b,1\n% 7,b,2\n", "line 3.*skipped as a comment"),
        ("x,y,1\nfrom,to,length\na,b,1\n", "line 1.*skipped as a title"),
        ("u,v,length,Status\na,b,1,open\nb,c,1,Out of service\n", "line 3: 'Status'"),
        ("u,v,length,is_active\na,b,1,0\nb,c,1,0\n", "line 2.*1 more"),
        ("u,v,length,disabled\na,b,1,no\nb,c,1,YES\n", "line 3"),
        ("Bad Ems,a,1\na,bad\xa0 ems,1\n", "line 2: 'Bad Ems' and"),
        ("1,02,1\n2,3,1\n", "line 2: '02' and '2'"),
        ("u,v,length\n-,-,km\n1,2,3\n", "line 2.*row of units"),
        ("id,u,v,length\n1,1,2,3\n2,2,3,4\nTotal,3,5,7\n", "line 4.*if it holds totals"),
    ],
)
def test_a_doubt_about_edges(text, doubt, tmp_path):
    with pytest.warns(mt.InputWarning, match=rf"graph\.txt.*{doubt}") as caught:
        read(tmp_path, text)
    assert len(caught) == 1 and caught[0].filename.endswith("support.py")


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("u,v,weight,length\na,b,2,2\n", 1),
        ("to_town,from_town,travel_time\na,b,2\n", 1),
        (",town_a,town_b,km\n0,a,b,2\n", 1),
        (",source,target\n0,a,b\n", 1),
        (",0,1,2\n0,5,6,3\n1,6,7,4\n", 2),
        ("0,1,2\na,b,3\n", 1),
        ("u,v,length,in_service\na,b,1,True\n", 1),
        ("u,v,weight\na,b,1\n# a,c,1\nb,c,2\n# a remark, with, commas\n", 2),
        ("#1,#2,1\n#2,#3,1\n#3,#4,1\n", 3),
        ("a,b,1\nc,d,1\nd,e,1\n", 3),
        ("1 2 5\n2 3 5\n3 4 5\n", 3),
        (f"{2**53},{2**53 + 1},1\n{2**53},a,1\n", 2),
        ('"from","to","km"\n"4","a","b",1\n"9","b","c",1\n', 2),
    ],
)
def test_no_doubt_about_edges(text, count, tmp_path):
    assert len(read(tmp_path, text).edges) == count


def clients(folder, text, **options):
    files = write(folder, PATH), write(folder, text, "list")
    return load_instance(files[0], 1, clients=files[1], **options).clients


@pytest.mark.parametrize(
    ("text", "rival", "vertices"),
    [
        ("Customer No;Junction\n1;5\n2;7\n", "Customer No", [5, 7]),
        ("id,location\n1,5\n2,7\n", "location", [1, 2]),
        ("customer_id,node_id\n1,N5\n2,N7\n", "node_id", [1, 2]),
        (",0\n5,1\n7,2\n", "", [1, 2]),
    ],
)
def test_a_second_column_of_vertices(text, rival, vertices, tmp_path):
    with pytest.warns(mt.InputWarning, match=f"but '{rival}'.*--client-column"):
        assert clients(tmp_path, text) == vertices


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("client,demand\n5,1\n7,2\n", None),
        ("id,node\n5,5\n7,7\n", None),
        ("customer,bus\nAda,5\nBo,7\n", None),
        ("client,facility,distance\n5,6,1\n7,6,1\n", None),
        (",demand\n5,1\n7,2\n", None),
        (",0\n0,5\n1,7\n", None),
        ("stop\n5\n7\n", None),
        ("5.0\n7.000e+00\n", None),
        ("Title\nid,where\n1,5\n2,7\n", "WHERE"),
        ("1,5\n2,7\n", "2"),
    ],
)
def test_a_plain_column_of_vertices(text, column, tmp_path):
    assert clients(tmp_path, text, client_column=column) == [5, 7]


def test_a_client_out_of_service(tmp_path):
    with pytest.warns(mt.InputWarning, match="list, line 3: 'in_service'"):
        clients(tmp_path, "bus,in_service\n5,True\n7,False\n")


def test_a_column_that_cannot_be_chosen(tmp_path):
    with pytest.raises(mt.InputError, match="no column 'bus', only 'id', 'node'"):
        clients(tmp_path, "id,node\n1,2\n", client_column="bus")
    with pytest.raises(mt.InputError, match="--clients: give that too"):
        load_instance(write(tmp_path, PATH), 1, client_column="bus")


def test_a_formatted_empty_cell_takes_no_room(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["a", "b", 3])
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))
    assert edges_of(mt.read_graph(tmp_path / "a.xlsx")) == edges(("a", "b", 3))


def test_the_examples_are_clean():
    graphs = [path for path in ROOT.glob("examples/*.csv") if "." not in path.stem]
    assert graphs and all(read_network(path).size for path in graphs)


@needs_shared
def test_the_public_networks_are_clean():
    for sites in SHARED.glob("suite/networks/*.sites.txt"):
        graph = sites.with_name(sites.name.replace(".sites.txt", ".csv"))
        assert load_instance(graph, 1, facilities=sites).facilities
