"""Reading one margin or table, whether it is written in place or kept in a sheet."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from istp.model.parts import Margin
from istp.reading.problem_file import inline
from istp.reading.context import Context
from istp.reading.text.nodes import List, Map
from istp.reading.problem_file.keys import Part
from istp.reading.tables.reference import Reference
from istp.reading.problem_file.references import MARGIN_KEYS, TABLE_KEYS, reference
from istp.reading.tables.table import Grid, Slot, Table

if TYPE_CHECKING:
    from istp.reading.layouts.books import Books


class PartReader:
    """The sheet readers are imported only for a problem that has a sheet."""

    def __init__(self, context: Context) -> None:
        self.context = context

    @cached_property
    def books(self) -> "Books":
        from istp.reading.layouts.books import Books

        return Books(self.context)

    def warn_of_unread(self, absent: Sequence[Slot]) -> None:
        """`absent` are the tables that the problem does not have."""
        if "books" in vars(self):
            from istp.reading.layouts import route_list

            route_list.warn_of_unread(self.books, absent)

    def margin(self, kind: str, part: Part | Reference) -> Margin:
        if isinstance(part, Part):
            if (pointer := reference(part, kind, MARGIN_KEYS, self.context)) is None:
                assert isinstance(part.node, Map | List)
                return inline.read_margin(kind, part.node, part.origin, self.context)
            part = pointer
        from istp.reading.layouts import single

        return single.read_margin(kind, part, self.books)

    def table(self, slot: Slot, grid: Grid, part: Part | Reference) -> Table:
        if isinstance(part, Part):
            if (pointer := reference(part, slot.key, TABLE_KEYS, self.context)) is None:
                assert isinstance(part.node, Map | List)
                return inline.read_table(slot, grid, part.node, part.origin, self.context)
            part = pointer
        from istp.reading.layouts import single

        return single.read_table(slot, grid, part, self.books)
