"""The program without its whole choices, where each switch is paid by the unit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from istp.model.clock import Clock
from istp.model.parts import Floats
from istp.model.program import Program
from istp.model.stage import Objective, Outcome, Stage, blended, blended_extras
from istp.model.totals import Gap, Switch
from istp.proof.bound import stage_bound
from istp.solvers import capacities
from istp.solvers.pricing.engine import PricingSolver
from istp.solvers.pricing.layout import Layout
from istp.solvers.scaling import candidates

_EASE = 1e-12


class Relaxed(NamedTuple):
    """`reduced` is what a unit on each route adds to the `bound`, or an estimate of that."""

    outcome: Outcome
    bound: float
    reduced: Floats
    prices: Floats | None = None  # behind that bound, where there are no switches


class Relaxation:
    def __init__(self, program: Program, objectives: Sequence[Objective]) -> None:
        self.whole, self.objectives = program, objectives
        self.program, self._kept = (
            program.in_whole_units() if program.integer else program
        ).without(Switch)
        self.layout = Layout(self.program)
        # Without switches every stage has the same costs, so one solver learns from its plans.
        self._plain = None if program.switches else PricingSolver(self.program, self._spread([]))

    def loads(self, stage: Stage) -> list[Floats]:
        """What each switch's groups are likely to carry when in use: all that their row needs."""
        return self._group_loads(stage, likely=True)

    def _group_loads(self, stage: Stage, likely: bool) -> list[Floats]:
        program, routes = self.whole, np.arange(self.whole.size)
        most = capacities.of_routes(program, self.objectives, stage, routes)
        needed = program.row_lower[self.layout.major][
            self.layout.term.group
        ] * self.layout.term.weights(routes)
        most = np.where((needed > 0) & likely, np.minimum(most, needed), most)
        loads = [
            capacities.of_groups(program, switch, routes, most) for switch, _ in program.switches
        ]
        return [
            own if switch.size is None else np.minimum(own, switch.size)
            for own, (switch, _) in zip(loads, program.switches, strict=True)
        ]

    def solve(self, stage: Stage, loads: list[Floats], clock: Clock) -> Relaxed:
        """With each switch's cost spread over its group's load."""
        solver = self._plain or PricingSolver(self.program, self._spread(loads))
        objectives = solver.objectives
        outcome = solver.solve(
            stage, units := next(candidates(self.program, objectives, stage)), clock
        )
        if outcome.status == "infeasible" and stage.goals:
            # Rounding can rule out a hold at the very optimum. A looser one still gives a bound.
            sizes = [max(abs(goal.target) for goal in stage.goals)] * len(objectives)
            outcome = solver.solve(stage.eased(_EASE, sizes), units, clock)
        if outcome.prices is None or outcome.multipliers is None or outcome.plan is None:
            return Relaxed(
                outcome,
                -math.inf,
                blended(objectives, stage.priced_blend(np.ones(len(stage.goals))), slice(None)),
            )
        weight = max(
            sum(g.give * m for g, m in zip(stage.goals, outcome.multipliers, strict=True)), 1
        )
        prices, multipliers = outcome.prices / weight, outcome.multipliers / weight
        blend = stage.priced_blend(multipliers)
        reduced = np.concatenate(
            [
                blended(objectives, blend, b) - self.program.route_prices(prices, b)
                for b in self.program.blocks()
            ]
        )
        flow = float(outcome.plan.amounts.sum()) or units.amount
        if self._plain:
            return Relaxed(
                outcome,
                stage_bound(self.program, objectives, stage, prices, multipliers, flow),
                reduced,
                prices,
            )
        bound = self._lagrangian(stage, prices, multipliers)
        # Spread over all that its group can carry, a switch never costs more than it does whole.
        pairs = zip(loads, self._group_loads(stage, likely=False), strict=True)
        if (
            all((own >= most).all() for own, most in pairs)
            and blended_extras(self.objectives, blend).min() >= 0
        ):
            bound = max(
                bound, stage_bound(self.program, objectives, stage, prices, multipliers, flow)
            )
        return Relaxed(outcome, bound, reduced)

    def _spread(self, loads: list[Floats]) -> list[Objective]:
        spread = []
        for objective in self.objectives:
            unit = objective.unit
            for (switch, span), own in zip(self.whole.switches, loads, strict=True):
                rates = np.divide(objective.extra[span], own, out=np.zeros(len(own)), where=own > 0)
                unit = unit + rates[switch.term.group] * switch.term.weights(slice(None))
            spread.append(
                replace(
                    objective, unit=unit, extra=objective.extra[self._kept], program=self.program
                )
            )
        return spread

    def _lagrangian(self, stage: Stage, prices: Floats, multipliers: Floats) -> float:
        """A bound from pricing all but the major rows, which then choose their routes one by one.

        A row pays at least for its cheapest route, with that route's switches. A switch is paid
        whole if its group lies in one row, and else by the unit, over the most that it can carry.
        """
        program, layout, blend = self.program, self.layout, stage.priced_blend(multipliers)
        routes, row, inside = (
            np.arange(program.size),
            layout.term.group,
            layout.term.weights(slice(None)) > 0,
        )
        prices = np.where(
            np.isinf(np.where(prices < 0, program.row_upper, program.row_lower)), 0, prices
        )
        prices[layout.major] = 0
        costs = blended_extras(self.objectives, blend)
        if costs.min(initial=0) < 0:
            return -math.inf
        unit = blended(self.objectives, blend, routes) - program.route_prices(prices, routes)
        capacity, once = (
            capacities.of_routes(self.whole, self.objectives, stage, routes),
            np.zeros(program.size),
        )
        for switch, span in self.whole.switches:
            group, weights = switch.term.group, switch.term.weights(routes)
            members, home = np.flatnonzero(weights), np.zeros(switch.count, np.intp)
            home[group[members]] = row[members]
            is_local = switch.size is None and bool(
                inside[members].all() and (home[group] == row)[members].all()
            )
            most = (
                capacities.of_groups(self.whole, switch, routes, capacity)
                if switch.size is None
                else switch.size
            )
            if is_local:
                once += costs[span][group] * (weights > 0)
            else:
                unit += (
                    np.divide(costs[span], most, out=np.zeros(len(most)), where=most > 0)[group]
                    * weights
                )
        lower, upper = (
            program.row_lower[layout.major],
            np.minimum(
                program.row_upper[layout.major], np.bincount(row, capacity * inside, layout.count)
            ),
        )
        least = np.where(lower > 0, np.inf, 0.0)
        for amount in (lower, np.maximum(upper, lower)):
            np.minimum.at(least, row[inside], (unit * amount[row] + once)[inside])
        reduced = costs[self._kept] - program.extra_prices(prices)
        for gap, span in program.spans():
            if isinstance(gap, Gap):  # going short is one more route of its row
                at = gap.rows - layout.major.start
                if at.min() < 0 or at.max() >= layout.count:
                    return -math.inf
                least[at] = np.minimum(least[at], reduced[span] * lower[at])
                reduced[span] = 0
        used = np.flatnonzero(prices)
        rows = prices[used] @ np.where(prices < 0, program.row_upper, program.row_lower)[used]
        targets = sum(m * goal.target for goal, m in zip(stage.goals, multipliers, strict=True))
        return float(
            least.sum()
            + unit[~inside].clip(max=0) @ capacity[~inside]
            + reduced.sum()
            + rows
            - targets
        )
