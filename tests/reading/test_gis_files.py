"""Layers and tables as GIS and routing tools write them: the optimum, or a word."""

import csv
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from msrdc_tab.cli import main

FOLDER = Path(__file__).parent / "inputs/gis"
EXPECTED = list(csv.DictReader((FOLDER / "expected.csv").read_text("utf-8").splitlines()))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["arguments"])
def test_the_right_optimum_or_a_word(case, monkeypatch):
    monkeypatch.chdir(FOLDER)
    words = ["solve", *case["arguments"].split(), "--json"]
    done = CliRunner().invoke(main, words, catch_exceptions=False)
    if not (case["or_says"] and case["or_says"].lower() in done.stderr.lower()):
        assert json.loads(done.stdout)["cost"] == pytest.approx(float(case["optimum"]), rel=1e-5)
