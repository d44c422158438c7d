"""Telling the user what was read, and what was in doubt."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from msrdc_tab.base.errors import InputWarning, listing
from msrdc_tab.cli.output import HOPS, printable

if TYPE_CHECKING:
    from msrdc_tab import Instance
    from msrdc_tab.base.network import Network
    from msrdc_tab.base.places import Source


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


def with_plan_sites(problem: dict[str, Any], plan: Path | None) -> dict[str, Any]:
    """The problem in which the points of a plan are snapped as its options say."""
    from msrdc_tab.reading.members.placing import loose_sites
    from msrdc_tab.reading.options import Reading, Snapping

    is_plain = all(problem[name] == value for name, value in asdict(Snapping()).items())
    if is_plain or problem["facilities"] or plan is None or plan.is_dir():
        return problem
    reading = Reading(**{name: problem[name] for name in ("decimal", "encoding", "layer")})
    return problem | {"facilities": loose_sites(plan, reading)}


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
        **origin_facts(network),
    }


def origin_facts(network: "Network") -> dict[str, str | None]:
    """Where each part of a network was read from, and what was left unread."""
    origin = network.origin

    def each(told: Callable[["Source"], str | None]) -> str | None:
        texts = {role: text for role, source in origin.sources.items() if (text := told(source))}
        said = (text if role == "graph" else f"{text} ({role})" for role, text in texts.items())
        return "; ".join(said) or None

    return {
        "layer": each(lambda source: source.layer and repr(source.layer)),
        "encoding": each(lambda source: source.encoding),
        "ends": origin.ends,
        "lengths": HOPS if network.counts_hops else origin.lengths,
        "directions": origin.directions,
        "joins": origin.joins,
        **{role: origin.roles.get(role) for role in ("clients", "facilities", "existing", "plan")},
        "unused": each(lambda source: listing(source.unused, 12)),
    }


def _size(network: "Network") -> str:
    if network.origin.is_straight:
        return f"none: {len(network.weights):,} pairs of points within reach"
    from scipy.sparse.csgraph import connected_components

    parts = connected_components(network.adjacency(), directed=False)[0] if network.size else 0
    size = f"{network.size:,} vertices, {len(network.weights):,} edges"
    return size + (f", {parts:,} components" if parts > 1 else "")


def note_hops(instance: "Instance") -> None:
    """Says on stderr that lengths are hops, for output that has no place to say it."""
    from msrdc_tab.model.instance import indexed

    if indexed(instance).network.counts_hops:
        click.echo(f"Lengths are {HOPS}.", err=True)
