"""Cost functions: `Power`, and any other that a user brings."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import LARGEST, Floats, as_float
from msrdc_tab.base.errors import InputError

CostFunction = Callable[[Any], Any]

_WOBBLE = 1e-14
"""A relative drop this small is rounding in a function that is meant to be monotone."""


@dataclass(frozen=True)
class Power:
    """The cost g(r) = fixed + scale * r ** alpha. With alpha = 0 it is constant."""

    alpha: float = 1
    fixed: float = 0
    scale: float = 1

    def __post_init__(self) -> None:
        for name in ("alpha", "fixed", "scale"):
            value = getattr(self, name)
            if not isinstance(value, Real) or not 0 <= as_float(value) < math.inf:
                raise InputError(
                    f"{name} is {value!r}: give a finite number of at least 0, "
                    "so that the cost is neither negative nor decreasing"
                )

    def __call__(self, radius: Any) -> Any:
        cost = np.asarray(radius, np.float64) ** as_float(self.alpha if self.scale else 0)
        if self.scale != 1:
            cost *= as_float(self.scale)
        if self.fixed:
            cost += as_float(self.fixed)
        return cost


class CheckedCost:
    """A user's function, made to take arrays and held to being non-negative and non-decreasing.

    No finite test proves a function monotone, so every call checks the radii that it sees.
    """

    def __init__(self, function: CostFunction, name: str) -> None:
        if not callable(function):
            example = f"fixed={function}" if isinstance(function, Real) else "alpha=2"
            raise InputError(
                f"{name} is {function!r}: give a function of the radius, such as Power({example})"
            )
        self._function = function
        self._name = name
        self._known: dict[float, float] = {}

    def __call__(self, radii: Floats) -> Floats:
        distinct, position = np.unique(radii, return_inverse=True)
        values = self._all_at_once(distinct)
        if values is None:
            values = np.array([self._one(radius) for radius in distinct.tolist()], np.float64)
        self._check(distinct, values)
        return values[position].reshape(radii.shape)

    def _one(self, radius: float) -> float:
        if radius not in self._known:
            try:
                with np.errstate(over="raise"):
                    self._known[radius] = float(self._function(radius))
            except (OverflowError, FloatingPointError):
                self._known[radius] = LARGEST
            except Exception as error:
                raise InputError(
                    f"{self._name} fails at radius {radius:g} ({type(error).__name__}: {error}): "
                    "it must return a number for every radius of at least 0"
                ) from error
        return self._known[radius]

    def _all_at_once(self, radii: Floats) -> Floats | None:
        """The values from one call, if the function takes an array and treats it elementwise."""
        if len(radii) < 16:
            return None
        try:
            with np.errstate(all="ignore", over="raise"):
                values = np.asarray(self._function(radii.copy()), np.float64)
        except Exception:  # A function of one number can fail on an array in any way.
            return None
        probes = np.linspace(0, len(radii) - 1, 5).astype(np.int64)
        agrees = values.shape == radii.shape and np.allclose(
            values[probes], [self._one(radius) for radius in radii[probes].tolist()], _WOBBLE, 0
        )
        return values if agrees else None

    def _check(self, radii: Floats, values: Floats) -> None:
        bad = np.flatnonzero(~(values >= 0))
        if len(bad):
            raise InputError(
                f"{self._name} is {values[bad[0]]:g} at radius {radii[bad[0]]:g}: "
                "it must be a number of at least 0, or infinity to forbid the radius"
            )
        drops = np.flatnonzero(values[1:] < values[:-1] * (1 - _WOBBLE))
        if len(drops):
            i = drops[0]
            raise InputError(
                f"{self._name} decreases from {values[i]:g} at radius {radii[i]:g} to "
                f"{values[i + 1]:g} at radius {radii[i + 1]:g}: give a non-decreasing function"
            )
