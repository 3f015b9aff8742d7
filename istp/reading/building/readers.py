"""Reading one margin or table, whether it is written in place or kept in a sheet."""

import os
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from istp.model.errors import InputError
from istp.model.parts import Margin
from istp.reading.context import Context
from istp.reading.faults import Place
from istp.reading.problem_file import inline
from istp.reading.problem_file.keys import Part, Source
from istp.reading.problem_file.references import MARGIN_KEYS, TABLE_KEYS, reference
from istp.reading.tables.listing import Listing
from istp.reading.tables.reference import Reference
from istp.reading.tables.table import Grid, Slot, Table
from istp.reading.text.nodes import List, Map

if TYPE_CHECKING:
    from istp.reading.layouts.books import Books


class PartReader:
    """The sheet readers are imported only for a problem that has a sheet."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.notes: list[str] = []  # of what had to be chosen

    @cached_property
    def books(self) -> "Books":
        from istp.reading.layouts.books import Books

        return Books(self.context)

    def warn_of_unread(self, absent: Sequence[Slot]) -> None:
        """`absent` are the tables that the problem does not have."""
        if "books" in vars(self):
            from istp.reading.layouts import single

            single.warn_of_unread(self.books, absent)

    def ceiling(self, kind: str) -> tuple[Place, str] | None:
        """The heading, like Capacity, that makes a margin's amounts "at most"."""
        return self.books.ceilings.get(kind) if "books" in vars(self) else None

    def margin(self, kind: str, part: Source) -> Margin:
        if isinstance(part, Part):
            if (pointer := reference(part, kind, MARGIN_KEYS, self.context)) is None:
                assert isinstance(part.node, Map | List)
                return inline.read_margin(kind, part.node, part.origin, self.context)
            part = pointer
        if isinstance(part, Reference):
            from istp.reading.layouts import ranges, single

            if not (listed := part.area and ranges.margin(kind, part, self.books)):
                return single.read_margin(kind, part, self.books)
            part = listed
        assert isinstance(part, Listing)
        return part.margin(kind, self.context)

    def table(self, slot: Slot, grid: Grid, part: Source) -> Table:
        if isinstance(part, Part):
            lone = all(axis.optional for axis in grid.axes)
            if (pointer := reference(part, slot.key, TABLE_KEYS, self.context, lone)) is None:
                return inline.read_table(slot, grid, part.node, part.origin, self.context)
            part = pointer
        if isinstance(part, Reference) and not grid.axes:
            raise part.place.error(f"{slot.key} takes one value here; a table needs `each`")
        if isinstance(part, Reference):
            from istp.reading.layouts import ranges

            if not (listed := part.area and ranges.table(slot.key, grid, part, self.books)):
                return self._sheet_table(slot, grid, part)
            part = listed
        return part.table(slot, grid, self.context)

    def _sheet_table(self, slot: Slot, grid: Grid, part: Reference) -> Table:
        from istp.reading.layouts import single

        try:
            return single.read_table(slot, grid, part, self.books)
        except InputError:
            from istp.reading.blocks import side_tables

            if not (found := side_tables.find(grid, part, self.books)):
                raise
        self.notes.append(f"Read {slot.key} from {os.path.basename(part.path)}: {found[1]}.")
        return found[0].table(slot, grid, self.context)
