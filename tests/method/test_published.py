"""istp against published figures, and against values computed with SciPy on the whole model."""

import pytest
from pytest import approx

import istp
from tests import cases


def test_the_bounds_that_the_paper_prints(solver):
    problem = istp.load(cases.ROOT / "problems" / "paper-as-printed.yaml")
    bounds = [(o.best, o.worst) for o in istp.payoff(problem, solver=solver).objectives]
    assert bounds == [(1151, 5836), (1386, 6295)]
    solution = istp.solve(problem, solver=solver)
    assert solution.membership == approx(0.998743, abs=5e-7)
    assert [o.value for o in solution.objectives] == approx([1156.887404, 1392.168894], abs=5e-7)


def test_the_compromise_of_the_papers_example(solver):
    solution = istp.solve(istp.load(cases.PAPER), solver=solver)
    assert (solution.status, solution.gap) == ("optimal", 0)
    assert solution.membership == approx(0.999209, abs=5e-7)
    assert solution.totals["cost"] == approx((884.528, 1389.883), abs=5e-4)
    plan = {s.source[1] + s.destination[1] + s.conveyance[1]: s.amount for s in solution.shipments}
    expected = {"131": 10.2944, "132": 18.7056, "212": 1.2944, "222": 3.7056, "232": 3}
    assert plan == approx(expected | {"311": 15.7056, "323": 10.2944}, abs=5e-5)
    assert [t.position for t in solution.supply] == approx([1, 1, 0.7059], abs=5e-5)
    assert [t.position for t in solution.demand] == [0, 1, 0]
    assert [t.position for t in solution.conveyance] == approx([1, 0.4370, 0.7579], abs=5e-5)


def test_the_payoff_table_holds_the_ends_of_the_frontier(solver):
    payoff = istp.payoff(istp.load(cases.PAPER), plans=True, solver=solver)
    assert payoff.table == ((1133.5, 1401), (1138.5, 1386))
    behind = {plan.stage: plan.values[int(plan.stage[-1]) - 1] for plan in payoff.plans}
    assert behind == {"best-Z1": 1133.5, "worst-Z1": 5818, "best-Z2": 1386, "worst-Z2": 6295}


@pytest.mark.parametrize(
    ("build", "cost"), [(cases.dantzig, 153.675), (cases.kantor, 1705), (cases.metro_water, 2460)]
)
def test_textbook_optima(build, cost, solver):
    solution = istp.solve(build(), solver=solver)
    (objective,) = solution.objectives
    assert (objective.measure, objective.best, objective.worst) == ("exact", cost, None)
    assert (solution.membership, solution.totals) == (1, {"cost": (cost, cost)})


@pytest.mark.parametrize(("bounds", "level"), [("range", 0.833333), ("payoff", 0.725244)])
def test_two_exact_criteria(bounds, level, solver):
    solution = istp.solve(cases.aneja_nair(), bounds=bounds, solver=solver)
    assert [o.best for o in solution.objectives] == [143, 167]
    assert solution.membership == approx(level, abs=5e-7)
