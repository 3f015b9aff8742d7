"""A result as one HTML page that needs nothing else."""

import math
import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from istp.model.results import Frontier, MarginTotal, MarginTotals, ProductTotal, Result, Solution
from istp.model.risk import Risk
from istp.model.sweeps import Sweep
from istp.model.version import VERSION
from istp.model.wording import count, interval, listing, number, printable, spoken
from istp.output import charts, risk_charts, sweep_charts
from istp.output.document import cell_text
from istp.output.layout import lay_out

# A margin shows this many of its totals as bars. The tables have them all.
_MOST_TOTALS = 12


def render(result: Result | Sweep, frontier: Frontier | None) -> str:
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters |= {"cell": cell_text, "number": number}
    template = environment.from_string(
        files("istp.output").joinpath("report.html").read_text("utf-8")
    )
    plan = result if isinstance(result, Solution) else None
    return template.render(
        version=VERSION,
        document=lay_out(result),
        story=_story(plan) if plan else "",
        flows=_flows(plan) if plan and plan.shipments else None,
        margins=[_margin(m) for m in (plan.supply, plan.demand, plan.conveyance) if m]
        if plan
        else [],
        figures=_figures(result),
        frontier=frontier,
        curve=frontier and _inline(partial(charts.trade_off, frontier)),
    )


def _story(plan: Solution) -> str:
    """The answer in plain words."""
    flow = math.fsum(shipment.amount for shipment in plan.shipments)
    totals = [
        f"{name} is {spoken(lower)}" if lower == upper
        else f"{name} lies between {spoken(lower)} and {spoken(upper)}"
        for name, (lower, upper) in plan.totals.items()
    ]  # fmt: skip
    story = f"Ship {spoken(flow)} in all, on {count(len(plan.shipments), 'route')}. "
    story += " ".join(f"The total {total}." for total in totals)
    if len(plan.objectives) > 1 and plan.status == "optimal":
        worst = "possible" if plan.method.bounds == "range" else "among the objectives' best plans"
        share = math.floor(1e4 * (plan.membership or 0) + 1e-6) / 100
        story += (
            f" Every objective gets at least {share:g}% of the way from its worst value "
            f"{worst} to its best."
        )
    return story


def _flows(plan: Solution) -> dict[str, Any]:
    totals, palette = charts.carried(plan.shipments, 2), charts.colours(plan.shipments)
    names = [total.name for total in plan.conveyance if total.name in palette]
    legend = [(palette[name], name, totals.pop(name)) for name in names]
    if legend and totals:
        legend.append((charts.OTHER, count(len(totals), "other"), sum(totals.values())))
    if charts.fits_bands(plan.shipments):
        draw, caption = charts.bands, "From sources on the left to destinations on the right."
    else:
        sending = count(len(charts.carried(plan.shipments, 0)), "source")
        draw, caption = charts.bars, f"The largest of the {sending} in use."
    return {"legend": legend, "caption": caption, "chart": _inline(partial(draw, plan.shipments))}


def _figures(result: Result | Sweep) -> list[tuple[str, str, Markup]]:
    if isinstance(result, Sweep):
        caption = "A run without a plan leaves a gap." * any(run.error for run in result.runs)
        return [("The sweep", caption, _inline(partial(sweep_charts.plot, result)))]
    return _risk_figures(result) if isinstance(result, Risk) else []


def _risk_figures(risk: Risk) -> list[tuple[str, str, Markup]]:
    figures = []
    if risk.simulation.histogram.counts:
        caption = "Each scenario is planned anew, once its costs and amounts are known."
        figures.append(
            ("How it may turn out", caption, _inline(partial(risk_charts.histogram, risk)))
        )
    if risk.drivers and risk.centre is not None:
        caption = (
            "One input at a time goes to each end of its range, with the rest at their centres."
        )
        caption += " * marks one with no plan at an end." * any(
            None in d[4:6] for d in risk.drivers
        )
        figures.append(("What drives it", caption, _inline(partial(risk_charts.tornado, risk))))
    return figures


def _margin(totals: MarginTotals) -> dict[str, Any]:
    shown, summary = totals, ""
    if len(totals) > _MOST_TOTALS:
        shown = tuple(sorted(totals, key=lambda t: -t.total)[:_MOST_TOTALS])
        counts = Counter(map(_where, totals)).most_common()
        summary = f"Of {len(totals):,}: {listing([f'{size:,} {where}' for where, size in counts])}."
        summary += f" These are the {_MOST_TOTALS} largest."
    return {"title": totals[0].kind.title(), "summary": summary, "bars": [*map(_bar, shown)]}


def _where(total: MarginTotal | ProductTotal) -> str:
    if total.min == total.max:
        return "exact"
    return {total.min: "at the lower end", total.max: "at the upper end"}.get(total.total, "inside")


def _bar(total: MarginTotal | ProductTotal) -> dict[str, Any]:
    """Each interval fills its own bar, since on a common scale a tight one hides under the dot."""
    shape, share = "exact", 0.5
    if total.position is not None:
        shape, share = "closed", 1 - total.position
    elif math.isinf(total.max):
        shape, share = "endless", 0.6 * (1 - total.min / total.total) if total.total else 0
    free = total.min == 0 and shape == "endless"
    allowed = "no limits" if free else interval(total.min, total.max)
    return {
        "name": f"{total.name} ({total.product})"
        if isinstance(total, ProductTotal)
        else total.name,
        "total": total.total,
        "allowed": allowed,
        "shape": shape,
        "at": 100 * share,
    }


def _inline(draw: Callable[[], Figure]) -> Markup:
    """matplotlib has escaped the names. Its prologue and group ids have no place in a page."""
    svg = charts.saved(draw, "svg").decode()
    box = re.search(r'viewBox="[^"]*"', svg)
    assert box
    body = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index(">", box.end()) :])
    return Markup(f'<svg role="img" {box[0]}{body}')
