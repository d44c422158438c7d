"""What a batch works through: named cases, each made ready only when its turn comes."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass
from functools import partial

import cloudpickle
import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.labels import storable
from msrdc_tab.batch.fingerprint import fingerprint
from msrdc_tab.batch.jobs import Job, Settings
from msrdc_tab.model.instance import Instance, indexed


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
    instances: Iterable[Instance] | Mapping[Hashable, Instance], *, keyed: bool
) -> Collection:
    """Instances named by their keys or positions. Only a batch that is kept needs them `keyed`."""
    if not isinstance(instances, Iterable):
        raise InputError(
            f"instances has the type {type(instances).__name__}: "
            "give a list of instances, or a mapping from name to instance"
        )
    if isinstance(instances, Mapping):
        check_names(map(str, instances), "instances")

    def cases() -> Iterator[Case]:
        named = instances.items() if isinstance(instances, Mapping) else enumerate(instances)
        for name, instance in named:
            yield Case(storable(str(name)), partial(_prepare, instance, keyed))

    return Collection(cases, len(instances) if isinstance(instances, Sized) else None)


def check_names(names: Iterable[str], where: str) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"{where}: two cases have the name {name!r}. Give each its own")
        seen.add(name)


def _prepare(instance: Instance, keyed: bool, settings: Settings) -> tuple[str, Job]:
    indexed(instance)
    try:
        pickled = cloudpickle.dumps(instance)
    except Exception as error:
        raise InputError(
            f"the instance cannot be sent to a worker ({error}): "
            "keep open files, locks and the like out of its cost and labels"
        ) from None
    return f"{settings.prune}:{fingerprint(instance)}" if keyed else "", Job(pickled, settings)
