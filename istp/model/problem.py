"""The interval solid transportation problem, as read-only data."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from istp.model import arrays
from istp.model.parts import (
    Criterion,
    Floats,
    Indices,
    Intervals,
    Margin,
    Plan,
    Routes,
    Selection,
)

# Passes over the routes work on this many at a time, which stays in the processor's cache.
BLOCK = 1 << 16


@dataclass(frozen=True, eq=False)
class Problem:
    """A checked problem. Make one with `istp.load` or `Problem.from_arrays`.

    A *row* is one source, destination or conveyance; rows are numbered in that order.
    """

    supply: Margin
    demand: Margin
    conveyance: Margin
    routes: Routes = field(repr=False)
    criteria: tuple[Criterion, ...] = field(repr=False)
    route_limit: Intervals | None = field(default=None, repr=False)
    integer: bool = False
    balance: bool = False
    name: str = "problem"
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # how it differs from its file, for every result to repeat
    saved_plan: Plan | None = field(default=None, repr=False)  # that its workbook holds

    def __post_init__(self) -> None:
        tables = [self.route_limit, *(t for c in self.criteria for t in (c.unit, c.fixed))]
        margins = [(margin.lower, margin.upper) for margin in self.margins]
        for group in (self.routes, *margins, *filter(None, tables)):
            for array in group:
                array.flags.writeable = False

    @classmethod
    def from_arrays(
        cls,
        supply: ArrayLike,
        demand: ArrayLike,
        cost: ArrayLike | None = None,
        *,
        conveyance: ArrayLike | None = None,
        fixed_cost: ArrayLike | None = None,
        route_limit: ArrayLike | None = None,
        criteria: Mapping[str, Mapping[str, Any]] | None = None,
        sources: Sequence[str] | None = None,
        destinations: Sequence[str] | None = None,
        conveyances: Sequence[str] | None = None,
        integer: bool = False,
        balance: bool = False,
        name: str = "problem",
    ) -> "Problem":
        """Build a problem from arrays, which are checked and copied.

        Margins have shape (m,), (n,) and (l,); tables have shape (m, n, l), or (m, n) without
        conveyances. A last axis of length 2 gives intervals. An infinite cost closes its route.
        `criteria` maps names to `{"unit": table, "fixed": table, "sense": "max"}`, as in a file.
        """
        margins, shape = arrays.margins(
            (supply, demand, conveyance), (sources, destinations, conveyances)
        )
        routes, checked, limit = arrays.tables(shape, cost, fixed_cost, criteria or {}, route_limit)
        return cls(*margins, routes, checked, limit, integer, balance, name)

    @property
    def margins(self) -> tuple[Margin, Margin, Margin]:
        return self.supply, self.demand, self.conveyance

    def same_numbers(self, other: "Problem") -> bool:
        """Whether two problems differ in their names and notes alone."""

        def facts(problem: "Problem") -> list[object]:
            tables = [
                problem.routes,
                (problem.row_lower, problem.row_upper),
                problem.limits(slice(None)),
            ]
            tables += [table for c in problem.criteria for table in (c.unit, c.fixed or ())]
            numbers = [[(array + 0.0).tobytes() for array in table] for table in tables]
            return [problem.integer, [c.sense for c in problem.criteria], numbers]

        return facts(self) == facts(other)

    def with_margins(self, supply: Margin, demand: Margin, conveyance: Margin) -> "Problem":
        return replace(self, supply=supply, demand=demand, conveyance=conveyance)

    @property
    def solid(self) -> bool:
        """Whether the user gave conveyances."""
        return self.conveyance.names != ("",)

    @property
    def stated_margins(self) -> tuple[Margin, ...]:
        return self.margins if self.solid else self.margins[:2]

    @property
    def size(self) -> int:
        """The number of open routes."""
        return len(self.routes.source)

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        return len(self.supply), len(self.demand), len(self.conveyance)

    @cached_property
    def complete(self) -> bool:
        """Whether every conceivable route is open, once. Passes then need no index arrays."""
        if self.size != math.prod(self.shape):
            return False
        grid = zip(self.routes, np.indices(self.shape, np.int32, sparse=True), strict=True)
        return all((ends.reshape(self.shape) == expected).all() for ends, expected in grid)

    @property
    def has_fixed_costs(self) -> bool:
        return any(criterion.fixed is not None for criterion in self.criteria)

    @property
    def continuous(self) -> bool:
        return not (self.integer or self.has_fixed_costs)

    @cached_property
    def row_lower(self) -> Floats:
        return np.concatenate([margin.lower for margin in self.margins])

    @cached_property
    def row_upper(self) -> Floats:
        return np.concatenate([margin.upper for margin in self.margins])

    def by_margin(self, per_row: Floats) -> tuple[Floats, Floats, Floats]:
        """Split an array with a value per row into one per margin."""
        m, n = len(self.supply), len(self.demand)
        return per_row[:m], per_row[m : m + n], per_row[m + n :]

    def rows(self, routes: Selection) -> Indices:
        """The three rows that each of `routes` counts towards, with shape (3, routes)."""
        starts = (0, len(self.supply), len(self.supply) + len(self.demand))
        return np.stack([end[routes] + at for end, at in zip(self.routes, starts, strict=True)])

    def row_name(self, row: int) -> tuple[Margin, str]:
        for margin in self.margins[:2]:
            if row < len(margin):
                return margin, margin.names[row]
            row -= len(margin)
        return self.conveyance, self.conveyance.names[row]

    def route_names(self, route: int) -> tuple[str, str, str | None]:
        i, j, k = (end[route] for end in self.routes)
        return self.supply.names[i], self.demand.names[j], self.conveyance.names[k] or None

    def label(self, route: int) -> str:
        return route_label(*self.route_names(route))

    def blocks(self) -> Iterator[slice]:
        """Slices that cover the routes. In a complete problem each holds whole sources."""
        per_source = self.size // len(self.supply) if self.complete else 1
        step = max(BLOCK // per_source, 1) * per_source
        return (slice(at, min(at + step, self.size)) for at in range(0, self.size, step))

    def limits(self, routes: Selection) -> Intervals:
        """The least and the most that each of `routes` may carry by its own limit."""
        if self.route_limit is None:
            size = len(self.routes.source[routes])
            return Intervals(np.zeros(size), np.full(size, np.inf))
        return Intervals(self.route_limit.lower[routes], self.route_limit.upper[routes])

    def capacity(self, routes: Selection) -> Floats:
        """The least upper end among each route's three totals and its own limit."""
        ends: Floats = self.row_upper[self.rows(routes)].min(axis=0)
        return np.minimum(ends, self.limits(routes).upper)

    def route_prices(self, prices: Floats, routes: Selection) -> Floats:
        """For each of `routes`, the sum of the prices of its three rows. A slice is a block."""
        (u, v, w), (i, j, k) = self.by_margin(prices), self.routes
        total: Floats
        if isinstance(routes, slice) and self.complete:
            sources = u[i[routes][0] : i[routes][-1] + 1]
            total = np.add.outer(sources, np.add.outer(v, w).ravel()).ravel()
            return total
        total = u.take(i[routes])
        total += v.take(j[routes])
        total += w.take(k[routes])
        return total

    def row_totals(self, plan: Plan) -> Floats:
        rows = self.rows(plan.routes).ravel()
        totals = np.bincount(rows, np.tile(plan.amounts, 3), len(self.row_lower))
        return totals.astype(np.float64)


def route_label(source: str, destination: str, conveyance: str | None) -> str:
    """A route as messages name it."""
    return f"{source} to {destination}" + (f" by {conveyance}" if conveyance else "")
