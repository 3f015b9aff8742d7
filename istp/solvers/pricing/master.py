"""One stage over a working set of routes, kept warm in HiGHS. All numbers are in scaled units.

Every row is an equation with a column for its total. That lets estimated prices be moved into the
costs, so that the dual simplex starts from them rather than from zero.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from istp.model.parts import Floats, Indices, Plan
from istp.model.problem import Problem
from istp.model.stage import Objective, Stage, Status
from istp.solvers import highs
from istp.solvers.pricing.selection import Costs
from istp.solvers.scaling import Units


class Answer(NamedTuple):
    """`duals` holds the margins' rows and then the goals. `missing` is the largest stopgap."""

    plan: Plan
    duals: Floats
    missing: float
    value: float


class Master:
    """Columns come in this order: the rows' totals, their stopgaps, the shortfall, the routes.

    A stopgap meets a row without any route, at a penalty, so that every working set has a plan.
    """

    def __init__(
        self, problem: Problem, objectives: Sequence[Objective], stage: Stage, units: Units
    ) -> None:
        self.problem, self.units = problem, units
        self.routes: Indices = np.zeros(0, np.intp)
        self.taken = np.zeros(problem.size, dtype=bool)
        self.model: Any = highspy.Highs()
        for option, value in (highs.OPTIONS | {"presolve": "off", "solver": "simplex"}).items():
            highs.check(self.model.setOptionValue(option, value))
        goals = [units.goal(goal) for goal in stage.goals]
        self._goal_units = [(objectives[g.objective].unit, units.costs[g.objective]) for g in goals]
        self._margin_rows, self._rows = len(problem.row_lower), len(problem.row_lower) + len(goals)
        self._gives = np.array([goal.give for goal in goals])
        lower = np.append(problem.row_lower / units.amount, [-math.inf] * len(goals))
        upper = np.append(problem.row_upper / units.amount, [goal.target for goal in goals])
        self._ends = lower, upper
        zeros, each = np.zeros(self._rows), np.arange(self._rows)[:, None]
        nothing = np.zeros(0, np.int32)
        highs.check(self.model.addRows(self._rows, zeros, zeros, 0, nothing, nothing, np.zeros(0)))
        signs = np.where(each[:, 0] < self._margin_rows, 1.0, -1.0)
        self._add_columns(zeros, lower, upper, each, -np.ones((self._rows, 1)))
        self._add_columns(zeros, zeros, np.where(signs > 0, lower, math.inf), each, signs[:, None])
        self._add_columns(
            zeros[:1],
            zeros[:1],
            np.full(1, math.inf),
            each[self._margin_rows :].T,
            -self._gives[None],
        )
        self.shift = zeros
        self._costs: Costs | None = None

    def aim(self, costs: Costs | None, penalty: float | None, duals: Floats) -> None:
        """Minimise `costs`, or without any just the stopgaps. Without a penalty, those are barred.

        `duals` are a guess at the optimal ones. They change the way there, not the optimum.
        Without costs they must be zero.
        """
        lower, upper = self._ends
        # A price that multiplies an infinite end cannot be optimal.
        duals = duals.clip(
            np.where(np.isinf(upper), 0, -math.inf), np.where(np.isinf(lower), 0, math.inf)
        )
        self._costs, self.shift = costs, duals
        shortfall = float(costs is not None) + duals[self._margin_rows :] @ self._gives
        stopgaps = np.full(self._rows, penalty or 0.0)
        every = np.concatenate([duals, stopgaps, [shortfall], self._reduced(self.routes)])
        highs.check(
            self.model.changeColsCost(len(every), np.arange(len(every), dtype=np.int32), every)
        )
        if penalty is None:
            columns = np.arange(self._rows, 2 * self._rows, dtype=np.int32)
            zeros = np.zeros(self._rows)
            highs.check(self.model.changeColsBounds(self._rows, columns, zeros, zeros))

    def add(self, routes: Indices) -> None:
        problem, routes = self.problem, routes[~self.taken[routes]]
        floor, limit = problem.limits(routes)
        # A bound that can never bind still helps: the dual simplex can start from either bound.
        ceiling = np.minimum(
            limit, np.maximum(2 * problem.capacity(routes), floor) + self.units.amount
        )
        goal_rows = np.arange(self._margin_rows, self._rows)[:, None].repeat(len(routes), axis=1)
        values = [
            *np.ones((3, len(routes))),
            *(unit[routes] / size for unit, size in self._goal_units),
        ]
        self._add_columns(
            self._reduced(routes),
            floor / self.units.amount,
            ceiling / self.units.amount,
            np.vstack([problem.rows(routes), goal_rows]).T,
            np.array(values).T,
        )
        self.routes, self.taken[routes] = np.concatenate([self.routes, routes]), True

    def start_basis(self) -> None:
        """Serve each row of the largest margin by its best route, which most rows will keep."""
        rows = self.problem.rows(self.routes)[int(np.argmax(self.problem.shape))]
        floor, limit = self.problem.limits(self.routes)
        # A route that its limit stops is better left at that limit, and one in doubt made basic.
        reduced, stopped = self._reduced(self.routes), limit < self.problem.row_upper[rows]
        order = np.argsort(np.where(stopped, np.abs(reduced), reduced), kind="stable")
        order = order[(floor < limit)[order]]
        served, first = np.unique(rows[order], return_index=True)
        # A row that need not ship is served only where that pays.
        paying = (self._ends[0][served] > 0) | (reduced[order[first]] + self.shift[served] < 0)
        status, basis = highspy.HighsBasisStatus, highspy.HighsBasis()
        columns = [status.kUpper if math.isinf(end) else status.kLower for end in self._ends[0]]
        columns += [status.kLower] * (self._rows + 1 + len(self.routes))
        slacks = [status.kBasic] * self._rows
        for row, column in zip(served[paying].tolist(), order[first[paying]].tolist(), strict=True):
            slacks[row], columns[2 * self._rows + 1 + column] = status.kLower, status.kBasic
        basis.col_status, basis.row_status, basis.alien, basis.valid = columns, slacks, False, True
        highs.check(self.model.setBasis(basis))

    def run(self, seconds: float) -> Status:
        # HiGHS counts its time limit over all runs together.
        self.model.setOptionValue("time_limit", self.model.getRunTime() + seconds)
        self.model.run()
        # "Unknown" is an optimum that misses HiGHS's tolerances. istp's own proof will judge it.
        unsure = self.model.getModelStatus() == highspy.HighsModelStatus.kUnknown
        return (
            "optimal"
            if unsure and self.model.getSolution().dual_valid
            else highs.status(self.model)
        )

    def answer(self) -> Answer:
        solution = self.model.getSolution()
        values = np.array(solution.col_value)
        amounts, order = values[2 * self._rows + 1 :], np.argsort(self.routes)
        used = order[amounts[order] > 0]
        return Answer(
            Plan(self.routes[used], amounts[used] * self.units.amount),
            self.shift + solution.row_dual,
            float(values[self._rows : 2 * self._rows].max()),
            self.model.getObjectiveValue(),
        )

    def _reduced(self, routes: Indices) -> Floats:
        reduced = -self.problem.route_prices(self.shift[: self._margin_rows], routes)
        for (unit, size), dual in zip(
            self._goal_units, self.shift[self._margin_rows :], strict=True
        ):
            reduced -= dual / size * unit[routes]
        return reduced if self._costs is None else reduced + self._costs(routes)

    def _add_columns(
        self, costs: Floats, lower: Floats, upper: Floats, rows: Indices, values: Floats
    ) -> None:
        count, height = rows.shape
        starts, flat = np.arange(count, dtype=np.int32) * height, rows.astype(np.int32).ravel()
        highs.check(
            self.model.addCols(count, costs, lower, upper, rows.size, starts, flat, values.ravel())
        )
