"""The pictures: flows by conveyance, and the trade-off curve."""

import io
import warnings
from collections.abc import Callable, Sequence
from itertools import accumulate

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from istp.model.results import Frontier, ObjectiveValue, ProductShipment, Shipment
from istp.model.wording import number, printable

# Okabe and Ito's colours, which colour-blind readers can tell apart. Grey is for all the rest.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442")
OTHER = "#999999"
INK = "#1c2530"
# In inches: narrow enough that its text is still legible on a phone.
_WIDTH = 5.0
_MOST_BANDS, _MOST_BARS = 14, 15
_STYLE = {
    "text.parse_math": False,
    "text.color": INK,
    "font.size": 10.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "istp",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": OTHER,
}


def saved(draw: Callable[[], Figure], form: str) -> bytes:
    """The figure as SVG or PNG, in istp's style whatever the user's own settings."""
    buffer = io.BytesIO()
    # A glyph that matplotlib's font lacks is the browser's to find.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings(action="ignore"):
        metadata = dict.fromkeys(("Date", "Creator", "Format", "Type")) if form == "svg" else None
        draw().savefig(buffer, format=form, dpi=200, metadata=metadata)
    return buffer.getvalue()


def carried(shipments: Sequence[Shipment | ProductShipment], end: int) -> dict[str, float]:
    """The total per source (0), destination (1) or conveyance (2), the largest first."""
    totals: dict[str, float] = {}
    for shipment in shipments:
        name = str(shipment[end] or "")
        totals[name] = totals.get(name, 0) + shipment.amount
    return dict(sorted(totals.items(), key=lambda item: -item[1]))


def colours(shipments: Sequence[Shipment | ProductShipment]) -> dict[str, str]:
    return dict(zip(carried(shipments, 2), COLOURS, strict=False))


def fits_bands(shipments: Sequence[Shipment | ProductShipment]) -> bool:
    return all(len(carried(shipments, end)) <= _MOST_BANDS for end in (0, 1))


def bands(shipments: Sequence[Shipment | ProductShipment]) -> Figure:
    """Sources on the left, destinations on the right, and a band as wide as each shipment."""
    sides = [carried(shipments, end) for end in (0, 1)]
    flow, rows = sum(sides[0].values()), max(map(len, sides))
    height = 1.9 + 0.36 * rows
    axes = new_axes(height)
    # Gaps leave room for two lines of text, however small the amounts.
    gap, tops = flow * 0.36 / 1.9, []
    for end, totals in enumerate(sides):
        sizes = list(totals.values())
        starts = accumulate(
            sizes, lambda at, size: at + size + gap, initial=gap * (rows - len(sizes)) / 2
        )
        tops.append(dict(zip(totals, starts, strict=False)))
        for name, top in tops[end].items():
            axes.plot(
                [end, end],
                [top, top + totals[name]],
                color=INK,
                linewidth=4,
                solid_capstyle="butt",
            )
            label = f"{short(name)}\n{number(totals[name])}"
            axes.text(
                1.04 if end else -0.04,
                top + totals[name] / 2,
                label,
                ha="left" if end else "right",
                va="center",
            )
    palette, across = colours(shipments), np.linspace(0, 1, 30)
    spots = {}
    for end in (0, 1):  # each side stacks its bands in the other side's order, so that few cross
        used = dict(tops[end])
        for s in sorted(shipments, key=lambda s: tops[1 - end][str(s[1 - end])]):
            spots[s, end] = used[str(s[end])]
            used[str(s[end])] += s.amount
    for s in shipments:
        edge = spots[s, 0] + (spots[s, 1] - spots[s, 0]) * across**2 * (3 - 2 * across)
        colour = palette.get(s.conveyance or "", OTHER)
        axes.fill_between(across, edge, edge + s.amount, color=colour, alpha=0.7, linewidth=0.3)
    axes.set(xlim=(-0.02, 1.02), ylim=(flow + gap * (rows - 0.5), -gap / 2))
    axes.set_axis_off()
    return figure_of(axes)


def bars(shipments: Sequence[Shipment | ProductShipment]) -> Figure:
    """For a large plan: what the largest sources send, by conveyance."""
    sources, palette = list(carried(shipments, 0))[:_MOST_BARS], colours(shipments)
    axes, left = new_axes(0.8 + 0.25 * len(sources)), np.zeros(len(sources))
    for colour in (*palette.values(), OTHER):
        own = carried([s for s in shipments if palette.get(s.conveyance or "", OTHER) == colour], 0)
        sizes = np.array([own.get(source, 0) for source in sources])
        axes.barh(range(len(sources)), sizes, left=left, color=colour, height=0.72)
        left += sizes
    axes.set_yticks(range(len(sources)), [*map(short, sources)])
    axes.set(xlabel="Amount sent", ylim=(len(sources) - 0.4, -0.6), xlim=(0, 1.03 * left.max()))
    axes.tick_params(axis="y", length=0)
    return figure_of(axes)


def trade_off(frontier: Frontier) -> Figure:
    axes, chosen = new_axes(3.7), frontier.compromise.values
    points = np.array([point.values for point in frontier.points])
    axes.plot(
        *points.T,
        "o-",
        color=COLOURS[0],
        markersize=5 if len(points) < 40 else 2,
        label="Efficient plans",
    )
    axes.plot(
        *chosen,
        "D",
        color=COLOURS[5],
        markersize=9,
        markeredgecolor="white",
        label="The compromise",
    )
    axes.legend(frameon=False, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderpad=0)
    axes.set(xlabel=_meaning(frontier.objectives[0]), ylabel=_meaning(frontier.objectives[1]))
    plain_numbers(axes.xaxis, 4)
    plain_numbers(axes.yaxis, 6)
    axes.margins(0.08)
    axes.grid(color="#e6e9ed")
    return figure_of(axes)


def plain_numbers(axis: Axis, ticks: int) -> None:
    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))


def new_axes(height: float) -> Axes:
    return Figure((_WIDTH, height), layout="constrained").add_subplot()


def figure_of(axes: Axes) -> Figure:
    assert isinstance(axes.figure, Figure)
    return axes.figure


def short(name: str, most: int = 16) -> str:
    """The tables have the whole name."""
    name = printable(name)
    return name if len(name) <= most else f"{name[: most - 7]}…{name[-6:]}"


def _meaning(objective: ObjectiveValue) -> str:
    measure = "" if objective.measure == "exact" else f", {objective.measure}"
    better = "higher" if objective.sense == "max" else "lower"
    return f"{objective.name}: {short(objective.criterion)}{measure} ({better} is better)"
