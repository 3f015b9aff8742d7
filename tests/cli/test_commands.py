import io
import os
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import istp
from istp.cli import main
from tests.cases import PAPER, ROOT


def process(*arguments, **settings):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, **settings)


def test_solve_json_has_the_documented_shape(cli):
    run = cli("solve", PAPER, "--format", "json")
    data = run.json
    assert (run.code, run.err) == (0, "")
    assert data == istp.solve(istp.load(PAPER)).to_dict()
    assert list(data) == [
        *("format", "status", "problem", "method", "membership", "objectives", "totals"),
        *("shipments", "supply", "demand", "conveyance", "breakdown", "gap", "notes"),
    ]
    assert data["method"] == {"measures": ["centre", "upper"], "bounds": "range", "solver": "highs"}
    assert list(data["problem"].values())[1:] == [3, 3, 3, 27]
    row = {"name": "D1", "total": 17, "min": 8, "max": 17, "lambda": 0, "price": None}
    assert data["demand"][0] == row
    assert (data["supply"][0]["theta"], data["conveyance"][0]["alpha"]) == (1, 1)
    route = {"source": "S1", "destination": "D3", "conveyance": "K1"}
    assert data["shipments"][0] == route | {
        "amount": approx(10.2944, abs=5e-5),
        "unit_cost": [15, 35],
        "cost": approx([154.416, 360.304], abs=2e-3),
    }


def test_two_index_json(cli, write):
    path = write("supply: [any]\ndemand: [2]\ncost: [[3]]")
    data = cli("solve", path, "--format=json").json
    assert (data["problem"]["name"], data["problem"]["conveyances"]) == ("p", 0)
    assert data["conveyance"] == []
    assert data["shipments"][0]["conveyance"] is None
    assert data["supply"][0]["max"] is None


def test_payoff_with_plans(cli):
    out = cli("payoff", PAPER, "--plans").out
    assert "Z1 (cost, centre): best 1133.5, worst 5818" in out
    assert all(f"{end}-Z{q}: supply" in out for end in ("best", "worst") for q in (1, 2))


@pytest.mark.parametrize(
    ("text", "flags", "code", "status"),
    [
        ("supply: [1", [], 2, "invalid"),
        ("supply: [1]\ndemand: [2]\ncost: [[1]]", [], 3, "infeasible"),
        ("supply: [any]\ndemand: [any]\ncost: [[-1]]", [], 3, "unbounded"),
        (PAPER.read_bytes(), ["--time-limit", "1e-9"], 4, "time_limit"),
        (PAPER.read_bytes(), ["--time-limit", "nan"], 2, "invalid"),
        (PAPER.read_bytes(), ["--solver", "abacus"], 2, "invalid"),
        (PAPER.read_bytes(), ["--colour"], 2, "invalid"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_failures_have_a_code_a_message_and_json(cli, write, text, flags, code, status):
    plain = cli("solve", write(text), *flags)
    assert (plain.code, plain.out) == (code, "")
    assert plain.err.startswith("error: ")
    as_json = cli("solve", "p.yaml", *flags, "--format", "json")
    assert (as_json.code, as_json.json["status"]) == (code, status)
    assert list(as_json.json["errors"][0]) == ["message", "file", "line"]


@pytest.mark.parametrize(
    ("error", "code", "words"),
    [
        (ZeroDivisionError("oops"), 1, "oops"),
        (MemoryError(), 1, "not enough memory"),
        (OSError("disk on fire"), 1, "disk on fire"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_no_traceback_unless_asked(cli, monkeypatch, error, code, words):
    def fail(_):
        raise error

    monkeypatch.setattr(istp.Pipeline, "solve", fail)
    run = cli("solve", PAPER)
    assert (run.code, words in run.err, "Traceback" in run.err) == (code, True, False)
    assert ("Traceback" in cli("solve", PAPER, "--verbose").err) == (code == 1)


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(PAPER.read_bytes())))
    assert "0.999209" in cli("solve", "-").out


def test_warnings_and_timings_stay_off_standard_output(cli, write):
    path = write("supply: [any, any]\ndemand: [1]\ncost: [[1], [x]]")
    plain, quiet, verbose = (cli("solve", path, *flags) for flags in ([], ["-q"], ["-v"]))
    assert plain.out == quiet.out == verbose.out
    assert (plain.err, quiet.err) == ("warning: p.yaml: no open route for source S2\n", "")
    assert "best-Z1" in verbose.err


def test_new_writes_a_solvable_problem_and_never_overwrites(cli, write):
    assert cli("new", "fresh.yaml").code == 0
    assert cli("solve", "fresh.yaml")[::2] == (0, "")
    assert cli("new", write("mine")).code == 2
    assert Path("p.yaml").read_text() == "mine"
    assert "folder does not exist" in cli("new", "no/p.yaml").err
    assert cli("new", "p.docx").code == 2


@pytest.mark.parametrize("path", sorted((ROOT / "problems").glob("*.yaml")), ids=lambda p: p.name)
def test_the_examples_solve_cleanly(cli, path):
    assert cli("solve", path)[::2] == (0, "")


def test_version_and_bare_call(cli):
    assert cli("--version")[:2] == (0, f"istp {istp.__version__}\n")
    assert "Start here:" in cli().err


def test_help_imports_no_solver_and_needs_no_greek():
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    run = process("-X", "importtime", "-m", "istp", "solve", "--help", env=ascii_only)
    assert run.returncode == 0
    assert not any(name in run.stderr for name in (b"pulp", b"highspy", b"numpy"))


def test_the_same_input_gives_the_same_bytes():
    runs = [
        process("-m", "istp", "solve", PAPER, env=os.environ | {"PYTHONHASHSEED": s}) for s in "12"
    ]
    assert runs[0].stdout == runs[1].stdout != b""
    assert runs[0].stderr == b""


@pytest.mark.parametrize(("typed", "offer"), [("fr", "frontier"), ("solve --solver p", "pricing")])
def test_shell_completion(typed, offer):
    words = {"COMP_WORDS": f"istp {typed}", "COMP_CWORD": str(len(typed.split()))}
    run = process("-m", "istp", env=os.environ | words | {"_ISTP_COMPLETE": "bash_complete"})
    assert run.stdout.decode().split() == [f"plain,{offer}"]


@pytest.mark.parametrize("command", main.istp.list_commands(None))
def test_each_help_has_an_example(cli, command):
    assert f"  istp {command} " in cli(command, "--help").out.partition("Example")[2]
