"""The first test of any problem, whether its margins' totals can meet, and balancing them."""

import math
from dataclasses import replace

import numpy as np

from istp.model.errors import InputError
from istp.model.parts import Indices, Margin, Plan
from istp.model.problem import Problem
from istp.model.results import Shortage
from istp.model.rounding import tidy, tidy_number, tidy_sum
from istp.model.wording import exact, interval, listing, number

# Totals typed as equal differ by no more than this share once they are binary fractions.
_DUST = 1e-13

_ROUNDING = 1e-6

_LIMITS = {"supply": "supplies", "demand": "demands", "conveyance": "conveyance loads"}


def clash(problem: Problem) -> tuple[Margin, Margin] | None:
    """A margin that needs more than another allows, and that other."""
    if not problem.network.keeps_margins:
        return None
    needing = max(problem.margins, key=lambda margin: margin.lower.sum())
    allowing = min(problem.margins, key=lambda margin: margin.upper.sum())
    return (needing, allowing) if _exceeds(needing, allowing.upper.sum()) else None


def clash_message(problem: Problem, needing: Margin, allowing: Margin) -> str:
    sums = ", ".join(
        f"{margin.kind} is {interval(tidy_sum(margin.lower), tidy_sum(margin.upper))}"
        for margin in problem.margins
        if margin in (needing, allowing)
    )
    least, most = tidy_sum(needing.lower), tidy_sum(allowing.upper)
    return (
        f"the totals cannot meet, as {sums} "
        f"({exact(tidy_number(least - most, least))} apart). "
        f"Write {{max: …}} if {_LIMITS[needing.kind]} are limits (in a sheet, head them max), "
        "or use --balance"
    )


def rows_of(problem: Problem, margin: Margin) -> Indices:
    return np.arange(len(margin)) + sum(problem.shape[: problem.margins.index(margin)])


def as_exact(problem: Problem) -> Problem:
    """For balancing, capacities are amounts that may be left over, as format 1 has it."""
    margins = (
        m if m.exact_lower is None else replace(m, lower=m.exact_lower) for m in problem.margins
    )
    changed = problem.with_margins(*margins)
    if all(margin.exact_lower is None for margin in problem.margins) or clash(changed) is None:
        return problem
    return replace(changed, notes=(*problem.notes, "Balancing ships all that the totals allow."))


def reconciled(problem: Problem) -> Problem:
    """Totals that differ by rounding alone, as single precision leaves it, are made to meet.

    The largest amount that is not whole moves by the difference. Whole numbers are meant as typed.
    """
    for _ in problem.margins:
        if problem.integer or not (clashing := clash(problem)):
            break
        sides = clashing[0].lower, clashing[1].upper
        apart = math.fsum([*sides[0].tolist(), *(-sides[1]).tolist()])
        sizes = [np.where(ends != np.floor(ends), ends, 0) for ends in sides]
        side = int(sizes[1].max() > sizes[0].max())
        margin, row = clashing[side], int(sizes[side].argmax())
        if apart >= _ROUNDING * sides[0].sum() or sizes[side][row] <= apart:
            break
        old, ends = sides[side][row], np.array([margin.lower, margin.upper])
        ends[:, row] = np.where(
            ends[:, row] == old, old + (apart if side else -apart), ends[:, row]
        )
        note = (
            f"The totals differ by {apart:.3g}, which is taken as rounding: {margin.kind} of "
            f"{margin.names[row]} is {exact(ends[side, row])} instead of {exact(old)}."
        )
        moved = replace(margin, lower=ends[0], upper=ends[1])
        problem = problem.with_margins(*(moved if m is margin else m for m in problem.margins))
        problem = replace(problem, notes=(*problem.notes, note))
    return problem


def balanced(problem: Problem) -> Problem:
    """The textbook dummy row or column: ship all that the tightest margin allows."""
    if not problem.network.keeps_margins:
        raise InputError(
            "balancing does not go with products, hubs, opening costs or shortage costs; "
            "write supplies as {max: …}, and give a shortage_cost for demand that may go unmet"
        )
    if clash(problem) is None:
        return problem
    flow = min(margin.upper.sum() for margin in problem.margins)

    def adjusted(margin: Margin) -> Margin:
        if _exceeds(margin, flow):
            return replace(margin, lower=np.zeros(len(margin)), upper=margin.lower)
        if margin.upper.sum() <= flow * (1 + _DUST):
            return replace(margin, lower=margin.upper)
        return margin

    return problem.with_margins(*map(adjusted, problem.margins))


def balance_notes(stated: Problem, plan: Plan | None) -> list[str]:
    """What balancing leaves over or short of the stated amounts, and where in `plan`."""
    flow = min(margin.upper.sum() for margin in stated.margins)
    notes = []
    for axis, margin in enumerate(stated.margins):
        if not _exceeds(margin, flow):
            continue
        state = {"supply": "left over", "demand": "short", "conveyance": "unused"}[margin.kind]
        note = f"Balanced: {number(margin.lower.sum() - flow)} of {margin.kind} is {state}"
        if plan is not None:
            missing = margin.lower - stated.program.by_total(stated.program.loads(plan))[axis]
            rows = np.flatnonzero(missing > 1e-9 * margin.lower)
            note += f" ({listing([f'{margin.names[r]}: {number(missing[r])}' for r in rows])})"
        notes.append(f"{note}.")
    return notes


def _exceeds(margin: Margin, flow: float) -> bool:
    return bool(margin.lower.sum() > flow * (1 + _DUST))


def unmet(stated: Problem, plan: Plan) -> tuple[Shortage, ...]:
    """The demand that `plan` leaves short."""
    demand = stated.demand
    missing = tidy(
        demand.lower - stated.program.by_total(stated.program.loads(plan))[1],
        float(demand.lower.sum()),
    )
    rows = np.flatnonzero(missing > 1e-9 * demand.lower).tolist()
    return tuple(Shortage(demand.names[row], None, float(missing[row])) for row in rows)
