"""A tableau whose margins have no heading that istp knows. Their equal totals give them away."""

import math

from istp.model.arrays import default_names
from istp.reading.blocks.cells import BLANK, TEXT, VALUE, Cells
from istp.reading.tables.listing import Entry

_SAME = 1e-6


def read(cells: Cells) -> tuple[dict[str, list[Entry]], str] | None:
    """The supply, demand and cost, and which cells they are; None unless the sheet is just that."""
    if not (spots := list(cells.find(VALUE))):
        return None
    top, bottom = spots[0][0], spots[-1][0]
    left, right = min(c for _, c in spots), max(c for _, c in spots)
    rows, columns = (
        [at for at in span if VALUE in way.kinds[at]]
        for way, span in ((cells, range(top, bottom)), (cells.other, range(left, right)))
    )
    edges = [(row, right) for row in rows], [(bottom, column) for column in columns]
    supply, demand = (math.fsum(cells.number(*at) for at in edge) for edge in edges)
    corner = cells.number(bottom, right) if cells.kind(bottom, right) == VALUE else supply
    if min(len(rows), len(columns)) < 2 or not supply > 0:
        return None
    if any(abs(total - supply) > _SAME * supply for total in (demand, corner)):
        return None
    if any(cells.kind(*at) != VALUE for edge in edges for at in edge):
        return None
    if any(cells.kind(row, column) == BLANK for row in rows[:1] for column in columns[:1]):
        return None
    sources = _names(cells, rows, left - 1, "supply")
    destinations = _names(cells.other, columns, top - 1, "demand")

    def entry(row: int, column: int, *names: str) -> Entry:
        return Entry(names, (cells.text(row, column),), cells.place(row, column))

    parts = {
        "cost": [entry(r, c, sources[r], destinations[c]) for r in rows for c in columns],
        "supply": [entry(row, right, sources[row]) for row in rows],
        "demand": [entry(bottom, column, destinations[column]) for column in columns],
    }
    body = cells.area((rows[0], columns[0]), (rows[-1], columns[-1]))
    down, across = (cells.area(edge[0], edge[-1]) for edge in edges)
    return parts, f"costs {body}; supply {down}, exactly; demand {across}, exactly"


def _names(cells: Cells, rows: list[int], label: int, kind: str) -> dict[int, str]:
    if all(cells.kind(row, label) == TEXT for row in rows):
        return {row: cells.label(row, label) for row in rows}
    return dict(zip(rows, default_names(kind, len(rows)), strict=True))
