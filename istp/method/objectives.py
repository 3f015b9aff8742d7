"""From interval criteria to ordinary objectives: the paper's step from model (4) to model (5)."""

from collections.abc import Callable, Sequence

import numpy as np

from istp.model.errors import InputError
from istp.model.parts import Criterion, Floats, Intervals
from istp.model.problem import Problem
from istp.model.stage import Objective

# Each takes the optimistic and the pessimistic end of a quantity to be minimised.
_MEASURES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "exact": lambda lower, upper: lower,
    "lower": lambda lower, upper: lower,
    "centre": lambda lower, upper: (lower + upper) / 2,
    "upper": lambda lower, upper: upper,
    "width": lambda lower, upper: (upper - lower) / 2,
}


def build_objectives(problem: Problem, measures: Sequence[str]) -> tuple[Objective, ...]:
    """Z1, Z2, …: one per exact criterion, and one per measure of each interval criterion."""
    objectives: list[Objective] = []
    for criterion in problem.criteria:
        exact = criterion.unit.exact and (criterion.fixed is None or criterion.fixed.exact)
        for measure in ("exact",) if exact else measures:
            objective = _objective(f"Z{len(objectives) + 1}", criterion, measure)
            _refuse_rewards(problem, objective)
            objectives.append(objective)
    return tuple(objectives)


def _objective(name: str, criterion: Criterion, measure: str) -> Objective:
    def measured(values: Intervals) -> Floats:
        ends = (-values.upper, -values.lower) if criterion.sense == "max" else values
        return _MEASURES[measure](*ends)

    sense = "min" if measure == "width" else criterion.sense
    fixed = None if criterion.fixed is None else measured(criterion.fixed)
    return Objective(name, criterion.name, measure, sense, measured(criterion.unit), fixed)


def _refuse_rewards(problem: Problem, objective: Objective) -> None:
    """A reward for using a route is earned by ever smaller amounts, so there is no optimum."""
    if objective.fixed is None or problem.integer:
        return
    rewarded = np.flatnonzero(objective.fixed < 0)
    rewarded = rewarded[problem.limits(rewarded).lower == 0]
    if rewarded.size:
        sign = "negative" if objective.sense == "max" else "positive"
        raise InputError(
            f"the fixed {objective.criterion} of {problem.label(rewarded[0])} "
            "rewards using the route, which an ever smaller amount would earn, so no plan is best; "
            f"write a charge as a {sign} number, or use --integer"
        )
