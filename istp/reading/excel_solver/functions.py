"""The functions that linear models are written with."""

import re
from collections.abc import Callable, Iterator
from functools import partial, reduce

from istp.reading.excel_solver.linear import (
    Array,
    Scalar,
    Steps,
    combined,
    constant,
    linear,
    total,
)
from istp.reading.excel_solver.syntax import FormulaError


class Functions:
    def __init__(self, steps: Steps) -> None:
        self._steps = steps
        # Per range of criteria, which is kept so that its id stays its own: where each key stands.
        self._indexes: dict[int, tuple[Array, dict[object, list[tuple[int, int]]]]] = {}

    def call(self, name: str, arguments: list[Array]) -> Array:
        known: dict[str, Callable[..., Array]] = {
            "": self._union,
            "SUM": self._sum,
            "SUMPRODUCT": self._sum_product,
            "SUMIF": self._sum_if,
            "SUMIFS": self._sum_ifs,
            "PRODUCT": self._product,
            "MMULT": self._matrix_product,
            "TRANSPOSE": self._transpose,
        }
        if name not in known:
            raise FormulaError(f"uses {name}, which istp cannot expand")
        try:
            return known[name](*arguments)
        except (TypeError, ValueError, IndexError):
            raise FormulaError(f"gives {name} ranges that do not fit each other") from None

    def _union(self, *arrays: Array) -> Array:
        self._steps.take(sum(len(array) * len(array[0]) for array in arrays))
        return [[value for array in arrays for row in array for value in row]]

    def _sum(self, *arrays: Array) -> Array:
        return [[total(((1, _counted(v)) for v in self._union(*arrays)[0]), self._steps)]]

    def _sum_product(self, *arrays: Array) -> Array:
        if len({(len(array), len(array[0])) for array in arrays}) > 1:
            raise ValueError
        flat = [map(_counted, self._union(array)[0]) for array in arrays]
        times = partial(combined, "*", steps=self._steps)
        return [[total(((1, reduce(times, v)) for v in zip(*flat, strict=True)), self._steps)]]

    def _product(self, *arrays: Array) -> Array:
        values: list[Scalar] = [v for v in self._union(*arrays)[0] if not isinstance(v, str | None)]
        return [[reduce(partial(combined, "*", steps=self._steps), values)]]

    def _matrix_product(self, left: Array, right: Array) -> Array:
        columns = self._transpose(right)
        return [[self._sum_product([row], [column])[0][0] for column in columns] for row in left]

    def _transpose(self, array: Array) -> Array:
        self._steps.take(len(array) * len(array[0]))
        return [list(column) for column in zip(*array, strict=True)]

    def _sum_if(self, keys: Array, wanted: Array, values: Array | None = None) -> Array:
        return self._sum_ifs(values or keys, keys, wanted)

    def _sum_ifs(self, values: Array, *tests: Array) -> Array:
        matches = sorted(self._matches(*tests), key=len)
        self._steps.take(sum(map(len, matches)))
        spots = sorted(set(matches[0]).intersection(*matches[1:]))
        return [[total(((1, _counted(values[r][c])) for r, c in spots), self._steps)]]

    def _matches(self, *tests: Array) -> Iterator[list[tuple[int, int]]]:
        for keys, ((wanted,),) in zip(tests[::2], tests[1::2], strict=True):
            if isinstance(wanted, str) and re.search(r"^[<>=]|[*?~]", wanted):
                raise FormulaError(f"picks by the pattern '{wanted[:40]}'")
            if id(keys) not in self._indexes:
                self._steps.take(len(keys) * len(keys[0]))
                index: dict[object, list[tuple[int, int]]] = {}
                for line, row in enumerate(keys):
                    for column, key in enumerate(row):
                        index.setdefault(_key(key), []).append((line, column))
                self._indexes[id(keys)] = keys, index
            yield self._indexes[id(keys)][1].get(_key(0.0 if wanted is None else wanted), [])


def _counted(value: Scalar) -> Scalar:
    """Inside a range, text and truth values count as nothing."""
    return None if isinstance(value, str | bool) else value


def _key(value: Scalar) -> object:
    """SUMIF ignores letter case, and finds the number 1 in the text 1."""
    if not isinstance(key := constant(value), str):
        return key
    try:
        return linear(key or "empty").constant
    except FormulaError:
        return key.casefold()
