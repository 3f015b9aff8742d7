"""One small continuous program kept in HiGHS, and solved again and again with other numbers."""

from typing import Any, NamedTuple

import numpy as np

from istp.model.parts import Floats, Intervals, Plan
from istp.model.stage import Objective, Stage
from istp.solvers import highs, scaling
from istp.solvers.formulation import Formulation

# Past this many routes, the pricing engine is the faster even from cold.
MOST_ROUTES = 20_000
_GAP = 1e-8


class Optimum(NamedTuple):
    value: float
    plan: Plan
    prices: Floats | None


class DoubtError(Exception):
    """An answer did not pass the check."""


class WarmModel:
    """No row's upper end may later exceed the one in `objective.program`."""

    def __init__(self, objective: Objective) -> None:
        program, stage = objective.program, Stage("warm", (1.0,))
        units = self._units = next(scaling.candidates(program, [objective], stage))
        routes = np.arange(program.size)
        form = self._form = Formulation(program, [objective], stage, units, routes)
        self._rows, self._entries = units.rows(program), form.families[0].entries
        self._columns = np.append(np.full(program.size, units.amount), units.extras(program))
        # A bound that never binds lets the dual simplex answer new costs by flipping a column.
        self._upper = form.upper.copy()
        room = np.maximum(2 * program.capacity(routes) / units.amount, form.lower[routes]) + 1
        self._upper[routes] = np.minimum(form.upper[routes], room)
        self._model: Any = highs.model(
            {"presolve": "off", "solver": "simplex", "simplex_scale_strategy": 0}
            | {"simplex_dual_edge_weight_strategy": 0}  # other weights are made anew for each run
        )
        highs.add_columns(
            self._model, form.cost, form.lower, self._upper, self._entries.select(routes[:0])
        )
        highs.add_rows(self._model, *form.families[0][1:])
        self._every = np.arange(max(len(form.cost), len(self._rows)), dtype=np.int32)

    def solve(self, rows: Intervals, costs: Floats) -> Optimum | None:
        """`costs` are the routes' and then the extras'. None if provably no plan exists."""
        model, cost = self._model, costs * self._columns / self._units.value
        lower, upper = rows.lower / self._rows, rows.upper / self._rows
        highs.check(model.changeColsCost(len(cost), self._every, cost))
        highs.check(model.changeRowsBounds(len(lower), self._every, lower, upper))
        model.run()
        if (status := highs.status(model)) == "infeasible":
            ray = np.array(model.getDualRay()[-1])
            if ray.any() and self._bound(0 * cost, ray / np.abs(ray).max(), lower, upper) > 1e-7:
                return None
        if status != "optimal":
            raise DoubtError
        solution = model.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        row, column, weight = self._entries
        loads = np.bincount(row, weight * values[column], len(lower))
        value, gross = float(cost @ values), float(np.abs(cost) @ values)
        broken = max(
            (lower - loads).max(), (loads - upper).max(), (self._form.lower - values).max()
        )
        if broken > 1e-8 or abs(value - self._bound(cost, duals, lower, upper)) > _GAP * (
            gross or 1
        ):
            raise DoubtError
        used = np.flatnonzero(values[: len(self._form.routes)] > 1e-9)
        plan = Plan(used, values[used] * self._units.amount)
        return Optimum(value * self._units.value, plan, duals * self._units.value / self._rows)

    def _bound(self, cost: Floats, duals: Floats, lower: Floats, upper: Floats) -> float:
        """The proof's bound, on the matrix that is at hand."""
        ends = np.where(duals < 0, upper, lower)
        duals, (row, column, weight) = duals * np.isfinite(ends), self._entries
        reduced = cost - np.bincount(column, duals[row] * weight, len(cost))
        reduced[np.abs(reduced) < 1e-11] = 0
        columns = np.where(reduced < 0, self._upper, self._form.lower)
        return float(duals @ np.where(duals != 0, ends, 0) + reduced @ columns)
