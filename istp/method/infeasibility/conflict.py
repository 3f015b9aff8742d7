"""A small set of bounds that no plan keeps together.

By Farkas's lemma, prices under which the proof's bound on a cost of zero is positive show that no
plan exists, and only the bounds that enter that sum take part. Dropping some of those and asking
again leaves out what plays no part.
"""

import math
from dataclasses import replace

import numpy as np

from istp.method.infeasibility.elastic import Relief, least_breach
from istp.model.clock import Clock
from istp.model.parts import Floats, Indices, Intervals, Routes
from istp.model.problem import Problem

# The search may look at this many routes in all, where a program counts for at least `_OVERHEAD`.
# Counting work rather than seconds keeps the answer the same from run to run.
_BUDGET = 4_000_000
_OVERHEAD = 10_000
_DUST = 1e-9


class Ends:
    """Numbers every bound: the rows' lower ends, the routes' floors, then their upper ends."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.rows = problem, len(problem.row_lower)
        self.half = self.rows + problem.size
        self._starts = (0, self.rows, self.half, self.half + self.rows)

    def of(
        self, lower_rows: Indices, floors: Indices, upper_rows: Indices, limits: Indices
    ) -> Indices:
        groups = (lower_rows, floors, upper_rows, limits)
        return np.concatenate(
            [group + start for group, start in zip(groups, self._starts, strict=True)]
        )

    def split(self, ends: Indices) -> tuple[Indices, Indices, Indices, Indices]:
        """The reverse of `of`."""
        groups = np.split(ends, np.searchsorted(ends, self._starts[1:]))
        lower_rows, floors, upper_rows, limits = (
            g - s for g, s in zip(groups, self._starts, strict=True)
        )
        return lower_rows, floors, upper_rows, limits


def certified(problem: Problem, relief: Relief) -> tuple[Indices, Indices, Indices, Indices] | None:
    """The bounds that the prices prove to conflict, as `Ends.of` takes them; or else None."""
    assert relief.prices is not None
    prices = np.where(np.abs(relief.prices) > _DUST, relief.prices, 0.0)
    gains = problem.route_prices(prices, np.arange(problem.size))
    floor, limit = problem.limits(slice(None))
    needing = np.flatnonzero((prices > 0) & (problem.row_lower > 0))
    allowing = np.flatnonzero(prices < 0)
    floors, limits = np.flatnonzero((gains < -_DUST) & (floor > 0)), np.flatnonzero(gains > _DUST)
    needed = prices[needing] @ problem.row_lower[needing] - gains[floors] @ floor[floors]
    allowed = gains[limits] @ limit[limits] - prices[allowing] @ problem.row_upper[allowing]
    return (needing, floors, allowing, limits) if needed > allowed * (1 + 1e-13) else None


def smallest(ends: Ends, conflict: Indices, clock: Clock) -> Indices:
    """Drop runs of bounds, ever shorter, while the rest still conflict and the budget lasts."""
    spent, run = 0, len(conflict)
    while run > 1:
        run, last = math.ceil(run / 2), -1
        while (start := int(np.searchsorted(conflict, last, "right"))) < len(conflict):
            last = int(conflict[start : start + run][-1])
            rest = np.delete(conflict, slice(start, start + run))
            # Without a lower end, shipping nothing will do.
            if not rest.size or rest[0] >= ends.half:
                continue
            problem, routes = _alone(ends, rest)
            if (spent := spent + problem.size + 20 * ends.rows + _OVERHEAD) > _BUDGET:
                return conflict
            if found := certified(problem, least_breach(problem, clock)):
                conflict = ends.of(found[0], routes[found[1]], found[2], routes[found[3]])
    return conflict


def _alone(ends: Ends, kept: Indices) -> tuple[Problem, Indices]:
    """The problem with only these bounds, over the routes that could help to meet them."""
    problem = ends.problem
    needing, floors, allowing, limits = ends.split(kept)
    lower, upper = _only(problem.row_lower, needing, 0), _only(problem.row_upper, allowing, np.inf)
    floor, limit = problem.limits(slice(None))
    floor, limit = _only(floor, floors, 0), _only(limit, limits, np.inf)
    routes = np.concatenate(
        [
            np.flatnonzero(problem.route_prices(lower, b) + floor[b]) + b.start
            for b in problem.blocks()
        ]
        or [floors]
    )
    bounds = zip(problem.margins, problem.by_margin(lower), problem.by_margin(upper), strict=True)
    alone = replace(
        problem.with_margins(*(replace(m, lower=low, upper=high) for m, low, high in bounds)),
        routes=Routes(*(end[routes] for end in problem.routes)),
        criteria=(),
        route_limit=Intervals(floor[routes], limit[routes]),
    )
    return alone, routes


def _only(values: Floats, kept: Indices, otherwise: float) -> Floats:
    chosen = np.full(len(values), float(otherwise))
    chosen[kept] = values[kept]
    return chosen
