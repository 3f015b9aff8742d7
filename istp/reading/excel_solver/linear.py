"""Excel's arithmetic on values that may be linear forms over the changing cells."""

import operator
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from istp.reading.excel_solver.syntax import FormulaError


class Linear(NamedTuple):
    """`terms` maps the numbers of changing cells to their coefficients."""

    terms: dict[int, float]
    constant: float = 0.0


# None is an empty cell.
Scalar = Linear | float | str | bool | None
Array = list[list[Scalar]]

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


class Steps:
    """Counts the work of one expansion, so that no workbook can make it endless."""

    def __init__(self, allowed: int) -> None:
        self.left = allowed

    def take(self, count: int) -> None:
        self.left -= count
        if self.left < 0:
            raise OverflowError


def linear(value: Scalar) -> Linear:
    """As `+` reads a value: an empty cell is 0, and text must be a number."""
    if isinstance(value, Linear):
        return value
    try:
        return Linear({}, float(value or 0))
    except ValueError:
        raise FormulaError(f"calculates with the text '{str(value)[:40]}'") from None


def constant(value: Scalar) -> float | str | bool | None:
    if isinstance(value, Linear):
        raise FormulaError("is not linear in the changing cells")
    return value


def total(parts: Iterable[tuple[float, Scalar]], steps: Steps) -> Scalar:
    """The sum of each factor times its value."""
    terms: dict[int, float] = {}
    rest = 0.0
    for factor, value in parts:
        form = linear(value)
        steps.take(len(form.terms) + 1)
        rest += factor * form.constant
        for variable, coefficient in form.terms.items() if factor else ():
            terms[variable] = terms.get(variable, 0.0) + factor * coefficient
    terms = {variable: coefficient for variable, coefficient in terms.items() if coefficient}
    return Linear(terms, rest) if terms else rest


def combined(sign: str, left: Scalar, right: Scalar, steps: Steps) -> Scalar:
    if sign in ("+", "-"):
        return total([(1, left), (1 if sign == "+" else -1, right)], steps)
    if sign == "*" and not isinstance(left, Linear):
        left, right = right, left
    if sign in ("*", "/"):
        factor = linear(constant(right)).constant
        if sign == "/" and not factor:
            raise FormulaError("divides by zero")
        if sign == "/" and not isinstance(left, Linear):
            return linear(left).constant / factor
        return total([(factor if sign == "*" else 1 / factor, left)], steps)
    ends = constant(left), constant(right)
    if sign in _COMPARISONS:
        blank = "" if any(isinstance(end, str) for end in ends) else 0.0
        return _COMPARISONS[sign](*(_ordered(blank if end is None else end) for end in ends))
    raise FormulaError(f"uses {sign}, which istp does not calculate")


def broadcast(sign: str, left: Array, right: Array, steps: Steps) -> Array:
    """A single line or column stands for as many as the other side has."""
    height, width = max(len(left), len(right)), max(len(left[0]), len(right[0]))
    if any(len(a) not in (1, height) or len(a[0]) not in (1, width) for a in (left, right)):
        raise FormulaError("combines ranges of different sizes")
    steps.take(height * width)

    def at(array: Array, line: int, column: int) -> Scalar:
        return array[line % len(array)][column % len(array[0])]

    return [
        [combined(sign, at(left, line, c), at(right, line, c), steps) for c in range(width)]
        for line in range(height)
    ]


def _ordered(value: float | str | bool) -> tuple[int, float | str]:
    """Numbers come before text, and text before TRUE and FALSE."""
    if isinstance(value, str):
        return 1, value.casefold()
    return 2 * isinstance(value, bool), value
