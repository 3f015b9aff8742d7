"""Scenarios drawn at random. Each has its own seed, so it is the same wherever it is solved."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from istp.method.risk.scenarios import Optimiser, Scenarios
from istp.model.clock import Clock
from istp.model.errors import TimeLimitError
from istp.model.parts import Floats, Indices, Intervals, Plan
from istp.model.spreading import Spread, here, in_pairs

# A lot starts from a cold model, and its size depends on the problem alone, so ties fall alike.
_LOT_WORK, _LARGEST_LOT = 400_000, 250


class Held(NamedTuple):
    """A plan that stays as it is: what it takes of each column, and the rows at its totals."""

    columns: Indices
    amounts: Floats
    rows: Intervals


class Lot(NamedTuple):
    """`values` has a line per scenario: its optimum or NaN, the held plan's cost, its regret."""

    values: Floats
    shipped: Plan  # all its plans, one after another


class Draws(NamedTuple):
    scenarios: Scenarios
    seed: int
    kind: str
    held: Held | None

    def scenario(self, number: int) -> tuple[Floats, Floats]:
        """Its amounts and its costs."""
        rng, (lower, upper) = np.random.default_rng([self.seed, number]), self.scenarios.costs
        count = len(self.scenarios.widths)
        shares = rng.random(count + len(lower))
        if self.kind == "triangular":
            shares = (shares + rng.random(len(shares))) / 2
        return self.scenarios.at(shares[:count]), lower + shares[count:] * (upper - lower)

    def solve(self, numbers: range, clock: Clock) -> Lot:
        """As many of these as there is time for."""
        scenarios, fixed = self.scenarios, None
        free = Optimiser(scenarios, clock)
        if self.held:  # whose totals may lie beyond those of any scenario
            program = scenarios.program.with_rows(*self.held.rows)
            fixed = Optimiser(replace(scenarios, program=program), clock)
        lines, plans = [], [Plan(np.zeros(0, np.intp), np.zeros(0))]
        with suppress(TimeLimitError):
            for amounts, costs in map(self.scenario, numbers):
                found, own, regret = free.at(amounts, costs), math.nan, math.nan
                if self.held and fixed:
                    own = float(costs[self.held.columns] @ self.held.amounts)
                    rival = fixed.within(self.held.rows, costs)
                    regret = own - rival.value if rival else 0.0
                    regret *= regret > 1e-9 * abs(own)
                lines.append((found.value if found else math.nan, own, regret))
                plans += [found.plan] if found else []
        return Lot(np.reshape(lines, (-1, 3)), Plan(*map(np.concatenate, zip(*plans, strict=True))))


class Tally(NamedTuple):
    """Per route: how many plans use it, and all that they ship on it."""

    values: Floats
    uses: Floats
    amounts: Floats


def simulate(draws: Draws, count: int, spread: Spread, clock: Clock) -> Tally:
    program = draws.scenarios.program
    size = (
        int(np.clip(_LOT_WORK // (program.size or 1), 2, _LARGEST_LOT)) if program.continuous else 1
    )
    values, uses, amounts = [np.zeros((0, 3))], np.zeros(program.size), np.zeros(program.size)

    def calls() -> Iterator[partial[Lot]]:
        for start in range(0, count, size):
            yield partial(draws.solve, range(start, min(start + size, count)), clock)

    if spread is here and draws.scenarios.is_warm:
        spread = in_pairs
    done = 0
    for lot in spread(calls(), clock):
        values.append(lot.values)
        np.add.at(uses, lot.shipped.routes, 1)
        np.add.at(amounts, *lot.shipped)
        clock.tell(f"scenario {(done := done + len(lot.values)):,} of {count:,}")
        if len(lot.values) < size:  # so that those done are the first ones
            break
    return Tally(np.concatenate(values), uses, amounts)
