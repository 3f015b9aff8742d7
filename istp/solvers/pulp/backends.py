"""The solvers that PuLP can drive, under the short names that `--solver` takes."""

import math
import shutil
import warnings
from typing import Any

import pulp

from istp.model.errors import InputError
from istp.model.wording import listing
from istp.solvers import highs
from istp.solvers.pulp import versions

_SYNONYMS = {"coin": "cbc", "pyglpk": "glpk", "pulp": "cbc"}


def create(name: str, seconds: float, continuous: bool, **more: Any) -> Any:
    """The PuLP solver object for `name`, set to solve exactly; None if it is not installed.

    `more` is for HiGHS alone.
    """
    limit = None if math.isinf(seconds) else seconds
    if name == "highs":
        # Presolve gains nothing on these LPs, and can return duals as large as the largest cost.
        presolve = "off" if continuous else "choose"
        return pulp.HiGHS(msg=False, timeLimit=limit, presolve=presolve, **highs.OPTIONS | more)
    settings = {"msg": False, "timeLimit": limit and math.ceil(limit)}
    for backend in _candidates(name, settings):
        if backend.available():
            return backend
    return None


def require(name: str, also: tuple[str, ...]) -> None:
    """Refuse a solver that cannot be used, listing `also` and those that can."""
    if create(name, math.inf, True) is None:
        known = sorted({_family(full_name) for full_name in pulp.listSolvers()})
        installed = [other for other in known if create(other, math.inf, True)]
        cause = "is not installed" if name in known else "is unknown"
        choices = listing([*also, *installed], 20, "or")
        raise InputError(f"the solver '{name}' {cause}; use {choices}")


def _family(full_name: str) -> str:
    stem = full_name.lower().split("_")[0]
    return _SYNONYMS.get(stem, stem)


def _candidates(name: str, settings: dict[str, Any]) -> list[Any]:
    exact = {"gapRel": 0, "gapAbs": 0}
    if name == "cbc":
        path = shutil.which("cbc") or versions.bundled_cbc()
        options = ["primalT 1e-9", "dualT 1e-9", "integerT 1e-9", "increment 1e-9"]
        options.append("preprocess off")  # it can cut off the optimum
        return [pulp.COIN_CMD(path=path, options=options, **exact, **settings)]
    if name == "glpk":
        # With its presolver on, GLPK calls an infeasible problem "undefined".
        return [pulp.GLPK_CMD(options=["--nopresol"], **settings)]
    backends = []
    for full_name in pulp.listSolvers():
        if _family(full_name) == name:
            # PuLP's solver classes take different arguments, and some fail to start at all.
            for arguments in (settings | {"gapRel": 0}, settings):
                try:
                    with warnings.catch_warnings(action="ignore"):
                        backends.append(pulp.getSolver(full_name, **arguments))
                except (TypeError, pulp.PulpSolverError):
                    continue
                break
    return backends
