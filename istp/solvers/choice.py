"""Which solver takes a problem's stages. Each is imported only once it is chosen."""

from collections.abc import Sequence
from typing import Protocol

from istp.model.clock import Clock
from istp.model.problem import Problem
from istp.model.stage import Objective, Outcome, Stage
from istp.solvers.scaling import Units


class Solver(Protocol):
    """Solves stages of one problem. No stage that it is given is unbounded."""

    name: str

    def solve(self, stage: Stage, units: Units, clock: Clock) -> Outcome: ...


def choose(name: str, problem: Problem, objectives: Sequence[Objective]) -> Solver:
    from istp.solvers import backends
    from istp.solvers.pulp_solver import PulpSolver

    name = name.lower()
    if name == "auto":
        name = "highs"
    backends.require(name, also=("auto",))
    return PulpSolver(name, problem, objectives)
