"""The LP on differences of rows has the optimum of the plain one, and prices that prove it."""

import numpy as np
import pytest
from scipy.optimize import linprog

from msrdc_tab.base.limits import Limits
from msrdc_tab.bounds.differences import DifferenceProgram


@pytest.mark.parametrize("seed", range(20))
def test_the_optimum_and_its_prices(seed):
    rng, k = np.random.default_rng(seed), 2 + seed % 5
    places = rng.random((2, 30, 1 + seed % 2))
    radii = np.append(rng.random(29) * 0.5, 2)
    covers = np.abs(places[0][:, None] - places[1]).sum(axis=2) <= radii[:, None]
    costs, uses = 10 * radii**2, (rng.random(30) < 0.9).astype(np.int64)
    plain = linprog(costs, np.vstack([uses, -1.0 * covers.T]), [k, *[-1] * 30])

    shares, prices, per_ball = DifferenceProgram(k, 3, costs, uses, covers, Limits()).solve()

    assert shares @ costs == pytest.approx(plain.fun)
    assert (shares @ covers).min() > 1 - 1e-7
    assert prices.sum() - k * per_ball == pytest.approx(plain.fun)
    assert (costs + per_ball * uses - covers @ prices).min() > -1e-7
