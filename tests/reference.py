"""An independent model of the method on dense arrays and SciPy. It shares no code with istp."""

import itertools
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


@dataclass
class Case:
    """Margins have shape (size, 2), tables (m, n, l, 2). An infinite first cost closes a route."""

    supply: np.ndarray
    demand: np.ndarray
    conveyance: np.ndarray
    units: list
    senses: list = field(default_factory=list)
    limit: np.ndarray | None = None
    fixed: np.ndarray | None = None  # for the first criterion
    integer: bool = False

    def __post_init__(self):
        self.senses = self.senses or ["min"] * len(self.units)

    @property
    def shape(self):
        return self.units[0].shape[:3]

    @property
    def open(self):
        return np.isfinite(self.units[0][..., 0])

    def arguments(self):
        """For `Problem.from_arrays`."""
        pairs = enumerate(zip(self.units, self.senses, strict=True))
        criteria = {f"c{q}": {"unit": unit, "sense": sense} for q, (unit, sense) in pairs}
        criteria["c0"]["fixed"] = self.fixed
        margins = {"supply": self.supply, "demand": self.demand, "conveyance": self.conveyance}
        return {**margins, "criteria": criteria, "route_limit": self.limit, "integer": self.integer}

    def matrix(self):
        """A row per source, destination and conveyance; a column per open route."""
        ends = np.nonzero(self.open)
        return np.vstack([np.eye(size)[:, end] for size, end in zip(self.shape, ends, strict=True)])

    def ends(self):
        return np.vstack([self.supply, self.demand, self.conveyance]).T

    def limits(self):
        if self.limit is None:
            return np.zeros(self.open.sum()), np.full(self.open.sum(), np.inf)
        floor, limit = self.limit[self.open].T
        # Without presolve, HiGHS can miss plans if a whole variable has fractional bounds.
        return (np.ceil(floor), np.floor(limit)) if self.integer else (floor, limit)

    def objectives(self, measures=("centre", "upper")):
        """(unit, fixed, sign) per objective, where sign × value is to be minimised."""
        found = []
        for q, (unit, sense) in enumerate(zip(self.units, self.senses, strict=True)):
            unit = unit[self.open]
            fixed = self.fixed[self.open] if q == 0 and self.fixed is not None else 0 * unit
            exact = (unit[:, 0] == unit[:, 1]).all() and (fixed[:, 0] == fixed[:, 1]).all()
            for measure in ["centre"] if exact else measures:
                good, bad = ([1, 0], [0, 1]) if sense == "min" else ([0, 1], [1, 0])
                mix = {"lower": good, "upper": bad, "centre": [0.5, 0.5], "width": [-0.5, 0.5]}
                sign = -1 if sense == "max" and measure != "width" else 1
                found.append((unit @ mix[measure], fixed @ mix[measure], sign))
        return found


def minimise(case, cost, rows=(), level=False):
    """The least `cost · x`, or "infeasible" or "unbounded". With `level`, μ is a last column."""
    matrix, (floor, limit) = case.matrix(), case.limits()
    whole = np.full(len(floor), case.integer)
    if level:
        matrix = np.hstack([matrix, np.zeros((len(matrix), 1))])
        floor, limit, whole = np.append(floor, -np.inf), np.append(limit, 1), np.append(whole, 0)
    if not len(cost):
        return "infeasible" if case.ends()[0].any() else 0.0
    constraints = [LinearConstraint(matrix, *case.ends())]
    constraints += [LinearConstraint([row], -np.inf, most) for row, most in rows]
    model = {"constraints": constraints, "bounds": Bounds(floor, limit), "integrality": whole}
    options = {"mip_rel_gap": 0, "presolve": False}
    if not rows and milp(0 * cost, **model, options=options).status == 2:
        return "infeasible"
    result = milp(cost, **model, options=options)
    return result.fun if result.status == 0 else "unbounded"


def solve(case, measures=("centre", "upper"), bounds="range"):
    """A status, or the best values, worst values and level, in the user's senses."""
    objectives = case.objectives(measures)
    signs = np.array([sign for *_, sign in objectives])
    costs = [sign * unit for unit, _, sign in objectives]
    best = [minimise(case, cost) for cost in costs]
    for value in best:
        if isinstance(value, str):
            return value
    if len(costs) == 1:
        return signs * best, None, 1.0
    greatest = [minimise(case, -cost) for cost in costs]
    if bounds == "payoff" or "unbounded" in greatest:
        worst = np.max([_lexicographic(case, costs, q) for q in range(len(costs))], axis=0)
    else:
        worst = -np.array(greatest)
    spread = np.where(worst - best > 1e-6, worst - best, 0)
    rows = [(np.append(c, s), w + 1e-9) for c, s, w in zip(costs, spread, worst, strict=True)]
    level = -minimise(case, np.append(0 * costs[0], -1), rows, level=True)
    return signs * best, signs * worst, level


def _lexicographic(case, costs, first):
    values, rows = [0.0] * len(costs), []
    for q in [first, *(q for q in range(len(costs)) if q != first)]:
        values[q] = minimise(case, costs[q], rows)
        rows.append((costs[q], values[q] + 1e-10))
    return values


def all_values(case, measures=("centre", "upper")):
    """Every whole plan's objective values, to be minimised, by enumeration."""
    matrix, (lower, upper), (floor, limit) = case.matrix(), case.ends(), case.limits()
    most = np.minimum(limit, np.where(matrix > 0, upper[:, None], np.inf).min(axis=0))
    choices = [range(int(np.ceil(a)), int(b) + 1) for a, b in zip(floor, most, strict=True)]
    plans = np.array(list(itertools.product(*choices)), dtype=float).reshape(-1, len(floor))
    totals = plans @ matrix.T
    plans = plans[((totals >= lower) & (totals <= upper)).all(axis=1)]
    objectives = case.objectives(measures)
    return np.array([sign * (plans @ u + (plans > 0) @ f) for u, f, sign in objectives]).T
