"""Nearly optimal row prices from Sinkhorn sweeps, and the routes that look best at them.

Smoothing the problem by ε times its entropy gives a plan in closed form, and each margin's prices
can be set in turn to bring its totals into their intervals. As ε falls they near the true prices.
Nothing here affects whether the answer is right, only how soon it is found.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from istp.model.parts import Floats, Indices
from istp.model.problem import Problem
from istp.solvers.pricing.kernels import DenseKernel, Kernel, SparseKernel
from istp.solvers.pricing.selection import Costs, shortlist

# ε over all routes, as shares of the costs' spread. It falls by thirds, then on over a shortlist.
_FIRST, _LAST, _RISES, _FINE_LEVELS = 0.3, 0.01, 4, 3
_SWEEPS, _FINE_SWEEPS = 24, 40
# The mean relative error of the totals at which a level is done, and at which it is hopeless.
_SETTLED, _ADRIFT = 0.02, 0.1
# Routes per row: for the fine sweeps, and for the first linear program.
_SHORTLIST, _START = 24, 5
# Stepping past each update speeds up the slow drift of prices across a map.
_OVERSHOOT = 1.7
# At one ε a price moves at most this many times ε, which keeps its factor finite.
_REACH = 20
# Below this share of open routes, a list of them is quicker than the whole grid.
_DENSE = 0.1


class Estimate(NamedTuple):
    prices: Floats
    routes: Indices  # to start from
    spread: float  # how much a row's good routes differ in cost


def estimate(problem: Problem, costs: Costs, unit: float, tick: Callable[[], None]) -> Estimate:
    """`unit` is the amount that counts as 1, and `tick` is called now and then."""
    prices, spread = _first_prices(problem, costs)
    rows, major = len(prices), max(problem.shape)
    if problem.size <= _START * rows:
        return Estimate(prices, np.arange(problem.size), spread)
    sweeps = _Sweeps(problem, prices, unit, tick)
    kernel: Kernel
    if problem.size >= _DENSE * math.prod(problem.shape):
        kernel = DenseKernel(problem, costs, unit)
    else:
        kernel = SparseKernel(problem, costs, unit, slice(None))
    # Prices travel about ε per sweep. If they have far to go, a larger ε gets them there.
    smoothing = _FIRST * spread
    for _ in range(_RISES):
        if sweeps.run(kernel, smoothing, _SWEEPS // 3) < _ADRIFT:
            break
        smoothing *= 9
    # The more routes a row has, the closer its best ones lie in cost.
    while smoothing > 1.5 * spread * max(_LAST, 10 * major / problem.size):
        sweeps.run(kernel, smoothing := smoothing / 3, _SWEEPS)
    routes = shortlist(problem, costs, prices, smoothing, unit, _SHORTLIST * rows)
    kernel = SparseKernel(problem, costs, unit, routes)
    for _ in range(_FINE_LEVELS):
        sweeps.run(kernel, smoothing := smoothing / 3, _FINE_SWEEPS)
    routes = shortlist(problem, costs, prices, smoothing, unit, _START * rows, routes)
    return Estimate(prices, routes, spread)


def _first_prices(problem: Problem, costs: Costs) -> tuple[Floats, float]:
    """Price each row of the largest margin that must ship at its cheapest route."""
    axis = max(range(3), key=lambda a: (problem.margins[a].lower.any(), problem.shape[a]))
    margin, ends = problem.margins[axis], problem.routes[axis]
    cheapest = np.full(len(margin), np.inf)
    for block in problem.blocks():
        if problem.complete and axis == 1:
            best = costs(block).reshape(-1, *problem.shape[1:]).min(axis=0)
            np.minimum(cheapest, reduce(np.minimum, best.T), out=cheapest)
        else:
            np.minimum.at(cheapest, ends[block], costs(block))
    cheapest[np.isinf(cheapest)] = 0
    prices = np.zeros(len(problem.row_lower))
    problem.by_margin(prices)[axis][:] = np.where(margin.lower > 0, cheapest, cheapest.clip(max=0))
    # A low quantile is unmoved by a prohibitive cost on many routes.
    sample = np.random.default_rng(0).integers(problem.size, size=min(4 * problem.size, 4000))
    excess = np.unique(costs(sample) - cheapest[ends[sample]])
    excess = excess[excess > 1e-9]
    return prices, float(excess[len(excess) // 5]) if excess.size else 1.0


class _Sweeps:
    """Improves `prices` in place."""

    def __init__(
        self, problem: Problem, prices: Floats, unit: float, tick: Callable[[], None]
    ) -> None:
        self._tick = tick
        self._lower = problem.by_margin(problem.row_lower / unit)
        self._upper = problem.by_margin(problem.row_upper / unit)
        self._parts = problem.by_margin(prices)
        # Twice the greatest flow stands in for an upper end that is farther off.
        flow = min(upper.sum() for upper in self._upper)
        far = 2 * (flow if flow < math.inf else max(lower.sum() for lower in self._lower)) + 1
        self._widths = problem.by_margin(
            ((problem.row_upper - problem.row_lower) / unit).clip(max=far)
        )

    def run(self, kernel: Kernel, smoothing: float, most_sweeps: int) -> float:
        """Sweep at one ε, and return the error that is left in the totals."""
        prices = self._parts
        steps, factors = [np.zeros_like(p) for p in prices], [np.ones_like(p) for p in prices]
        with np.errstate(all="ignore"):
            kernel.reset(prices, smoothing)
            least, most = ([np.log(end) for end in ends] for ends in (self._lower, self._upper))
            for sweep in range(most_sweeps):
                self._tick()
                error = 0.0
                for axis in (0, 2, 1):
                    total = np.log(kernel.totals(axis, factors))
                    # A total inside its interval has price 0; one outside is drawn to the end.
                    step = np.fmax(prices[axis] / -smoothing, least[axis] - total)
                    move = np.fmin(step, most[axis] - total).clip(-_REACH, _REACH) - steps[axis]
                    error = max(error, float(np.abs(move).sum()) / len(move))
                    move *= _OVERSHOOT if axis < 2 and sweep else 1
                    steps[axis] = (steps[axis] + move).clip(-_REACH, _REACH)
                    factors[axis] = np.exp(steps[axis])
                if error < _SETTLED and sweep > 1:
                    break
                if sweep % 3 == 0:
                    self._rebalance([p + smoothing * s for p, s in zip(prices, steps, strict=True)])
        for part, step in zip(prices, steps, strict=True):
            part += smoothing * step
        return error

    def _rebalance(self, current: list[Floats]) -> None:
        """Move price between margins as far as it raises the bound. No route's sum changes.

        Sweeps alone do this very slowly, since it leaves the plan as it is.
        """
        for taking in (0, 2):
            turns = np.concatenate([-current[taking], current[1]])
            order = np.argsort(turns)
            falls = np.cumsum(np.concatenate([self._widths[taking], self._widths[1]])[order])
            slope = (self._lower[taking] + self._widths[taking]).sum() - self._lower[1].sum()
            if falls[-1] > 0:
                shift = turns[order[min(int(np.searchsorted(falls, slope)), len(order) - 1)]]
                for prices in (self._parts, current):
                    prices[taking][:] += shift
                    prices[1][:] -= shift
