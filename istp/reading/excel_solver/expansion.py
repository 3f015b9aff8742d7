"""Cells as linear forms over the changing cells, through any cells in between."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import chain

from istp.model import limits
from istp.reading.excel_solver import syntax
from istp.reading.excel_solver.functions import Functions
from istp.reading.excel_solver.linear import (
    Array,
    Linear,
    Scalar,
    Steps,
    broadcast,
    constant,
    total,
)
from istp.reading.excel_solver.pointers import resolve
from istp.reading.excel_solver.syntax import Call, Constant, FormulaError, Pointer, Tree
from istp.reading.grids.formulas import Cell, Formula, Formulas
from istp.reading.text.addresses import Area

# These reach cells that the formula does not name, which may be changing ones.
_ROVING = re.compile(r"(?i)\b(OFFSET|INDIRECT)\(")
_ELSEWHERE = re.compile(r"'?\[\d+\]")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|=\.\.\.")


class CellError(FormulaError):
    """A formula's fault, with the cell where it started."""

    def __init__(self, cell: Cell, cause: str) -> None:
        super().__init__(cause)
        self.cell = cell


class Expansion:
    """A formula that no changing cell enters may use any function: its saved value stands in."""

    def __init__(self, formulas: Formulas, variables: Sequence[Cell], steps: Steps) -> None:
        self._formulas, self._steps, self._functions = formulas, steps, Functions(steps)
        self._values: dict[Cell, Scalar | CellError] = {
            cell: Linear({number: 1.0}) for number, cell in enumerate(variables)
        }
        self._changing: set[Cell | Area] = set(variables)
        self._prepared: set[Area] = set()
        self._arrays: dict[Area, Array] = {}

    def areas(self, text: str, origin: Cell, depth: int = 0) -> Iterator[Area]:
        """The ranges that a formula names, itself or through names."""
        if depth > limits.MAX_DEPTH:
            raise FormulaError(f"has names within names past the limit of {limits.MAX_DEPTH}")
        found = syntax.tokens(text)
        self._steps.take(len(found))
        for pointer in syntax.pointers(found):
            if not _ELSEWHERE.match(pointer):
                meant = resolve(pointer, origin, self._formulas)
                yield from (
                    [meant] if isinstance(meant, Area) else self.areas(meant, origin, depth + 1)
                )

    def formula(self, text: str, origin: Cell) -> Array:
        """The value of a formula that stands in no cell, such as one side of a constraint."""
        for area in self.areas(text, origin):
            self._prepare(area)
        return self._array(syntax.parse(syntax.tokens(text)), origin)

    def _prepare(self, start: Area) -> None:
        """Expand every formula that `start` rests on. A stack of its own lets chains be long."""
        stack: list[tuple[Cell | None, list[Area] | None, Iterator[Cell]]] = []
        stack.append((None, None, self._waiting([start])))
        begun: set[Cell | None] = set()
        while stack:
            owner, areas, waiting = stack[-1]
            if (cell := next(waiting, None)) is None:
                begun.discard(stack.pop()[0])
                if owner:
                    self._expand(owner, areas)
            elif cell in begun:
                raise CellError(cell, "depends on itself")
            elif len(stack) > limits.MAX_FORMULA_CHAIN:
                most = f"{limits.MAX_FORMULA_CHAIN:,}"
                raise CellError(cell, f"lies in a chain of formulas past the limit of {most}")
            else:
                begun.add(cell)
                areas = self._precedents(cell)
                stack.append((cell, areas, self._waiting(areas or [])))

    def _waiting(self, areas: list[Area]) -> Iterator[Cell]:
        """The formulas in `areas` that are still to be expanded, each before the next is sought."""
        for area in (area for area in areas if area not in self._prepared):
            self._steps.take(math.prod(area.shape))
            contents = self._formulas.contents(str(area.sheet))
            for at in area.cells():
                cell = Cell(str(area.sheet), *at)
                if isinstance(contents.get(at), Formula) and cell not in self._values:
                    yield cell
                if cell in self._changing:
                    self._changing.add(area)
            self._prepared.add(area)

    def _precedents(self, cell: Cell) -> list[Area] | None:
        """None if they cannot be told."""
        text = self._formula(cell).text
        try:
            return None if _ROVING.search(text) else list(self.areas(text, cell))
        except FormulaError:
            return None

    def _formula(self, cell: Cell) -> Formula:
        formula = self._formulas.contents(cell.sheet)[cell[1:]]
        assert isinstance(formula, Formula)
        return formula

    def _expand(self, cell: Cell, areas: list[Area] | None) -> None:
        if areas is None or not self._changing.isdisjoint(areas):
            self._changing.add(cell)
        text, offset = self._formula(cell)
        try:
            if areas is None:
                list(self.areas(text, cell))  # to raise what is wrong
                raise FormulaError("uses OFFSET or INDIRECT, which istp cannot expand")
            array = self._array(syntax.parse(syntax.tokens(text)), cell)
            if offset is None and (len(array), len(array[0])) != (1, 1):
                raise FormulaError("gives a whole range where one value is needed")
            line, column = offset or (0, 0)
            self._values[cell] = array[line % len(array)][column % len(array[0])]
        except FormulaError as error:
            saved = None if cell in self._changing else self._formulas.stored(cell)
            if isinstance(saved, int | float | str) and not _ERROR.fullmatch(str(saved)):
                self._values[cell] = _scalar(saved)
            else:
                self._values[cell] = (
                    error if isinstance(error, CellError) else CellError(cell, str(error))
                )

    def _array(self, tree: Tree, origin: Cell) -> Array:
        if isinstance(tree, Constant):
            return [[tree.value]]
        if isinstance(tree, Pointer):
            meant = resolve(tree.text, origin, self._formulas)
            if isinstance(meant, Area):
                return self._cells(meant)
            return self._array(syntax.parse(syntax.tokens(meant)), origin)
        if isinstance(tree, Call):
            return self._call(tree, origin)
        first = self._array(tree.first, origin)
        rest = [(sign, self._array(part, origin)) for sign, part in tree.rest]
        parts = list(chain([("+", first)], rest))
        if rest[0][0] in "+-" and all(len(a) == len(a[0]) == 1 for _, a in parts):
            return [[total(((1 if s == "+" else -1, a[0][0]) for s, a in parts), self._steps)]]
        for sign, array in rest:
            first = broadcast(sign, first, array, self._steps)
        return first

    def _call(self, call: Call, origin: Cell) -> Array:
        if call.name == "IF" and len(call.arguments) == 3:
            test = self._array(call.arguments[0], origin)
            if len(test) == len(test[0]) == 1:
                return self._array(call.arguments[1 if constant(test[0][0]) else 2], origin)
        return self._functions.call(call.name, [self._array(a, origin) for a in call.arguments])

    def _cells(self, area: Area) -> Array:
        if area not in self._arrays:
            columns = range(area.left, area.right + 1)
            self._arrays[area] = [
                [self._value(Cell(str(area.sheet), line, column)) for column in columns]
                for line in range(area.top, area.bottom + 1)
            ]
        return self._arrays[area]

    def _value(self, cell: Cell) -> Scalar:
        if cell in self._values:
            if isinstance(value := self._values[cell], CellError):
                raise value
            return value
        content = self._formulas.contents(cell.sheet).get(cell[1:])
        if not isinstance(content, int | float | str | None) or _ERROR.fullmatch(str(content)):
            raise CellError(cell, f"holds {content}, which is no number")
        return _scalar(content)


def _scalar(value: float | str | None) -> Scalar:
    return float(value) if type(value) is int else value
