"""Long text is split by polars and short text by the `csv` module, and nobody can tell."""

import random

import polars as pl
import pytest

from msrdc_tab.base.errors import InputError
from msrdc_tab.reading.tables import delimited

CELLS = ["a", "007", "1.5", "Åre", "NA", "null", "'", "x y", " b ", "\u00a0c", "", "", "n#1", "a/b"]
ODD_LINES = ["", " ", "# note", "% note", '"a"', "a", "PK\x03\x04"]


def text_of(seed, separator):
    draw = random.Random(seed)
    cells = draw.sample(CELLS, draw.randint(2, 6))
    widths = draw.choices([2, 3, 4], [2, 12, 1], k=draw.randint(1, 6))
    lines = [separator.join(draw.choices(cells, k=width)) for width in widths]
    if draw.random() < 0.3:
        lines.insert(draw.randrange(len(lines) + 1), draw.choice(ODD_LINES))
    return "\n".join([separator.join("uvw"), "p" + separator + "q", *lines]) + draw.choice(
        ["", "\n"]
    )


def split(text, separator):
    try:
        frame, lines = delimited.split_columns(text, separator, 2, 3)
    except InputError as error:
        return str(error)
    return frame.schema, frame.rows(), lines.tolist()


@pytest.mark.parametrize("separator", ",;\t| ")
def test_both_ways_give_the_same_cells_lines_and_errors(separator, monkeypatch):
    texts = [text_of(seed, separator) for seed in range(400)]
    calls, read_csv = [], pl.read_csv
    monkeypatch.setattr(pl, "read_csv", lambda *a, **k: calls.append(a) or read_csv(*a, **k))
    by_csv = [split(text, separator) for text in texts]
    assert not calls
    monkeypatch.setattr(delimited, "_MANY_LINES", 0)
    for text, expected in zip(texts, by_csv, strict=True):
        assert split(text, separator) == expected, text
    assert len(calls) > 40
