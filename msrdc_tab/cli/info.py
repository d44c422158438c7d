"""`msrdc-tab info`."""

from pathlib import Path
from typing import Any

import click

from msrdc_tab.cli import options, output
from msrdc_tab.cli.reading import plain_warnings


@click.command("info")
@click.argument("graph", type=options.FILE)
@options.reading_options
@options.td_option
@options.json_option
def command(graph: Path, td: Path | None, as_json: bool, **reading: Any) -> None:
    """Show the size and width of a network, without solving.

    With --td, checks that decomposition and shows its width.
    """
    from msrdc_tab.graph.summary import summarise
    from msrdc_tab.model.notebook import travel_text
    from msrdc_tab.readers import read_network

    with plain_warnings():
        network = read_network(graph, **reading)
    summary = summarise(network, td)
    weights, terminals = network.arcs[2], network.terminals
    span = [float(weights.min()), float(weights.max())] if len(weights) else []
    counts = {
        "vertices": network.size,
        "edges": len(network.weights),
        "components": summary.components,
        "clients": network.size if terminals is None else len(terminals),
    }
    if as_json:
        rest = {"lengths": span or None, "hops": network.counts_hops, "width": summary.width}
        if network.ways is not None:
            counts["arcs"] = len(weights)
        output.print_json(counts | rest)
        return
    facts = {name: f"{count:,}" for name, count in counts.items()}
    read = network.origin
    usual = "every vertex" if terminals is None else "those that the file names"
    facts["clients"] += f" ({read.get('clients', usual)})"
    if network.sites is not None:
        facts["facilities"] = f"{len(network.sites):,} ({read['facilities']})"
    if travel := travel_text(network):
        facts["travel"] = travel
    if "ends" in read:
        facts["ends"] = read["ends"]
    lengths = " to ".join(map(output.cell, span)) or "none"
    lengths += f" ({read['lengths']})" if "lengths" in read else ""
    facts["lengths"] = output.HOPS if network.counts_hops else lengths
    origin = f"of {td}, which is valid" if td else "found"
    facts["width"] = f"{summary.width} ({origin}; an upper bound on the treewidth)"
    if summary.width is None:
        facts["width"] = "unknown (the search for a decomposition ran out of time)"
    output.print_facts(facts)
