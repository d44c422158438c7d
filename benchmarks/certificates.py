"""Solves each case with a certificate, checks that, and reports how much of the bound holds.

python benchmarks/certificates.py CASES.csv [--limit 30] [--only REGEX]
"""

import argparse
import csv
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from timing import instance_of

import msrdc_tab as mt


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", type=Path)
    parser.add_argument("--limit", type=float, default=30, help="seconds for each solve")
    parser.add_argument("--only", default="", help="the cases whose names match this")
    options = parser.parse_args()
    with options.cases.open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if re.search(options.only, row["name"])]
    full, shares, times = 0, [], []
    print(f"{'case':34} {'solved':10} {'checked':10}  solve s  check s      kB  checked/reported")
    for row in rows:
        instance = instance_of(options.cases.parent, row)
        with TemporaryDirectory() as folder:
            path, start = Path(folder, "proof.json"), perf_counter()
            solved = mt.solve(instance, time_limit=options.limit, certificate=path)
            middle, size = perf_counter(), path.stat().st_size / 1000
            checked = mt.check(instance, certificate=path)
        times.append(perf_counter() - middle)
        if checked.lower_bound > float(row.get("optimum") or row.get("best_known") or "inf"):
            raise SystemExit(f"{row['name']}: the checked bound {checked.lower_bound} is false")
        is_same = checked.lower_bound == solved.lower_bound
        shares.append(1 if is_same else checked.lower_bound / solved.lower_bound)
        full += checked.status != "limit"
        print(
            f"{row['name']:34} {solved.status:10} {checked.status:10} {middle - start:8.2f} "
            f"{times[-1]:8.2f} {size:7.1f}  {shares[-1]:.5f}",
            flush=True,
        )
    print(f"{full} of {len(rows)} check in full. The longest check took {max(times):.1f} s.")
    print(f"The least share of a reported bound that was checked is {min(shares):.5f}.")


if __name__ == "__main__":
    main()
