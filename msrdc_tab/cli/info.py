"""`msrdc-tab info`."""

import sys
from pathlib import Path
from typing import Any

import click

from msrdc_tab.cli import options, output
from msrdc_tab.cli.reading import origin_facts, plain_warnings


@click.command("info")
@options.instance_options
@options.td_option
@options.json_option
def command(td: Path | None, as_json: bool, **problem: Any) -> None:
    """Show how a problem is read, and the size and width of its network, without solving.

    With --td, checks that decomposition and shows its width.
    """
    from msrdc_tab.graph.summary import summarise
    from msrdc_tab.model.instance import indexed
    from msrdc_tab.model.loading import load_instance
    from msrdc_tab.model.notebook import travel_text

    if problem["k"] is None and problem["new"] is None:
        problem["k"] = sys.maxsize  # Nothing is solved, so no limit is needed.
    with plain_warnings():
        data = indexed(load_instance(**problem))
    network = data.network
    summary = summarise(network, td)
    weights, terminals = network.arcs[2], network.terminals
    span = [float(weights.min()), float(weights.max())] if len(weights) else []
    counts = {
        "vertices": network.size,
        "edges": len(network.weights),
        "components": summary.components,
        "clients": len(data.clients),
    }
    told = origin_facts(network)
    if as_json:
        rest = {"lengths": span or None, "hops": network.counts_hops, "width": summary.width}
        if network.ways is not None:
            counts["arcs"] = len(weights)
        said = {name: told[name] for name in ("layer", "encoding", "joins", "unused") if told[name]}
        output.print_json(counts | rest | said)
        return
    facts: dict[str, str | None] = {name: f"{count:,}" for name, count in counts.items()}
    usual = "every vertex" if terminals is None else "those that the file names"
    facts["clients"] = f"{len(data.clients):,} ({told.pop('clients') or usual})"
    for role, vertices in (("facilities", data.facilities), ("existing", data.existing)):
        facts[role] = told[role] and f"{len(vertices):,} ({told[role]})"
        del told[role]
    facts["travel"] = travel_text(network)
    if not network.counts_hops:
        lengths = " to ".join(map(output.cell, span)) or "none"
        told["lengths"] = f"{lengths} ({told['lengths']})" if told["lengths"] else lengths
    facts |= told
    origin = f"of {td}, which is valid" if td else "found"
    facts["width"] = f"{summary.width} ({origin}; an upper bound on the treewidth)"
    if summary.width is None:
        facts["width"] = "unknown (the search for a decomposition ran out of time)"
    output.print_facts(facts)
