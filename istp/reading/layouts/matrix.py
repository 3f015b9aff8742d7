"""A table as a matrix: sources down, destinations across."""

import math
from collections.abc import Collection, Sequence
from functools import partial
from itertools import chain, compress

import numpy as np

from istp.model.parts import Indices
from istp.reading.faults import UnreadableError, quoted
from istp.reading.grids.sheet import Band, Row
from istp.reading.layouts import stray_rows, totals
from istp.reading.layouts.books import Books
from istp.reading.layouts.header import Header
from istp.reading.layouts.route_list import check_conveyance, role_column
from istp.reading.tables.reference import Reference
from istp.reading.tables.table import Grid, Slot, Table, TableBuilder
from istp.reading.text.names import UNKNOWN, trim
from istp.reading.text.numbers import is_value
from istp.reading.text.vocabulary import heading


class Matrix:
    """`source` is the column of sources, where the caller already knows it."""

    def __init__(
        self,
        slot: Slot,
        grid: Grid,
        header: Header,
        reference: Reference,
        books: Books,
        source: int | None = None,
    ) -> None:
        self.slot, self.grid, self.header, self.context = slot, grid, header, books.context
        self.sheet, self.faults = header.sheet, books.context.faults
        self.names = grid.names(self.sheet)
        self.builder = TableBuilder(slot, grid, self.sheet.place, self.faults)
        self.labels = self._labels(reference, source)
        # Per index that runs down: its column, if it has one.
        self.inner: list[int | None] = [self.labels[0]]
        if "conveyance" in grid.roles:
            self.inner += self.labels[1:] or [None]
        if "product" in grid.roles:
            self.inner.append(column := role_column(header, "product", reference))
            self.labels += [] if column is None else [column]
        self.destinations = self._destinations()
        self.cells = books.cells(
            reference, self.sheet, header.row, self.destinations, self.labels, slot.meaning
        )
        self._source = UNKNOWN  # of the row above

    def table(self) -> Table:
        height = self.sheet.height() - self.header.row.line - 1
        self.builder.expect(
            min(height, len(self.names[0].declared) * self._depth) * len(self.destinations)
        )
        for band in self.sheet.bands(self.header.row):
            self.context.clock.tick(f"reading {self.slot.key}: line {band.lines[0]:,}")
            self._read(band)
        return self.builder.finish()

    @property
    def _depth(self) -> int:
        return math.prod(self.grid.shape[2:])

    def _read(self, band: Band) -> None:
        starts = np.array([self._first_key(band.row(i)) for i in range(len(band.lines))])
        data = starts != UNKNOWN
        stray_rows.check_fit(band, data, self.header, max(self.destinations), self.faults)
        columns = list(self.destinations)
        cells = zip(*map(band.column, columns), strict=True)
        texts = list(chain.from_iterable(compress(cells, data)))
        keys = np.add.outer(starts[data], np.array(list(self.destinations.values())) * self._depth)
        lines = np.repeat(band.lines[data], len(columns))
        ends = self.cells.many([texts], partial(self._refuse, keys.ravel(), lines, columns))
        self.builder.extend(keys.ravel(), *ends, lines)

    def _refuse(
        self,
        keys: Indices,
        lines: Indices,
        columns: Sequence[int],
        index: int,
        error: UnreadableError,
    ) -> None:
        place = self.sheet.place(int(lines[index]), columns[index % len(columns)])
        self.context.unreadable(
            place, lambda: f"{self.slot.key} of {self.grid.label(keys[index])}", error
        )

    def _first_key(self, row: Row) -> int:
        """The key of the row's route to the first destination; UNKNOWN if it has none."""
        down = [self.names[0], *self.names[2:]]
        ends = [names[row.at(column)] for column, names in zip(self.inner, down, strict=True)]
        # Beside conveyances or products, a source is often written on its first row only.
        further = any(
            row.at(c).strip() and end != UNKNOWN
            for c, end in zip(self.inner[1:], ends[1:], strict=True)
        )
        if further and not row.at(self.labels[0]).strip():
            ends[0] = self._source
        self._source = ends[0]
        if UNKNOWN not in ends and row.filled:
            return int(np.ravel_multi_index([ends[0], 0, *ends[1:]], self.grid.shape))
        declared = {c: names for c, names in zip(self.inner, down, strict=True) if c is not None}
        unknown = [
            c for c, end in zip(self.inner, ends, strict=True) if c is not None and end == UNKNOWN
        ]
        known = {c for c in declared if c not in unknown and (row.at(c).strip() or further)}
        is_demand = heading(row.at(self.labels[0])).meaning == "demand" and not known
        if is_demand or stray_rows.is_aside(row, self.header, unknown, known):
            totals.warn_if_name(row.at(self.labels[0]), self.sheet.place(row.line), self.faults)
        else:
            self.builder.complete = False
            for column in unknown:
                complaint = partial(declared[column].complaint, row.at(column))
                self.faults.add(self.sheet.place(row.line, column), complaint)
        return UNKNOWN

    def _labels(self, reference: Reference, source: int | None) -> list[int]:
        """The columns of sources and conveyances: by their heading, or else by their contents."""
        across = [
            c for c in self.header.headings if self.names[1][self.header.row.cells[c]] != UNKNOWN
        ]

        def find(axis: int, taken: Collection[int]) -> int | None:
            column = role_column(self.header, self.grid.axes[axis].role, reference, across)
            if column is not None:
                return column
            sample = self.sheet.sample(self.header.row)
            # A corner cell may happen to name a destination, but only if nothing stands before it.
            left = [c for c in range(min(across) or 1) if c not in taken]
            hits = {c: sum(self.names[axis][row.at(c)] != UNKNOWN for row in sample) for c in left}
            best = max(reversed(left), key=hits.__getitem__, default=None)
            return best if best is not None and (hits[best] or axis == 0) else None

        solid = "conveyance" in self.grid.roles
        conveyance = role_column(self.header, "conveyance", reference, across)
        source = (
            find(0, [conveyance] if conveyance is not None else []) if source is None else source
        )
        if source is None:
            raise self.header.error("a matrix needs a column of sources before its destinations")
        if solid and conveyance is None:
            conveyance = find(2, [source])
        check_conveyance(self.header, conveyance, self.grid, self.faults)
        return [source] if conveyance is None else [source, conveyance]

    def _destinations(self) -> dict[int, int]:
        """Each column's destination. Other columns are faults, unless they cannot be one."""
        row, names, faults = self.header.row, self.names[1], self.faults
        found: dict[int, int] = {}
        columns: dict[int, int] = {}
        others = []
        for column in self.header.headings:
            if column in self.labels:
                continue
            if (destination := names[row.cells[column]]) == UNKNOWN:
                others.append(column)
            elif columns.setdefault(destination, column) == column:
                found[column] = destination
            else:
                first = self.sheet.place(row.line, columns[destination]).cell
                message = f"{quoted(row.cells[column])} is repeated (first at {first}); keep one"
                faults.add(self.sheet.place(row.line, column), message)
        if not found:
            raise self.header.error("a matrix needs destinations to the right of its sources")
        for column in others:
            text, place = row.cells[column], self.sheet.place(row.line, column)
            if totals.is_total(text) or heading(text).meaning in ("supply", "capacity"):
                totals.warn_if_name(text, place, faults)
                continue
            if any(is_value(below.at(column)) for below in self.sheet.rows(row.line)):
                if len(found) == len(names.declared):
                    faults.warn(place, f"{quoted(trim(text))} is no destination, so it is not read")
                else:
                    self.builder.complete = False
                    faults.add(place, names.complaint(text))
        return found
