"""Putting plans and objectives into the user's names and senses."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from istp.method.bounds import Bounds
from istp.method.proof import feasibility
from istp.model.parts import Criterion, Floats, Margin, Plan
from istp.model.problem import Problem
from istp.model.results import MarginTotal, ObjectiveValue, Shipment, Summary, Totals
from istp.model.rounding import tidy, tidy_number, tidy_sum
from istp.model.stage import Objective
from istp.model.wording import number


def summary(problem: Problem) -> Summary:
    conveyances = len(problem.conveyance) if problem.solid else 0
    return Summary(
        problem.name, len(problem.supply), len(problem.demand), conveyances, problem.size
    )


def objective_value(
    objective: Objective, bounds: Bounds, weight: float, value: float | None = None
) -> ObjectiveValue:
    """An infinite `worst` stands for one that is unbounded or was not needed."""
    report = ObjectiveValue(
        objective.name,
        objective.criterion,
        objective.measure,
        objective.sense,
        objective.reported(bounds.best),
        objective.reported(bounds.worst) if math.isfinite(bounds.worst) else None,
        weight=weight,
        proven=bounds.proven,
    )
    if value is None:
        return report
    membership = bounds.membership(value) if math.isfinite(bounds.worst) else 1.0
    return report._replace(value=objective.reported(value), membership=membership)


def level(rated: Iterable[ObjectiveValue]) -> float:
    """A plan's membership: the least of its objectives'."""
    return min(objective.membership or 0.0 for objective in rated)


def shipments(problem: Problem, plan: Plan) -> tuple[Shipment, ...]:
    pairs = zip(plan.routes.tolist(), plan.amounts.tolist(), strict=True)
    return tuple(Shipment(*problem.route_names(route), amount) for route, amount in pairs)


def plan_fields(problem: Problem, plan: Plan, prices: Floats | None = None) -> dict[str, Any]:
    """The fields of a `PlanReport`."""
    totals = problem.by_margin(row_totals(problem, plan))
    priced = (None, None, None) if prices is None else problem.by_margin(prices)
    margins = {
        margin.kind: _margin_totals(margin, totals[axis], priced[axis])
        for axis, margin in enumerate(problem.stated_margins)
    }
    costs = criterion_totals(problem, plan)
    return {"totals": costs, "shipments": shipments(problem, plan), "conveyance": (), **margins}


def criterion_totals(problem: Problem, plan: Plan) -> Totals:
    return Totals({criterion.name: _total(criterion, plan) for criterion in problem.criteria})


def saved_plan_note(problem: Problem, plan: Plan, status: str) -> str:
    """How the plan that a workbook holds compares with the one found."""
    saved, criterion = problem.saved_plan, problem.criteria[0]
    assert saved
    theirs, ours = (
        " to ".join(dict.fromkeys(map(number, _total(criterion, p)))) for p in (saved, plan)
    )
    verb = "earns" if criterion.sense == "max" else "costs"
    # Excel's Solver keeps its bounds only to about a millionth.
    broken = not feasibility.keeps_bounds(problem, saved, 1e-6 * max(saved.amounts.max(), 1))
    found = "the optimum" if status == "optimal" else "this plan"
    verdict = f"the same as {found}" if theirs == ours else f"{found} is {ours}"
    return f"Your saved plan {verb} {theirs}{', but breaks a bound' * broken}; {verdict}."


def row_totals(problem: Problem, plan: Plan) -> Floats:
    """Free of dust, so that a total at an end of its interval is exactly there."""
    totals = np.array([tidy_number(t, abs(t)) for t in problem.row_totals(plan).tolist()])
    for end in (problem.row_lower, problem.row_upper):
        totals = np.where(np.abs(totals - end) <= 1e-11 * np.abs(totals), end, totals)
    return totals


def shadow_prices(problem: Problem, objective: Objective, duals: Floats) -> Floats:
    """The change in the optimum per extra unit of each row's binding bound."""
    prices = duals.copy()
    parts = problem.by_margin(prices)
    # Between margins of exact amounts a constant can move freely. Fixing the highest price of one
    # at 0, as textbooks do, makes solvers agree.
    exact = [
        axis
        for axis in (1, 0, 2)
        if (problem.margins[axis].lower == problem.margins[axis].upper).all()
    ]
    for axis in exact[1:]:
        parts[exact[0]][:] += (shift := parts[axis].max())
        parts[axis][:] -= shift
    size = 100 * max(float(np.abs(duals).max()), float(objective.magnitudes[0]))
    return tidy(prices * objective.reported(1.0), size)


def _total(criterion: Criterion, plan: Plan) -> tuple[float, float]:
    def at(end: int) -> float:
        terms = criterion.unit[end][plan.routes] * plan.amounts
        if criterion.fixed is not None:
            terms = np.concatenate([terms, criterion.fixed[end][plan.routes]])
        return tidy_sum(terms)

    return at(0), at(1)


def _margin_totals(
    margin: Margin, totals: Floats, prices: Floats | None
) -> tuple[MarginTotal, ...]:
    priced = [None] * len(margin) if prices is None else prices.tolist()
    columns = margin.names, totals.tolist(), margin.lower.tolist(), margin.upper.tolist(), priced
    return tuple(
        MarginTotal(margin.kind, name, total, lower, upper, _position(total, lower, upper), price)
        for name, total, lower, upper, price in zip(*columns, strict=True)
    )


def _position(total: float, lower: float, upper: float) -> float | None:
    """θ, λ or α, from total = upper − θ (upper − lower)."""
    if not lower < upper < math.inf:
        return None
    return tidy_number((upper - total) / (upper - lower), upper / (upper - lower))
