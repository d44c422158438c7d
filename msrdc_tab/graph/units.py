"""Lengths as whole numbers, which floats add without rounding.

Ties between distances decide what a ball covers, so 0.1 + 0.2 must be 0.3. Mostly one power of ten
makes all weights whole. But routing tools mark "no way" with a number such as 3.4e38, and no unit
fits both that and an ordinary length. Such weights get a *tier* of their own. A distance is then
written like a time in hours and minutes: so many of the huge unit, and so many of the small one.
Since no path's minutes add up to an hour, all distances keep their order.

Where no unit holds the weights exactly they round down, so that a lower bound stays true.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from msrdc_tab.base.arrays import EXACT, LARGEST, Bools, Floats, pieces

_MANY, _ALIKE = 1 << 20, 2.0**24
"""So many weights take long to sort. Within this factor of each other, they need no tiers."""


@dataclass(frozen=True)
class Tier:
    """The weights from `least` on, as multiples of `step / scale`."""

    least: float
    step: float
    scale: float
    size: float
    """More than the multiples on any path add up to."""

    def given(self, multiples: Floats) -> Floats:
        if self.step == 1:
            return multiples / self.scale
        with np.errstate(over="ignore"):
            return multiples * self.step

    def multiples(self, weights: Floats) -> Floats:
        nearest = np.rint(weights / self.step * self.scale)
        return np.asarray(nearest - (self.given(nearest) > weights))

    def holds(self, weights: Floats) -> bool:
        parts = (weights[piece] for piece in pieces(len(weights)))
        return all(np.array_equal(self.given(self.multiples(part)), part) for part in parts)


@dataclass(frozen=True)
class Units:
    tiers: list[Tier]
    """The finest first."""
    useful: float
    """No shortest path has an edge longer than this."""

    @staticmethod
    def of(weights: Floats, hops: int, longest: float) -> "Units":
        """For a graph whose shortest paths have at most `hops` edges, and at most this length."""
        weights = weights[(weights > 0) & (weights <= longest) & (weights < np.inf)]
        if len(weights) > _MANY and weights.max() / _ALIKE < weights.min():
            weights.partition([0, max(len(weights) - hops, 0), -1])
            return Units([_tier(weights, hops, EXACT, longest)], longest)
        weights.sort()
        tiers, room = [_tier(weights, hops, EXACT, longest)], EXACT
        with np.errstate(over="ignore"):
            below = np.cumsum(weights)
            for piece in pieces(len(weights)):
                below[piece] = np.minimum(below[piece], (hops + 1) * weights[piece])
        # A tier can begin at a weight that is longer than any path over the shorter ones. The
        # further hop covers all lower tiers together, so that `given` never falls as lengths grow.
        for cut in np.flatnonzero(weights[1:] > below[:-1])[::-1] + 1:
            if tiers[0].holds(weights):
                break
            upper = weights[cut:]
            tier = _tier(upper, hops, math.sqrt(room), is_upper=True)
            may_round = upper[0] > EXACT and upper[0] / 1e9 > below[cut - 1]
            if (may_round or tier.holds(upper)) and tier.step / tier.scale > below[cut - 1]:
                weights, room = weights[:cut], room / tier.size
                tiers[:1] = _tier(weights, hops, room), tier
        return Units(tiers, longest)

    @property
    def scale(self) -> float:
        """How many of the finest unit make one of the user's."""
        return min(self.tiers[0].scale / self.tiers[0].step, LARGEST)

    @property
    def are_whole(self) -> bool:
        """Whether all distances are whole numbers in the user's unit too."""
        return all(tier.scale == 1 and tier.step % 1 == 0 for tier in self.tiers)

    @property
    def longest(self) -> float:
        """No distance is above this whole length."""
        return math.prod(tier.size for tier in self.tiers) - 1

    def whole(self, weights: Floats) -> Floats:
        """The whole length of each edge."""
        lengths, place = np.zeros(len(weights)), 1.0
        ends = [*(tier.least for tier in self.tiers[1:]), np.inf]
        for tier, end in zip(self.tiers, ends, strict=True):
            own = (weights >= tier.least) & (weights < end) & (weights <= self.useful)
            lengths[own], place = place * tier.multiples(weights[own]), place * tier.size
        lengths[weights > self.useful] = place
        return np.where(weights < np.inf, lengths, np.inf)

    def given(self, lengths: Floats) -> Floats:
        """Whole lengths in the user's unit. One that is too long for a float is the largest."""
        if len(self.tiers) == 1 and self.tiers[0].step == 1:
            return lengths / self.tiers[0].scale
        with np.errstate(over="ignore"):
            return np.where(
                lengths < np.inf, np.minimum(sum(self._parts(lengths)), LARGEST), np.inf
            )

    def within(self, lengths: Floats, radii: Floats) -> Bools:
        """Whether whole lengths are at most these radii, which are in the user's unit.

        A float would lose the small part of a length beside its huge one, so where the two seem
        equal the parts are taken off in turn.
        """
        given, left = self.given(lengths), np.minimum(radii, LARGEST)
        with np.errstate(over="ignore"):
            for part in reversed(list(self._parts(lengths))):
                left = left - part
        return np.asarray((given < radii) | ((given == radii) & (left >= 0)))

    def _parts(self, lengths: Floats) -> Iterator[Floats]:
        lengths = np.minimum(lengths, 4 * EXACT)
        for tier, above in zip(self.tiers, self.tiers[1:], strict=False):
            lengths, multiples = np.divmod(lengths, tier.size)
            yield np.minimum(tier.given(multiples), above.step / above.scale)
        yield self.tiers[-1].given(lengths)


def _tier(
    weights: Floats, hops: int, room: float, longest: float = np.inf, *, is_upper: bool = False
) -> Tier:
    """The coarsest unit that holds these weights, or else the finest in which every path has fewer
    than `room` multiples. The least must come first, the `hops` largest last, and their top at the
    very end."""
    if not len(weights):
        return Tier(0, 1, 1, 1)
    least, most = float(weights[0]), float(weights[-1])
    span = min(float((weights[-hops:] / most).sum()), longest / most)
    if is_upper and least == most and span + 1 <= room:
        return Tier(least, least, 1, span + 1)
    finest = math.floor(math.log10(max(room - 2, 1e-3) / span) - math.log10(most) - 1e-8)
    coarsest = -math.floor(math.log10(least)) if is_upper else 0
    for digits in range(min(coarsest, finest), min(finest, 323) + 1):
        step, scale = (1.0, 10.0**digits) if 0 <= digits <= 22 else (10.0 ** min(-digits, 308), 1.0)
        tier = Tier(least, step, scale, math.floor(most / step * scale * span * (1 + 1e-9)) + 1)
        if tier.holds(weights[:: len(weights) // 8 + 1]) and tier.holds(weights):
            break
    return tier
