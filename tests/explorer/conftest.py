"""One tab of real Chromium for all tests of the page."""

import os
import re
from importlib.util import find_spec

import pytest

from tests.browser import browser_tab, chromium_path, painted
from tests.tables.support import manual_tables


class Page:
    def __init__(self, tab, path):
        self.tab, self.path = tab, path

    def open(self, tables, **options):
        tables.write_html(self.path, **options)
        self.tab.goto(self.path.as_uri())
        return self

    def text(self, name):
        return self.tab.text_content(f"#{name}")

    def press(self, *keys):
        for key in keys:
            self.tab.keyboard.press(key)

    def go(self, node):
        self.tab.fill("#node-number", str(node))
        self.press("Enter")

    def place(self):
        """The picked node and row."""
        return tuple(int(re.search(r"\d+", self.text(f"{x}-title"))[0]) for x in ("node", "row"))

    def cells(self):
        read = "lines => lines.map(line => [...line.cells].map(cell => cell.textContent))"
        return self.tab.eval_on_selector_all("#body tr", read)

    def spot(self, canvas, point):
        painted(self.tab)
        return self.tab.evaluate(f"({{x: {canvas}.x[{point}], y: {canvas}.y[{point}]}})")

    def colour(self, vertex):
        pixel = "({x, y}) => [...network.pen.getImageData(x, y, 1, 1).data].slice(0, 3)"
        return self.tab.evaluate(pixel, self.spot("network", vertex))

    def column(self, name):
        place = self.tab.locator("th button").all_text_contents().index(name)
        return [row[place] for row in self.cells()]

    def filter(self, name, typed):
        self.tab.get_by_label(f"Filter {name},").fill(typed)

    def resize(self, width, height=800):
        self.tab.set_viewport_size({"width": width, "height": height})
        return self


@pytest.fixture(scope="package")
def browser():
    if not (os.environ.get("MSRDC_CHROMIUM") or (chromium_path() and find_spec("playwright"))):
        pytest.skip("these tests need Chromium on the PATH (or in MSRDC_CHROMIUM), and playwright")
    faults = []
    with browser_tab() as tab:
        tab.set_default_timeout(20_000)
        tab.on("pageerror", faults.append)
        tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
        tab.on("request", lambda asked: asked.is_navigation_request() or faults.append(asked.url))
        yield tab, faults


@pytest.fixture
def page(browser, tmp_path):
    """Every test also shows that the page raises no error and loads nothing."""
    tab, faults = browser
    faults.clear()
    yield Page(tab, tmp_path / "tables.html").resize(1280)
    painted(tab)
    assert faults == []


@pytest.fixture(scope="package")
def tables():
    return manual_tables()
