"""Reading one margin or table, whether it is written in place or kept in a sheet."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from istp.model.parts import Margin
from istp.reading import inline
from istp.reading.context import Context
from istp.reading.nodes import List, Map
from istp.reading.outline import Part, Reference
from istp.reading.references import MARGIN_KEYS, TABLE_KEYS, reference
from istp.reading.tables import Grid, Slot, Table

if TYPE_CHECKING:
    from istp.reading.sheets.shelf import Shelf


class PartReader:
    """The sheet readers are imported only for a problem that has a sheet."""

    def __init__(self, context: Context) -> None:
        self.context = context

    @cached_property
    def shelf(self) -> "Shelf":
        from istp.reading.sheets.shelf import Shelf

        return Shelf(self.context)

    def warn_of_unread(self, absent: Sequence[Slot]) -> None:
        """`absent` are the tables that the problem does not have."""
        if "shelf" in vars(self):
            from istp.reading.sheets import route_rows

            route_rows.warn_of_unread(self.shelf, absent)

    def margin(self, kind: str, part: Part | Reference) -> Margin:
        if isinstance(part, Part):
            if (pointer := reference(part, kind, MARGIN_KEYS, self.context)) is None:
                assert isinstance(part.node, Map | List)
                return inline.read_margin(kind, part.node, part.origin, self.context)
            part = pointer
        from istp.reading.sheets import layouts

        return layouts.read_margin(kind, part, self.shelf)

    def table(self, slot: Slot, grid: Grid, part: Part | Reference) -> Table:
        if isinstance(part, Part):
            if (pointer := reference(part, slot.key, TABLE_KEYS, self.context)) is None:
                assert isinstance(part.node, Map | List)
                return inline.read_table(slot, grid, part.node, part.origin, self.context)
            part = pointer
        from istp.reading.sheets import layouts

        return layouts.read_table(slot, grid, part, self.shelf)
