"""The program in which any bound may be broken, at a cost of 1 per unit.

It is an ordinary program with gaps on its rows, so solvers need not know of it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from istp.method.runner import optimum
from istp.model.clock import Clock
from istp.model.parts import Floats, Intervals, Plan
from istp.model.program import Program
from istp.model.rounding import tidy, whole_ends
from istp.model.totals import Gap, Switch, Term

# These are no amounts that a user could change.
_FIRM = ("balance", "single_source")


class Relief(NamedTuple):
    """The plan that breaks the bounds least. Where `prices` are not zero, a row takes part."""

    plan: Plan
    prices: Floats | None
    flow: float  # what rounding errors in the plan are relative to


def least_breach(program: Program, clock: Clock) -> Relief:
    """With whole amounts and switches if `program` has them."""
    rows = Intervals(program.row_lower, program.row_upper)
    limits = program.limits(slice(None))
    if program.integer:
        plain = np.repeat(
            [_is_whole(total.terms) and total.kind != "budget" for total in program.totals],
            np.diff(program.starts),
        )
        rows, limits = Intervals(*np.where(plain, _usable(rows), rows)), _usable(limits)
    flow = float(rows.lower.clip(0).sum() + limits.lower.sum())
    # An amount earns up to its route's floor, is free up to its limit, and costs beyond it.
    sizes = np.array(
        [limits.lower, limits.upper - limits.lower, np.where(np.isfinite(limits.upper), np.inf, 0)]
    )
    real, piece = np.nonzero(sizes.T)
    elastic = program.with_rows(*rows).with_routes(
        real, Intervals(np.zeros(len(real)), sizes[piece, real])
    )
    extras = (replace(e, least=None) if isinstance(e, Switch) else e for e in elastic.extras)
    gaps = _gaps(elastic)
    elastic = replace(elastic, extras=(*extras, *gaps))
    costs = np.repeat([0.0, 1.0], [len(program.extra_limits.lower), sum(gap.count for gap in gaps)])
    solved = optimum(elastic, piece.astype(np.float64) - 1, clock, costs)
    routes, which = np.unique(real[solved.plan.routes], return_inverse=True)
    amounts = np.bincount(which, solved.plan.amounts, len(routes)).astype(np.float64)
    # Without routes no solver is asked, and every unmet end takes part.
    prices = solved.prices if real.size else (rows.lower > 0).astype(np.float64) - (rows.upper < 0)
    return Relief(Plan(routes, tidy(amounts, flow)), prices, flow)


def _is_whole(terms: tuple[Term, ...]) -> bool:
    return all(term.weight is None or term.weight.dtype.kind != "f" for term in terms)


def _usable(bounds: Intervals) -> Intervals:
    lower, upper = whole_ends(bounds)
    return Intervals(lower, np.maximum(upper, lower))


def _gaps(program: Program) -> list[Gap]:
    free = np.repeat([total.kind not in _FIRM for total in program.totals], np.diff(program.starts))
    signed = np.repeat(
        [t.signed or t.kind == "budget" for t in program.totals], np.diff(program.starts)
    )
    lacking = free & np.where(signed, np.isfinite(program.row_lower), program.row_lower > 0)
    for extra in program.extras:
        if isinstance(extra, Gap):  # it makes up for its rows already
            lacking[extra.rows] = False
    sides = (
        (np.flatnonzero(lacking), 1),
        (np.flatnonzero(free & np.isfinite(program.row_upper)), -1),
    )
    return [
        Gap("breach", rows, np.full(len(rows), np.inf), {}, sign)
        for rows, sign in sides
        if rows.size
    ]
