"""A Solver model as the tables of a problem."""

import math
from collections.abc import Iterable, Sequence

from istp.model.parts import KINDS
from istp.model.wording import exact, listing
from istp.reading.context import Context
from istp.reading.excel_solver import structure
from istp.reading.excel_solver.expansion import CellError
from istp.reading.excel_solver.labels import Labels
from istp.reading.excel_solver.model import Model, ModelReader
from istp.reading.excel_solver.structure import Sum
from istp.reading.faults import Place
from istp.reading.grids.formulas import Cell, Formula, Formulas
from istp.reading.problem_file.keys import Outline, Statement, stated
from istp.reading.tables.listing import Entry, Listing, stored
from istp.reading.text.addresses import Area


def read_model(formulas: Formulas, title: str, context: Context) -> Statement:
    reader = ModelReader(formulas, title)
    model, sheet = reader.read(), Place(formulas.file, None, f"sheet {title}")
    try:
        families, limits = structure.families(model)
        structure.complete(families, model)
        _check(model, families, limits)
    except CellError as error:
        raise formulas.place(error.cell).error(
            f"istp cannot express the Solver model, as this cell {error}; "
            "take that out of the model, or solve it in Excel"
        ) from None
    labels = Labels(formulas, model)
    outline: Outline = {}
    routes: list[tuple[str, ...]] = [() for _ in model.variables]
    said = [f"amounts {_span(model.variables)}", f"objective {_span([model.target])}"]
    for kind, family in zip(KINDS, labels.ordered(families), strict=False):
        family.sort(key=lambda each: each.members)
        entries = []
        for name, each in zip(labels.names(family, kind), family, strict=True):
            entries.append(_bound((name,), each, formulas, sheet))
            for member in each.members:
                routes[member] += (name,)
        outline[kind,] = Listing(entries, sheet)
        said.append(f"{kind} {_described(family)}")

    def table(values: Iterable[tuple[int, float]]) -> Listing:
        cells = model.variables
        return Listing(
            [Entry(routes[m], stored(v), formulas.place(cells[m])) for m, v in values], sheet
        )

    unit = table((m, model.objective.terms.get(m, 0.0)) for m in range(len(routes)))
    if model.maximise:
        outline["criteria", "profit", "unit"] = unit
        outline["criteria", "profit", "sense"] = stated("max", sheet, context)
    else:
        outline["cost",] = unit
    if bounded := {m: each for m, each in limits.items() if each.lower or each.upper < math.inf}:
        entries = [_bound(routes[m], each, formulas, sheet) for m, each in bounded.items()]
        outline["route_limit",] = Listing(entries, sheet)
    if model.whole:
        outline["integer",] = stated("true", sheet, context)
    saved = table(enumerate(_saved(formulas, cell) for cell in model.variables))
    note = f"Read from the Solver model on {title}: {'; '.join(said)}."
    return Statement(
        outline, (note,), _cautions(model, limits, reader.dead, formulas, sheet), saved
    )


def _check(model: Model, families: list[list[Sum]], limits: dict[int, Sum]) -> None:
    if model.objective.constant:
        raise CellError(model.target, f"adds {exact(model.objective.constant)} whatever is shipped")
    sums = [*limits.values(), *(each for family in families for each in family)]
    ends = [end for each in sums for end in (each.lower, each.upper) if end < math.inf]
    # With two indices and whole bounds, some best plan is whole anyway.
    harmless = len(families) == 2 and all(float(end).is_integer() for end in ends)
    if 0 < len(model.whole) < len(model.variables) and not harmless:
        raise CellError(model.variables[min(model.whole)], "is to be whole while others are not")


def _bound(names: tuple[str, ...], each: Sum, formulas: Formulas, sheet: Place) -> Entry:
    place = formulas.place(each.constraints[0].cell) if each.constraints else sheet
    return Entry(names, stored(each.lower, each.upper), place)


def _saved(formulas: Formulas, cell: Cell) -> float:
    value = formulas.contents(cell.sheet).get(cell[1:])
    value = formulas.stored(cell) if isinstance(value, Formula) else value
    return float(value) if isinstance(value, int | float) else 0.0


def _cautions(
    model: Model, limits: dict[int, Sum], dead: list[int], formulas: Formulas, sheet: Place
) -> tuple[tuple[Place, str], ...]:
    cautions = []
    if dead:
        numbers = listing(list(map(str, dead)))
        cautions.append(
            (sheet, f"Solver's constraint {numbers} refers to deleted cells, and is passed over")
        )
    floored = {m for m, each in limits.items() if any(c.lower >= 0 for c in each.constraints)}
    if model.signed and len(floored) < len(model.variables):
        cautions.append((sheet, "Solver allows negative amounts here; istp ships 0 or more"))
    free = [
        cell
        for m, cell in enumerate(model.variables)
        if m not in model.objective.terms and (m not in limits or limits[m].upper)
    ]
    if free:
        message = f"the objective puts no cost on {listing(list(map(str, free)))}, as in Excel"
        cautions.append((formulas.place(free[0]), f"{message}; to close a route, bound it by 0"))
    return tuple(cautions)


def _described(family: Sequence[Sum]) -> str:
    bound = [each for each in family if each.constraints]
    if not bound:
        return "without limits"
    senses = {
        "exactly" if s.lower == s.upper else "at least" if s.upper == math.inf
        else "between two ends" if s.lower else "at most"
        for s in bound
    }  # fmt: skip
    cells = [c.bound or c.cell for each in bound for c in each.constraints]
    return f"{_span(cells)}, {listing(sorted(senses), word='or')}"


def _span(cells: Sequence[Cell]) -> str:
    spans = []
    for sheet in dict.fromkeys(cell.sheet for cell in cells):
        lines, columns = ([int(c[axis]) for c in cells if c.sheet == sheet] for axis in (1, 2))
        spans.append(str(Area(sheet, min(lines), min(columns), max(lines), max(columns))))
    return listing(spans)
