"""Telling the user what was read, and what was in doubt."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from msrdc_tab.base.errors import InputWarning
from msrdc_tab.cli.output import HOPS, printable

if TYPE_CHECKING:
    from msrdc_tab import Instance
    from msrdc_tab.base.network import Network


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Prints each `InputWarning` from inside at once, as one line on stderr."""
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
        if issubclass(category, InputWarning):
            click.echo(f"Warning: {printable(str(message))}", err=True)
        else:
            usual(message, category, *rest, **more)

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def instance_facts(instance: "Instance") -> dict[str, str | None]:
    """The lines of a summary that describe an instance and where its parts came from."""
    from msrdc_tab.model.instance import indexed
    from msrdc_tab.model.notebook import penalty_text, travel_text

    data = indexed(instance)
    network = data.network
    return {
        "network": _size(network),
        "problem": f"{len(data.clients):,} {'client' if len(data.clients) == 1 else 'clients'}, "
        f"{len(data.facilities):,} {'facility' if len(data.facilities) == 1 else 'facilities'}, "
        f"k = {data.k if data.has_limit else 'no limit'}",
        "penalty": penalty_text(data),
        "travel": travel_text(network),
        "ends": network.origin.get("ends"),
        "lengths": HOPS if network.counts_hops else network.origin.get("lengths"),
        **{
            role: network.origin.get(role) for role in ("clients", "facilities", "existing", "plan")
        },
    }


def _size(network: "Network") -> str:
    from scipy.sparse.csgraph import connected_components

    from msrdc_tab.geo.sphere import STRAIGHT

    if network.origin.get("lengths") == STRAIGHT:
        return f"none: {len(network.weights):,} pairs of points within reach"
    parts = connected_components(network.adjacency(), directed=False)[0] if network.size else 0
    size = f"{network.size:,} vertices, {len(network.weights):,} edges"
    return size + (f", {parts:,} components" if parts > 1 else "")


def note_hops(instance: "Instance") -> None:
    """Says on stderr that lengths are hops, for output that has no place to say it."""
    from msrdc_tab.model.instance import indexed

    if indexed(instance).network.counts_hops:
        click.echo(f"Lengths are {HOPS}.", err=True)
