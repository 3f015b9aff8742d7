"""How istp sets up HiGHS and reads its status, with or without PuLP in between."""

import math
from typing import Any

import highspy

from istp.model.errors import SolverError
from istp.model.stage import Status

TOLERANCE = 1e-9

OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    # By default HiGHS drops or rejects entries of unusual size, and then solves another model.
    "small_matrix_value": 1e-12,
    "large_matrix_value": math.inf,
    "infinite_cost": math.inf,
    "infinite_bound": math.inf,
    # The default gap of 1e-4 is wider than the differences between range memberships.
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
}


def check(code: Any) -> None:
    """HiGHS returns its errors, and would go on to solve the model without what it rejected."""
    if code == highspy.HighsStatus.kError:
        raise SolverError("HiGHS rejected a part of the model; try another --solver")


def status(model: Any) -> Status:
    """No solver is given an unbounded stage, so "unbounded or infeasible" means the latter."""
    codes = highspy.HighsModelStatus
    statuses: dict[Any, Status] = {
        codes.kOptimal: "optimal",
        codes.kInfeasible: "infeasible",
        codes.kUnboundedOrInfeasible: "infeasible",
        codes.kTimeLimit: "time_limit",
    }
    return statuses.get(model.getModelStatus(), "failed")


def status_text(model: Any) -> str:
    return f"HiGHS reports '{model.modelStatusToString(model.getModelStatus())}'"


def has_plan(model: Any) -> bool:
    """A timed-out solve leaves values behind whether or not they are feasible."""
    return bool(model.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)
