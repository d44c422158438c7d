"""Clients and facilities on a network, in whatever form they come."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.errors import InputError, ignore_warnings, naming, warn
from msrdc_tab.base.network import Network
from msrdc_tab.reading.members.members import Members, read_members, with_terms
from msrdc_tab.reading.members.saved import is_own_output, part_of_map
from msrdc_tab.reading.members.totals import Totals, with_totals
from msrdc_tab.reading.options import Reading, Snapping, Stated
from msrdc_tab.reading.places.attaching import attached
from msrdc_tab.reading.places.points import (
    coordinate_header,
    id_column,
    located_table,
    points_of,
    row_name,
)
from msrdc_tab.reading.places.segments import Feet
from msrdc_tab.reading.places.snapping import Found, Snapper
from msrdc_tab.reading.sphere import distance_text
from msrdc_tab.reading.tables.opening import name_of, open_table


def on_network(
    network: Network, sources: Mapping[str, Any], stated: Stated
) -> tuple[Network, dict[str, Totals]]:
    """The totals of each role's file or frame, and the network that holds and remembers them."""
    groups = {}
    for role, source in sources.items():
        with naming(name_of(source, role)):
            groups[role] = with_terms(read_members(network, source, role, stated), stated)
    if points := [m for m in groups.values() if m.degrees is not None and len(m.degrees)]:
        network, snapped = _snapped(network, points, stated.snapping)
        groups |= {members.role: members for members in snapped}
    elif stated.snapping != Snapping():
        warn(
            "the options for snapping have no effect, since no clients or facilities are given as "
            "points: give coordinates and no column of vertices, or leave those options out"
        )
    totals = {}
    for role, members in groups.items():
        with naming(members.name):
            network, totals[role] = with_totals(network, members, stated)
    return network, totals


def has_points(network: Network, sources: Mapping[str, Any], stated: Stated) -> bool:
    """Whether any role is given by coordinates. A fault is left for `on_network` to name."""
    with ignore_warnings(""), suppress(InputError):
        groups = (read_members(network, source, role, stated) for role, source in sources.items())
        return any(members.degrees is not None for members in groups)
    return False


def loose_sites(plan: Any, reading: Reading) -> pl.DataFrame | None:
    """The points of a plan that is not ours, with their names. As facilities they split streets."""
    with naming(name_of(plan, "plan")), ignore_warnings(""):  # It is read again as the plan.
        table = located_table(open_table(plan, "plan", reading, coordinate_header))
        if table is None or not table.height or is_own_output(part_of_map(table, "plan", None)):
            return None
        table, degrees, _, columns = points_of(table)
    texts = [c for i, c in enumerate(table.frame) if i not in columns and not table.is_numeric(i)]
    names = id_column(table.frame)
    kept = {column.name: column for column in texts + ([] if names is None else [names])}
    return pl.DataFrame({**kept, "lon": degrees[:, 0], "lat": degrees[:, 1]})


def _snapped(
    network: Network, groups: list[Members], snapping: Snapping
) -> tuple[Network, list[Members]]:
    """All roles are snapped together, since each may split the edges that another lies on."""
    with naming(groups[0].name):
        snapper = Snapper(network, snapping)
    places, finds = [], []
    for members in groups:
        assert members.degrees is not None
        places.append(members.degrees)
        with naming(members.name):
            finds.append(snapper.find(members.table, members.degrees, members.role))
            _doubt_reach(members, finds[-1])
    counts = list(map(len, places))
    together = Found(
        np.concatenate([found.vertices for found in finds]),
        Feet(*map(np.concatenate, zip(*(found.feet for found in finds), strict=True))),
    )
    is_client = np.repeat([members.role == "clients" for members in groups], counts)
    network, vertices = attached(network, np.vstack(places), together, is_client, snapping)
    if off := int((is_client & (together.vertices < 0)).sum()):
        network = network.noting(required=f"--max-snap leaves {off:,} of the clients with no way")
    shares = np.split(vertices, np.cumsum(counts)[:-1])
    return network, [
        replace(
            members, vertices=own, metres=found.feet.metres, origin=_moves(members, found, snapping)
        )
        for members, found, own in zip(groups, finds, shares, strict=True)
    ]


def _doubt_reach(members: Members, found: Found) -> None:
    if members.role != "clients" and len(off := np.flatnonzero(found.vertices < 0)):
        warn(
            f"{len(off):,} of {len(found.vertices):,} facilities lie beyond --max-snap and serve "
            f"nobody, such as {row_name(members.table, int(off[0]))}: leave them out, or allow more"
        )


def _moves(members: Members, found: Found, snapping: Snapping) -> str:
    """What snapping did, for the summary."""
    count, metres = len(found.vertices), found.feet.metres[found.vertices >= 0]
    words = f"{count:,} point{'s' * (count != 1)} of {members.name}"
    if len(metres):
        verb = "joined" if snapping.count_snap else "moved"
        words += (
            f", {verb} to {'streets' if snapping.snap == 'street' else 'vertices'} by "
            f"{distance_text(np.median(metres))} (median) and at most {distance_text(metres.max())}"
        )
    return words + f"; {count - len(metres):,} beyond --max-snap" * (len(metres) < count)
