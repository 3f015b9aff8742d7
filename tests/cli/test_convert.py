"""`istp convert` writes the very problem that it read."""

from pathlib import Path

import pytest

import istp
from tests.cases import ROOT
from tests.reading.models import saved, textbook
from tests.reading.support import read

pytestmark = pytest.mark.usefixtures("write")

EVERYTHING = ROOT / "tests" / "compatibility" / "format-1" / "problem.yaml"


@pytest.mark.parametrize("target", ["p.yaml", "p.xlsx"])
@pytest.mark.parametrize(
    "path", [*sorted((ROOT / "problems").glob("*.yaml")), EVERYTHING], ids=lambda p: p.stem
)
def test_round_trip(cli, path, target):
    assert cli("convert", path, "-o", target, "--cut", 0.5).code == 0
    before, after = istp.load(path, cut=0.5), istp.load(target)
    if (path.stem, target) != ("cement", "p.xlsx"):  # a sheet keeps 16 digits of a rate
        assert read(target) == read(path, cut=0.5)
    assert (after.name, after.balance, after.warnings) == (before.name, before.balance, ())
    assert after.same_numbers(before)


@pytest.mark.parametrize("target", ["p.yaml", "p.xlsx"])
def test_a_solver_model_that_maximises(cli, target):
    cli("convert", saved(textbook(), [("$D$7", "=", 10)], kind=1), "-o", target)
    assert read(target) == read("m.xlsx")
    assert istp.load(target).criteria[0].sense == "max"


def test_awkward_names(cli, write):
    path = write(
        'supply: {"a: [b]": 1, Total: 2, "null": 0}\ndemand: {"#1": 3}\ncost: [[1], [2], [3]]',
        "a.yaml",
    )
    assert read(write(cli("convert", path).out)) == read(path)
    assert "convert it to .yaml" in cli("convert", path, "-o", "p.xlsx").err


def test_nothing_is_overwritten(cli, write):
    write("mine")
    assert cli("convert", EVERYTHING, "-o", "p.yaml").code == 2
    assert cli("convert", EVERYTHING, "-o", "p.txt").code == 2
    assert Path("p.yaml").read_text() == "mine"
