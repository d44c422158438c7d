"""Times `alternatives` on each case, beside a new solve for each site, and checks the figures.

    python benchmarks/alternatives.py CASES.csv [--margins 0 0.02] [--limit 15] [--sample 3]

A sample of sites stands for all. Use an otherwise idle machine.
"""

import argparse
import csv
import math
import random
import re
from pathlib import Path
from statistics import fmean, geometric_mean, median
from time import perf_counter

from timing import EXAMPLES, Row, Runner, instance_of

import msrdc_tab as mt

MEMORY = 4e9


def by_solving(instance: mt.Instance, found: mt.Alternatives, sample: int) -> tuple[float, float]:
    """The seconds that `solve` takes for all sites: for both costs of each, and for only the one
    that is not simply the optimum."""
    graph, chosen = instance.graph, set(found.result.balls["facility"])
    sites = found.sites.rows()
    both, other = [], []
    for site, *figures in random.Random(0).sample(sites, min(sample, len(sites))):
        rest = [own for own in instance.facilities if own != site]
        seconds = []
        for figure, existing in zip(figures, ([site], []), strict=True):
            changed = mt.Instance(
                graph, instance.k, instance.clients, rest, instance.cost, existing=existing
            )
            start = perf_counter()
            cost = mt.solve(changed).cost
            seconds.append(perf_counter() - start)
            is_above = cost is None or cost > found.target
            if (figure is None) != is_above or not (is_above or math.isclose(figure, cost)):
                raise SystemExit(f"site {site}: alternatives says {figure}, and solve {cost}")
        both.append(sum(seconds))
        other.append(seconds[site in chosen])
    return len(sites) * fmean(both), len(sites) * fmean(other)


def measure(folder: Path, row: Row, options: argparse.Namespace, milp: Runner) -> dict[str, float]:
    instance, record = instance_of(folder, row), {}
    for margin in options.margins:
        start = perf_counter()
        found = mt.alternatives(instance, margin, options.limit, MEMORY)
        if found.margin == margin:
            record[f"margin {margin:.1%}"] = seconds = perf_counter() - start
        if row.get("optimum") and found.margin is not None:
            assert math.isclose(found.result.cost, float(row["optimum"]))
    if found.margin == margin and options.sample:
        both, one = by_solving(instance, found, options.sample)
        once = milp.time(folder, row, options.milp_limit).seconds
        record["solve, both costs of each site"] = both / seconds
        record["solve, once for each site"] = one / seconds
        record["priced, once for each site"] = found.sites.height * once / seconds
    return record


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", type=Path)
    parser.add_argument("--margins", type=float, nargs="+", default=[0, 0.02])
    parser.add_argument("--limit", type=float, default=15, help="seconds for a case")
    parser.add_argument("--sample", type=int, default=3, help="sites to solve, at the last margin")
    parser.add_argument("--milp-limit", type=float, default=3, help="seconds for the MILP")
    parser.add_argument("--only", default="", help="take the cases whose name has this pattern")
    options = parser.parse_args()
    with options.cases.open(newline="") as lines:
        rows = [row for row in csv.DictReader(lines) if re.search(options.only, row["name"])]
    mt.alternatives(mt.load_instance(EXAMPLES / "surfnet.csv", 5))  # Imports are not timed.
    milp, records = Runner("priced"), []
    for row in rows:
        records.append(measure(options.cases.parent, row, options, milp))
        print(f"{row['name']:34}", *(f"{n}: {v:.3g};" for n, v in records[-1].items()), flush=True)
    milp.stop()
    for name in dict.fromkeys(name for record in records for name in record):
        values = [record[name] for record in records if name in record]
        if name.startswith("margin"):
            print(f"{name}: {len(values)} of {len(rows)} completed, median {median(values):.2f} s")
        else:
            print(f"{geometric_mean(values):.1f} times as fast as {name}")


if __name__ == "__main__":
    main()
