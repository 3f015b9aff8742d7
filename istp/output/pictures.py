"""Which picture stands for each kind of answer."""

from collections.abc import Callable
from functools import partial

from istp.model.errors import InputError
from istp.model.results import Frontier, Result, Solution
from istp.model.risk import Risk
from istp.model.sweeps import Sweep
from istp.output import plan_charts, risk_charts, sweep_charts
from istp.output.charts import trade_off
from istp.output.plotting import Figure


def main(result: Result | Sweep) -> Callable[[], Figure]:
    if isinstance(result, Sweep):
        return partial(sweep_charts.plot, result)
    if isinstance(result, Frontier):
        return partial(trade_off, result)
    if isinstance(result, Risk) and result.simulation.histogram.counts:
        return partial(risk_charts.histogram, result)
    if isinstance(result, Solution) and result.shipments:
        return partial(
            plan_charts.on_map if plan_charts.is_mapped(result) else plan_charts.bands, result
        )
    raise InputError(
        "there is nothing to draw: only shipments, a frontier, a sweep or a simulation have "
        "a picture"
    )
