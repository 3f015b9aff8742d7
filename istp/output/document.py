"""A result laid out for reading, before any format is chosen."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from istp.model.wording import number, printable

Cell = str | float | None


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def numeric(self) -> list[bool]:
        """Which columns hold no text."""
        columns = range(len(self.columns))
        return [not any(isinstance(row[c], str) for row in self.rows) for c in columns]


class Document(NamedTuple):
    """`main` is the table that stands for the whole where a format holds only one."""

    title: str
    answer: Sequence[str]
    tables: Sequence[Table]
    notes: Sequence[str]
    main: Table

    def sheets(self) -> list[Table]:
        """The whole document as tables."""
        lines = [(line,) for line in (*self.answer, *self.notes)]
        return [Table("Answer", [self.title], lines), *self.tables]


def cell_text(cell: Cell) -> str:
    if cell is None or cell == -math.inf:
        return "-"
    return printable(cell) if isinstance(cell, str) else number(cell)
