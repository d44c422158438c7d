"""`check`: the cost of any plan, and the bound that a certificate proves."""

import math
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from sys import float_info
from typing import Any

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.limits import Limits
from msrdc_tab.model.instance import Indexed, Instance, indexed
from msrdc_tab.model.outcome import Stats, Status
from msrdc_tab.plans.reading import plan_of
from msrdc_tab.plans.survey import Survey
from msrdc_tab.proof.checker.certificate import read_certificate
from msrdc_tab.proof.checker.core import Roads, bound_of, cost_of
from msrdc_tab.proof.checker.task import denominator_of, exact, exact_plan, task_of
from msrdc_tab.result import Result

_CLOSE = 1 - Fraction(1, 10**12)
"""A bound meets a cost if it is this share of it, unless all costs are whole numbers."""


def check(
    instance: Instance,
    balls: Any = None,
    *,
    certificate: str | PathLike[str] | None = None,
    sites_only: bool = False,
) -> Result:
    """Works out what a plan costs and whom it serves, and what a certificate proves.

    Args:
        instance: The problem.
        balls: A plan: a result or its `balls`, a mapping from site to radius, a collection of
            sites, or the path of a file. Sites with no radius serve their nearest clients.
        certificate: A file that `solve` wrote. Its plan is used unless `balls` gives another.
        sites_only: Ignore the radii of `balls`, so that its sites serve their nearest clients.

    Returns:
        For a plan alone, the status "valid" or "invalid". With a certificate it is "optimal" if
        the cost meets the bound that could be checked, and otherwise "limit" or "infeasible".

    Raises:
        InputError: If the plan or the certificate cannot be read.
    """
    data, clock = indexed(instance), Limits()
    if balls is None and certificate is None:
        raise InputError("there is nothing to check: give a plan, a certificate or both")
    own = None
    if balls is not None:
        own = Survey(data, plan_of(data.network, balls), sites_only=sites_only)
        own.doubt_radii()
    elif sites_only:
        raise InputError("--sites-only ignores the radii of a plan: give --plan too")
    if certificate is None:
        assert own is not None
        result = own.result()
    else:
        survey, status, cost, lower, reason = _verdict(data, certificate, own)
        if own is not None and own.faults:
            status, reason = "invalid", own.faults
        result = survey.result() if survey else _no_plan(data)
        result = replace(result, status=status, cost=cost, lower_bound=lower, reason=reason)
    return replace(result, stats=Stats(None, 0, 0, {"total": clock.elapsed}))


def _no_plan(data: Indexed) -> Result:
    nobody = data.clients[:0]
    return Survey(replace(data, clients=nobody, existing=nobody), {}).result()


def _verdict(
    data: Indexed, path: str | PathLike[str], own: Survey | None
) -> tuple[Survey | None, Status, float | None, float, str | None]:
    """Cost and bound both come from the checker's core. A survey only describes the plan."""
    (plan, proof), task = read_certificate(path, data.network), task_of(data)
    roads, survey = Roads(task), own
    if own is not None:
        plan = exact_plan(task, own.centres.tolist(), own.radii.tolist())
    elif plan is not None:
        survey = Survey(data, {site: float(radius) for site, radius in plan.items()})
    cost, bound = None if plan is None else cost_of(task, roads, plan), bound_of(task, roads, proof)
    if bound == math.inf:
        return own, "infeasible", None, math.inf, "the certificate shows that there is no cover"
    lower = float(min(bound, float_info.max))
    lower = lower if exact(lower) <= bound else math.nextafter(lower, 0)
    if cost is None or cost > float_info.max:
        fault = "it has none" if survey is None else survey.faults or "it just misses a client"
        return survey, "limit", None, lower, f"the certificate's plan is not valid: {fault}"
    if bound >= cost:
        return survey, "optimal", float(cost), float(cost), None
    is_whole = denominator_of(data, task) == 1 and cost < 2**53
    if not is_whole and bound >= cost * _CLOSE:
        return survey, "optimal", float(cost), lower, None
    return survey, "limit", float(cost), lower, "the certificate proves no more than this bound"
