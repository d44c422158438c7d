"""What a batch costs and gains: against a plain loop, with a second worker, and in memory.

    python benchmarks/batch.py [--instances 1000] [--vertices 50] [--many 10000]

Times include starting the workers and writing the folder. Use an otherwise idle machine.
"""

import argparse
import math
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from tempfile import TemporaryDirectory
from time import perf_counter

import psutil

import msrdc_tab as mt


def generated(count: int, vertices: int) -> Iterator[mt.Instance]:
    for seed in range(count):
        graph = mt.generate.spanning_tree(vertices, loops=0.1, seed=seed)
        yield mt.Instance(graph, k=5, cost=mt.Power(alpha=2))


def batch_costs(instances: Iterable[mt.Instance], workers: int) -> list[float]:
    with TemporaryDirectory() as out:
        frame = mt.solve_many(instances, workers=workers, out=out)
    if set(frame["status"]) != {"optimal"}:
        raise SystemExit(f"not every instance was solved:\n{frame['status'].value_counts()}")
    return frame["cost"].to_list()


def compare_speeds(count: int, vertices: int) -> None:
    instances = list(generated(count, vertices))
    mt.solve(instances[0])  # The loop should not pay for imports.
    began = perf_counter()
    expected = [mt.solve(instance).cost for instance in instances]
    seconds = [perf_counter() - began]
    for workers in (1, 2):
        began = perf_counter()
        costs = batch_costs(instances, workers)
        seconds.append(perf_counter() - began)
        if not all(map(math.isclose, costs, expected)):
            raise SystemExit(f"{workers} workers found other costs than the plain loop")
    for name, taken in zip(("plain loop", "one worker", "two workers"), seconds, strict=True):
        print(f"{name:12}{taken:8.2f} s{taken / count * 1000:8.2f} ms an instance")
    loop, one, two = seconds
    print(f"one worker adds {(one - loop) / count * 1000:.2f} ms an instance to the loop")
    print(f"two workers have {one / two:.2f} times the throughput of one")


def peak_memory(count: int, vertices: int) -> int:
    """The largest resident size of this process during a batch that is fed by a generator."""
    process, over = psutil.Process(), threading.Event()
    peak = 0

    def sample() -> None:
        nonlocal peak
        while not over.wait(0.01):
            peak = max(peak, process.memory_info().rss)

    threading.Thread(target=sample, daemon=True).start()
    batch_costs(generated(count, vertices), workers=2)
    over.set()
    return max(peak, process.memory_info().rss)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--instances", type=int, default=1000)
    parser.add_argument("--vertices", type=int, default=50)
    parser.add_argument("--many", type=int, default=10_000, help="instances for the memory test")
    arguments = parser.parse_args()
    compare_speeds(arguments.instances, arguments.vertices)
    for count in (arguments.instances, arguments.many):
        # A new process each time, so that neither inherits the heap of an earlier run.
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            peak = fresh.submit(peak_memory, count, arguments.vertices).result()
        print(f"the parent's memory peaks at {peak / 1e6:.0f} MB with {count:,} instances")


if __name__ == "__main__":
    main()
