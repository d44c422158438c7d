"""What a reader must be told so that a set of tables does not mislead."""

from collections.abc import Mapping

import polars as pl

from msrdc_tab.tables.manifest import Manifest

_WHOLE = "solve with --prune dominance (prune='dominance' in Python), which suits small networks"


def notes_on(manifest: Manifest, frames: Mapping[str, pl.DataFrame]) -> list[str]:
    """A few sentences for each thing that the tables lack."""
    nodes, result = frames["nodes"], manifest["result"]
    if nodes.is_empty():
        return [_why_none(manifest)]
    notes = []
    if "margin" in manifest:
        target = manifest["margin"]["target"]
        notes.append(
            f"These tables hold the rows that lie on a plan of cost {target:.15g} or less."
        )
    elif manifest["prune"] == "bounds":
        notes.append(_on_bounds(frames["vertices"]))
    if manifest.get("rounded"):
        notes.append(
            "Some lengths or costs are too large to be added exactly beside the others, so the "
            "solver lowered them. Distances are shown as given, but the cost of a row may be too "
            "low, and only the result's row can be proved."
        )
    if "dropped_own" in nodes.columns and (own := nodes["dropped_own"].sum()):
        notes.append(f"The tables lack {own:,} rows that keep_rows dropped, so no row is proved.")
    if manifest["partial"] and result["status"] == "limit":
        notes.append(
            f"The tables are partial, since the run stopped early ({result['reason']}). "
            f"Of {nodes.height:,} tables it finished {nodes['rows'].count():,}, "
            "and no row is proved."
        )
    if result["status"] == "infeasible":
        notes.append(f"The trace is empty, since there is no solution: {result['reason']}.")
    elif frames["trace"].is_empty():
        notes.append("The trace is empty, since no row of the root stands for the result.")
    return notes


def _why_none(manifest: Manifest) -> str:
    status, reason = manifest["result"]["status"], manifest["result"]["reason"]
    if status == "limit":
        return f"There are no tables, since the run stopped before it began any ({reason})."
    found = f"there is no solution: {reason}" if status == "infeasible" else "its result is optimal"
    why = f"There are no tables, since the run needed none to prove that {found}."
    return f"{why} To get tables, {_WHOLE}." if manifest["prune"] == "bounds" else why


def _on_bounds(vertices: pl.DataFrame) -> str:
    working, clients = vertices["working_client"].sum(), vertices["client"].sum()
    cover = (
        f"cover only {working:,} of the {clients:,} clients (the working clients), and "
        if working != clients
        else ""
    )
    return (
        f"These tables {cover}hold only the rows that the bounds could not rule out. "
        "A row of the root is proved only if it stands for an optimal result. "
        f"For full tables, {_WHOLE}."
    )
