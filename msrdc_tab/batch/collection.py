"""What a batch works through: named cases, each made ready only when its turn comes."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import cloudpickle
import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.labels import storable
from msrdc_tab.batch.fingerprint import fingerprint, tree_fingerprint
from msrdc_tab.batch.jobs import Job, Settings
from msrdc_tab.graph.given import check_decomposition
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.search.solving import tree_of

ByCase = Mapping[Any, Any] | Sequence[Any]
"""A value for each instance, by its name or in its order."""


@dataclass(frozen=True)
class Case:
    name: str
    prepare: Callable[[Settings], tuple[str, Job]]
    """From the batch's settings, a digest of the problem and its job. It may raise anything."""


@dataclass(frozen=True)
class Collection:
    cases: Callable[[], Iterator[Case]]
    count: int | None
    """None for a stream, which can be read only once."""
    columns: pl.DataFrame | None = None
    """`name`, and what else to carry into the results."""


def of_instances(
    instances: Iterable[Instance] | Mapping[Hashable, Instance],
    margins: ByCase | None = None,
    decompositions: ByCase | None = None,
) -> Collection:
    """Instances named by their keys or positions."""
    if not isinstance(instances, Iterable):
        raise InputError(
            f"instances has the type {type(instances).__name__}: "
            "give a list of instances, or a mapping from name to instance"
        )
    names = None
    if isinstance(instances, Sized):
        names = list(
            map(str, instances if isinstance(instances, Mapping) else range(len(instances)))
        )
        check_names(names, "instances")
    margin_of = _by_name(margins, names, "margin")
    tree_of = _by_name(decompositions, names, "decompositions")

    def cases() -> Iterator[Case]:
        named = instances.items() if isinstance(instances, Mapping) else enumerate(instances)
        for name, instance in named:
            own = margin_of.get(str(name)), tree_of.get(str(name))
            yield Case(storable(str(name)), partial(_prepare, instance, *own))

    return Collection(cases, None if names is None else len(names))


def check_names(names: Iterable[str], where: str) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"{where}: two cases have the name {name!r}. Give each its own")
        seen.add(name)


def _by_name(values: ByCase | None, names: list[str] | None, option: str) -> dict[str, Any]:
    """`names` is None for a stream, whose instances are named by their positions."""
    if values is None:
        return {}
    if isinstance(values, Mapping):
        by_name = {str(name): value for name, value in values.items()}
        if names is not None and (unknown := by_name.keys() - names):
            raise InputError(f"{option} names {min(unknown)!r}, but no instance has that name")
        return by_name
    if isinstance(values, str) or not isinstance(values, Sequence):
        raise InputError(
            f"{option} has the type {type(values).__name__}: "
            "give a list with one for each instance, or a mapping from their names"
        )
    if names is not None and len(names) != len(values):
        raise InputError(f"{option} has {len(values):,} items for {len(names):,} instances")
    return dict(zip(names or map(str, range(len(values))), values, strict=True))


def _prepare(
    instance: Instance, margin: float | None, tree: Any, settings: Settings
) -> tuple[str, Job]:
    network = indexed(instance).network
    if margin is not None:
        settings = replace(settings, margin=margin)
    tree = tree_of(network, tree)
    try:
        pickled = cloudpickle.dumps((instance, tree))
    except Exception as error:
        raise InputError(
            f"the instance cannot be sent to a worker ({error}): "
            "keep open files, locks and the like out of its cost and labels"
        ) from None
    key = f"{settings.prune}:{fingerprint(instance)}" if settings.is_kept else ""
    if settings.is_kept and tree is not None:
        key += f":{tree_fingerprint(check_decomposition(network, tree))}"
    return key, Job(pickled, settings)
