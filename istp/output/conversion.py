"""Any problem in istp's own form, as a problem file or as a workbook."""

import math
from collections.abc import Iterator, Sequence
from itertools import repeat
from pathlib import Path
from typing import Any

from istp.model.errors import InputError
from istp.model.parts import Margin
from istp.model.problem import Problem
from istp.model.version import FORMAT
from istp.output import problem_keys as spelling
from istp.output import writing
from istp.output.document import Cell, Table
from istp.output.problem_keys import Tree

_FORMS = {".yaml": "yaml", ".yml": "yaml", ".xlsx": "xlsx"}
_WIDTH = 100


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


def _margins(problem: Problem) -> list[Margin]:
    return [*problem.stated_margins, *filter(None, [problem.network.hubs])]


def _lines(problem: Problem) -> Iterator[str]:
    tree: dict[str, Tree] = {"format": str(FORMAT), **spelling.settings(problem)}
    tree |= {m.kind: spelling.margin(m, problem.network.products) for m in _margins(problem)}
    tree |= {"places": spelling.places(problem)} if problem.places else {}
    senses = {criterion.name: criterion.sense for criterion in problem.criteria}
    criteria: dict[str, Any] = {}
    for keys, values in spelling.route_tables(problem):
        holder = (
            tree
            if len(keys) == 1
            else criteria.setdefault(spelling.name(keys[1]), {"sense": senses[keys[1]]})
        )
        holder[keys[-1]] = spelling.route_table(problem, keys[-1], values)
    tree |= {"criteria": criteria} if criteria else {}
    yield "# Any number may become a range, like [40, 46]."
    yield from _block(tree, "")
    yield from ["rules:"] * bool(problem.network.rules)
    for rule in problem.network.rules:
        first, *rest = _block(spelling.rule(problem, rule), "    ")
        yield from (f"  - {first.lstrip()}", *rest)


def _block(tree: dict[str, Tree], indent: str) -> Iterator[str]:
    """A level per name, and the last on one line if it fits."""
    for key, item in tree.items():
        flat = not isinstance(item, dict) or (
            bool(indent)
            and len(item) < _WIDTH
            and not any(isinstance(inner, dict) for inner in item.values())
        )
        if isinstance(item, dict) and item and not (flat and len(spelling.flow(item)) < _WIDTH):
            yield f"{indent}{key}:"
            yield from _block(item, f"{indent}  ")
        else:
            yield f"{indent}{key}: {spelling.flow(item)}"


def _sheets(problem: Problem) -> list[Table]:
    sheets = [_margin_sheet(margin, problem.network.products) for margin in _margins(problem)]
    columns: dict[str, Sequence[Cell]] = {
        index: [names[at] for at in problem.ends[index].tolist()]
        for index, names in problem.names.items()
        if names != ("",)
    }
    settings, tables = spelling.settings(problem), spelling.route_tables(problem)
    settings |= {} if tables[0][0] == ("cost",) else {"cost": "null"}
    for keys, values in tables:
        stem = keys[0] if len(keys) == 1 else f"{keys[1]} ({keys[2]})"
        titles = f"{stem}_min", f"{stem}_max"
        columns |= dict(zip(titles, (end.tolist() for end in values), strict=True))
        if len(keys) > 1:
            settings[".".join(keys)] = {"sheet": "routes", "value": [*map(spelling.name, titles)]}
    settings |= {f"criteria.{c.name}.sense": "max" for c in problem.criteria if c.sense == "max"}
    sheets.append(Table("routes", list(columns), list(zip(*columns.values(), strict=True))))
    if problem.places:
        rows = [(name, *spot) for name, spot in problem.places.items()]
        sheets.append(Table("places", ("name", "latitude", "longitude"), rows))
    if rules := [
        spelling.rule(problem, rule) | {"name": rule.name} for rule in problem.network.rules
    ]:
        used = list(dict.fromkeys(key for rule in rules for key in rule))
        sheets.append(
            Table(
                "rules",
                used,
                [[spelling.flow(rule.get(key, "")) or None for key in used] for rule in rules],
            )
        )
    return [
        *sheets,
        Table("settings", ("key", "value"), [(k, spelling.flow(v)) for k, v in settings.items()]),
    ]


def _margin_sheet(margin: Margin, products: Sequence[str]) -> Table:
    whole = list(zip(margin.names, margin.lower.tolist(), margin.upper.tolist(), strict=True))
    if margin.split is None:
        return Table(margin.kind, ("name", "min", "max"), whole)
    rows: list[Sequence[Cell]] = []
    for (name, *ends), lower, upper in zip(
        whole, *(end.tolist() for end in margin.split), strict=True
    ):
        rows += (
            [(name, None, *ends)]
            if math.isnan(lower[0])
            else zip(repeat(name), products, lower, upper)
        )
    return Table(margin.kind, ("name", "product", "min", "max"), rows)
