"""Why no plan exists, and the least change that would give one."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from istp.method.infeasibility import balancing, conflict
from istp.method.infeasibility.elastic import Relief, least_breach
from istp.method.runner import optimum
from istp.model.clock import Clock
from istp.model.errors import InfeasibleError, SolverError, TimeLimitError
from istp.model.infeasibility import Change, End, statement
from istp.model.parts import Floats, Indices, Intervals
from istp.model.problem import Problem
from istp.model.rounding import tidy
from istp.model.totals import Switch, Total
from istp.model.wording import exact, listing

_WHOLE = "only whole amounts rule it out; there is a plan with fractions"
_MOST_SUSPECTS = 8


def explain(problem: Problem, stated: Problem, clock: Clock) -> InfeasibleError | None:
    """None if no conflict can be proven. `problem` is `stated` after any balancing.

    Changes are made to the stated bounds, since those are what the user can edit.
    """
    program = problem.program
    ends = conflict.Ends(relaxed := program.bare)
    clash, found = balancing.clash(problem), np.zeros(0, np.intp)
    cause = balancing.clash_message(problem, *clash) if clash else ""
    changes: tuple[Change, ...] = ()
    try:
        relief = least_breach(relaxed, clock)
        if clash:
            needing, allowing = (balancing.rows_of(problem, margin) for margin in clash)
            found = ends.of(needing[program.row_lower[needing] > 0], found, allowing, found)
        elif parts := conflict.certified(relaxed, relief):
            found = ends.of(*parts)
            with suppress(SolverError, TimeLimitError):  # a larger conflict is still one
                found = conflict.smallest(ends, found, clock)
            cause = statement(_named(problem, ends, found))
        elif program.continuous and not program.extras:
            return None
        same = stated is problem and program.continuous and not program.extras
        changes = _changes(stated, relief if same else least_breach(stated.program, clock))
        if changes and not cause and program.extras:
            cause = _choices_at_fault(problem, changes, clock)
    except (TimeLimitError, SolverError, InfeasibleError):
        pass  # What is known so far is still true.
    if not (cause or changes):
        return None
    message = f"no plan exists{'' if stated is problem else ' after balancing'}: {cause or _WHOLE}"
    error = InfeasibleError(message)
    error.conflict, error.changes = _named(problem, ends, found), changes
    return error


def _choices_at_fault(problem: Problem, changes: tuple[Change, ...], clock: Clock) -> str:
    """Prices prove nothing about switches, so each total that has some is lifted in turn."""
    program, named = problem.program, []
    for total in [total for total in program.totals if total.extras][:_MOST_SUSPECTS]:
        free = replace(total, lower=np.full(len(total), -np.inf), upper=np.full(len(total), np.inf))
        if total.kind in ("supply", "hub"):
            free = replace(free, upper=total.upper, extras=None)
        others = tuple(free if other is total else other for other in program.totals)
        extras = tuple(
            replace(e, least=None) if isinstance(e, Switch) else e for e in program.extras
        )
        with suppress(InfeasibleError):
            optimum(replace(program, totals=others, extras=extras), np.zeros(program.size), clock)
            named.append(_subject(total))
    if named:
        return f"there would be one without {listing(list(dict.fromkeys(named)), word='or')}"
    if problem.integer:
        return _WHOLE
    return f"the other bounds leave no room for {listing([f'{c.kind} {c.name}' for c in changes])}"


def _subject(total: Total) -> str:
    if total.title:
        return f"the {total.kind} {total.title}".replace("the rule rule ", "rule ")
    return (
        total.kind
        if total.kind == "single_source"
        else f"the least {total.kind} of a place that opens"
    )


def _named(problem: Problem, ends: conflict.Ends, found: Indices) -> tuple[End, ...]:
    program = problem.program

    def rows(rows: Indices, end: str) -> Iterator[End]:
        for total, index in map(program.locate, rows.tolist()):
            value = (total.lower if end == "min" else total.upper)[index] * total.unit
            yield End(total.kind, problem.row_label(total, index), end, float(value))

    def routes(routes: Indices, end: str) -> Iterator[End]:
        values = program.limits(routes)[end == "max"].tolist()
        return (End("route", problem.label(r), end, v) for r, v in zip(routes, values, strict=True))

    needing, floors, allowing, limits = ends.split(found)
    return (
        *rows(needing, "min"),
        *routes(floors, "min"),
        *rows(allowing, "max"),
        *routes(limits, "max"),
    )


def _changes(problem: Problem, relief: Relief) -> tuple[Change, ...]:
    """Every bound that the plan breaks, moved to where the plan has it."""
    program, changes = problem.program, []
    sums = tidy(program.row_totals(relief.plan), relief.flow)
    for row, *ends in _breaches(sums, Intervals(program.row_lower, program.row_upper), relief.flow):
        total, index = program.locate(int(row))
        new, lower, upper = (end * total.unit for end in ends)
        if total.key:
            key = ".".join([total.key, *problem.row_names(total, index).values()])
            change = _change(total.kind, problem.row_label(total, index), key, new, lower, upper)
            changes.append(_as_one_number(change, total, key))
    amounts = np.zeros(problem.size)
    amounts[relief.plan.routes] = relief.plan.amounts
    for route, *ends in _breaches(amounts, program.limits(slice(None)), relief.flow):
        key = ".".join(["route_limit", *filter(None, problem.route_names(int(route)))])
        changes.append(_change("route", problem.label(int(route)), key, *ends))
    # Of several settings for one key the last holds, so the largest count comes last.
    return tuple(sorted(changes, key=lambda c: c.new_value if ".at_most." in c.setting else 0))


def _as_one_number(change: Change, total: Total, key: str) -> Change:
    """Budgets, counts and least loads are no ranges. One count holds for every group."""
    if total.kind != "budget" and (total.kind != "rule" or total.key.endswith(".amount")):
        return change
    counts = total.kind == "rule" and change.end == "max"
    new = float(math.ceil(change.new_value - 1e-9)) if counts else change.new_value
    return change._replace(
        new_value=new, setting=f"{key if total.terms else total.key}={exact(new)}"
    )


def _breaches(values: Floats, bounds: Intervals, flow: float) -> Iterator[tuple[float, ...]]:
    """The index, value and ends of each value that lies outside by more than dust."""
    (at,) = np.nonzero(np.maximum(bounds.lower - values, values - bounds.upper) > 1e-13 * flow)
    return zip(at.tolist(), *(column[at].tolist() for column in (values, *bounds)), strict=True)


def _change(kind: str, name: str, key: str, new: float, lower: float, upper: float) -> Change:
    end, old = ("min", lower) if new < lower else ("max", upper)
    setting = f"{key}=[{exact(min(lower, new))}, {exact(max(upper, new))}]"
    return Change(kind, name, end, old, new, setting)
