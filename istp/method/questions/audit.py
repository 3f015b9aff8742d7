"""Judging someone's plan: what it breaks, how good it is, and whether another is better."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from istp.method import reports
from istp.method.pipeline import Pipeline
from istp.method.proof import feasibility
from istp.method.runner import Solved
from istp.model.errors import InfeasibleError, InputError, UnboundedError
from istp.model.parts import Indices, Plan, Routes
from istp.model.problem import Problem
from istp.model.results import Audit, ObjectiveValue, Rival, Shipment, Totals, Violation
from istp.model.stage import Goal, Stage

# A plan must be better by this share of an objective's size to count as better.
_BETTER = 1e-7


def audit(pipeline: Pipeline, shipments: Iterable[Any], tolerance: float = 0.0) -> Audit:
    if not 0 <= tolerance < math.inf:
        raise InputError(f"the tolerance must be a number of 0 or more, not {tolerance:g}")
    problem = pipeline.problem
    routed, plan, spots = _locate(problem, shipments)
    open_plan = Plan(spots[spots >= 0], plan.amounts[spots >= 0])
    violations = tuple(_violations(problem, open_plan, routed, plan, spots, tolerance))
    # A closed route has no cost, so a plan that really uses one has no value.
    priced = not (np.abs(plan.amounts[spots < 0]) > tolerance).any()
    rating = _rating(pipeline, pipeline.runner.evaluate(open_plan) if priced else None, tolerance)
    fields = pipeline.result_fields()
    fields["notes"] += rating.pop("notes")
    if violations or fields["status"] == "optimal":
        fields["status"] = "violated" if violations else "feasible"
    report = reports.plan_fields(routed, plan)
    report["totals"] = reports.criterion_totals(problem, open_plan) if priced else Totals({})
    return Audit(**fields, **rating, **report, violations=violations)


def _locate(problem: Problem, shipments: Iterable[Any]) -> tuple[Problem, Plan, Indices]:
    """A problem with just the plan's routes, the plan in it, and each route's place or −1."""
    positions = [{name: index for index, name in enumerate(m.names)} for m in problem.margins]
    amounts: dict[int, float] = {}
    for shipment in shipments:
        *names, amount = _fields(shipment)
        try:
            ends = [
                known["" if n is None else str(n)]
                for known, n in zip(positions, names, strict=True)
            ]
        except (KeyError, ValueError):
            raise InputError(
                f"the shipment {(*names, amount)} does not give a source, destination and "
                "conveyance (or None) of this problem, and an amount"
            ) from None
        key = int(np.ravel_multi_index(ends, problem.shape))
        if key in amounts or not math.isfinite(amount):
            raise InputError(f"the shipment {(*names, amount)} is repeated, or not finite")
        amounts[key] = float(amount)
    keys = np.array(sorted(key for key, amount in amounts.items() if amount), dtype=np.int64)
    routes = Routes(*np.unravel_index(keys, problem.shape))
    open_keys = np.append(np.ravel_multi_index(problem.routes, problem.shape), -1)
    spots = np.searchsorted(open_keys[:-1], keys)
    plan = Plan(
        np.arange(len(keys)), np.array([amounts[key] for key in keys.tolist()], dtype=float)
    )
    routed = replace(problem, routes=routes, criteria=(), route_limit=None)
    return routed, plan, np.where(open_keys[spots] == keys, spots, -1)


def _fields(shipment: Any) -> Iterable[Any]:
    return map(shipment.get, Shipment._fields) if isinstance(shipment, Mapping) else shipment


def _violations(
    problem: Problem, open_plan: Plan, routed: Problem, plan: Plan, spots: Indices, tolerance: float
) -> Iterator[Violation]:
    totals = reports.row_totals(routed, plan).tolist()
    for row in feasibility.broken_rows(routed, plan, tolerance).tolist():
        margin, name = problem.row_name(row)
        yield Violation(
            margin.kind,
            name,
            totals[row],
            float(problem.row_lower[row]),
            float(problem.row_upper[row]),
        )
    carried = dict(zip(open_plan.routes.tolist(), open_plan.amounts.tolist(), strict=True))
    broken = feasibility.broken_routes(problem, open_plan, tolerance)
    limits = problem.limits(broken)
    for route, floor, limit in zip(broken.tolist(), *(end.tolist() for end in limits), strict=True):
        yield Violation("route", problem.label(route), carried.get(route, 0.0), floor, limit)
    for route, amount in enumerate(plan.amounts.tolist()):
        if spots[route] < 0 and abs(amount) > tolerance:
            yield Violation("route", routed.label(route), amount, 0.0, 0.0)
        if problem.integer and abs(amount - round(amount)) > tolerance + feasibility.TOLERANCE:
            label = routed.label(route)
            yield Violation("integer", label, amount, math.floor(amount), math.ceil(amount))


def _rating(pipeline: Pipeline, own: Solved | None, tolerance: float) -> dict[str, Any]:
    """The fields of an `Audit` that compare the plan with others."""
    fields: dict[str, Any] = dict.fromkeys(("membership", "compromise", "dominated", "better"))
    fields["notes"] = () if own else ("The plan uses a closed route, so it has no cost.",)
    values = pipeline.reported(own.values) if own else [None] * len(pipeline.objectives)
    try:
        compromise = pipeline.compromise()
    except (InfeasibleError, UnboundedError) as error:
        fields["notes"] += (f"There is no compromise to compare with, as {error.faults[0]}.",)
        fields["objectives"] = tuple(
            ObjectiveValue(
                o.name, o.criterion, o.measure, o.sense, None, None, value, weight=weight
            )
            for o, value, weight in zip(pipeline.objectives, values, pipeline.weights, strict=True)
        )
        return fields
    rated = pipeline.rate((own or compromise).values)
    if own is None or len(rated) == 1:  # a lone objective has no worst value to be rated against
        rated = tuple(
            o._replace(value=v, membership=None) for o, v in zip(rated, values, strict=True)
        )
    else:
        fields["membership"] = reports.level(rated)
    fields |= {"objectives": rated, "compromise": _rival(pipeline, compromise)}
    if own and (better := _dominating(pipeline, own, tolerance)):
        fields |= {"dominated": True, "better": _rival(pipeline, better)}
    elif own and pipeline.runner.status == "optimal":
        fields["dominated"] = False
    return fields


def _rival(pipeline: Pipeline, solved: Solved) -> Rival:
    level = reports.level(pipeline.rate(solved.values))
    return Rival(
        pipeline.reported(solved.values), level, reports.shipments(pipeline.problem, solved.plan)
    )


def _dominating(pipeline: Pipeline, own: Solved, tolerance: float) -> Solved | None:
    """A plan no worse on any objective and better on one, by more than rounding explains."""
    objectives, bounds = pipeline.objectives, pipeline.bounds
    slack = [tolerance * float(np.abs(o.unit[own.plan.routes]).sum()) for o in objectives]
    sizes = [max(gross, end.size) or 1.0 for gross, end in zip(own.grosses, bounds, strict=True)]
    targets = [
        min(z, max(z - s, end.best)) for z, s, end in zip(own.values, slack, bounds, strict=True)
    ]
    # A plan that breaks bounds may be out of every plan's reach, so first come as near as possible.
    reach = tuple(Goal(q, target - sizes[q], sizes[q]) for q, target in enumerate(targets))
    near = pipeline.run(Stage("as-good", (0.0,) * len(reach), reach), left=2)
    if any(near.values[q] > target + 1e-9 * sizes[q] for q, target in enumerate(targets)):
        return None
    holds = tuple(Goal(q, max(target, near.values[q])) for q, target in enumerate(targets))
    best = pipeline.run(Stage("better", tuple(1 / size for size in sizes), holds), left=1)
    gains = (own.values[q] - best.values[q] - slack[q] for q in range(len(sizes)))
    return (
        best
        if any(gain > _BETTER * size for gain, size in zip(gains, sizes, strict=True))
        else None
    )
