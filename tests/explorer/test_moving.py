"""Getting about in the page: filters, steps, the address, the mouse and fingers."""

import pytest

from tests.browser import painted
from tests.tables.support import tables_of, village

pytestmark = pytest.mark.xdist_group("one_browser")


def test_a_slots_filter_takes_a_direction_a_whole_name_and_a_distance(page):
    tables = tables_of(village(["Hauptbahnhof", "1", "13", "up town", "a <= 2"]), "none")
    node = tables.nodes["rows"].arg_max()
    page.open(tables).go(node)
    rows = tables.show(node).rows
    names = [name for name in rows.columns if name.startswith("at ")]
    cells = rows[names[0]].to_list()
    starts = {"up": "up ", "Down": "down ", "NONE": "none", "down 1": "down 1 (", "up 1": "up 1 ("}
    starts |= {"down hauptbahnhof": "down Haupt", "up up town": "up up ", "up a <= 2": "up a <= 2"}
    for typed, start in (starts | {cells[-1]: cells[-1]}).items():
        page.filter(names[0], typed)
        assert page.column(names[0]) == [cell for cell in cells if cell.startswith(start)]
        assert "is off" not in page.text("count")
    for typed, reason in [
        ("down <= abc", '"abc" is not a number'),
        ("down <= 1,5", '"1,5" is not a number'),
        ("down Haupt", 'no vertex is called "Haupt"'),
    ]:
        page.filter(names[0], typed)
        assert reason in page.text("count")
        assert page.column(names[0]) == cells
    page.filter("any slot", "down")
    demanding = [row for row, *own in rows["row", *names].rows() if "down " in str(own)]
    assert page.column("row") == list(map(str, demanding))
    assert 0 < len(demanding) < len(cells)
    page.filter("result", "maybe")
    assert '"maybe" is neither yes nor no' in page.text("count")


def test_the_place_and_the_filters_outlast_going_back_and_a_reload(page, tables):
    page.open(tables).go(3)
    page.press("ArrowDown")
    page.tab.get_by_role("button", name="cost", exact=True).dblclick()
    page.filter("at b", "up <= 2")
    page.press("Enter")
    before = (page.place(), page.cells(), page.tab.url)
    assert page.column("cost") == ["9", "4"]
    for back in (lambda: page.press("b"), page.tab.go_back):
        page.press("ArrowRight")
        back()
        assert (page.place(), page.cells(), page.tab.url) == before
    page.tab.reload()
    assert (page.place(), page.cells(), page.tab.url) == before
    assert page.tab.get_by_label("Filter at b").input_value() == "up <= 2"
    steps = tables.trace()["node", "row"].rows()
    for address, node in [("node=5&picked=0&plan=with&sort=x", 5), ("node=99", -1), ("%", -1)]:
        page.tab.goto(f"{page.path.as_uri()}#{address}")
        assert page.place() == steps[node]


def test_keys_reach_the_largest_table_and_the_first_row_shown_and_keep_the_focus(page, tables):
    largest, count = tables.nodes["rows"].arg_max(), tables.nodes["rows"].max()
    page.open(tables).tab.hover("#tree", position=page.spot("tree", largest))
    assert page.tab.get_attribute("#tree", "title").endswith(f"}}, {count} rows")
    page.press("l")
    page.tab.get_by_role("button", name="cost", exact=True).dblclick()
    for row in page.column("row")[:2]:
        page.press("ArrowDown")
        assert page.place() == (largest, int(row))
    page.tab.focus("#origins button")
    while children := tables.nodes.filter(parent=page.place()[0])["node"].to_list():
        page.press("Enter")
        assert page.place()[0] in children
    assert page.tab.evaluate("document.activeElement.id") == "row-title"
    page.go(tables.root - 1)
    page.tab.press("#next", "Enter")
    painted(page.tab)
    assert page.tab.evaluate("[document.activeElement.id, byId('next').ariaDisabled]") == [
        "next",
        "true",
    ]


@pytest.mark.parametrize("width", [1280, 400])
def test_stepping_moves_neither_the_page_nor_its_buttons(page, tables, width):
    where = """[scrollY, ...[...document.querySelectorAll("nav button, #origins")]
        .flatMap(each => [each.getBoundingClientRect().x, each.getBoundingClientRect().y])]"""
    page.resize(width, 700).open(tables)
    for scrolled in (0, 500):
        page.press("Home")
        page.tab.evaluate(f"scrollTo(0, {scrolled})")
        before, box = page.tab.evaluate(where), page.tab.locator("#next").bounding_box()
        for node in range(1, tables.root + 1):
            page.tab.mouse.click(box["x"] + 5, box["y"] + 5)
            assert (page.place()[0], page.tab.evaluate(where)) == (node, before)


def test_a_double_click_resets_the_zoom_and_goes_nowhere(page, tables):
    page.open(tables)
    for canvas in ("tree", "network"):
        spot = page.spot(canvas, 3)
        page.tab.hover(f"#{canvas}", position=spot)
        page.tab.mouse.wheel(0, -300)
        page.tab.wait_for_function(f"() => {canvas}.zoom > 2")
        page.tab.dblclick(f"#{canvas}", position=spot)
        assert (page.place()[0], page.tab.evaluate(f"{canvas}.zoom")) == (tables.root, 1)
    assert page.tab.get_attribute("#back", "aria-disabled") == "true"


def test_two_fingers_zoom_a_picture_and_one_scrolls_the_page(page, tables):
    screen = page.tab.context.new_cdp_session(page.tab)

    def touch(*moments):
        for step, fingers in enumerate([*moments, []]):
            kind = "touchEnd" if not fingers else "touchMove" if step else "touchStart"
            points = [{"x": x, "y": y} for x, y in fingers]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        painted(page.tab)

    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})
    try:
        painted(page.resize(400, 700).open(tables).tab)
        touch(*([(200 - half, 220), (200 + half, 220)] for half in (30, 50, 70, 90)))
        assert page.tab.evaluate("[network.zoom, scrollY]") == pytest.approx([3, 0])
        before = page.spot("network", 1)
        touch(*([(200, y)] for y in (260, 230, 200, 170, 170)))
        assert page.tab.evaluate("scrollY") > 50
        assert page.spot("network", 1) == before
    finally:
        screen.detach()
