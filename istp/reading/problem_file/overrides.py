"""`--set KEY=VALUE`: changing a part of the problem without editing its file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from istp.model.parts import KINDS, Margin
from istp.model.wording import exact, suggestion
from istp.reading.context import Context
from istp.reading.faults import Place, UnreadableError, quoted
from istp.reading.problem_file.keys import (
    CRITERION_KEYS,
    KEYS,
    KeyPath,
    Outline,
    Part,
    add_part,
    stated,
)
from istp.reading.tables.table import Grid, Slot, Table, TableBuilder
from istp.reading.text.names import UNKNOWN, Names, fold
from istp.reading.text.nodes import Text
from istp.reading.text.values import Ends, Meaning

# The line number that stands for the command line in a table.
_SET = -1
# A name may have a = of its own, and a value may start with <= or >=.
_SETTING = re.compile(r"(?s)([^.=]*|.*?)=((?:\s*[<>]=)?[^=]*|(?<=^name=).*)")


class Override(NamedTuple):
    """A new value for one name or route. `names` is joined by dots, which names may contain."""

    names: str
    part: Part


def apply(
    settings: Sequence[str], outline: Outline, context: Context
) -> dict[KeyPath, list[Override]]:
    """Replace whole parts of the outline, and return the changes within parts."""
    overrides: dict[KeyPath, list[Override]] = {}
    for setting in settings:
        with context.faults.gathering():
            place = Place(f"--set {quoted(setting)}")
            if not (match := _SETTING.fullmatch(setting)):
                raise place.error("write KEY=VALUE, like 'demand.Ankara=[10, 20]'")
            key, text = match.groups()
            path, names = locate(key.strip(), outline, place)
            if names and not text.strip():
                raise place.error("the value is missing; write one, or - to close a route")
            if names and not context.decimal and re.fullmatch(r"[-\d.\s]+,[-\d.\s]+", text):
                raise place.error(
                    "write an interval in brackets, like [10, 15], and decimals with a point"
                )
            # Alone, `-` would start a YAML list.
            part = stated("x" if names and not text.strip("- ") else text, place, context)
            if names:
                overrides.setdefault(path, []).append(Override(names, part))
                continue
            for old in [old for old in overrides if old[: len(path)] == path]:
                del overrides[old]
            replace_part(outline, path, part, context)
    return overrides


def replace_part(outline: Outline, path: KeyPath, part: Part, context: Context) -> None:
    for old in [old for old in outline if old[: len(path)] == path]:
        del outline[old]
    if len(path) == 1:
        add_part(outline, path[0], part, context)
    else:
        outline[path] = part


def change_margin(margin: Margin, overrides: Sequence[Override], context: Context) -> Margin:
    names, ends = Names(margin.role, margin.names), np.array([margin.lower, margin.upper])
    for text, part in overrides:
        name, _, end = text.rpartition(".")
        try:
            if names[text] != UNKNOWN or end not in ("min", "max"):
                (index,) = _indices(text, [names])
                ends[:, index] = part.origin.values.node(part.node, Meaning.AMOUNT)
            else:
                (index,) = _indices(name, [names])
                ends[:, index] = _with_end(ends[:, index].tolist(), end, part)
        except UnreadableError as error:
            context.faults.add(part.place, str(error))
    return replace(margin, lower=ends[0], upper=ends[1])


def change_table(
    slot: Slot, grid: Grid, table: Table | None, overrides: Sequence[Override], context: Context
) -> Table:
    names = [Names(margin.role, margin.names) for margin in grid.margins]
    changes: dict[int, Ends] = {}
    for text, part in overrides:
        try:
            key = int(np.ravel_multi_index(_indices(text, names), grid.shape))
            changes[key] = part.origin.values.node(part.node, slot.meaning)
        except UnreadableError as error:
            context.faults.add(part.place, str(error))

    def place(line: int) -> Place:
        return Place("--set") if table is None or line == _SET else table.place(line)

    builder = TableBuilder(slot, grid, place, context.faults)
    keys, ends = np.array(list(changes), np.int64), np.array(list(changes.values())).reshape(-1, 2)
    if table is not None:
        kept, builder.complete = table.select(~np.isin(table.keys, keys)), table.complete
        builder.extend(kept.keys, kept.lower, kept.upper, kept.lines)
    builder.extend(keys, ends[:, 0], ends[:, 1], np.full(len(keys), _SET))
    return builder.finish()


def locate(key: str, outline: Outline, place: Place) -> tuple[KeyPath, str]:
    """The part that `key` starts with, and the names that follow."""
    first, _, rest = key.partition(".")
    if (first := fold(first)) not in KEYS[1:]:
        raise place.error(f"unknown key {quoted(first)}; {suggestion(first, KEYS[1:])}")
    if first != "criteria" or not rest:
        if rest and first in ("name", "integer", "balance"):
            raise place.error(f"{first} has no parts; write {first}=VALUE")
        if rest and first in (*KINDS, "cost") and (first,) not in outline:
            raise place.error(f"the problem has no {first} to change; set it as a whole")
        return (first,), rest
    known = {fold(path[1]): path[1] for path in outline if path[0] == "criteria"}
    for name, tail in _splits(rest):
        piece, _, names = tail.partition(".")
        if piece in CRITERION_KEYS and not (names and piece == "sense"):
            if names and fold(name) not in known:
                raise place.error(f"there is no criterion {quoted(name)}; set its unit as a whole")
            return ("criteria", known.get(fold(name), name), piece), names
    raise place.error("write criteria.NAME.unit, criteria.NAME.fixed or criteria.NAME.sense")


def _splits(text: str) -> Iterator[tuple[str, str]]:
    return ((text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == ".")


def _readings(text: str, names: Sequence[Names]) -> list[tuple[int, ...]]:
    if len(names) == 1:
        return [] if names[0][text] == UNKNOWN else [(names[0][text],)]
    heads = [(names[0][head], tail) for head, tail in _splits(text)]
    return [(i, *rest) for i, tail in heads if i != UNKNOWN for rest in _readings(tail, names[1:])]


def _indices(text: str, names: Sequence[Names]) -> tuple[int, ...]:
    if len(readings := _readings(text, names)) == 1:
        return readings[0]
    if readings:
        raise UnreadableError(f"{quoted(text)} fits more than one route; change the file instead")
    pieces = text.split(".", len(names) - 1)
    if len(pieces) < len(names):
        raise UnreadableError(f"name a whole route: {'.'.join(n.role.upper() for n in names)}")
    raise UnreadableError(
        next(n.complaint(p) for n, p in zip(names, pieces, strict=True) if n[p] == UNKNOWN)
    )


def _with_end(ends: list[float], end: str, part: Part) -> Ends:
    if not isinstance(part.node, Text):
        raise UnreadableError(f"{end} takes one number")
    value = part.origin.values.node(part.node, Meaning.AMOUNT)
    lower, upper = (value[0], ends[1]) if end == "min" else (ends[0], value[1])
    if lower > upper:
        raise UnreadableError(
            f"that leaves min {exact(lower)} above max {exact(upper)}; set both, like [5, 10]"
        )
    return lower, upper
