"""The smoothed plan `x = exp((prices − cost) / ε)` that Sinkhorn's sweeps rescale."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from istp.model.parts import Floats, Selection
from istp.model.program import Program
from istp.solvers.pricing.selection import Costs

# Exponents stay within these, clear of overflow and of slow subnormal numbers.
_LEAST, _MOST = -45.0, 25.0


class Kernel(Protocol):
    def reset(self, prices: Sequence[Floats], smoothing: float) -> None: ...

    def totals(self, axis: int, factors: Sequence[Floats]) -> Floats:
        """One margin's totals under these factors, per unit of its own. Axes come as 0, 2, 1."""


class DenseKernel:
    """Every conceivable route in single precision, so that a sweep is two matrix products."""

    def __init__(self, program: Program, costs: Costs, unit: float) -> None:
        self._costs, limit = _as_matrix(program, costs), program.route_limit
        self._limits = limit and _as_matrix(program, lambda block: limit.upper[block] / unit)
        self._plan = np.empty_like(self._costs)
        self._arrivals = np.zeros(program.shape[1:])
        step = 100_000 // self._costs.shape[1] + 1  # rows that fit the processor's cache
        self._bands = [slice(at, at + step) for at in range(0, len(self._costs), step)]

    def reset(self, prices: Sequence[Floats], smoothing: float) -> None:
        down = prices[0].astype(np.float32)[:, None]
        across = np.add.outer(prices[1], prices[2]).astype(np.float32).ravel()
        for rows in self._bands:
            plan = np.subtract(across, self._costs[rows], out=self._plan[rows])
            plan += down[rows]
            plan *= np.float32(1 / smoothing)
            np.exp(plan.clip(_LEAST, _MOST, out=plan), out=plan)

    def totals(self, axis: int, factors: Sequence[Floats]) -> Floats:
        if axis == 1:
            return self._arrivals @ factors[2]
        down = factors[0].astype(np.float32)
        across = np.outer(factors[1], factors[2]).astype(np.float32).ravel()
        if self._limits is None:
            sums = self._plan @ across if axis == 0 else down @ self._plan
        else:
            bands = (
                np.minimum(self._plan[rows] * across * down[rows, None], self._limits[rows])
                for rows in self._bands
            )
            if axis == 0:
                sums = np.concatenate([band.sum(axis=1) for band in bands]) / down
            else:
                sums = sum(band.sum(axis=0) for band in bands) / across
        if axis == 0:
            return np.asarray(sums, np.float64)
        self._arrivals[:] = sums.reshape(self._arrivals.shape)
        return factors[1] @ self._arrivals


class SparseKernel:
    """A list of routes: a sparse network's, or the shortlist of a dense one."""

    def __init__(self, program: Program, costs: Costs, unit: float, routes: Selection) -> None:
        self._shape, self._costs = program.shape, costs(routes)
        self._limits = program.route_limit and program.route_limit.upper[routes] / unit
        self._ends = [term.group[routes].astype(np.intp) for *_, term in program.terms]
        self._plan = self._costs
        self._spread: list[Floats] = []  # each margin's factors, per route

    def reset(self, prices: Sequence[Floats], smoothing: float) -> None:
        gain = sum((p.take(end) for p, end in zip(prices, self._ends, strict=True)), -self._costs)
        self._plan = np.exp((gain / smoothing).clip(_LEAST, _MOST))
        self._spread = [np.ones(1)] * 3

    def totals(self, axis: int, factors: Sequence[Floats]) -> Floats:
        changed, other = (axis + 1) % 3, (axis + 2) % 3
        self._spread[changed] = factors[changed].take(self._ends[changed])
        amounts = self._plan * self._spread[changed]
        amounts *= self._spread[other]
        if self._limits is not None:
            np.minimum(amounts, self._limits / self._spread[axis], out=amounts)
        return np.asarray(np.bincount(self._ends[axis], amounts, self._shape[axis]), np.float64)


def _as_matrix(program: Program, values: Costs) -> NDArray[np.float32]:
    """A row per source, with infinity for the closed routes."""
    grid = np.empty(program.shape, np.float32)
    if not program.complete:
        grid.fill(np.inf)
    for block in program.blocks():
        if program.complete:
            grid.ravel()[block] = values(block)
        else:
            grid[tuple(term.group[block] for *_, term in program.terms)] = values(block)
    return grid.reshape(program.shape[0], -1)
