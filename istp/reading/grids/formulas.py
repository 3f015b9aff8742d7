"""The formulas and names of an xlsx workbook, which calamine does not give."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from istp.reading.faults import Place
from istp.reading.grids.sheet import Sheet
from istp.reading.text.addresses import Area, parse_area


class Cell(NamedTuple):
    sheet: str
    line: int
    column: int

    @property
    def area(self) -> Area:
        return Area(self.sheet, self.line, self.column, self.line, self.column)

    def __str__(self) -> str:
        return str(self.area)


class Formula(NamedTuple):
    """`offset` is the cell's place in the result of an array formula."""

    text: str
    offset: tuple[int, int] | None = None


class ExcelTable(NamedTuple):
    """`body` is without the header and the row of totals."""

    body: Area
    columns: tuple[str, ...]


class Formulas:
    """Sheets are parsed when first asked for. Names and titles are found in any letter case."""

    def __init__(self, file: str, data: bytes, sheets: Sequence[Sheet]) -> None:
        self.file = file
        self.sheets = {str(s.title).casefold(): s for s in sheets}
        self._contents: dict[str, dict[tuple[int, int], object]] = {}
        self._extents: dict[str, tuple[int, int]] = {}
        with _openpyxl(file):
            self._sheets, self.names = _opened(data)
            self.tables = dict(pair for sheet in self._sheets.values() for pair in _tables(sheet))

    def place(self, cell: Cell) -> Place:
        return Place(self.file, cell.line, str(cell))

    def contents(self, title: str) -> dict[tuple[int, int], object]:
        """By line and column: each filled cell's number, text or `Formula`."""
        if title not in self._contents:
            found: dict[tuple[int, int], object] = {}
            arrays = []
            with _openpyxl(self.file):
                sheet = self._sheets[title]
                sheet.reset_dimensions()
                for cell in (c for row in sheet.iter_rows() for c in row if c.value is not None):
                    value = cell.value
                    if cell.data_type == "f":
                        value = Formula(str(getattr(value, "text", value)))
                        arrays += [(cell.value.ref, value)] if hasattr(cell.value, "text") else []
                    found[cell.row, cell.column - 1] = value
            height, width = (max((at[axis] for at in found), default=0) for axis in (0, 1))
            for cells, formula in arrays:
                if area := parse_area(cells):
                    area = area._replace(
                        bottom=min(area.bottom, height), right=min(area.right, width)
                    )
                    for at in area.cells():
                        found[at] = formula._replace(offset=(at[0] - area.top, at[1] - area.left))
            self._contents[title], self._extents[title] = found, (height, width)
        return self._contents[title]

    def extent(self, title: str) -> tuple[int, int]:
        """The last line and the last column that hold anything."""
        self.contents(title)
        return self._extents[title]

    def stored(self, cell: Cell) -> object:
        """The value that a formula had when the workbook was saved."""
        return self.sheets[cell.sheet.casefold()].stored(cell.line, cell.column)


def _opened(data: bytes) -> tuple[dict[str, Any], dict[tuple[str | None, str], str]]:
    """The sheets by their titles, and the names by their sheet, if they have one.

    `load_workbook` would also read styles, properties and print areas. It fails on some that Excel
    accepts, and turns a number that is shown as a time into a time.
    """
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

    reader = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    sheets = {
        sheet.name: ReadOnlyWorksheet(reader.wb, sheet.name, link.target, reader.shared_strings)
        for sheet, link in reader.parser.find_sheets()
        if link.target in reader.valid_files
    }
    scopes = {None: None} | {at: sheet.name for at, sheet in enumerate(reader.parser.sheets)}
    return sheets, {
        (scopes[own.localSheetId], own.name.casefold()): str(own.attr_text or "")
        for own in reader.parser.defined_names.definedName
        if own.localSheetId in scopes
    }


def _tables(sheet: Any) -> list[tuple[str, ExcelTable]]:
    """openpyxl reads tables only along with every style and picture."""
    from openpyxl.packaging.relationship import get_dependents, get_rels_path
    from openpyxl.worksheet.table import Table
    from openpyxl.xml.functions import fromstring

    archive, tables = sheet.parent._archive, []
    if (links := get_rels_path(sheet._worksheet_path)) in archive.NameToInfo:
        for link in get_dependents(archive, links).find(Table._rel_type):
            table = Table.from_tree(fromstring(archive.read(link.target)))
            if area := parse_area(table.ref):
                top = area.top + (table.headerRowCount != 0)
                body = area._replace(top=top, bottom=area.bottom - (table.totalsRowCount or 0))
                names = tuple(column.name.casefold() for column in table.tableColumns)
                body = body._replace(sheet=sheet.title)
                tables.append((table.displayName.casefold(), ExcelTable(body, names)))
    return tables


@contextmanager
def _openpyxl(file: str) -> Iterator[None]:
    """It warns of every feature that it drops, and fails on damage in many ways."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except MemoryError:
        raise
    except Exception as error:
        message = f"cannot read the formulas in this workbook ({error}); save it again"
        raise Place(file).error(message) from None


def has_part(data: bytes, name: str, pattern: bytes) -> bool:
    """Whether a part of an xlsx workbook, whose path starts with `name`, matches `pattern`."""
    if not data.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = (info for info in archive.infolist() if info.filename.startswith(name))
        return any(re.search(pattern, archive.open(p).read(p.file_size)) for p in parts)
