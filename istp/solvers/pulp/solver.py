"""Solving a stage by building its PuLP model and handing that to a backend."""

import math
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from tempfile import TemporaryDirectory

import numpy as np
import pulp

from istp.model.clock import Clock
from istp.model.parts import Floats, Indices, Plan
from istp.model.problem import Problem
from istp.model.stage import Objective, Outcome, Stage
from istp.solvers import highs
from istp.solvers.pulp import backends, versions
from istp.solvers.pulp.model import PulpModel
from istp.solvers.scaling import Units, affordable

# A scaled amount past this on a route whose fixed cost is unpaid is a leak, not dust.
_LEAK = 1e-6


class PulpSolver:
    """The way to whole amounts, fixed costs, and every solver that PuLP knows."""

    def __init__(self, name: str, problem: Problem, objectives: Sequence[Objective]) -> None:
        self.name, self.problem, self.objectives = name, problem, objectives

    def solve(self, stage: Stage, units: Units, clock: Clock) -> Outcome:
        outcome = self._branch(stage, units, clock, {})
        if outcome.plan is None or self.problem.integer or not outcome.plan.routes.size:
            return outcome
        if self.name == "highs" and self.problem.continuous:
            return outcome
        # Other solvers print few digits, and branch and bound leaves its tolerance in the
        # amounts. An LP over just the routes in use restores full precision.
        used, unhurried = outcome.plan.routes, Clock()
        model = self._model(stage, units, used, dict.fromkeys(used.tolist(), True), unhurried)
        refined = _run(model, "highs", unhurried)
        return outcome._replace(plan=refined.plan) if refined.status == "optimal" else outcome

    def _branch(
        self, stage: Stage, units: Units, clock: Clock, decided: Mapping[int, bool]
    ) -> Outcome:
        """Solve, deciding by hand any route that the solver lets carry goods unpaid.

        A switch of 1e-9 passes for 0, yet opens a billionth of a large route's capacity.
        """
        routes: Indices = np.arange(self.problem.size)
        if self.name == "highs" and self.problem.continuous:  # so a proof follows
            routes = affordable(self.problem, self.objectives, stage, units, routes)
        model = self._model(stage, units, routes, decided, clock)
        outcome = _run(model, self.name, clock)
        if outcome.status != "optimal":
            return outcome
        leaks = (c for c in _unpaid(model) if (model.amounts[c].varValue or 0) > _LEAK)
        if (route := next(leaks, None)) is None:
            return outcome
        sides = [self._branch(stage, units, clock, {**decided, route: on}) for on in (False, True)]
        sides = [side for side in sides if side.status != "infeasible"] or sides
        best = min(sides, key=lambda side: self._value(stage, side.plan))
        status = min(sides, key=lambda side: side.status == "optimal").status
        bounds = [side.bound for side in sides if side.bound is not None]
        bound = min(bounds) if len(bounds) == len(sides) else outcome.bound
        return best._replace(status=status, bound=bound)

    def _value(self, stage: Stage, plan: Plan | None) -> float:
        return math.inf if plan is None else stage.value([o.value(plan) for o in self.objectives])

    def _model(
        self, stage: Stage, units: Units, routes: Indices, decided: Mapping[int, bool], clock: Clock
    ) -> PulpModel:
        return PulpModel(self.problem, self.objectives, stage, units, routes, decided, clock)


def _run(model: PulpModel, backend_name: str, clock: Clock) -> Outcome:
    clock.tick(f"{model.stage.name}: solving")
    linear = not model.lp.isMIP()
    backend = backends.create(backend_name, clock.remaining(), linear)
    try:
        # PuLP leaves some of a solver program's files behind.
        with nullcontext() if backend_name == "highs" else TemporaryDirectory() as folder:
            backend.tmpDir = folder
            status, solved = versions.solve(model.lp, backend)
    except (pulp.PulpSolverError, OSError, LookupError, ValueError) as error:
        # The last two are how PuLP 3 meets a status or a number that it does not expect.
        return Outcome("failed", detail=f"PuLP could not get an answer ({error})")
    bound, detail = None, f"{backend_name} stopped without an answer"
    if backend_name == "highs":
        # PuLP's own status calls a timed-out solve optimal.
        native = model.lp.solverModel
        status, detail = highs.status(native), highs.status_text(native)
        solved = status == "optimal" or highs.has_plan(native)
        if not linear:
            bound = native.getInfo().mip_dual_bound * model.units.value
        elif status == "optimal":
            bound = native.getObjectiveValue() * model.units.value
    elif clock.remaining() <= 0 or (status == "failed" and clock.elapsed() > 0.75 * clock.limit):
        # PuLP 3 does not pass on why another solver stopped, and CBC stops a little early.
        status = "time_limit"
    plan = _plan(model) if solved else None
    # With every fixed cost decided the model is linear too, but row prices do not cover those.
    if model.problem.continuous and status == "optimal":
        return Outcome(status, plan, *_duals(model))
    return Outcome(status, plan, bound=bound, detail=detail)


def _unpaid(model: PulpModel) -> list[int]:
    return [column for column, switch in model.switches.items() if (switch.varValue or 0) < 0.5]


def _plan(model: PulpModel) -> Plan:
    amounts = np.array([variable.varValue or 0.0 for variable in model.amounts], dtype=float)
    amounts[_unpaid(model)] = 0
    used = np.flatnonzero(amounts > 0)
    return Plan(model.routes[used], amounts[used] * model.units.amount)


def _duals(model: PulpModel) -> tuple[Floats, Floats] | tuple[None, None]:
    constraints = [constraint for row in model.rows for constraint in row] + model.goals
    if any(constraint.pi is None for constraint in constraints):
        return None, None
    prices = np.array([sum(constraint.pi for constraint in row) for row in model.rows], dtype=float)
    duals = np.array([goal.pi for goal in model.goals], dtype=float)
    return prices * model.units.cost, model.units.multipliers(model.stage, duals)
