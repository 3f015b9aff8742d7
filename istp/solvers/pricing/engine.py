"""Solving a stage by pricing: estimate, solve over a few routes, add those that improve."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from istp.model.clock import Clock
from istp.model.errors import TimeLimitError
from istp.model.parts import Floats, Indices, Plan
from istp.model.problem import Problem
from istp.model.stage import Objective, Outcome, Stage, Status, blended
from istp.solvers import highs
from istp.solvers.pricing.master import Answer, Master
from istp.solvers.pricing.selection import Costs, improving
from istp.solvers.pricing.sinkhorn import estimate
from istp.solvers.scaling import Units, affordable

# A stopgap costs this many times the costs' spread: dear, yet not so that duals lose digits.
_PENALTY = 100
# A first guess at how much more a held objective counts than the one being minimised.
_HOLD = 30


class PricingSolver:
    """Remembers its plans, whose routes make later stages feasible from the start."""

    name = "pricing"

    def __init__(self, problem: Problem, objectives: Sequence[Objective]) -> None:
        self.problem, self.objectives = problem, objectives
        self._plans: list[tuple[Plan, list[float]]] = []

    def solve(self, stage: Stage, units: Units, clock: Clock) -> Outcome:
        search = _Search(self.problem, self.objectives, stage, units, clock)
        try:
            status = search.run(self._known_routes(stage))
        except TimeLimitError:
            status = "time_limit"
        outcome = search.outcome(status)
        if status == "optimal" and outcome.plan is not None:
            self._plans.append((outcome.plan, [o.value(outcome.plan) for o in self.objectives]))
        return outcome

    def _known_routes(self, stage: Stage) -> list[Indices]:
        """Those that must carry something, and those of the plans that suit the goals best."""
        limit = self.problem.route_limit
        routes = [] if limit is None else [np.flatnonzero(limit.lower)]
        if self._plans and stage.goals:
            values = np.array([values for _, values in self._plans])
            misses = np.array([values[:, goal.objective] - goal.target for goal in stage.goals])
            suiting = {*misses.argmin(axis=1), misses.clip(0).sum(axis=0).argmin()}
            routes += [self._plans[index][0].routes for index in sorted(suiting)]
        return routes


class _Search:
    """One stage. Costs, prices and duals are in the stage's scaled units."""

    def __init__(
        self,
        problem: Problem,
        objectives: Sequence[Objective],
        stage: Stage,
        units: Units,
        clock: Clock,
    ) -> None:
        self.problem, self.objectives, self.stage = problem, objectives, stage
        self.units, self.clock = units, clock
        self.master = Master(problem, objectives, stage, units)
        self.best: Answer | None = None
        self._rounds = 0

    def run(self, known: list[Indices]) -> Status:
        master, name = self.master, self.stage.name
        guess = self._guessed_goal_duals()
        prices, routes, spread = estimate(
            self.problem,
            self._costs(guess),
            self.units.amount,
            lambda: self.clock.tick(f"{name}: estimating prices"),
        )
        costs = self._costs(0 * guess)
        master.aim(costs, _PENALTY * spread, np.append(prices, guess))
        routes = affordable(self.problem, self.objectives, self.stage, self.units, routes)
        master.add(np.unique(np.concatenate([routes, *known])))
        master.start_basis()
        status, answer = self._converge(costs)
        if answer and answer.missing > highs.TOLERANCE:
            # The penalty was too low, or there is no plan. Minimising the stopgaps alone tells.
            duals = answer.duals
            master.aim(None, 1.0, 0 * duals)
            status, answer = self._converge(None)
            if answer is None or answer.missing > highs.TOLERANCE:
                return "infeasible" if answer else status
            master.aim(costs, None, duals)
            status, answer = self._converge(costs)
        # Duals far from their guess are a difference of large numbers, so they are found anew.
        if answer and np.abs(answer.duals - master.shift).max() > 1e3:
            master.aim(costs, None, answer.duals)
            status, _ = self._converge(costs)
        return status

    def outcome(self, status: Status) -> Outcome:
        if self.best is None or status in ("infeasible", "failed"):
            return Outcome(status, detail=highs.status_text(self.master.model))
        prices, goal_duals = np.split(self.best.duals, [len(self.problem.row_lower)])
        multipliers = self.units.multipliers(self.stage, goal_duals)
        return Outcome(status, self.best.plan, prices * self.units.cost, multipliers)

    def _converge(self, costs: Costs | None) -> tuple[Status, Answer | None]:
        """Add routes until none improves. Without costs, stop as soon as there is a plan."""
        while (status := self.master.run(self.clock.remaining())) == "optimal":
            answer = self.master.answer()
            if answer.missing <= highs.TOLERANCE:
                if costs is None:
                    return status, answer
                self.best = answer
            prices, goal_duals = np.split(answer.duals, [len(self.problem.row_lower)])
            priced = self._costs(goal_duals, with_blend=costs is not None)
            tolerance = highs.TOLERANCE + 1e-14 * float(np.abs(prices).max())
            routes, saving = improving(self.problem, priced, prices, tolerance, self.master.taken)
            if not routes.size:
                return status, answer
            self._rounds += 1
            gap = min(saving / self.units.amount / (abs(answer.value) or 1), 1)
            self.clock.tick(f"{self.stage.name}: round {self._rounds}, gap {gap:.1e}")
            self.master.add(routes)
        return status, None

    def _costs(self, goal_duals: Floats, with_blend: bool = True) -> Costs:
        """Every route's cost once the goals are priced in at these duals."""
        blend = self.stage.priced_blend(self.units.multipliers(self.stage, goal_duals))
        if not with_blend:
            blend -= self.stage.blend
        return partial(blended, self.objectives, blend / self.units.cost)

    def _guessed_goal_duals(self) -> Floats:
        """Goals with give share the shortfall's cost equally."""
        gives = [self.units.goal(goal).give for goal in self.stage.goals]
        sharing = np.count_nonzero(gives)
        hold = 0.0 if sharing else _HOLD
        return -np.array([1 / (sharing * give) if give else hold for give in gives])
