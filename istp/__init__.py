"""Solve interval solid transportation problems. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

from istp.model.errors import (
    InfeasibleError,
    InputError,
    IstpError,
    SolverError,
    TimeLimitError,
    UnboundedError,
)
from istp.model.version import VERSION

if TYPE_CHECKING:
    from istp.api import check, frontier, payoff, risk, solve, sweep, verify
    from istp.method.pipeline import Pipeline
    from istp.model.fuzzy import fuzzy_cut
    from istp.model.problem import Problem
    from istp.model.results import Audit, Frontier, Payoff, Solution
    from istp.model.risk import Risk
    from istp.model.sweeps import Sweep
    from istp.reading.load import load
    from istp.reading.plans import load_plan

__version__ = VERSION
__all__ = [
    "Audit",
    "Frontier",
    "InfeasibleError",
    "InputError",
    "IstpError",
    "Payoff",
    "Pipeline",
    "Problem",
    "Risk",
    "Solution",
    "SolverError",
    "Sweep",
    "TimeLimitError",
    "UnboundedError",
    "check",
    "frontier",
    "fuzzy_cut",
    "load",
    "load_plan",
    "payoff",
    "risk",
    "solve",
    "sweep",
    "verify",
]

# Imported on first use, so that `istp --help` starts without NumPy or a solver.
_HOMES = {
    "api": ("check", "frontier", "payoff", "risk", "solve", "sweep", "verify"),
    "method.pipeline": ("Pipeline",),
    "model.fuzzy": ("fuzzy_cut",),
    "model.problem": ("Problem",),
    "model.results": ("Audit", "Frontier", "Payoff", "Solution"),
    "model.risk": ("Risk",),
    "model.sweeps": ("Sweep",),
    "reading.load": ("load",),
    "reading.plans": ("load_plan",),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"istp.{home}"), name)
    raise AttributeError(f"module 'istp' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
