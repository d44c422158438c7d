"""Lists of clients and facilities, and tables of costs."""

import polars as pl
import pytest

import msrdc_tab as mt
from msrdc_tab import load_instance
from tests.reading.support import write

pytestmark = pytest.mark.filterwarnings("ignore::msrdc_tab.InputWarning")

GRAPH = 'u,v,weight\nBad Ems,"Köln, Süd",1\nBad Ems,007,2\n007,7,3\n7,id,4\n'


def load(folder, text, role="facilities", graph=GRAPH, **options):
    return load_instance(write(folder, graph), 2, **{role: write(folder, text, "list")}, **options)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("Bad Ems\r\n\r\n Köln, Süd \r\n", ["Bad Ems", "Köln, Süd"]),
        ('Client\n"Köln, Süd"\n"007"\n'.encode("utf-16"), ["Köln, Süd", "007"]),
        ("Our customers\n\nnode_id\n7\n7\n", ["7"]),
        ("# chosen\nid\n7\n", ["7", "id"]),
        ("row;client;demand\n7;Bad Ems;5\n8;007;6\n", ["Bad Ems", "007"]),
        ("town,people\nBad Ems,9000\n", ["Bad Ems"]),
        ("Ko\u0308ln, Su\u0308d\n", ["Köln, Süd"]),
        ("007,,\n7,,\n", ["007", "7"]),
        ("007 7\n", ["007", "7"]),
    ],
)
def test_spellings_of_a_list(text, labels, tmp_path):
    assert load(tmp_path, text, "clients").clients == labels


def test_integer_labels_and_parquet(tmp_path):
    pl.DataFrame({"any": [3, 1]}).write_parquet(tmp_path / "sites")
    for data in ("3\n1\n", (tmp_path / "sites").read_bytes()):
        assert load(tmp_path, data, "existing", "1 2\n2 3\n").existing == [1, 3]


def test_a_table_of_costs_falls_back_on_the_options(tmp_path):
    text = "Facility;Fixed;alpha;Max radius\n7;2,5;;\n007;;3;8\n"
    instance = load(tmp_path, text, alpha=2, fixed=1, scale=4, max_radius=9)
    assert instance.cost == {"7": mt.Power(2, 2.5, 4), "007": mt.Power(3, 1, 4)}
    assert instance.max_radius == {"7": 9, "007": 8}


def test_stored_costs_ignore_the_decimal_mark(tmp_path):
    pl.DataFrame({"site": ["7"], "opening_cost": [1.234]}).write_parquet(tmp_path / "sites")
    instance = load(tmp_path, (tmp_path / "sites").read_bytes(), decimal=",")
    assert instance.cost == {"7": mt.Power(fixed=1.234)}


def test_the_balls_of_a_solution_are_a_list_of_facilities(tmp_path):
    assert load(tmp_path, "facility,radius,cost\n7,3,9\n", "existing").existing == ["7"]


def test_two_tables_must_agree(tmp_path):
    existing = write(tmp_path, "site,fixed\n7,2\n", "existing")
    with pytest.raises(mt.InputError, match="'7' is 1 in --facilities but 2 in --existing"):
        load(tmp_path, "site,fixed\n7,1\n", existing=existing)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no vertices"),
        ("Bad Emz\n7\n007\n", "line 1.*no vertex 'Bad Emz'"),
        ("7\n\n07\n", "line 3.*no vertex '07'"),
        ("7,007\n007,7\n", "unclear which"),
        ("7,5\n007,6\n", "line 1.*add a header"),
        ("site,fixed\n7,-1\n", "line 2.*fixed is '-1'"),
        ("site,fixed\n7,1,5\n", "line 2.*3 fields"),
        ("site;fixed;alpha\n7;1.250;1,5\n", "line 2.*may be 1.25 or 1250"),
        ("site,fixed\n7,1\n7,2\n", "line 3.*also on line 2"),
    ],
)
def test_errors_name_file_line_and_cause(text, cause, tmp_path):
    with pytest.raises(mt.InputError, match=f"list.*{cause}"):
        load(tmp_path, text)


@pytest.mark.parametrize("name", ["cost", "fixd"])
def test_a_column_that_looks_like_a_cost_is_not_passed_over_in_silence(name, tmp_path):
    with pytest.warns(mt.InputWarning, match=f"'{name}' is kept in the results, but sets no cost"):
        load(tmp_path, f"site,{name}\n7,100\n")
