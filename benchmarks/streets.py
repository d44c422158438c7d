"""The time and memory to load large problems: `python benchmarks/streets.py [OTHER_CHECKOUT]`.

Each figure comes from a process of its own. With another checkout, the cases that it has options
for run there too. `--share 0.1` makes every input a tenth as large.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import polars as pl
import shapely

LOAD = """
import json, resource, sys, time, warnings
import msrdc_tab as mt
warnings.simplefilter("ignore")
load, start = mt.load_instance, time.perf_counter()
load(**json.loads(sys.argv[1]))
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
"""
PEOPLE = {"clients": "homes.csv", "penalty_column": "people"}
CASES = {
    "lines, GeoPackage": {"graph": "streets.gpkg"},
    "lines, GeoJSON": {"graph": "streets.geojson"},
    "lines and points": {"graph": "streets.gpkg", **PEOPLE},
    "with --join and --snap": {"graph": "streets.gpkg", **PEOPLE, "join": 1, "snap": "street"},
    "edges, nodes and points": {"graph": "edges.csv", "nodes": "nodes.csv", **PEOPLE},
    "edges and a list": {"graph": "edges.csv", "clients": "list.csv", "penalty_column": "people"},
    "--points": {"graph": "places.csv", "points": True, "max_radius": 1},
}
STEP = 0.001
"""The degrees between two corners of the grid of streets."""


def write_inputs(folder: Path, share: float) -> None:
    """500,000 bent lines, a million homes, and 100,000 places with 17.5 million pairs in reach."""
    random, side = np.random.default_rng(0), round(500 * share**0.5)
    grid = np.arange(side * side).reshape(side, side)
    corners = (
        np.column_stack(np.divmod(grid.ravel(), side)) + random.random((side**2, 2)) / 3
    ) * STEP
    tails = np.append(grid[:, :-1], grid[:-1])
    heads = np.append(grid[:, 1:], grid[1:])
    starts, ends = corners[tails], corners[heads]
    bends = (starts + ends) / 2 + random.normal(0, STEP / 20, starts.shape)
    ends[::50] += 1e-6  # Some ends miss their corner by 16 cm.
    lines = shapely.linestrings(np.stack([starts, bends, ends], axis=1))
    metres = (111_195 * shapely.length(lines)).round(1)
    layer = gpd.GeoDataFrame({"length": metres}, geometry=lines, crs=4326)
    for name in ("streets.gpkg", "streets.geojson"):
        layer.to_file(folder / name)
    pl.DataFrame({"u": tails, "v": heads, "weight": metres}).write_csv(folder / "edges.csv")
    pl.DataFrame(corners, ["lon", "lat"]).with_row_index("node").write_csv(folder / "nodes.csv")
    count = round(1_000_000 * share)
    people = pl.Series("people", random.integers(1, 9, count))
    homes = pl.DataFrame(random.random((count, 2)) * side * STEP, ["lon", "lat"])
    homes.with_row_index("id").with_columns(people).write_csv(folder / "homes.csv")
    listed = pl.DataFrame({"node": random.integers(0, side**2, count), "people": people})
    listed.head(count // 5).write_csv(folder / "list.csv")
    places = random.random((count // 10, 2)) * 0.378 * share**0.5
    pl.DataFrame(places, ["lon", "lat"]).write_csv(folder / "places.csv")


def measure(checkout: Path, folder: str, options: dict[str, object]) -> tuple[float, float] | None:
    """The seconds and gigabytes, or None if this checkout lacks an option."""
    done = subprocess.run(
        [sys.executable, "-c", LOAD, json.dumps(options | {"k": 5})],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
        capture_output=True,
        text=True,
    )
    if "unexpected keyword argument" in done.stderr:
        return None
    if done.returncode:
        sys.exit(done.stderr)
    seconds, gigabytes = map(float, done.stdout.split())
    return seconds, gigabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", nargs="?", type=Path)
    parser.add_argument("--share", type=float, default=1)
    given = parser.parse_args()
    checkouts = [Path(__file__).parents[1], *filter(None, [given.other])]
    print(f"{'':26}{'this checkout':>20}{'the other':>20}{'ratio':>8}")
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder), given.share)
        for name, options in CASES.items():
            found = list(filter(None, (measure(each, folder, options) for each in checkouts)))
            cells = "".join(f"{seconds:10.1f} s{size:5.1f} GB" for seconds, size in found)
            ratio = f"{found[0][0] / found[1][0]:8.2f}" if len(found) > 1 else ""
            print(f"{name:26}{cells}{ratio}", flush=True)


if __name__ == "__main__":
    main()
