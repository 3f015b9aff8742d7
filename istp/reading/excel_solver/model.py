"""The linear program behind the hidden `solver_` names of one sheet."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from istp.model import limits
from istp.reading.excel_solver.expansion import CellError, Expansion
from istp.reading.excel_solver.linear import Linear, Scalar, Steps, linear, total
from istp.reading.excel_solver.syntax import FormulaError
from istp.reading.grids.formulas import Cell, Formulas
from istp.reading.text.addresses import Area

_AT_MOST, _EQUAL, _AT_LEAST, _WHOLE, _BINARY = 1, 2, 3, 4, 5


class Constraint(NamedTuple):
    """`lower ≤ terms ≤ upper`, from one cell of the constraint with this `number` in Solver."""

    terms: dict[int, float]
    lower: float
    upper: float
    cell: Cell
    bound: Cell | None  # where the other side stands
    number: int


class Model(NamedTuple):
    variables: list[Cell]
    objective: Linear
    target: Cell
    maximise: bool
    constraints: list[Constraint]
    whole: set[int]
    signed: bool  # whether Solver lets a cell without a lower bound be negative


def sheets_with_model(formulas: Formulas) -> list[str]:
    """A model whose changing cells or objective were deleted is a leftover."""
    return [
        title
        for title in (str(sheet.title) for sheet in formulas.sheets.values())
        if all(_is_live(formulas.names.get((title, f"solver_{key}"))) for key in ("adj", "opt"))
    ]


def _is_live(text: str | None) -> bool:
    return bool(text) and "#REF!" not in str(text)


class ModelReader:
    def __init__(self, formulas: Formulas, title: str) -> None:
        self._formulas, self._origin = formulas, Cell(title, 1, 0)
        filled = len(formulas.contents(title))
        self._steps = Steps(limits.MAX_FORMULA_STEPS + limits.FORMULA_STEPS_PER_CELL * filled)
        self._expansion = Expansion(formulas, [], self._steps)
        self.dead: list[int] = []  # the constraints whose cells were deleted

    def read(self) -> Model:
        with self._explained(self._origin, "the changing cells"):
            variables = list(dict.fromkeys(self._cells("adj")))
            (target, *_) = self._cells("opt")
        self._expansion = Expansion(self._formulas, variables, self._steps)
        with self._explained(target, "the objective"):
            if self._number("typ", 1) not in (1, 2):
                raise FormulaError("is to reach a value; choose Min or Max in Solver")
            objective = linear(self._values("opt")[0])
            if not objective.terms:
                raise FormulaError("does not depend on the changing cells")
        signed = self._number("neg", 2) != 1
        model = Model(variables, objective, target, self._number("typ", 1) == 1, [], set(), signed)
        count = min(self._number("num", 0), len(self._formulas.names))
        for number in range(1, count + 1):
            if not all(_is_live(self._name(f"{side}{number}") or "0") for side in ("lhs", "rhs")):
                self.dead.append(number)
                continue
            with self._explained(self._origin, f"constraint {number}"):
                cells = self._cells(f"lhs{number}")
            with self._explained(cells[0], f"constraint {number}"):
                self._add(model, number, cells)
        return model

    def _add(self, model: Model, number: int, cells: list[Cell]) -> None:
        relation, lefts = self._number(f"rel{number}", 0), self._values(f"lhs{number}")
        if relation in (_WHOLE, _BINARY):
            for cell, form in zip(cells, map(linear, lefts), strict=True):
                if list(form.terms.values()) != [1] or form.constant:
                    raise CellError(cell, "is to be whole, but is no changing cell")
                model.whole.update(form.terms)
                if relation == _BINARY:
                    model.constraints.append(Constraint(form.terms, 0, 1, cell, None, number))
            return
        if relation not in (_AT_MOST, _EQUAL, _AT_LEAST):
            raise FormulaError("is none of <=, =, >=, int and bin")
        rights = self._values(f"rhs{number}")
        if len(rights) not in (1, len(cells)) or len(lefts) != len(cells):
            raise FormulaError("has sides of different sizes")
        areas = self._expansion.areas(self._name(f"rhs{number}"), self._origin)
        bounds = list(_cells_of(areas, self._steps))
        for at, (cell, left) in enumerate(zip(cells, lefts, strict=True)):
            bound = bounds[at % len(bounds)] if len(bounds) == len(rights) else None
            form = linear(total([(1, left), (-1, rights[at % len(rights)])], self._steps))
            lower = -math.inf if relation == _AT_MOST else -form.constant
            upper = math.inf if relation == _AT_LEAST else -form.constant
            model.constraints.append(Constraint(form.terms, lower, upper, cell, bound, number))

    def _name(self, key: str) -> str:
        return self._formulas.names.get((self._origin.sheet, f"solver_{key}"), "")

    def _number(self, key: str, otherwise: int) -> int:
        text = self._name(key).strip('="')
        return int(text) if text.isdecimal() and len(text) < 10 else otherwise

    def _cells(self, key: str) -> list[Cell]:
        cells = list(_cells_of(self._expansion.areas(self._name(key), self._origin), self._steps))
        if not cells:
            raise FormulaError("names no cells")
        return cells

    def _values(self, key: str) -> list[Scalar]:
        return [v for row in self._expansion.formula(self._name(key), self._origin) for v in row]

    @contextmanager
    def _explained(self, cell: Cell, subject: str) -> Iterator[None]:
        remedy = (
            "mend that in Excel, or name the cells of the costs with --range to do without "
            "Solver's model"
        )
        try:
            yield
        except CellError as error:
            message = f"{subject} of the Solver model rests on this cell, which {error}; {remedy}"
            raise self._formulas.place(error.cell).error(message) from None
        except FormulaError as error:
            message = f"{subject} of the Solver model {error}; {remedy}"
            raise self._formulas.place(cell).error(message) from None
        except (OverflowError, RecursionError):
            message = f"expanding {subject} of the Solver model is past the limit on formulas"
            raise self._formulas.place(cell).error(f"{message}; use smaller ranges") from None


def _cells_of(areas: Iterator[Area], steps: Steps) -> Iterator[Cell]:
    for area in areas:
        steps.take(4 * math.prod(area.shape))
        yield from (Cell(str(area.sheet), *at) for at in area.cells())
