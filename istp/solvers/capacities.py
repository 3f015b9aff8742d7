"""How much a route or a group of routes carries at most in some optimal plan.

A switch opens its group by this much, so the smaller it is, the tighter is the relaxation.
"""

from collections.abc import Sequence

import numpy as np

from istp.model.parts import Floats, Indices
from istp.model.program import Program
from istp.model.stage import Objective, Stage, blended
from istp.model.totals import Switch


def of_routes(
    program: Program, objectives: Sequence[Objective], stage: Stage, routes: Indices
) -> Floats:
    """Always finite, since no stage is unbounded."""
    capacity, (row, column, value) = program.capacity(routes), program.entries(routes)
    if program.shape:
        # A row gets no more than the other rows of its margin leave of the whole flow.
        relaxed = program.bare.totals[:3]
        flow = min(total.upper.sum() for total in relaxed)
        for total in relaxed:
            lower = total.lower.clip(0)
            spare = (flow - lower.sum() + lower).clip(0)
            np.minimum(capacity, spare[total.terms[0].group[routes]], out=capacity)
    # Where more is no better for the stage, nothing calls for more than a lower end.
    needed, counted = program.limits(routes).lower.copy(), value > 0
    np.maximum.at(needed, column[counted], program.row_lower[row[counted]] / value[counted])
    costly = blended(objectives, stage.blend, routes) >= 0
    for goal in stage.goals:
        costly &= objectives[goal.objective].unit[routes] >= 0
    signed = np.repeat([total.signed for total in program.totals], np.diff(program.starts))
    linked = np.bincount(column, signed[row], len(routes)) > 0
    if program.integer:
        capacity, needed = np.floor(capacity + 1e-6), np.maximum(np.ceil(needed), 1)
    if linked.any():
        capacity = np.minimum(capacity, _whole_flow(program, bool(costly.all())))
    useful = np.where(costly & ~linked, np.minimum(capacity, needed), capacity)
    return (
        useful
        if np.isfinite(useful).all()
        else np.where(np.isfinite(useful), useful, _whole_flow(program, False))
    )


def _whole_flow(program: Program, costly: bool) -> float:
    """Each path of a lean plan is there for some lower end, or gains until it meets an upper."""
    costly = costly and not any(t.signed and t.kind == "budget" for t in program.totals)
    limits = program.limits(slice(None))
    flow = float(np.ceil(limits.lower).sum())
    flow += 0 if costly else float(limits.upper[np.isfinite(limits.upper)].sum())
    for total in (total for total in program.totals if total.terms):
        weights = np.abs(total.terms[0].weights(slice(None)))
        least = weights.min(initial=1, where=weights > 0)
        ends = np.concatenate([total.lower.clip(0), [] if costly else np.abs(total.upper)])
        flow += float(np.ceil(ends[np.isfinite(ends)] / least).sum())
    return flow


def of_groups(program: Program, switch: Switch, routes: Indices, capacity: Floats) -> Floats:
    """A group's routes together get no more out of one row than that row has."""
    weights = switch.term.weights(routes)
    inside = np.flatnonzero(weights)
    group, weights, routes = switch.term.group[routes[inside]], weights[inside], routes[inside]
    most = np.bincount(group, weights * capacity[inside], switch.count)
    if np.bincount(group, minlength=1).max() <= 1:
        return most.astype(np.float64)
    for total, start, term in program.terms:
        counted, key = term.weights(routes), group.astype(np.int64) * (len(total) + 1)
        # Routes outside the total share a last row, which has no ceiling.
        pairs, which = np.unique(
            key + np.where(counted > 0, term.group[routes], len(total)), return_inverse=True
        )
        ratio = np.zeros(len(pairs))
        np.maximum.at(ratio, which, weights / np.where(counted > 0, counted, 1))
        ceiling = np.append(program.row_ceiling[start : start + len(total)], np.inf)
        shares = np.minimum(
            np.bincount(which, weights * capacity[inside]),
            ratio * ceiling[pairs % (len(total) + 1)],
        )
        most = np.minimum(most, np.bincount(pairs // (len(total) + 1), shares, switch.count))
    return most.astype(np.float64)
