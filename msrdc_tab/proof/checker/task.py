"""An instance in the checker's exact numbers."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from sys import float_info

import numpy as np

from msrdc_tab.model.costs import CostFunction, Power
from msrdc_tab.model.instance import Indexed
from msrdc_tab.proof.checker.core import Roads, Task, unit_of

_STEEPEST = 64
"""Whole powers up to this are worked out exactly."""
_NOISE = Fraction(1, 10**14)


@lru_cache(2**16, typed=True)
def exact(number: float) -> Fraction:
    """The number as it is written: 0.1 is a tenth, and not the nearest binary fraction."""
    is_whole = isinstance(number, int) or (number % 1 == 0 and number < 2**53)
    return Fraction(int(number) if is_whole else repr(float(number)))


def blurred(radius: Fraction, unit: Fraction) -> Fraction:
    """The longest distance that a radius may stand for: a sum can have more digits than a float."""
    return radius if radius < 2**53 * unit else radius * (1 + _NOISE)


def exact_plan(task: Task, centres: list[int], radii: list[float]) -> dict[int, Fraction]:
    """The balls, with each radius raised in its last digits if that is needed to reach a client."""
    plan = dict(zip(centres, map(exact, radii), strict=True))
    if blurred(largest := exact(max(radii, default=0)), unit_of(task)) == largest:
        return plan
    roads = Roads(task)
    for centre, radius in zip(centres, radii, strict=True):
        if (most := blurred(exact(radius), roads.unit)) > exact(radius):
            far = max(roads.ball(centre, most).values()) * roads.unit
            while exact(radius) < far and radius < float_info.max:
                radius = math.nextafter(radius, math.inf)
            plan[centre] = exact(radius)
    return plan


@dataclass(frozen=True, eq=False)
class _Tariff:
    function: CostFunction
    power: tuple[int, Fraction, Fraction] | None
    """Alpha, fixed and scale. Any other function is taken at its word."""
    max_radius: Fraction | None

    def __call__(self, radius: Fraction) -> Fraction | None:
        if self.max_radius is not None and radius > self.max_radius:
            return None
        if self.power:
            alpha, fixed, scale = self.power
            return fixed + scale * radius**alpha
        length = float(radius) if radius < float_info.max else float_info.max
        with np.errstate(over="ignore"):
            return _finite(float(self.function(np.array([length]))[0]))


def task_of(data: Indexed) -> Task:
    network, costs, number = data.network, data.costs, cache(_finite)

    @cache
    def tariff(kind: int, max_radius: float) -> _Tariff:
        return _Tariff(costs.functions[kind], _power(costs.functions[kind]), number(max_radius))

    ends = np.append(network.tails, network.heads), np.append(network.heads, network.tails)
    arcs = zip(*(part.tolist() for part in (*ends, network.outward.ravel())), strict=True)
    kinds = np.broadcast_to(0 if costs.kinds is None else costs.kinds, network.size).tolist()
    radii = np.broadcast_to(costs.max_radius, network.size).tolist()
    fines = [math.inf] * network.size if data.penalties is None else data.penalties.tolist()
    return Task(
        [(tail, head, length) for tail, head, way in arcs if (length := number(way)) is not None],
        {client: number(fines[client]) for client in data.clients.tolist()},
        {site: tariff(kinds[site], radii[site]) for site in data.facilities.tolist()},
        set(data.existing.tolist()),
        data.k,
    )


def denominator_of(data: Indexed, task: Task) -> int | None:
    """A number that makes every cost whole. None if none is known."""
    unit, parts = unit_of(task), [penalty for penalty in task.clients.values() if penalty]
    for function in data.costs.functions:
        if (power := _power(function)) is None:
            return None
        alpha, fixed, scale = power
        parts += [fixed, scale * unit**alpha]
    return math.lcm(*{part.denominator for part in parts})


def _power(function: CostFunction) -> tuple[int, Fraction, Fraction] | None:
    if type(function) is not Power or function.alpha % 1 or function.alpha > _STEEPEST:
        return None
    return int(function.alpha), exact(float(function.fixed)), exact(float(function.scale))


def _finite(number: float) -> Fraction | None:
    return exact(number) if number < math.inf else None
