"""What each ball costs: cost functions and largest radii, by facility, evaluated on arrays."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import LARGEST, Bools, Floats, Ints, as_float, firsts
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.network import Network
from msrdc_tab.model.costs import CheckedCost, CostFunction, Power

Cost = CostFunction | Mapping[Any, CostFunction]
MaxRadius = float | Mapping[Any, float | None] | None


@dataclass(frozen=True, eq=False)
class BallCosts:
    """The cost g_f(r) of a ball, which is infinite beyond the facility's largest radius."""

    functions: list[CostFunction]
    kinds: Ints | None
    """For each vertex, its place in `functions`. None if there is only one."""
    powers: Floats | None
    """The rows alpha, fixed and scale of `functions`, if every one is a `Power`."""
    max_radius: Floats | float

    @property
    def rises(self) -> bool:
        """Whether a larger ball is known to cost more, at every facility."""
        return self.powers is not None and bool(self.powers[[0, 2]].all())

    @property
    def is_free(self) -> bool:
        """Whether every ball is known to cost nothing."""
        return self.powers is not None and not self.powers[1:].any()

    @property
    def is_radius(self) -> bool:
        """Whether every ball is known to cost just its radius."""
        return self.powers is not None and bool((self.powers.T == [1, 0, 1]).all())

    def are_whole(self, *, has_whole_radii: bool) -> bool:
        """Whether every cost is known to be a whole number."""
        if self.powers is None or (self.powers % 1).any():
            return False
        return has_whole_radii or not self.powers[[0, 2]].all(axis=0).any()

    def __call__(self, centres: Ints, radii: Floats) -> Floats:
        """The cost of each ball. `centres` broadcasts to the shape of `radii`.

        A cost that is too large for a float counts as the largest, since infinity would forbid it.
        """
        try:
            with np.errstate(over="raise"):
                values = self._unlimited(centres, radii)
        except FloatingPointError:
            with np.errstate(over="ignore"):
                values = self._unlimited(centres, radii)
            values = np.where(self._is_power(centres), np.minimum(values, LARGEST), values)
        if isinstance(self.max_radius, np.ndarray):
            return np.where(radii <= self.max_radius[centres], values, np.inf)
        if self.max_radius < np.inf:
            return np.where(radii <= self.max_radius, values, np.inf)
        return values

    @property
    def is_uniform(self) -> bool:
        """Whether all facilities have the same costs."""
        return self.kinds is None and not isinstance(self.max_radius, np.ndarray)

    def _is_power(self, centres: Ints) -> Bools:
        are_powers = np.array([isinstance(function, Power) for function in self.functions])
        return np.asarray(are_powers[0 if self.kinds is None else self.kinds[centres]])

    def _unlimited(self, centres: Ints, radii: Floats) -> Floats:
        if self.kinds is None:
            return np.asarray(self.functions[0](radii), np.float64)
        if self.powers is not None:
            alpha, fixed, scale = self.powers[:, self.kinds[centres]]
            return np.asarray(fixed + scale * radii ** (alpha * (scale > 0)))
        kinds = np.broadcast_to(self.kinds[centres], radii.shape).ravel()
        order = np.argsort(kinds, kind="stable")
        flat, values = radii.ravel(), np.empty(radii.size)
        for group in np.split(order, np.flatnonzero(firsts(kinds[order])))[1:]:
            values[group] = self.functions[kinds[group[0]]](flat[group])
        return values.reshape(radii.shape)


def ball_costs(network: Network, facilities: Ints, cost: Cost, max_radius: MaxRadius) -> BallCosts:
    """Checks the user's costs and largest radii."""
    kinds = None
    if isinstance(cost, Mapping):
        vertices = network.vertices(cost, "cost")
        lacking = np.setdiff1d(facilities, vertices)
        if len(lacking):
            raise InputError(
                f"cost has no function for facility {listing(network.names(lacking))}: "
                "add one, or leave the vertex out of facilities"
            )
        owners = {id(function): label for label, function in cost.items()}
        places = {identity: place for place, identity in enumerate(owners)}
        functions = [_checked(cost[f], f"the cost of {f!r}", network) for f in owners.values()]
        kinds = np.zeros(network.size, np.int64)
        kinds[vertices] = [places[id(function)] for function in cost.values()]
    else:
        functions = [_checked(cost, "the cost", network)]
    rows = [
        [*map(as_float, (g.alpha, g.fixed, g.scale))] for g in functions if isinstance(g, Power)
    ]
    powers = np.array(rows, np.float64).reshape(-1, 3).T if len(rows) == len(functions) else None
    return BallCosts(functions, kinds, powers, _largest_radii(network, max_radius))


def _checked(function: CostFunction, name: str, network: Network) -> CostFunction:
    if type(function) is Power:
        return function
    checked = CheckedCost(function, name)
    # A first look, so that most faulty functions fail when the instance is made.
    weights = np.sort(network.weights)
    checked(np.append(weights[:: len(weights) // 32 + 1], 0.0))
    return checked


def _largest_radii(network: Network, max_radius: MaxRadius) -> Floats | float:
    if not isinstance(max_radius, Mapping):
        return largest_radius(max_radius, "max_radius")
    by_label: Mapping[Hashable, float | None] = max_radius
    radii = np.full(network.size, np.inf)
    radii[network.vertices(by_label, "max_radius")] = [
        largest_radius(value, f"max_radius of {label!r}") for label, value in by_label.items()
    ]
    return radii


def largest_radius(value: object, name: str) -> float:
    if value is None:
        return np.inf
    if not isinstance(value, Real) or not as_float(value) >= 0:
        raise InputError(f"{name} is {value!r}: give a number of at least 0, or None for no limit")
    return as_float(value)
