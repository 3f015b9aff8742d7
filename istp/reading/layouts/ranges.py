"""A `range` that holds values without a header. Their names stand beside it, or go by position."""

from itertools import product

from istp.model.arrays import default_names
from istp.reading.grids.sheet import Sheet
from istp.reading.layouts.books import Books
from istp.reading.tables.listing import Entry, Listing
from istp.reading.tables.reference import Reference
from istp.reading.tables.table import Grid
from istp.reading.text.addresses import Area
from istp.reading.text.names import UNKNOWN, trim
from istp.reading.text.numbers import is_value
from istp.reading.text.values import MISSING, SIGNS


class _Range:
    def __init__(
        self, reference: Reference, area: Area, books: Books, wanted: tuple[str, ...]
    ) -> None:
        self.sheet: Sheet = books.sheet(reference._replace(area=None), wanted)
        self._rows = {row.line: row for row in self.sheet.rows() if row.line <= area.bottom}
        width = self.sheet.left + max((len(row.cells) for row in self._rows.values()), default=0)
        self.area = area._replace(
            bottom=min(area.bottom, self.sheet.height()), right=min(area.right, width - 1)
        )

    def text(self, line: int, column: int) -> str:
        inside = line in self._rows and column >= self.sheet.left
        return self._rows[line].at(column - self.sheet.left) if inside else ""

    def is_bare(self, area: Area) -> bool:
        texts = [self.text(*at) for at in area.cells()]
        valued = [is_value(text) for text in texts]
        return any(valued) and all(
            v or trim(t).lower() in MISSING for v, t in zip(valued, texts, strict=True)
        )

    def entry(self, at: tuple[int, int], *names: str) -> Entry:
        return Entry(names, (self.text(*at),), self.sheet.place(at[0], at[1] - self.sheet.left))

    def label(self, line: int, column: int, down: bool) -> str:
        """The nearest text to the left of a cell in a column, or above one in a row."""
        spots = (
            ((line, c) for c in range(column - 1, -1, -1))
            if down
            else ((r, column) for r in range(line - 1, 0, -1))
        )
        texts = (trim(self.text(*at)) for at in spots)
        return next(
            (
                t
                for t in texts
                if t
                and not is_value(t)
                and t not in SIGNS
                and t.lower() not in MISSING - {"x", "m"}
            ),
            "",
        )


def margin(kind: str, reference: Reference, books: Books) -> Listing | None:
    """One line of amounts, or that and a line of names. None for any other range."""
    assert reference.area
    cells = _Range(reference, reference.area, books, (kind,))
    area = cells.area
    lines = [area] if 1 in area.shape else []
    lines += [area._replace(left=area.right)] if area.shape[1] == 2 else []
    lines += [area._replace(top=area.bottom)] if area.shape[0] == 2 else []
    if cells.is_bare(area) and 1 not in area.shape:
        raise reference.place.error(
            f"{kind} takes one row or column of amounts, or a range with a header"
        )
    if not (amounts := next(filter(cells.is_bare, lines), None)):
        return None
    spots = list(amounts.cells())
    names = [cells.label(*at, down=amounts.shape[1] == 1) for at in spots]
    if not all(names) or len(set(names)) < len(names):
        names = list(default_names(kind, len(spots)))
    return books.listing(reference, cells.sheet, list(map(cells.entry, spots, names)))


def table(key: str, grid: Grid, reference: Reference, books: Books) -> Listing | None:
    """A matrix of values alone. None for any other range."""
    assert reference.area
    cells = _Range(reference, reference.area, books, (key, "routes"))
    area, known = cells.area, grid.names(cells.sheet)[:2]
    if not cells.is_bare(area) or not grid.is_matrix:
        return None
    lines, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
    down = [cells.label(line, area.left, down=True) for line in lines]
    across = [cells.label(area.top, column, down=False) for column in columns]
    hits = [
        [sum(names[text] != UNKNOWN for text in side) for names in known] for side in (down, across)
    ]
    flipped = hits[0][1] + hits[1][0] > hits[0][0] + hits[1][1]
    if not any(map(any, hits)):
        if area.shape != tuple(len(a.declared) for a in grid.axes[:2]):
            raise reference.place.error(
                f"{area} has no names beside it, so it needs {grid.shape[0]} rows of "
                f"{grid.shape[1]}"
            )
        down, across = (list(axis.declared) for axis in grid.axes[:2])
    pairs = zip(area.cells(), product(down, across), strict=True)
    entries = [cells.entry(at, *(names[::-1] if flipped else names)) for at, names in pairs]
    return books.listing(reference, cells.sheet, entries)
