"""A stage's PuLP model as an LP or MPS file, in the user's units and sense."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pulp

from istp.model.clock import Clock
from istp.model.problem import Problem
from istp.model.stage import Objective, Stage
from istp.model.wording import printable
from istp.solvers.pulp.model import PulpModel, index_name
from istp.solvers.pulp.versions import add_constraint, expression
from istp.solvers.scaling import Units


def model_text(
    problem: Problem, objectives: Sequence[Objective], stage: Stage, form: str, clock: Clock
) -> str:
    units = Units(1.0, (1.0,) * len(objectives), 1.0, 1.0)
    model = PulpModel(problem, objectives, stage, units, np.arange(problem.size), {}, clock)
    weights = [o.reported(w) for o, w in zip(objectives, stage.blend, strict=True) if w]
    if not any(stage.blend):
        # Both writers lose an objective's constant, so μ = 1 − shortfall gets a variable.
        level = model.lp.add_variable("mu", 0, 1)
        if model.shortfall is not None:
            add_constraint(model.lp, expression([(level, 1), (model.shortfall, 1)]) == 1, "level")
        model.lp.setObjective(expression([(level, 1)]))
        model.lp.sense = pulp.LpMaximize
    elif weights == [-1]:
        model.lp.setObjective(-model.lp.objective)
        model.lp.sense = pulp.LpMaximize
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{form}")
        if form == "lp":
            model.lp.writeLP(str(path))
        else:
            model.lp.writeMPS(str(path), with_objsense=model.lp.sense == pulp.LpMaximize)
        text = path.read_text()
    mark = "\\" if form == "lp" else "*"
    legend = (f"{mark} {printable(line)}\n" for line in _legend(model))
    return "".join(legend) + text


def _legend(model: PulpModel) -> Iterator[str]:
    problem = model.problem
    yield f"{problem.name}: stage {model.stage.name}"
    for o in model.objectives:
        negated = "; negated in its goal" if o.sense == "max" else ""
        yield f"{o.name}: {o.criterion}, {o.measure}, {o.sense}{negated}"
    yield "x: an amount. y: 1 if its route is used. theta, lambda, alpha: 1 at a total's lower end."
    if model.stage.has_shortfall:
        yield "mu: the least membership; with weights, 1 less the largest weighted shortfall."
    for margin in problem.stated_margins:
        for index, name in enumerate(margin.names):
            yield f"{margin.kind}_{index_name(margin, index)}: {name}"
    for route in range(problem.size):
        yield f"x_{model.route_name(route)}: {problem.label(route)}"
