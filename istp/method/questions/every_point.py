"""Every non-dominated point of two objectives over whole amounts, by the ε-constraint method."""

import math

import numpy as np

from istp.method.pipeline import Pipeline
from istp.method.runner import Solved
from istp.model.stage import Goal, Objective, Stage
from istp.model.totals import Gap

# Values that differ by less than this share of their size count as one.
_FINEST = 1e-7


def every_point(pipeline: Pipeline) -> tuple[list[Solved], float]:
    """From the best Z1 to the best Z2, and an error that is 0, or infinite if time ran out."""
    points, last = [pipeline.anchor(0)], pipeline.anchor(1)
    step = max(_grain(pipeline.objectives[1]) / 2, _FINEST * points[0].grosses[1])
    while (
        pipeline.runner.status == "optimal"
        and (most := points[-1].values[1] - step) > last.values[1]
    ):
        name = f"frontier-{len(points) + 1}"
        found = pipeline.run(Stage(name, (1.0, 0.0), (Goal(1, most),)), left=1)
        found = pipeline.run(
            Stage(f"{name}-then-Z2", (0.0, 1.0), (Goal(0, found.values[0]),)), left=1
        )
        if pipeline.runner.status == "optimal":
            points.append(found)
    if last.values[1] < points[-1].values[1] - step / 2:
        points.append(last)
    return points, 0.0 if pipeline.runner.status == "optimal" else math.inf


def _grain(objective: Objective) -> float:
    """A number of which every value is a multiple; 0 if none is known."""
    costs = np.append(objective.unit, objective.extra) * 1e6
    whole = np.round(costs)
    if any(isinstance(extra, Gap) for extra in objective.program.extras):
        return 0.0
    if np.abs(whole).max(initial=0) > 2**53 or not np.allclose(costs, whole, 1e-14, 1e-6):
        return 0.0
    return float(np.gcd.reduce(whole.astype(np.int64))) / 1e6
