"""Tables as an xlsx workbook, a sheet each. Numbers stay numbers, and a name is never a formula."""

import io
import math
import re
from collections.abc import Sequence
from datetime import datetime

import xlsxwriter

from istp.model.errors import InputError
from istp.output.document import Table, cell_text

_MOST_ROWS = 1_048_575


def render(tables: Sequence[Table]) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        # A fixed date, so that the same result gives the same bytes.
        book.set_properties({"created": datetime(2000, 1, 1)})
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for table in tables:
            if len(table.rows) > _MOST_ROWS:
                raise InputError(
                    f"{table.title} has more rows than a sheet holds; write CSV instead"
                )
            sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", "", table.title)[:31])
            sheet.freeze_panes(1, 0)
            for column, (name, numeric) in enumerate(
                zip(table.columns, table.numeric(), strict=True)
            ):
                widest = max(
                    [len(name), *(len(cell_text(row[column])) for row in table.rows[:500])]
                )
                # In a text column, Excel leaves a name like 010 or 3-4 as it is typed.
                style = None if numeric else text
                sheet.set_column(column, column, min(max(widest + 2, 10), 110), style)
                _write_text(sheet, 0, column, name, bold)
            for line, row in enumerate(table.rows, 1):
                for column, cell in enumerate(row):
                    if isinstance(cell, str):
                        _write_text(sheet, line, column, cell, text)
                    elif cell is not None and math.isfinite(cell):
                        sheet.write_number(line, column, cell)
    return buffer.getvalue()


def _write_text(
    sheet: xlsxwriter.worksheet.Worksheet, line: int, column: int, cell: str, style: object
) -> None:
    # XlsxWriter copies text of this shape into the file as its own markup.
    if cell.startswith("<r>") and cell.endswith("</r>"):
        sheet.write_rich_string(line, column, cell[0], cell[1], cell[2:], style)
    else:
        sheet.write_string(line, column, cell, style)
