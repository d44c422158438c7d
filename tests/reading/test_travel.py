"""Travel times, one-way marks, huge lengths and lists of homes: the optimum, or a word."""

import csv
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from msrdc_tab.cli import main

FOLDER = Path(__file__).parent / "inputs/travel"
EXPECTED = list(csv.DictReader((FOLDER / "expected.csv").read_text("utf-8").splitlines()))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: f"{case['kind']} {case['arguments']}")
def test_the_right_optimum_or_a_word(case, monkeypatch, tmp_path):
    monkeypatch.chdir(FOLDER)
    words = [str(tmp_path / "out") if w == "OUT" else w for w in case["arguments"].split()]
    done = CliRunner().invoke(main, ["solve", *words, "--json"], catch_exceptions=False)
    if case["or_says"] and case["or_says"] in done.stderr:
        return
    result, optimum = json.loads(done.stdout), case["optimum"]
    expected = ("infeasible", None) if optimum == "infeasible" else ("optimal", float(optimum))
    assert (result["status"], result["cost"]) == expected
    assert "Warning" not in done.stderr
