"""What release 1.0 promised. A later release may add to these names, but never take away."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import istp
from istp.cli import main
from tests.cases import INF, PAPER, ROOT
from tests.reading.support import read

FOLDER = Path(__file__).with_name("format-1")
PROBLEM = FOLDER / "problem.yaml"
# Per route: cost, fixed cost, limit, CO2, margin and fixed margin, as the files have them.
ROUTES = {
    ("İzmir", "A", "K1"): ((4, 6), 2, (0, 3), 2, -3, -1),
    ("İzmir", "A", "K2"): ((5, 5), 0, (1, 5), 1, -2, 0),
    ("İzmir", "B", "K1"): ((2, 9), 1, (0, INF), 3, -1, 0),
    ("NO", "A", "K1"): ((3, 4), 6, (0, INF), 1, -4, 0),
    ("NO", "B", "K1"): ((6, 7), 0, (0, INF), 2, -5, 0),
    ("NO", "B", "K2"): ((1, 8), 3, (0, INF), 4, -1, 0),
    ("010", "B", "K1"): ((7, 7), 0, (0, INF), 5, -2, 0),
}
SHARED = "--measures --bounds --weights --cut --set --integer --balance --encoding --decimal"
SHARED += " --solver --time-limit --format --output -o --quiet -q --verbose -v"
FLAGS = {
    "solve": SHARED,
    "check": SHARED,
    "payoff": f"{SHARED} --plans",
    "frontier": f"{SHARED} --points",
    "verify": f"{SHARED} --tolerance",
    "export": f"{SHARED} --stage",
    "batch": f"{SHARED} --jobs -j --out --resume --scheduler",
    "new": "--random --seed --costs --density",
    "schema": "",
}


def test_the_problem_opens_whole():
    keys = ("cost", "fixed_cost", "route_limit", "co2", "margin", "fixed_margin")
    tables = {
        key: {route: tuple(np.broadcast_to(values[at], 2)) for route, values in ROUTES.items()}
        for at, key in enumerate(keys)
    }
    assert read(PROBLEM, cut=0.5) == tables | {
        "supply": [("İzmir", 4, 9), ("NO", 0, 6), ("010", 0, INF)],
        "demand": [("A", 4.5, 6), ("B", 5, INF)],
        "conveyance": [("K1", 1, 25), ("K2", 0, INF)],
    }
    problem = istp.load(PROBLEM, cut=0.5)
    assert (problem.name, problem.integer, problem.balance) == ("Everything", True, True)
    assert [criterion.sense for criterion in problem.criteria] == ["min", "min", "max"]


def test_the_workbook_opens_whole():
    found = read(FOLDER / "workbook.xlsx")
    assert found["demand"] == [("Ankara", 25, 30), ("Konya", 20, 20), ("Adana", 15, INF)]
    assert (len(found["cost"]), found["cost"]["Bursa", "Adana", "rail"]) == (10, (41, 66))


@pytest.mark.parametrize("plan", ["result.json", "plan.csv"])
def test_a_saved_plan_opens_and_is_still_the_compromise(cli, plan):
    audit = cli("verify", PROBLEM, FOLDER / plan, "--cut", 0.5, "--format", "json").json
    assert (audit["status"], audit["dominated"]) == ("feasible", False)
    assert audit["membership"] == approx(audit["compromise"]["membership"])


def fields(value, path=""):
    if isinstance(value, dict):
        return {path}.union(*(fields(item, f"{path}.{key}") for key, item in value.items()))
    items = value if isinstance(value, list) else ()
    return {path}.union(*(fields(item, path) for item in items))


@pytest.mark.parametrize(
    ("saved", "arguments"),
    [
        ("result", ["solve", PROBLEM, "--cut", 0.5]),
        ("payoff", ["payoff", PAPER, "--plans"]),
        ("frontier", ["frontier", PAPER]),
        ("audit", ["verify", PAPER, ROOT / "problems" / "paper-plan.csv"]),
        ("infeasible", ["check", PAPER, "--set", "demand.D1=99"]),
    ],
)
def test_every_json_field_is_still_there(cli, saved, arguments):
    then = json.loads((FOLDER / f"{saved}.json").read_bytes())
    assert fields(then) <= fields(cli(*arguments, "--format", "json").json)


@pytest.mark.parametrize("command", FLAGS)
def test_every_flag_is_still_there(command):
    flags = {flag for option in main.istp.get_command(None, command).params for flag in option.opts}
    assert set(FLAGS[command].split()) <= flags


def test_every_public_name_is_still_there():
    names = (
        "Audit Frontier Payoff Pipeline Problem Solution check frontier fuzzy_cut load load_plan"
    )
    names += " payoff solve verify IstpError InputError InfeasibleError UnboundedError"
    names += " TimeLimitError SolverError"
    assert set(names.split()) <= set(dir(istp)) == set(istp.__all__)
    assert all(getattr(istp, name).__name__ == name for name in istp.__all__)
