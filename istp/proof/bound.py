"""A lower bound on a stage's optimum that needs no trust in the solver.

For any row prices y, with reduced costs r = c − Aᵀy, weak duality gives

    min c·x ≥ Σ_rows (y⁺·lower − y⁻·upper) + Σ_routes min(r·floor, r·capacity).

Extras count like routes. Goals join in through their multipliers, which turn them into part of a
blended cost.
"""

import math
from collections.abc import Sequence

import numpy as np

from istp.model.parts import Floats
from istp.model.program import Program
from istp.model.stage import Objective, Stage, blended, blended_extras

# How far rounding in the duals may push a price or reduced cost past zero, relative to the
# numbers it comes from. It matters where the end that it multiplies is infinite or enormous.
_DUST = 1e-9
_FAR = 1e4


def stage_bound(
    program: Program,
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
    return cost_bound(program, objectives, blend, prices, flow) - math.fsum(targets)


def cost_bound(
    program: Program, objectives: Sequence[Objective], blend: Floats, prices: Floats, flow: float
) -> float:
    """The bound above for the cost `blend · objectives`; −inf if the prices prove nothing."""
    far = _FAR * flow
    prices = _without_dust(program, prices, far)
    ends = np.where(prices < 0, program.row_upper, program.row_lower)
    terms = (prices[prices != 0] * ends[prices != 0]).tolist()
    sizes = np.abs(prices)
    if program.extras:
        costs = blended_extras(objectives, blend)
        reduced = costs - program.extra_prices(prices)
        floor, limit = program.extra_limits
        limit = np.where(np.isinf(limit) & (-reduced <= _DUST * np.abs(costs)), flow, limit)
        terms.append(float(reduced @ np.where(reduced < 0, limit, floor)))
    for block in program.blocks():
        reduced = blended(objectives, blend, block) - program.route_prices(prices, block)
        if program.route_limit is not None:
            terms.append(float((reduced.clip(0) * program.route_limit.lower[block]).sum()))
        gaining = np.flatnonzero(reduced < 0)
        reduced, routes = reduced[gaining], gaining + block.start
        capacity = program.capacity(routes)
        size = program.route_prices(sizes, routes, gross=True)
        size += sum(abs(w * o.unit[routes]) for w, o in zip(blend, objectives, strict=True))
        # Dust counts as if the route could carry the plan's whole flow, rather than without end.
        dust = (capacity > far) & (-reduced <= _DUST * size)
        terms.append(float((reduced * np.where(dust, flow, capacity)).sum()))
    return math.fsum(terms)


def _without_dust(program: Program, prices: Floats, far: float) -> Floats:
    """Any prices give a valid bound, so those that would multiply an infinite end can be zero."""
    dust = (program.row_upper > far) & (prices >= -_DUST * np.abs(prices).max())
    endless = np.isinf(np.where(prices < 0, program.row_upper, program.row_lower))
    return np.where(((prices < 0) & dust) | endless, 0.0, prices)
