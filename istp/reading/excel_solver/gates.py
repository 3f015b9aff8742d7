"""Binary cells that open a site or a route: `amounts ≤ capacity × open`."""

import math
from typing import NamedTuple

from istp.reading.excel_solver.expansion import CellError
from istp.reading.excel_solver.model import Constraint, Model


class Gates(NamedTuple):
    """`opens` gives each such cell its amounts. `constraints` are the rest, as if all were open."""

    opens: dict[int, set[int]]
    constraints: list[Constraint]
    most: Constraint | None  # on how many are open


def find(model: Model) -> Gates:
    binary = {
        m
        for c in model.constraints
        for m in c.terms
        if len(c.terms) == 1 and m in model.whole and c.upper / c.terms[m] == 1
    }
    opens: dict[int, set[int]] = {}
    rest = []
    for constraint in model.constraints:
        if (gate := _gate(constraint, binary)) is None:
            rest.append(constraint)
            continue
        terms = {m: factor for m, factor in constraint.terms.items() if m != gate}
        opens.setdefault(gate, set()).update(terms)
        size = -constraint.terms[gate]
        lower, upper = (-math.inf, size) if size > 0 else (size, math.inf)
        rest.append(constraint._replace(terms=terms, lower=lower, upper=upper))
    most, constraints = None, []
    for constraint in rest:
        if opens.keys().isdisjoint(constraint.terms):
            constraints.append(constraint)
        elif most is None and _is_count(constraint, opens):
            most = constraint
        elif not _is_idle(constraint):
            raise CellError(constraint.cell, "ties an opening cell to more than its own amounts")
    return Gates(opens, constraints, most)


def _gate(constraint: Constraint, binary: set[int]) -> int | None:
    """The one binary cell that stands against all the others, in a constraint that 0 bounds."""
    if (constraint.lower, constraint.upper) not in ((-math.inf, 0), (0, math.inf)):
        return None
    sign = 1 if constraint.upper == 0 else -1
    against = [m for m, factor in constraint.terms.items() if factor * sign < 0]
    return (
        against[0] if len(against) == 1 < len(constraint.terms) and against[0] in binary else None
    )


def _is_count(constraint: Constraint, opens: dict[int, set[int]]) -> bool:
    every = constraint.terms.keys() == opens.keys() and set(constraint.terms.values()) == {1}
    return every and len(opens) > 1 and constraint.lower <= 0 <= constraint.upper < math.inf


def _is_idle(constraint: Constraint) -> bool:
    """Whether it lets one cell be both 0 and 1."""
    (factor, *others) = constraint.terms.values()
    return not others and all(constraint.lower <= factor * on <= constraint.upper for on in (0, 1))
