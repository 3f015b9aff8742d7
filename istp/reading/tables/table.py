"""A table of values by route, whatever layout it was read from."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from istp.model import limits
from istp.model.parts import Floats, Indices, Margin, Mask, Routes
from istp.model.problem import route_label
from istp.model.wording import exact
from istp.reading.faults import Faults, Place
from istp.reading.text.values import Meaning


class Grid(NamedTuple):
    """Every conceivable route. A route's *key* is its position in this grid."""

    margins: Sequence[Margin]  # two or three

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.margins))

    def keys(self, ends: Sequence[Indices]) -> Indices:
        keys = ends[0].astype(np.int64)
        for size, end in zip(self.shape[1:], ends[1:], strict=True):
            keys = keys * size + end
        return keys

    def routes(self, keys: Indices) -> Routes:
        conveyances = math.prod(self.shape[2:])
        pairs = keys // conveyances
        conveyance = (keys - pairs * conveyances).astype(np.int32)
        source = pairs // self.shape[1]
        pairs -= source * self.shape[1]
        return Routes(source.astype(np.int32), pairs.astype(np.int32), conveyance)

    def label(self, key: int) -> str:
        ends = zip(self.margins, self.routes(np.array([key])), strict=False)
        source, destination, *conveyance = (margin.names[end[0]] for margin, end in ends)
        return route_label(source, destination, "".join(conveyance))


class Slot(NamedTuple):
    """Which table of a problem is meant."""

    key: str  # as the user knows it: cost, fixed_cost, route_limit, co2, fixed_co2
    meaning: Meaning


class Table(NamedTuple):
    """Values in key order; NaN where one is marked absent."""

    keys: Indices
    lower: Floats
    upper: Floats
    lines: Indices
    place: Callable[[int], Place]  # of a line; 0 for the table as a whole
    complete: bool  # false if rows were lost to faults

    def where(self, index: int) -> Place:
        return self.place(int(self.lines[index]))

    def shown(self, index: int) -> str:
        lower, upper = self.lower[index], self.upper[index]
        if math.isnan(lower):
            return "no value"
        return exact(lower) if lower == upper else f"[{exact(lower)}, {exact(upper)}]"

    def select(self, which: Indices | Mask) -> "Table":
        keys, lower, upper = self.keys[which], self.lower[which], self.upper[which]
        return self._replace(keys=keys, lower=lower, upper=upper, lines=self.lines[which])


class TableBuilder:
    """Takes a table's rows in any order, a block at a time."""

    def __init__(
        self, slot: Slot, grid: Grid, place: Callable[[int], Place], faults: Faults
    ) -> None:
        self.slot, self.grid, self.place, self.faults = slot, grid, place, faults
        self.complete = True
        self._size = 0
        kinds = (np.int64, np.float64, np.float64, np.int32)
        self._columns: list[list[np.ndarray]] = [[np.zeros(0, kind)] for kind in kinds]

    def expect(self, routes: int) -> None:
        """Refuse a table of this many routes before its memory is spent."""
        if routes > limits.MAX_ROUTES:
            raise self.place(0).error(f"{self.slot.key} is {limits.TOO_MANY_ROUTES}")

    def extend(self, keys: Indices, lower: Floats, upper: Floats, lines: Indices) -> None:
        self._size += len(keys)
        self.expect(self._size)
        for column, block in zip(self._columns, (keys, lower, upper, lines), strict=True):
            column.append(block.astype(column[0].dtype, copy=False))

    def finish(self) -> Table:
        # One column at a time, so that only one is ever held twice.
        keys, lower, upper, lines = (np.concatenate(self._columns.pop(0)) for _ in range(4))
        table = Table(keys, lower, upper, lines, self.place, self.complete)
        if (keys[1:] > keys[:-1]).all():
            return table
        table = table.select(np.argsort(keys, kind="stable"))
        repeated = np.append(False, table.keys[1:] == table.keys[:-1])

        def complaint(index: int) -> str:
            return (
                f"{self.slot.key} of {self.grid.label(table.keys[index])} is repeated: "
                f"{table.shown(index - 1)} at {table.where(index - 1)}, and "
                f"{table.shown(index)} at {table.where(index)}; keep one"
            )

        self.faults.add_each(np.flatnonzero(repeated), table.where, complaint)
        return table.select(~repeated)
