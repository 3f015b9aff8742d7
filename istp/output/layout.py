"""What each result says, and in what order: the answer first, then the tables behind it."""

from collections.abc import Sequence

from istp.model.parts import KINDS, ROLES
from istp.model.results import (
    ObjectiveValue,
    Payoff,
    PlanReport,
    Rating,
    Result,
    Shipment,
    Solution,
)
from istp.model.wording import count, number
from istp.output.document import Cell, Document, Table

_POSITIONS = {"supply": "θ", "demand": "λ", "conveyance": "α"}


def lay_out(result: Result) -> Document:
    if isinstance(result, Payoff):
        return _payoff(result)
    return _solution(result) if isinstance(result, Solution) else _check(result)


def _check(result: Result) -> Document:
    columns = ["Status", *map(str.title, result.problem._fields)]
    summary = Table("Problem", columns, [(result.status, *result.problem)])
    return Document(
        result.problem.name, ["No faults, and a plan exists"], [], _notes(result), summary
    )


def _solution(solution: Solution) -> Document:
    shipments = _shipments("Shipments", solution.shipments, solution)
    return Document(
        solution.problem.name,
        [*_totals(solution), *_membership(solution), _proof(solution, solution.gap)],
        [_objectives(solution), shipments, *_margins(solution)],
        _notes(solution),
        shipments,
    )


def _payoff(payoff: Payoff) -> Document:
    names = [objective.name for objective in payoff.objectives]
    answer = [
        f"{o.name} ({_meaning(o)}): best {number(o.best or 0)}, "
        f"worst {'unbounded' if o.worst is None else number(o.worst)}"
        for o in payoff.objectives
    ]
    bounds = Table(
        "Bounds",
        ["Objective", "Criterion", "Measure", "Sense", "Best", "Worst"],
        [(_marked(o), o.criterion, o.measure, o.sense, o.best, o.worst) for o in payoff.objectives],
    )
    rows: list[Sequence[Cell]] = [
        (name, *values) for name, values in zip(names, payoff.table, strict=True)
    ]
    tables = [bounds, Table("Payoff table", ["Best plan for", *names], rows)]
    for plan in payoff.plans:
        tables.append(_shipments(f"{plan.stage}: shipments", plan.shipments, payoff))
        tables += [t._replace(title=f"{plan.stage}: {t.title.lower()}") for t in _margins(plan)]
    answer.append(_proof(payoff, payoff.gap))
    return Document(payoff.problem.name, answer, tables, _notes(payoff), bounds)


def _totals(plan: PlanReport) -> list[str]:
    return [
        f"Total {name}: {number(lower)}" + (f" to {number(upper)}" if upper != lower else "")
        for name, (lower, upper) in plan.totals.items()
    ]


def _membership(rating: Rating) -> list[str]:
    if rating.membership is None or len(rating.objectives) == 1:
        return []
    doubt = "" if all(o.proven for o in rating.objectives) else ", not proven"
    return [f"Membership μ: {number(rating.membership)} ({rating.method.bounds} bounds{doubt})"]


def _proof(result: Result, gap: float | None) -> str:
    if result.status == "time_limit":
        within = (
            "no gap below 100% is proven" if gap is None or gap > 1 else f"gap {100 * gap:.3g}%"
        )
        return f"Stopped at the time limit: feasible, but not proven optimal ({within})"
    if gap is None:
        return f"Optimal by {result.method.solver}'s word; checked for feasibility only"
    return f"Proven optimal (gap {gap:.1g})"


def _notes(result: Result) -> list[str]:
    _, *sizes, routes = result.problem
    parts = [count(size, role) for size, role in zip(sizes, ROLES, strict=True) if size]
    possible = sizes[0] * sizes[1] * (sizes[2] or 1)
    opened = f"{routes:,} of {count(possible, 'route')} open"
    return [*result.notes, f"{', '.join(parts)}; {opened}. Solver: {result.method.solver}."]


def _meaning(objective: ObjectiveValue) -> str:
    exact = objective.measure == "exact"
    return objective.criterion if exact else f"{objective.criterion}, {objective.measure}"


def _marked(objective: ObjectiveValue) -> str:
    return objective.name if objective.proven else f"{objective.name} (not proven)"


def _objectives(rating: Rating) -> Table:
    objectives = rating.objectives
    columns: dict[str, list[Cell]] = {
        "Name": [_marked(o) for o in objectives],
        "Criterion": [o.criterion for o in objectives],
        "Measure": [o.measure for o in objectives],
        "Sense": [o.sense for o in objectives],
        "Weight": [o.weight for o in objectives],
        "Best": [o.best for o in objectives],
        "Worst": [o.worst for o in objectives],
        "Value": [o.value for o in objectives],
        "μ": [o.membership for o in objectives],
    }
    for name, usual in (("Sense", "min"), ("Weight", 1), ("Worst", None)):
        if all(cell == usual for cell in columns[name]):
            del columns[name]
    return Table("Objectives", list(columns), list(zip(*columns.values(), strict=True)))


def _shipments(title: str, shipments: Sequence[Shipment], result: Result) -> Table:
    if result.problem.conveyances:
        return Table(title, ["Source", "Destination", "Conveyance", "Amount"], shipments)
    rows = [(s.source, s.destination, s.amount) for s in shipments]
    return Table(title, ["Source", "Destination", "Amount"], rows)


def _margins(plan: PlanReport) -> list[Table]:
    tables = []
    margins = (plan.supply, plan.demand, plan.conveyance)
    for kind, role, totals in zip(KINDS, ROLES, margins, strict=True):
        if totals:
            columns = [role.title(), "Min", "Max", "Total", _POSITIONS[kind]]
            columns += ["Price"] if totals[0].price is not None else []
            rows = [(t.name, t.min, t.max, t.total, t.position, t.price) for t in totals]
            tables.append(Table(kind.title(), columns, [row[: len(columns)] for row in rows]))
    return tables
