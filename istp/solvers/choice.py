"""Which solver takes a problem's stages. Each is imported only once it is chosen."""

from collections.abc import Sequence
from typing import Protocol

from istp.model.clock import Clock
from istp.model.errors import InputError
from istp.model.program import Program
from istp.model.stage import Objective, Outcome, Stage
from istp.solvers.scaling import Units

# From this many routes on, pricing is the faster; the `crossover` benchmark measures it.
CROSSOVER = 500


class Solver(Protocol):
    """Solves stages of one problem. No stage that it is given is unbounded."""

    name: str

    def solve(self, stage: Stage, units: Units, clock: Clock) -> Outcome: ...


def require(name: str) -> None:
    """Refuse a solver that is not installed."""
    if name not in ("auto", "pricing", "highs"):
        from istp.solvers.pulp import backends

        backends.require(name, also=("auto", "pricing"))


def choose(name: str, program: Program, objectives: Sequence[Objective]) -> Solver:
    if name == "auto":
        name = "pricing" if program.continuous and program.size >= CROSSOVER else "highs"
    if name == "pricing":
        from istp.solvers.pricing.engine import PricingSolver

        if not program.continuous:
            raise InputError(
                "the solver 'pricing' takes neither whole amounts nor fixed costs, nor other "
                "whole choices; use highs"
            )
        return PricingSolver(program, objectives)
    from istp.solvers.pulp.solver import PulpSolver

    require(name)
    return PulpSolver(name, program, objectives)
