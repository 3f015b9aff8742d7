"""The problem in which any bound may be broken, at a cost of 1 per unit.

It is an ordinary problem with a spare row in each margin, so solvers need not know of it.
"""

from typing import NamedTuple

import numpy as np

from istp.method.objectives import build_objectives
from istp.method.runner import Runner
from istp.model.clock import Clock
from istp.model.parts import Criterion, Floats, Indices, Intervals, Margin, Plan, Routes
from istp.model.problem import Problem
from istp.model.rounding import tidy, whole_ends
from istp.model.stage import Stage
from istp.solvers.choice import choose

_NO_ROUTE = -1


class Relief(NamedTuple):
    """The plan that breaks the bounds least. Where `prices` are not zero, a row takes part."""

    plan: Plan
    prices: Floats | None
    flow: float  # what rounding errors in the plan are relative to


class _Pieces(NamedTuple):
    """Routes of the elastic problem, with the real route that each is a part of."""

    real: Indices
    ends: Indices  # shape (3, routes)
    cost: Floats
    limit: Floats


def least_breach(problem: Problem, clock: Clock) -> Relief:
    """With whole amounts if `problem` wants them."""
    rows = _usable(Intervals(problem.row_lower, problem.row_upper), problem.integer)
    limits = _usable(problem.limits(slice(None)), problem.integer)
    # No shipment is of use unless it helps to reach a lower end, so no excess is greater.
    flow = float(rows.lower.sum() + limits.lower.sum())
    room = np.where(rows.upper < flow, flow, 0.0)
    parts = [*_route_pieces(problem, limits), *_row_pieces(problem, rows.lower, room)]
    real, ends, cost, limit = (
        np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)
    )
    order = np.argsort(ends[0], kind="stable")
    shifted = zip(problem.margins, *(problem.by_margin(end + room) for end in rows), strict=True)
    supply, demand, conveyance = (
        Margin(m.kind, (*m.names, "spare"), np.append(lower, 0), np.append(upper, np.inf))
        for m, lower, upper in shifted
    )
    cost = cost[order]
    elastic = Problem(
        *(supply, demand, conveyance, Routes(*ends[:, order])),
        criteria=(Criterion("change", Intervals(cost, cost)),),
        route_limit=Intervals(np.zeros(len(order)), limit[order]),
        integer=problem.integer,
    )
    objectives = build_objectives(elastic, ())
    solver = choose("highs" if problem.integer else "pricing", elastic, objectives)
    solved = Runner(elastic, objectives, solver, clock).run(Stage("explaining", (1.0,)))
    if not solved.optimal:
        raise clock.expired()
    used = real[order[solved.plan.routes]]
    routes, which = np.unique(used[used != _NO_ROUTE], return_inverse=True)
    amounts = np.bincount(which, solved.plan.amounts[used != _NO_ROUTE], len(routes))
    prices = solved.prices
    if prices is not None:
        prices = np.concatenate([part[:-1] for part in elastic.by_margin(prices)])
    return Relief(Plan(routes, tidy(amounts.astype(np.float64), flow)), prices, flow)


def _usable(bounds: Intervals, integer: bool) -> Intervals:
    if not integer:
        return bounds
    lower, upper = whole_ends(bounds)
    return Intervals(lower, np.maximum(upper, lower))


def _route_pieces(problem: Problem, limits: Intervals) -> list[_Pieces]:
    """An amount earns up to its route's floor, is free up to its limit, and costs beyond it."""
    ends, endless = np.array(problem.routes), np.where(np.isfinite(limits.upper), np.inf, 0)
    pieces = []
    for cost, size in ((-1.0, limits.lower), (0.0, limits.upper - limits.lower), (1.0, endless)):
        real = np.flatnonzero(size)
        pieces.append(_Pieces(real, ends[:, real], np.full(len(real), cost), size[real]))
    return pieces


def _row_pieces(problem: Problem, lower: Floats, room: Floats) -> list[_Pieces]:
    """Routes between one real row and spare ones.

    One makes up for a total below its lower end. The other earns for filling the `room` by which
    the row's ends were raised, so that every unit of excess forgoes 1.
    """
    pieces = []
    for cost, sizes in ((1.0, lower), (-1.0, room)):
        for axis, size in enumerate(problem.by_margin(sizes)):
            rows = np.flatnonzero(size)
            ends = np.array(problem.shape, np.int32)[:, None].repeat(len(rows), axis=1)
            ends[axis] = rows
            pieces.append(
                _Pieces(np.full(len(rows), _NO_ROUTE), ends, np.full(len(rows), cost), size[rows])
            )
    return pieces
