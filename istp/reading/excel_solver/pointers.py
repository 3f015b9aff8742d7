"""What a pointer in a formula points to: cells, or the formula that a name stands for."""

import re

from istp.reading.excel_solver.syntax import FormulaError
from istp.reading.grids.formulas import Cell, ExcelTable, Formulas
from istp.reading.text.addresses import LAST_COLUMN, LAST_LINE, Area, parse_area

_IN_TABLE = re.compile(r"(?s)([^\[\]]+)\[(.*)\]")


def resolve(text: str, origin: Cell, formulas: Formulas) -> Area | str:
    """`origin` is the cell whose formula has the pointer."""
    if (area := parse_area(text)) and (area.sheet or origin.sheet).casefold() in formulas.sheets:
        title = str(formulas.sheets[(area.sheet or origin.sheet).casefold()].title)
        height, width = formulas.extent(title)
        if area.shape[0] == LAST_LINE:
            area = area._replace(bottom=max(height, 1))
        if area.shape[1] == LAST_COLUMN + 1:
            area = area._replace(right=width)
        return area._replace(sheet=title)
    sheet, _, name = text.rpartition("!")
    for scope in (sheet.strip("'").replace("''", "'") or origin.sheet, None):
        if (meaning := formulas.names.get((scope, name.casefold()))) is not None:
            return meaning
    if (match := _IN_TABLE.fullmatch(text)) and (table := formulas.tables.get(match[1].casefold())):
        return _in_table(table, match[2], origin)
    raise FormulaError(f"refers to {text[:60]}, which is not in this workbook")


def _in_table(table: ExcelTable, inside: str, origin: Cell) -> Area:
    """`Lanes[Cost]`, `Lanes[[Low]:[High]]`, `Lanes[[#This Row],[Cost]]` and the row of totals."""
    parts = re.findall(r"\[((?:'.|[^\[\]])*)\]", inside) or [inside] * bool(inside)
    area, columns = table.body, []
    for part in map(str.casefold, parts):
        if part in ("#this row", "#totals"):
            line = origin.line if part == "#this row" else area.bottom + 1
            area = area._replace(top=line, bottom=line)
        elif (name := re.sub(r"'(.)", r"\1", part)) in table.columns:
            columns.append(area.left + table.columns.index(name))
        elif part != "#data":
            raise FormulaError(f"refers to the part [{part[:60]}] of a table")
    return area._replace(left=min(columns), right=max(columns)) if columns else area
