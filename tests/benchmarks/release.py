"""This code beside release 1.0, which git supplies, in the same Python and the same run."""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.timing import ISTP, fastest, process, report
from tests.cases import PAPER, ROOT

RELEASE = "16c4a96"


@cache
def _checkout():
    folder = TemporaryDirectory()
    subprocess.run(
        f"git archive {RELEASE} istp | tar x -C {folder.name}", shell=True, check=True, cwd=ROOT
    )
    return folder


def run(released, *arguments):
    """A function that runs one command line on the release, or on this code."""
    command = [sys.executable, "-P", "-m", "istp", *map(str, arguments)]
    path = {"PYTHONPATH": str(Path(_checkout().name) if released else ROOT)}
    return lambda: subprocess.run(command, env=os.environ | path, check=True, capture_output=True)


def over_release(label, *arguments, repeats=3, at_most=1.1):
    ours, theirs = fastest(run(False, *arguments), run(True, *arguments), repeats=repeats)
    report(f"{label} ({ours:.2f} s) over the release", ours / theirs, at_most=at_most)


def release(folder):
    over_release("the paper's example", "solve", PAPER, repeats=20)
    for size, flags in (
        ("200x1000x5", ()),
        ("200x1001x5", ("--costs", "uniform")),
        ("1000x1000", ()),
    ):
        process(ISTP, "new", path := folder / f"{size}.yaml", "--random", size, *flags)
        over_release(f"{size} from CSV", "solve", path, "--format", "json", repeats=5)
