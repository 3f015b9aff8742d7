"""A result laid out for reading, before any format is chosen."""

from collections.abc import Sequence
from typing import NamedTuple

from istp.model.wording import number
from istp.output.text import printable

Cell = str | float | None


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def is_numeric(self, column: int) -> bool:
        return not any(isinstance(row[column], str) for row in self.rows)


class Document(NamedTuple):
    """`main` is the table that stands for the whole where a format holds only one."""

    title: str
    answer: Sequence[str]
    tables: Sequence[Table]
    notes: Sequence[str]
    main: Table


def cell_text(cell: Cell) -> str:
    if cell is None:
        return "-"
    return printable(cell) if isinstance(cell, str) else number(cell)
