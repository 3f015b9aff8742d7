"""Why no plan exists, and the least change that would give one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from istp.method.infeasibility import balancing, conflict
from istp.method.infeasibility.elastic import Relief, least_breach
from istp.model.clock import Clock
from istp.model.errors import InfeasibleError, SolverError, TimeLimitError
from istp.model.infeasibility import Change, End, statement
from istp.model.parts import Floats, Indices, Intervals
from istp.model.problem import Problem, route_label
from istp.model.rounding import tidy
from istp.model.wording import exact

_WHOLE = "only whole amounts rule it out; there is a plan with fractions"


def explain(problem: Problem, stated: Problem, clock: Clock) -> InfeasibleError | None:
    """None if no conflict can be proven. `problem` is `stated` after any balancing.

    Changes are made to the stated bounds, since those are what the user can edit.
    """
    ends = conflict.Ends(relaxed := replace(problem, integer=False))
    clash, found = balancing.clash(problem), np.zeros(0, np.intp)
    cause = balancing.clash_message(problem, *clash) if clash else ""
    changes: tuple[Change, ...] = ()
    try:
        relief = least_breach(relaxed, clock)
        if clash:
            needing, allowing = (balancing.rows_of(problem, margin) for margin in clash)
            found = ends.of(needing[problem.row_lower[needing] > 0], found, allowing, found)
        elif parts := conflict.certified(relaxed, relief):
            found = conflict.smallest(ends, ends.of(*parts), clock)
            cause = statement(_named(ends, found))
        elif not problem.integer:
            return None
        same = stated is problem and not problem.integer
        changes = _changes(stated, relief if same else least_breach(stated, clock))
    except (TimeLimitError, SolverError):
        pass  # What is known so far is still true.
    if not (cause or changes):
        return None
    message = f"no plan exists{'' if stated is problem else ' after balancing'}: {cause or _WHOLE}"
    error = InfeasibleError(message)
    error.conflict, error.changes = _named(ends, found), changes
    return error


def _named(ends: conflict.Ends, found: Indices) -> tuple[End, ...]:
    problem = ends.problem
    needing, floors, allowing, limits = ends.split(found)
    return (
        *(End(*_row(problem, row), "min", float(problem.row_lower[row])) for row in needing),
        *_route_ends(problem, floors, "min", problem.limits(floors).lower),
        *(End(*_row(problem, row), "max", float(problem.row_upper[row])) for row in allowing),
        *_route_ends(problem, limits, "max", problem.limits(limits).upper),
    )


def _row(problem: Problem, row: int) -> tuple[str, str]:
    margin, name = problem.row_name(row)
    return margin.kind, name


def _route_ends(problem: Problem, routes: Indices, end: str, values: Floats) -> list[End]:
    labels = (problem.label(route) for route in routes)
    return [End("route", label, end, v) for label, v in zip(labels, values.tolist(), strict=True)]


def _changes(problem: Problem, relief: Relief) -> tuple[Change, ...]:
    """Every bound that the plan breaks, moved to where the plan has it."""
    changes = []
    sums = tidy(problem.row_totals(relief.plan), relief.flow)
    rows = Intervals(problem.row_lower, problem.row_upper)
    for row, *ends in _breaches(sums, rows, relief.flow):
        kind, name = _row(problem, int(row))
        changes.append(_change(kind, name, f"{kind}.{name}", *ends))
    amounts = np.zeros(problem.size)
    amounts[relief.plan.routes] = relief.plan.amounts
    for route, *ends in _breaches(amounts, problem.limits(slice(None)), relief.flow):
        names = problem.route_names(int(route))
        key = ".".join(["route_limit", *filter(None, names)])
        changes.append(_change("route", route_label(*names), key, *ends))
    return tuple(changes)


def _breaches(values: Floats, bounds: Intervals, flow: float) -> Iterator[tuple[float, ...]]:
    """The index, value and ends of each value that lies outside by more than dust."""
    (at,) = np.nonzero(np.maximum(bounds.lower - values, values - bounds.upper) > 1e-13 * flow)
    return zip(at.tolist(), *(column[at].tolist() for column in (values, *bounds)), strict=True)


def _change(kind: str, name: str, key: str, new: float, lower: float, upper: float) -> Change:
    end, old = ("min", lower) if new < lower else ("max", upper)
    setting = f"{key}=[{exact(min(lower, new))}, {exact(max(upper, new))}]"
    return Change(kind, name, end, old, new, setting)
