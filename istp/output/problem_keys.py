"""A problem as the keys of a problem file, with each value as that file spells it."""

import json
import math
import re
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from istp.model.groups import rule_groups
from istp.model.network import ANY, Lookup, Rule
from istp.model.parts import Indices, Intervals, Margin
from istp.model.problem import Problem

# Keys and values are spelled already.
Tree: TypeAlias = "str | list[Tree] | dict[str, Tree]"

_PLAIN = re.compile(r"(?i)(?!(null|file|min|max|fuzzy)$)[^\W\d]([\w .()/-]*[\w.)])?")


def name(text: str) -> str:
    return text if _PLAIN.fullmatch(text) else json.dumps(text, ensure_ascii=not text.isprintable())


def flow(tree: Tree) -> str:
    """On one line."""
    if isinstance(tree, dict):
        return "{" + ", ".join(f"{key}: {flow(item)}" for key, item in tree.items()) + "}"
    return tree if isinstance(tree, str) else f"[{', '.join(map(flow, tree))}]"


def route_tables(problem: Problem) -> list[tuple[tuple[str, ...], Intervals]]:
    """Each table by route, under its keys."""
    tables: list[tuple[tuple[str, ...], Intervals | None]] = []
    for index, criterion in enumerate(problem.criteria):
        keys: Sequence[tuple[str, ...]] = [
            ("criteria", criterion.name, k) for k in ("unit", "fixed")
        ]
        if not index and (criterion.name, criterion.sense) == ("cost", "min"):
            keys = [("cost",), ("fixed_cost",)]
        tables += zip(keys, (criterion.unit, criterion.fixed), strict=True)
    tables.append((("route_limit",), problem.route_limit))
    return [(keys, values) for keys, values in tables if values]


def settings(problem: Problem) -> dict[str, Tree]:
    """The keys that are neither margins, nor tables by route, nor rules."""
    network, names = problem.network, problem.names
    flags = {
        "integer": problem.integer,
        "balance": problem.balance,
        "single_source": network.single_source,
    }
    found: dict[str, Tree] = {"name": name(problem.name)}
    found.update((key, "true") for key, on in flags.items() if on)
    if problem.units:
        found["units"] = {name(key): name(unit) for key, unit in problem.units.items()}
    if network.products:
        found["products"] = [*map(name, network.products)]
    if network.overhead:
        found["overhead"] = _value(*network.overhead)
    if network.opening:
        found["opening_cost"] = _by_name(
            network.opening, [names["source"]], np.arange(problem.shape[0])[None]
        )
    if shortage := network.shortage:
        demand = problem.program.totals[1].names
        rows = [demand["destination"], demand.get("product", 0 * demand["destination"] + ANY)]
        axes = [names["destination"], network.products][: len(shortage.names)]
        found["shortage_cost"] = _by_name(shortage, axes, np.array(rows[: len(axes)]))
    if network.budgets:
        found["budget"] = {
            name(key): _value(limit, limit) for key, limit in network.budgets.items()
        }
    return found


def places(problem: Problem) -> dict[str, Tree]:
    return {name(key): [_value(end, end) for end in spot] for key, spot in problem.places.items()}


def margin(own: Margin, products: Sequence[str]) -> Tree:
    amounts: dict[str, Tree] = {}
    for at, (place, *ends) in enumerate(
        zip(own.names, own.lower.tolist(), own.upper.tolist(), strict=True)
    ):
        amounts[name(place)] = _amount(*ends)
        if own.split and not math.isnan(own.split.lower[at, 0]):
            parts = map(_amount, own.split.lower[at].tolist(), own.split.upper[at].tolist())
            amounts[name(place)] = dict(zip(map(name, products), parts, strict=True))
    return amounts


def route_table(problem: Problem, key: str, values: Intervals) -> Tree:
    per_unit = key in ("cost", "unit")
    indices = [
        i for i, names in problem.names.items() if names != ("",) and (per_unit or i != "product")
    ]
    spelled = [[*map(name, problem.names[index])] for index in indices]
    paths = zip(
        *(
            map(own.__getitem__, problem.ends[i].tolist())
            for i, own in zip(indices, spelled, strict=True)
        ),
        strict=True,
    )
    texts = map(
        _limit if key == "route_limit" else _value, values.lower.tolist(), values.upper.tolist()
    )
    return _nested(
        pair
        for pair in zip(paths, texts, strict=True)
        if per_unit or pair[1] not in ("any", "0")[: 1 + (key != "route_limit")]
    )


def rule(problem: Problem, own: Rule) -> dict[str, Tree]:
    keys: dict[str, Tree] = {"name": name(own.name)}
    keys |= {"each": [*own.each]} if own.each else {}
    if own.where:
        keys["where"] = {
            i: [name(problem.names[i][at]) for at in kept] for i, kept in own.where.items()
        }
    groups = rule_groups(problem, own)
    rows = np.array(list(groups.names.values()), np.intp).reshape(len(own.each), len(groups))
    for key, table in own.tables.items():
        keys[key] = _by_name(
            table, [problem.names[index] for index in own.each], rows, key == "amount"
        )
    keys |= (
        {"at_most": {index: str(most) for index, most in own.at_most.items()}}
        if own.at_most
        else {}
    )
    if own.weight is not None:
        keys["weight"] = {
            name(p): _value(w, w)
            for p, w in zip(problem.network.products, own.weight.tolist(), strict=True)
        }
    return keys


def _by_name(
    table: Lookup, axes: Sequence[Sequence[str]], rows: Indices, amounts: bool = False
) -> Tree:
    """The value of each of `rows`, and of any other that the table names in full."""
    spell = _amount if amounts else _value
    if table.lower.size == 1 and (table.names == ANY).all():
        return spell(float(table.lower[0]), float(table.upper[0]))
    rows = np.unique(np.hstack([rows, table.names[:, (table.names != ANY).all(axis=0)]]), axis=1)
    lower, upper = table.at(list(rows), rows.shape[1])
    return _nested(
        (
            [name(axis[at]) for axis, at in zip(axes, row, strict=True) if at != ANY],
            spell(low, high),
        )
        for row, low, high in zip(rows.T.tolist(), lower.tolist(), upper.tolist(), strict=True)
        if not math.isnan(low)
    )


def _nested(entries: Iterable[tuple[Sequence[str], str]]) -> Tree:
    root: dict[str, Any] = {}
    for (*path, last), text in entries:
        reduce(lambda level, key: level.setdefault(key, {}), path, root)[last] = text
    return root


def _value(lower: float, upper: float) -> str:
    ends = [repr(float(end) + 0.0).removesuffix(".0") for end in (lower, upper)]
    return ends[0] if lower == upper else flow([*ends])


def _amount(lower: float, upper: float) -> str:
    if upper == math.inf:
        return f"{{min: {_value(lower, lower)}}}" if lower else "any"
    return _value(lower, upper) if lower or not upper else f"{{max: {_value(upper, upper)}}}"


def _limit(lower: float, upper: float) -> str:
    """A lone number would be "at most"."""
    return flow([_value(lower, upper)] * 2) if 0 < lower == upper else _amount(lower, upper)
