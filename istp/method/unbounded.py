"""Telling an unbounded objective from the data alone, which solvers report unreliably.

Where amounts only ever add to totals, a plan can grow without end exactly along the routes that
have no capacity. With hubs it grows along paths and loops of such routes, which a small program
finds.
"""

from dataclasses import replace

import numpy as np

from istp.method.runner import optimum
from istp.model.clock import Clock
from istp.model.errors import UnboundedError
from istp.model.parts import Indices, Intervals
from istp.model.problem import Problem
from istp.model.program import Program
from istp.model.stage import Objective
from istp.model.wording import exact, listing


def endless_routes(objective: Objective, direction: float, clock: Clock) -> Indices | None:
    """Routes that can grow together without end, while `direction · objective` falls."""
    program = objective.program
    if program.shape and not all(np.isinf(total.upper).any() for total in program.totals[:3]):
        return None
    free = [np.flatnonzero(np.isinf(program.capacity(b))) + b.start for b in program.blocks()]
    routes = np.concatenate([np.zeros(0, np.intp), *free])
    costs = direction * objective.unit[routes]
    for switch, span in program.switches:
        if switch.size is not None:
            rates = (objective.extra[span] / switch.size)[switch.term.group[routes]]
            costs = costs + direction * rates * switch.term.weights(routes)
    if not (costs < 0).any():
        return None
    if not any(total.signed for total in program.totals):
        return routes[np.flatnonzero(costs < 0)[:1]]
    ray = optimum(_directions(program, routes), costs, clock)
    return routes[ray.plan.routes] if ray.values[0] < -1e-9 * ray.grosses[0] else None


def _directions(program: Program, routes: Indices) -> Program:
    """Steps of at most 1 along `routes` that bring no row nearer to a finite end."""
    limits = Intervals(np.zeros(len(routes)), np.ones(len(routes)))
    totals = tuple(replace(t, extras=None) for t in program.with_routes(routes, limits).totals)
    lower, upper = (
        np.where(np.isfinite(end), 0, end) for end in (program.row_lower, program.row_upper)
    )
    return Program(len(routes), totals, (), limits).with_rows(lower, upper)


def unbounded_error(problem: Problem, objective: Objective, routes: Indices) -> UnboundedError:
    route, verb = int(routes[0]), "rises" if objective.sense == "max" else "falls"
    if len(routes) > 1:
        return UnboundedError(
            f"no plan is best: nothing limits the routes "
            f"{listing(list(map(problem.label, routes)))}, "
            f"and {objective.criterion} {verb} along them. Give one of their places an upper end"
        )
    names = problem.route_names(route)[:3]
    return UnboundedError(
        f"no plan is best: nothing limits the route {problem.label(route)}, and "
        f"{objective.criterion} {verb} by {exact(abs(objective.unit[route]))} per unit on it. "
        f"Give {listing([name for name in names if name], word='or')} an upper end, "
        "or the route a route_limit"
    )
