"""A lower bound on a stage's optimum that needs no trust in the solver.

For any row prices y, with reduced costs r = c − y_i − y_j − y_k, weak duality gives

    min c·x ≥ Σ_rows (y⁺·lower − y⁻·upper) + Σ_routes min(r·floor, r·capacity).

Goals join in through their multipliers, which turn them into part of a blended cost.
"""

import math
from collections.abc import Sequence

import numpy as np

from istp.model.parts import Floats
from istp.model.problem import Problem
from istp.model.stage import Objective, Stage, blended

# How far rounding in the duals may push a price or reduced cost past zero, relative to the
# numbers it comes from. It matters where the end that it multiplies is infinite or enormous.
_DUST = 1e-9
_FAR = 1e4


def stage_bound(
    problem: Problem,
    objectives: Sequence[Objective],
    stage: Stage,
    prices: Floats,
    multipliers: Floats,
    flow: float,
) -> float:
    """No plan has a lower stage value. `flow` is the size of a plan, to tell far ends by."""
    # The shortfall has no upper end, so its own reduced cost must not be negative.
    weight = sum(goal.give * m for goal, m in zip(stage.goals, multipliers, strict=True))
    if weight > 1:
        prices, multipliers = prices / weight, multipliers / weight
    blend = stage.priced_blend(multipliers)
    targets = (m * goal.target for goal, m in zip(stage.goals, multipliers, strict=True))
    terms = [cost_bound(problem, objectives, blend, prices, flow), -math.fsum(targets)]
    for share, objective in zip(blend, objectives, strict=True):
        if objective.fixed is not None:
            terms.append(float(np.minimum(share * objective.fixed, 0).sum()))
    return sum(terms)


def cost_bound(
    problem: Problem, objectives: Sequence[Objective], blend: Floats, prices: Floats, flow: float
) -> float:
    """The bound above for the cost `blend · objectives`; −inf if the prices prove nothing."""
    far = _FAR * flow
    prices = _without_dust(problem, prices, far)
    ends = np.where(prices < 0, problem.row_upper, problem.row_lower)
    terms = (prices * ends).tolist()
    sizes = np.abs(prices)
    for block in problem.blocks():
        reduced = blended(objectives, blend, block) - problem.route_prices(prices, block)
        if problem.route_limit is not None:
            terms.append(float((reduced.clip(0) * problem.route_limit.lower[block]).sum()))
        gaining = np.flatnonzero(reduced < 0)
        reduced, routes = reduced[gaining], gaining + block.start
        capacity = problem.capacity(routes)
        size = problem.route_prices(sizes, routes)
        size += sum(abs(w * o.unit[routes]) for w, o in zip(blend, objectives, strict=True))
        # Dust counts as if the route could carry the plan's whole flow, rather than without end.
        dust = (capacity > far) & (-reduced <= _DUST * size)
        terms.append(float((reduced * np.where(dust, flow, capacity)).sum()))
    return math.fsum(terms)


def _without_dust(problem: Problem, prices: Floats, far: float) -> Floats:
    """Any prices give a valid bound, so those that would multiply an infinite end can be zero."""
    dust = (problem.row_upper > far) & (prices >= -_DUST * np.abs(prices).max())
    return np.where((prices < 0) & (dust | np.isinf(problem.row_upper)), 0.0, prices)
