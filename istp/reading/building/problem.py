"""From an outline to a problem: reading each part, and reporting all their faults together."""

import math
from typing import NamedTuple

import numpy as np

from istp.model import limits
from istp.model.arrays import nonzero
from istp.model.parts import KINDS, Criterion, Intervals, Margin, Plan, no_conveyance
from istp.model.problem import Problem
from istp.reading.building import ceilings, open_routes
from istp.reading.building.readers import PartReader
from istp.reading.faults import Place
from istp.reading.problem_file import overrides
from istp.reading.problem_file.keys import KeyPath, Part, Statement, word
from istp.reading.tables.table import Grid, Slot, Table
from istp.reading.text.values import Meaning

_TRUTH = {"true": True, "false": False, "yes": True, "no": False, "on": True, "off": False}
_SENSES = {"min": "min", "max": "max"} | {
    f"{sense}{ending}": sense for sense in ("min", "max") for ending in ("imise", "imize")
}


class _Paths(NamedTuple):
    """Where the outline keeps the parts of one criterion."""

    unit: KeyPath
    fixed: KeyPath
    sense: KeyPath


class ProblemBuilder:
    def __init__(self, statement: Statement, place: Place, parts: PartReader) -> None:
        self.statement, self.outline, self.place = statement, statement.outline, place
        self.parts, self.context, self.faults = parts, parts.context, parts.context.faults
        parts.notes = list(statement.notes)
        for at, caution in statement.cautions:
            self.faults.warn(at, caution)
        self.overrides = overrides.apply(self.context.settings, self.outline, self.context)

    def problem(self, name: str) -> Problem:
        name = self._word(("name",)) or name
        integer, balance = (
            _TRUTH[self._word((key,), _TRUTH) or "false"] for key in ("integer", "balance")
        )
        paths = self._criteria()
        senses = {key: _SENSES[self._word(at.sense, _SENSES) or "min"] for key, at in paths.items()}
        grid = self._grid()
        slots: dict[KeyPath, Slot] = {}
        for key, at in paths.items():
            slots[at.unit] = Slot(key, Meaning.UNIT)
            slots[at.fixed] = Slot(f"fixed_{key}", Meaning.FIXED)
        slots["route_limit",] = Slot("route_limit", Meaning.LIMIT)
        tables = {path: self._table(path, slot, grid) for path, slot in slots.items()}
        first = next((tables[at.unit] for at in paths.values()), None)
        if first is None:
            self.faults.check()
            raise AssertionError("a table is missing without a fault")
        opening = open_routes.with_values(first)
        values: dict[KeyPath, Intervals] = {}
        for path, table in tables.items():
            if table is not None:
                table = opening if table is first else table
                values[path] = open_routes.align(slots[path], table, opening, grid, self.faults)
        self.faults.check()
        self.parts.warn_of_unread([slots[path] for path in slots if tables[path] is None])
        routes = grid.routes(opening.keys)
        open_routes.warn_of_idle_names(routes, grid, self.place, self.faults)
        open_routes.warn_of_stand_in(
            Slot(next(iter(paths)), Meaning.UNIT), opening, grid, self.faults
        )
        criteria = tuple(
            Criterion(key, values[at.unit], nonzero(values.get(at.fixed)), senses[key])
            for key, at in paths.items()
        )
        supply, demand, conveyance = (*grid.margins, no_conveyance())[:3]
        return Problem(
            *(supply, demand, conveyance, routes, criteria, values.get(("route_limit",))),
            integer=integer,
            balance=balance,
            name=name,
            warnings=tuple(self.faults.warnings),
            notes=(*self.parts.notes, *self.context.notes()),
            saved_plan=self._saved_plan(grid, opening),
        )

    def _word(self, path: KeyPath, choices: dict[str, str] | dict[str, bool] | None = None) -> str:
        if isinstance(part := self.outline.get(path), Part):
            with self.faults.gathering():
                return word(part, path[-1], choices)
        return ""

    def _criteria(self) -> dict[str, _Paths]:
        names = dict.fromkeys(path[1] for path in self.outline if path[0] == "criteria")
        paths = {n: _Paths(*(("criteria", n, key) for key in _Paths._fields)) for n in names}
        for name, at in paths.items():
            if at.unit not in self.outline:
                self.faults.add(self.place, f"the criterion {name} has no table; give its `unit`")
        if ("cost",) in self.outline:
            if "cost" in paths:
                message = "cost is given twice, here and under criteria; keep one"
                self.faults.add(self.outline["cost",].place, message)
            others = {name: at for name, at in paths.items() if name != "cost"}
            return {"cost": _Paths(("cost",), ("fixed_cost",), ())} | others
        if ("fixed_cost",) in self.outline or ("fixed_cost",) in self.overrides:
            message = "fixed_cost goes with cost; for a criterion, write `fixed` beside its `unit`"
            part = self.outline.get(("fixed_cost",))
            self.faults.add(part.place if part else Place("--set"), message)
        if not paths:
            self._missing("cost", "the unit cost of each route (or `criteria`)")
        return paths

    def _missing(self, key: str, content: str) -> None:
        # A misspelling of the key has been reported already.
        if not any(f"did you mean '{key}'" in fault.message for fault in self.faults.listed):
            self.faults.add(self.place, f"{key} is missing; add `{key}:` with {content}")

    def _grid(self) -> Grid:
        kinds = KINDS if ("conveyance",) in self.outline else KINDS[:2]
        stated = [margin for kind in kinds if (margin := self._margin(kind)) is not None]
        headings = {kind: found for kind in kinds if (found := self.parts.ceiling(kind))}
        margins = [self._changed(ceilings.loosened(m) if m.kind in headings else m) for m in stated]
        if len(margins) < len(kinds):
            self.faults.check()
        if headings:
            with self.faults.trial(keep=False):
                exact, known = list(map(self._changed, stated)), len(self.faults.listed)
            sound = known == len(self.faults.listed)
            margins, notes = ceilings.choose(
                exact if sound else None, margins, headings, self.faults
            )
            self.parts.notes += notes
        if math.prod(map(len, margins)) >= 2**63:
            raise self.place.error(f"the names describe a network {limits.TOO_MANY_ROUTES}")
        return Grid(margins)

    def _margin(self, kind: str) -> Margin | None:
        if (kind,) not in self.outline:
            self._missing(kind, "each name and its amount")
            return None
        with self.faults.gathering():
            return self.parts.margin(kind, self.outline[kind,])
        return None

    def _changed(self, margin: Margin) -> Margin:
        return overrides.change_margin(margin, self.overrides.get((margin.kind,), ()), self.context)

    def _saved_plan(self, grid: Grid, opening: Table) -> Plan | None:
        """None unless it ships something, and only on open routes."""
        if self.statement.saved_plan is None:
            return None
        with self.faults.trial(keep=False):
            table = self.statement.saved_plan.table(
                Slot("amount", Meaning.FIXED), grid, self.context
            )
            used = table.select(table.lower > 0)
            if self.faults or not used.keys.size or not np.isin(used.keys, opening.keys).all():
                return None
        return Plan(np.searchsorted(opening.keys, used.keys), used.lower)

    def _table(self, path: KeyPath, slot: Slot, grid: Grid) -> Table | None:
        with self.faults.gathering():
            table = (
                self.parts.table(slot, grid, self.outline[path]) if path in self.outline else None
            )
            if path in self.overrides:
                return overrides.change_table(slot, grid, table, self.overrides[path], self.context)
            return table
        return None
