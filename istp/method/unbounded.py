"""Telling an unbounded objective from the data alone, which solvers report unreliably.

Amounts only ever add to totals, so a plan can grow without end exactly along the routes that
have no capacity. An objective is unbounded if and only if it gains on one of them.
"""

import numpy as np

from istp.model.errors import UnboundedError
from istp.model.problem import Problem, route_label
from istp.model.stage import Objective
from istp.model.wording import exact, listing


def endless_route(problem: Problem, objective: Objective, direction: float) -> int | None:
    """A route without capacity on which `direction · objective` falls."""
    if not all(np.isinf(margin.upper).any() for margin in problem.margins):
        return None
    for block in problem.blocks():
        endless = (direction * objective.unit[block] < 0) & np.isinf(problem.capacity(block))
        if endless.any():
            return int(block.start + endless.argmax())
    return None


def unbounded_error(problem: Problem, objective: Objective, route: int) -> UnboundedError:
    names = problem.route_names(route)
    verb = "rises" if objective.sense == "max" else "falls"
    return UnboundedError(
        f"no plan is best: nothing limits the route {route_label(*names)}, and "
        f"{objective.criterion} {verb} by {exact(abs(objective.unit[route]))} per unit on it. "
        f"Give {listing([name for name in names if name], word='or')} an upper end, "
        "or the route a route_limit"
    )
