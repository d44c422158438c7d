"""Headless Chromium, for the tests, the benchmark and the screenshot of the explorer."""

import os
import shutil
from contextlib import contextmanager

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def chromium_path():
    """The program named by MSRDC_CHROMIUM, or else a Chromium on the PATH, or else None."""
    names = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
    found = map(shutil.which, names)
    return os.environ.get("MSRDC_CHROMIUM") or next(filter(None, found), None)


@contextmanager
def browser_tab(width=1280, height=800):
    """A tab that is cut off from the network."""
    from playwright.sync_api import sync_playwright

    if chromium_path() is None:
        raise SystemExit("Chromium was not found: install it, or name it in MSRDC_CHROMIUM")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)
        try:
            yield browser.new_page(viewport={"width": width, "height": height}, offline=True)
        finally:
            browser.close()


def painted(tab):
    """Waits until what was asked of the page is on the screen."""
    tab.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
