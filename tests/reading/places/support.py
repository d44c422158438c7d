"""A street of five vertices 0.01 degrees apart, its people, and ways to run a command on them."""

import json
import math
from pathlib import Path

from click.testing import CliRunner

from msrdc_tab.cli import main

FILES = {
    "street.csv": "u,v,weight\n1,2,700\n2,3,700\n3,4,700\n4,5,700\n",
    "nodes.csv": "node,lon,lat\n" + "".join(f"{v},7.0{v},50\n" for v in range(1, 6)),
    "people.csv": (
        "id,lon,lat,people,code\n"
        "5,7.0101,50.0001,30,007\n"
        "4,7.0099,50.0002,30,1.10\n"
        "3,7.0301,50,5,=A1\n"
        "2,7.05,50.001,40,São João\n"
    ),
}
STREET = "street.csv --nodes nodes.csv"
MOST = "--clients people.csv --penalty-column people --scale 0 --max-radius 700"


def write(**files):
    for name, text in files.items():
        Path(name.replace("_", ".")).write_text(text, encoding="utf-8")


def run(words):
    return CliRunner().invoke(main, words.split(), catch_exceptions=False)


def solved(words):
    done = run(f"solve --json {words}")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def refusal(words):
    done = run(f"solve {words}")
    assert done.exit_code == 2, done.output
    return done.stderr


def great_circle(one, other):
    """In kilometres, by Vincenty's formula for a sphere, which the package does not use."""
    (a, p), (b, q) = map(math.radians, one), map(math.radians, other)
    east = math.cos(q) * math.sin(b - a)
    north = math.cos(p) * math.sin(q) - math.sin(p) * math.cos(q) * math.cos(b - a)
    up = math.sin(p) * math.sin(q) + math.cos(p) * math.cos(q) * math.cos(b - a)
    return 6371.0088 * math.atan2(math.hypot(east, north), up)
