"""The tables that results are made of."""

from collections.abc import Sequence

from istp.model.parts import KINDS, ROLES
from istp.model.results import Audit, Frontier, ObjectiveValue, PlanReport, Rating, Result, Shipment
from istp.output.document import Cell, Table

POSITIONS = {"supply": "θ", "demand": "λ", "conveyance": "α"}


def marked(objective: ObjectiveValue) -> str:
    return objective.name if objective.proven else f"{objective.name} (not proven)"


def objectives(rating: Rating) -> Table:
    columns: dict[str, list[Cell]] = {
        "Name": [marked(o) for o in rating.objectives],
        "Criterion": [o.criterion for o in rating.objectives],
        "Measure": [o.measure for o in rating.objectives],
        "Sense": [o.sense for o in rating.objectives],
        "Weight": [o.weight for o in rating.objectives],
        "Best": [o.best for o in rating.objectives],
        "Worst": [o.worst for o in rating.objectives],
        "Value": [o.value for o in rating.objectives],
        "μ": [o.membership for o in rating.objectives],
    }
    for name, usual in (("Sense", "min"), ("Weight", 1), ("Worst", None), ("μ", None)):
        if all(cell == usual for cell in columns[name]):
            del columns[name]
    return Table("Objectives", list(columns), list(zip(*columns.values(), strict=True)))


def shipments(title: str, plan: Sequence[Shipment], result: Result) -> Table:
    if result.problem.conveyances:
        return Table(title, ["Source", "Destination", "Conveyance", "Amount"], plan)
    rows = [(s.source, s.destination, s.amount) for s in plan]
    return Table(title, ["Source", "Destination", "Amount"], rows)


def margins(plan: PlanReport) -> list[Table]:
    tables = []
    groups = (plan.supply, plan.demand, plan.conveyance)
    for kind, role, totals in zip(KINDS, ROLES, groups, strict=True):
        if totals:
            columns = [role.title(), "Min", "Max", "Total", POSITIONS[kind]]
            columns += ["Price"] if totals[0].price is not None else []
            rows = [(t.name, t.min, t.max, t.total, t.position, t.price) for t in totals]
            tables.append(Table(kind.title(), columns, [row[: len(columns)] for row in rows]))
    return tables


def totals(plan: PlanReport) -> Table:
    rows = [(name, *ends) for name, ends in plan.totals.items()]
    return Table("Totals", ["Criterion", "Least", "Most"], rows)


def points(frontier: Frontier) -> Table:
    """The corners in order, with the compromise in its place among them."""
    rows: list[Sequence[Cell]] = [
        (f"{number}{' (compromise)' * point.compromise}", *point.values, *point.memberships)
        for number, point in enumerate(frontier.points, 1)
    ]
    if not any(point.compromise for point in frontier.points):
        chosen, sign = frontier.compromise, -1 if frontier.objectives[0].sense == "max" else 1
        place = sum(sign * point.values[0] < sign * chosen.values[0] for point in frontier.points)
        rows.insert(place, ("compromise", *chosen.values, *chosen.memberships))
    names = [objective.name for objective in frontier.objectives]
    return Table("Frontier", ["Point", *names, *(f"μ({name})" for name in names)], rows)


def violations(audit: Audit) -> Table:
    return Table("Violations", ["Kind", "Name", "Total", "Min", "Max"], audit.violations)


def comparison(audit: Audit) -> Table:
    rows: list[Sequence[Cell]] = [
        ("This plan", *(o.value for o in audit.objectives), audit.membership)
    ]
    for name, rival in (("The compromise", audit.compromise), ("A dominating plan", audit.better)):
        rows += [(name, *rival.values, rival.membership)] if rival else []
    return Table("Comparison", ["Plan", *(o.name for o in audit.objectives), "μ"], rows)
