"""One-call forms of what a `Pipeline` does."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack

from istp.method.pipeline import Pipeline
from istp.method.questions.audit import audit
from istp.method.questions.frontier import trace
from istp.model.options import Choices
from istp.model.problem import Problem
from istp.model.results import Audit, Frontier, Payoff, Result, Solution
from istp.model.risk import Risk


def solve(problem: Problem, **choices: Unpack[Choices]) -> Solution:
    """The plan that satisfies all objectives best, checked and proven."""
    return Pipeline(problem, **choices).solve()


def payoff(problem: Problem, *, plans: bool = False, **choices: Unpack[Choices]) -> Payoff:
    """Each objective's best and worst value, and the payoff table."""
    return Pipeline(problem, **choices).payoff(plans)


def check(problem: Problem, **choices: Unpack[Choices]) -> Result:
    """Confirm that a best plan exists, or raise the reason why not."""
    return Pipeline(problem, **choices).check()


def frontier(
    problem: Problem, *, points: int | None = None, **choices: Unpack[Choices]
) -> Frontier:
    """The corners of the trade-off between two objectives; at most `points` of them."""
    return trace(Pipeline(problem, **choices), points)


def verify(
    problem: Problem,
    shipments: Iterable[Sequence[Any] | Mapping[str, Any]],
    *,
    tolerance: float = 0.0,
    **choices: Unpack[Choices],
) -> Audit:
    """Audit a plan. A shipment is (source, destination, conveyance or None, amount), or as JSON."""
    return audit(Pipeline(problem, **choices), shipments, tolerance)


def risk(
    problem: Problem,
    *,
    scenarios: int | None = None,
    seed: int = 0,
    draw: str = "uniform",
    jobs: int | None = None,
    scheduler: str | None = None,
    **choices: Unpack[Choices],
) -> Risk:
    """With each range as chance: the best and worst optimum, a simulation, and what drives it."""
    from istp.batch.executors import spreading
    from istp.method.risk.assessment import assess

    with spreading(jobs, scheduler) as spread:
        return assess(Pipeline(problem, **choices), scenarios, seed, draw, spread)
