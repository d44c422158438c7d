"""Generated instances as a folder that the batch command reads."""

import filecmp
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.network import Network
from msrdc_tab.base.paths import is_device
from msrdc_tab.model.costs import Power
from msrdc_tab.model.instance import Instance, indexed

CASES = "cases.csv"


def write_family(
    out: Path, networks: Iterable[tuple[str, Network]], ks: Sequence[int], alphas: Sequence[float]
) -> int:
    """Writes each named network with a case for every k and alpha, and counts the cases."""
    for alpha in alphas:
        Power(alpha)
    cases = []
    with _adding_to(out) as draft:
        for name, network in networks:
            _write_edges(draft / f"{name}.csv", network)
            cases += [
                (f"{name}-k{k}-alpha{alpha:.15g}", f"{name}.csv", k, f"{alpha:.15g}")
                for k, alpha in product(ks, alphas)
            ]
        _write(draft / CASES, pl.DataFrame(cases, ["name", "graph", "k", "alpha"], orient="row"))
    return len(cases)


def write_formulas(out: Path, instances: Iterable[tuple[str, Instance]]) -> int:
    """Writes each named `from_3sat` instance, with the `threshold` 2^n - 1 beside its case."""
    cases = []
    with _adding_to(out) as draft:
        for name, instance in instances:
            stem = f"_{name}" if is_device(name) else name
            graph, literals = f"{stem}.edges.csv", f"{stem}.literals.txt"
            if (draft / graph).exists():
                raise InputError(f"two formulas have the name {name!r}: rename one of the files")
            _write_edges(draft / graph, indexed(instance).network)
            (draft / literals).write_text("".join(f"{label}\n" for label in instance.existing))
            cases.append((name, graph, instance.k, literals, literals, 2 ** (instance.k // 2) - 1))
        columns = ["name", "graph", "k", "facilities", "existing", "threshold"]
        _write(draft / CASES, pl.DataFrame(cases, columns, orient="row"))
    return len(cases)


def _write_edges(path: Path, network: Network) -> None:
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
    _write(path, edges)


def _write(path: Path, frame: pl.DataFrame) -> None:
    # Given the path, polars would take one such as "file:x" for an address.
    with path.open("wb") as file:
        frame.write_csv(file)


@contextmanager
def _adding_to(out: Path) -> Iterator[Path]:
    """A folder for drafts. They move to `out` at the end, unless one would change a file there."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".draft-", dir=out) as folder:
            yield Path(folder)
            # The cases file comes last, so it never names a file that is not there yet.
            drafts = sorted(Path(folder).iterdir(), key=lambda draft: draft.name == CASES)
            taken = {draft for draft in drafts if os.path.lexists(out / draft.name)}
            for draft in sorted(taken):
                if not filecmp.cmp(draft, out / draft.name, shallow=False):
                    raise InputError(
                        f"{out / draft.name} exists with other content: "
                        "use another folder, or delete the file"
                    )
            for draft in drafts:
                if draft not in taken:
                    draft.rename(out / draft.name)
    except OSError as error:
        raise InputError(f"cannot write to {out}: {error.strerror or error}") from None
