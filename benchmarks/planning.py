"""A planner's ordinary cases: people at points on streets, existing sites, and a few new ones.

    python benchmarks/planning.py [CITIES] [--limit 5] [--against CHECKOUT ...]

It prints the share of the people that is covered at some moments, and the most that can be. A
generated town always runs. CITIES is the folder of the public suite that holds Manhattan.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from cities import at
from timing import OURS, Row, Runner

MOMENTS = (0.5, 1, 2, 5, 30)
_SIDE, _DEGREES = 140, 0.0009
"""The town has so many crossings a side, which are this far apart: about 100 m."""


def town(folder: Path) -> Row:
    """Streets, 5,000 blocks of people around a few centres, and six stations."""
    from networks import saved, streets  # An earlier release, in a runner, lacks what this needs.

    random, network = np.random.default_rng(0), streets(_SIDE**2)
    crossings = np.union1d(network.tails, network.heads)
    centres = random.uniform(0.2, 0.8, (5, 2))[random.integers(5, size=5000)]
    places = {
        "nodes": np.transpose(np.divmod(crossings, _SIDE)) / _SIDE,
        "clients": random.normal(centres, 0.12).clip(0, 1),
        "existing": random.uniform(0.1, 0.9, (6, 2)),
    }
    row = {"graph": str(saved(network, folder / "town.csv"))}
    for role, place in places.items():
        frame = pl.DataFrame(place * _SIDE * _DEGREES, ["lon", "lat"], orient="row")
        if role == "nodes":
            frame = frame.with_columns(node=crossings)
        elif role == "clients":
            frame = frame.with_columns(population=random.integers(1, 400, len(frame)))
        frame.write_csv(folder / f"{role}.csv")
        row[role] = str(folder / f"{role}.csv")
    return row


def cases(scratch: Path, cities: Path | None) -> Iterator[Row]:
    common = {"scale": "0", "penalty_column": "population"}
    own = common | town(scratch)
    yield own | {"name": "town-k10", "k": "10", "max_radius": "2000"}
    few = pl.read_csv(own["clients"], n_rows=1200)
    few.write_csv(scratch / "few.csv")
    yield own | {
        "name": "town-few",
        "k": "9",
        "max_radius": "1200",
        "clients": str(scratch / "few.csv"),
    }
    yield own | {"name": "town-k60", "k": "60", "max_radius": "700"}
    if cities:
        files = {
            "graph": "manhattan.arcs.csv.gz",
            "nodes": "manhattan.nodes.csv.gz",
            "clients": "newyork.blocks.csv",
            "existing": "manhattan.stations.csv",
        }
        own = common | {role: str((cities / name).resolve()) for role, name in files.items()}
        own |= {"weight": "seconds", "travel": "from-facility"}
        yield own | {"name": "manhattan-k11", "k": "11", "max_radius": "240"}
        yield own | {"name": "manhattan-k30", "k": "30", "max_radius": "120"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cities", nargs="?", type=Path)
    parser.add_argument("--limit", type=float, default=5, help="seconds for each case")
    parser.add_argument("--against", nargs="+", type=Path, default=[], help="other checkouts")
    options = parser.parse_args()
    moments = [moment for moment in MOMENTS if moment < options.limit]
    print(f"People covered after {moments} s and at the end, and the most that can be:")
    with TemporaryDirectory() as scratch:
        for row in cases(Path(scratch), options.cities):
            people = pl.read_csv(row["clients"])["population"].sum()
            for checkout in None, *options.against:
                runner = Runner(OURS, checkout)
                timing = runner.time(Path(scratch), row, options.limit)
                runner.stop()
                left = [*(at(timing, t)[0] for t in moments), timing.cost, timing.lower_bound]
                print(
                    f"{row['name']:14} {checkout.name if checkout else OURS:10}",
                    *(f"{0 if cost is None else 1 - cost / people:7.2%}" for cost in left),
                    f"{timing.seconds:5.1f} s",
                    flush=True,
                )


if __name__ == "__main__":
    main()
