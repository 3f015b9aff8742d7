"""One stage as a PuLP model, in the form of the paper's model (3): θ, λ and α included."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pulp

from istp.model.clock import Clock
from istp.model.parts import Floats, Indices, Intervals, Margin
from istp.model.problem import Problem
from istp.model.results import POSITION_NAMES
from istp.model.rounding import whole_ends
from istp.model.stage import Objective, Stage, blended
from istp.solvers.pulp.versions import add_constraint, expression
from istp.solvers.scaling import Units

Terms = list[tuple[Any, float]]

# `total = upper − θ·width` is accurate only for a width within these sizes, and loses the
# lower end's digits beside a far larger upper end. Other intervals become two inequalities.
_WIDTHS = (1e-4, 1e5)


class PulpModel:
    """The model over `routes`. `decided` says which of them surely pay or avoid a fixed cost.

    Variables are named by zero-padded index: users' names could collide, and the padding gives
    the same column order under PuLP 3, which sorts, and PuLP 4, which does not.
    """

    def __init__(
        self,
        problem: Problem,
        objectives: Sequence[Objective],
        stage: Stage,
        units: Units,
        routes: Indices,
        decided: Mapping[int, bool],
        clock: Clock,
    ) -> None:
        self.problem, self.objectives, self.stage = problem, objectives, stage
        self.units, self.routes, self.clock = units, routes, clock
        self.lp = pulp.LpProblem("istp", pulp.LpMinimize)
        self.amounts = self._add_amounts()
        self.switches = self._add_switches(decided) if problem.has_fixed_costs else {}
        self.shortfall = self.lp.add_variable("shortfall", 0) if stage.has_shortfall else None
        self.rows = [row for axis in range(3) for row in self._add_margin(axis)]
        self.goals = self._add_goals()
        terms = self._terms(stage.blend, units.cost)
        self.lp.setObjective(expression(terms + self._shortfall_terms(1.0)))

    def route_name(self, route: int) -> str:
        """`2_13_1` for the second source, 13th destination and first conveyance."""
        ends = zip(self.problem.stated_margins, self.problem.routes, strict=False)
        return "_".join(index_name(margin, end[route]) for margin, end in ends)

    def _add_amounts(self) -> list[Any]:
        kind = pulp.LpInteger if self.problem.integer else pulp.LpContinuous
        bounds = self.problem.limits(self.routes)
        if self.problem.integer:
            # Fractional bounds on a whole variable mislead HiGHS, and GLPK refuses them.
            whole = whole_ends(bounds)
            bounds = Intervals(*np.where(whole.lower <= whole.upper, whole, bounds))
        floors, limits = self._scaled(bounds)
        variables: list[Any] = []
        names: set[str] = set()
        for route, floor, limit in zip(self.routes.tolist(), floors, limits, strict=True):
            if len(variables) % 10_000 == 0:
                self.clock.tick(f"{self.stage.name}: building the model")
            upper = None if math.isinf(limit) else limit
            name = f"x_{self.route_name(route)}"
            while name in names:  # the elastic problem has parallel routes
                name += "_"
            names.add(name)
            variables.append(self.lp.add_variable(name, floor, upper, kind))
        return variables

    def _add_switches(self, decided: Mapping[int, bool]) -> dict[int, Any]:
        """A 0/1 variable for each column with a fixed cost, which is 1 if it carries anything."""
        fixed = np.array([o.fixed[self.routes] for o in self.objectives if o.fixed is not None])
        capacity = (self._useful_capacity() / self.units.amount).tolist()
        floors = self.problem.limits(self.routes).lower
        switches = {}
        for column in np.flatnonzero(fixed.any(axis=0)).tolist():
            route, amount = int(self.routes[column]), self.amounts[column]
            name = self.route_name(route)
            state = True if floors[column] > 0 else decided.get(route)
            if state is None:
                switch = self.lp.add_variable(f"y_{name}", 0, 1, pulp.LpInteger)
            else:
                switch = self.lp.add_variable(f"y_{name}", int(state), int(state))
            self._add([(amount, 1), (switch, -capacity[column])], "<=", 0, f"pay_{name}")
            if self.problem.integer and (fixed[:, column] < 0).any():
                self._add([(amount, 1), (switch, -1)], ">=", 0, f"earn_{name}")
            switches[column] = switch
        return switches

    def _useful_capacity(self) -> Floats:
        """The most that each route carries in some optimal plan; finite, and as small as known."""
        problem, rows = self.problem, self.problem.rows(self.routes)
        flow = min(margin.upper.sum() for margin in problem.margins)
        # A row gets no more than the other rows of its margin leave of the whole flow.
        spare = np.concatenate([flow - m.lower.sum() + m.lower for m in problem.margins])
        capacity = np.minimum(problem.capacity(self.routes), spare[rows].min(axis=0).clip(0))
        # Where more is no better for the stage, nothing calls for more than a lower end.
        needed = np.maximum(problem.row_lower[rows].max(axis=0), problem.limits(self.routes).lower)
        if problem.integer:
            capacity, needed = np.floor(capacity + 1e-6), np.maximum(np.ceil(needed), 1)
        costly = blended(self.objectives, self.stage.blend, self.routes) >= 0
        for goal in self.stage.goals:
            costly &= self.objectives[goal.objective].unit[self.routes] >= 0
        useful: Floats = np.where(costly, np.minimum(capacity, needed), capacity)
        return useful

    def _add_margin(self, axis: int) -> list[list[Any]]:
        """Per row, the constraints whose duals add up to its price."""
        margin, ends = self.problem.margins[axis], self.problem.routes[axis][self.routes]
        members: list[Terms] = [[] for _ in margin.names]
        for end, amount in zip(ends.tolist(), self.amounts, strict=True):
            members[end].append((amount, 1.0))
        rows = []
        bounds = self._scaled(Intervals(margin.lower, margin.upper))
        for index, (terms, lower, upper) in enumerate(zip(members, *bounds, strict=True)):
            self.clock.tick(f"{self.stage.name}: building the model")
            label = index_name(margin, index)
            name = f"{margin.kind}_{label}"
            if lower == upper:
                rows.append([self._add(terms, "==", upper, name)])
            elif _WIDTHS[0] <= upper - lower <= _WIDTHS[1]:
                position = self.lp.add_variable(f"{POSITION_NAMES[margin.kind]}_{label}", 0, 1)
                rows.append([self._add([*terms, (position, upper - lower)], "==", upper, name)])
            else:
                least = [self._add(terms, ">=", lower, f"{name}_min")] if lower > 0 else []
                most = [self._add(terms, "<=", upper, f"{name}_max")] if upper < math.inf else []
                rows.append(least + most)
        return rows

    def _add_goals(self) -> list[Any]:
        constraints = []
        for goal in map(self.units.goal, self.stage.goals):
            only = [float(q == goal.objective) for q in range(len(self.objectives))]
            terms = self._terms(only, self.units.costs[goal.objective])
            name = f"goal_{self.objectives[goal.objective].name}"
            terms += self._shortfall_terms(-goal.give)
            constraints.append(self._add(terms, "<=", goal.target, name))
        return constraints

    def _terms(self, blend: Sequence[float], cost_unit: float) -> Terms:
        unit = blended(self.objectives, blend, self.routes) / cost_unit
        terms = list(zip(self.amounts, unit.tolist(), strict=True))
        fixed = np.zeros(len(self.routes))
        for weight, objective in zip(blend, self.objectives, strict=True):
            if objective.fixed is not None:
                fixed += weight * objective.fixed[self.routes] / (cost_unit * self.units.amount)
        return terms + [(switch, float(fixed[column])) for column, switch in self.switches.items()]

    def _shortfall_terms(self, coefficient: float) -> Terms:
        return [(self.shortfall, coefficient)] if self.shortfall is not None and coefficient else []

    def _scaled(self, bounds: Intervals) -> tuple[list[float], list[float]]:
        lower, upper = bounds.lower / self.units.amount, bounds.upper / self.units.amount
        return lower.tolist(), upper.tolist()

    def _add(self, terms: Iterable[tuple[Any, float]], sense: str, value: float, name: str) -> Any:
        left, value = expression(terms), float(value)
        row = left == value if sense == "==" else left <= value if sense == "<=" else left >= value
        return add_constraint(self.lp, row, name)


def index_name(margin: Margin, index: int) -> str:
    return str(index + 1).zfill(len(str(len(margin))))
