"""Cells and ranges as spreadsheets write them: B3, B3:E7, 'My sheet'!$B$3."""

import re
from collections.abc import Iterator
from typing import NamedTuple

LAST_LINE, LAST_COLUMN = 1_048_576, 16_383
_CORNER = r"(?:\$?([A-Za-z]{1,3}))?(?:\$?([1-9][0-9]{0,7}))?"
_AREA = re.compile(rf"(?s)(?:('(?:[^']|'')+'|[^'!]+)!)?{_CORNER}(:{_CORNER})?")


class Area(NamedTuple):
    """Lines count from 1 and columns from 0. Both ends belong to it."""

    sheet: str | None
    top: int
    left: int
    bottom: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    def cells(self) -> Iterator[tuple[int, int]]:
        columns = range(self.left, self.right + 1)
        return ((line, c) for line in range(self.top, self.bottom + 1) for c in columns)

    def meets(self, other: "Area") -> bool:
        titles = {area.sheet.casefold() for area in (self, other) if area.sheet}
        return (
            len(titles) < 2
            and max(self.top, other.top) <= min(self.bottom, other.bottom)
            and max(self.left, other.left) <= min(self.right, other.right)
        )

    def __str__(self) -> str:
        corners = f"{column_letters(self.left)}{self.top}"
        if self.shape != (1, 1):
            corners += f":{column_letters(self.right)}{self.bottom}"
        return f"{self.sheet}!{corners}" if self.sheet else corners


def parse_area(text: str) -> Area | None:
    if not (match := _AREA.fullmatch(text.strip())):
        return None
    sheet, left, top, span, right, bottom = match.groups()
    right, bottom = (right, bottom) if span else (left, top)
    if (bool(left), bool(top)) != (bool(right), bool(bottom)):
        return None
    if not ((left or top) if span else (left and top)):
        return None
    if sheet and sheet.startswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    lines = sorted(map(int, (top, bottom))) if top else (1, LAST_LINE)
    columns = sorted(map(_column, (left, right))) if left else (0, LAST_COLUMN)
    area = Area(sheet, lines[0], columns[0], lines[1], columns[1])
    return area if area.right <= LAST_COLUMN else None


def column_letters(column: int) -> str:
    """A, B, …, Z, AA, … for columns 0, 1, …."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def _column(letters: str) -> int:
    return sum((ord(c) - 64) * 26**at for at, c in enumerate(reversed(letters.upper()))) - 1
