"""`options`: plans that really differ, each found by solving again without some sites."""

from dataclasses import replace
from numbers import Integral, Real
from time import perf_counter
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError, warn
from msrdc_tab.base.network import Network
from msrdc_tab.graph.edges import Edges
from msrdc_tab.model.instance import Instance, indexed, with_indexed
from msrdc_tab.plans.reading import plan_of
from msrdc_tab.report.places import is_straight, kilometres, vertex_degrees
from msrdc_tab.result import Result
from msrdc_tab.solver import solve

_FIRST_ONLY = ("start", "certificate", "keep_tables", "tables_dir")


def options(
    instance: Instance, count: int, apart: float, *, time_limit: float | None = None, **how: Any
) -> list[Result]:
    """The best plan, and then each time the best whose new sites keep away from all earlier ones.

    A site is new unless it is an existing facility or in the `start`.

    Args:
        instance: The problem.
        count: The most plans, with the first. A warning says why if there are fewer.
        apart: The least distance between new sites of two plans, in either direction. With 0
            they are only not the same.
        time_limit: Seconds for all plans. Each gets an equal share of what is left.
        **how: Other arguments of `solve`. A start, a certificate and tables are the first plan's.
    """
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise InputError(f"the number of options is {count!r}: give a whole number of at least 1")
    if not isinstance(apart, Real) or not float(apart) >= 0:
        raise InputError(f"apart is {apart!r}: give a distance of at least 0")
    data, began = indexed(instance), perf_counter()

    def seconds(plans: int) -> float | None:
        if count == 1 or not isinstance(time_limit, Real) or not time_limit > 0:
            return time_limit  # `solve` names what is wrong with it.
        return round(max(time_limit - (perf_counter() - began), 0) / plans, 2)

    today = data.existing
    if how.get("start") is not None:
        start = plan_of(data.network, how["start"])
        today = np.union1d(today, np.array(list(start), np.int64))
        how["start"] = {data.network.labels[site]: radius for site, radius in start.items()}
    found = [solve(instance, time_limit=seconds(count), **how)]
    again = {name: value for name, value in how.items() if name not in _FIRST_ONLY}
    new, last = _new_sites(data.network, found[0], today), found[0]
    try:
        while len(found) < count and len(new) and last.reason != "interrupted":
            banned = np.setdiff1d(_near(data.network, new, apart), today)
            data = replace(data, facilities=np.setdiff1d(data.facilities, banned))
            limit = seconds(count - len(found))
            last = solve(with_indexed(instance, data), time_limit=limit, **again)
            if len(new := _new_sites(data.network, last, today)):
                found.append(last)
    except KeyboardInterrupt:  # It came between two runs.
        if not how.get("catch_interrupt"):
            raise
        last = replace(last, reason="interrupted")
    if len(found) < count and found[0].cost is not None:
        why = last.reason or "no further new site would make a plan cheaper"
        why = f"with the sites that are left, {why}" if last.status == "infeasible" else why
        warn(f"the search ended after {len(found)} of {count} options: {why}")
    return found


def _new_sites(network: Network, result: Result, today: Ints) -> Ints:
    return np.setdiff1d(network.vertices(result.balls["facility"], "facilities"), today)


def _near(network: Network, sites: Ints, apart: float) -> Ints:
    """These sites, and the vertices that are less than so far from one of them, or to one."""
    if is_straight(network):
        degrees = vertex_degrees(network)
        assert degrees is not None
        far = np.full(network.size, np.inf)
        for place in degrees[sites]:
            far = np.minimum(far, kilometres(np.broadcast_to(place, degrees.shape), degrees))
    else:
        edges = Edges.of(network)
        # A table has no distances between its sites, so there the way leads through clients.
        edges = edges.undirected if network.has_sides else edges
        far = np.minimum(edges.nearest(sites)[0], edges.reverse.nearest(sites)[0])
    return np.union1d(sites, np.flatnonzero(far < apart * (1 - 1e-12)))
