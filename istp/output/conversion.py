"""Any problem in istp's own form, as a problem file or as a workbook."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from istp.model.errors import InputError
from istp.model.parts import Intervals
from istp.model.problem import Problem
from istp.model.version import FORMAT
from istp.output import writing
from istp.output.document import Cell, Table

_FORMS = {".yaml": "yaml", ".yml": "yaml", ".xlsx": "xlsx"}
_PLAIN = re.compile(r"(?i)(?!(null|file|min|max|fuzzy)$)[^\W\d]([\w .()/-]*[\w.)])?")


def form_of(path: Path) -> str:
    if path.suffix.lower() not in _FORMS:
        raise InputError(f"cannot write a problem as '{path}'; end the name in .yaml or .xlsx")
    writing.refuse_existing([path])
    return _FORMS[path.suffix.lower()]


def render(problem: Problem, form: str) -> bytes:
    if form == "yaml":
        return "".join(f"{line}\n" for line in _lines(problem)).encode()
    from istp.output import workbook

    return workbook.render(_sheets(problem))


def _tables(problem: Problem) -> Iterator[tuple[tuple[str, ...], Intervals]]:
    """Each table by route, under its keys."""
    for index, criterion in enumerate(problem.criteria):
        keys: Sequence[tuple[str, ...]] = [
            ("criteria", criterion.name, k) for k in ("unit", "fixed")
        ]
        if not index and (criterion.name, criterion.sense) == ("cost", "min"):
            keys = [("cost",), ("fixed_cost",)]
        yield keys[0], criterion.unit
        if criterion.fixed:
            yield keys[1], criterion.fixed
    if problem.route_limit:
        yield ("route_limit",), problem.route_limit


def _switches(problem: Problem) -> list[str]:
    return [key for key in ("integer", "balance") if getattr(problem, key)]


def _lines(problem: Problem) -> Iterator[str]:
    yield "# Any number may become a range, like [40, 46]."
    yield from (f"format: {FORMAT}", f"name: {_name(problem.name)}")
    yield from (f"{key}: true" for key in _switches(problem))
    for margin in problem.stated_margins:
        yield f"{margin.kind}:"
        for name, lower, upper in zip(
            margin.names, margin.lower.tolist(), margin.upper.tolist(), strict=True
        ):
            yield f"  {_name(name)}: {_amount(lower, upper)}"
    senses = {criterion.name: criterion.sense for criterion in problem.criteria}
    opened: tuple[str, ...] = ()
    for keys, values in sorted(_tables(problem), key=lambda table: len(table[0])):
        if len(keys) > 1 and keys[:2] != opened:
            yield from ["criteria:"] * (not opened)
            yield from (f"  {_name(keys[1])}:", f"    sense: {senses[keys[1]]}")
            opened = keys[:2]
        indent, is_limit = "  " * (len(keys) - 1), keys == ("route_limit",)
        rows = [
            (
                (*map(_name, filter(None, problem.route_names(route))),),
                _limit(*ends) if is_limit else _value(*ends),
            )
            for route, ends in enumerate(
                zip(values.lower.tolist(), values.upper.tolist(), strict=True)
            )
            if not is_limit or ends != (0, math.inf)
        ]
        yield f"{indent}{keys[-1]}:{'' if rows else ' {}'}"
        yield from _nested(rows, f"{indent}  ")


def _nested(rows: Sequence[tuple[tuple[str, ...], str]], indent: str) -> Iterator[str]:
    """A level per name, and the last on one line."""
    for name, group in groupby(rows, lambda row: row[0][0]):
        inner = [(names[1:], value) for names, value in group]
        if len(inner[0][0]) == 1 and len(inner) <= 12:
            yield f"{indent}{name}: {{{', '.join(f'{last}: {value}' for (last,), value in inner)}}}"
        elif inner[0][0]:
            yield f"{indent}{name}:"
            yield from _nested(inner, f"{indent}  ")
        else:
            yield f"{indent}{name}: {inner[0][1]}"


def _name(name: str) -> str:
    if _PLAIN.fullmatch(name):
        return name
    return json.dumps(name, ensure_ascii=not name.isprintable())


def _number(value: float) -> str:
    return repr(value + 0.0).removesuffix(".0")


def _value(lower: float, upper: float) -> str:
    return _number(lower) if lower == upper else f"[{_number(lower)}, {_number(upper)}]"


def _amount(lower: float, upper: float) -> str:
    if upper == math.inf:
        return f"{{min: {_number(lower)}}}" if lower else "any"
    return _value(lower, upper) if lower or not upper else f"{{max: {_number(upper)}}}"


def _limit(lower: float, upper: float) -> str:
    """A lone number would be "at most"."""
    return f"[{_number(lower)}, {_number(upper)}]" if 0 < lower == upper else _amount(lower, upper)


def _sheets(problem: Problem) -> list[Table]:
    sheets = [
        Table(
            m.kind,
            ("name", "min", "max"),
            list(zip(m.names, m.lower.tolist(), m.upper.tolist(), strict=True)),
        )
        for m in problem.stated_margins
    ]
    columns: dict[str, Sequence[Cell]] = {
        margin.role: [margin.names[index] for index in ends.tolist()]
        for margin, ends in zip(problem.stated_margins, problem.routes, strict=False)
    }
    settings = [("name", _name(problem.name)), *((key, "true") for key in _switches(problem))]
    tables = list(_tables(problem))
    if tables[0][0] != ("cost",):
        settings.append(("cost", "null"))
    for keys, values in tables:
        stem = keys[0] if len(keys) == 1 else f"{keys[1]} ({keys[2]})"
        titles = f"{stem}_min", f"{stem}_max"
        columns |= dict(zip(titles, (end.tolist() for end in values), strict=True))
        if len(keys) > 1:
            settings.append(
                (".".join(keys), f"{{sheet: routes, value: [{', '.join(map(_name, titles))}]}}")
            )
    settings += [(f"criteria.{c.name}.sense", "max") for c in problem.criteria if c.sense == "max"]
    routes = Table("routes", list(columns), list(zip(*columns.values(), strict=True)))
    return [*sheets, routes, Table("settings", ("key", "value"), settings)]
