"""One-call forms of what a `Pipeline` does."""

from typing import Unpack

from istp.method.pipeline import Pipeline
from istp.model.options import Choices
from istp.model.problem import Problem
from istp.model.results import Payoff, Solution


def solve(problem: Problem, **choices: Unpack[Choices]) -> Solution:
    """The plan that satisfies all objectives best, checked and proven."""
    return Pipeline(problem, **choices).solve()


def payoff(problem: Problem, *, plans: bool = False, **choices: Unpack[Choices]) -> Payoff:
    """Each objective's best and worst value, and the payoff table."""
    return Pipeline(problem, **choices).payoff(plans)
