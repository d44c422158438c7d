"""Generated instances as a folder that the batch command reads."""

import filecmp
import inspect
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path

import numpy as np
import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.network import Network
from msrdc_tab.base.paths import is_device
from msrdc_tab.base.writing import blaming, drafting
from msrdc_tab.generate import networks
from msrdc_tab.model.costs import Power
from msrdc_tab.model.instance import Instance, indexed

CASES = "cases.csv"
_QUESTION = ("name", "graph", "k", "alpha")


def write_family(
    out: Path,
    family: str,
    sweeps: Mapping[str, Sequence[float]],
    seeds: Sequence[int],
    ks: Sequence[int],
    alphas: Sequence[float],
) -> int:
    """Writes a network for each combination of the family's arguments and each seed, with a case
    for every k and alpha. Counts the cases."""
    for alpha in alphas:
        Power(alpha)
    build = getattr(networks, family)
    arguments = [name for name in inspect.signature(build).parameters if name in sweeps]
    swept = [name for name in arguments if len(sweeps[name]) > 1]
    cases = []

    def files() -> Iterator[tuple[str, bytes]]:
        for *values, seed in product(*(sweeps[name] for name in arguments), seeds):
            shape = dict(zip(arguments, values, strict=True))
            stem = "-".join([family, *(f"{name}{shape[name]}" for name in swept), str(seed)])
            graph = f"{stem}.csv"
            yield graph, _edge_list(build(**shape, seed=seed))
            for k, alpha in product(ks, (f"{alpha:.15g}" for alpha in alphas)):
                cases.append((f"{stem}-k{k}-alpha{alpha}", graph, k, alpha, *values, str(seed)))
        frame = pl.DataFrame(cases, [*_QUESTION, *arguments, "seed"], orient="row")
        # Earlier releases wrote no arguments, and a command may run again on their folders.
        earlier = _csv(frame.select(_QUESTION))
        is_earlier = (out / CASES).is_file() and (out / CASES).read_bytes() == earlier
        yield CASES, earlier if is_earlier else _csv(frame)

    _add(out, files())
    return len(cases)


def write_formulas(out: Path, instances: Iterable[tuple[str, Instance]]) -> int:
    """Writes each named `from_3sat` instance, with the `threshold` 2^n - 1 beside its case."""
    cases = {}

    def files() -> Iterator[tuple[str, bytes]]:
        for name, instance in instances:
            stem = f"_{name}" if is_device(name) else name
            graph, literals = f"{stem}.edges.csv", f"{stem}.literals.txt"
            if stem in cases:
                raise InputError(f"two formulas have the name {name!r}: rename one of the files")
            yield graph, _edge_list(indexed(instance).network)
            yield literals, "".join(f"{label}\n" for label in instance.existing).encode()
            cases[stem] = (name, graph, instance.k, literals, literals, 2 ** (instance.k // 2) - 1)
        columns = ["name", "graph", "k", "facilities", "existing", "threshold"]
        yield CASES, _csv(pl.DataFrame(list(cases.values()), columns, orient="row"))

    _add(out, files())
    return len(cases)


def _edge_list(network: Network) -> bytes:
    # An edge list can name a vertex with no edges only by a loop.
    degrees = np.bincount(np.concatenate([network.tails, network.heads]), minlength=network.size)
    lonely = np.flatnonzero(degrees == 0)
    edges = pl.DataFrame(
        [
            network.column("u", np.concatenate([network.tails, lonely])),
            network.column("v", np.concatenate([network.heads, lonely])),
            pl.Series("weight", np.append(network.weights, np.zeros(len(lonely))), pl.Int64),
        ]
    )
    return _csv(edges)


def _csv(frame: pl.DataFrame) -> bytes:
    return frame.write_csv().encode()


def _add(out: Path, files: Iterable[tuple[str, bytes]]) -> None:
    """Adds all the files to the folder, or none if one would change a file there."""
    with blaming(out), drafting(out) as draft:
        new = []
        for name, content in files:
            drafted = draft.write(name, content)
            if not os.path.lexists(out / name):
                new.append(name)
            elif not filecmp.cmp(drafted, out / name, shallow=False):
                raise InputError(
                    f"{out / name} exists with other content: "
                    "use another folder, or delete the file"
                )
        draft.commit(new)
